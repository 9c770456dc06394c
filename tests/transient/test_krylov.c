/* Whole runs of the Krylov method, against MPFR and closed forms. */
#include "tests/support/job.h"
#include "transient/krylov/propagator.h"

enum { COMPONENTS = 11, CUBE = 1 << COMPONENTS, MOST_MOVES = COMPONENTS * CUBE };

static jensen_error error;
static jensen_transition moves[MOST_MOVES];
static double values[CUBE];

static void open_job(single_job *s, const jensen_chain *chain, jensen_kind kind, double time)
{
    single_job_open(s, chain, values, kind, time);
    s->options.method = "krylov";
}

static void aim_at(size_t state)
{
    memset(values, 0, sizeof values);
    values[state] = 1;
}

static double statistic(const single_job *s, const char *name)
{
    return jensen_run_statistic(&s->run, name);
}

/* Solves the stored chain, and holds the answer to the one with the rates that `moves` has now. */
static void solve_and_check(single_job *s, size_t count)
{
    const jensen_chain *chain = s->job.chain;
    MPFR_DECL_INIT(exact, EXACT_BITS);
    exact_problem problem = {chain->clock, chain->states, count, moves, chain->initial, NULL};
    exact_mean(&problem, s->job.kind, s->time, values, exact);
    assert_true(has_answers(transient_solve(&s->job, &error)));
    expect_proven(&s->answer, exact);
}

/* Failures at this rate, and repairs at rate 1. A discrete chain stays where it is otherwise. */
static size_t make_line(size_t states, double failure, jensen_clock clock)
{
    size_t count = 0;
    double repair = clock == JENSEN_DISCRETE ? 0.25 : 1;
    for (uint32_t i = 0; i < states; i++) {
        double up = i + 1 < states ? failure : 0, down = i > 0 ? repair : 0;
        if (up > 0)
            moves[count++] = (jensen_transition){i, i + 1, up};
        if (down > 0)
            moves[count++] = (jensen_transition){i, i - 1, down};
        if (clock == JENSEN_DISCRETE)
            moves[count++] = (jensen_transition){i, i, 1 - up - down};
    }
    aim_at(states - 1);
    return count;
}

TEST(rare_answers_have_their_digits_on_both_clocks)
{
    const double times[] = {7, 300, 1e5, 1e12};
    for (size_t round = 0; round < 4 * COUNT_OF(times); round++) {
        jensen_clock clock = round % 2 ? JENSEN_DISCRETE : JENSEN_CONTINUOUS;
        size_t count = make_line(6, 1e-15, clock);
        jensen_chain *chain = must_build(clock, 6, moves, count);
        single_job s;
        open_job(&s, chain, round / 2 % 2 ? JENSEN_CUMULATIVE : JENSEN_INSTANT, times[round / 4]);
        s.options.rel = 1e-7;
        solve_and_check(&s, count);
        assert_true(enclosure_is_within(&s.answer, 1e-7) && s.answer.upper < 1e-50);
        jensen_chain_free(chain);
    }
}

TEST(a_loose_tolerance_leaves_errors_that_are_covered)
{
    size_t count = make_line(40, 1.5, JENSEN_CONTINUOUS);
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 40, moves, count);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 50);
    s.options.eps = 1e-2;
    s.options.vector = true;
    solve_and_check(&s, count);
    exact_vector end, spent;
    exact_vector_init(&end, 40);
    exact_vector_init(&spent, 40);
    exact_transient(&(exact_problem){JENSEN_CONTINUOUS, 40, count, moves, chain->initial, NULL}, 50,
                    &end, &spent);
    double distance = 0;
    for (size_t i = 0; i < 40; i++)
        distance += fabs(mpfr_get_d(end.at[i], MPFR_RNDN) - s.run.vector[i]);
    assert_between(distance, 1e-10, s.run.vector_error);
    assert_between(s.run.vector_error, 0, 1e-2);
    exact_vector_clear(&end, 40);
    exact_vector_clear(&spent, 40);
    free(s.run.vector);
    jensen_chain_free(chain);
}

