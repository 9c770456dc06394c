/* A block in which each reference state ends a run, so that every run is short. For files that are
 * compiled for each number type.
 *
 * Its chain has the block's members, then one state for all that lies outside, and last a sink. The
 * reference states and the outside go to the sink at rate 1. So in a forward solve their entries
 * are the flows into them, and in a backward one their right-hand sides are boundary values. */
#ifndef STEADY_COMPONENTS_EXCURSIONS_H
#define STEADY_COMPONENTS_EXCURSIONS_H

#include "steady/components/dense.h"

typedef struct excursions {
    const block *block;
    size_t unknowns; /* the members and the outside; each array has one more entry, for the sink */
    uint32_t reference[MAX_WELLS];
    size_t wells;
    bool *ends_run; /* the reference states and the outside */
    bool factored;  /* the solver has factors, and does not iterate */

    /* excursions_prepare sets these. */
    jensen_chain *chain;
    problem problem;
    linear_solver solver; /* empty if it could not be had */
    double *exit;

    jensen_run run;
    uint64_t steps;
    pairs x, z;
    double *given, *weight, *residual, *step;
} excursions;

/* Release them whether or not this succeeds. They must not move. */
jensen_status TYPED(excursions_open)(excursions *e, const block *b, jensen_error *error);
/* Also adds the operations and steps to the block's run. */
void TYPED(excursions_release)(excursions *e);
/* Makes the chain and a forward solver for the present reference states. It factorises if that
 * takes at most `max_operations`, and otherwise iterates; with `iterate` false it then makes no
 * solver. */
jensen_status TYPED(excursions_prepare)(excursions *e, double max_operations, bool iterate,
                                        jensen_error *error);

/* Adds reference states until no well is without one, and leaves the solver ready for the block's
 * side. Says whether it got there. The last two arguments are those of excursions_prepare. */
jensen_status TYPED(find_wells)(excursions *e, double max_operations, bool iterate, bool *found,
                                jensen_error *error);

/* Turns a right-hand side into the solution for the stored rates. Says whether it has a bound. */
bool TYPED(excursions_solve)(excursions *e, double aim, ball *x);

/* The steps of that solve, which finding wells shares. */

/* A Gauss-Seidel sweep up and one down, on e->x.high. Returns the largest relative change. */
double TYPED(excursions_sweep)(excursions *e);
/* Sets `residual` to given - A v, and returns a bound on the largest weighted exact entry. */
double TYPED(excursions_residual)(excursions *e, pairs v);
/* Adds to v the solution for that residual, of which the share `reduction` may remain. */
void TYPED(excursions_correct)(excursions *e, pairs v, double reduction);

#endif
