/* The long-run solvers against closed forms and published values. */
#include "tests/support/solve.h"

static jensen_error error;

#define CHAIN(clock, states, ...)                                                                  \
    make(clock, states, (const jensen_transition[]){__VA_ARGS__},                                  \
         sizeof((const jensen_transition[]){__VA_ARGS__}) / sizeof(jensen_transition))

static void label_state(jensen_chain *chain, const char *name, size_t state)
{
    bool *member = calloc(jensen_chain_states(chain), sizeof *member);
    assert_non_null(member);
    member[state] = true;
    assert_ok(jensen_chain_add_label(chain, name, member, &error));
    free(member);
}

/* With the label "last" on its last state. */
static jensen_chain *make(jensen_clock clock, size_t states, const jensen_transition *transitions,
                          size_t count)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(clock, states, transitions, count, &chain, &error));
    label_state(chain, "last", states - 1);
    return chain;
}

/* Independent queues of `levels` levels each, which rise at rate `up` and fall at rate 1. */
static jensen_chain *queues(unsigned count, uint32_t levels, double up)
{
    uint32_t states = (uint32_t)pow(levels, count);
    jensen_transition *all = calloc((size_t)2 * count * states, sizeof *all), *next = all;
    assert_non_null(all);
    for (uint32_t i = 0; i < states; i++) {
        for (uint32_t stride = 1; stride < states; stride *= levels) {
            if (i / stride % levels + 1 < levels)
                *next++ = (jensen_transition){i, i + stride, up};
            if (i / stride % levels > 0)
                *next++ = (jensen_transition){i, i - stride, 1};
        }
    }
    jensen_chain *chain = make(JENSEN_CONTINUOUS, states, all, (size_t)(next - all));
    free(all);
    return chain;
}

static jensen_result *steady(const jensen_chain *chain, jensen_options options)
{
    jensen_result *result;
    options.eps = options.eps > 0 ? options.eps : 1e-8;
    assert_ok(jensen_steady(chain, &options, NULL, &result, &error));
    return result;
}

/* `exact` comes from a formula in doubles, and so is itself a little off. */
static void expect_row(const jensen_row *row, double exact, double relative_width)
{
    assert_int_equal(row->guarantee, JENSEN_PROVEN);
    assert_between(exact, row->lower - 1e-14 * fabs(exact), row->upper + 1e-14 * fabs(exact));
    assert_between(row->value, row->lower, row->upper);
    assert_between(row->upper - row->lower, 0, relative_width * fabs(exact));
}

static void finish(jensen_result *result, jensen_chain *chain)
{
    jensen_result_free(result);
    jensen_chain_free(chain);
}

/* The reference values are from an independent solver, to 12 decimals. */
TEST(all_methods_but_jacobi_solve_csma_in_every_number_type)
{
    static const double expected[] = {0.153165640508, NAN,           0.696307329203, 0.014336602031,
                                      0.286732040617, 0.002624028149};
    jensen_chain *chain = must_load("csma", NULL);
    const char *method;
    for (size_t m = 0; (method = jensen_steady_method(m)); m++) {
        jensen_result *results[3];
        if (strcmp(method, "jacobi") == 0) {
            /* Each message takes four jumps, so the jump chain that Jacobi follows is periodic. */
            jensen_options options = {.method = method, .eps = 1e-8};
            assert_fails(jensen_steady(chain, &options, NULL, results, &error),
                         JENSEN_METHOD_FAILED, "oscillates");
            jensen_result_free(results[0]);
            continue;
        }
        for (int numbers = 0; numbers < 3; numbers++) {
            bool slow = numbers == JENSEN_NUMBERS_QUAD && strcmp(method, "power") == 0;
            results[numbers] =
                steady(chain, (jensen_options){.method = method, .numbers = slow ? 0 : numbers});
            for (size_t r = 0; r < 6; r++) {
                const jensen_row *row = &results[numbers]->rows[r];
                if (!isnan(expected[r]))
                    assert_between(expected[r], row->lower - 1e-12, row->upper + 1e-12);
                assert_between(row->upper - row->lower, 0, 1e-8);
            }
        }
        const jensen_row *tracked = results[JENSEN_NUMBERS_TRACKED]->rows;
        assert_true(tracked->value == results[JENSEN_NUMBERS_PLAIN]->rows->value);
        assert_between(tracked->roundoff, 1e-18, 1e-8);
        assert_true(jensen_meter_total(&results[JENSEN_NUMBERS_TRACKED]->runs->meter) > 0);
        for (int numbers = 0; numbers < 3; numbers++)
            jensen_result_free(results[numbers]);
    }
    jensen_chain_free(chain);
}

static double top_level(uint32_t levels, double up)
{
    return pow(up, levels - 1) * (1 - up) / (1 - pow(up, levels));
}

TEST(tiny_probabilities_keep_their_digits)
{
    jensen_chain *chain = queues(2, 30, 0.03125);
    jensen_result *result = steady(chain, (jensen_options){0});
    expect_row(result->rows, pow(top_level(30, 0.03125), 2), 1e-9);
    finish(result, chain);
}

