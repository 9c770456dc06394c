/* Which method auto picks, when it gives way, and what it leaves when none can serve. */
#include "tests/support/solve.h"

static jensen_error error;

/* Independent components that fail at `failure` and are repaired at 1, 30, 900 or 27,000 times
 * `repair`. The label holds when the first two are down. */
static jensen_chain *components(unsigned count, double failure, double repair)
{
    size_t states = (size_t)1 << count, moves = 0;
    jensen_transition *all = calloc(states * count, sizeof *all);
    bool *down = calloc(states, sizeof *down);
    for (uint32_t i = 0; i < states; i++) {
        for (unsigned k = 0; k < count; k++)
            all[moves++] =
                (jensen_transition){i, i ^ 1U << k, i >> k & 1 ? repair * pow(30, k % 4) : failure};
        down[i] = (i & 3) == 3;
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, states, all, moves, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "down", down, &error));
    free(all);
    free(down);
    return chain;
}

static double both_down(double failure, double repair, double time)
{
    double first = failure + repair, second = failure + 30 * repair;
    return failure / first * expm1(-first * time) * failure / second * expm1(-second * time);
}

static void expect_digits(const jensen_row *row, double exact, double rel)
{
    assert_int_equal(row->guarantee, JENSEN_PROVEN);
    assert_between(exact, row->lower * (1 - 1e-14), row->upper * (1 + 1e-14));
    assert_near(row->upper, row->lower, rel * exact);
}

TEST(the_products_grow_far_more_slowly_than_rate_times_time)
{
    jensen_chain *chain = components(10, 1e-3, 1);
    jensen_result *result =
        must_solve(chain, JENSEN_INSTANT, 10, (jensen_options){.eps = 1e-8, .rel = 1e-6});
    expect_digits(result->rows, both_down(1e-3, 1, 10), 1e-6);
    assert_in_range(result->rows->steps, 1, jensen_chain_max_rate(chain));
    jensen_result_free(result);

    result = must_solve(chain, JENSEN_INSTANT, 1e8,
                        (jensen_options){.eps = 1e-8, .rel = JENSEN_AUTO_REL});
    expect_digits(result->rows, both_down(1e-3, 1, 1e8), 1e-6);
    assert_string_equal(result->rows->method, "krylov");
    jensen_result_free(result);
    jensen_chain_free(chain);
}

TEST(squaring_moves_to_quad_only_when_doubles_fall_short)
{
    /* The repeated pair rounds as it is added up. The leak is the same from both states. */
    static const jensen_transition moves[] = {
        {0, 1, 0.1}, {0, 1, 0.2}, {1, 0, 3600}, {0, 2, 1e-9}, {1, 2, 1e-9}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 3, moves, 5, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "leaked", (bool[]){false, false, true}, &error));
    for (int quad = 0; quad < 2; quad++) {
        jensen_options options = {.eps = 1e-6, .rel = quad ? 1e-9 : 1e-6};
        jensen_result *result = must_solve(chain, JENSEN_INSTANT, 1e5, options);
        expect_digits(result->rows, -expm1(-1e-4), options.rel);
        assert_near(jensen_run_statistic(result->runs, "precision_bits"), quad ? 113 : 53, 0);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

/* No polynomial of low degree describes a wave on a ring. After a time t its mean place is t. */
TEST(a_travelling_wave_is_left_to_uniformization)
{
    enum { STATES = 30000 };
    static jensen_transition moves[STATES];
    static double place[STATES];
    for (uint32_t i = 0; i < STATES; i++) {
        moves[i] = (jensen_transition){i, (i + 1) % STATES, 1};
        place[i] = i;
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, STATES, &chain, &error));
    assert_ok(jensen_chain_add_reward(chain, "place", place, &error));
    jensen_result *result = must_solve(chain, JENSEN_INSTANT, 25000, (jensen_options){.eps = 1e-8});
    expect_digits(result->rows, 25000, 1e-7);
    assert_string_equal(result->rows->method, "au");
    jensen_result_free(result);
    jensen_chain_free(chain);
}

TEST(a_width_that_no_method_reaches_leaves_the_narrowest_interval)
{
    jensen_chain *chain = components(5, 1e-3, 1);
    jensen_options options = {.eps = 1e-8, .rel = 1e-18};
    jensen_result *result;
    assert_fails(
        jensen_transient(chain, JENSEN_INSTANT, &(double){1e9}, 1, &options, &result, &error),
        JENSEN_METHOD_FAILED, "cannot narrow");
    expect_digits(result->rows, both_down(1e-3, 1, 1e9), 1e-9);
    jensen_result_free(result);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_products_grow_far_more_slowly_than_rate_times_time),
        cmocka_unit_test(squaring_moves_to_quad_only_when_doubles_fall_short),
        cmocka_unit_test(a_travelling_wave_is_left_to_uniformization),
        cmocka_unit_test(a_width_that_no_method_reaches_leaves_the_narrowest_interval),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
