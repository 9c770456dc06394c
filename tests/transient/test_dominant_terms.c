/* Chains on which one source of error outweighs all the others, solved by every proven method. */
#include "tests/support/job.h"
#include "transient/proof.h"

enum { MANY = 1024, LINE = 30, LARGEST_SQUARED = 100 };

/* The error that a chain is said to have, and a little less, which the exact one has. */
#define STORED_ERROR 1e-9
#define SHIFT 0.99e-9

static jensen_error error;
static const double from_first[EXACT_MAX_STATES] = {1};

typedef struct question {
    jensen_chain *chain;
    const double *values;
    jensen_kind kind;
    double time, eps;
    /* The exact chain, whose states are the first of the stored one; and its time, if that differs.
     */
    exact_problem truth;
    double true_time;
    const char *only; /* the one method to ask, if others would step for long in vain */
} question;

static exact_problem problem_of(jensen_clock clock, size_t states, const jensen_transition *moves,
                                size_t count)
{
    return (exact_problem){clock, states, count, moves, from_first, NULL};
}

static bool suits(const jensen_method *method, const jensen_chain *chain, jensen_numbers numbers)
{
    return method->traits & JENSEN_HAS_PROOF &&
           (chain->clock == JENSEN_CONTINUOUS || method->traits & JENSEN_TAKES_DISCRETE) &&
           (chain->states <= LARGEST_SQUARED ||
            (method->growth != JENSEN_GROWTH_LOGARITHMIC && numbers == JENSEN_NUMBERS_PLAIN));
}

/* Without a chain, the exact one is also the stored one. Frees the chain. */
static void ask_all(question q)
{
    if (!q.chain) {
        q.chain = must_build(q.truth.clock, q.truth.states, q.truth.moves, q.truth.count);
        assert_ok(jensen_chain_set_initial(q.chain, q.truth.initial, &error));
    }
    MPFR_DECL_INIT(exact, EXACT_BITS);
    exact_mean(&q.truth, q.kind, q.true_time > 0 ? q.true_time : q.time, q.values, exact);
    const method_entry *method;
    int answered = 0;
    for (size_t k = 0; (method = transient_method_at(NULL, k / 3)); k++) {
        single_job s;
        single_job_open(&s, q.chain, q.values, q.kind, q.time);
        s.options.eps = q.eps;
        s.options.numbers = (jensen_numbers)(k % 3);
        if (!suits(&method->descriptor, q.chain, s.options.numbers) ||
            (q.only && strcmp(q.only, method->descriptor.name) != 0))
            continue;
        jensen_status status = transient_run(method, &s.job, &error);
        assert_true(status == JENSEN_OK || status == JENSEN_METHOD_FAILED);
        if (status == JENSEN_OK || s.answer.method)
            expect_proven(&s.answer, exact);
        answered += status == JENSEN_OK;
    }
    assert_true(answered >= 3);
    jensen_chain_free(q.chain);
}

/* The probability of eight tosses in a row, each a little likelier than is stored. */
TEST(stored_probabilities)
{
    enum { TOSSES = 8, LOST = TOSSES + 1 };
    jensen_transition stored[2 * TOSSES], exact[2 * TOSSES];
    for (uint32_t k = 0; k < 2 * TOSSES; k++) {
        stored[k] = exact[k] = (jensen_transition){k / 2, k % 2 ? LOST : k / 2 + 1, 0.5};
        exact[k].rate *= k % 2 ? 1 - SHIFT : 1 + SHIFT;
    }
    jensen_chain *chain = must_build(JENSEN_DISCRETE, LOST + 1, stored, COUNT_OF(stored));
    chain->rate_error = STORED_ERROR;
    ask_all((question){chain, (const double[LOST + 1]){[TOSSES] = 1}, JENSEN_INSTANT, TOSSES, 1e-8,
                       .truth = problem_of(JENSEN_DISCRETE, LOST + 1, exact, COUNT_OF(exact))});
}

