/* What the Krylov method is expected to cost, before it has seen how the chain behaves. */
#include "transient/krylov/cost.h"

#include "transient/method.h"

#include <math.h>

/* A solve by either means, in sweeps, on a chain that suits one of them. */
#define USUAL_SWEEPS_PER_SOLVE 20.0

double cost_of_krylov(const transient_job *job)
{
    const jensen_chain *chain = job->chain;
    double steps = job_last_time(job) * job_max_rate(job);
    double windows = 1 + log(1 + fmin(steps, 1e300) / USUAL_SOLVES) / log(WINDOW_GROWTH);
    size_t dimension = chain->states < USUAL_SOLVES ? chain->states : USUAL_SOLVES;
    double solve = USUAL_SWEEPS_PER_SOLVE * cost_of_sweep(chain) +
                   cost_of_projections(chain->states, dimension / 2);
    double reading = cost_of_piece(dimension) +
                     cost_of_projections(chain->states, dimension + job->target_count);
    return windows * ((double)dimension * solve + USUAL_PIECES * cost_of_piece(dimension)) +
           (double)job->time_count * reading;
}
