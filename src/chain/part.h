/* One rank's part of a chain that several ranks share (base/ranks.h). Such a chain has only the
 * states that this rank owns, and there may be none. Everything here also serves a whole chain,
 * which is its own only part.
 *
 * A *ghost* stands for a neighbouring state of another rank. Ghosts are numbered from
 * chain->states on, each kind by itself, so an array may have their values after the states' own.
 */
#ifndef CHAIN_PART_H
#define CHAIN_PART_H

#include "chain/chain.h"

typedef enum ghost_kind {
    GHOST_TARGETS, /* this rank's rows lead to them */
    GHOST_SOURCES, /* they lead to this rank's states */
    GHOST_KINDS
} ghost_kind;

struct ghost_links;

/* What src/mpi/ supplies. */
typedef struct part_services {
    void (*update)(struct ghost_links *links, ghost_kind kind, void *states, void *ghosts,
                   size_t size);
    void (*free_links)(struct ghost_links *links);
    const struct part_solvers *long_run; /* see steady/part_solvers.h */
} part_services;

typedef struct chain_part {
    const part_services *services;
    struct ghost_links *links; /* where each ghost's state is */
    size_t ghosts[GHOST_KINDS];
    /* Row g has the transitions from source ghost g to this rank's states. */
    jensen_chain *inflow;
    /* An absorbing copy borrows those, and marks the states and source ghosts that absorb. */
    bool *absorbs;

    size_t first;           /* the number that state 0 has in the whole chain */
    size_t states, entries; /* of the whole chain */
    double max_rate;
} chain_part;

static inline size_t chain_total_states(const jensen_chain *chain)
{
    return chain->part ? chain->part->states : chain->states;
}

static inline size_t chain_total_entries(const jensen_chain *chain)
{
    return chain->part ? chain->part->entries : chain_entries(chain);
}

/* A state's number in the whole chain. */
static inline size_t chain_whole_number(const jensen_chain *chain, size_t state)
{
    return (chain->part ? chain->part->first : 0) + state;
}

static inline size_t chain_with_ghosts(const jensen_chain *chain, ghost_kind kind)
{
    return chain->states + (chain->part ? chain->part->ghosts[kind] : 0);
}

/* The length of an array with room for either kind of ghost. */
static inline size_t chain_room(const jensen_chain *chain)
{
    size_t targets = chain_with_ghosts(chain, GHOST_TARGETS);
    size_t sources = chain_with_ghosts(chain, GHOST_SOURCES);
    return targets > sources ? targets : sources;
}

/* Gives the ghosts their owners' values, each of `size` bytes. All ranks call it. Only the room for
 * ghosts is written, so the states' own values may be constant. */
static inline void chain_update_ghosts(const jensen_chain *chain, ghost_kind kind,
                                       const void *values, size_t size)
{
    char *bytes = (char *)values;
    if (chain->part)
        chain->part->services->update(chain->part->links, kind, bytes, bytes + chain->states * size,
                                      size);
}

/* chain_row, for a state or a source ghost. */
static inline sparse_row chain_source_row(const jensen_chain *chain, size_t from)
{
    if (from < chain->states)
        return chain_row(chain, from);
    const chain_part *part = chain->part;
    sparse_row row = chain_row(part->inflow, from - chain->states);
    row.count = part->absorbs && part->absorbs[from] ? 0 : row.count;
    return row;
}

/* The same without the transitions to ghosts, which come last. */
static inline sparse_row chain_inward_row(const jensen_chain *chain, size_t from)
{
    sparse_row row = chain_source_row(chain, from);
    while (chain->part && row.count > 0 && row.state[row.count - 1] >= chain->states)
        row.count--;
    return row;
}

/* At least the transitions of all those rows. */
static inline size_t chain_source_entries(const jensen_chain *chain)
{
    return chain_entries(chain) + (chain->part ? chain_entries(chain->part->inflow) : 0);
}

/* The states of the whole chain that have an initial weight. All ranks call it. */
size_t chain_initial_states(const jensen_chain *chain);

/* Finds the numbers of the whole chain, once each rank has its rows. All ranks call it. */
void part_find_totals(jensen_chain *chain);
/* Makes `copy`, whose rows are those of chain_absorbing_copy, a part like `chain`. It must not
 * outlast that. All ranks call it. */
jensen_status part_share_absorbing(const jensen_chain *chain, const bool *absorbing,
                                   jensen_chain *copy, jensen_error *error);
void part_free(chain_part *part);

#endif
