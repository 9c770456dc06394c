/* Pools and name tables. Each block is an allocation of its own, so sanitizers see its bounds. */
#include "base/pool.h"

#include <stdio.h>
#include <string.h>

typedef struct pool_block {
    struct pool_block *earlier;
    uint64_t data[];
} pool_block;

typedef struct name_slot {
    const char *name;
    void *value;
} name_slot;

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

void *pool_extend(pool *memory, void *items, size_t count, size_t size)
{
    if ((count & (count - 1)) != 0)
        return items;
    void *larger = pool_new(memory, count ? 2 * count : 1, size);
    return larger && count ? memcpy(larger, items, count * size) : larger;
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

static name_slot *find_slot(const names *table, const char *name)
{
    uint64_t hash = 0;
    for (const char *c = name; *c; c++)
        hash = (hash + (unsigned char)*c) * 0x9e3779b97f4a7c15U;
    for (size_t place = hash >> 32;; place++) {
        name_slot *slot = &table->slots[place & (table->slot_count - 1)];
        if (!slot->name || strcmp(slot->name, name) == 0)
            return slot;
    }
}

void *names_find(const names *table, const char *name)
{
    return table->slots ? find_slot(table, name)->value : NULL;
}

jensen_status names_set(pool *memory, names *table, const char *name, void *value,
                        jensen_error *error)
{
    if (2 * table->count >= table->slot_count) {
        names larger = {NULL, table->count, table->slot_count ? 2 * table->slot_count : 8};
        POOL_NEW(memory, larger.slots, larger.slot_count, error);
        for (size_t i = 0; i < table->slot_count; i++) {
            if (table->slots[i].name)
                *find_slot(&larger, table->slots[i].name) = table->slots[i];
        }
        *table = larger;
    }
    name_slot *slot = find_slot(table, name);
    table->count += !slot->name;
    *slot = (name_slot){name, value};
    return JENSEN_OK;
}

void names_list(const names *table, char *text, size_t size)
{
    *text = '\0';
    for (const char *shown = NULL;;) {
        const char *next = NULL;
        for (size_t i = 0; i < table->slot_count; i++) {
            const char *name = table->slots[i].name;
            if (name && (!shown || strcmp(name, shown) > 0) && (!next || strcmp(name, next) < 0))
                next = name;
        }
        if (!next)
            return;
        size_t used = strlen(text);
        bool fits = used + strlen(next) + sizeof ", , ..." <= size;
        (void)snprintf(text + used, size - used, "%s%s", shown ? ", " : "", fits ? next : "...");
        if (!fits)
            return;
        shown = next;
    }
}
