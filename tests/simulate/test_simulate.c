/* Simulation against closed forms. JENSEN_SEEDS sets the number of seeds for the coverage tests. */
#include "experiments/support/components.h"
#include "simulate/interval.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#include <float.h>
#include <stdio.h>

static jensen_error error;

TEST(quantiles_match_the_tables)
{
    quantiles level = quantiles_at(0.99);
    assert_near(level.normal, 2.5758293, 1e-7);
    const double table[][2] = {{1, 63.657}, {2, 9.925}, {5, 4.032}, {30, 2.750}, {40, 2.704}};
    for (size_t k = 0; k < 5; k++)
        assert_near(student_quantile(&level, table[k][0]), table[k][1], 5e-4);
}

/* Misses are binomial. Too few would mean intervals that are needlessly wide. */
static void assert_coverage(const jensen_chain *chain, const char *method, uint64_t steps,
                            const double *exact, size_t rows, double least_misses)
{
    const char *asked = getenv("JENSEN_SEEDS");
    double seeds = asked ? strtod(asked, NULL) : 250, misses = 0;
    jensen_options options = jensen_default_options();
    jensen_simulate_options settings = jensen_default_simulate_options();
    options.method = method;
    settings.steps = steps;
    settings.states = true;
    settings.resamples = 20;
    for (settings.seed = 1; (double)settings.seed <= seeds; settings.seed++) {
        jensen_result *result;
        assert_ok(jensen_simulate(chain, &options, &settings, &result, &error));
        assert_int_equal(result->row_count, rows);
        for (size_t k = 0; k < rows; k++)
            misses += !(result->rows[k].lower <= exact[k] && exact[k] <= result->rows[k].upper);
        jensen_result_free(result);
    }
    print_message("%s covers %.4f\n", method, 1 - misses / seeds / (double)rows);
    assert_between(misses / seeds / (double)rows, least_misses, 0.02);
}

TEST(intervals_cover_states_and_measures)
{
    double exact[1 + CUBE_STATES] = {0}, failures[CUBE_STATES];
    jensen_chain *chain;
    assert_ok(cube_chain(exact + 1, &chain, &error));
    for (size_t i = 0; i < CUBE_STATES; i++) {
        failures[i] = (i > 0) + (i > 4) + (i > 10) + (i > 14);
        exact[0] += failures[i] * exact[1 + i];
    }
    assert_ok(jensen_chain_add_reward(chain, "failures", failures, &error));
    for (size_t m = 0; jensen_simulate_method(m); m++)
        assert_coverage(chain, jensen_simulate_method(m), 10000, exact, 1 + CUBE_STATES, 0.002);
    jensen_chain_free(chain);
}

TEST(intervals_cover_when_failures_are_rare)
{
    double exact[3];
    jensen_chain *chain;
    assert_ok(pair_chain(0.001, exact, &chain, &error));
    for (uint64_t steps = 2000; steps <= 32000; steps *= 4) {
        assert_coverage(chain, "vasd", steps, exact, 3, 0);
        assert_coverage(chain, "standard", steps, exact, 3, 0);
    }
    jensen_chain_free(chain);
}

/* A fast two-state process, whose rates swap when a slow environment switches. By symmetry the
 * environment is in each of its states half the time. */
static jensen_chain *switching_chain(double rate)
{
    const jensen_transition moves[] = {{0, 1, 1},    {1, 0, 3},    {2, 3, 3},    {3, 2, 1},
                                       {0, 2, rate}, {2, 0, rate}, {1, 3, rate}, {3, 1, rate}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 4, moves, 8, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "switched", (bool[]){0, 0, 1, 1}, &error));
    return chain;
}

/* The paths hold about one, three and seven switches. */
TEST(intervals_cover_when_a_few_excursions_carry_the_estimate)
{
    static const double rates[] = {7e-4, 2.5e-3, 5e-3};
    for (size_t k = 0; k < 3; k++) {
        /* pi_0 = pi_3 and pi_1 = pi_2, and state 0's balance gives their ratio. */
        double e = rates[k], often = (3 + e) / (8 + 4 * e), seldom = (1 + e) / (8 + 4 * e);
        jensen_chain *chain = switching_chain(e);
        for (size_t m = 0; jensen_simulate_method(m); m++)
            assert_coverage(chain, jensen_simulate_method(m), 2000,
                            (double[]){0.5, often, seldom, seldom, often}, 5, 0);
        jensen_chain_free(chain);
    }
}

