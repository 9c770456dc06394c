/* The costs of the Krylov method's steps, in the units of transient/cost.h. */
#ifndef TRANSIENT_KRYLOV_COST_H
#define TRANSIENT_KRYLOV_COST_H

#include "chain/chain.h"

/* One pass over the transitions, state by state, without a vector kernel. */
static inline double cost_of_sweep(const jensen_chain *chain)
{
    return 40 + 0.7 * (double)chain_entries(chain) + 3 * (double)chain->states;
}

enum {
    SWEEPS_TO_OPEN = 10,
    SWEEPS_TO_ORDER = 100,
    SWEEPS_PER_EXACT_RESIDUAL = 2,
    SWEEPS_PER_ITERATION = 2
};

/* Inner products with this many vectors, and subtracting their multiples. */
static inline double cost_of_projections(size_t states, size_t count)
{
    return (double)count * (30 + 0.35 * (double)states);
}

/* For a Krylov space of this dimension: its Schur form, and one polynomial piece with its bound. */
static inline double cost_of_schur(size_t dimension)
{
    return 30 * (double)dimension * (double)dimension * (double)dimension;
}

static inline double cost_of_piece(size_t dimension)
{
    return 1000 + (double)dimension * (1500 + 40 * (double)dimension);
}

/* What a window usually takes: so many solves, and so many pieces in all its trials. */
enum { USUAL_SOLVES = 24, USUAL_PIECES = 60 };
/* And by how much it usually multiplies the time. */
#define WINDOW_GROWTH 6.0

#endif
