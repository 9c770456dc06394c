/* Pools. Each block is an allocation of its own, so sanitizers see its bounds. */
#include "base/pool.h"

#include <stdio.h>
#include <string.h>

typedef struct pool_block {
    struct pool_block *earlier;
    uint64_t data[];
} pool_block;

void *pool_new(pool *memory, size_t count, size_t size)
{
    size_t bytes;
    memory->full = __builtin_mul_overflow(count, size, &bytes) || bytes > POOL_MAX_BYTES ||
                   memory->bytes + bytes > POOL_MAX_BYTES;
    pool_block *block = memory->full ? NULL : array_zeros(1, sizeof *block + bytes);
    if (!block)
        return NULL;
    block->earlier = memory->last;
    memory->last = block;
    memory->bytes += sizeof *block + bytes;
    return block->data;
}

char *pool_text(pool *memory, const char *text, size_t length)
{
    char *copy = pool_new(memory, length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *pool_format(pool *memory, const char *format, va_list arguments)
{
    va_list measured;
    va_copy(measured, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, measured) + 1;
    va_end(measured);
    char *text = pool_new(memory, size, 1);
    if (text)
        (void)vsnprintf(text, size, format, arguments);
    return text;
}

void *pool_extend(pool *memory, void *items, size_t count, size_t size)
{
    if ((count & (count - 1)) != 0)
        return items;
    void *larger = pool_new(memory, count ? 2 * count : 1, size);
    return larger && count ? memcpy(larger, items, count * size) : larger;
}

bool pool_reserve(pool *memory, void *address, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return true;
    void *items, *larger = pool_new(memory, 2 * needed, size);
    if (!larger)
        return false;
    memcpy((void *)&items, address, sizeof items);
    if (items)
        memcpy(larger, items, *capacity * size);
    memcpy(address, (void *)&larger, sizeof larger);
    *capacity = 2 * needed;
    return true;
}

void pool_release(pool *memory)
{
    while (memory->last) {
        pool_block *block = memory->last;
        memory->last = block->earlier;
        free(block);
    }
    *memory = (pool){0};
}
