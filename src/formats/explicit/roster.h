/* Names, numbered from 0 in the order they were added. All zeros is an empty roster. */
#ifndef FORMATS_EXPLICIT_ROSTER_H
#define FORMATS_EXPLICIT_ROSTER_H

#include "base/base.h"

#define NO_SUCH_NAME SIZE_MAX

typedef struct roster {
    size_t count;
    char *text;
    size_t *offsets;
    size_t used, text_capacity, offset_capacity;
    uint32_t *slots; /* a hash table of numbers plus 1 */
    size_t slot_count;
} roster;

size_t roster_find(const roster *list, const char *name);
/* Finds the name, or else adds it. */
jensen_status roster_add(roster *list, const char *name, size_t *number, jensen_error *error);
const char *roster_name(const roster *list, size_t number);
void roster_release(roster *list);

#endif
