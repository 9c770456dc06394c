/* The stages that methods share, one at a time: each one's own term covers the error that it makes.
 */
#include "tests/support/job.h"
#include "transient/accumulator.h"
#include "transient/birth.h"
#include "transient/uniform.h"

enum { MANY = 1000 };

static jensen_error error;
static jensen_meter meter;

TEST(an_exit_rate_is_as_uncertain_as_its_rates)
{
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, &(jensen_transition){0, 1, 1}, 1);
    chain->rate_error = 0x1p-30;
    exits leaving;
    assert_ok(exits_open_plain(&leaving, chain, &meter, &error));
    assert_near(1 + chain->rate_error, leaving.rate[0], leaving.error * leaving.rate[0]);
    exits_release_plain(&leaving);
    jensen_chain_free(chain);
}

/* A accumulator for a chain without transitions, whose target is 1 but in the last state. */
typedef struct bench {
    jensen_chain *chain;
    single_job s;
    accumulator accumulated;
    double values[MANY + 2];
    double *first; /* the distribution that is all in the first state */
} bench;

static void open_bench(bench *b, size_t states, jensen_kind kind, accumulator_mode mode,
                       window span)
{
    b->chain = must_build(JENSEN_CONTINUOUS, states, NULL, 0);
    for (size_t i = 0; i < states; i++)
        b->values[i] = i + 1 < states;
    single_job_open(&b->s, b->chain, b->values, kind, span.time);
    b->first = initial_vector_plain(b->chain, &meter);
    assert_ok(accumulator_open_plain(&b->accumulated, &b->s.job, mode, &meter, &error));
    accumulator_set_window_plain(&b->accumulated, 0, span);
}

/* The solver is said to be exact, so the interval has only the accumulator's terms. */
static void finish_bench(bench *b, uint64_t steps, const mpfr_t exact)
{
    outcome result = {"accumulator", steps, {.proven = true}, NULL, &meter};
    assert_ok(accumulator_flush_plain(&b->accumulated, &error));
    assert_ok(accumulator_finish_plain(&b->accumulated, 0, result, &error));
    expect_proven(&b->s.answer, exact);
    accumulator_release_plain(&b->accumulated);
    vector_free_plain(b->first);
    jensen_chain_free(b->chain);
}

/* One half, and then MANY terms that are rounded away as they are added to it. */
static const double *vanishing_terms(void)
{
    static double terms[MANY + 2];
    for (size_t k = 0; k <= MANY; k++)
        terms[k] = k == 0 ? 0.5 : NEARLY_HALF_A_UNIT / 2;
    return terms;
}

static void finish_vanishing(bench *b, uint64_t steps, double scale)
{
    MPFR_DECL_INIT(exact, EXACT_BITS);
    mpfr_set_d(exact, MANY * NEARLY_HALF_A_UNIT / 2 * scale, MPFR_RNDN);
    mpfr_add_d(exact, exact, 0.5 * scale, MPFR_RNDN);
    finish_bench(b, steps, exact);
}

TEST(the_sum_over_states)
{
    static bench b;
    open_bench(&b, MANY + 2, JENSEN_INSTANT, ACCUMULATE_VECTORS, window_point(0, false));
    assert_ok(accumulator_add_weighted_plain(&b.accumulated, 0, 1, vanishing_terms(),
                                             whole(MANY + 2), &error));
    finish_vanishing(&b, 0, 1);
}

TEST(the_sum_over_epochs)
{
    static bench b;
    const double *terms = vanishing_terms();
    for (accumulator_mode mode = ACCUMULATE_VECTORS; mode <= ACCUMULATE_MEANS; mode++) {
        open_bench(&b, 2, JENSEN_INSTANT, mode, window_point(0, false));
        for (size_t k = 0; k <= MANY; k++)
            assert_ok(accumulator_add_plain(&b.accumulated, (column){0, 1, &terms[k]}, b.first,
                                            whole(2), &meter, &error));
        finish_vanishing(&b, MANY, 1);
    }
}

