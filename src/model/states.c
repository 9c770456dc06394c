/* The hash table of states. */
#include "model/states.h"

#include "base/array.h"

/* A table starts at two pages. Up to 8 MB it grows fourfold, since rehashing costs more than its
 * memory. */
enum { FIRST_BITS = 11, FAST_GROWTH_BITS = 21 };
/* About as many cache misses as a core can have under way. */
enum { LOOK_AHEAD = 32 };
enum { HUGE_PAGE = 2 << 20 };

static void rehash(state_table *table)
{
    size_t words = table->words, last = table->slot_count - 1;
    for (size_t i = 0; i < table->count; i++) {
        if (i + LOOK_AHEAD < table->count)
            states_prefetch(table, states_hash(table->packed + (i + LOOK_AHEAD) * words, words));
        uint64_t hash = states_hash(table->packed + i * words, words);
        size_t place = hash >> table->shift;
        while (table->slots[place])
            place = (place + 1) & last;
        table->slots[place] = (uint32_t)((hash & ~last) | (i + 1));
    }
}

bool states_reserve(state_table *table, size_t more)
{
    size_t needed = table->count + more;
    if (!array_reserve_ahead(&table->packed, &table->capacity, needed,
                             table->words * sizeof(uint64_t)))
        return false;
    if (2 * needed <= table->slot_count)
        return true;
    unsigned bits = FIRST_BITS;
    while (((size_t)1 << bits) < 2 * needed)
        bits += bits < FAST_GROWTH_BITS ? 2 : 1;
    /* Random probes need huge pages most, so a large table starts on one. */
    size_t bytes = sizeof(uint32_t) << bits, margin = bytes >= HUGE_PAGE ? HUGE_PAGE : 0;
    char *block = array_zeros(bytes + margin, 1);
    if (!block)
        return false;
    free(table->slot_block);
    table->slot_block = block;
    table->slots = (uint32_t *)(block + (margin ? -(uintptr_t)block % HUGE_PAGE : 0));
    table->slot_count = (size_t)1 << bits;
    table->shift = 64 - bits;
    rehash(table);
    return true;
}

static inline bool same_state(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t difference = 0;
    for (size_t w = 0; w < words; w++)
        difference |= a[w] ^ b[w];
    return difference == 0;
}

static inline __attribute__((always_inline)) void number_all(state_table *table,
                                                             const uint64_t *states,
                                                             const uint64_t *hashes, size_t count,
                                                             uint32_t *numbers, size_t words)
{
    const uint32_t last = (uint32_t)(table->slot_count - 1);
    const unsigned shift = table->shift;
    uint32_t *slots = table->slots, known = (uint32_t)table->count;
    uint64_t *packed = table->packed;
    for (size_t k = 0; k < count; k++) {
        const uint64_t *state = states + k * words;
        uint32_t tag = (uint32_t)hashes[k] & ~last, place = (uint32_t)(hashes[k] >> shift), slot;
        while ((slot = slots[place]) != 0 &&
               ((slot & ~last) != tag ||
                !same_state(packed + ((slot & last) - 1) * words, state, words)))
            place = (place + 1) & last;
        if (slot == 0) {
            for (size_t w = 0; w < words; w++)
                packed[known * words + w] = state[w];
            slots[place] = slot = tag | ++known;
        }
        numbers[k] = (slot & last) - 1;
    }
    table->count = known;
}

void states_number(state_table *table, const uint64_t *states, const uint64_t *hashes, size_t count,
                   uint32_t *numbers)
{
    if (table->words == 1)
        number_all(table, states, hashes, count, numbers, 1);
    else
        number_all(table, states, hashes, count, numbers, table->words);
}