/* The exact failure rates are at the top of their error. The longest run has a flow of 1e9, which
 * would make the whole range of it. */
TEST(rounded_rates_are_charged_by_their_flow_or_by_paths)
{
    const struct {
        jensen_clock clock;
        double time, widest;
    } cases[] = {
        {JENSEN_CONTINUOUS, 3, 1e-7}, {JENSEN_CONTINUOUS, 1e10, 1e-2}, {JENSEN_DISCRETE, 20, 1e-7}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        size_t count = make_line(3, 0.125, cases[k].clock);
        jensen_chain *chain = must_build(cases[k].clock, 3, moves, count);
        chain->rate_error = 0x1p-30;
        for (size_t i = 0; i < count; i++)
            moves[i].rate *= moves[i].to > moves[i].from ? 1 + 0x1p-30 : 1;
        single_job s;
        open_job(&s, chain, JENSEN_INSTANT, cases[k].time);
        s.options.eps = 1e-13;
        solve_and_check(&s, count);
        assert_between(enclosure_width(&s.answer), 0, cases[k].widest);
        jensen_chain_free(chain);
    }
}

/* The chance of staying has a million times the relative error of that of leaving. */
TEST(a_small_chance_of_staying_magnifies_that_error)
{
    moves[0] = (jensen_transition){0, 1, 1 - 0x1p-20};
    moves[1] = (jensen_transition){0, 0, 0x1p-20};
    aim_at(0);
    jensen_chain *chain = must_build(JENSEN_DISCRETE, 2, moves, 2);
    chain->rate_error = 0x1p-30;
    moves[0].rate -= 0x1p-31;
    moves[1].rate += 0x1p-31;
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 1);
    solve_and_check(&s, 2);
    jensen_chain_free(chain);
}

/* The chance of leaving is below half a unit of the mass that stays, so that mass never changes. */
TEST(single_steps_round)
{
    moves[0] = (jensen_transition){0, 1, 0x1p-55};
    moves[1] = (jensen_transition){0, 0, 1};
    aim_at(0);
    jensen_chain *chain = must_build(JENSEN_DISCRETE, 2, moves, 2);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 256);
    solve_and_check(&s, 2);
    jensen_chain_free(chain);
}

TEST(a_time_too_short_for_a_piece_is_covered)
{
    moves[0] = (jensen_transition){0, 1, 1e280};
    aim_at(1);
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, moves, 1);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 1e-290);
    solve_and_check(&s, 1);
    assert_between(s.answer.upper, 0, 1e-9);
    jensen_chain_free(chain);
}

/* A chain that stays in state 0 is given an error, and told of it, between two windows. */
TEST(errors_outlive_their_window)
{
    moves[0] = (jensen_transition){1, 2, 1};
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 3, moves, 1);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 1);
    for (int averages = 0; averages < 2; averages++) {
        jensen_meter meter = {0};
        resolvent inverse;
        propagator p;
        double room[3], x[3], remaining = 0;
        propagation plan = {&s.job,
                            {.states = 3, .room = room},
                            .horizon = 2,
                            .budget = 1e-8,
                            .averages = averages};
        assert_ok(resolvent_open_plain(&inverse, chain, &s.options, &meter, &error));
        assert_ok(propagator_open_plain(&p, &inverse, &plan, &error));
        p.now = 1;
        (averages ? p.average : p.y)[0] = 1.25;
        *(averages ? &p.average_error : &p.error.own) = 0.25;
        split_error bound;
        assert_ok(propagator_read_plain(&p, 2, x, &bound, &remaining, &error));
        assert_between(x[0] - 1, 0.1, bound.own);
        propagator_release_plain(&p);
        resolvent_release_plain(&inverse);
    }
    jensen_chain_free(chain);
}

/* A component's failure rate over its repair rate; or 0, for failures that are all rare. */
static double wear;

static double repair_of(size_t component)
{
    return ldexp(1, 2 * (int)component - 6);
}

