/* The inside of a chain. */
#ifndef CHAIN_CHAIN_H
#define CHAIN_CHAIN_H

#include "base/ranks.h"
#include "chain/row_pool.h"

#include <float.h>

/* State numbers fit a signed 32-bit index, which the vector kernels need. */
#define CHAIN_MAX_STATES ((size_t)2000000000)

/* See rate_error below for what such a number stands for. */
static inline bool is_subnormal(double x)
{
    return x != 0 && x > -DBL_MIN && x < DBL_MIN;
}

/* `amount` is earned on each firing of a transition with this rate. Parallel transitions keep their
 * own entries, so `rate` may be only a part of the pair's rate. */
typedef struct impulse {
    uint32_t from, to;
    double rate, amount;
} impulse;

typedef struct stored_impulse {
    uint32_t from, to;
    uint32_t pair; /* the number of its rate and amount, which many impulses share */
} stored_impulse;

typedef struct impulse_list {
    stored_impulse *items;
    size_t capacity;
    row_pool pairs;
} impulse_list;

typedef struct measure {
    char *name;
    bool is_label;
    bool *member; /* a label's states */
    double *rate; /* a reward's rate in each state; NULL is all zeros */
    size_t impulse_count;
    impulse_list storage; /* outside chain/, read through measure_impulse */
} measure;

static inline impulse measure_impulse(const measure *reward, size_t k)
{
    ASSERT(k < reward->impulse_count);
    stored_impulse item = reward->storage.items[k];
    const double *pair = reward->storage.pairs.values + 2 * (size_t)item.pair;
    return (impulse){item.from, item.to, pair[0], pair[1]};
}

/* Row i has the states from state[start[i]] to state[start[i + 1] - 1], and as many rates from
 * rate[rate_start[i]] on. Rows with equal rates share them. */
typedef struct sparse_rows {
    size_t *start, *rate_start;
    uint32_t *state;
    double *rate;
} sparse_rows;

/* A discrete or semi-Markov chain is stored as the continuous chain with the same long-run
 * behaviour: Q = P - I, with each row divided by its mean holding time if there is one. */
struct jensen_chain {
    jensen_clock clock;
    size_t states;

    /* Positive finite rates, to other states only, by rising target, each pair once. Only chain/
     * and kernels/ may read this member; the others have chain_row. */
    sparse_rows storage;
    double *loop; /* the rate of each state's self-loop; NULL if there is none */
    double *initial;
    /* The model names its initial states and gives them no weights, so a threshold must hold in
     * each. `initial` is then uniform on them. */
    bool initial_is_set;

    /* Adding up repeated pairs and scaling rows or weights rounds. The exact numbers lie within
     * these relative distances of the stored ones, and every proof must allow for that. A
     * subnormal rate, weight or reward stands for any number of its sign within 2^-1074 of it. */
    double rate_error, initial_error;

    measure *measures;
    size_t measure_count, measure_capacity;

    /* What queries can name, if the model has variables: `words` words for each state. */
    jensen_variable *variables; /* owns the names */
    size_t variable_count, words;
    uint64_t *packed;

    /* What a front end keeps for queries, such as constants and formulas. */
    void *source;
    void (*free_source)(void *source);

    /* What a sweep knows from its earlier points. No copy of the chain inherits these. */
    bool is_irreducible;     /* false if that is not known */
    struct warm_start *warm; /* the sweep's own, for the long-run solvers; or NULL */

    /* Unless NULL, these are only the initial states of a chain that is explored while it is solved
     * (exploring/open_chain.h). They have no transitions here. */
    struct open_model *open;
    void (*free_open)(struct open_model *open);

    /* Unless NULL, these are only one rank's states of a chain that several share (part.h). */
    const rank_group *ranks;
    struct chain_part *part;
};

static inline bool chain_is_open(const jensen_chain *chain)
{
    return chain->open != NULL;
}

/* Fails if the chain is open. `what` needs all its states, as in "simulation". */
jensen_status chain_require_whole(const jensen_chain *chain, const char *what, jensen_error *error);

