/* Each error term of discounts and of exact steps, alone: the solvers' own error would hide them.
 */
#include "query/discount.h"
#include "query/exact_steps.h"
#include "tests/support/check.h"

enum { STATES = 2 };

static jensen_error error;

/* State 0 is left for state 1 with this probability. */
static jensen_chain *leaving_with(double probability)
{
    const jensen_transition moves[] = {{0, 1, probability}, {0, 0, 1 - probability}, {1, 1, 1}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_DISCRETE, STATES, moves, COUNT_OF(moves), &chain, &error));
    chain->rate_error = 0;
    return chain;
}

static jensen_status discount_by(const jensen_chain *chain, double discount, undiscounted *plain)
{
    measure reward = {0};
    bool goal[STATES] = {false};
    bound_query asked = {.reward = &reward, .discounted = true, .discount = discount};
    return undiscounted_open(&(checker){.chain = chain, .error = &error}, &asked,
                             (state_sets){.right = goal}, plain);
}

/* fma gives what a product lost, and (1 - ends) - discount what the difference did, exactly. */
TEST(a_discounted_probability_counts_its_rounding)
{
    jensen_chain *chain = leaving_with(0.375);
    undiscounted plain;
    assert_ok(discount_by(chain, 0.1, &plain));
    double moves = chain_rate(plain.chain, 0, 1), ends = chain_rate(plain.chain, 0, STATES);
    assert_between(fabs(fma(0.375, 0.1, -moves)), DBL_MIN, plain.chain->rate_error * moves);
    assert_between(fabs((1 - ends) - 0.1), DBL_MIN, plain.chain->rate_error * ends);
    undiscounted_release(&plain);
    jensen_chain_free(chain);
}

TEST(a_discounted_chain_keeps_the_stored_errors)
{
    jensen_chain *chain = leaving_with(0.5);
    chain->rate_error = 1e-9;
    chain->initial_error = 1e-7;
    undiscounted plain;
    assert_ok(discount_by(chain, 0.5, &plain));
    assert_between(plain.chain->rate_error, 1e-9, 2e-9);
    assert_between(plain.chain->initial_error, 1e-7, 2e-7);
    undiscounted_release(&plain);
    jensen_chain_free(chain);
}

/* No relative error would cover it. */
TEST(a_discounted_probability_may_not_underflow)
{
    jensen_chain *chain = leaving_with(1e-300);
    undiscounted plain;
    assert_fails(discount_by(chain, 1e-20, &plain), JENSEN_LIMIT, "times the discount");
    undiscounted_release(&plain);
    jensen_chain_free(chain);
}

/* One step from state 0 reaches the value 8 with probability 1/4, so its mean is 2. */
static void assert_step_is_off_by(double rate_error, target f, double off)
{
    jensen_chain *chain = leaving_with(0.25);
    chain->rate_error = rate_error;
    f.value = (const double[STATES]){0, 8};
    state_bounds bounds;
    assert_ok(state_bounds_open(&bounds, STATES, &error));
    assert_ok(step_exactly(chain, NULL, &f, JENSEN_INSTANT, 1, &bounds, &error));
    assert_between(bounds.lower[0], 2 - 2 * off, 2 - off);
    assert_between(bounds.upper[0], 2 + off, 2 + 2 * off);
    state_bounds_release(&bounds);
    jensen_chain_free(chain);
}

TEST(exact_steps_count_the_errors_of_rates_and_values)
{
    assert_step_is_off_by(0, (target){0}, 0);
    assert_step_is_off_by(0x1p-20, (target){0}, 0x1p-19);
    assert_step_is_off_by(0, (target){.relative_error = 0x1p-20}, 0x1p-19);
    assert_step_is_off_by(0, (target){.absolute_error = 0x1p-20}, 0x1p-20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_discounted_probability_counts_its_rounding),
        cmocka_unit_test(a_discounted_chain_keeps_the_stored_errors),
        cmocka_unit_test(a_discounted_probability_may_not_underflow),
        cmocka_unit_test(exact_steps_count_the_errors_of_rates_and_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
