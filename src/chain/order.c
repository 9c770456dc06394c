/* Renumbering a large, shallow chain by its variables, for the sake of the vector kernels.
 *
 * In a deep chain, such as a queue, breadth-first numbers are best: the levels are regular, and the
 * probability mass keeps to a few of them. A product of many small modules has few levels, each a
 * jumble. Ordered by its variables, neighbouring states have neighbouring sources at like rates. */
#include "chain/builder.h"

#include <math.h>
#include <string.h>

/* A smaller chain's vectors stay in the cache, in any order. */
enum { SMALLEST_RENUMBERED = 8192 };
/* Each module of a product doubles the states, and adds only a few levels. */
enum { LEVELS_FOR_EACH_DOUBLING = 6 };
/* The counts of so many digits fit the first cache. */
enum { DIGIT_BITS = 11 };

typedef struct numbering {
    uint32_t *old_of, *new_of;
} numbering;

typedef struct keyed {
    uint64_t key;
    uint32_t state;
} keyed;

/* With breadth-first numbers, each level ends at the highest state that the one before leads to. */
static bool is_shallow(const jensen_chain *chain)
{
    size_t levels = 0, level_end = 0, highest = 0;
    for (size_t i = 0; i < chain->states; i++) {
        size_t end = chain->storage.start[i + 1];
        if (end > chain->storage.start[i] && chain->storage.state[end - 1] > highest)
            highest = chain->storage.state[end - 1];
        if (i == level_end) {
            level_end = highest > i ? highest : i + 1;
            levels++;
        }
    }
    return (double)levels < LEVELS_FOR_EACH_DOUBLING * log2((double)chain->states);
}

/* Joins as many variables as fit, the first one leading. Returns the key's bits. */
static unsigned make_keys(const jensen_chain *chain, keyed *items)
{
    const jensen_variable *variables = chain->variables;
    size_t count = 0;
    unsigned bits = 0;
    while (count < chain->variable_count && bits + variables[count].bits < 64)
        bits += variables[count++].bits;
    for (size_t i = 0; i < chain->states; i++) {
        uint64_t key = 0;
        for (size_t v = 0; v < count; v++)
            key = key << variables[v].bits |
                  ((uint64_t)chain_variable(chain, i, &variables[v]) - (uint64_t)variables[v].low);
        items[i] = (keyed){key, (uint32_t)i};
    }
    return bits;
}

/* A stable radix sort between the two arrays. Returns the one that holds the result. */
static keyed *sort_by_key(keyed *items, keyed *spare, size_t count, unsigned bits)
{
    enum { DIGITS = 1 << DIGIT_BITS };
    for (unsigned shift = 0; shift < bits; shift += DIGIT_BITS) {
        uint32_t places[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            places[(items[i].key >> shift) % DIGITS + 1]++;
        for (size_t digit = 0; digit < DIGITS; digit++)
            places[digit + 1] += places[digit];
        for (size_t i = 0; i < count; i++)
            spare[places[(items[i].key >> shift) % DIGITS]++] = items[i];
        keyed *sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

static bool order_by_variables(const jensen_chain *chain, numbering order)
{
    size_t states = chain->states;
    keyed *room = array_new(states, 2 * sizeof *room);
    if (!room)
        return false;
    const keyed *sorted = sort_by_key(room, room + states, states, make_keys(chain, room));
    for (size_t i = 0; i < states; i++) {
        order.old_of[i] = sorted[i].state;
        order.new_of[sorted[i].state] = (uint32_t)i;
    }
    free(room);
    return true;
}

/* Reorders the array at `address`, which has `size` bytes for each state, or is NULL. */
static bool move_by_state(void *address, size_t size, size_t states, const uint32_t *old_of)
{
    char *old, *moved;
    memcpy(&old, address, sizeof old);
    if (!old)
        return true;
    if (!(moved = array_new(states, size)))
        return false;
    for (size_t i = 0; i < states && size == sizeof(double); i++)
        memcpy(moved + i * sizeof(double), old + old_of[i] * sizeof(double), sizeof(double));
    for (size_t i = 0; i < states && size != sizeof(double); i++)
        memcpy(moved + i * size, old + old_of[i] * size, size);
    free(old);
    memcpy(address, &moved, sizeof moved);
    return true;
}

static bool move_rows(jensen_chain *chain, numbering order)
{
    jensen_chain *moved;
    if (chain_new(chain->clock, chain->states, &moved, NULL) != JENSEN_OK)
        return false;
    chain_builder rows = builder_open(moved, ROWS_AS_GIVEN);
    jensen_status status = builder_expect(&rows, chain_entries(chain), NULL);
    for (size_t i = 0; i < chain->states && status == JENSEN_OK; i++)
        status = builder_add_row(&rows, i, chain_row(chain, order.old_of[i]), order.new_of, NULL);
    status = builder_close(&rows, status, NULL);
    sparse_rows old = chain->storage;
    chain->storage = moved->storage;
    moved->storage = old;
    jensen_chain_free(moved);
    return status == JENSEN_OK;
}

static bool renumber(jensen_chain *chain, numbering order)
{
    size_t states = chain->states;
    bool moved = move_rows(chain, order);
    moved = moved && move_by_state(&chain->initial, sizeof(double), states, order.old_of) &&
            move_by_state(&chain->loop, sizeof(double), states, order.old_of) &&
            move_by_state(&chain->packed, chain->words * sizeof(uint64_t), states, order.old_of);
    for (size_t m = 0; m < chain->measure_count && moved; m++) {
        measure *one = &chain->measures[m];
        moved = move_by_state(&one->member, sizeof(bool), states, order.old_of) &&
                move_by_state(&one->rate, sizeof(double), states, order.old_of);
        for (size_t k = 0; k < one->impulse_count; k++) {
            one->storage.items[k].from = order.new_of[one->storage.items[k].from];
            one->storage.items[k].to = order.new_of[one->storage.items[k].to];
        }
    }
    return moved;
}

jensen_status chain_improve_order(jensen_chain *chain, jensen_error *error)
{
    size_t states = chain->states;
    if (states < SMALLEST_RENUMBERED || !is_shallow(chain))
        return JENSEN_OK;
    numbering order = {array_new(states, sizeof(uint32_t)), array_new(states, sizeof(uint32_t))};
    bool done =
        order.old_of && order.new_of && order_by_variables(chain, order) && renumber(chain, order);
    free(order.old_of);
    free(order.new_of);
    return done ? JENSEN_OK : NO_MEMORY(error);
}
