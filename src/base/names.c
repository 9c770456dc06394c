/* Symbol tables, with open addressing and linear probing. */
#include "base/names.h"

#include <stdio.h>
#include <string.h>

enum { FIRST_SLOTS = 8 };

const char *names_at(const name_table *table, size_t number)
{
    ASSERT(number < table->count);
    return table->text + table->offsets[number];
}

/* The name's slot, or the empty one where it would go. The hash is FNV-1a. */
static uint32_t *slot_of(const name_table *table, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (size_t k = hash ^ hash >> 32;; k++) {
        uint32_t *slot = &table->slots[k & (table->slot_count - 1)];
        if (*slot == 0 || strcmp(names_at(table, *slot - 1), name) == 0)
            return slot;
    }
}

size_t names_number(const name_table *table, const char *name)
{
    uint32_t entry = table->count ? *slot_of(table, name) : 0;
    return entry ? entry - 1 : NO_SUCH_NAME;
}

/* Here and below, memory comes from the heap if there is no pool. */
static bool grow_slots(pool *memory, name_table *table)
{
    size_t count = table->slot_count ? 2 * table->slot_count : FIRST_SLOTS;
    uint32_t *slots =
        memory ? pool_new(memory, count, sizeof *slots) : array_zeros(count, sizeof *slots);
    if (!slots)
        return false;
    if (!memory)
        free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    for (size_t k = 0; k < table->count; k++)
        *slot_of(table, names_at(table, k)) = (uint32_t)k + 1;
    return true;
}

static bool reserve(pool *memory, void *address, size_t *capacity, size_t needed, size_t size)
{
    return memory ? pool_reserve(memory, address, capacity, needed, size)
                  : array_reserve(address, capacity, needed, size);
}

static bool find_or_add(pool *memory, name_table *table, const char *name, size_t *number)
{
    *number = names_number(table, name);
    if (*number != NO_SUCH_NAME)
        return true;
    size_t size = strlen(name) + 1;
    if ((2 * table->count >= table->slot_count && !grow_slots(memory, table)) ||
        !reserve(memory, &table->text, &table->text_capacity, table->used + size, 1) ||
        !reserve(memory, &table->offsets, &table->offset_capacity, table->count + 1,
                 sizeof *table->offsets))
        return false;
    memcpy(table->text + table->used, name, size);
    table->offsets[table->count] = table->used;
    table->used += size;
    *number = table->count++;
    *slot_of(table, name) = (uint32_t)table->count;
    return true;
}

jensen_status names_add(name_table *table, const char *name, size_t *number, jensen_error *error)
{
    ASSERT(!table->values);
    return find_or_add(NULL, table, name, number) ? JENSEN_OK : NO_MEMORY(error);
}

void names_release(name_table *table)
{
    ASSERT(!table->values);
    free(table->text);
    free(table->offsets);
    free(table->slots);
    *table = (name_table){0};
}

jensen_status names_set(pool *memory, name_table *table, const char *name, void *value,
                        jensen_error *error)
{
    ASSERT(table->values || table->count == 0);
    size_t number;
    if (!pool_reserve(memory, (void *)&table->values, &table->value_capacity, table->count + 1,
                      sizeof value) ||
        !find_or_add(memory, table, name, &number))
        return pool_failure(memory, error);
    table->values[number] = value;
    return JENSEN_OK;
}

void *names_find(const name_table *table, const char *name)
{
    size_t number = names_number(table, name);
    return number == NO_SUCH_NAME ? NULL : table->values[number];
}

void names_list(const name_table *table, char *text, size_t size)
{
    *text = '\0';
    for (const char *shown = NULL;;) {
        const char *next = NULL;
        for (size_t i = 0; i < table->count; i++) {
            const char *name = names_at(table, i);
            if ((!shown || strcmp(name, shown) > 0) && (!next || strcmp(name, next) < 0))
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
