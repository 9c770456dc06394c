/* Small stiff chains, at a cost that grows with the logarithm of rate times time.
 *
 * Uniformization gives the dense transition matrix M of a short span h, a power of two. Squaring
 * gives those of 2h, 4h, ..., and each time takes the ones that its binary digits name. Nothing is
 * subtracted, so every entry keeps a small relative error. Each matrix has its rows scaled to sum
 * to 1, which makes its errors cancel in the mean: they grow with the root of its number of uses.
 */
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/method.h"
#include "transient/perturbation.h"
#include "transient/uniform.h"

#include <string.h>

/* With fewer states, a dense product takes less time than waking a thread. */
enum { SMALLEST_SHARED_MATRIX = 64 };
/* Rows that are multiplied together: enough to pay for fetching the other factor. */
enum { BAND = 32 };
/* Round-off is at least this many units times the root of the number of spans. */
#define LEAST_ROUNDINGS 100
/* The share of eps for all the spans' Poisson tails, as in backward. */
#define EPS_SHARE (1.0 / 32)

typedef struct squaring {
    const transient_job *job;
    size_t states, width; /* a row of a dense matrix is padded to `width` */
    bool average;
    jensen_meter meter;
    chain_operator p;
    accumulator accumulated;
    team *crew;       /* never in the tracked build, whose operations write to the meter */
    double span, eps; /* h, and what each use of it may lose */
    /* M; its mean over the span, for an average; and room for a product. */
    jensen_num *power, *mean, *product;
    jensen_num *places; /* for each time, the distribution after the digits used so far */
    jensen_num *x, *y, *part;
    uint64_t span_steps; /* the most in any short span */
    double weight_error, tail;
} squaring;

static void clear(const squaring *s, jensen_num *x, const jensen_meter *meter)
{
    for (size_t i = 0; i < s->states; i++)
        x[i] = NUM(0);
}

static void copy(const squaring *s, const jensen_num *from, jensen_num *to)
{
    for (size_t i = 0; i < s->states; i++)
        to[i] = from[i];
}

/* Takes s->x through a short span: `end` gets where it ends, and `mean`, for an average, its mean.
 */
static void advance(squaring *s, const weights pair[2], jensen_num *end, jensen_num *mean)
{
    jensen_meter *meter = &s->meter;
    jensen_num *sums[2] = {end, mean};
    for (int k = 0; k <= s->average; k++)
        clear(s, sums[k], meter);
    for (uint64_t step = 0;; step++) {
        PHASE(SOL);
        for (int k = 0; k <= s->average; k++) {
            if (step >= weights_start(&pair[k]) && step <= pair[k].span.right)
                TYPED(dense_axpy)
            (meter, whole(s->states), weights_at(&pair[k], step), s->x, sums[k]);
        }
        if (step == pair[0].span.right)
            return;
        PHASE(MVM);
        TYPED(operator_apply)(&s->p, meter, s->x, s->y);
        vector_swap(&s->x, &s->y);
    }
}

static jensen_status load_pair(squaring *s, double time, weights pair[2], jensen_error *error)
{
    for (int k = 0; k < 2; k++) {
        TYPED(weights_release)(&pair[k]);
        pair[k].average = k;
        pair[k].span = s->job->chain->clock == JENSEN_DISCRETE
                           ? window_point(time, k)
                           : window_tight(s->p.rate, time, s->eps);
        if (k <= s->average)
            TRY(TYPED(weights_load)(&pair[k], &s->meter, error));
    }
    s->span_steps = pair[0].span.right > s->span_steps ? pair[0].span.right : s->span_steps;
    s->weight_error = fmax(s->weight_error, weights_error(&pair[0]));
    s->tail = fmax(s->tail, pair[0].span.tail);
    return JENSEN_OK;
}

/* Adds into a time's average the mean `part` over a stretch of this length. */
static jensen_status add_part(squaring *s, size_t time, double length, jensen_error *error)
{
    jensen_meter *meter = &s->meter;
    double total = s->job->times[time];
    PHASE(SOL);
    jensen_num weight = length == total ? NUM(1) : DIV(NUM(length), NUM(total));
    return TYPED(accumulator_add_weighted)(&s->accumulated, time, weight, s->part, whole(s->states),
                                           error);
}

