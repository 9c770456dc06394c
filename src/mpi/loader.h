/* How jensen-mpi loads a model. */
#ifndef MPI_LOADER_H
#define MPI_LOADER_H

#include "formats/part_loader.h"

const part_loader *loader_of_parts(void);

#endif
