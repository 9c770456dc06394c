/* Cutting time into windows, and carrying the distribution and its error from each to the next. */
#include "transient/chebyshev/pass.h"

#include "base/flush.h"
#include "transient/accumulator.h"
#include "transient/chebyshev/plan.h"
#include "transient/method.h"

#include <jensen_round.h>

/* What reading one target off each term adds to its cost, and one time's coefficient to a term. */
#define MEAN_SHARE 0.2
#define COST_OF_READING 40.0

typedef struct timed {
    double time;
    size_t number; /* in the job */
} timed;

typedef struct pass {
    chebyshev_run *run;
    const pass_goal *goal;
    jensen_meter *meter;
    timed *times; /* rising */
    size_t time_count, next;
    series s;
    bool averages, reads_inside; /* the latter: whether a window may pass over times */
    jensen_num *targets[MAX_SERIES_TARGETS], *spare;
    window_plan plan;

    /* By AT_END and AVERAGED: the distribution now and its average so far, and those of a window.
     */
    double now;
    jensen_num *vector[2], *sums[2];
    carried_errors errors;
} pass;

static int by_time(const void *a, const void *b)
{
    const timed *x = a, *y = b;
    return (x->time > y->time) - (x->time < y->time);
}

/* Ending a window at each of n times takes sqrt(n) times the products. */
static bool is_cheaper_inside(const pass *p)
{
    double times = (double)p->time_count, targets = (double)p->run->job->target_count;
    return !p->goal->vector && targets <= MAX_SERIES_TARGETS &&
           1 + MEAN_SHARE * targets + times * COST_OF_READING / p->run->cost.each < sqrt(times);
}