static double failure_of(size_t component)
{
    return wear > 0 ? wear * repair_of(component) : 1e-6 * (double)(component + 1);
}

/* Independent components, whose factors would be dense. */
static jensen_chain *make_cube(double share)
{
    wear = share;
    for (uint32_t k = 0; k < MOST_MOVES; k++) {
        uint32_t state = k / COMPONENTS, c = k % COMPONENTS;
        moves[k] = (jensen_transition){state, state ^ 1U << c,
                                       state >> c & 1 ? repair_of(c) : failure_of(c)};
    }
    aim_at(CUBE - 1);
    return must_build(JENSEN_CONTINUOUS, CUBE, moves, MOST_MOVES);
}

static void expect_all_down(const enclosure *answer, double time)
{
    MPFR_DECL_INIT(exact, EXACT_BITS);
    MPFR_DECL_INIT(down, EXACT_BITS);
    MPFR_DECL_INIT(rate, EXACT_BITS);
    mpfr_set_d(exact, 1, MPFR_RNDN);
    for (size_t c = 0; c < COMPONENTS; c++) {
        mpfr_set_d(rate, failure_of(c), MPFR_RNDN);
        mpfr_add_d(rate, rate, repair_of(c), MPFR_RNDN);
        mpfr_mul_d(down, rate, -time, MPFR_RNDN);
        mpfr_expm1(down, down, MPFR_RNDN);
        mpfr_mul_d(down, down, -failure_of(c), MPFR_RNDN);
        mpfr_div(down, down, rate, MPFR_RNDN);
        mpfr_mul(exact, exact, down, MPFR_RNDN);
    }
    expect_proven(answer, exact);
}

TEST(gmres_finds_a_rare_state_at_times_far_apart)
{
    jensen_chain *chain = make_cube(0);
    const double times[] = {1e8, 0, 1e-3, 10, 10, 3e7};
    enclosure answers[COUNT_OF(times)];
    jensen_run runs[COUNT_OF(times)] = {0};
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 0);
    s.options.rel = 1e-6;
    s.job.times = times, s.job.time_count = COUNT_OF(times), s.job.answers = answers,
    s.job.runs = runs;
    assert_ok(transient_solve(&s.job, &error));
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        expect_all_down(&answers[i], times[i]);
        assert_true(enclosure_is_within(&answers[i], 1e-6));
    }
    assert_true(jensen_run_statistic(runs, "iterations") > 0);
    jensen_chain_free(chain);
}

/* Each component changes four times as often as the last. With incomplete factors alone, the late
 * solves would take hundreds of iterations. */
TEST(coarser_levels_keep_the_iterations_few_on_many_time_scales)
{
    jensen_chain *chain = make_cube(0.5);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 100);
    assert_ok(transient_solve(&s.job, &error));
    expect_all_down(&s.answer, s.time);
    assert_between(enclosure_width(&s.answer), 0, s.options.eps);
    assert_true(statistic(&s, "factor_entries") == 0);
    assert_between(statistic(&s, "iterations") / (double)s.answer.steps, 1, 20);
    jensen_chain_free(chain);
}

/* Numbered so that the incomplete factors are of little use. */
static jensen_chain *make_ring(uint32_t states, double back)
{
    for (uint32_t i = 0; i < states; i++) {
        moves[2 * i] = (jensen_transition){i, (i + 37) % states, 1};
        moves[2 * i + 1] = (jensen_transition){(i + 37) % states, i, back};
    }
    aim_at(0);
    return must_build(JENSEN_CONTINUOUS, states, moves, 2 * (size_t)states);
}

TEST(elimination_takes_over_and_a_longer_time_costs_little_more)
{
    jensen_chain *chain = make_ring(128, 0.5);
    single_job near, far;
    open_job(&near, chain, JENSEN_INSTANT, 1e5);
    open_job(&far, chain, JENSEN_INSTANT, 1e15);
    assert_ok(transient_solve(&near.job, &error));
    assert_ok(transient_solve(&far.job, &error));
    assert_between(1.0 / 128, far.answer.lower, far.answer.upper);
    assert_between(enclosure_width(&far.answer), 0, far.options.eps);
    assert_true(statistic(&far, "iterations") > 0 && statistic(&far, "factor_entries") > 0);
    assert_true(far.answer.steps < near.answer.steps + 20);
    jensen_chain_free(chain);
}

