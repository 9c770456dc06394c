/* A chain's columns, a page of states at a time, without a transposed copy of the whole. */
#ifndef KERNELS_PAGES_H
#define KERNELS_PAGES_H

#include "chain/chain.h"

/* Those of 64 states in a row that lead to one page. */
typedef struct source_set {
    uint64_t members;     /* bit k is state first + k */
    uint32_t first, next; /* `next` is that page's next set, or 0 */
} source_set;

typedef struct page_index {
    const jensen_chain *chain;
    unsigned shift; /* a page has 2^shift states, and so whole blocks */
    size_t pages;
    uint32_t *sources; /* for each state and target ghost, the number of transitions into it */
    source_set *sets;  /* entry p + 1 is empty, and heads the list of page p; NULL for one page */
    size_t set_count, set_capacity;
} page_index;

/* The rows or columns of `count` states: that of state first + i has the entries start[i] to
 * start[i + 1] - 1, by rising state. All zeros is a page that is ready for loading. */
typedef struct page {
    size_t first, count;
    size_t *start;
    uint32_t *state;
    double *rate;
    size_t capacity; /* of `state` and `rate` */
} page;

/* The log of the states in a page of this chain. */
unsigned page_shift(const jensen_chain *chain);

/* Adds the number of transitions into each state. */
void add_source_counts(const jensen_chain *chain, uint32_t *sources);

/* One pass over rows whose targets rise. Release the index even after a failure. */
jensen_status page_index_open(page_index *index, const jensen_chain *chain, jensen_error *error);
void page_index_release(page_index *index);

/* These load page number `number`, over whatever of the same chain `into` held. */
jensen_status page_load_columns(page *into, const page_index *index, size_t number,
                                jensen_error *error);
jensen_status page_load_rows(page *into, const jensen_chain *chain, size_t number,
                             jensen_error *error);
void page_release(page *loaded);

#endif