/* The transitions out of one state, or into it: `count` other states, and the rate to or from each.
 * All rows' transitions, and likewise all columns', are numbered in order, and these start at
 * number `first`; so a solver can keep an array with an entry for each. */
typedef struct sparse_row {
    size_t first, count;
    const uint32_t *state;
    const double *rate;
} sparse_row;

static inline sparse_row stored_row(const sparse_rows *rows, size_t i)
{
    size_t first = rows->start[i];
    return (sparse_row){first, rows->start[i + 1] - first, rows->state + first,
                        rows->rate + rows->rate_start[i]};
}

static inline sparse_row chain_row(const jensen_chain *chain, size_t state)
{
    ASSERT(state < chain->states);
    return stored_row(&chain->storage, state);
}

/* The number of transitions between distinct states. */
static inline size_t chain_entries(const jensen_chain *chain)
{
    return chain->storage.start[chain->states];
}

/* A chain that starts in state 0, without transitions until a builder (builder.h) adds them. */
jensen_status chain_new(jensen_clock clock, size_t states, jensen_chain **chain,
                        jensen_error *error);

/* Returns the status. If that is a failure, it frees the chain and sets it to NULL. */
jensen_status chain_keep_if_made(jensen_chain **chain, jensen_status status);

/* Renumbers a large chain from breadth-first order to that of its variables, if that suits the
 * vector kernels better. After a failure the chain can only be freed. */
jensen_status chain_improve_order(jensen_chain *chain, jensen_error *error);

/* Appends a measure with no data yet, and points `added` at it until the next is appended. */
jensen_status chain_add_measure(jensen_chain *chain, const char *name, bool is_label,
                                measure **added, jensen_error *error);
jensen_status measure_add_impulse(measure *reward, impulse entry, jensen_error *error);
/* NULL if there is none. */
const measure *chain_find_measure(const jensen_chain *chain, const char *name, bool is_label);

/* The place of the last of these rising states that is at most `state`; 0 if there is none. */
static inline size_t find_state(const uint32_t *states, size_t count, size_t state)
{
    size_t low = 0;
    while (count > 1) {
        size_t half = count / 2;
        low += states[low + half] <= state ? half : 0;
        count -= half;
    }
    return low;
}

/* The stored rate of a pair, self-loops included; 0 if there is no such transition. */
double chain_rate(const jensen_chain *chain, size_t from, size_t to);

/* An upper bound on the exact rate of leaving `state`; the exact rate when that is a double. */
double chain_exit_bound(const jensen_chain *chain, size_t state);

/* A copy, without measures or variables, in which the marked states have no transitions. */
jensen_status chain_absorbing_copy(const jensen_chain *chain, const bool *absorbing,
                                   jensen_chain **copy, jensen_error *error);

static inline int64_t chain_variable(const jensen_chain *chain, size_t state,
                                     const jensen_variable *variable)
{
    uint64_t word = chain->packed[state * chain->words + variable->offset / 64];
    uint64_t mask = variable->bits < 64 ? ((uint64_t)1 << variable->bits) - 1 : UINT64_MAX;
    return (int64_t)((uint64_t)variable->low + ((word >> variable->offset % 64) & mask));
}

/* The transitions by target, each column by rising source. */
typedef struct columns {
    sparse_rows storage;
} columns;

/* The transitions into a state. They have no rates if the columns come from chain_sources. */
static inline sparse_row chain_column(const columns *incoming, size_t state)
{
    const sparse_rows *rows = &incoming->storage;
    if (rows->rate_start)
        return stored_row(rows, state);
    size_t first = rows->start[state];
    return (sparse_row){first, rows->start[state + 1] - first, rows->state + first, rows->rate};
}

jensen_status chain_columns(const jensen_chain *chain, columns *incoming, jensen_error *error);
/* The same without the rates, at a third of the memory. Of a part, this has the source ghosts among
 * the sources, and a column for each target ghost. */
jensen_status chain_sources(const jensen_chain *chain, columns *incoming, jensen_error *error);
void columns_release(columns *incoming);

#endif
