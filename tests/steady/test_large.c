/* Components and censoring on chains of 100,000 states, against closed forms. */
#include "tests/support/check.h"

#include "chain/builder.h"
#include "steady/solve.h"

static jensen_error error;

enum { STATES = 100000 };

static jensen_chain *chain;
static chain_builder rows;
static bool goal[STATES + 2];
static jensen_run run;

static void begin(size_t states)
{
    jensen_chain_free(chain);
    assert_ok(chain_new(JENSEN_CONTINUOUS, states, &chain, &error));
    rows = builder_open(chain, ROWS_NORMALIZED);
    memset(goal, false, sizeof goal);
}

static void add(size_t from, size_t to, double rate)
{
    assert_ok(builder_add(&rows, from, to, rate, &error));
}

typedef enum asked { REACH, TIME, SHARE } asked;

static void assert_answer(asked kind, const char *method, const char *used, long double exact)
{
    jensen_options options = {.method = method, .eps = 1e-8, .rel = 1e-6};
    target f = kind == TIME ? target_of_time() : target_of_set(goal, chain->states);
    enclosure answer;
    run = (jensen_run){0};
    steady_job job = {chain, &f, 1, &options, .answers = &answer, .run = &run};
    assert_ok(kind == REACH  ? steady_reach(&job, NULL, goal, &error)
              : kind == TIME ? steady_until(&job, goal, &error)
                             : steady_solve(&job, &error));
    assert_string_equal(answer.method, used);
    assert_between((double)exact, answer.lower, answer.upper);
}

/* Each stage is a ring of `size` states, any of which moves on at rate 511 and is lost at rate 1.
 * So a stage lasts 1/512, and is passed with probability 511/512. With `falling`, the stages are
 * numbered against their order. */
static void check_stages(size_t size, bool falling)
{
    size_t stages = STATES / size;
    begin(STATES + 2);
    for (size_t i = 0; i < STATES; i++) {
        bool last = falling ? i < size : i + size >= STATES;
        add(i, i - i % size + (i + 1) % size, 1000 + (double)(i % 7));
        add(i, last ? STATES : falling ? i - size : i + size, 511);
        add(i, STATES + 1, 1);
    }
    assert_ok(builder_close(&rows, JENSEN_OK, &error));
    chain->initial[0] = 0;
    chain->initial[falling ? STATES - 1 : 0] = 1;
    long double passed = powl(511.0L / 512, (long double)stages);
    goal[STATES] = true;
    assert_answer(REACH, NULL, "components", passed);
    assert_near(jensen_run_statistic(&run, "components"), (double)stages, 0);
    assert_true(size > 1 || run.steps == 0);
    assert_answer(SHARE, NULL, "components", passed);
    goal[STATES + 1] = true;
    assert_answer(TIME, NULL, "components", 1 - passed);
}

TEST(an_acyclic_chain_takes_one_pass)
{
    check_stages(1, false);
    check_stages(1, true);
}

TEST(small_and_large_components_are_solved_in_turn)
{
    check_stages(10, true);
    check_stages(100, false);
}

enum { WIDTH = 4, LENGTH = STATES / WIDTH, HILL = LENGTH / 5, TOP = LENGTH - HILL / 2 };

/* Five wells, each (32/33)^2500 = 4e-34 below the hills between them. */
static int height(size_t x)
{
    return abs((int)(x % HILL) - HILL / 2);
}

static long double weight(size_t x)
{
    return powl(32.0L / 33, height(x));
}

static double rate_along(size_t from, size_t to)
{
    return height(to) > height(from) ? 32 : 33;
}

/* A birth-death process over the hills, beside a queue that is independent of it. */
static void build_wells(void)
{
    begin(STATES);
    for (size_t i = 0; i < STATES; i++) {
        size_t x = i / WIDTH, y = i % WIDTH;
        if (x > 0)
            add(i, i - WIDTH, rate_along(x, x - 1));
        if (x + 1 < LENGTH)
            add(i, i + WIDTH, rate_along(x, x + 1));
        if (y > 0)
            add(i, i - 1, 1.0 / 4);
        if (y + 1 < WIDTH)
            add(i, i + 1, 1.0 / 16);
        goal[i] = x >= TOP;
    }
    assert_ok(builder_close(&rows, JENSEN_OK, &error));
}

TEST(five_wells_share_the_long_run)
{
    build_wells();
    long double total = 0, inside = 0;
    for (size_t x = 0; x < LENGTH; x++) {
        total += weight(x);
        inside += x >= TOP ? weight(x) : 0;
    }
    assert_answer(SHARE, "censoring", "censoring", inside / total);
    assert_between(jensen_run_statistic(&run, "wells"), 4, 5);
}

/* Two wells that are mirror images, beside three queues that make the chain too wide to eliminate.
 */
TEST(auto_finds_the_wells_of_a_wide_chain)
{
    enum { ALONG = 50, QUEUE = 8, ALL = ALONG * QUEUE * QUEUE * QUEUE };
    begin(ALL);
    for (size_t i = 0; i < ALL; i++) {
        size_t x = i % ALONG;
        if (x > 0)
            add(i, i - 1, x <= ALONG / 2 ? 400 : 10);
        if (x + 1 < ALONG)
            add(i, i + 1, x + 1 >= ALONG / 2 ? 400 : 10);
        for (size_t stride = ALONG; stride < ALL; stride *= QUEUE) {
            if (i / stride % QUEUE > 0)
                add(i, i - stride, 20);
            if (i / stride % QUEUE + 1 < QUEUE)
                add(i, i + stride, 5);
        }
        goal[i] = x >= ALONG / 2;
    }
    assert_ok(builder_close(&rows, JENSEN_OK, &error));
    assert_answer(SHARE, NULL, "censoring", 0.5);
    assert_near(jensen_run_statistic(&run, "wells"), 1, 0);
}

/* A failed solve must not pass off the one well that it found as the answer. */
TEST(a_value_without_a_proven_digit_is_withheld)
{
    build_wells();
    assert_ok(jensen_chain_add_label(chain, "high", goal, &error));
    jensen_steady_options settings = jensen_default_steady_options();
    settings.max_iterations = 2;
    jensen_result *result;
    assert_fails(jensen_steady(chain, &(jensen_options){.method = "bicgstab", .eps = 1e-8},
                               &settings, &result, &error),
                 JENSEN_METHOD_FAILED, "could not");
    assert_true(isnan(result->rows->value) && result->rows->lower == 0 && result->rows->upper == 1);
    jensen_result_free(result);
}

static int release(void **unused __attribute__((unused)))
{
    jensen_chain_free(chain);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_acyclic_chain_takes_one_pass),
        cmocka_unit_test(small_and_large_components_are_solved_in_turn),
        cmocka_unit_test(five_wells_share_the_long_run),
        cmocka_unit_test(auto_finds_the_wells_of_a_wide_chain),
        cmocka_unit_test(a_value_without_a_proven_digit_is_withheld),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
