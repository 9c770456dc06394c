/* The shift-and-invert Krylov method, proven by its residual: see docs/krylov.md.
 *
 * One pass through time serves all the times. If rare targets are wanted to some digits, its
 * residual is weighted for them; and those at much earlier times, which are rarer, may get further
 * passes. */
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/krylov/cost.h"
#include "transient/krylov/importance.h"
#include "transient/krylov/propagator.h"
#include "transient/krylov/tolerance.h"
#include "transient/method.h"
#include "transient/perturbation.h"

#include <string.h>

/* A rare answer often grows in proportion to the time. So a pass that also serves earlier times
 * aims lower, by up to this factor. */
#define EARLIER_TIMES_SHARE 1e-3
/* A pass that did not serve its own last time is followed only by one this much shorter. */
#define HORIZON_CUT 4.0

/* The probability of the paths that a bound on the stored rates leaves out. The allowance for
 * underflow has room for it. */
#define UNLIKELY_PATHS (UNDERFLOW_ALLOWANCE / 16)

typedef struct krylov_run {
    const transient_job *job;
    jensen_meter meter;
    resolvent inverse;
    const double **order; /* the job's times, rising */
    jensen_num *x, *room;
    bool *wanted;      /* for each target: whether the next pass is for it */
    bool *unreached;   /* whether no mass was found to reach it */
    double *multiples; /* each target is at most this multiple of the pass's envelope */
    double *spreads;
    enclosure *earlier; /* one time's answers from the passes before */
    double *remaining;
} krylov_run;

static int by_time(const void *a, const void *b)
{
    const double *x = *(const double *const *)a, *y = *(const double *const *)b;
    return *x != *y ? (*x > *y) - (*x < *y) : (x > y) - (x < y);
}

static jensen_status open_run(krylov_run *k, jensen_error *error)
{
    const transient_job *job = k->job;
    k->order = (const double **)array_new(job->time_count, sizeof *k->order);
    k->x = TYPED(vector_new)(job->chain->states);
    k->room = TYPED(vector_new)(job->chain->states);
    k->wanted = array_new(job->target_count, sizeof *k->wanted);
    k->unreached = array_zeros(job->target_count, sizeof *k->unreached);
    k->multiples = array_new(job->target_count, sizeof *k->multiples);
    k->spreads = array_new(job->target_count, sizeof *k->spreads);
    k->earlier = array_new(job->target_count, sizeof *k->earlier);
    if (!k->order || !k->x || !k->room || !k->wanted || !k->unreached || !k->multiples ||
        !k->spreads || !k->earlier)
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->time_count; i++)
        k->order[i] = &job->times[i];
    qsort((void *)k->order, job->time_count, sizeof *k->order, by_time);
    return TYPED(resolvent_open)(&k->inverse, job->chain, job->options, &k->meter, error);
}

static void release_run(krylov_run *k)
{
    TYPED(resolvent_release)(&k->inverse);
    TYPED(vector_free)(k->x);
    TYPED(vector_free)(k->room);
    free((void *)k->order);
    free(k->wanted);
    free(k->unreached);
    free(k->multiples);
    free(k->spreads);
    free(k->earlier);
}

/* Reads the answers for one time off x, whose error is `bound` and these terms. An earlier answer
 * stays if it is narrower. */
static jensen_status read_answers(krylov_run *k, accumulator *sums, size_t time, double bound,
                                  error_terms terms, jensen_error *error)
{
    const transient_job *job = sums->job;
    const jensen_meter *meter = &k->meter;
    size_t count = job->target_count;
    enclosure *answers = job->answers + time * count;
    jensen_run *run = &job->runs[time];
    for (size_t j = 0; j < count; j++) {
        k->earlier[j] = answers[j];
        k->spreads[j] = ERROR_TERM("krylov.spread", jensen_mul_up(bound, k->multiples[j]));
    }
    double vector_error = run->vector_error;
    if (job->options->vector) {
        free(run->vector); /* it is this same x */
        run->vector = NULL;
    }
    TRY(TYPED(accumulator_add_weighted)(sums, time, NUM(1), k->x, whole(job->chain->states),
                                        error));
    outcome result = {"krylov", k->inverse.steps, terms, k->spreads,
                      &(jensen_meter){.rule = meter->rule}};
    TRY(TYPED(accumulator_finish)(sums, time, result, error));
    if (job->options->vector)
        vector_error = fmin(vector_error,
                            jensen_combine(run->vector_error, ERROR_TERM("krylov.vector", bound)));
    run->vector_error = vector_error;
    for (size_t j = 0; j < count; j++) {
        answers[j].roundoff += k->spreads[j];
        if (k->earlier[j].method &&
            !(enclosure_width(&answers[j]) < enclosure_width(&k->earlier[j])))
            answers[j] = k->earlier[j];
    }
    return JENSEN_OK;
}

