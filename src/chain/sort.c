/* Sorting a row by target. */
#include "chain/rows.h"

#include <string.h>

/* Up to this length, one pass of insertion beats Shell's wider gaps. */
enum { SHORT_ROW = 24 };
enum { LANES = 4, MOST_RANKED = SORT_OVERREAD };

/* Shell's sort, which needs no memory. On a short row it is one pass of insertion. */
static void shell_sort(uint32_t *to, double *rate, size_t count)
{
    size_t gap = 1;
    while (count > SHORT_ROW && gap < count / 3)
        gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3) {
        for (size_t k = gap; k < count; k++) {
            uint32_t state = to[k];
            double value = rate[k];
            size_t place = k;
            for (; place >= gap && to[place - gap] > state; place -= gap) {
                to[place] = to[place - gap];
                rate[place] = rate[place - gap];
            }
            to[place] = state;
            rate[place] = value;
        }
    }
}

typedef int32_t lanes __attribute__((vector_size(LANES * sizeof(int32_t))));

/* Insertion mispredicts a branch for nearly every entry. This counts ranks in vectors instead: an
 * entry's rank is the number of smaller targets, and of equal ones before it. */
static inline __attribute__((always_inline)) void sort_by_ranks(uint32_t *to, double *rate,
                                                                size_t count, size_t vectors)
{
    lanes keys[MOST_RANKED / LANES], ranks[MOST_RANKED / LANES] = {0};
    double rates[MOST_RANKED];
    memcpy(keys, to, vectors * sizeof *keys);
    for (size_t k = 0; k < count; k++) {
        rates[k] = rate[k];
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++) {
            lanes places = (lanes){0, 1, 2, 3} + (int32_t)(v * LANES);
            ranks[v] -= keys[v] > (int32_t)to[k] + (places > (int32_t)k);
        }
    }
    uint32_t targets[MOST_RANKED], order[MOST_RANKED];
    memcpy(targets, keys, vectors * sizeof *keys);
    memcpy(order, ranks, vectors * sizeof *ranks);
    for (size_t k = 0; k < count; k++) {
        to[order[k]] = targets[k];
        rate[order[k]] = rates[k];
    }
}

void sort_row(uint32_t *to, double *rate, size_t count)
{
    bool sorted = true;
    for (size_t k = 1; k < count; k++)
        sorted &= to[k - 1] <= to[k];
    if (sorted)
        return;
    if (count <= LANES)
        sort_by_ranks(to, rate, count, 1);
    else if (count <= MOST_RANKED / 2)
        sort_by_ranks(to, rate, count, MOST_RANKED / LANES / 2);
    else if (count <= MOST_RANKED)
        sort_by_ranks(to, rate, count, MOST_RANKED / LANES);
    else
        shell_sort(to, rate, count);
}