/* One long stay multiplies the error of its rate by 50. A faster state that is never entered lets
 * the adaptive methods take it in a single epoch. */
TEST(stored_rates)
{
    const jensen_transition stored[] = {{0, 1, 1}, {2, 1, 2}}, exact[] = {{0, 1, 1 + SHIFT}};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 3, stored, 2);
    chain->rate_error = STORED_ERROR;
    ask_all((question){chain, from_first, JENSEN_INSTANT, 50, 1e-60,
                       .truth = problem_of(JENSEN_CONTINUOUS, 2, exact, 1)});
}

/* The same, over so many steps that the bound by the likelihood ratio is the smaller. */
TEST(stored_rates_over_many_steps)
{
    const jensen_transition stored[] = {{0, 1, 1}, {2, 1, 2}}, exact[] = {{0, 1, 1 + SHIFT}};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 3, stored, 2);
    chain->rate_error = STORED_ERROR;
    ask_all((question){chain, from_first, JENSEN_INSTANT, 500, 1e-270,
                       .truth = problem_of(JENSEN_CONTINUOUS, 2, exact, 1)});
}

TEST(stored_initial_weights)
{
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, NULL, 0);
    chain->initial[0] = chain->initial[1] = 0.5;
    chain->initial_error = STORED_ERROR;
    ask_all((question){
        chain, from_first, JENSEN_INSTANT, 1, 1e-20,
        .truth = {JENSEN_CONTINUOUS, 2, .initial = (const double[]){1 + SHIFT, 1 - SHIFT}}});
}

/* All but the first of a state's rates vanish from their sum. */
TEST(exit_rates)
{
    static jensen_transition moves[MANY + 1];
    static const double values[MANY + 2] = {1};
    for (uint32_t k = 0; k <= MANY; k++)
        moves[k] = (jensen_transition){0, k + 1, k == 0 ? 1 : NEARLY_HALF_A_UNIT};
    const jensen_transition lumped[] = {{0, 1, 1}, {0, 1, MANY * NEARLY_HALF_A_UNIT}};
    ask_all((question){must_build(JENSEN_CONTINUOUS, MANY + 2, moves, MANY + 1), values,
                       JENSEN_INSTANT, 50, 1e-60,
                       .truth = problem_of(JENSEN_CONTINUOUS, 2, lumped, 2)});
}

/* Two states swap a quarter of the mass each. Many others leak into one of them, so slowly that
 * each product rounds all of that away. */
TEST(products_with_many_sources)
{
    static jensen_transition moves[MANY + 2] = {{0, 1, 1}, {1, 0, 1}};
    static const double values[MANY + 2] = {1, 1};
    double leak = MANY / 2.0 * NEARLY_HALF_A_UNIT;
    for (uint32_t k = 2; k < MANY + 2; k++)
        moves[k] = (jensen_transition){k, 0, leak};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, MANY + 2, moves, MANY + 2);
    for (size_t i = 0; i < MANY + 2; i++)
        chain->initial[i] = i < 2 ? 0.25 : 0.5 / MANY;
    ask_all((question){chain, values, JENSEN_INSTANT, 100, 1e-20,
                       .truth = {JENSEN_CONTINUOUS, 3, 3, moves, (const double[]){1, 1, 2}, NULL}});
}

/* A discrete chain whose rows sum to 1 exactly has no error but round-off. */
TEST(products_over_many_steps)
{
    for (int odd = 1; odd < 8; odd += 2) {
        double p = odd * 0x1p-20;
        const jensen_transition moves[] = {{0, 0, 1 - p}, {0, 1, p}, {1, 1, 1 - p}, {1, 0, p}};
        ask_all((question){NULL, from_first, JENSEN_INSTANT, 2e4, 1e-8,
                           .truth = problem_of(JENSEN_DISCRETE, 2, moves, 4)});
    }
}

