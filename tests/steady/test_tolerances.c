/* Tolerances and the limit on work: rare answers, targets with errors of their own, and numbers
 * that have lost digits to underflow. */
#include "tests/support/check.h"

#include "steady/solve.h"

#include <float.h>

static jensen_error error;

typedef struct edges {
    jensen_transition *all;
    size_t count;
} edges;

/* Adds independent components, with state `first` all up. Each fails at this rate and is repaired
 * at rate 1. There is room for a few more transitions. */
static void add_components(edges *e, uint32_t first, unsigned components, double failure)
{
    e->all = realloc(e->all, (e->count + ((size_t)components << components) + 4) * sizeof *e->all);
    assert_non_null(e->all);
    for (uint32_t i = 0; i < 1U << components; i++) {
        for (uint32_t bit = 1; bit < 1U << components; bit *= 2)
            e->all[e->count++] =
                (jensen_transition){first + i, first + (i ^ bit), i & bit ? 1 : failure};
    }
}

static jensen_chain *make(size_t states, const jensen_transition *transitions, size_t count)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, states, transitions, count, &chain, &error));
    return chain;
}

/* One question about the set of one state. */
typedef struct query {
    jensen_chain *chain;
    bool *member;
    target f;
    jensen_options options;
    enclosure answer;
    double work;
    steady_job job;
} query;

static void query_open(query *q, edges e, size_t states, size_t state, double rel)
{
    *q = (query){.chain = make(states, e.all, e.count),
                 .member = calloc(states, sizeof(bool)),
                 .options = {.eps = 1e-8, .rel = rel}};
    assert_non_null(q->member);
    free(e.all);
    q->member[state] = true;
    q->f = target_of_set(q->member, states);
    q->job = (steady_job){q->chain, &q->f, 1, &q->options, .answers = &q->answer, .work = &q->work};
}

static void query_close(query *q)
{
    jensen_chain_free(q->chain);
    free(q->member);
}

/* `exact` comes from a formula in doubles, and so is itself a little off. */
static void expect_answer(const enclosure *answer, double exact, double rel)
{
    assert_int_equal(answer->guarantee, JENSEN_PROVEN);
    assert_between(exact, answer->lower - 1e-14 * exact, answer->upper + 1e-14 * exact);
    assert_between(answer->upper - answer->lower, 0, rel * exact);
}

enum { COMPONENTS = 12, CUBE = 1 << COMPONENTS, FEW_STEPS = 100 };

static double all_down(double failure)
{
    return pow(failure / (1 + failure), COMPONENTS);
}

/* The mean time until all are down, summed over the steps up of the count that is down. */
static double time_to_all_down(double failure)
{
    double step = 0, total = 0;
    for (int down = 0; down < COMPONENTS; down++) {
        step = (1 + down * step) / ((COMPONENTS - down) * failure);
        total += step;
    }
    return total;
}

TEST(rare_unavailability_and_its_mean_time_take_few_iterations)
{
    static const double cases[][2] = {
        {0.3, 1e-12}, {1e-2, 1e-3}, {1e-4, 1e-6}, {1e-9, 1e-10}, {1e-22, 1e-6}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        edges e = {0};
        add_components(&e, 0, COMPONENTS, cases[k][0]);
        query q;
        query_open(&q, e, CUBE, CUBE - 1, cases[k][1]);
        q.options.method = "bicgstab";
        assert_ok(steady_solve(&q.job, &error));
        expect_answer(&q.answer, all_down(cases[k][0]), cases[k][1]);
        assert_in_range(q.answer.steps, 0, FEW_STEPS);
        q.f = (target){.view = VIEW_AT_MOST, .min = 1, .max = 1};
        assert_ok(steady_until(&q.job, q.member, &error));
        expect_answer(&q.answer, time_to_all_down(cases[k][0]), cases[k][1]);
        assert_in_range(q.answer.steps, 0, FEW_STEPS);
        query_close(&q);
    }
}

/* The mission ends at rate 1 while all are up. With k down, climbing is 1 / odds_k times less
 * likely than falling, and the chance of ruin is 1 over the sum of the products of the odds. */
TEST(a_rare_chance_of_ruin_takes_few_iterations)
{
    double failure = 1e-9, product = 1, sum = 1;
    for (int down = 0; down < COMPONENTS; down++) {
        product *= (down ? down : 1) / ((COMPONENTS - down) * failure);
        sum += product;
    }
    edges e = {0};
    add_components(&e, 0, COMPONENTS, failure);
    e.all[e.count++] = (jensen_transition){0, CUBE, 1};
    query q;
    query_open(&q, e, CUBE + 1, CUBE - 1, 1e-9);
    q.options.method = "bicgstab";
    assert_ok(steady_reach(&q.job, NULL, q.member, &error));
    expect_answer(&q.answer, 1 / sum, 1e-9);
    assert_in_range(q.answer.steps, 0, FEW_STEPS);
    query_close(&q);
}

/* The second class has no part of the label, and so is solved only roughly. */
TEST(a_rare_label_is_not_drowned_by_another_class)
{
    edges e = {0};
    add_components(&e, 1, COMPONENTS, 1e-6);
    add_components(&e, 1 + CUBE, COMPONENTS, 0.5);
    e.all[e.count++] = (jensen_transition){0, 1, 1};
    e.all[e.count++] = (jensen_transition){0, 1 + CUBE, 3};
    query q;
    query_open(&q, e, 1 + 2 * CUBE, CUBE, 1e-6);
    q.options.method = "bicgstab";
    assert_ok(steady_solve(&q.job, &error));
    expect_answer(&q.answer, all_down(1e-6) / 4, 1e-6);
    query_close(&q);
}

