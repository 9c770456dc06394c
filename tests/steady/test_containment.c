/* Seeded random chains against MPFR: no exact value may fall outside a proven interval, and a
 * method that reports success must be as close as was asked. JENSEN_CHAINS sets how many. */
#include "tests/support/check.h"
#include "tests/support/exact_steady.h"

#include "measures/tolerance.h"
#include "steady/poisson_equation.h"

#include <float.h>
#include <stdio.h>

static jensen_error error;

/* A method, with one setting of the options that it declares that it reads. */
typedef struct variant {
    const jensen_method *method;
    size_t pivot_rows;
    double drop_tolerance, omega;
} variant;

enum { MAX_VARIANTS = 64 };
static variant variants[MAX_VARIANTS];
static size_t variant_count;

static int list_variants(void **unused __attribute__((unused)))
{
    const jensen_method *method;
    for (size_t m = 0; (method = method_at(steady_methods(), m)); m++) {
        const variant all[] = {{method, 0, 0, 0.8},
                               {method, 0, 0, 1.4},
                               {method, 3, 0, 0.8},
                               {method, 0, 0.5, 0.8},
                               {method, 2, 0.1, 0.8}};
        for (size_t k = 0; k < COUNT_OF(all); k++) {
            if (variant_count == MAX_VARIANTS)
                return 1;
            if (k == 0 || method->traits & (k == 1 ? METHOD_RELAXES : METHOD_PIVOTS))
                variants[variant_count++] = all[k];
        }
    }
    return variant_count == 0;
}

enum { MILD, STIFF, NEARLY_DECOMPOSABLE, REDUCIBLE, EXTREME, SHAPES };
enum { STEADY, REACH, UNTIL, KINDS };
enum { MEASURES = 3 }; /* the label "goal", a positive reward and one of both signs */

typedef struct trial {
    small_model model;
    jensen_chain *chain;
    bool solvable; /* in doubles, to any tolerance that is asked */
    bool goal[SMALL_STATES];
    double values[MEASURES][SMALL_STATES];
    bracket exact[KINDS][1 + MEASURES], limit[SMALL_STATES];
} trial;

typedef struct tally {
    size_t intervals, outside, narrowed_outside, solves[MAX_VARIANTS], failures[MAX_VARIANTS];
    size_t by_poisson; /* averages that met the tolerance */
} tally;

static double random_rate(uint64_t *seed, int shape, size_t from, size_t to)
{
    if (shape == EXTREME)
        return random_magnitude(seed, 1e-40, 1e10);
    if (shape == STIFF || (shape == REDUCIBLE && random_below(seed, 4) == 0))
        return random_magnitude(seed, 1e-9, 1e9);
    bool weak = shape == NEARLY_DECOMPOSABLE && from / 3 != to / 3;
    return weak ? random_magnitude(seed, 1e-13, 1e-6) : random_magnitude(seed, 0.1, 10);
}

static void add_row(small_model *model, uint64_t *seed, int shape, uint32_t from)
{
    size_t n = model->states, first = model->count, degree = 1 + random_below(seed, 4);
    bool upward = shape == REDUCIBLE || random_below(seed, 8) == 0;
    if (shape == REDUCIBLE && random_below(seed, 6) == 0)
        return;
    double sum = 0;
    for (size_t k = 0; k < degree; k++) {
        size_t lowest = upward ? from - from % 3 : 0, to = lowest + random_below(seed, n - lowest);
        if (k == 0 && shape != REDUCIBLE)
            to = (from + 1) % n;
        else if (k < 2 || (upward && from + 6 >= n))
            to = (from - from % 3 + (from + 1 + k) % 3) % n;
        double rate = random_rate(seed, shape, from, to);
        model->transitions[model->count++] = (jensen_transition){from, (uint32_t)to, rate};
        sum += rate;
    }
    for (size_t k = first; model->clock != JENSEN_CONTINUOUS && k < model->count; k++)
        model->transitions[k].rate /= sum;
}

