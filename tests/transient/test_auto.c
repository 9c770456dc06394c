/* The default solver: tiny probabilities, long horizons, and large chains on every kernel. */
#include "tests/support/solve.h"

static jensen_error error;

/* The probabilities come from 80-bit uniformization outside this project. */
TEST(tiny_probabilities_have_six_digits)
{
    static const struct {
        const char *settings;
        double time, down;
    } cases[] = {{"K=20", 0.1, 1.38436960016229e-40},
                 {"K=20", 0.5, 7.29740382540692e-36},
                 {"K=20", 1, 3.40592168089141e-35},
                 {"K=50", 0.6, 1.65754656481335e-46}};
    static const char *const methods[] = {"auto", "su", "au", "lu", "backward", "squaring"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        jensen_chain *chain = must_load("emr", cases[i].settings);
        for (size_t m = 0; m < (i == 1 ? sizeof methods / sizeof *methods : 1); m++) {
            jensen_options options = {.method = methods[m], .eps = 1e-8, .rel = 1e-6, ONLY("down")};
            jensen_result *result = must_solve(chain, JENSEN_INSTANT, cases[i].time, options);
            const jensen_row *row = result->rows;
            assert_between(cases[i].down, row->lower, row->upper);
            assert_near(row->upper, row->lower, 1e-6 * cases[i].down);
            jensen_result_free(result);
        }
        jensen_chain_free(chain);
    }
}

TEST(rel_proves_zero_or_says_why_it_cannot_narrow)
{
    jensen_chain *chain = must_load("emr", "K=4,start=9");
    jensen_options options = {.eps = 1e-8, .rel = 1e-6};
    jensen_result *result = must_solve(chain, JENSEN_INSTANT, 0, options);
    assert_string_equal(result->rows[1].measure, "down");
    assert_true(result->rows[1].lower == 0 && result->rows[1].upper == 0);
    jensen_result_free(result);
    options.rel = 1e-17;
    assert_fails(
        jensen_transient(chain, JENSEN_INSTANT, &(double){1}, 1, &options, &result, &error),
        JENSEN_METHOD_FAILED, "round-off");
    assert_between(pow(-expm1(-1), 4), result->rows[1].lower, result->rows[1].upper);
    jensen_result_free(result);
    jensen_chain_free(chain);
}

/* Too large for squaring, and 1e14 steps long. The long-run queue is the closed form for M/M/1/K.
 */
TEST(a_long_horizon_stops_early)
{
    enum { STATES = 5000 };
    static jensen_transition moves[2 * STATES];
    static double length[STATES];
    size_t count = 0;
    for (uint32_t i = 0; i + 1 < STATES; i++) {
        moves[count++] = (jensen_transition){i, i + 1, 1};
        moves[count++] = (jensen_transition){i + 1, i, 9};
        length[i + 1] = i + 1;
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, count, &chain, &error));
    assert_ok(jensen_chain_add_reward(chain, "length", length, &error));
    for (jensen_kind kind = JENSEN_INSTANT; kind <= JENSEN_AVERAGE; kind += JENSEN_AVERAGE) {
        jensen_result *result =
            must_solve(chain, kind, 1e13, (jensen_options){.method = "backward", .eps = 1e-10});
        assert_in_range(result->rows->steps, STATES, 2 * STATES);
        assert_between(0.125, result->rows->lower, result->rows->upper + 1e-13);
        assert_near(result->rows->upper, result->rows->lower, 1e-6);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

TEST(a_small_stiff_chain_is_squared)
{
    /* Fast flips between 0 and 1, and a leak from both: P(leaked) = 1 - exp(-1e-9 t). */
    static const jensen_transition moves[] = {{0, 1, 1e9}, {1, 0, 3e9}, {0, 2, 1e-9}, {1, 2, 1e-9}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 3, moves, 4, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "leaked", (bool[]){false, false, true}, &error));
    jensen_result *result = must_solve(chain, JENSEN_INSTANT, 1e9, (jensen_options){.eps = 1e-8});
    assert_string_equal(result->rows->method, "squaring");
    assert_in_range(result->rows->steps, 50, 200);
    assert_between(-expm1(-1), result->rows->lower, result->rows->upper);
    assert_near(result->rows->upper, result->rows->lower, 1e-8);
    jensen_result_free(result);

    static const char *const stepping[] = {"su", "lu"};
    for (size_t m = 0; m < 2; m++) {
        jensen_options options = {.method = stepping[m], .eps = 1e-8};
        assert_fails(
            jensen_transient(chain, JENSEN_INSTANT, &(double){1e9}, 1, &options, &result, &error),
            JENSEN_METHOD_FAILED, "try the method auto");
        assert_int_equal(result->row_count, 0);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

/* Tracked numbers have no quad squaring to turn to, and these rates defeat krylov. chebyshev would
 * take 1e12 products. The first jump is at once, so P(done) = 1 - exp(-slow t) to 1e-15. */
TEST(a_series_too_long_for_its_roundoff_is_given_up)
{
    static const jensen_transition moves[] = {{0, 1, 1e290}, {1, 2, 1e274}};
    jensen_chain *chain;
    jensen_result *result;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 3, moves, 2, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "done", (bool[]){false, false, true}, &error));
    jensen_options options = {.eps = 1e-8, .numbers = JENSEN_NUMBERS_TRACKED};
    assert_fails(
        jensen_transient(chain, JENSEN_INSTANT, &(double){1e-274}, 1, &options, &result, &error),
        JENSEN_METHOD_FAILED, "steps away");
    assert_true(jensen_meter_total(&result->runs->meter) < 1000000000);
    assert_between(-expm1(-1), result->rows->lower, result->rows->upper);
    jensen_result_free(result);
    jensen_chain_free(chain);
}

