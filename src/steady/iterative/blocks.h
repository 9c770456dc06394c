/* Aggregation for nearly decomposable chains: a small chain on the blocks moves mass between them,
 * which an iteration on the states would take ages to do. */
#ifndef STEADY_ITERATIVE_BLOCKS_H
#define STEADY_ITERATIVE_BLOCKS_H

#include "steady/problem.h"

typedef struct partition {
    const problem *problem;
    size_t count;
    uint32_t *block; /* of each state */
    double *share;   /* each state's part of its block's mass */
    double least_share;
    linear_solver factors; /* of the chain on the blocks; empty if that is too costly */
    double *coarse, *coarse_solution, *rest, *fine;
    linear_solver *inner[2]; /* by side */
    void (*apply)(linear_solver *self, const double *given, double reduction, double *x);
} partition;

/* The blocks are the closed classes of the strong transitions, each with states that lead to it.
 * Release them whether or not this succeeds. */
jensen_status blocks_find(partition *b, const problem *p, jensen_error *error);
void blocks_release(partition *b);

/* Factorises the chain on the blocks, given an x that is about right inside each. */
typedef jensen_status block_weigher(partition *b, const estimate *x, jensen_error *error);
DECLARE_TYPED(block_weigher, blocks_weigh);

/* A solver that first corrects between the blocks, and leaves the rest to `inner`. It owns nothing.
 */
linear_solver blocks_around(partition *b, linear_solver *inner);

#endif