/* The probability of k or more jumps, and of fewer, on either side of where a window ends. */
TEST(truncation)
{
    jensen_transition moves[LINE - 1];
    for (uint32_t k = 0; k < LINE - 1; k++)
        moves[k] = (jensen_transition){k, k + 1, 1};
    for (int k = 2; k < LINE; k += 3) {
        double beyond[LINE];
        for (int i = 0; i < LINE; i++)
            beyond[i] = (i >= k) != (k == 2);
        ask_all((question){NULL, beyond, JENSEN_INSTANT, 1, k < 12 ? 1e-2 : 1e-20,
                           .truth = problem_of(JENSEN_CONTINUOUS, LINE, moves, LINE - 1)});
    }
}

/* At so late a time no Poisson tail is lost, and the mass is long since absorbed. */
TEST(dropped_states)
{
    const jensen_transition moves[] = {{0, 1, 1}, {0, 2, 1e-22}};
    ask_all((question){NULL, (const double[]){0, 0, 1}, JENSEN_INSTANT, 1e10, 1e-8, .only = "au",
                       .truth = problem_of(JENSEN_CONTINUOUS, 3, moves, 2)});
}

TEST(a_trimmed_slow_epoch)
{
    const jensen_transition moves[] = {{0, 1, 1}, {1, 2, 0.5}};
    ask_all((question){NULL, (const double[]){0, 0, 1}, JENSEN_INSTANT, 1e10, 0.1,
                       .truth = problem_of(JENSEN_CONTINUOUS, 3, moves, 2)});
}

TEST(stopping_early)
{
    const jensen_transition moves[] = {{0, 0, 0.75}, {0, 1, 0.25}, {1, 1, 0.5}, {1, 0, 0.5}};
    ask_all((question){NULL, from_first, JENSEN_INSTANT, 100, 1e-2,
                       .truth = problem_of(JENSEN_DISCRETE, 2, moves, 4)});
}

/* The average of a constant is exact, so only the product with the time rounds. */
TEST(scaling_by_the_time)
{
    ask_all((question){NULL, (const double[]){0.1}, JENSEN_CUMULATIVE, 0.3, 1e-8,
                       .truth = problem_of(JENSEN_CONTINUOUS, 1, NULL, 0)});
}

TEST(a_probability_that_underflows_beside_a_vast_reward)
{
    const jensen_transition moves[] = {{0, 1, 1e-200}, {0, 3, 1}, {1, 2, 1e-200}, {1, 3, 1}};
    ask_all((question){NULL, (const double[]){0, 0, 1e300, 0}, JENSEN_INSTANT, 2, 1e-8,
                       .truth = problem_of(JENSEN_DISCRETE, 4, moves, 4)});
}

TEST(rewards_whose_products_with_probabilities_underflow)
{
    double values[EXACT_MAX_STATES], even[EXACT_MAX_STATES];
    for (size_t i = 0; i < EXACT_MAX_STATES; i++) {
        values[i] = i > 0 ? (EXACT_MAX_STATES - 1) * DBL_MIN : 0;
        even[i] = 1;
    }
    ask_all((question){NULL, values, JENSEN_INSTANT, 1, 1e-8,
                       .truth = {JENSEN_DISCRETE, EXACT_MAX_STATES, .initial = even}});
}

TEST(a_rate_whose_product_with_a_probability_underflows)
{
    const jensen_transition moves[] = {{1, 2, 1e-265}};
    ask_all(
        (question){NULL, (const double[]){0, 0, 1}, JENSEN_INSTANT, 1e265, 1e-100,
                   .truth = {JENSEN_CONTINUOUS, 3, 1, moves, (const double[]){1, 1e-50, 0}, NULL}});
}