static void draw(trial *t, uint64_t *seed, int shape)
{
    t->solvable = true;
    small_model *model = &t->model;
    bool large = shape != EXTREME && shape != STIFF && random_below(seed, 40) == 0;
    *model = (small_model){.states = 2 + random_below(seed, large ? SMALL_STATES - 1 : 9),
                           .clock = random_below(seed, 2) ? 0 : random_below(seed, 3)};
    bool spread = random_below(seed, 3) == 0;
    for (uint32_t i = 0; i < model->states; i++) {
        add_row(model, seed, shape, i);
        model->weights[i] =
            i == 0 || (spread && random_below(seed, 2)) ? 0.1 + random_unit(seed) : 0;
        model->holding[i] = random_magnitude(seed, 0.01, 100);
        t->values[0][i] = t->goal[i] = i + 1 == model->states || random_below(seed, 12) == 0;
        t->values[1][i] = random_below(seed, 3) ? random_magnitude(seed, 1e-3, 1e3) : 0;
        t->values[2][i] = random_unit(seed) - 0.5;
    }
}

/* Gives the library `model`, which need not be the exact one. */
static void build(trial *t, const small_model *model)
{
    jensen_clock clock = model->clock == JENSEN_CONTINUOUS ? JENSEN_CONTINUOUS : JENSEN_DISCRETE;
    assert_ok(jensen_chain_new(clock, model->states, model->transitions, model->count, &t->chain,
                               &error));
    if (model->clock == JENSEN_SEMI_MARKOV)
        assert_ok(jensen_chain_set_holding_times(t->chain, model->holding, &error));
    assert_ok(jensen_chain_set_initial(t->chain, model->weights, &error));
    assert_ok(jensen_chain_add_label(t->chain, "goal", t->goal, &error));
    assert_ok(jensen_chain_add_reward(t->chain, "positive", t->values[1], &error));
    assert_ok(jensen_chain_add_reward(t->chain, "signed", t->values[2], &error));
}

static void ordinary_trial(trial *t, uint64_t *seed, uint64_t number)
{
    draw(t, seed, (int)(number % SHAPES));
    build(t, &t->model);
}

/* The stored rates or weights are off by far more than round-off, and the chain says so. */
static void inexact_trial(trial *t, uint64_t *seed, uint64_t number)
{
    do
        draw(t, seed, number % 4 < 2 ? MILD : REDUCIBLE);
    while (t->model.clock != JENSEN_CONTINUOUS || t->model.states > 10);
    t->solvable = false;
    small_model stored = t->model;
    double off = 0x1p-20, rates_off = number % 2 ? off : 0, weights_off = off - rates_off;
    for (size_t k = 0; k < stored.count; k++)
        stored.transitions[k].rate *= random_below(seed, 2) ? 1 + rates_off : 1 - rates_off;
    for (size_t i = 0; i < stored.states; i++)
        stored.weights[i] *= random_below(seed, 2) ? 1 + weights_off : 1 - weights_off;
    build(t, &stored);
    t->chain->rate_error += 1.01 * rates_off;
    t->chain->initial_error += 2.01 * weights_off;
}

/* From 1e-323 to 1e299, and often at an end. A row's rates may not add up to more than 1e300. */
static double any_size(uint64_t *seed)
{
    static const double ranges[][2] = {{DBL_TRUE_MIN, 1e-322},
                                       {1e-322, 1e-300},
                                       {1e-300, 1e280},
                                       {1e-170, 1e-140},
                                       {1e280, 1e299}};
    const double *range = ranges[random_below(seed, COUNT_OF(ranges))];
    return fmax(random_magnitude(seed, range[0], range[1]), DBL_TRUE_MIN);
}

/* What a subnormal number's exact value exceeds it by, in units of 2^-1074. */
static double hidden_excess(uint64_t *seed, double stored)
{
    return stored > 0 && stored < DBL_MIN ? (random_below(seed, 2) ? 0.999 : -0.999) : 0;
}

