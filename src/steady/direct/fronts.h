/* The plan of a multifrontal elimination: runs of pivots that share one dense matrix. */
#ifndef STEADY_DIRECT_FRONTS_H
#define STEADY_DIRECT_FRONTS_H

#include "steady/problem.h"

#define NO_FRONT UINT32_MAX

/* Its states are plan->index[at] onwards, in the order of elimination; the pivots come first. What
 * the pivots leave of the matrix passes to the parent. */
typedef struct front {
    size_t at;
    uint32_t size, pivots;
    uint32_t first_child, next_sibling;
} front;

typedef struct front_plan {
    front *fronts; /* children come before their parents */
    size_t count, widest;
    uint32_t *index;
    uint32_t
        *rank; /* each state's place in the order; the reference state is last, and is no pivot */
    size_t entries; /* of both factors, without the pivots */
    double operations;
} front_plan;

/* Release the plan whether or not this succeeds. */
jensen_status front_plan_open(front_plan *plan, const problem *p, const ordering *order,
                              size_t reference, jensen_error *error);
void front_plan_release(front_plan *plan);

#endif
