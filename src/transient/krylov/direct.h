/* Solving the shifted system by sparse elimination, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_DIRECT_H
#define TRANSIENT_KRYLOV_DIRECT_H

#include "transient/krylov/shifted.h"

typedef struct direct_solver direct_solver;

typedef struct direct_forecast {
    double entries; /* of the factors */
    double cost;    /* of a solve with its share of a factorisation; infinite if they do not fit */
} direct_forecast;

/* Finds the order of elimination. Free the solver even after a failure. */
jensen_status TYPED(direct_new)(direct_solver **made, shifted_system *system,
                                const jensen_options *options, direct_forecast *forecast,
                                jensen_error *error);

/* step (I - shift Q) = the system's residual. Factorises first if the shift has changed. */
jensen_status TYPED(direct_solve)(direct_solver *solver, shifted_system *system, jensen_num *step,
                                  jensen_error *error);

void TYPED(direct_free)(direct_solver *solver);

#endif