/* Most states here are less likely than the least double. */
TEST(underflow_is_survived_in_either_direction)
{
    jensen_chain *chain = queues(1, 3000, 4);
    jensen_result *result = steady(chain, (jensen_options){.eps = 1e-13, .vector = true});
    expect_row(result->rows, 0.75, 1e-12);
    assert_between(result->runs->vector_error, 0, 1e-13);
    finish(result, chain);

    chain = queues(1, 3000, 0.25);
    label_state(chain, "rare", 400);
    result = steady(chain, (jensen_options){ONLY("rare"), .rel = 1e-10});
    expect_row(result->rows, 0x1p-800 * 0.75, 1e-10);
    finish(result, chain);
}

TEST(subnormal_rates_do_not_break_the_proof)
{
    jensen_chain *chain = CHAIN(JENSEN_CONTINUOUS, 4, {0, 1, 0x1p-1030}, {0, 2, 0x1p-1010},
                                {0, 3, 0x1p-1030}, {1, 2, 1});
    jensen_result *result = steady(chain, (jensen_options){0});
    expect_row(result->rows, 1 / (0x1p20 + 2), 1e-8);
    finish(result, chain);
}

TEST(a_large_chain_goes_to_bicgstab_and_threads_change_no_bit)
{
    jensen_chain *chain = queues(5, 8, 0.75);
    jensen_result *one = steady(chain, (jensen_options){.rel = 1e-9, .threads = 1});
    jensen_result *two = steady(chain, (jensen_options){.rel = 1e-9, .threads = 2});
    assert_string_equal(one->rows->method, "bicgstab");
    expect_row(one->rows, pow(top_level(8, 0.75), 5), 1e-9);
    assert_true(one->rows->value == two->rows->value);
    jensen_result_free(two);
    finish(one, chain);
}

/* Too rare for a bound in the 1-norm, on a chain that is too tangled to eliminate quickly. */
TEST(bicgstab_proves_a_probability_of_1e_minus_63)
{
    jensen_chain *chain = queues(5, 8, 0.015625);
    jensen_result *result = steady(chain, (jensen_options){.rel = 1e-9});
    assert_string_equal(result->rows->method, "bicgstab");
    expect_row(result->rows, pow(top_level(8, 0.015625), 5), 1e-9);
    finish(result, chain);
}

/* Two queues, and a switch that flips once in 1e13 or so units of time. Each of the three runs
 * alone. */
TEST(bicgstab_aggregates_a_nearly_decomposable_chain)
{
    enum { HALF = 400 };
    jensen_chain *half = queues(2, 20, 0.75);
    static jensen_transition all[10 * HALF];
    size_t count = 0;
    for (uint32_t i = 0; i < 2 * HALF; i++) {
        const uint32_t *to;
        const double *rates;
        for (size_t k = jensen_chain_row(half, i % HALF, &to, &rates); k-- > 0;)
            all[count++] = (jensen_transition){i, i / HALF * HALF + to[k], rates[k]};
        all[count++] =
            (jensen_transition){i, (i + HALF) % (2 * HALF), i < HALF ? 0x1p-46 : 0x3p-46};
    }
    jensen_chain *chain = make(JENSEN_CONTINUOUS, (size_t)2 * HALF, all, count);
    jensen_steady_options settings = jensen_default_steady_options();
    settings.max_iterations = 300;
    jensen_options options = {.method = "bicgstab", .eps = 1e-8, .rel = 1e-7};
    jensen_result *result;
    assert_ok(jensen_steady(chain, &options, &settings, &result, &error));
    expect_row(result->rows, pow(top_level(20, 0.75), 2) / 4, 1e-7);
    assert_true(jensen_run_statistic(result->runs, "blocks") == 2);
    jensen_chain_free(half);
    finish(result, chain);
}

TEST(auto_falls_back_when_bicgstab_is_cut_short)
{
    jensen_chain *chain = queues(2, 160, 0.96875);
    jensen_steady_options settings = jensen_default_steady_options();
    settings.max_iterations = 2;
    jensen_result *result;
    assert_ok(jensen_steady(chain, NULL, &settings, &result, &error));
    assert_string_equal(result->rows->method, "gth");
    expect_row(result->rows, pow(top_level(160, 0.96875), 2), 1e-6);
    finish(result, chain);
}

/* Climbing from level k takes the sum of 4^j for j from 1 to k + 1. */
TEST(a_mean_time_of_1e120_comes_out)
{
    jensen_chain *chain = queues(1, 201, 0.25);
    jensen_result *result;
    assert_ok(jensen_steady_until(chain, "last", NULL, NULL, &result, &error));
    assert_string_equal(result->rows[0].kind, "mean-time");
    expect_row(result->rows, 0x1p400 * 16 / 9, 1e-10);
    assert_true(result->rows[1].upper == 0);
    finish(result, chain);
}

