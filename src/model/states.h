/* The set of states found so far, numbered in the order of their finding. */
#ifndef MODEL_STATES_H
#define MODEL_STATES_H

#include "base/base.h"

/* Open addressing, at most half full. A slot is 0, or a state's number plus 1 in the bits that
 * `slot_count` needs, under bits of its hash that spare most comparisons of whole states. */
typedef struct state_table {
    size_t words, count;
    uint64_t *packed;
    size_t capacity;
    uint32_t *slots;
    void *slot_block; /* what to free */
    size_t slot_count;
    unsigned shift; /* takes a hash to its slot */
    bool is_sorted;
} state_table;

static inline bool same_state(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t difference = 0;
    for (size_t w = 0; w < words; w++)
        difference |= a[w] ^ b[w];
    return difference == 0;
}

/* 2^64 over the golden ratio, which spreads near numbers evenly over the high bits. */
#define HASH_FACTOR 0x9e3779b97f4a7c15U

static inline uint64_t states_hash(const uint64_t *state, size_t words)
{
    uint64_t hash = 0;
    for (size_t w = 0; w < words; w++) {
        hash = (hash ^ state[w]) * HASH_FACTOR;
        hash ^= hash >> 32;
    }
    return hash * 0xbf58476d1ce4e5b9U;
}

/* Makes room for `more` new states. False for lack of memory, after which the table can only be
 * released. */
bool states_reserve(state_table *table, size_t more);
/* The part of that which may move `packed`. */
bool states_reserve_packed(state_table *table, size_t more);
/* Builds the slots anew, after the states have changed places in `packed`. */
void states_reindex(state_table *table);
void states_release(state_table *table);

/* Finds the number of each state, and adds those that are new. There must be room for all. Other
 * threads may meanwhile read the states that `packed` held before. */
void states_number(state_table *table, const uint64_t *states, size_t count, uint32_t *numbers);
/* The same, for states that should all be known, and on any number of threads at once. It returns
 * whether they were. */
bool states_find(const state_table *table, const uint64_t *states, size_t count, uint32_t *numbers);

#endif
