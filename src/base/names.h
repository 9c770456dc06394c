/* A symbol table: names, numbered from 0 in the order they were added, and found by their hash. */
#ifndef BASE_NAMES_H
#define BASE_NAMES_H

#include "base/pool.h"

#define NO_SUCH_NAME SIZE_MAX

/* All zeros is an empty table. It copies the names. Fill it with names_add or with names_set, and
 * never with both. */
typedef struct name_table {
    size_t count;
    char *text;
    size_t *offsets;
    void **values;
    size_t used, text_capacity, offset_capacity, value_capacity;
    uint32_t *slots; /* a hash table of numbers plus 1 */
    size_t slot_count;
} name_table;

/* NO_SUCH_NAME if it is absent. */
size_t names_number(const name_table *table, const char *name);
const char *names_at(const name_table *table, size_t number);
/* For messages: as many of the names as fit, in alphabetical order, with commas between. */
void names_list(const name_table *table, char *text, size_t size);

/* Finds the name, or else adds it. Such a table ends with names_release. */
jensen_status names_add(name_table *table, const char *name, size_t *number, jensen_error *error);
void names_release(name_table *table);

/* Gives the name this value, in place of any earlier one. Such a table ends with its pool. */
jensen_status names_set(pool *memory, name_table *table, const char *name, void *value,
                        jensen_error *error);
/* The name's value; NULL if it is absent. */
void *names_find(const name_table *table, const char *name);

#endif
