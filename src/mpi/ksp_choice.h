/* The solvers that are tried in turn, unless PETSc's options name one. */
#ifndef MPI_KSP_CHOICE_H
#define MPI_KSP_CHOICE_H

#include <petscksp.h>
#include <stdbool.h>

/* Whether the user has set this option of PETSc's. */
bool has_petsc_option(const char *name);

/* Whether there is a solver number `attempt`, counted from 0. */
bool has_attempt(size_t attempt);
/* Makes a new KSP, which has its matrix, into that solver. All ranks call it. */
void set_up_attempt(KSP solver, size_t attempt);

#endif
