/* Exploring a model on all ranks. No rank ever holds more than its own states and their neighbours.
 */
#ifndef MPI_EXPLORE_H
#define MPI_EXPLORE_H

#include "model/explore.h"

/* A limit of 0 allows each rank JENSEN_DEFAULT_MAX_STATES. */
part_explorer explore_part;

#endif
