/* Each allocation of each solver fails in turn. */
#include "tests/library/faults.h"
#include "tests/support/check.h"
#include "transient/krylov/multilevel.h"

#include <stdio.h>

static jensen_error error;

typedef enum question { TRANSIENT, STEADY, REACH, UNTIL, COMPARE, CLASSES } question;

typedef struct problem {
    const jensen_chain *chain;
    question asked;
    jensen_options options;
    jensen_steady_options tuning;
    jensen_kind kind;
    double time;
} problem;

static jensen_status solve(const void *input, double *digest, jensen_error *failure)
{
    const problem *p = input;
    const double times[] = {p->time, 2 * p->time};
    jensen_result *result = NULL;
    jensen_comparison *comparison = NULL;
    jensen_compare_options sides = jensen_default_compare_options();
    sides.refine = 1;
    sides.cpu = false; /* it repeats runs for as long as the clock needs */
    size_t classes = 0;
    jensen_status status;
    switch (p->asked) {
    case TRANSIENT:
        status = jensen_transient(p->chain, p->kind, times, 2, &p->options, &result, failure);
        break;
    case STEADY:
        status = jensen_steady(p->chain, &p->options, &p->tuning, &result, failure);
        break;
    case REACH:
        status = jensen_steady_reach(p->chain, &p->options, &p->tuning, &result, failure);
        break;
    case UNTIL:
        status = jensen_steady_until(p->chain, "end", &p->options, &p->tuning, &result, failure);
        break;
    case COMPARE:
        status =
            jensen_compare(p->chain, p->kind, times, 2, &p->options, &sides, &comparison, failure);
        break;
    default:
        status = jensen_closed_classes(p->chain, &classes, failure);
    }
    *digest = (double)classes;
    for (size_t i = 0; result && i < result->row_count; i++)
        *digest += 1 + result->rows[i].value;
    for (size_t i = 0; comparison && i < comparison->trial_count; i++)
        *digest += comparison->trials[i].cost;
    jensen_result_free(result);
    jensen_comparison_free(comparison);
    return status;
}

