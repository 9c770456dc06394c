/* Numbering a large, shallow chain by its variables, for the sake of the vector kernels.
 *
 * In a deep chain, such as a queue, breadth-first numbers are best: the levels are regular, and the
 * probability mass keeps to a few of them. A product of many small modules has few levels, each a
 * jumble. Ordered by its variables, neighbouring states have neighbouring sources at like rates. */
#ifndef MODEL_ORDER_H
#define MODEL_ORDER_H

#include "model/batch.h"

/* Counts the levels of a breadth-first search from state 0. Starts as all zeros. */
typedef struct level_count {
    size_t levels, level_end, highest;
} level_count;

/* The batches come in order, with their targets numbered. */
void count_levels(level_count *count, const state_batch *batch);

/* Whether a chain is to be sorted. Files name states by these numbers, so the rule cannot change.
 */
bool is_large_and_shallow(size_t states, size_t levels);

/* Sorts the states by their first word without its lowest `ignored_bits`, and keeps the order of
 * ties. False for lack of memory. */
bool sort_states(state_table *table, unsigned ignored_bits);

#endif
