/* Sharing out a chain that every rank has read whole from an explicit file. */
#ifndef MPI_DIVIDE_H
#define MPI_DIVIDE_H

#include "chain/chain.h"

/* Replaces the chain by this rank's part: a range of the file's own state numbers. All ranks call
 * it. After a failure the chain can only be freed. */
jensen_status divide_chain(jensen_chain **chain, jensen_error *error);

#endif
