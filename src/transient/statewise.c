/* Every state at once: by backward steps, or on a small stiff chain by squaring. */
#include "transient/statewise.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/mixture.h"

#include <math.h>
#include <string.h>

/* Steps that cost less than a millisecond are never worth avoiding. */
#define CHEAP_STEPS 1e6

/* squaring finds the whole matrix anyway, so a row for each state at most doubles its cost. See W5
 * of docs/statewise.md. */
static jensen_status square(const transient_job *job, state_bounds *out, jensen_error *error)
{
    size_t states = out->states;
    transient_job each = *job;
    double *times = array_new(states, sizeof *times);
    each.times = times;
    each.time_count = states;
    each.from_each_state = true;
    each.answers = array_new(states, sizeof *each.answers);
    each.runs = array_zeros(states, sizeof *each.runs);
    jensen_status status = times && each.answers && each.runs ? JENSEN_OK : NO_MEMORY(error);
    if (status == JENSEN_OK) {
        for (size_t i = 0; i < states; i++)
            times[i] = *job->times;
        job_clear(&each);
        unsigned mode = flush_begin();
        status = solve_by_squaring(&each, error);
        flush_end(mode);
    }
    for (size_t i = 0; status == JENSEN_OK && i < states; i++) {
        out->lower[i] = each.answers[i].lower;
        out->upper[i] = each.answers[i].upper;
    }
    if (status == JENSEN_OK) {
        out->method = each.runs->method;
        out->steps += each.runs->steps;
    }
    free(times);
    free(each.answers);
    free(each.runs);
    return status;
}

/* Steps are tried first, since they may stop early, but for no more than squaring would cost. */
static jensen_status solve_target(transient_job job, const target *f, state_bounds *out,
                                  jensen_error *error)
{
    job.targets = f;
    job.target_count = 1;
    double left = job.work_limit > 0 ? job.work_limit - (job.work ? *job.work : 0) : INFINITY;
    double squaring = 2 * cost_of_squaring(&job), budget = fmin(left, cost_of_endless(job.chain));
    bool squares = squaring < left;
    if (squares)
        budget = fmin(budget, fmax(squaring, CHEAP_STEPS));
    jensen_status status =
        SELECT_TYPED(step_statewise, job.options->numbers)(&job, budget, out, error);
    if (status != JENSEN_METHOD_FAILED || !squares)
        return status;

    return square(&job, out, error);
}

/* An expectation rises with its function, so each end can be taken alone. This is W2 of
 * docs/statewise.md. */
static jensen_status solve_end(const transient_job *job, bool upper, state_bounds *bounds,
                               jensen_error *error)
{
    double *end = upper ? bounds->upper : bounds->lower;
    target f = {.value = MUTANT("statewise.one_end") ? bounds->lower : end};
    target_find_range(&f, bounds->states);
    target_unite(&f, job->chain->ranks);
    state_bounds both;
    jensen_status status = state_bounds_open(&both, bounds->states, error);
    if (status == JENSEN_OK)
        status = solve_target(*job, &f, &both, error);
    if (status == JENSEN_OK) {
        memcpy(end, upper ? both.upper : both.lower, bounds->states * sizeof *end);
        bounds->method = both.method;
        bounds->steps += both.steps;
    }
    state_bounds_release(&both);
    return status;
}

jensen_status transient_statewise(const transient_job *job, state_bounds *bounds,
                                  jensen_error *error)
{
    /* The initial weights play no part, and neither does the tracked build's estimate. */
    jensen_chain chain = *job->chain;
    chain.initial_error = 0;
    jensen_options options = *job->options;
    options.vector = false;
    if (options.numbers == JENSEN_NUMBERS_TRACKED)
        options.numbers = JENSEN_NUMBERS_PLAIN;
    transient_job own = *job;
    own.memo = &(solver_memo){0};
    own.chain = &chain;
    own.options = &options;
    own.kind = job->kind == JENSEN_CUMULATIVE ? JENSEN_AVERAGE : job->kind;
    if (job->target_count > 0) {
        TRY(solve_target(own, job->targets, bounds, error));
    } else {
        TRY(solve_end(&own, true, bounds, error));
        TRY(solve_end(&own, false, bounds, error));
    }
    for (size_t i = 0; job->kind == JENSEN_CUMULATIVE && i < bounds->states; i++) {
        enclosure earned = {.lower = bounds->lower[i], .upper = bounds->upper[i], .roundoff = NAN};
        enclosure_accumulate(&earned, *job->times);
        bounds->lower[i] = earned.lower;
        bounds->upper[i] = earned.upper;
    }
    return JENSEN_OK;
}
