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

/* The same with the rates as values. If they had to be copied, the caller frees *copy. The values
 * are NULL for lack of memory. */
static inline matrix matrix_of_rates(const jensen_chain *chain, const columns *incoming,
                                     const jensen_num *diagonal, const jensen_meter *meter,
                                     jensen_num **copy)
{
    const double *rates = incoming ? incoming->storage.rate : chain->storage.rate;
#ifdef JENSEN_PLAIN
    (void)meter;
    *copy = NULL;
    return matrix_on_pattern(chain, incoming, rates, diagonal);
#else
    *copy = array_new(chain_entries(chain), sizeof **copy);
    for (size_t k = 0; *copy && k < chain_entries(chain); k++)
        (*copy)[k] = NUM(rates[k]);
    return matrix_on_pattern(chain, incoming, *copy, diagonal);
#endif
}

#endif
