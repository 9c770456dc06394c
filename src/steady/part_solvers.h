/* The long-run solvers of a chain that ranks share, which src/mpi/ supplies. Each stands in for the
 * function of solve.h or statewise.h with its name. */
#ifndef STEADY_PART_SOLVERS_H
#define STEADY_PART_SOLVERS_H

#include "chain/part.h"
#include "measures/bounds.h"
#include "steady/solve.h"

typedef struct part_solvers {
    jensen_status (*solve)(const steady_job *job, jensen_error *error);
    jensen_status (*reach)(const steady_job *job, const bool *allowed, const bool *goal,
                           jensen_error *error);
    jensen_status (*until)(const steady_job *job, const bool *goal, jensen_error *error);
    jensen_status (*statewise)(const steady_job *job, state_bounds *bounds, jensen_error *error);
    jensen_status (*statewise_until)(const steady_job *job, const bool *inner, state_bounds *bounds,
                                     jensen_error *error);
} part_solvers;

static inline const part_solvers *solvers_of_part(const steady_job *job)
{
    return job->chain->part->services->long_run;
}

#endif
