/* Making chains through the public functions. */
#include "chain/builder.h"
#include "tests/support/check.h"

static jensen_error error;

#define MOVES(...)                                                                                 \
    (jensen_transition[]){__VA_ARGS__},                                                            \
        sizeof((jensen_transition[]){__VA_ARGS__}) / sizeof(jensen_transition)

TEST(rows_are_sorted_and_merged_and_loops_set_aside)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(
        JENSEN_CONTINUOUS, 4,
        MOVES({2, 0, 5}, {0, 3, 1}, {0, 0, 70}, {0, 1, 2}, {0, 3, 4}, {1, 2, 0}), &chain, &error));
    const uint32_t *to;
    const double *rates;
    assert_int_equal(jensen_chain_row(chain, 0, &to, &rates), 2);
    assert_true(to[0] == 1 && rates[0] == 2 && to[1] == 3 && rates[1] == 5);
    assert_int_equal(jensen_chain_row(chain, 1, &to, &rates), 0);
    assert_int_equal(jensen_chain_transitions(chain), 4);
    assert_near(jensen_chain_max_rate(chain), 7, 0);
    assert_true(chain_rate(chain, 0, 0) == 70 && chain_rate(chain, 0, 2) == 0);
    assert_near(chain->rate_error, 0, 0);
    jensen_chain_free(chain);
}

TEST(a_long_row_is_sorted_too)
{
    enum { STATES = 1009 };
    static jensen_transition moves[STATES - 1];
    for (uint32_t k = 1; k < STATES; k++)
        moves[k - 1] = (jensen_transition){0, k * 500 % STATES, k * 500 % STATES};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, STATES - 1, &chain, &error));
    for (size_t k = 1; k < STATES; k++)
        assert_true(chain_row(chain, 0).state[k - 1] == k && chain_rate(chain, 0, k) == (double)k);
    jensen_chain_free(chain);
}

TEST(rows_as_given_keep_their_order_and_repeats_and_may_be_left_out)
{
    jensen_chain *chain;
    assert_ok(chain_new(JENSEN_CONTINUOUS, 5, &chain, &error));
    chain_builder rows = builder_open(chain, ROWS_AS_GIVEN);
    sparse_row given = {
        .count = 3, .state = (uint32_t[]){0, 1, 2}, .rate = (double[]){0.1, 0.2, 3}};
    assert_ok(builder_add_row(&rows, 1, given, (uint32_t[]){4, 4, 0}, &error));
    assert_ok(builder_add(&rows, 3, 2, 7, &error));
    assert_ok(builder_close(&rows, JENSEN_OK, &error));
    for (size_t i = 0; i < 5; i++)
        assert_int_equal(chain_row(chain, i).count, i == 1 ? 3 : i == 3);
    assert_memory_equal(chain_row(chain, 1).state, ((uint32_t[]){4, 4, 0}), 3 * sizeof(uint32_t));
    assert_memory_equal(chain_row(chain, 1).rate, given.rate, 3 * sizeof(double));
    assert_true(chain_rate(chain, 3, 2) == 7 && chain->rate_error == 0);
    jensen_chain_free(chain);
}

TEST(a_sum_that_rounds_is_recorded)
{
    jensen_chain *chain;
    assert_ok(
        jensen_chain_new(JENSEN_CONTINUOUS, 2, MOVES({0, 1, 0.1}, {0, 1, 0.2}), &chain, &error));
    long double exact = (long double)0.1 + (long double)0.2;
    assert_between(chain->rate_error, (double)fabsl(exact / chain_rate(chain, 0, 1) - 1), 1e-15);
    jensen_chain_free(chain);
}

TEST(discrete_rows_are_scaled_and_holding_times_divide_them)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_DISCRETE, 2, MOVES({0, 1, 0.333333}, {0, 0, 0.666666}),
                               &chain, &error));
    assert_near(chain_rate(chain, 0, 1), 1.0 / 3, 1e-16);
    assert_fails(jensen_chain_set_holding_times(chain, (double[]){4, 0}, &error), JENSEN_BAD_MODEL,
                 "state 1");
    assert_ok(jensen_chain_set_holding_times(chain, (double[]){4, 1}, &error));
    assert_near(chain_rate(chain, 0, 1), 1.0 / 12, 1e-16);
    assert_int_equal(jensen_chain_clock(chain), JENSEN_SEMI_MARKOV);
    jensen_chain_free(chain);
}

TEST(bad_transitions_are_named)
{
    static const struct {
        jensen_clock clock;
        jensen_transition move;
        const char *words;
    } cases[] = {
        {JENSEN_CONTINUOUS, {0, 1, -2}, "-2 from state 0 to state 1 is negative"},
        {JENSEN_CONTINUOUS, {0, 1, NAN}, "not a finite number"},
        {JENSEN_CONTINUOUS, {0, 2, 1}, "out of range"},
        {JENSEN_DISCRETE, {0, 1, 0.9}, "add up to 0.9"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        jensen_chain *chain;
        assert_fails(jensen_chain_new(cases[i].clock, 2, &cases[i].move, 1, &chain, &error),
                     JENSEN_BAD_MODEL, cases[i].words);
        assert_null(chain);
    }
}

TEST(a_refused_change_leaves_the_chain_as_it_was)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, MOVES({0, 1, 1}), &chain, &error));
    assert_ok(jensen_chain_set_initial(chain, (double[]){1, 3}, &error));
    assert_ok(jensen_chain_add_reward(chain, "cost", NULL, &error));
    assert_fails(jensen_chain_set_initial(chain, (double[]){1, -1}, &error), JENSEN_BAD_MODEL,
                 "negative");
    assert_fails(jensen_chain_set_initial(chain, (double[]){0, 0}, &error), JENSEN_BAD_MODEL,
                 "zero");
    assert_fails(jensen_chain_add_reward(chain, "cost", (double[]){1, 2}, &error), JENSEN_BAD_MODEL,
                 "two rewards");
    assert_fails(jensen_chain_add_impulse(chain, 0, 1, 0, 1, &error), JENSEN_BAD_MODEL,
                 "no transition");
    assert_near(jensen_chain_initial(chain, 1), 0.75, 0);
    assert_int_equal(jensen_chain_measures(chain), 1);
    assert_near(jensen_chain_measure_value(chain, 0, 1), 0, 0);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_sorted_and_merged_and_loops_set_aside),
        cmocka_unit_test(a_long_row_is_sorted_too),
        cmocka_unit_test(rows_as_given_keep_their_order_and_repeats_and_may_be_left_out),
        cmocka_unit_test(a_sum_that_rounds_is_recorded),
        cmocka_unit_test(discrete_rows_are_scaled_and_holding_times_divide_them),
        cmocka_unit_test(bad_transitions_are_named),
        cmocka_unit_test(a_refused_change_leaves_the_chain_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
