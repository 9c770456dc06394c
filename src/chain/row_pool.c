/* Finding an earlier copy of a row, in a set-associative hash table. */
#include "chain/row_pool.h"

#include "base/array.h"

#include <string.h>

typedef struct row_slot {
    size_t place;
    uint32_t length, hash; /* a length of 0 marks an empty slot */
} row_slot;

/* A set fills one cache line. */
enum { WAYS = 4 };
/* At 4 MB the table still stays in a cache, so rows that never repeat cost little. */
enum { FIRST_SLOTS = 16, MOST_SLOTS = 1 << 18, SLOTS_PER_ROW = 4 };
/* Past a first-level cache, the table may take only a share of the memory that it is there to save.
 * A larger one would cost a small chain more time than its whole solve. */
enum { FREE_SLOTS = 1 << 11, VALUES_PER_SLOT = 8 };

bool row_pool_reserve(row_pool *pool, size_t length)
{
    /* One more, so that even an empty pool has an address. */
    return array_reserve_ahead(&pool->values, &pool->capacity, pool->count + length + !pool->values,
                               sizeof *pool->values);
}

/* Round numbers differ only in their high bits, which a product would not carry anywhere. */
static uint32_t hash_of(const double *row, size_t length)
{
    uint64_t hash = length;
    for (size_t k = 0; k < length; k++) {
        uint64_t bits;
        memcpy(&bits, &row[k], sizeof bits);
        hash = (hash + (bits ^ bits >> 40)) * 0x9e3779b97f4a7c15U;
    }
    return (uint32_t)(hash >> 32);
}

/* Rows are too short to pay for a call of memcmp. */
static bool same_bits(const double *a, const double *b, size_t length)
{
    uint64_t difference = 0;
    for (size_t k = 0; k < length; k++) {
        uint64_t bits[2];
        memcpy(&bits[0], &a[k], sizeof *bits);
        memcpy(&bits[1], &b[k], sizeof *bits);
        difference |= bits[0] ^ bits[1];
    }
    return difference == 0;
}

static row_slot *set_of(const row_pool *pool, uint32_t hash)
{
    return pool->slots + WAYS * ((uint64_t)hash * (pool->slot_count / WAYS) >> 32);
}

/* A full set forgets its oldest row. */
static void remember(row_pool *pool, row_slot row)
{
    row_slot *set = set_of(pool, row.hash);
    memmove(set + 1, set, (WAYS - 1) * sizeof *set);
    set[0] = row;
}

/* The table only saves memory, so a pool that cannot have a larger one goes on as it is. */
static void grow_table(row_pool *pool)
{
    row_slot *old = pool->slots;
    size_t old_count = old ? pool->slot_count : 0, count = old_count ? 2 * old_count : FIRST_SLOTS;
    row_slot *slots = array_zeros(count, sizeof *slots);
    if (!slots)
        return;
    pool->slots = slots;
    pool->slot_count = count;
    for (size_t k = old_count; k-- > 0;) {
        if (old[k].length > 0)
            remember(pool, old[k]);
    }
    free(old);
}

size_t row_pool_keep(row_pool *pool, size_t length)
{
    ASSERT(pool->count + length <= pool->capacity);
    if (length == 0)
        return 0;
    const double *row = pool->values + pool->count;
    row_slot fresh = {pool->count, (uint32_t)length, hash_of(row, length)};
    for (size_t way = 0; pool->slots && way < WAYS; way++) {
        const row_slot *slot = set_of(pool, fresh.hash) + way;
        if (slot->hash == fresh.hash && slot->length == length &&
            same_bits(pool->values + slot->place, row, length))
            return slot->place;
    }
    if (SLOTS_PER_ROW * ++pool->rows > pool->slot_count && pool->slot_count < MOST_SLOTS &&
        (pool->slot_count < FREE_SLOTS || 2 * VALUES_PER_SLOT * pool->slot_count <= pool->count))
        grow_table(pool);
    if (pool->slots && fresh.length == length)
        remember(pool, fresh);
    pool->count += length;
    return fresh.place;
}

double *row_pool_take(row_pool *pool)
{
    ASSERT(pool->values);
    double *values = pool->values;
    if (pool->count < pool->capacity / 2) {
        double *fitted = realloc(values, (pool->count + 1) * sizeof *values);
        values = fitted ? fitted : values;
    }
    pool->values = NULL;
    row_pool_release(pool);
    return values;
}

void row_pool_release(row_pool *pool)
{
    free(pool->values);
    free(pool->slots);
    *pool = (row_pool){0};
}
