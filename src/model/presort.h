/* Sorting a short row while it is in the cache, by counting ranks in vectors. chain_finish would
 * sort it too, but mispredicts a branch for nearly every entry. */
#ifndef MODEL_PRESORT_H
#define MODEL_PRESORT_H

#include <stdint.h>
#include <string.h>

enum { PRESORT_MOST = 16, PRESORT_LANES = 4 };

typedef int32_t presort_lanes __attribute__((vector_size(PRESORT_LANES * sizeof(int32_t))));

/* An entry's rank is the number of smaller targets, and of equal ones before it. */
static inline __attribute__((always_inline)) void presort_vectors(uint32_t *to, double *rate,
                                                                  size_t count, size_t vectors)
{
    presort_lanes keys[PRESORT_MOST / PRESORT_LANES], ranks[PRESORT_MOST / PRESORT_LANES] = {0};
    double rates[PRESORT_MOST];
    memcpy(keys, to, vectors * sizeof *keys);
    for (size_t k = 0; k < count; k++) {
        rates[k] = rate[k];
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++) {
            presort_lanes places = (presort_lanes){0, 1, 2, 3} + (int32_t)(v * PRESORT_LANES);
            ranks[v] -= keys[v] > (int32_t)to[k] + (places > (int32_t)k);
        }
    }
    uint32_t targets[PRESORT_MOST], order[PRESORT_MOST];
    memcpy(targets, keys, vectors * sizeof *keys);
    memcpy(order, ranks, vectors * sizeof *ranks);
    for (size_t k = 0; k < count; k++) {
        to[order[k]] = targets[k];
        rate[order[k]] = rates[k];
    }
}

/* Reads PRESORT_MOST targets at most, even past the row's end. Leaves a longer row as it is. */
static inline void presort_row(uint32_t *to, double *rate, size_t count)
{
    if (count > 1 && count <= PRESORT_MOST / 2)
        presort_vectors(to, rate, count, PRESORT_MOST / PRESORT_LANES / 2);
    else if (count > 1 && count <= PRESORT_MOST)
        presort_vectors(to, rate, count, PRESORT_MOST / PRESORT_LANES);
}

#endif
