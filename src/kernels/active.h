/* The forward product on only those states that hold mass, in the number type of the including
 * file.
 *
 * The arithmetic is by state: an entry at or below a threshold becomes 0. Blocks, pages and threads
 * only decide which of the zeros are worth computing, so they never change a result. */
#ifndef KERNELS_ACTIVE_H
#define KERNELS_ACTIVE_H

#include "kernels/operator.h"
#include "kernels/pages.h"
#include "kernels/slices.h"

/* These two are for kernels/ alone. */
typedef struct typed_page {
    page columns; /* without their rates */
    jensen_num *rate;
} typed_page;

typedef struct active_storage {
    jensen_num *next; /* room for the next distribution */

    /* A block is live if it may hold mass, and listed if it is live or a live one leads to it. */
    bool *live, *is_listed;
    bool *holds;     /* whether a listed block holds mass now */
    bool *was_live;  /* NULL if the counts of sources need no updating */
    uint32_t *cover; /* for each block: the transitions from live blocks, plus 1 if it is live */
    uint32_t *listed, *entered;
    size_t live_count, listed_count;

    /* The matrix by columns is filled in a page of states at a time, when first needed. */
    page_index index;
    bool *filled;
    size_t filled_blocks;
    slices sliced;      /* with a vector kernel, */
    page loaded;        /* by way of this page; */
    typed_page *pages;  /* or else every page as it is */
    size_t sorted;      /* the groups that there were when they were last sorted */
    size_t block_steps; /* the blocks computed, over all steps */
    size_t sorted_at;   /* the same, at the last sorting */
    team *crew;
    deferred later;
} active_storage;

typedef struct active {
    const jensen_chain *chain;
    exits leaving;
    jensen_num *x;    /* the distribution */
    mass_tally tally; /* of x */
    uint64_t steps;
    /* Over the states that have held mass: the most sources of a successor, and the largest sum of
     * each rate times its successor's sources. */
    double most_sources, most_rated_sources;
    active_storage storage;
} active;

/* Starts at the initial distribution. Release with active_release, even after a failure. */
jensen_status TYPED(active_open)(active *a, const jensen_chain *chain,
                                 const jensen_options *options, jensen_meter *meter,
                                 jensen_error *error);
void TYPED(active_release)(active *a);
/* Starts again, at the initial distribution of a chain with the same transitions. The earlier chain
 * need no longer exist. What has been laid out is kept. */
jensen_status TYPED(active_restart)(active *a, const jensen_chain *chain, const jensen_meter *meter,
                                    jensen_error *error);

/* Phase MVM: x becomes x (I + Q / rate), without its negligible entries. The rate is positive and
 * at least tally.top_rate. */
jensen_status TYPED(active_step)(active *a, double rate, double negligible, jensen_meter *meter,
                                 jensen_error *error);

/* Between two steps, gives mass to a state that has none. */
jensen_status TYPED(active_put)(active *a, size_t state, jensen_num mass, const jensen_meter *meter,
                                jensen_error *error);

/* The entries of x that may be above 0. A dense_axpy over them may be left for the next step. */
static inline extent active_extent(active *a)
{
    active_storage *s = &a->storage;
    return (extent){a->chain->states, s->listed, s->listed_count, s->crew,
                    .later = s->crew ? &s->later : NULL};
}

/* The states that a step now computes: those that may hold mass, and those that they lead to. */
static inline size_t active_computed(const active *a)
{
    size_t states = a->storage.listed_count * BLOCK;
    return states < a->chain->states ? states : a->chain->states;
}

/* Does such a dense_axpy, when there will be no next step. */
void TYPED(active_flush)(active *a, jensen_meter *meter);

/* About what the steps have read and written, if each block's groups and its three vectors come
 * from memory once in each step. NaN without a vector kernel. */
double TYPED(active_bytes_moved)(const active *a);

#endif
