/* The matrix of a ksp_system. */
#ifndef MPI_KSP_MATRIX_H
#define MPI_KSP_MATRIX_H

#include "mpi/ksp.h"

/* Sets `exit`, `state`, `rows`, `is_constant` and `matrix`. All ranks call it. */
jensen_status ksp_assemble(ksp_system *s, jensen_error *error);

#endif
