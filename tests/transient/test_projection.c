/* A run on a subset of the states holds the whole chain's answer. */
#include "tests/support/job.h"
#include "transient/chebyshev/whole.h"
#include "transient/projection.h"

static jensen_error error;
static size_t calls;
static double seen_rate_error, seen_initial_error, seen_sink_rate;

static jensen_status watched(const transient_job *job, double cost_limit, double *remaining,
                             jensen_error *failure)
{
    calls++;
    seen_rate_error = job->chain->rate_error;
    seen_initial_error = job->chain->initial_error;
    seen_sink_rate = chain_rate(job->chain, 0, job->chain->states - 1);
    return attempt_chebyshev_whole_plain(job, cost_limit, remaining, failure);
}

/* State 0 leaves for state 1 at rate 1, and for states 2 and 3 at rates that 1 absorbs. */
static void open_fork(single_job *s, const double *values)
{
    static const jensen_transition moves[] = {
        {0, 1, 1}, {0, 2, NEARLY_HALF_A_UNIT}, {0, 3, NEARLY_HALF_A_UNIT}};
    single_job_open(s, must_build(JENSEN_CONTINUOUS, 4, moves, COUNT_OF(moves)), values,
                    JENSEN_INSTANT, 1);
}

static double solve_on_first(single_job *s)
{
    static const bool kept[4] = {true};
    double remaining, excess;
    assert_ok(attempt_on_subset(watched, &s->job, kept, INFINITY, &remaining, &excess, &error));
    jensen_chain_free((jensen_chain *)s->job.chain);
    assert_int_equal(s->answer.guarantee, JENSEN_PROVEN);
    return excess;
}

TEST(the_sink_may_hold_the_least_value_or_the_greatest)
{
    static const double values[][4] = {{1, 5, -3, 0}, {1, -3, 5, 0}};
    for (size_t k = 0; k < COUNT_OF(values); k++) {
        single_job s;
        open_fork(&s, values[k]);
        s.options.vector = true;
        assert_between(solve_on_first(&s), 1e6, INFINITY);
        assert_near(s.answer.lower, exp(-1) - 3 * -expm1(-1), 1e-7);
        assert_near(s.answer.upper, exp(-1) + 5 * -expm1(-1), 1e-7);
        assert_near(s.run.vector[0], exp(-1), 1e-8);
        assert_true(s.run.vector[1] == 0);
        assert_between(s.run.vector_error, -expm1(-1), -expm1(-1) + 1e-7);
        free(s.run.vector);
    }
}

TEST(the_errors_of_the_question_carry_over)
{
    static const double values[4] = {2, 2, 2, 2};
    single_job s;
    open_fork(&s, values);
    solve_on_first(&s);
    assert_between(seen_rate_error, 1 - seen_sink_rate + 2 * NEARLY_HALF_A_UNIT, 1e-15);

    open_fork(&s, values);
    ((jensen_chain *)s.job.chain)->rate_error = 1e-9;
    ((jensen_chain *)s.job.chain)->initial_error = 1e-10;
    s.f.absolute_error = 0.25;
    solve_on_first(&s);
    assert_between(seen_rate_error, 1e-9, 2e-9);
    assert_between(seen_initial_error, 1e-10, 2e-10);
    assert_between(s.answer.upper, 2.25, 2.26);
}

/* A fast switch runs beside a Poisson process. The guess at the visits sees only the first few of
 * its events, since each is so unlikely in one sweep. */
TEST(a_subset_that_loses_too_much_grows)
{
    enum { STATES = 4096 };
    static jensen_transition moves[2 * STATES];
    static double events[STATES];
    size_t count = 0;
    for (uint32_t i = 0; i < STATES; i++) {
        events[i] = floor(i / 2.0);
        moves[count++] = (jensen_transition){i, i ^ 1, 1};
        if (i + 2 < STATES)
            moves[count++] = (jensen_transition){i, i + 2, 0x1p-12};
    }
    single_job s;
    single_job_open(&s, must_build(JENSEN_CONTINUOUS, STATES, moves, count), events, JENSEN_INSTANT,
                    0x1p13);
    double remaining;
    calls = 0;
    assert_ok(attempt_projected(watched, &s.job, INFINITY, &remaining, &error));
    assert_between((double)calls, 2, 6);
    assert_between(jensen_run_statistic(&s.run, "kept_states"), 20, 200);
    assert_between(2, s.answer.lower, s.answer.upper);
    assert_between(enclosure_width(&s.answer), 0, s.options.eps * s.f.max);
    jensen_chain_free((jensen_chain *)s.job.chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sink_may_hold_the_least_value_or_the_greatest),
        cmocka_unit_test(the_errors_of_the_question_carry_over),
        cmocka_unit_test(a_subset_that_loses_too_much_grows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