TEST(every_method_keeps_to_a_limit_on_work_and_stays_honest)
{
    edges e = {0};
    add_components(&e, 0, 6, 0.25);
    query q;
    query_open(&q, e, 64, 63, 1e-6);
    for (size_t m = 0; (q.options.method = jensen_steady_method(m)); m++) {
        q.work = q.job.work_limit = 0;
        jensen_status unlimited = steady_solve(&q.job, &error);
        double needed = q.work;
        /* The limit is on the total, and enough is enough. */
        q.job.work_limit = 2 * needed;
        assert_int_equal(steady_solve(&q.job, &error), unlimited);
        assert_true(q.work == 2 * needed);
        for (int halvings = 2; halvings < 20; halvings += 2) {
            q.job.work_limit = ldexp(needed, -halvings);
            q.work = 0;
            assert_fails(steady_solve(&q.job, &error), JENSEN_METHOD_FAILED, "limit on work");
            expect_answer(&q.answer, pow(0.2, 6), INFINITY);
            /* Setting up and judging the last vector cannot be left out: some 40 sweeps. */
            assert_between(q.work, 1, q.job.work_limit + 40 * (50 + 6 * 64 + 6 * 64));
        }
    }
    query_close(&q);
}

/* A chain that spends a unit of time in each of states 0 and 1, and so on for ever or once only. */
static jensen_status solve_pair(target f, bool once, double eps, enclosure *answer)
{
    const jensen_transition steps[] = {{0, 1, 1}, {1, once ? 2 : 0, 1}};
    jensen_chain *chain = make(3, steps, 2);
    target_find_range(&f, 3);
    steady_job job = {chain, &f, 1, &(jensen_options){.eps = eps}, .answers = answer};
    jensen_status status = once ? steady_until(&job, (bool[]){false, false, true}, &error)
                                : steady_solve(&job, &error);
    jensen_chain_free(chain);
    return status;
}

TEST(a_targets_own_error_widens_the_answer_and_counts_against_the_tolerance)
{
    const struct {
        target f;
        double total; /* each value may be off by 1e-6 */
    } cases[] = {{{.value = (double[]){1, 1, 0}, .relative_error = 1e-6}, 2},
                 {{.value = (double[]){1, -1, 0}, .relative_error = 1e-6}, 0},
                 {{.value = (double[]){1, 0, 0}, .absolute_error = 1e-6}, 1}};
    for (size_t k = 0; k < 2 * COUNT_OF(cases); k++) {
        bool once = k % 2;
        double share = once ? 1 : 0.5, total = cases[k / 2].total;
        enclosure answer;
        assert_fails(solve_pair(cases[k / 2].f, once, 1e-8, &answer), JENSEN_METHOD_FAILED,
                     "too wide");
        assert_between(share * (total - 2e-6), answer.lower - 1e-15, answer.upper);
        assert_between(share * (total + 2e-6), answer.lower, answer.upper + 1e-15);
        assert_ok(solve_pair(cases[k / 2].f, once, 1e-4, &answer));
    }
}

/* The least double may stand for 1e-400, or for twice itself. */
TEST(a_mean_time_that_hangs_on_a_subnormal_rate_is_refused)
{
    jensen_chain *chain = make(2, &(jensen_transition){0, 1, DBL_TRUE_MIN}, 1);
    enclosure answer;
    target time = {.view = VIEW_AT_MOST, .min = 1, .max = 1};
    steady_job job = {chain, &time, 1, .answers = &answer};
    assert_fails(steady_until(&job, (bool[]){false, true}, &error), JENSEN_METHOD_FAILED,
                 "too small");
    assert_true(answer.lower < INFINITY && answer.upper == INFINITY);
    jensen_chain_free(chain);
}

/* State 1 is started in with a tiny weight and kept for very long. The first weight has
 * lost digits; the second would, if scaled by the chain's rates. */
TEST(tiny_initial_weights_keep_their_doubt_and_their_digits)
{
    static const struct {
        double weight, fast, slow, least, most;
    } cases[] = {{0x3p-1074, 0x1p500, 0x1p-990, 0x2p-84, 0x4p-84},
                 {0x1p-200, 0x1p-900, 0x1p-900, 0x1p700, 0x1p700}};
    /* auto solves this chain by its components, and gth by restarting it. */
    for (size_t run = 0; run < 2 * COUNT_OF(cases); run++) {
        size_t k = run / 2;
        jensen_options options = jensen_default_options();
        options.method = run % 2 ? "gth" : "auto";
        const jensen_transition ways[] = {{0, 2, cases[k].fast}, {1, 2, cases[k].slow}};
        jensen_chain *chain = make(3, ways, 2);
        assert_ok(jensen_chain_set_initial(chain, (double[]){1, cases[k].weight, 0}, &error));
        enclosure answer;
        target stay = target_of_set((bool[]){false, true, false}, 3);
        steady_job job = {chain, &stay, 1, &options, .answers = &answer};
        jensen_status status = steady_until(&job, (bool[]){false, false, true}, &error);
        assert_true(status == JENSEN_OK || cases[k].least < cases[k].most);
        assert_true(answer.lower <= cases[k].least && answer.upper >= cases[k].most);
        jensen_chain_free(chain);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rare_unavailability_and_its_mean_time_take_few_iterations),
        cmocka_unit_test(a_rare_chance_of_ruin_takes_few_iterations),
        cmocka_unit_test(a_rare_label_is_not_drowned_by_another_class),
        cmocka_unit_test(every_method_keeps_to_a_limit_on_work_and_stays_honest),
        cmocka_unit_test(a_targets_own_error_widens_the_answer_and_counts_against_the_tolerance),
        cmocka_unit_test(a_mean_time_that_hangs_on_a_subnormal_rate_is_refused),
        cmocka_unit_test(tiny_initial_weights_keep_their_doubt_and_their_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
