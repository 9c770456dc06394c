/* The backward system A x = f on the inner states, with given values outside. KSP solves it, and
 * its residual proves an interval for each state. All ranks call these functions. */
#ifndef MPI_BACKWARD_H
#define MPI_BACKWARD_H

#include "measures/target.h"
#include "mpi/aim.h"
#include "mpi/ksp.h"

typedef struct backward_system {
    ksp_system linear;
    pairs x, y;
    double *residual_bound; /* on the size of x's exact residual */
    double *jumps;          /* about the mean number of jumps until the inner states are left */
    bool is_bounded;        /* `jumps` has been proven; without that there is no interval */
} backward_system;

/* Each inner state must lead to one that is not. The system keeps `inner`. Release it whether or
 * not this succeeds. */
jensen_status backward_system_open(backward_system *s, const jensen_chain *chain, const bool *inner,
                                   solve_effort *effort, jensen_error *error);
void backward_system_release(backward_system *s);

/* Narrows the bounds of each inner state: what f earns from there until the inner states are left,
 * plus the value of the state that is then entered. The bounds must enclose those values. */
void backward_enclose(backward_system *s, const target *f, width_aim aim, state_bounds *bounds);

/* The two steps of the proof, for any x and y that have their ghosts. The first sets
 * `residual_bound`, and returns its largest entry over the exit rate. The second returns the same
 * of what A y lacks of that. Either times `jumps` bounds an error, to which the second adds y. */
double bound_residual(backward_system *s, const target *f, double *removable);
double bound_shortfall(backward_system *s, double *removable);
/* Sets `jumps` and `is_bounded` from any y that has its ghosts. */
void bound_jumps(backward_system *s);

#endif