/* Either all rates share one extreme scale, or some rates, weights and rewards have their own. */
static void out_of_range_trial(trial *t, uint64_t *seed, uint64_t number)
{
    small_model *model = &t->model;
    *model = (small_model){.states = 2 + random_below(seed, 4), .extreme = true};
    t->solvable = false;
    double scale = number % 3 == 0 ? any_size(seed) : 1;
    for (uint32_t i = 0; i < model->states; i++) {
        for (uint32_t j = 0; j < model->states; j++) {
            if (i == j || random_below(seed, j == (i + 1) % model->states ? 6 : 2) == 0)
                continue;
            double rate = scale == 1 && random_below(seed, 2) ? any_size(seed) : scale;
            rate = fmax(rate * (0.5 + random_unit(seed)), DBL_TRUE_MIN);
            model->rate_excess[model->count] = hidden_excess(seed, rate);
            model->transitions[model->count++] = (jensen_transition){i, j, rate};
        }
        /* These add up to 1 but for what is lost in rounding, so they are stored as they are. */
        model->weights[i] = i == 0 ? 1 : random_below(seed, 3) ? 0 : fmin(any_size(seed), 1e-30);
        model->weight_excess[i] = hidden_excess(seed, model->weights[i]);
        t->values[0][i] = t->goal[i] = i + 1 == model->states;
        t->values[1][i] = random_below(seed, 2) ? any_size(seed) : 0;
        t->values[2][i] = (random_unit(seed) - 0.5) * (random_below(seed, 2) ? any_size(seed) : 1);
    }
    build(t, model);
}

static void find_exact(trial *t)
{
    resolvent running, stopped;
    resolvent_find(&running, &t->model, NULL);
    resolvent_find(&stopped, &t->model, t->goal);
    double ones[SMALL_STATES];
    for (size_t i = 0; i < t->model.states; i++) {
        double unit[SMALL_STATES] = {0};
        ones[i] = unit[i] = 1;
        t->limit[i] = resolvent_limit(&running, unit);
    }
    t->exact[REACH][0] = resolvent_limit(&stopped, t->values[0]);
    t->exact[UNTIL][0] = resolvent_total(&stopped, ones, t->goal);
    for (size_t m = 0; m < MEASURES; m++) {
        t->exact[STEADY][m] = resolvent_limit(&running, t->values[m]);
        t->exact[UNTIL][1 + m] = resolvent_total(&stopped, t->values[m], t->goal);
    }
    resolvent_clear(&running);
    resolvent_clear(&stopped);
}

static void check_row(tally *found, const jensen_row *row, bracket exact)
{
    if (isnan(row->value)) /* withheld, where the interval says next to nothing */
        assert_true(row->upper - row->lower >= 0.5);
    else
        assert_between(row->value, row->lower, row->upper);
    found->intervals++;
    if (!(row->lower <= exact.below && exact.above <= row->upper)) {
        found->outside++;
        print_error("%s %s by %s: %.17g is outside [%.17g, %.17g]\n", row->kind, row->measure,
                    row->method, exact.below, row->lower, row->upper);
    }
    found->narrowed_outside += exact.above < row->value - (row->value - row->lower) / 8 ||
                               exact.below > row->value + (row->upper - row->value) / 8;
}

static void check_vector(const trial *t, const jensen_run *run)
{
    double distance = 0;
    for (size_t i = 0; i < t->model.states; i++)
        distance +=
            fmax(fmax(t->limit[i].below - run->vector[i], run->vector[i] - t->limit[i].above), 0);
    assert_between(distance, 0, run->vector_error);
}

static void check_solve(tally *found, const trial *t, uint64_t *seed, size_t v, int kind)
{
    static const double tolerances[] = {1e-3, 1e-8, 1e-8, 1e-12};
    jensen_options options = jensen_default_options();
    options.method = variants[v].method->name;
    options.eps = tolerances[random_below(seed, 4)];
    options.rel = random_below(seed, 4) ? 0 : 1e-6;
    options.numbers = random_below(seed, 4) ? 0 : random_below(seed, 3);
    options.vector = kind == STEADY && random_below(seed, 2);
    jensen_steady_options settings = jensen_default_steady_options();
    settings.pivot_rows = variants[v].pivot_rows;
    settings.drop_tolerance = variants[v].drop_tolerance;
    settings.omega = variants[v].omega;
    bool falls_back = variants[v].method->traits & METHOD_FALLS_BACK;
    settings.max_iterations = falls_back ? 0 : random_below(seed, 8) ? 400 : 3;
    jensen_result *result;
    jensen_status status =
        kind == STEADY ? jensen_steady(t->chain, &options, &settings, &result, &error)
        : kind == REACH
            ? jensen_steady_reach(t->chain, &options, &settings, &result, &error)
            : jensen_steady_until(t->chain, "goal", &options, &settings, &result, &error);
    /* Large gains and losses may cancel to less than doubles can narrow. */
    bool cancels =
        status == JENSEN_METHOD_FAILED && kind == UNTIL && strstr(error.message, "signed");
    if (status != JENSEN_METHOD_FAILED || (falls_back && t->solvable && !cancels))
        assert_ok(status);
    found->solves[v]++;
    found->failures[v] += status != JENSEN_OK;
    assert_int_equal(result->row_count, kind == REACH ? 1 : MEASURES + (kind == UNTIL));
    for (size_t r = 0; r < result->row_count; r++) {
        const jensen_row *row = &result->rows[r];
        assert_int_equal(row->guarantee, method_guarantee(variants[v].method));
        check_row(found, row, t->exact[kind][r]);
        if (status != JENSEN_OK || row->lower == row->upper)
            continue;
        assert_between(row->upper - row->lower, 0,
                       (options.eps + FINEST_WIDTH) * fmax(fabs(row->value), 1));
        if (options.rel > 0)
            assert_between(row->upper - row->lower, 0, options.rel * fabs(row->value));
    }
    if (options.vector)
        check_vector(t, result->runs);
    jensen_result_free(result);
}