static void normalize(const squaring *s, jensen_num *row, jensen_meter *meter)
{
    if (MUTANT("squaring.unscaled"))
        return;
    jensen_num scale = DIV(NUM(1), TYPED(dense_dot)(meter, whole(s->states), row, NULL));
#ifdef JENSEN_TRACKED
    scale.bound = fabs(scale.value - 1); /* without round-off the row would sum to 1 */
#endif
    for (size_t k = 0; k < s->states; k++)
        row[k] = MUL(row[k], scale);
}

/* Fills in the first M, and takes each time through its digits below h. */
static jensen_status start(squaring *s, const jensen_num *initial, weights pair[2],
                           jensen_error *error)
{
    jensen_meter *meter = &s->meter;
    if (job_last_time(s->job) >= s->span) {
        TRY(load_pair(s, s->span, pair, error));
        for (size_t i = 0; i < s->states; i++) {
            clear(s, s->x, meter);
            s->x[i] = NUM(1);
            advance(s, pair, s->power + i * s->width, s->mean + (s->average ? i * s->width : 0));
            normalize(s, s->power + i * s->width, meter);
        }
    }
    for (size_t time = 0; time < s->job->time_count; time++) {
        double rest = fmod(s->job->times[time], s->span);
        TRY(load_pair(s, rest, pair, error));
        copy(s, initial, s->x);
        if (s->job->from_each_state) {
            clear(s, s->x, meter);
            s->x[time] = NUM(1);
        }
        advance(s, pair, s->places + time * s->width, s->part);
        if (s->average)
            TRY(add_part(s, time, rest, error));
    }
    return JENSEN_OK;
}

static jensen_status use_digit(squaring *s, size_t time, double span, jensen_error *error)
{
    jensen_meter *meter = &s->meter;
    jensen_num *place = s->places + time * s->width;
    if (s->average) {
        clear(s, s->part, meter);
        PHASE(MVM);
        TYPED(dense_add_product)(meter, s->states, 1, place, s->mean, s->part);
        TRY(add_part(s, time, span, error));
    }
    clear(s, s->x, meter);
    PHASE(MVM);
    TYPED(dense_add_product)(meter, s->states, 1, place, s->power, s->x);
    copy(s, s->x, place);
    return JENSEN_OK;
}

static size_t rows_in_band(const squaring *s, size_t band)
{
    return s->states - band * BAND < BAND ? s->states - band * BAND : BAND;
}

/* The mean over twice the span is (mean + M mean) / 2. */
static void double_mean_rows(void *context, size_t band)
{
    squaring *s = context;
    jensen_meter *meter = &s->meter;
    size_t count = rows_in_band(s, band), first = band * BAND * s->width;
    jensen_num *rows = s->product + first;
    memcpy(rows, s->mean + first, count * s->width * sizeof *rows);
    TYPED(dense_add_product)(meter, s->states, count, s->power + first, s->mean, rows);
    for (jensen_num *row = rows; row < rows + count * s->width; row += s->width) {
        for (size_t k = 0; k < s->states; k++)
            row[k] = MUL(row[k], NUM(0.5));
    }
}

static void square_rows(void *context, size_t band)
{
    squaring *s = context;
    size_t count = rows_in_band(s, band), first = band * BAND * s->width;
    jensen_num *rows = s->product + first;
    memset(rows, 0, count * s->width * sizeof *rows);
    TYPED(dense_add_product)(&s->meter, s->states, count, s->power + first, s->power, rows);
    for (size_t i = 0; i < count; i++)
        normalize(s, rows + i * s->width, &s->meter);
}

static void double_span(squaring *s)
{
    size_t bands = (s->states - 1) / BAND + 1;
    s->meter.phase = JENSEN_PHASE_MVM;
    if (s->average) {
        team_run(s->crew, double_mean_rows, s, bands);
        vector_swap(&s->mean, &s->product);
    }
    team_run(s->crew, square_rows, s, bands);
    vector_swap(&s->power, &s->product);
}

