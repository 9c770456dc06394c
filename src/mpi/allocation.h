/* How a rank and PETSc get their memory. */
#ifndef MPI_ALLOCATION_H
#define MPI_ALLOCATION_H

/* Comes before PETSc starts. */
void set_up_memory(void);

#endif
