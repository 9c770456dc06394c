/* The shift-and-invert Krylov method, proven by its residual: see docs/krylov.md.
 *
 * One pass through time serves all the times. If rare targets are wanted to some digits, its
 * residual is weighted for them; and those at much earlier times, which are rarer, may get further
 * passes. */
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/cost.h"
#include "transient/krylov/answers.h"
#include "transient/krylov/importance.h"
#include "transient/krylov/propagator.h"
#include "transient/krylov/tolerance.h"
#include "transient/method.h"
#include "transient/projection.h"
#include "transient/wanted.h"

#include <string.h>

/* A rare answer often grows in proportion to the time. So a pass that also serves earlier times
 * aims lower, by up to this factor. */
#define EARLIER_TIMES_SHARE 1e-3
/* A pass that did not serve its own last time is followed only by one this much shorter. */
#define HORIZON_CUT 4.0

typedef struct krylov_run {
    const transient_job *job;
    width_goal goal;
    jensen_meter meter;
    resolvent inverse;
    const double **order; /* the job's times, rising */
    jensen_num *x, *room;
    bool *wanted;    /* for each target: whether the next pass is for it */
    bool *unreached; /* whether no mass was found to reach it */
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
    if (!k->order || !k->x || !k->room || !k->wanted || !k->unreached)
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
}

/* `found` has the weights, or is NULL for none. */
static jensen_status run_pass(krylov_run *k, const importance *found, double horizon, double budget,
                              jensen_error *error)
{
    const transient_job *job = k->job;
    importance norm = found ? *found : (importance){0};
    propagation plan = {.job = job,
                        .space = {job->chain->states, norm.weight, norm.scale, .room = k->room},
                        .growth = norm.growth,
                        .horizon = horizon,
                        .budget = budget,
                        .averages = job->kind == JENSEN_AVERAGE};
    propagator p = {0};
    answer_reader reader;
    jensen_status status = TYPED(reader_open)(&reader, job, norm.envelope, error);
    if (status == JENSEN_OK)
        status = TYPED(propagator_open)(&p, &k->inverse, &plan, error);
    for (size_t i = 0; status == JENSEN_OK && i < job->time_count && *k->order[i] <= horizon; i++) {
        size_t time = (size_t)(k->order[i] - job->times);
        split_error bound;
        status = TYPED(propagator_read)(&p, job->times[time], k->x, &bound, k->remaining, error);
        if (status == JENSEN_OK)
            status = TYPED(reader_take)(&reader, time, k->x, bound, k->inverse.steps, error);
        run_note(&job->runs[time], "windows", (double)p.windows);
    }
    TYPED(propagator_release)(&p);
    TYPED(reader_release)(&reader);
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
            if (k->unreached[j] ||
                enclosure_width(answer) <= width_wanted(k->goal, &job->targets[j], answer))
                continue;
            k->wanted[j] = true;
            open = (open_answers){fmin(open.first, time), time, number,
                                  time == open.last ? open.at_last + 1 : 1};
        }
    }
    return open;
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
        status = run_pass(k, *weighted ? &found : NULL, open.last, budget, error);
    TYPED(importance_release)(&found);
    return status;
}

static jensen_status run_passes(krylov_run *k, jensen_error *error)
{
    const jensen_options *options = k->job->options;
    if (!wants_digits(options) || options->vector || find_open(k, INFINITY).at_last == 0)
        TRY(run_pass(k, NULL, job_last_time(k->job), error_wanted(options, 1), error));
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

/* A time that no pass reached has lost all its paths, and so gets each target's whole range.
 * Returns whether there is none. */
static bool finish_runs(const krylov_run *k)
{
    const transient_job *job = k->job;
    bool reached = true;
    for (size_t i = 0; i < job->time_count; i++) {
        jensen_run *run = &job->runs[i];
        if (!run->method) {
            for (size_t j = 0; j < job->target_count; j++)
                job->answers[i * job->target_count + j] = (enclosure){.roundoff = NAN};
            error_terms lost = {.loss = ERROR_TERM("krylov.unreached_time", 1), .proven = true};
            proof_finish(job, i, &lost, NULL, KRYLOV_NAME, k->inverse.steps);
            reached = false;
        }
        run_note(run, "iterations", (double)k->inverse.iterations);
        run_note(run, "factor_entries", k->inverse.eliminates ? k->inverse.forecast.entries : 0);
    }
    return reached;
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

static jensen_status attempt_whole(const transient_job *job, double cost_limit, double *remaining,
                                   jensen_error *error)
{
    krylov_run k = {job, width_goal_of(job), .meter.rule = job->options->rule,
                    .remaining = remaining};
    *remaining = cost_of_krylov(job);
    if (*remaining > cost_limit)
        return JENSEN_OK;
    *remaining = 0;
    jensen_status status = open_run(&k, error);
    k.inverse.cost_limit = cost_limit;
    if (status == JENSEN_OK)
        status = run_passes(&k, error);
    /* A further pass that fails leaves the answers of the first, which may do unless rel is asked.
     */
    if (has_answers(status) && finish_runs(&k) && !(job->options->rel > 0))
        status = JENSEN_OK;
    for (size_t i = 0; i < job->time_count; i++)
        jensen_meter_add(&job->runs[i].meter, &k.meter);
    cost_spend(job, k.inverse.system.cost);
    release_run(&k);
    return *remaining > 0 ? JENSEN_OK : status == JENSEN_OK ? judge(job, error) : status;
}

jensen_status TYPED(attempt_krylov)(const transient_job *job, double cost_limit, double *remaining,
                                    jensen_error *error)
{
    return attempt_projected(attempt_whole, job, cost_limit, remaining, error);
}

jensen_status TYPED(solve_krylov)(const transient_job *job, jensen_error *error)
{
    double remaining;
    TRY(TYPED(attempt_krylov)(job, cost_allowed(job), &remaining, error));
    return remaining > 0 ? FAIL(error, JENSEN_METHOD_FAILED, "the limit on work has been reached")
                         : JENSEN_OK;
}
