/* Finite state projection: running a method on the states that hold mass, with one absorbing sink
 * for all the others. See C10 of docs/chebyshev.md. */
#ifndef TRANSIENT_PROJECTION_H
#define TRANSIENT_PROJECTION_H

#include "transient/method.h"

/* Runs `inner` on ever larger subsets, until what leaves them no longer widens the answers. Where
 * no small subset is in sight, it runs on the whole chain. The status and *remaining are those of
 * its last run. */
jensen_status attempt_projected(transient_attempt *inner, const transient_job *job,
                                double cost_limit, double *remaining, jensen_error *error);

/* One run, on the marked states, which include the initial ones. The chain is continuous. Sets
 * *excess to the most that leaving them adds to a width, over what it may add. */
jensen_status attempt_on_subset(transient_attempt *inner, const transient_job *job,
                                const bool *kept, double cost_limit, double *remaining,
                                double *excess, jensen_error *error);

#endif
