/* The preconditioner of the shifted system, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_MULTILEVEL_H
#define TRANSIENT_KRYLOV_MULTILEVEL_H

#include "transient/krylov/shifted.h"

typedef struct preconditioner preconditioner;

/* For the system's present shift. With a positive `mass` for each state, it has coarser levels, on
 * which states are lumped in proportion to that. If `mass` is NULL, it is the incomplete factors
 * alone. Free it even after a failure. */
jensen_status TYPED(preconditioner_new)(preconditioner **made, shifted_system *system,
                                        const double *mass, jensen_error *error);
void TYPED(preconditioner_free)(preconditioner *level);

/* z (I - shift Q) is roughly v, and is `image` but for round-off. z is linear in v. */
void TYPED(preconditioner_apply)(preconditioner *level, shifted_system *system, const jensen_num *v,
                                 jensen_num *z, jensen_num *image);

#endif