TEST(tracked_numbers_give_the_same_bits_and_count_each_phase)
{
    size_t count = make_line(8, 1e-3, JENSEN_CONTINUOUS);
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 8, moves, count);
    single_job s[3];
    for (int numbers = 0; numbers < 3; numbers++) {
        open_job(&s[numbers], chain, JENSEN_AVERAGE, 1e3);
        s[numbers].options.numbers = (jensen_numbers)numbers;
        s[numbers].options.rel = numbers == JENSEN_NUMBERS_QUAD ? 1e-14 : 1e-6;
        solve_and_check(&s[numbers], count);
        assert_true(enclosure_is_within(&s[numbers].answer, s[numbers].options.rel));
    }
    const single_job *plain = &s[JENSEN_NUMBERS_PLAIN], *tracked = &s[JENSEN_NUMBERS_TRACKED];
    assert_true(plain->answer.value == tracked->answer.value &&
                plain->answer.upper == tracked->answer.upper);
    const jensen_phase phases[] = {JENSEN_PHASE_JPR, JENSEN_PHASE_QP,  JENSEN_PHASE_SOL,
                                   JENSEN_PHASE_FAC, JENSEN_PHASE_TRI, JENSEN_PHASE_CHK};
    for (size_t k = 0; k < COUNT_OF(phases); k++)
        assert_true(tracked->run.meter.counts[phases[k]].mul > 0);
    jensen_chain_free(chain);
}

/* A chain that alternates for ever has no smooth approximation. */
TEST(it_gives_up_with_the_whole_range)
{
    moves[0] = (jensen_transition){0, 1, 1};
    moves[1] = (jensen_transition){1, 0, 1};
    aim_at(1);
    jensen_chain *chain = must_build(JENSEN_DISCRETE, 2, moves, 2);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 1e12 + 1);
    assert_fails(transient_solve(&s.job, &error), JENSEN_METHOD_FAILED, "residual does not fall");
    assert_true(s.answer.guarantee == JENSEN_PROVEN && s.answer.lower == 0 && s.answer.upper == 1);
    jensen_chain_free(chain);
}

TEST(an_attempt_keeps_near_its_limit)
{
    jensen_chain *chain = make_ring(1000, 0);
    single_job s;
    open_job(&s, chain, JENSEN_INSTANT, 1e5);
    double work = 0, remaining, forecast = cost_of_krylov(&s.job);
    s.job.work = &work;
    assert_ok(attempt_krylov_plain(&s.job, forecast / 2, &remaining, &error));
    assert_true(remaining == forecast && work == 0);
    assert_ok(attempt_krylov_plain(&s.job, forecast, &remaining, &error));
    assert_true(remaining > 0);
    assert_between(work, 1, 1.5 * forecast);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rare_answers_have_their_digits_on_both_clocks),
        cmocka_unit_test(a_loose_tolerance_leaves_errors_that_are_covered),
        cmocka_unit_test(rounded_rates_are_charged_by_their_flow_or_by_paths),
        cmocka_unit_test(a_small_chance_of_staying_magnifies_that_error),
        cmocka_unit_test(single_steps_round),
        cmocka_unit_test(a_time_too_short_for_a_piece_is_covered),
        cmocka_unit_test(errors_outlive_their_window),
        cmocka_unit_test(gmres_finds_a_rare_state_at_times_far_apart),
        cmocka_unit_test(coarser_levels_keep_the_iterations_few_on_many_time_scales),
        cmocka_unit_test(elimination_takes_over_and_a_longer_time_costs_little_more),
        cmocka_unit_test(tracked_numbers_give_the_same_bits_and_count_each_phase),
        cmocka_unit_test(it_gives_up_with_the_whole_range),
        cmocka_unit_test(an_attempt_keeps_near_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
