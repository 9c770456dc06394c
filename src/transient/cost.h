/* Rough costs in nanoseconds, for the plain build on one core with a vector kernel.
 *
 * Choices rest on these formulas and never on a clock, so a run is the same on every machine. */
#ifndef TRANSIENT_COST_H
#define TRANSIENT_COST_H

#include "base/cost.h"
#include "chain/part.h"
#include "transient/solve.h"

#include <math.h>

#define COST_PER_SECOND 1e9
/* A wait of ten seconds or more is worth a warning. */
#define LONG_COST (10 * COST_PER_SECOND)

/* A method that may end early is given a quarter of a second to do so before it warns. */
#define COST_BEFORE_WARNING (COST_PER_SECOND / 4)

/* At the default eps, a Poisson window reaches this many standard deviations from its mean. */
#define WINDOW_DEVIATIONS 8.0

/* One entry of a birth process's column: a recurrence, which cannot be vectorised. */
#define COST_OF_COLUMN_ENTRY 2.0

/* A quad operation in software, and a tracked one, against a lane of a vector. */
#define QUAD_SLOWDOWN 150.0
#define TRACKED_SLOWDOWN 20.0

/* A product has a fixed part, for the call, and a part for each entry. A state's own term and its
 * result cost as much as two more entries. */
#define COST_OF_ENTRY 0.2
#define ENTRIES_OF_STATE 2
/* au also finds its next rate and threshold in each epoch, and tests each entry that it computes.
 */
#define COST_OF_EPOCH_CALL 400.0
#define EPOCH_SLOWDOWN 1.3
/* A run that cannot reach its time by stepping may spend this many steps on ending early, whose
 * round-off is still tolerated, but no more than about five minutes. */
#define ENDLESS_STEPS 1e8
#define ENDLESS_COST 3e11

/* Ranks that wait for each other's ghosts. */
#define COST_OF_EXCHANGE 2000.0

/* The states that a loop over a whole vector visits. All ranks must forecast alike, so for a part
 * this is their mean. */
static inline double states_at_work(const jensen_chain *chain)
{
    return (double)chain_total_states(chain) / (double)ranks_count(chain->ranks);
}

/* One sparse product, on this many of the chain's states. A part's is always on all. */
static inline double cost_of_step(const jensen_chain *chain, size_t states)
{
    if (chain->part)
        return COST_OF_EXCHANGE +
               COST_OF_ENTRY * ((double)chain->part->entries / (double)chain->ranks->count +
                                ENTRIES_OF_STATE * states_at_work(chain));
    double degree = (double)chain_entries(chain) / (double)chain->states;
    return COST_OF_CALL + COST_OF_ENTRY * (double)states * (degree + ENTRIES_OF_STATE);
}

static inline double cost_of_steps(const jensen_chain *chain, double steps)
{
    return steps * cost_of_step(chain, chain->states);
}

/* chebyshev and krylov work on the states that hold mass. Those are about this many times the ones
 * that au computes at any one time, and finding them and starting anew cost this many whole
 * products. */
#define PROJECTION_EXCESS 2.0
#define PROJECTION_PRODUCTS 800.0

/* What they cost if au computes this share of the states, which is 0 if it is not known. */
static inline double cost_on_share(const jensen_chain *chain, double whole, double share)
{
    if (share == 0)
        return whole;
    return fmin(whole,
                PROJECTION_EXCESS * share * whole + cost_of_steps(chain, PROJECTION_PRODUCTS));
}

/* One epoch of au, on this many states. */
static inline double cost_of_epoch(const jensen_chain *chain, size_t states)
{
    return COST_OF_EPOCH_CALL + EPOCH_SLOWDOWN * cost_of_step(chain, states);
}

static inline double cost_of_endless(const jensen_chain *chain)
{
    return fmin(ENDLESS_STEPS * cost_of_step(chain, chain->states), ENDLESS_COST);
}

/* The fixed part of a product is the same in every number type. */
static inline double slowdown_of(const jensen_chain *chain, jensen_numbers numbers)
{
    if (numbers == JENSEN_NUMBERS_PLAIN)
        return 1;
    double fixed = COST_OF_CALL / cost_of_step(chain, chain->states);
    return fixed +
           (1 - fixed) * (numbers == JENSEN_NUMBERS_QUAD ? QUAD_SLOWDOWN : TRACKED_SLOWDOWN);
}

static inline double slowdown(const transient_job *job)
{
    return slowdown_of(job->chain, job->options->numbers);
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
