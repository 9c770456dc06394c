/* Rough solutions of a chain's backward system by PETSc's KSP. Nothing here is trusted: the callers
 * prove their answers from residuals of their own.
 *
 * With A = -Q on the inner states, the matrix is A with each row divided by its exit rate. So a
 * right-hand side is an amount for each jump, and stiff rates leave the matrix well scaled. */
#ifndef MPI_KSP_H
#define MPI_KSP_H

#include "chain/part_classes.h"
#include "steady/backward_row.h"
#include "steady/cost.h"

#include <petscksp.h>

/* What all the solves of one job may spend, and have spent. */
typedef struct solve_effort {
    work_budget budget;
    uint64_t steps, max_steps; /* iterations: in all, and in one solve unless that is 0 */
} solve_effort;

/* The caller fills in the first part, and leaves the rest zero. */
typedef struct ksp_system {
    const jensen_chain *chain;
    const bool *inner; /* each has a transition */
    solve_effort *effort;
    /* Unless NULL, the inner states are whole closed classes, and the system need hold only up to a
     * constant in each. That constant takes the place of one state's unknown, which stays 0. */
    const part_classes *classes;
    /* If this is above 0, the system is transposed, and each jump ends a path at these odds. */
    double discount;

    double *exit;  /* what each inner state's row was divided by */
    double *given; /* for each inner state, the right-hand side of the next solve */

    uint32_t *state; /* of each of this rank's rows */
    size_t rows;
    bool *is_constant; /* with `classes`, for each row */
    Mat matrix;
    Vec right, solution;
    KSP solver;
    size_t attempt;     /* which of the default solvers it is */
    double first, best; /* residuals of the present solve */
    PetscInt best_at;
} ksp_system;

/* All ranks call these. Release the system whether or not opening succeeds. */
jensen_status ksp_open(ksp_system *s, jensen_error *error);
void ksp_release(ksp_system *s);

/* Counts the rounds that have not halved a residual. Starts as all zeros. */
typedef struct refinement {
    double best;
    unsigned rounds, stalled;
} refinement;

/* One round of iterative refinement: adds to v the solution for `given`, which may leave the share
 * `reduction` of its largest entry. `residual` is the caller's measure of progress. Where that has
 * stalled, a sturdier solver takes over. Returns false, and adds nothing, if none is left. */
bool ksp_refine(ksp_system *s, refinement *made, double residual, double reduction, pairs v);

/* Zeros, with room for ghosts; `high` is NULL for lack of memory. Free `high` alone. */
pairs pairs_new(const jensen_chain *chain);
void pairs_clear(const jensen_chain *chain, pairs v);
void pairs_update_ghosts(const jensen_chain *chain, pairs v);

#endif