/* A discrete chain's chance of staying is 1 less its exit rate here, so it takes all of their
 * error. */
static double error_by_paths(const jensen_chain *chain, double time)
{
    double top = 1.001 * jensen_chain_max_rate(chain);
    if (chain->clock == JENSEN_CONTINUOUS)
        return perturbation_error(chain->rate_error, 1 + top * time, UNLIKELY_PATHS);
    double staying = top < 1 ? top / (1 - top) : INFINITY;
    double error = chain->rate_error * fmax(1, ERROR_TERM("krylov.staying", staying));
    return perturbation_error(error, time, UNLIKELY_PATHS);
}

/* The error in the stored rates is bounded by their flow, and where that matters, also by how much
 * likelier it can make a path: K9 of docs/krylov.md. */
static jensen_status record(krylov_run *k, accumulator *sums, size_t time, split_error bound,
                            jensen_error *error)
{
    const jensen_chain *chain = sums->job->chain;
    const jensen_meter *meter = &k->meter;
    for (size_t i = 0; i < chain->states; i++) {
        if (!(VALUE(k->x[i]) > 0 && bound.own < INFINITY))
            k->x[i] = NUM(0);
#ifdef JENSEN_TRACKED
        k->x[i].bound = 0; /* the proof has no use for it, and it has long since exploded */
#endif
    }
    if (bound.rates > bound.own) {
        double relative = error_by_paths(chain, sums->job->times[time]);
        error_terms by_paths = {.relative = ERROR_TERM("krylov.rates_by_paths", relative),
                                .proven = true};
        TRY(read_answers(k, sums, time, bound.own, by_paths, error));
    }
    double by_flow = bound.own + ERROR_TERM("krylov.rates_by_flow", bound.rates);
    return read_answers(k, sums, time, by_flow, (error_terms){.proven = true}, error);
}

static jensen_status run_pass(krylov_run *k, const transient_job *job, const propagation *plan,
                              jensen_error *error)
{
    propagator p = {0};
    accumulator sums;
    jensen_status status =
        TYPED(accumulator_open)(&sums, job, ACCUMULATE_VECTORS, &k->meter, error);
    if (status == JENSEN_OK)
        status = TYPED(propagator_open)(&p, &k->inverse, plan, error);
    for (size_t i = 0; status == JENSEN_OK && i < job->time_count && *k->order[i] <= plan->horizon;
         i++) {
        size_t time = (size_t)(k->order[i] - job->times);
        split_error bound;
        status = TYPED(propagator_read)(&p, job->times[time], k->x, &bound, k->remaining, error);
        if (status == JENSEN_OK)
            status = record(k, &sums, time, bound, error);
        run_note(&job->runs[time], "windows", (double)p.windows);
    }
    TYPED(propagator_release)(&p);
    TYPED(accumulator_release)(&sums);
    return status;
}

/* The answers that are not yet narrow, at times from SHORTEST_TIME to some limit. */
typedef struct open_answers {
    double first, last;
    size_t last_number; /* of the last time in the job */
    size_t at_last;     /* how many of them are at that time; 0 if there are none */
} open_answers;

/* Also marks their targets as wanted. */
static open_answers find_open(krylov_run *k, double limit)
{
    const transient_job *job = k->job;
    open_answers open = {.first = INFINITY};
    memset(k->wanted, 0, job->target_count * sizeof *k->wanted);
    for (size_t i = 0; i < job->time_count && *k->order[i] <= limit; i++) {
        size_t number = (size_t)(k->order[i] - job->times);
        double time = job->times[number];
        for (size_t j = 0; time >= SHORTEST_TIME && j < job->target_count; j++) {
            const enclosure *answer = &job->answers[number * job->target_count + j];
            if (k->unreached[j] || is_narrow(job->options, answer, &job->targets[j]))
                continue;
            k->wanted[j] = true;
            open = (open_answers){fmin(open.first, time), time, number,
                                  time == open.last ? open.at_last + 1 : 1};
        }
    }
    return open;
}

static jensen_status run_unweighted(krylov_run *k, double budget, jensen_error *error)
{
    const transient_job *job = k->job;
    for (size_t j = 0; j < job->target_count; j++)
        k->multiples[j] = target_size(&job->targets[j]);
    propagation plan = {.job = job,
                        .space = {.states = job->chain->states, .room = k->room},
                        .horizon = job_last_time(job),
                        .budget = budget,
                        .averages = job->kind == JENSEN_AVERAGE};
    return run_pass(k, job, &plan, error);
}