/* Takes the second bound where it is the smaller, and then charges its tail. */
static double smaller_error(const squaring *s, double by_steps, double by_jumps, error_terms *terms)
{
    if (by_steps <= by_jumps)
        return by_steps;
    terms->absolute = jensen_add_up(terms->absolute, ERROR_TERM("squaring.rare_paths", 2 * s->eps));
    return by_jumps;
}

/* What `uses` uses of a stochastic matrix add, if its entries were within `error` of another's
 * before its rows were scaled. */
static double error_of_uses(const squaring *s, double error, double uses, error_terms *terms)
{
    double scaled = jensen_compound(error, 2);
    return smaller_error(s, jensen_compound(scaled, uses), perturbation_error(scaled, uses, s->eps),
                         terms);
}

/* The errors of one short span, for the rates as they are stored. */
static error_terms span_terms(const squaring *s, double time)
{
    error_terms one = TYPED(forward_terms_as_stored)(&s->p, s->span_steps, s->p.rate * s->span,
                                                     fmin(s->span, time));
    double sums = ERROR_TERM("squaring.sums", jensen_compound(NUM_U, (double)s->span_steps + 8));
    one.relative = jensen_combine(
        one.relative, jensen_combine(ERROR_TERM("squaring.weights", s->weight_error), sums));
    one.absolute = jensen_add_up(ERROR_TERM("squaring.absolute", one.absolute),
                                 ERROR_TERM("squaring.flushed", UNDERFLOW_ALLOWANCE));
    return one;
}

/* An answer has the errors of the short spans at its two ends, of each use of the first matrix, and
 * of each use of each square. This is T16 of docs/transient-proofs.md. */
static error_terms terms_for(const squaring *s, double time)
{
    const jensen_chain *chain = s->job->chain;
    double uses = MUTANT("squaring.one_span") ? 0 : floor(time / s->span);
    double spans = jensen_add_up(uses, 1), ends = uses > 0 ? 2 : 1;
    error_terms one = span_terms(s, time);
    error_terms terms = {
        .product_norm =
            ERROR_TERM("squaring.product_norm", jensen_compound(one.product_norm, 2 * spans)),
        .absolute = jensen_mul_up(one.absolute, 2 * spans),
        .excess = ERROR_TERM("squaring.excess", jensen_compound(s->tail, spans)),
        .loss = ERROR_TERM("squaring.tails", jensen_mul_up(s->tail, spans)),
        .proven = true,
    };
    double products = error_of_uses(s, one.product_relative, uses, &terms);
    terms.product_relative =
        ERROR_TERM("squaring.product_relative",
                   jensen_combine(jensen_compound(one.product_relative, ends), products));
    double relative = ERROR_TERM("squaring.relative",
                                 jensen_combine(jensen_compound(one.relative, ends),
                                                error_of_uses(s, one.relative, uses, &terms)));
    double dense = ERROR_TERM("squaring.dense", jensen_compound(NUM_U, 2 * (double)s->states + 4));
    for (int level = 0; ldexp(uses, -level) >= 1; level++) {
        double reused = level > 0 ? error_of_uses(s, dense, floor(ldexp(uses, -level)), &terms) : 0;
        relative = jensen_combine(relative, jensen_combine(reused, jensen_compound(dense, 2)));
    }
    if (chain->clock == JENSEN_CONTINUOUS) {
        double by_steps = jensen_compound(
            chain->rate_error, 2 * spans * fmax((double)s->span_steps + 1, s->p.rate * s->span));
        double by_jumps = TYPED(stored_rates_error)(&s->p.leaving, chain, time, s->eps);
        relative = jensen_combine(
            relative, ERROR_TERM("squaring.stored", smaller_error(s, by_steps, by_jumps, &terms)));
    }
    terms.relative = relative;
    return terms;
}

