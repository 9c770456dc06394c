/* A closed class's average as what one cycle earns over what it lasts. Odoni's bounds end near
 * 1e-15 of the target's size, and this keeps the digits of a rarer answer. */
#ifndef MPI_RENEWAL_H
#define MPI_RENEWAL_H

#include "measures/target.h"
#include "mpi/aim.h"
#include "mpi/ksp.h"

/* Narrows the bounds on the average of target_at in the `open` states, which are whole classes of
 * several states each. All ranks call it. */
jensen_status renewal_enclose(const part_classes *classes, const bool *open, const target *f,
                              width_aim aim, solve_effort *effort, state_bounds *bounds,
                              jensen_error *error);

#endif