/* Its error says nothing of the whole vector. */
static jensen_status run_weighted(krylov_run *k, const importance *found, double horizon,
                                  double budget, jensen_error *error)
{
    transient_job job = *k->job;
    jensen_options options = *job.options;
    options.vector = false;
    job.options = &options;
    size_t states = job.chain->states;
    for (size_t j = 0; j < job.target_count; j++)
        k->multiples[j] = TYPED(importance_multiple)(found, &job.targets[j], states);
    propagation plan = {.job = k->job,
                        .space = {states, found->weight, found->scale, .room = k->room},
                        .growth = found->growth,
                        .horizon = horizon,
                        .budget = budget,
                        .averages = job.kind == JENSEN_AVERAGE};
    return run_pass(k, &job, &plan, error);
}

/* The first pass does without weights if no target turns out to be rare. *weighted tells. */
static jensen_status run_for_digits(krylov_run *k, open_answers open, bool *weighted,
                                    jensen_error *error)
{
    importance found;
    jensen_status status = TYPED(importance_find)(&found, k->job, k->wanted, k->unreached,
                                                  open.last_number, &k->inverse, k->room, error);
    double budget = found.budget * fmax(open.first / open.last, EARLIER_TIMES_SHARE);
    *weighted = k->job->runs[open.last_number].method || budget < FINEST_UNWEIGHTED;
    if (status == JENSEN_OK)
        status = *weighted ? run_weighted(k, &found, open.last, budget, error)
                           : run_unweighted(k, budget, error);
    TYPED(importance_release)(&found);
    return status;
}

static jensen_status run_passes(krylov_run *k, jensen_error *error)
{
    const jensen_options *options = k->job->options;
    if (!wants_digits(options) || options->vector || find_open(k, INFINITY).at_last == 0)
        TRY(run_unweighted(k, error_wanted(options, 1), error));
    open_answers open = find_open(k, INFINITY);
    while (wants_digits(options) && open.at_last > 0) {
        bool weighted;
        TRY(run_for_digits(k, open, &weighted, error));
        open_answers left = find_open(k, open.last);
        bool hopeful = !weighted || left.last < open.last || left.at_last < open.at_last;
        open = hopeful ? left : find_open(k, open.last / HORIZON_CUT);
    }
    return JENSEN_OK;
}

/* A time that no pass reached gets each target's whole range. */
static void finish_runs(krylov_run *k)
{
    const transient_job *job = k->job;
    for (size_t i = 0; i < job->time_count; i++) {
        jensen_run *run = &job->runs[i];
        if (!run->method) {
            for (size_t j = 0; j < job->target_count; j++) {
                job->answers[i * job->target_count + j] = (enclosure){.roundoff = NAN};
                k->spreads[j] = INFINITY;
            }
            proof_finish(job, i, &(error_terms){.proven = true}, k->spreads, "krylov",
                         k->inverse.steps);
        }
        run_note(run, "iterations", (double)k->inverse.iterations);
        run_note(run, "factor_entries", k->inverse.eliminates ? k->inverse.forecast.entries : 0);
    }
}

/* An error far above eps is a failure, so that another method gets its turn. */
static jensen_status judge(const transient_job *job, jensen_error *error)
{
    double tolerated = job->options->eps + proof_tolerated(job->options);
    for (size_t i = 0; i < job->time_count; i++) {
        double worst = job->options->vector ? job->runs[i].vector_error : 0;
        for (size_t j = 0; j < job->target_count; j++) {
            double size = target_size(&job->targets[j]);
            if (size > 0x1p-900)
                worst = fmax(worst,
                             enclosure_width(&job->answers[i * job->target_count + j]) / 2 / size);
        }
        if (worst > tolerated)
            return FAIL(
                error, JENSEN_METHOD_FAILED,
                "krylov has an error of %.2g at time %g, where eps allows %g; try the method auto",
                worst, job->times[i], job->options->eps);
    }
    return JENSEN_OK;
}

jensen_status TYPED(attempt_krylov)(const transient_job *job, double cost_limit, double *remaining,
                                    jensen_error *error)
{
    krylov_run k = {job, .meter.rule = job->options->rule, .remaining = remaining};
    *remaining = cost_of_krylov(job);
    if (*remaining > cost_limit)
        return JENSEN_OK;
    *remaining = 0;
    jensen_status status = open_run(&k, error);
    k.inverse.cost_limit = cost_limit;
    if (status == JENSEN_OK)
        status = run_passes(&k, error);
    if (has_answers(status))
        finish_runs(&k);
    for (size_t i = 0; i < job->time_count; i++)
        jensen_meter_add(&job->runs[i].meter, &k.meter);
    cost_spend(job, k.inverse.system.cost);
    release_run(&k);
    return *remaining > 0 ? JENSEN_OK : status == JENSEN_OK ? judge(job, error) : status;
}

jensen_status TYPED(solve_krylov)(const transient_job *job, jensen_error *error)
{
    double remaining;
    TRY(TYPED(attempt_krylov)(job, cost_allowed(job), &remaining, error));
    return remaining > 0 ? FAIL(error, JENSEN_METHOD_FAILED, "the limit on work has been reached")
                         : JENSEN_OK;
}
