/* Rough costs in nanoseconds, for the plain build on one core with a vector kernel.
 *
 * Choices rest on these formulas and never on a clock, so a run is the same on every machine. */
#ifndef TRANSIENT_COST_H
#define TRANSIENT_COST_H

#include "transient/solve.h"

#include <math.h>

/* One entry of a birth process's column: a recurrence, which cannot be vectorised. */
#define COST_OF_COLUMN_ENTRY 2.0

/* A quad operation in software, and a tracked one, against a lane of a vector. */
#define QUAD_SLOWDOWN 150.0
#define TRACKED_SLOWDOWN 20.0

/* One sparse product, on this many of the chain's states. */
static inline double cost_of_step(const jensen_chain *chain, size_t states)
{
    double degree = (double)chain_entries(chain) / (double)chain->states;
    return 50 + 0.2 * (double)states * (degree + 2);
}

/* One epoch of au, when this many states hold mass. */
static inline double cost_of_epoch(const jensen_chain *chain, size_t states)
{
    return 400 + 1.3 * cost_of_step(chain, states);
}

/* What a run that cannot reach its time by stepping may spend on ending early: a hundred million
 * steps, or about five minutes. */
static inline double cost_of_endless(const jensen_chain *chain)
{
    double steps = 1e8 * cost_of_step(chain, chain->states);
    return steps < 3e11 ? steps : 3e11;
}

static inline double slowdown(const transient_job *job)
{
    jensen_numbers numbers = job->options->numbers;
    return numbers == JENSEN_NUMBERS_QUAD      ? QUAD_SLOWDOWN
           : numbers == JENSEN_NUMBERS_TRACKED ? TRACKED_SLOWDOWN
                                               : 1;
}

/* What the job's limit on work still allows. */
static inline double cost_allowed(const transient_job *job)
{
    return job->work && job->work_limit > 0 ? (job->work_limit - *job->work) / slowdown(job)
                                            : HUGE_VAL;
}

static inline void cost_spend(const transient_job *job, double cost)
{
    if (job->work)
        *job->work += cost * slowdown(job);
}

#endif