/* Two passing states, which lead to a cycle of three and to an absorbing state. */
static jensen_status build_reducible(jensen_clock clock, jensen_chain **chain,
                                     jensen_error *failure)
{
    static const jensen_transition moves[] = {{0, 1, 0.5},  {0, 2, 0.25}, {0, 1, 0.25}, {1, 0, 0.5},
                                              {1, 5, 0.25}, {1, 1, 0.25}, {2, 3, 1},    {3, 4, 0.5},
                                              {3, 2, 0.5},  {4, 2, 0.5},  {4, 4, 0.5}};
    jensen_status status = jensen_chain_new(clock, 6, moves, 11, chain, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_set_initial(*chain, (double[]){3, 1, 0, 0, 0, 0}, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_add_label(*chain, "end", (bool[]){0, 0, 0, 1, 0, 1}, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_add_label(*chain, "stuck", (bool[]){0, 0, 0, 0, 0, 1}, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_add_reward(*chain, "gain", (double[]){1, 2, 0, 1, 2, 0}, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_add_impulse(*chain, 2, 2, 3, 0.5, failure);
    return status;
}

static jensen_chain *reducible(jensen_clock clock)
{
    jensen_chain *chain;
    assert_ok(build_reducible(clock, &chain, &error));
    return chain;
}

static jensen_chain *built_in(const char *name, const char *settings)
{
    jensen_chain *chain;
    assert_ok(jensen_load(name, &(jensen_load_options){.settings = settings}, &chain, &error));
    return chain;
}

static problem about(const jensen_chain *chain, question asked, const char *method, double time)
{
    problem p = {chain, asked, jensen_default_options(), jensen_default_steady_options(),
                 .time = time};
    p.options.method = method;
    return p;
}

static void try_faults(const problem *p)
{
    char name[128];
    snprintf(name, sizeof name, "%s on %zu states (question %d, kind %d, numbers %d)",
             p->options.method, jensen_chain_states(p->chain), p->asked, p->kind,
             p->options.numbers);
    fail_each_allocation(name, solve, p, 1e-6);
}

static jensen_status build(const void *input, double *digest, jensen_error *failure)
{
    jensen_chain *chain = NULL;
    jensen_status status = build_reducible(JENSEN_DISCRETE, &chain, failure);
    if (status == JENSEN_OK)
        status = jensen_chain_set_holding_times(chain, input, failure);
    if (status == JENSEN_OK)
        *digest = jensen_chain_max_rate(chain) + (double)jensen_chain_transitions(chain);
    jensen_chain_free(chain);
    return status;
}

TEST(building_a_chain)
{
    fail_each_allocation("building", build, (double[]){1, 2, 3, 4, 5, 6}, 0);
}

TEST(every_transient_method_kind_and_type)
{
    jensen_chain *chain = reducible(JENSEN_CONTINUOUS);
    for (size_t m = 0; jensen_transient_method(m); m++) {
        for (int variant = 0; variant < 5; variant++) {
            problem p = about(chain, TRANSIENT, jensen_transient_method(m), 0.25);
            p.kind = (jensen_kind)(variant % 4);
            p.options.numbers = (jensen_numbers)(variant % 3);
            p.options.variance = p.options.distribution = variant == 0;
            p.options.vector = variant == 4 && strcmp(p.options.method, "backward") != 0;
            try_faults(&p);
        }
    }
    jensen_chain_free(chain);
}

TEST(long_horizons_tiny_answers_and_discrete_steps)
{
    jensen_chain *chain = built_in("emr", "K=6,r=3"), *steps = reducible(JENSEN_DISCRETE);
    problem tiny = about(chain, TRANSIENT, "auto", 0.01);
    tiny.options.rel = 1e-6;
    const problem all[] = {tiny,
                           about(chain, TRANSIENT, "su", 0.02),
                           about(chain, TRANSIENT, "au", 0.1),
                           about(chain, TRANSIENT, "lu", 0.01),
                           about(chain, TRANSIENT, "auto", 100),
                           about(steps, TRANSIENT, "auto", 5),
                           about(steps, TRANSIENT, "auto", 1e6)};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        try_faults(&all[i]);
    jensen_chain_free(chain);
    jensen_chain_free(steps);
}

/* The first chain is large enough for GMRES to start, and for elimination to take over. */
TEST(krylov_with_weights_and_both_solvers)
{
    jensen_chain *chain = built_in("emr", "K=13,r=6"), *steps = reducible(JENSEN_DISCRETE);
    problem rare = about(chain, TRANSIENT, "krylov", 1e-4);
    rare.options.rel = 1e-3;
    rare.options.measures = (const char *[]){"down"};
    rare.options.measure_count = 1;
    rare.kind = JENSEN_AVERAGE;
    try_faults(&rare);
    problem stepped = about(steps, TRANSIENT, "krylov", 300);
    try_faults(&stepped);
    jensen_chain_free(chain);
    jensen_chain_free(steps);
}

/* A chain that needs them in a whole run would have too many allocations to try. */
static jensen_status make_levels(const void *input, double *digest, jensen_error *failure)
{
    const jensen_chain *chain = input;
    double mass[32], z[32], image[32];
    for (size_t i = 0; i < COUNT_OF(mass); i++)
        mass[i] = 1;
    shifted_system system;
    preconditioner *levels = NULL;
    jensen_meter meter = {0};
    jensen_status status = shifted_open_plain(&system, chain, &meter, failure);
    if (status == JENSEN_OK) {
        shifted_set_plain(&system, 1);
        status = preconditioner_new_plain(&levels, &system, mass, failure);
    }
    if (status == JENSEN_OK) {
        preconditioner_apply_plain(levels, &system, mass, z, image);
        *digest += z[0];
    }
    preconditioner_free_plain(levels);
    shifted_release_plain(&system);
    return status;
}

TEST(the_coarser_levels_of_krylov)
{
    jensen_chain *chain = built_in("emr", "K=6,r=3");
    assert_between((double)jensen_chain_states(chain), 16, 32);
    fail_each_allocation("coarser levels", make_levels, chain, 0);
    jensen_chain_free(chain);
}

TEST(a_rare_answer_on_the_states_that_hold_mass)
{
    jensen_chain *chain = built_in("emr", "K=70,r=10");
    problem p = about(chain, TRANSIENT, "chebyshev", 0.002);
    p.options.rel = 1e-6;
    p.options.vector = true;
    p.options.measures = (const char *[]){"failed"};
    p.options.measure_count = 1;
    try_faults(&p);
    jensen_chain_free(chain);
    p.chain = chain = built_in("emr", "K=6,r=3");
    p.options.measures = (const char *[]){"down"};
    try_faults(&p);
    jensen_chain_free(chain);
}

TEST(the_threaded_product)
{
    jensen_chain *chain = built_in("csma", "N=50");
    for (int i = 0; i < 2; i++) {
        problem p = about(chain, TRANSIENT, i ? "auto" : "su", 0.02);
        p.options.threads = 2;
        p.options.measures = (const char *[]){"idle"};
        p.options.measure_count = 1;
        try_faults(&p);
    }
    jensen_chain_free(chain);
}

TEST(every_long_run_method_and_question)
{
    jensen_chain *chain = reducible(JENSEN_CONTINUOUS);
    for (size_t m = 0; jensen_steady_method(m); m++) {
        for (question asked = STEADY; asked <= UNTIL; asked++) {
            problem p = about(chain, asked, jensen_steady_method(m), 0);
            p.options.numbers = (jensen_numbers)((asked + m) % 3);
            p.options.variance = p.options.vector = asked == STEADY;
            try_faults(&p);
        }
    }
    problem classes = about(chain, CLASSES, "classes", 0);
    try_faults(&classes);
    jensen_chain_free(chain);
}

TEST(elimination_with_fill_in)
{
    jensen_chain *chain = built_in("csma", "N=2");
    for (int variant = 0; variant < 4; variant++) {
        problem p = about(chain, STEADY, variant ? "direct" : "gth", 0);
        p.tuning.pivot_rows = variant > 1 ? 3 : 0;
        p.tuning.drop_tolerance = variant == 3 ? 1e-6 : 0;
        try_faults(&p);
    }
    jensen_chain_free(chain);
}

/* Two queues with a weak link at each level, and a label that is too rare for the 1-norm. */
TEST(aggregating_and_proving_entry_by_entry)
{
    enum { LEVELS = 8, STATES = 2 * LEVELS };
    jensen_transition all[3 * STATES];
    size_t count = 0;
    for (uint32_t i = 0; i < STATES; i++) {
        all[count++] = (jensen_transition){i, (i + LEVELS) % STATES, i < LEVELS ? 1e-14 : 3e-14};
        if (i % LEVELS > 0) {
            all[count++] = (jensen_transition){i - 1, i, 1e-5};
            all[count++] = (jensen_transition){i, i - 1, 1};
        }
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, all, count, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "end", (bool[STATES]){[STATES - 1] = true}, &error));
    problem p = about(chain, STEADY, "bicgstab", 0);
    p.options.rel = 1e-6;
    p.tuning.max_iterations = 20;
    try_faults(&p);
    jensen_chain_free(chain);
}

TEST(comparing)
{
    jensen_chain *chain = reducible(JENSEN_CONTINUOUS);
    problem p = about(chain, COMPARE, "compare", 0.1);
    try_faults(&p);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(building_a_chain),
        cmocka_unit_test(every_transient_method_kind_and_type),
        cmocka_unit_test(long_horizons_tiny_answers_and_discrete_steps),
        cmocka_unit_test(krylov_with_weights_and_both_solvers),
        cmocka_unit_test(the_coarser_levels_of_krylov),
        cmocka_unit_test(a_rare_answer_on_the_states_that_hold_mass),
        cmocka_unit_test(the_threaded_product),
        cmocka_unit_test(every_long_run_method_and_question),
        cmocka_unit_test(elimination_with_fill_in),
        cmocka_unit_test(aggregating_and_proving_entry_by_entry),
        cmocka_unit_test(comparing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
