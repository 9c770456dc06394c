/* Drawing long-run questions, and answering them with MPFR. */
#include "tests/support/random_steady.h"

#include "chain/chain.h"
#include "tests/support/check.h"

#include <float.h>

enum { MILD, STIFF, NEARLY_DECOMPOSABLE, REDUCIBLE, EXTREME, SHAPES };

static jensen_error error;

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

void ordinary_trial(trial *t, uint64_t *seed, uint64_t number)
{
    draw(t, seed, (int)(number % SHAPES));
    build(t, &t->model);
}

void inexact_trial(trial *t, uint64_t *seed, uint64_t number)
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

void out_of_range_trial(trial *t, uint64_t *seed, uint64_t number)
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

void trial_find_exact(trial *t)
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

jensen_status trial_solve(const trial *t, int kind, const jensen_options *options,
                          const jensen_steady_options *settings, jensen_result **result,
                          jensen_error *why)
{
    return kind == STEADY  ? jensen_steady(t->chain, options, settings, result, why)
           : kind == REACH ? jensen_steady_reach(t->chain, options, settings, result, why)
                           : jensen_steady_until(t->chain, "goal", options, settings, result, why);
}

bool row_encloses(const jensen_row *row, bracket exact)
{
    if (isnan(row->value)) /* withheld, where the interval says next to nothing */
        assert_true(row->upper - row->lower >= 0.5);
    else
        assert_between(row->value, row->lower, row->upper);
    bool holds = row->lower <= exact.below && exact.above <= row->upper;
    if (!holds)
        print_error("%s %s by %s: %.17g is outside [%.17g, %.17g]\n", row->kind, row->measure,
                    row->method, exact.below, row->lower, row->upper);
    return holds;
}
