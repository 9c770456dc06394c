/* The first pass of exploring: finding the states. Until all are known, a hash of each says which
 * rank keeps it, so every rank has an equal and random share of each level. */
#ifndef MPI_DISCOVER_H
#define MPI_DISCOVER_H

#include "model/batch.h"

/* The states that one call of the generator's loop expands, if they do not fill a batch first. */
enum { EXPANDED_TOGETHER = 256 };

/* Fills an empty table with this rank's share. `max_states` is for all ranks together. All call it,
 * and a fault of the model or a limit fails on all. */
jensen_status discover_states(const batch_source *source, size_t max_states, state_table *table,
                              jensen_error *error);

/* Makes the batch that of the table's next states from `first` on, and returns its failure. */
jensen_status expand_next(state_batch *batch, const state_table *table, size_t first, size_t end,
                          jensen_error *error);

/* Adds states to the table unless it has them. `numbers` has room for `count`, and gets theirs. */
jensen_status add_states(state_table *table, const uint64_t *states, size_t count,
                         uint32_t *numbers, jensen_error *error);

#endif
