/* Which variables the states are best cut by. */
#ifndef MPI_CUT_COSTS_H
#define MPI_CUT_COSTS_H

#include "model/batch.h"

typedef struct variable_cut {
    uint64_t least, most; /* of its stored values, over all states */
    double cost;          /* in proportion to the transitions that cross its median */
} variable_cut;

/* Fills in an entry for each variable, the same on all ranks. The table is a random share of the
 * states. All ranks call it. */
jensen_status find_cut_costs(const batch_source *shared, const state_table *table,
                             variable_cut *cuts, jensen_error *error);

/* Every so-manieth state of each rank's table makes a sample of about this size on each. All ranks
 * call it. */
size_t sample_stride(const state_table *table, size_t size);

#endif
