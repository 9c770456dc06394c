/* The Chebyshev method as a whole: what it carries between windows, its cost, and how it gives up.
 */
#include "tests/support/job.h"
#include "transient/chebyshev/carried.h"

#include <jensen_round.h>

#define U JENSEN_U

static jensen_error error;
static const double second_state[] = {0, 1, 0};

/* C7 of docs/chebyshev.md, in units of round-off. */
TEST(errors_add_up_over_the_windows)
{
    carried_errors earlier = {{100 * U, 200 * U}, 40 * U, {1, 1}};
    series_error part = {10 * U, 20 * U, {2, 5}, {30 * U, 80 * U}};
    carried_errors after = carried_after(&earlier, &part, 0.75, 0.25, U);
    pass_error instant = carried_in_mean(&after, &(error_norm){0}, AT_END, 1, 7, U);
    assert_between(instant.rounding / U, 140 + 8 * 2, 157);
    assert_between(instant.truncation / U, 220, 221);
    pass_error average =
        carried_in_mean(&after, &(error_norm){.averaged_over = 3}, AVERAGED, 1, 7, U);
    assert_between(average.rounding / U, 3 * 140 + 30 + 20 + (4 + 8) * 2, 495);
    assert_between(average.truncation / U, 3 * 220, 661);
}

static void open_job(single_job *s, const jensen_transition *moves, size_t count, double time)
{
    single_job_open(s, must_build(JENSEN_CONTINUOUS, 3, moves, count), second_state, JENSEN_INSTANT,
                    time);
    s->options.method = "chebyshev";
}

static void close_job(single_job *s)
{
    jensen_chain_free((jensen_chain *)s->job.chain);
    free(s->run.vector);
}

static void expect_holds(const single_job *s, double exact)
{
    assert_int_equal(s->answer.guarantee, JENSEN_PROVEN);
    assert_between(exact, s->answer.lower, s->answer.upper);
    if (s->run.vector)
        assert_between(fabs(s->run.vector[1] - exact), 0, s->run.vector_error);
}

TEST(truncation_and_the_error_of_the_rates_reach_the_interval)
{
    static const jensen_transition moves[] = {{0, 1, 1}};
    single_job s;
    open_job(&s, moves, 1, 3);
    s.options.vector = true;
    s.options.eps = 0.1;
    assert_ok(transient_solve(&s.job, &error));
    assert_between(fabs(s.answer.value + expm1(-3)), 1e-6, 0.1);
    expect_holds(&s, -expm1(-3));

    s.options.eps = 1e-14;
    ((jensen_chain *)s.job.chain)->rate_error = 1e-7;
    assert_ok(transient_solve(&s.job, &error));
    expect_holds(&s, -expm1(-3 * (1 + 1e-7)));
    close_job(&s);
}

TEST(the_unit_of_time_does_not_matter)
{
    for (int power = -840; power <= 990; power += 30) {
        const jensen_transition moves[] = {{0, 1, ldexp(1, power)}};
        single_job s;
        open_job(&s, moves, 1, ldexp(0x1p-9, -power));
        assert_ok(transient_solve(&s.job, &error));
        expect_holds(&s, -expm1(-0x1p-9));
        assert_between(enclosure_width(&s.answer), 0, 1e-9);
        close_job(&s);
    }
}

/* The third state is never visited, and only sets the largest rate. */
TEST(a_hundred_times_the_time_takes_about_ten_times_the_products)
{
    double products[2];
    for (int k = 0; k < 2; k++) {
        double time = k ? 1e10 : 1e8;
        const jensen_transition moves[] = {{0, 1, 1 / time}, {2, 0, 1}};
        single_job s;
        open_job(&s, moves, COUNT_OF(moves), time);
        assert_ok(transient_solve(&s.job, &error));
        expect_holds(&s, -expm1(-1));
        assert_between(enclosure_width(&s.answer), 0, 1e-7);
        products[k] = (double)s.answer.steps;
        assert_between(cost_of_chebyshev(&s.job), 100 * products[k], 1000 * products[k]);
        close_job(&s);
    }
    assert_between(products[1] / products[0], 7, 14);
}

/* A fast cycle that leaks never settles, and its eigenvalues need the whole disc. */
TEST(it_gives_way_early_where_uniformization_is_no_dearer)
{
    static const jensen_transition moves[] = {
        {0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 0, 1}, {0, 4, 1e-7}};
    static const double leaked[] = {0, 0, 0, 0, 1};
    single_job s;
    single_job_open(&s, must_build(JENSEN_CONTINUOUS, 5, moves, COUNT_OF(moves)), leaked,
                    JENSEN_INSTANT, 1e7);
    double work = 0, remaining, limit = 2e7;
    s.job.work = &work;
    assert_between(cost_of_chebyshev(&s.job), 0, limit);
    assert_ok(attempt_chebyshev(&s.job, limit, &remaining, &error));
    assert_between(remaining, limit, INFINITY);
    assert_between(work, 0, limit / 8);
    expect_holds(&s, -expm1(-0.25));
    close_job(&s);
}

TEST(an_attempt_that_ends_too_wide_fails)
{
    static const jensen_transition moves[] = {{0, 1, 1}, {1, 0, 1}};
    single_job s;
    open_job(&s, moves, COUNT_OF(moves), 100);
    s.options.rel = 1e-15;
    double remaining;
    assert_fails(attempt_chebyshev(&s.job, INFINITY, &remaining, &error), JENSEN_METHOD_FAILED,
                 "residual");
    expect_holds(&s, 0.5);
    close_job(&s);
}

TEST(tracked_numbers_give_the_same_value_and_count_each_phase)
{
    static const jensen_transition moves[] = {{0, 1, 1e-3}, {1, 0, 1e-3}, {2, 0, 10}};
    single_job s;
    open_job(&s, moves, COUNT_OF(moves), 100);
    assert_ok(transient_solve(&s.job, &error));
    double plain = s.answer.value;
    s.options.numbers = JENSEN_NUMBERS_TRACKED;
    assert_ok(transient_solve(&s.job, &error));
    assert_true(s.answer.value == plain);
    assert_between(s.answer.roundoff, 0, 1e-11);
    expect_holds(&s, -expm1(-0.2) / 2);
    /* A step has a product for each entry and three for each state, and adds one term to the sum.
     */
    const jensen_meter *meter = &s.run.meter;
    assert_int_equal(meter->counts[JENSEN_PHASE_MVM].mul, s.answer.steps * (3 + 3 * 3));
    assert_int_equal(meter->counts[JENSEN_PHASE_SOL].mul, s.answer.steps * 3);
    assert_true(meter->counts[JENSEN_PHASE_JPR].mul > 0);
    close_job(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_add_up_over_the_windows),
        cmocka_unit_test(truncation_and_the_error_of_the_rates_reach_the_interval),
        cmocka_unit_test(the_unit_of_time_does_not_matter),
        cmocka_unit_test(a_hundred_times_the_time_takes_about_ten_times_the_products),
        cmocka_unit_test(it_gives_way_early_where_uniformization_is_no_dearer),
        cmocka_unit_test(an_attempt_that_ends_too_wide_fails),
        cmocka_unit_test(tracked_numbers_give_the_same_value_and_count_each_phase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
