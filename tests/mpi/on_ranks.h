/* Running a cmocka program on several ranks. All draw the same cases, and the first reports. */
#ifndef TESTS_MPI_ON_RANKS_H
#define TESTS_MPI_ON_RANKS_H

#include "mpi/divide.h"
#include "mpi/world.h"
#include "tests/support/check.h"

/* A program that no launcher has started starts itself again, on JENSEN_RANKS ranks or else 3. */
void ranks_begin(char **argv);
/* The exit code. */
int ranks_end(int failures);

#endif