static jensen_status pass_open(pass *p, jensen_error *error)
{
    const transient_job *job = p->run->job;
    size_t states = job->chain->states;
    if (!(p->times = array_new(job->time_count, sizeof *p->times)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->time_count; i++) {
        p->goal->errors[i] = (pass_error){INFINITY, INFINITY};
        if (job->times[i] <= p->goal->horizon)
            p->times[p->time_count++] = (timed){job->times[i], i};
    }
    qsort(p->times, p->time_count, sizeof *p->times, by_time);
    p->averages = job->kind == JENSEN_AVERAGE;
    p->reads_inside = is_cheaper_inside(p);
    for (size_t j = 0; p->reads_inside && j < job->target_count; j++) {
        if (!(p->targets[j] = TYPED(target_vector)(&job->targets[j], job->chain, p->meter)))
            return NO_MEMORY(error);
    }
    for (int which = AT_END; which <= p->averages; which++) {
        p->vector[which] = TYPED(initial_vector)(job->chain, p->meter);
        p->sums[which] = TYPED(vector_new)(states);
        if (!p->vector[which] || !p->sums[which])
            return NO_MEMORY(error);
    }
    if (!(p->spare = TYPED(vector_new)(states)))
        return NO_MEMORY(error);
    p->s = (series){.meter = p->meter, .cost = &p->run->cost, .targets = p->targets};
    TRY(TYPED(recurrence_open)(&p->s.terms, &p->run->q, error));
    p->s.terms.weight = p->goal->norm->weight;
    p->s.terms.rounding = p->goal->norm->rounding;
    return JENSEN_OK;
}

static void pass_release(pass *p)
{
    free(p->times);
    TYPED(series_release)(&p->s);
    for (size_t j = 0; j < MAX_SERIES_TARGETS; j++)
        TYPED(vector_free)(p->targets[j]);
    for (int which = AT_END; which <= AVERAGED; which++) {
        TYPED(vector_free)(p->vector[which]);
        TYPED(vector_free)(p->sums[which]);
    }
    TYPED(vector_free)(p->spare);
}

/* The span from now to a later time, and the shares of that time before now and after. */
typedef struct stretch {
    double end;
    jensen_num span, before, after;
} stretch;

/* A flush would lose a subnormal span. */
static stretch stretch_to(const pass *p, double end)
{
    jensen_meter *meter = p->meter;
    unsigned mode = flush_pause();
    PHASE(JPR);
    volatile double time = end; /* keeps the arithmetic between the changes of mode */
    jensen_num span = SUB(NUM(time), NUM(p->now));
    volatile stretch found = {end, span, DIV(NUM(p->now), NUM(time)), DIV(span, NUM(time))};
    flush_end(mode);
    return found;
}

static carried_errors errors_after(const pass *p, stretch to, const series_error *part)
{
    return carried_after(&p->errors, part, VALUE(to.before), VALUE(to.after), NUM_U);
}

static void record_error(const pass *p, const carried_errors *errors, timed at)
{
    p->goal->errors[at.number] = carried_in_mean(errors, p->goal->norm, p->averages, at.time,
                                                 state_sum_roundings(p->run->job->chain), NUM_U);
}

/* Reading a measure off a finished vector is not counted. */
static jensen_num mean_of(const pass *p, size_t j, const jensen_num *x)
{
    const transient_job *job = p->run->job;
    jensen_meter uncounted = {.rule = p->meter->rule}, *meter = &uncounted;
    for (size_t i = 0; !p->targets[0] && i < job->chain->states; i++)
        p->spare[i] = NUM(target_at(&job->targets[j], i));
    return TYPED(dense_dot)(meter, TYPED(operator_extent)(&p->run->q), x,
                            p->targets[0] ? p->targets[j] : p->spare);
}

/* Answers the times that are now. Setting a negative entry to 0 only brings it closer. */
static jensen_status record_present(pass *p, jensen_error *error)
{
    const transient_job *job = p->run->job;
    const jensen_num *x = p->vector[p->averages];
    for (; p->next < p->time_count && p->times[p->next].time == p->now; p->next++) {
        size_t number = p->times[p->next].number;
        for (size_t j = 0; j < job->target_count; j++)
            p->goal->values[number * job->target_count + j] = VALUE(mean_of(p, j, x));
        record_error(p, &p->errors, p->times[p->next]);
        if (!p->goal->vector)
            continue;
        double *vector = job->runs[number].vector = array_new(job->chain->states, sizeof *vector);
        if (!vector)
            return NO_MEMORY(error);
        for (size_t i = 0; i < job->chain->states; i++)
            vector[i] = VALUE(x[i]) > 0 ? VALUE(x[i]) : 0;
    }
    return JENSEN_OK;
}

/* Answers the times that the window's series has passed over. */
static jensen_status record_inside(pass *p, double end, jensen_error *error)
{
    jensen_meter *meter = p->meter;
    size_t count = p->s.target_count;
    jensen_num earlier[MAX_SERIES_TARGETS] = {0}, means[MAX_SERIES_TARGETS];
    for (size_t j = 0; p->averages && j < count; j++)
        earlier[j] = mean_of(p, j, p->vector[AVERAGED]);
    for (; p->times[p->next].time < end; p->next++) {
        timed at = p->times[p->next];
        stretch to = stretch_to(p, at.time);
        series_error found;
        TRY(TYPED(series_read)(&p->s, to.span, p->averages, means, &found, error));
        for (size_t j = 0; j < count; j++)
            p->goal->values[at.number * count + j] = VALUE(
                p->averages ? ADD(MUL(to.before, earlier[j]), MUL(to.after, means[j])) : means[j]);
        carried_errors errors = errors_after(p, to, &found);
        record_error(p, &errors, at);
    }
    return JENSEN_OK;
}

/* Moves the present to the end of a stretch, over which the distribution averaged this. */
static void move_on(pass *p, stretch to, const series_error *part, const jensen_num *average)
{
    jensen_meter *meter = p->meter;
    PHASE(SOL);
    for (size_t i = 0; p->averages && i < p->run->job->chain->states; i++)
        p->vector[AVERAGED][i] =
            ADD(MUL(to.before, p->vector[AVERAGED][i]), MUL(to.after, average[i]));
    p->errors = errors_after(p, to, part);
    p->now = to.end;
}

static void hold_until(pass *p, double end, const term_norms *norms)
{
    stretch to = stretch_to(p, end);
    series_error held = TYPED(residual_if_held)(norms, jensen_up(VALUE(to.span)));
    move_on(p, to, &held, p->vector[AT_END]);
}

/* A window's share of the truncation. Early windows are short, so a part is shared out equally. */
static double share_of(const pass *p, double end)
{
    return 0.5 * (end - p->now) / p->goal->horizon + 0.5 / (double)(p->time_count + 16);
}

/* A window ends early at a time that cannot be read from inside it. */
static double choose_end(const pass *p)
{
    const ellipse *fit = &p->plan.fit;
    double end = plan_end(&p->plan, p->now, p->goal->horizon), first = p->times[p->next].time;
    if (!p->reads_inside ||
        (first - p->now) / ellipse_shape(fit, end - p->now).step < 2 * SHORTEST_WALK)
        end = fmin(end, first);
    return end;
}

static jensen_status try_window(pass *p, jensen_error *error)
{
    chebyshev_run *run = p->run;
    stretch to = stretch_to(p, choose_end(p));
    double span = VALUE(to.span), share = share_of(p, to.end);
    bool is_last = to.end == p->goal->horizon;
    window_goal goal = {to.span,
                        share * p->goal->truncation,
                        (p->goal->rounding - p->errors.entered.rounding) / 2,
                        products_to_cover(&p->plan.fit, p->goal->horizon - p->now),
                        {p->averages && is_last ? NULL : p->sums[AT_END], p->sums[AVERAGED]}};
    p->s.shape = ellipse_shape(&p->plan.fit, span);
    p->s.target_count = p->times[p->next].time < to.end ? run->job->target_count : 0;
    if (run->windows > 0 && goal.products * run->cost.each < run->cost.limit)
        job_forecast(run->job, "chebyshev", goal.products * run->cost.each);
    window_outcome result;
    TRY(TYPED(series_cover)(&p->s, p->vector[AT_END], &goal, &result, error));
    if (!result.covered) {
        if (run->cost.remaining == 0)
            plan_reject(&p->plan, p->s.shape, result.growth, p->s.last);
        return JENSEN_OK;
    }
    TRY(record_inside(p, to.end, error));
    move_on(p, to, &result.error, p->sums[AVERAGED]);
    vector_swap(&p->vector[AT_END], &p->sums[AT_END]);
    plan_accept(&p->plan, span, p->s.last);
    run->windows++;
    run->widest_drift = fmax(run->widest_drift, p->plan.good_drift);
    return JENSEN_OK;
}

/* The norms of the present distribution, for one product. */
static term_norms measure_present(pass *p)
{
    jensen_meter *meter = p->meter;
    TYPED(recurrence_start)(&p->s.terms, p->vector[AT_END], 1, 0);
    budget_count_product(&p->run->cost);
    return TYPED(recurrence_advance)(&p->s.terms, meter, (jensen_num *const[2]){NULL, NULL},
                                     (jensen_num[2]){NUM(0), NUM(0)});
}

/* Whether the distribution moves too little to matter, or no more than round-off makes it. */
static bool has_settled(const pass *p, const term_norms *norms)
{
    double left = p->goal->horizon - p->now;
    double of_terms = products_to_cover(&p->plan.fit, left) * SETTLED_NOISE * norms->term;
    return norms->flux <= norms->rounding ||
           norms->flux * left <= fmax(p->goal->truncation / 2, of_terms);
}

static jensen_status run_windows(pass *p, jensen_error *error)
{
    term_norms norms = measure_present(p);
    p->errors.size[AT_END] = p->errors.size[AVERAGED] =
        TYPED(residual_if_held)(&norms, 0).size[AT_END];
    for (;;) {
        TRY(record_present(p, error));
        if (p->next == p->time_count)
            return JENSEN_OK;
        double next = p->times[p->next].time, start = p->now;
        if (has_settled(p, &norms) || next - p->now < SHORTEST_SPAN) {
            hold_until(p, next, &norms);
            continue;
        }
        TRY(try_window(p, error));
        if (p->run->cost.remaining > 0)
            return JENSEN_OK;
        if (p->now > start && p->now < p->goal->horizon)
            norms = measure_present(p);
        job_progress(p->run->job, 0, sqrt(p->now / p->goal->horizon));
    }
}

jensen_status TYPED(chebyshev_pass)(chebyshev_run *run, const pass_goal *goal, jensen_error *error)
{
    pass p = {run, goal, &run->meter, .plan = plan_start(run->fit)};
    jensen_status status = pass_open(&p, error);
    if (status == JENSEN_OK)
        status = run_windows(&p, error);
    for (size_t i = 0; status == JENSEN_OK && goal->last && i < run->job->chain->states; i++)
        goal->last[i] = fmin(fmax(VALUE(p.vector[AT_END][i]), 0), 1);
    pass_release(&p);
    return status;
}
