/* Lumping the states of a chain that exchange much probability. It only steers a preconditioner, so
 * like an ordering it is in doubles and not counted. */
#ifndef TRANSIENT_KRYLOV_AGGREGATION_H
#define TRANSIENT_KRYLOV_AGGREGATION_H

#include "chain/chain.h"

typedef struct aggregation {
    size_t count;
    uint32_t *block;     /* of each state */
    double *share;       /* each state's part of its block's mass */
    double *mass;        /* of each block */
    jensen_chain *chain; /* on the blocks; NULL if they are not far fewer than the states */
} aggregation;

/* Each state has a positive mass. One that is left less often than once in `time` stays alone,
 * unless another joins it. Release the result even after a failure. */
jensen_status aggregation_find(aggregation *found, const jensen_chain *chain,
                               const columns *incoming, const double *mass, double time,
                               jensen_error *error);
void aggregation_release(aggregation *found);

#endif
