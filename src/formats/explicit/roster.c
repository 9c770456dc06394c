/* Names, numbered from 0 in the order they were added. */
#include "formats/explicit/roster.h"

#include <string.h>

const char *roster_name(const roster *list, size_t number)
{
    return list->text + list->offsets[number];
}

/* The name's slot, or the empty one where it would go. The hash is FNV-1a. */
static uint32_t *slot_of(const roster *list, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (size_t k = hash ^ hash >> 32;; k++) {
        uint32_t *slot = &list->slots[k & (list->slot_count - 1)];
        if (*slot == 0 || strcmp(roster_name(list, *slot - 1), name) == 0)
            return slot;
    }
}

size_t roster_find(const roster *list, const char *name)
{
    uint32_t entry = list->count ? *slot_of(list, name) : 0;
    return entry ? entry - 1 : NO_SUCH_NAME;
}

static bool grow_slots(roster *list)
{
    size_t count = list->slot_count ? 2 * list->slot_count : 16;
    uint32_t *slots = array_zeros(count, sizeof *slots);
    if (!slots)
        return false;
    free(list->slots);
    list->slots = slots;
    list->slot_count = count;
    for (size_t k = 0; k < list->count; k++)
        *slot_of(list, roster_name(list, k)) = (uint32_t)k + 1;
    return true;
}

jensen_status roster_add(roster *list, const char *name, size_t *number, jensen_error *error)
{
    *number = roster_find(list, name);
    if (*number != NO_SUCH_NAME)
        return JENSEN_OK;
    size_t size = strlen(name) + 1;
    if ((2 * list->count >= list->slot_count && !grow_slots(list)) ||
        !array_reserve(&list->text, &list->text_capacity, list->used + size, 1) ||
        !array_reserve(&list->offsets, &list->offset_capacity, list->count + 1, sizeof(size_t)))
        return NO_MEMORY(error);
    memcpy(list->text + list->used, name, size);
    list->offsets[list->count] = list->used;
    list->used += size;
    *number = list->count++;
    *slot_of(list, name) = (uint32_t)list->count;
    return JENSEN_OK;
}

void roster_release(roster *list)
{
    free(list->text);
    free(list->offsets);
    free(list->slots);
    *list = (roster){0};
}