static jensen_status square_and_apply(squaring *s, jensen_error *error)
{
    const transient_job *job = s->job;
    jensen_meter *meter = &s->meter;
    double last = job_last_time(job);
    int levels = last >= s->span ? ilogb(last) - ilogb(s->span) + 1 : 0;
    for (int level = 0; level < levels; level++) {
        double span = ldexp(s->span, level);
        if (level > 0)
            double_span(s);
        for (size_t time = 0; time < job->time_count; time++) {
            if (fmod(job->times[time], 2 * span) >= span)
                TRY(use_digit(s, time, span, error));
        }
        job_progress(job, 0, (double)level / levels);
    }
    for (size_t time = 0; time < job->time_count; time++) {
        if (!s->average)
            TRY(TYPED(accumulator_add_weighted)(&s->accumulated, time, NUM(1),
                                                s->places + time * s->width, whole(s->states),
                                                error));
        outcome result = {"squaring", s->span_steps + (uint64_t)levels,
                          terms_for(s, job->times[time]), NULL, meter};
        run_note(&job->runs[time], "rate", s->p.rate);
        run_note(&job->runs[time], "squarings", levels > 0 ? levels - 1 : 0);
        run_note(&job->runs[time], "precision_bits", -ilogb(NUM_U));
        TRY(TYPED(accumulator_finish)(&s->accumulated, time, result, error));
    }
    return JENSEN_OK;
}

static jensen_status prepare(squaring *s, jensen_error *error)
{
    const transient_job *job = s->job;
    if (s->states > SQUARING_MAX_STATES)
        return FAIL(
            error, JENSEN_METHOD_FAILED,
            "squaring keeps dense matrices, and takes at most %d states; try the method auto",
            SQUARING_MAX_STATES);
    TRY(TYPED(operator_open)(&s->p, job->chain, OPERATOR_FORWARD, job->options, &s->meter, error));
    bool discrete = job->chain->clock == JENSEN_DISCRETE;
    double rate = discrete ? 1 : fmax(s->p.leaving.top, SMALLEST_RATE), last = job_last_time(job);
    TRY(TYPED(operator_set_p)(&s->p, rate, INFINITY, &s->meter, error));
    s->span = discrete ? 1 : ldexp(SQUARING_SPAN_STEPS, -ilogb(rate) - 1);
    if (!(sqrt(last / s->span) * NUM_U * LEAST_ROUNDINGS < 1))
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "squaring would lose all its digits to round-off by time %g; try the method "
                    "auto, or a shorter time",
                    last);
    double eps =
        job->options->rel != 0 ? fmin(job->options->eps, EPS_FOR_RARE_EVENTS) : job->options->eps;
    s->eps = fmax(EPS_SHARE * eps / (last / s->span + 1), SMALLEST_EPS);
    if (job->options->numbers != JENSEN_NUMBERS_TRACKED && s->states >= SMALLEST_SHARED_MATRIX)
        s->crew = team_new(job->options->threads);

    job_forecast(job, "squaring", cost_of_squaring(job));
    size_t size = s->states * s->width;
    s->power = TYPED(vector_new)(size);
    s->mean = TYPED(vector_new)(s->average ? size : 0);
    s->product = TYPED(vector_new)(size);
    s->places = TYPED(vector_new)(job->time_count * s->width);
    s->x = TYPED(vector_new)(s->states);
    s->y = TYPED(vector_new)(s->states);
    s->part = TYPED(vector_new)(s->states);
    if (!s->power || !s->mean || !s->product || !s->places || !s->x || !s->y || !s->part)
        return NO_MEMORY(error);

    return TYPED(accumulator_open)(&s->accumulated, job, ACCUMULATE_VECTORS, &s->meter, error);
}

jensen_status TYPED(solve_squaring)(const transient_job *job, jensen_error *error)
{
    squaring s = {
        .job = job,
        .states = job->chain->states,
        .width = BLOCK * blocks_for(job->chain->states),
        .average = job->kind == JENSEN_AVERAGE,
        .meter.rule = job->options->rule,
    };
    weights pair[2] = {0};
    jensen_num *initial = TYPED(initial_vector)(job->chain, &s.meter);
    jensen_status status = initial ? prepare(&s, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status = start(&s, initial, pair, error);
    if (status == JENSEN_OK)
        status = square_and_apply(&s, error);
    jensen_num *vectors[] = {initial, s.power, s.mean, s.product, s.places, s.x, s.y, s.part};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        TYPED(vector_free)(vectors[i]);
    TYPED(weights_release)(&pair[0]);
    TYPED(weights_release)(&pair[1]);
    team_free(s.crew);
    TYPED(accumulator_release)(&s.accumulated);
    TYPED(operator_release)(&s.p);
    return status;
}
