/* The weights of the Chebyshev method's norms, against MPFR and the counts of docs/chebyshev.md. */
#include "base/flush.h"
#include "kernels/dense.h"
#include "tests/support/job.h"
#include "transient/chebyshev/rarity.h"

enum { STATES = 4, INSTANTS = 12 };

static jensen_error error;

/* State 1 has two sources. */
TEST(a_product_is_charged_for_each_rounding_of_each_flow)
{
    static const jensen_transition moves[] = {{0, 1, 3}, {2, 1, DBL_TRUE_MIN}};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 3, moves, COUNT_OF(moves));
    chain->rate_error = 2 * JENSEN_U;
    error_norm norm = {.weight = vector_new_plain(3)};
    memcpy(norm.weight, (double[]){0.25, 0.5, 1}, 3 * sizeof(double));
    assert_ok(norm_find_rounding(&norm, chain, JENSEN_U, 3 * JENSEN_U, &error));
    double roundings = 3 * (0.5 * (2 + 5 + 2) + 0.25 * (6 + 3));
    assert_between(norm.rounding[0], roundings * JENSEN_U, 1.01 * roundings * JENSEN_U);
    assert_between(norm.rounding[2], 2 * DBL_MIN, 1e-290);
    norm_release(&norm);
    jensen_chain_free(chain);
}

/* The flows out of state 0 are 1, then one that the sum rounds away, and then -1. */
TEST(the_drift_is_bounded_from_above)
{
    static const jensen_transition moves[] = {
        {0, 1, 2}, {0, 2, 2 * NEARLY_HALF_A_UNIT}, {0, 3, 2}, {3, 0, DBL_MIN}};
    static const double x[STATES] = {0.5, 1, 1, 0};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, STATES, moves, COUNT_OF(moves));
    assert_between(rarity_drift(chain, x, 1, 0, 4), 4 * NEARLY_HALF_A_UNIT, 1e-14);
    unsigned mode = flush_begin();
    double flushed = rarity_drift(chain, x, 1, 3, 0x1p900);
    flush_end(mode);
    assert_between(flushed, 0x1p-123, 0x1p-100);
    chain->rate_error = 1e-6;
    assert_between(rarity_drift(chain, x, 1, 0, 4), 8e-6, 9e-6);
    jensen_chain_free(chain);
}

/* The most that f's expectation from a state comes to, at times spread over many scales. */
static double most_expected(exact_problem problem, size_t state, jensen_kind kind, const double *f,
                            double horizon)
{
    double initial[STATES] = {0}, most = f[state];
    initial[state] = 1;
    problem.initial = initial;
    MPFR_DECL_INIT(mean, EXACT_BITS);
    for (int i = 0; i < (kind == JENSEN_INSTANT ? INSTANTS : 1); i++) {
        exact_mean(&problem, kind, ldexp(horizon, -i), f, mean);
        most = fmax(most, mpfr_get_d(mean, MPFR_RNDN));
    }
    return most;
}

/* Returns the first state's weight, over what it must be. */
static double expect_weights(exact_problem problem, jensen_kind kind, const double *f,
                             const double *settled, double products)
{
    const double horizon = 1000;
    single_job s;
    single_job_open(&s, must_build(JENSEN_CONTINUOUS, STATES, problem.moves, problem.count), f,
                    kind, horizon);
    double top = jensen_chain_max_rate(s.job.chain), excess = 0;
    budget cost = {&s.job, INFINITY, .each = 1};
    error_norm norm = {.weight = vector_new_plain(STATES)};
    memcpy(norm.weight, f, STATES * sizeof *f);
    rarity_goal goal = {horizon, 0, products, {top, top, 0}, settled};
    assert_ok(rarity_weights(&norm, &goal, &cost, &error));
    for (size_t i = STATES; i-- > 0;) {
        double needed = most_expected(problem, i, kind, f, horizon);
        assert_between(norm.weight[i], needed, 1);
        excess = norm.weight[i] / needed;
    }
    norm_release(&norm);
    jensen_chain_free((jensen_chain *)s.job.chain);
    return excess;
}

static const double last_state[STATES] = {0, 0, 0, 1}, nothing[STATES];

TEST(weights_bound_the_expectation_from_each_state)
{
    /* The last state absorbs, or is soon left. */
    static const jensen_transition moves[] = {{0, 1, 1e-9}, {1, 0, 1},   {1, 2, 1e-9},
                                              {2, 1, 0.5},  {2, 3, 0.5}, {3, 0, 1}};
    exact_problem absorbing = {JENSEN_CONTINUOUS, STATES, COUNT_OF(moves) - 1, .moves = moves};
    exact_problem repaired = {JENSEN_CONTINUOUS, STATES, COUNT_OF(moves), .moves = moves};
    assert_between(expect_weights(absorbing, JENSEN_INSTANT, last_state, nothing, 4000), 1, 60);
    assert_between(expect_weights(repaired, JENSEN_AVERAGE, last_state, nothing, 4000), 1, 60);
    assert_between(expect_weights(repaired, JENSEN_INSTANT, last_state, nothing, 4000), 1e3, 1e5);
    const double settled[STATES] = {1, 1e-9, 1e-18, 5e-19};
    assert_between(expect_weights(repaired, JENSEN_INSTANT, last_state, settled, 4000), 1, 60);
    /* Poor guesses: the series has not reached the first state, and the mass has not left it. */
    const double start[STATES] = {1};
    expect_weights(absorbing, JENSEN_INSTANT, last_state, nothing, 1);
    expect_weights(absorbing, JENSEN_INSTANT, last_state, start, 4000);
}

TEST(lowered_weights_allow_for_growth_and_for_the_error_of_the_flows)
{
    /* The second state's mass grows as fast as the discount lets it, to four times its own. */
    static const jensen_transition leak[] = {{0, 1, 3e-9}};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, leak, 1);
    double spare[2], weight[2] = {1, 1};
    rarity_lower_weights(chain, (double[]){0, 1}, (double[]){1, 1e-9}, 1, spare, weight);
    assert_between(weight[0], 3e-9, 1e-7);
    jensen_chain_free(chain);

    /* The stored flows balance. The exact ones may hold 199 times as much in the second state. */
    static const jensen_transition pair[] = {{0, 1, 0x1p-30}, {1, 0, 1}};
    chain = must_build(JENSEN_CONTINUOUS, 2, pair, 2);
    chain->rate_error = 0.99;
    weight[0] = 1;
    rarity_lower_weights(chain, (double[]){0, 1}, (double[]){1, 0x1p-30}, 1e6, spare, weight);
    assert_between(weight[0], 198 * 0x1p-30, 1);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_product_is_charged_for_each_rounding_of_each_flow),
        cmocka_unit_test(the_drift_is_bounded_from_above),
        cmocka_unit_test(weights_bound_the_expectation_from_each_state),
        cmocka_unit_test(lowered_weights_allow_for_growth_and_for_the_error_of_the_flows),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    mpfr_free_cache();
    return failures;
}
