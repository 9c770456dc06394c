/* Long-run measures, reachability and mean times, on a chain that ranks share. */
#ifndef MPI_LONG_RUN_H
#define MPI_LONG_RUN_H

#include "steady/part_solvers.h"

extern const part_solvers long_run_solvers;

/* Fails if the options name a method or a number type that those solvers do not have. */
jensen_status long_run_check(const jensen_options *options, jensen_error *error);

#endif