/* In an average over 1024 steps, each has the same weight. */
TEST(the_sum_over_steps)
{
    static bench b;
    open_bench(&b, 2, JENSEN_AVERAGE, ACCUMULATE_VECTORS, window_point(1024, true));
    column held = {0, MANY, vanishing_terms()}, last = {MANY, 1, held.value + MANY};
    assert_ok(accumulator_add_plain(&b.accumulated, held, b.first, whole(2), &meter, &error));
    assert_ok(accumulator_add_plain(&b.accumulated, last, b.first, whole(2), &meter, &error));
    finish_vanishing(&b, 0, 1.0 / 1024);
}

TEST(the_sum_over_arrivals_in_the_last_epoch)
{
    static bench b;
    open_bench(&b, 2, JENSEN_INSTANT, ACCUMULATE_VECTORS, window_point(2 * MANY, false));
    column arrivals = {0, MANY + 1, vanishing_terms()};
    assert_ok(
        accumulator_add_last_plain(&b.accumulated, arrivals, b.first, whole(2), &meter, &error));
    finish_vanishing(&b, 0, 1);
}

TEST(a_negligible_weight)
{
    static bench b;
    MPFR_DECL_INIT(exact, EXACT_BITS);
    mpfr_set_d(exact, 1e-10, MPFR_RNDN);
    open_bench(&b, 2, JENSEN_INSTANT, ACCUMULATE_VECTORS, window_point(0, false));
    b.accumulated.negligible = 1e-9;
    assert_ok(accumulator_add_weighted_plain(&b.accumulated, 0, 1e-10, b.first, whole(2), &error));
    finish_bench(&b, 0, exact);
}

/* The rounding of rate times time shows in each step away from the mode. */
TEST(a_poisson_weight_far_from_the_mode)
{
    static bench b;
    MPFR_DECL_INIT(mean, EXACT_BITS);
    MPFR_DECL_INIT(exact, EXACT_BITS);
    enum { STEP = 3600 };
    open_bench(&b, 2, JENSEN_INSTANT, ACCUMULATE_VECTORS, window_tight(0.7, 4000.1, 1e-200));
    assert_ok(accumulator_add_plain(&b.accumulated, (column){STEP, 1, NULL}, b.first, whole(2),
                                    &meter, &error));
    mpfr_set_d(mean, 0.7, MPFR_RNDN);
    mpfr_mul_d(mean, mean, -4000.1, MPFR_RNDN);
    mpfr_exp(exact, mean, MPFR_RNDN);
    for (long k = 1; k <= STEP; k++) {
        mpfr_mul(exact, exact, mean, MPFR_RNDN);
        mpfr_div_si(exact, exact, -k, MPFR_RNDN);
    }
    finish_bench(&b, 0, exact);
    mpfr_free_cache();
}

/* Long before the mean of its window, an epoch is entered at some step, or else counted as lost. */
TEST(the_birth_column_accounts_for_all_that_it_trims)
{
    birth b = {0};
    assert_ok(birth_set_window_plain(&b, window_tight(1, 1e4, 1e-8), 1e-2, &meter, &error));
    for (int epoch = 0; epoch < 200; epoch++) {
        double rate = epoch % 4 ? 1 : 0.25, total = 0;
        assert_ok(birth_hold_plain(&b, rate, &meter, &error));
        assert_ok(birth_leave_plain(&b, rate, &meter, &error));
        for (size_t k = 0; k < b.count; k++)
            total += birth_column(&b).value[k];
        assert_near(total + b.lost, 1, 1e-12);
    }
    assert_true(b.lost > 1e-5);
    birth_release_plain(&b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exit_rate_is_as_uncertain_as_its_rates),
        cmocka_unit_test(the_sum_over_states),
        cmocka_unit_test(the_sum_over_epochs),
        cmocka_unit_test(the_sum_over_steps),
        cmocka_unit_test(the_sum_over_arrivals_in_the_last_epoch),
        cmocka_unit_test(a_negligible_weight),
        cmocka_unit_test(a_poisson_weight_far_from_the_mode),
        cmocka_unit_test(the_birth_column_accounts_for_all_that_it_trims),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
