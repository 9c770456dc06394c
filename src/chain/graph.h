/* The graph of a chain: breadth-first search, and closed classes. */
#ifndef CHAIN_GRAPH_H
#define CHAIN_GRAPH_H

#include "chain/chain.h"

#define NO_CLASS UINT32_MAX

/* A breadth-first search from some marked states. Zeros are the defaults. */
typedef struct graph_search {
    const jensen_chain *chain;
    const columns *incoming; /* to search against the transitions; NULL searches along them */
    const bool *through;     /* the states that a path may pass before its last; NULL is all */
    const double *max_jumps; /* NULL is any number */
    /* Only against the transitions: mark a state if every path from it, self-loops and all, meets a
     * marked one. */
    bool every_path;
    uint32_t *order;  /* out, unless NULL: the marked states, the nearest first */
    uint32_t *parent; /* out, unless NULL: where each newly marked state was found from */
    size_t count;     /* out: the marked states. A part has none of these three */
} graph_search;

/* Adds to `marked` the states that the search finds. */
jensen_status graph_search_run(graph_search *search, bool *marked, jensen_error *error);

/* Adds the states that a marked one leads to, by paths through `through`. */
jensen_status graph_mark_descendants(const jensen_chain *chain, const bool *through, bool *marked,
                                     jensen_error *error);
/* Adds the states that lead to a marked one, by paths through `through`. */
jensen_status graph_mark_ancestors(const jensen_chain *chain, const bool *through, bool *marked,
                                   jensen_error *error);

/* The states that the initial distribution leads to. Free `reachable` either way. */
jensen_status graph_reachable(const jensen_chain *chain, const bool *through, bool **reachable,
                              jensen_error *error);

/* Whether a step of a discrete chain may end where it began. */
static inline bool graph_may_stay(const jensen_chain *chain, size_t state)
{
    return chain_row(chain, state).count == 0 || chain_rate(chain, state, state) > 0;
}

/* Numbers the closed classes from 0; every other state gets NO_CLASS. With `reachable_only`, so do
 * the states that the initial distribution does not lead to. Free `class_of` either way. A part
 * numbers its own pieces of the classes, and may have several of one. */
jensen_status graph_classes(const jensen_chain *chain, bool reachable_only, uint32_t **class_of,
                            size_t *count, jensen_error *error);
/* Given a flag for each of those numbers, sets it for all the pieces of a class if any has it. */
jensen_status graph_unite_pieces(const jensen_chain *chain, const uint32_t *class_of, bool *flags,
                                 jensen_error *error);

/* Marks the states of the reachable closed classes that lie wholly in `inside`, unless `marked` is
 * NULL. `some` says whether any state of a reachable closed class is inside, and `all` whether all
 * are. */
jensen_status graph_classes_inside(const jensen_chain *chain, const bool *inside, bool *marked,
                                   bool *some, bool *all, jensen_error *error);

/* The closed classes, with the states of each. */
typedef struct class_list {
    size_t count;
    uint32_t *class_of;
    uint32_t *members; /* the closed states, class by class */
    uint32_t *place;   /* each one's place in its class */
    size_t *first;     /* where each class starts in `members` */
} class_list;

/* Release the list whether or not this succeeds. */
jensen_status class_list_open(class_list *list, const jensen_chain *chain, bool reachable_only,
                              jensen_error *error);
void class_list_release(class_list *list);

/* Whether the numbering alone shows that some state lies far from state 0, as in a long queue. */
bool graph_is_deep(const jensen_chain *chain);

#endif
