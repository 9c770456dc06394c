/* Long-run averages from each state. All ranks call these functions. */
#ifndef MPI_AVERAGES_H
#define MPI_AVERAGES_H

#include "measures/target.h"
#include "mpi/aim.h"
#include "mpi/ksp.h"

/* What the targets of one job share. */
typedef struct averager {
    const jensen_chain *chain;
    solve_effort *effort;
    part_classes classes;
    bool *moving;       /* the closed states that have transitions */
    ksp_system poisson; /* on those; it is opened when first needed */
} averager;

/* With `reachable_only`, only the states that the initial distribution leads to get an interval.
 * The averager must not be moved. Release it whether or not this succeeds. */
jensen_status averager_open(averager *a, const jensen_chain *chain, bool reachable_only,
                            solve_effort *effort, jensen_error *error);
void averager_release(averager *a);

/* Encloses the average of target_at, without the target's own error. The bounds have room for
 * ghosts. */
jensen_status averager_enclose(averager *a, const target *f, width_aim aim, state_bounds *bounds,
                               jensen_error *error);

#endif
