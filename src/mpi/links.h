/* Joining the ranks' rows into parts of one chain. PETSc's star forests then move the ghosts. */
#ifndef MPI_LINKS_H
#define MPI_LINKS_H

#include "chain/part.h"

#include <petscsf.h>

/* The chain has rows for `own` states, or for one if that is 0. Ghost g is state owners[g].index of
 * the rank owners[g].rank. This makes the chain a part. All ranks call it. */
jensen_status link_part(jensen_chain *chain, size_t own, const PetscSFNode *owners, size_t ghosts,
                        jensen_error *error);

#endif