TEST(subnormal_rates)
{
    const jensen_transition stored[] = {{0, 1, DBL_TRUE_MIN}, {0, 2, DBL_TRUE_MIN}};
    const jensen_transition exact[] = {{0, 1, 2 * DBL_TRUE_MIN}, {0, 2, DBL_TRUE_MIN}};
    ask_all((question){must_build(JENSEN_CONTINUOUS, 3, stored, 2), (const double[]){0, 1, 0},
                       JENSEN_INSTANT, 1e271, 1e-100,
                       .truth = problem_of(JENSEN_CONTINUOUS, 3, exact, 2)});
}

TEST(subnormal_times)
{
    exact_problem truth = problem_of(JENSEN_CONTINUOUS, 2, &(jensen_transition){0, 1, 1e300}, 1);
    const double arrived[] = {0, 1}, vast[] = {1e300, 1e300};
    ask_all((question){NULL, arrived, JENSEN_INSTANT, 1e-308, 1e-20, .truth = truth});
    ask_all((question){NULL, arrived, JENSEN_INSTANT, DBL_TRUE_MIN, 1e-100, .truth = truth,
                       .true_time = 2 * DBL_TRUE_MIN});
    ask_all((question){NULL, vast, JENSEN_CUMULATIVE, DBL_TRUE_MIN, 1e-100, .truth = truth,
                       .true_time = 2 * DBL_TRUE_MIN});
}

TEST(a_time_whose_last_digits_are_subnormal)
{
    ask_all((question){
        NULL, from_first, JENSEN_INSTANT, 0x1p-992 + 0x1p-1030, 1e-30,
        .truth = problem_of(JENSEN_CONTINUOUS, 2, &(jensen_transition){0, 1, 0x1p996}, 1)});
}

TEST(subnormal_rewards)
{
    const jensen_transition moves[] = {{0, 1, 1}, {1, 0, 1}};
    ask_all((question){NULL, (const double[]){1e-310, 1e-310}, JENSEN_CUMULATIVE, 100, 1e-8,
                       .truth = problem_of(JENSEN_CONTINUOUS, 2, moves, 2)});
}

/* A thousand mean stays are as good as 1e600. */
TEST(rate_times_time_overflows)
{
    const jensen_transition moves[] = {{0, 1, 1e299}, {1, 2, 2e299}};
    ask_all((question){NULL, (const double[]){3, 1, 2}, JENSEN_INSTANT, DBL_MAX, 1e-8,
                       .truth = problem_of(JENSEN_CONTINUOUS, 3, moves, 2), .true_time = 1e-296});
}

TEST(a_refusal_names_the_rate_that_is_too_small)
{
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, &(jensen_transition){0, 1, 1e-300}, 1);
    single_job s;
    single_job_open(&s, chain, from_first, JENSEN_INSTANT, 1e300);
    s.options.method = "su";
    assert_fails(transient_solve(&s.job, &error), JENSEN_METHOD_FAILED, "1e-300 is too small");
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stored_probabilities),
        cmocka_unit_test(stored_rates),
        cmocka_unit_test(stored_rates_over_many_steps),
        cmocka_unit_test(stored_initial_weights),
        cmocka_unit_test(exit_rates),
        cmocka_unit_test(products_with_many_sources),
        cmocka_unit_test(products_over_many_steps),
        cmocka_unit_test(truncation),
        cmocka_unit_test(dropped_states),
        cmocka_unit_test(a_trimmed_slow_epoch),
        cmocka_unit_test(stopping_early),
        cmocka_unit_test(scaling_by_the_time),
        cmocka_unit_test(a_probability_that_underflows_beside_a_vast_reward),
        cmocka_unit_test(rewards_whose_products_with_probabilities_underflow),
        cmocka_unit_test(a_rate_whose_product_with_a_probability_underflows),
        cmocka_unit_test(subnormal_rates),
        cmocka_unit_test(subnormal_times),
        cmocka_unit_test(a_time_whose_last_digits_are_subnormal),
        cmocka_unit_test(subnormal_rewards),
        cmocka_unit_test(rate_times_time_overflows),
        cmocka_unit_test(a_refusal_names_the_rate_that_is_too_small),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    mpfr_free_cache();
    return failed;
}