/* Two states with equal rates, the first of which earns `reward`. */
static jensen_row simulate_reward(const char *method, double rate, double reward)
{
    const jensen_transition moves[] = {{0, 1, rate}, {1, 0, rate}};
    jensen_options options = jensen_default_options();
    jensen_simulate_options settings = jensen_default_simulate_options();
    options.method = method;
    settings.steps = 1000;
    jensen_chain *chain;
    jensen_result *result;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, moves, 2, &chain, &error));
    assert_ok(jensen_chain_add_reward(chain, "r", (double[]){reward, 0}, &error));
    assert_ok(jensen_simulate(chain, &options, &settings, &result, &error));
    jensen_row row = *result->rows;
    jensen_result_free(result);
    jensen_chain_free(chain);
    return row;
}

TEST(reward_times_holding_time_may_leave_the_range_of_doubles)
{
    for (size_t m = 0; jensen_simulate_method(m); m++) {
        jensen_row tiny = simulate_reward(jensen_simulate_method(m), 1e200, 1e-200);
        assert_between(5e-201, tiny.lower, tiny.upper);
        assert_near(tiny.lower, 5e-201, 1e-210);
        jensen_row huge = simulate_reward(jensen_simulate_method(m), 1e-200, 1e200);
        assert_between(5e199, huge.lower, huge.upper);
        assert_near(huge.lower, 5e199, 1e190);
    }
}

