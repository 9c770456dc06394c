/* Finding where a chain lingers. This only steers a choice, so nothing here is proven. */
#ifndef MPI_WELLS_H
#define MPI_WELLS_H

#include "mpi/ksp.h"

/* Sets each inner state's entry in proportion to its visits on long paths within the inner states,
 * and the others' to minus infinity. *length is about how many jumps such a path makes, up to a
 * million. All ranks call it. */
jensen_status count_visits(const jensen_chain *chain, const bool *inner, solve_effort *effort,
                           double *visits, double *length, jensen_error *error);

#endif