TEST(the_graph_decides_certain_and_infinite_answers)
{
    jensen_chain *chain = CHAIN(JENSEN_CONTINUOUS, 5, {0, 1, 1}, {1, 0, 7}, {1, 2, 1}, {1, 4, 3});
    label_state(chain, "certain", 1);
    label_state(chain, "never", 3);
    size_t classes;
    assert_ok(jensen_closed_classes(chain, &classes, &error));
    assert_int_equal(classes, 3);
    jensen_result *result;
    assert_ok(jensen_steady_reach(chain, NULL, NULL, &result, &error));
    expect_row(&result->rows[0], 0.75, 1e-13);
    expect_row(&result->rows[1], 1, 0);
    expect_row(&result->rows[2], 0, 0);
    assert_string_equal(result->rows[1].method, "graph");
    jensen_result_free(result);
    assert_ok(jensen_steady_until(chain, "last", NULL, NULL, &result, &error));
    assert_true(result->rows->lower == INFINITY && result->rows->value == INFINITY);
    finish(result, chain);
}

TEST(variance_distribution_and_impulses_on_two_states)
{
    jensen_chain *chain = CHAIN(JENSEN_CONTINUOUS, 2, {0, 1, 1}, {1, 0, 3});
    assert_ok(jensen_chain_add_reward(chain, "level", (double[]){2, 6}, &error));
    assert_ok(jensen_chain_add_reward(chain, "repairs", NULL, &error));
    assert_ok(jensen_chain_add_impulse(chain, 2, 1, 0, 10, &error));
    jensen_result *result =
        steady(chain, (jensen_options){ONLY("level"), .variance = true, .distribution = true});
    static const double expected[] = {3, 3, 0.75, 0.25, 0.75, 1};
    assert_int_equal(result->row_count, 6);
    for (size_t r = 0; r < 6; r++)
        expect_row(&result->rows[r], expected[r], 1e-12);
    jensen_result_free(result);
    result = steady(chain, (jensen_options){ONLY("repairs")});
    expect_row(result->rows, 7.5, 1e-13);
    finish(result, chain);
}

TEST(a_periodic_chain_has_its_time_average_and_holding_times_weight_it)
{
    jensen_chain *chain = CHAIN(JENSEN_DISCRETE, 3, {0, 1, 0.5}, {0, 2, 0.5}, {1, 0, 1}, {2, 0, 1});
    jensen_result *result = steady(chain, (jensen_options){.method = "power"});
    expect_row(result->rows, 0.25, 4e-8);
    jensen_result_free(result);
    assert_ok(jensen_chain_set_holding_times(chain, (double[]){1, 3, 5}, &error));
    result = steady(chain, (jensen_options){.eps = 1e-25});
    expect_row(result->rows, 0.5, 1e-13);
    finish(result, chain);
}

TEST(direct_reports_fill_growth_and_condition)
{
    jensen_chain *chain = must_load("csma", NULL);
    jensen_options options = {.method = "direct", .eps = 1e-12, ONLY("queue")};
    double entries[3];
    for (int k = 0; k < 3; k++) {
        jensen_steady_options settings = jensen_default_steady_options();
        settings.pivot_rows = k > 0 ? 3 : 0;
        settings.drop_tolerance = k > 1 ? 0.1 : 0;
        jensen_result *result;
        assert_ok(jensen_steady(chain, &options, &settings, &result, &error));
        assert_near(result->rows->value, 0.153165640508, 2e-12);
        entries[k] = jensen_run_statistic(result->runs, "factor_entries");
        assert_between(jensen_run_statistic(result->runs, "growth"), 1, 100);
        /* Draining 20 messages takes more than a unit of time, and the norm of Q is 220.6. */
        assert_between(jensen_run_statistic(result->runs, "condition"), 220.6, 1e5);
        jensen_result_free(result);
    }
    assert_true(entries[2] < entries[1] && entries[1] < 558.0 * 558 / 10);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_methods_but_jacobi_solve_csma_in_every_number_type),
        cmocka_unit_test(tiny_probabilities_keep_their_digits),
        cmocka_unit_test(underflow_is_survived_in_either_direction),
        cmocka_unit_test(subnormal_rates_do_not_break_the_proof),
        cmocka_unit_test(a_large_chain_goes_to_bicgstab_and_threads_change_no_bit),
        cmocka_unit_test(bicgstab_proves_a_probability_of_1e_minus_63),
        cmocka_unit_test(bicgstab_aggregates_a_nearly_decomposable_chain),
        cmocka_unit_test(auto_falls_back_when_bicgstab_is_cut_short),
        cmocka_unit_test(a_mean_time_of_1e120_comes_out),
        cmocka_unit_test(the_graph_decides_certain_and_infinite_answers),
        cmocka_unit_test(variance_distribution_and_impulses_on_two_states),
        cmocka_unit_test(a_periodic_chain_has_its_time_average_and_holding_times_weight_it),
        cmocka_unit_test(direct_reports_fill_growth_and_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