/* The second state has 1e-400 of the time. */
TEST(a_share_that_underflows_is_not_called_zero)
{
    const jensen_transition moves[] = {{0, 1, 1e-200}, {1, 0, 1e200}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, moves, 2, &chain, &error));
    jensen_options options = jensen_default_options();
    jensen_simulate_options settings = jensen_default_simulate_options();
    settings.steps = 1000;
    for (size_t m = 0; (options.method = jensen_simulate_method(m)); m++) {
        jensen_result *result;
        assert_ok(jensen_simulate(chain, &options, &settings, &result, &error));
        assert_between(result->rows[1].upper, DBL_TRUE_MIN, 1e-300);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

TEST(what_was_never_seen_is_not_called_zero)
{
    double exact[3];
    jensen_chain *chain;
    assert_ok(pair_chain(1e-12, exact, &chain, &error));
    jensen_options options = jensen_default_options();
    jensen_simulate_options settings = jensen_default_simulate_options();
    settings.steps = 1000;
    options.vector = true;
    for (size_t m = 0; (options.method = jensen_simulate_method(m)); m++) {
        jensen_result *result;
        assert_ok(jensen_simulate(chain, &options, &settings, &result, &error));
        const jensen_row *rare = &result->rows[2];
        assert_string_equal(rare->kind, "unvisited");
        assert_true(isnan(rare->value) && rare->upper == 1 && isnan(result->runs->vector[2]));
        assert_string_equal(result->rows[0].kind, "unresolved");
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

static jensen_status simulate_text(const char *model, const char *holding,
                                   const jensen_options *options, jensen_result **result)
{
    jensen_load_options load = {.holding_file = holding ? scratch_write("holding", holding) : NULL};
    jensen_simulate_options settings = jensen_default_simulate_options();
    settings.steps = 1000;
    jensen_chain *chain;
    assert_ok(jensen_load(scratch_write("m.csv", model), &load, &chain, &error));
    jensen_status status = jensen_simulate(chain, options, &settings, result, &error);
    jensen_chain_free(chain);
    return status;
}

TEST(reducible_and_semi_markov_chains)
{
    jensen_result *result;
    assert_fails(simulate_text("a,b,1\na,c,1\n", NULL, NULL, &result), JENSEN_METHOD_FAILED,
                 "2 closed classes");
    assert_ok(simulate_text("a,b,1\n", NULL, NULL, &result));
    assert_true(result->rows[1].value == 1 && result->rows[1].guarantee == JENSEN_PROVEN);
    jensen_result_free(result);
    assert_ok(simulate_text("a,b,1\nb,c,1\nc,b,1\n", "a,9\nb,1\nc,3\n", NULL, &result));
    assert_true(result->rows[0].upper == 0 && result->rows[0].guarantee == JENSEN_PROVEN);
    assert_between(0.75, result->rows[2].lower, result->rows[2].upper);
    assert_near(result->rows[2].upper, 0.75, 1e-11);
    jensen_result_free(result);
}

TEST(number_types_follow_the_same_path)
{
    static const char model[] = "a,b,0.3\nb,a,0.7\nb,c,0.1\nc,a,7\n";
    jensen_options options = jensen_default_options();
    for (size_t m = 0; (options.method = jensen_simulate_method(m)); m++) {
        jensen_result *of[3];
        for (options.numbers = 0; options.numbers < 3; options.numbers++)
            assert_ok(simulate_text(model, NULL, &options, &of[options.numbers]));
        const jensen_row *tracked = of[JENSEN_NUMBERS_TRACKED]->rows;
        assert_true(of[JENSEN_NUMBERS_PLAIN]->rows->value == tracked->value);
        assert_between(tracked->roundoff, 1e-18, 1e-6);
        assert_near(of[JENSEN_NUMBERS_QUAD]->rows->value, tracked->value, tracked->roundoff);
        /* One addition for each transition, to form the exit rates. */
        assert_int_equal(of[JENSEN_NUMBERS_TRACKED]->runs->meter.counts[JENSEN_PHASE_INIT].add, 4);
        for (size_t k = 0; k < 3; k++)
            jensen_result_free(of[k]);
    }
}

static jensen_status simulate_path(const char *head, const char *repeated, jensen_result **result)
{
    char text[4096], *end = stpcpy(text, head);
    for (int k = 0; k < 20; k++)
        end = stpcpy(end, repeated);
    scratch_write("holding", "state,holding\nup,8\ndown,1\nworn,3\nspare,1\n");
    return jensen_simulate_path(scratch_write("path", text), "holding", NULL, NULL, result, &error);
}

TEST(a_recorded_path_gives_the_shares_worked_out_by_hand)
{
    const char *const forms[][2] = {{"", "up down up worn "},
                                    {"Log of May\n", "up\ndown\nup\nworn\n"},
                                    {"day;State\n", "1;up\n2;down\n3;up\n4;worn\n"}};
    jensen_result *result;
    for (size_t k = 0; k < 3; k++) {
        assert_ok(simulate_path(forms[k][0], forms[k][1], &result));
        /* The 39 cycles of "up" are 20 of length 9 and 19 of length 11. */
        assert_near(result->rows[0].value, 8.0 * 39 / (20 * 9 + 19 * 11), 1e-15);
        assert_int_equal(result->rows[0].cycles, 39);
        assert_near(result->rows[2].value, 3.0 / 20, 1e-15);
        assert_string_equal(result->rows[3].kind, "unvisited");
        jensen_result_free(result);
    }
    assert_fails(simulate_path("step,state\n", "1,Up\n", &result), JENSEN_BAD_MODEL,
                 "path:2: state \"Up\" has no holding time");
    jensen_result_free(result);
    assert_fails(simulate_path("up down up\n", "", &result), JENSEN_METHOD_FAILED, "longer path");
    jensen_result_free(result);
}

TEST(a_holding_time_that_has_lost_digits_is_refused)
{
    jensen_result *result;
    scratch_write("holding", "a,1e-320\nb,1\n");
    assert_fails(jensen_simulate_path(scratch_write("path", "a b a b"), "holding", NULL, NULL,
                                      &result, &error),
                 JENSEN_BAD_MODEL, "too small");
}

/* The last cycle is 80 times as long as the others, and has not ended. */
TEST(an_unfinished_excursion_widens_the_interval_and_gets_a_note)
{
    char text[1024], *end = text;
    for (int k = 0; k < 100; k++)
        end = stpcpy(end, k % 2 ? "a b " : "a c ");
    stpcpy(end, "a away");
    scratch_write("holding", "a,1\nb,1\nc,2\naway,200\n");
    jensen_options options = jensen_default_options();
    for (size_t m = 0; (options.method = jensen_simulate_method(m)); m++) {
        jensen_result *result;
        assert_ok(jensen_simulate_path(scratch_write("path", text), "holding", &options, NULL,
                                       &result, &error));
        assert_near(result->rows[0].value, 0.4, 0.01);
        assert_between(101.0 / 451, result->rows[0].lower, result->rows[0].upper);
        assert_non_null(strstr(jensen_result_note(result, 0), "too short for \"a\""));
        jensen_result_free(result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_match_the_tables),
        cmocka_unit_test(intervals_cover_states_and_measures),
        cmocka_unit_test(intervals_cover_when_failures_are_rare),
        cmocka_unit_test(intervals_cover_when_a_few_excursions_carry_the_estimate),
        cmocka_unit_test(reward_times_holding_time_may_leave_the_range_of_doubles),
        cmocka_unit_test(a_share_that_underflows_is_not_called_zero),
        cmocka_unit_test(what_was_never_seen_is_not_called_zero),
        cmocka_unit_test(reducible_and_semi_markov_chains),
        cmocka_unit_test(number_types_follow_the_same_path),
        cmocka_unit_test(a_recorded_path_gives_the_shares_worked_out_by_hand),
        cmocka_unit_test(an_unfinished_excursion_widens_the_interval_and_gets_a_note),
        cmocka_unit_test(a_holding_time_that_has_lost_digits_is_refused),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