/* `auto` takes this route only on large irreducible chains, but its intervals hold on any. */
static void check_poisson_equation(tally *found, const trial *t, size_t number)
{
    target f;
    enclosure answer;
    job_context s;
    width_ratio left, settled;
    assert_ok(target_of_measure(t->chain, &t->chain->measures[number], true, &f, &error));
    steady_job job = {.chain = t->chain, .targets = &f, .target_count = 1, .answers = &answer};
    assert_ok(job_context_open(&s, &job, 1, &error));
    assert_ok(poisson_equation_solve(&s.job, &left, &settled, &error));
    jensen_row row = {.measure = "by Poisson's equation",
                      .kind = "steady",
                      .method = answer.method,
                      .value = answer.value,
                      .lower = answer.lower,
                      .upper = answer.upper};
    check_row(found, &row, t->exact[STEADY][number]);
    found->by_poisson += settled.needed <= 1;
    target_release(&f);
}

typedef void trial_maker(trial *t, uint64_t *seed, uint64_t number);

/* Runs one trial in `share` of JENSEN_CHAINS. Giving up is honest, but a method that always did so
 * would pass every other check, so each must succeed at least this often. */
static void check_trials(trial_maker *make, size_t share, double least_success)
{
    const char *size = getenv("JENSEN_CHAINS");
    size_t chains = (size ? strtoul(size, NULL, 10) : 600) / share;
    tally found = {0};
    for (uint64_t number = 0; number < chains; number++) {
        uint64_t seed = number;
        trial t;
        make(&t, &seed, number);
        find_exact(&t);
        for (size_t k = 0; k < variant_count * KINDS; k++)
            check_solve(&found, &t, &seed, k / KINDS, (int)(k % KINDS));
        for (size_t m = 0; m < MEASURES; m++)
            check_poisson_equation(&found, &t, m);
        jensen_chain_free(t.chain);
        if (found.outside > 0)
            fail_msg("chain %zu has an exact value outside its interval", (size_t)number);
    }
    for (size_t v = 0; v < variant_count; v++) {
        if (size)
            printf("%s: gave up on %zu of %zu\n", variants[v].method->name, found.failures[v],
                   found.solves[v]);
        assert_between((double)found.failures[v] / (double)found.solves[v], 0, 1 - least_success);
    }
    assert_true(found.by_poisson > chains / 10);
    /* The check has teeth: intervals an eighth as wide would not pass it. */
    assert_true(found.narrowed_outside > 0);
    printf("%zu intervals hold; %zu would not at an eighth of the width\n", found.intervals,
           found.narrowed_outside);
}

TEST(inexact_rates_and_weights_are_allowed_for)
{
    check_trials(inexact_trial, 6, 0.25);
}

TEST(underflow_and_overflow_are_carried_as_bounds)
{
    check_trials(out_of_range_trial, 3, 0.1);
}

TEST(exact_values_lie_in_proven_intervals)
{
    check_trials(ordinary_trial, 1, 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inexact_rates_and_weights_are_allowed_for),
        cmocka_unit_test(underflow_and_overflow_are_carried_as_bounds),
        cmocka_unit_test(exact_values_lie_in_proven_intervals)};
    return cmocka_run_group_tests(tests, list_variants, NULL);
}