/* Large enough for threads to share the steps, with states dropped all along. With repair from
 * the first failure the components are independent, and each is down with probability
 * (1 - exp(-3t)) / 3. */
TEST(kernels_and_threads_do_not_change_a_result)
{
    jensen_chain *chain = must_load("emr", "K=300,start=1,mu=2,nu=2");
    static const char *const methods[] = {"au", "su"};
    for (size_t m = 0; m < 2; m++) {
        jensen_options options = {
            .method = methods[m], .eps = 1e-40, ONLY("failed"), .vector = true};
        options.kernel = JENSEN_KERNEL_REFERENCE;
        double time = m == 0 ? 0.9 : 0.1;
        jensen_result *first = must_solve(chain, JENSEN_INSTANT, time, options);
        assert_between(-100 * expm1(-3 * time), first->rows->lower, first->rows->upper);
        assert_true(m == 1 || jensen_run_statistic(first->runs, "active_states") > 8000);
        for (int choice = 0; choice < 6; choice++) {
            options.kernel = (jensen_kernel)(JENSEN_KERNEL_PORTABLE + choice / 2);
            options.threads = 1 + 2 * (choice % 2);
            if (!jensen_kernel_available(options.kernel))
                continue;
            jensen_result *other = must_solve(chain, JENSEN_INSTANT, time, options);
            assert_true(other->rows->lower == first->rows->lower);
            assert_true(other->rows->upper == first->rows->upper);
            assert_int_equal(memcmp(other->runs->vector, first->runs->vector,
                                    jensen_chain_states(chain) * sizeof(double)),
                             0);
            jensen_result_free(other);
        }
        jensen_result_free(first);
    }
    jensen_chain_free(chain);
}

TEST(a_probability_at_the_papers_size_is_proven_to_1e_9)
{
    jensen_chain *chain = must_load("emr", LARGE_EMR);
    static const char *const methods[] = {"auto", "su", "lu"};
    for (size_t m = 0; m < (getenv("JENSEN_FULL") ? 3 : 1); m++) {
        jensen_result *result = must_solve(chain, JENSEN_INSTANT, 2,
                                           (jensen_options){.method = methods[m], .eps = 1e-10});
        for (size_t label = 0; label < 3; label++)
            assert_near(result->rows[label].upper, result->rows[label].lower, 1e-9);
        assert_between(63.1879810370358, result->rows[3].lower, result->rows[3].upper);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

/* Most states leak into one, whose sum of 20,000 terms must not swamp the bound. */
TEST(a_state_with_many_sources_leaves_the_interval_narrow)
{
    enum { STATES = 20000 };
    static jensen_transition moves[3 * STATES];
    static bool failed[STATES + 1] = {[STATES] = true};
    size_t count = 0;
    for (uint32_t i = 0; i < STATES; i++) {
        moves[count++] = (jensen_transition){i, (i + 1) % STATES, 1};
        moves[count++] = (jensen_transition){i, STATES, 1e-3};
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES + 1, moves, count, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "failed", failed, &error));
    static const char *const methods[] = {"su", "au"};
    for (size_t m = 0; m < 2; m++) {
        jensen_result *result = must_solve(chain, JENSEN_INSTANT, 1000,
                                           (jensen_options){.method = methods[m], .eps = 1e-14});
        assert_between(-expm1(-1), result->rows->lower, result->rows->upper);
        assert_near(result->rows->upper, result->rows->lower, 5e-11);
        jensen_result_free(result);
    }
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_probabilities_have_six_digits),
        cmocka_unit_test(rel_proves_zero_or_says_why_it_cannot_narrow),
        cmocka_unit_test(a_long_horizon_stops_early),
        cmocka_unit_test(a_small_stiff_chain_is_squared),
        cmocka_unit_test(a_series_too_long_for_its_roundoff_is_given_up),
        cmocka_unit_test(kernels_and_threads_do_not_change_a_result),
        cmocka_unit_test(a_probability_at_the_papers_size_is_proven_to_1e_9),
        cmocka_unit_test(a_state_with_many_sources_leaves_the_interval_narrow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
