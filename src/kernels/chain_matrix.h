/* A matrix on a chain's own pattern, in the number type of the including file. */
#ifndef KERNELS_CHAIN_MATRIX_H
#define KERNELS_CHAIN_MATRIX_H

#include "chain/chain.h"
#include "kernels/matrix.h"

/* The pattern is that of the chain's rows, or unless `incoming` is NULL, of its columns. `value`
 * has an entry for each transition, numbered as in sparse_row. The matrix borrows all of these. */
static inline matrix matrix_on_pattern(const jensen_chain *chain, const columns *incoming,
                                       const jensen_num *value, const jensen_num *diagonal)
{
    return (matrix){.rows = chain->states,
                    .start = incoming ? incoming->storage.start : chain->storage.start,
                    .index = incoming ? incoming->storage.state : chain->storage.state,
                    .value = value,
                    .diagonal = diagonal};
}

#endif
