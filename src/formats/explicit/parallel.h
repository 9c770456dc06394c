/* Parallel transitions: those that a file lists separately between the same two states. The chain
 * adds them up, but each earns its own reward at its own rate. */
#ifndef FORMATS_EXPLICIT_PARALLEL_H
#define FORMATS_EXPLICIT_PARALLEL_H

#include "formats/explicit/import.h"

typedef struct parallel_transition {
    uint32_t from, to;
    uint32_t action; /* 0 is none */
    size_t place;    /* among all the file's transitions */
    double rate;
} parallel_transition;

/* Ordered by pair, and then by place. The caller frees `items`. */
typedef struct parallel_list {
    parallel_transition *items;
    size_t count, capacity;
} parallel_list;

/* Call it before import_build, which consumes the edges. */
jensen_status parallel_collect(import *in, parallel_list *list);
/* Call it after. A discrete chain's rows have been scaled to add up to 1, and these must follow. */
jensen_status parallel_scale(import *in, parallel_list *list);
/* The first of the pair's transitions at or after `place`; NULL if the list has none. */
parallel_transition *parallel_find(const parallel_list *list, size_t from, size_t to, size_t place);
/* How many transitions from this one on share its pair. */
size_t parallel_count(const parallel_list *list, const parallel_transition *first);
/* The list's order, for qsort. */
int parallel_order(const void *a, const void *b);

#endif
