/* Where a run ends, and how long it spends in each state on the way: what hitting a goal and the
 * weights of closed classes have in common. */
#ifndef STEADY_ABSORPTION_H
#define STEADY_ABSORPTION_H

#include "chain/components.h"
#include "steady/job.h"
#include "steady/parts.h"

typedef struct absorption {
    const steady_job *job;
    component_order inner;   /* the reachable states from which the matter is still open */
    const uint32_t *outcome; /* of each other state that a run may end in; NO_CLASS if inner */
    size_t outcomes;         /* each of which must be possible */
    bool needs_times;        /* the stopping test reads the entries of the inner states */
    width_ratio (*stopping_test)(void *context, const estimate *x);
    void *context;
    restart layout; /* out, for the stopping test: which entry of x is which. It has no chain */
} absorption;

/* Solves until the stopping test passes. If there are answers, its last call was on the best
 * vector.
 */
jensen_status absorption_solve(absorption *a, jensen_error *error);

#endif
