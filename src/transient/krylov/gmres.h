/* Solving the shifted system by iteration, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_GMRES_H
#define TRANSIENT_KRYLOV_GMRES_H

#include "transient/krylov/multilevel.h"

/* The most iterations before a restart. Each takes a vector. */
enum { GMRES_RESTART = 40 };

/* Starts as all zeros. */
typedef struct gmres_solver {
    jensen_num *smoothed;
    jensen_num *basis[GMRES_RESTART + 1];
} gmres_solver;

/* step (I - shift Q) = the system's residual, but for the share `reduction` of its length, or as
 * nearly as one cycle comes. Adds to *iterations. */
jensen_status TYPED(gmres_solve)(gmres_solver *solver, shifted_system *system,
                                 preconditioner *inverse, const norms *space, double reduction,
                                 jensen_num *step, uint64_t *iterations, jensen_error *error);

void TYPED(gmres_release)(gmres_solver *solver);

#endif
