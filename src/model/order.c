/* Counting levels, and sorting states. */
#include "model/order.h"

#include <math.h>
#include <string.h>

/* A smaller chain's vectors stay in the cache in any order. A product of modules with two states
 * each has one level for each doubling of its states, and one of short counters has a few. */
enum { SMALLEST_SORTED = 8192, LEVELS_FOR_EACH_DOUBLING = 6 };
/* A pass writes to 2^11 places at once, whose cache lines together stay in the second cache. */
enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

static size_t highest_of(const uint32_t *targets, size_t first, size_t end, size_t known)
{
    uint32_t highest = (uint32_t)known;
    for (size_t k = first; k < end; k++)
        highest = targets[k] > highest ? targets[k] : highest;
    return highest;
}

/* Each level ends at the highest state that the one before leads to. */
void count_levels(level_count *count, const state_batch *batch)
{
    size_t seen = 0;
    while (count->level_end < batch->first + batch->rows) {
        size_t last = count->level_end, end = batch->ends[last - batch->first];
        count->highest = highest_of(batch->targets, seen, end, count->highest);
        count->level_end = count->highest > last ? count->highest : last + 1;
        count->levels++;
        seen = end;
    }
    count->highest = highest_of(batch->targets, seen, batch->count, count->highest);
}

bool is_large_and_shallow(size_t states, size_t levels)
{
    return states >= SMALLEST_SORTED &&
           (double)levels < LEVELS_FOR_EACH_DOUBLING * log2((double)states);
}

static inline __attribute__((always_inline)) void
sort_by_digit(const uint64_t *states, uint64_t *sorted, size_t count, size_t words, unsigned shift)
{
    uint32_t places[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        places[(states[i * words] >> shift) % DIGITS + 1]++;
    for (size_t digit = 0; digit < DIGITS; digit++)
        places[digit + 1] += places[digit];
    for (size_t i = 0; i < count; i++) {
        size_t place = places[(states[i * words] >> shift) % DIGITS]++;
        memcpy(sorted + place * words, states + i * words, words * sizeof *states);
    }
}

/* A radix sort from the lowest digit up, which skips the bits in which no states differ. */
bool sort_states(state_table *table, unsigned ignored_bits)
{
    size_t count = table->count, words = table->words;
    uint64_t *spare = array_new(count, words * sizeof *spare), differing = 0;
    if (!spare)
        return false;
    for (size_t i = 0; i < count; i++)
        differing |= table->packed[i * words] ^ table->packed[0];
    for (unsigned shift = ignored_bits; shift < 64 && differing >> shift; shift += DIGIT_BITS) {
        shift += (unsigned)__builtin_ctzll(differing >> shift);
        uint64_t *states = table->packed;
        if (words == 1)
            sort_by_digit(states, spare, count, 1, shift);
        else
            sort_by_digit(states, spare, count, words, shift);
        table->packed = spare;
        table->capacity = count;
        spare = states;
    }
    free(spare);
    states_reindex(table);
    table->is_sorted = true;
    return true;
}
