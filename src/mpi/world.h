/* The ranks of this run: starting, staying in step, and ending together.
 *
 * A rank that fails by itself, as for lack of memory, skips steps at which the others wait for it.
 * So before each step that involves them all, the ranks compare what they are about to do and how
 * often they have failed. If they differ, the run ends there with that rank's message. */
#ifndef MPI_WORLD_H
#define MPI_WORLD_H

#include "base/ranks.h"

#include <petscsys.h>

/* PETSc's options are the words of `argv` after the first. An error within PETSc then ends the run,
 * so its calls need no check. False if PETSc could not start, and has said why. */
bool world_open(int argc, char **argv);
/* Says the outcome, and returns the exit code, which is the same on all ranks. */
int world_close(jensen_status status, const jensen_error *error);

const rank_group *world_ranks(void);
/* How many ranks share this machine's memory. */
size_t world_neighbours(void);

typedef enum world_step {
    STEP_GATHER,
    STEP_AGREE,
    STEP_GHOSTS,
    STEP_MAIL,
    STEP_COUNT,
    STEP_PETSC,
    STEP_FILE,
    STEP_END,
    WORLD_STEPS
} world_step;

/* Comes before each call of MPI or PETSc that involves all ranks, and after whatever that call
 * needs has been allocated. `size` is any number that must be the same on all. */
void world_check(world_step step, size_t size);

#endif
