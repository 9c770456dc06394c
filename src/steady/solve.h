/* Solving over an unbounded horizon, on targets: what jensen_steady and the query checker call.
 *
 * All three start from chain->initial. When one returns JENSEN_METHOD_FAILED, an answer whose
 * method is not NULL is still honest. */
#ifndef STEADY_SOLVE_H
#define STEADY_SOLVE_H

#include "measures/registry.h"
#include "measures/tolerance.h"

/* The long-run methods. All are proven, and take every clock. */
method_registry steady_methods(void);

typedef struct steady_job {
    const jensen_chain *chain;
    const target *targets;
    size_t target_count;           /* may be 0 when only the vector is wanted */
    const jensen_options *options; /* its measures, variance and distribution are not read */
    const jensen_steady_options *settings; /* NULL for the defaults */
    enclosure *answers;                    /* out: one for each target */
    jensen_run *run;                       /* out: blank at first; free its vector. May be NULL */
    /* Unless NULL, *work grows by the solve's cost, in nanoseconds by formula. A solve fails rather
     * than take *work past a work_limit that is not 0. */
    double *work, work_limit;
} steady_job;

static inline void steady_job_take(steady_job *job, const solver_call *call)
{
    job->targets = call->targets;
    job->target_count = call->target_count;
    job->options = &call->steady;
    job->answers = call->answers;
    job->run = call->runs;
    job->work = call->work;
    job->work_limit = call->work_limit;
}

/* For the rows of a failed solve. A vector that is wrong may look converged, so a value of which
 * the interval proves no digit becomes NaN. */
void steady_withhold_value(enclosure *row);

/* The long-run average of each target. */
jensen_status steady_solve(const steady_job *job, jensen_error *error);

/* The probability of hitting `goal` while all earlier states lie in `allowed`, which is NULL for
 * all states. It reads no targets, and gives one answer: exactly 0 or 1 where the graph decides. */
jensen_status steady_reach(const steady_job *job, const bool *allowed, const bool *goal,
                           jensen_error *error);

/* What each target, as a rate, earns until `goal` is first hit. If the goal may be missed, the
 * value and both ends of every answer are +infinity, as in PRISM. */
jensen_status steady_until(const steady_job *job, const bool *goal, jensen_error *error);

#endif
