/* jensen_explore in steps: a breadth-first search that can stop and resume. */
#ifndef MODEL_EXPLORE_H
#define MODEL_EXPLORE_H

#include "base/base.h"

/* States 0 to visited - 1 have been given to the generator. The others that were found are the
 * frontier, and the search is complete when that is empty. */
typedef struct search_progress {
    size_t visited, found;
    const uint64_t *packed; /* the states that were found, until the search next runs */
} search_progress;

typedef struct explore_options {
    size_t max_states; /* 0 is JENSEN_DEFAULT_MAX_STATES */
    int threads;       /* that may call the generator at once; 0 is the cores available */
    /* The generator sets no values, and the chain's measures are left without any for states. */
    bool without_values;
    /* A large, shallow chain is numbered as order.h says, by sort_states with these ignored bits.
     * The generator must then emit the same each time that it is given a state. */
    bool may_sort;
    unsigned ignored_bits;
} explore_options;

/* A whole search by several ranks, which leaves each with its part of the chain. */
typedef jensen_status part_explorer(const jensen_generator *generator,
                                    const explore_options *options, jensen_chain **chain,
                                    jensen_error *error);

typedef struct state_search state_search;

/* Fails unless a program's generator has what a search needs. */
jensen_status generator_check(const jensen_generator *generator, jensen_error *error);

/* Finds the initial states. The generator must outlast the explorer. After any failure, also of
 * this call, the explorer can only be freed. */
jensen_status explorer_open(const jensen_generator *generator, const explore_options *options,
                            state_search **opened, jensen_error *error);
void explorer_free(state_search *search);

/* Visits up to `count` more states. Where the search stops does not change its result. */
jensen_status explorer_run(state_search *search, size_t count, jensen_error *error);
search_progress explorer_progress(const state_search *search);

/* In place of explorer_run: takes these for all the states, and visits them in this order. Fails if
 * the generator emits another. Some may be out of reach, which is for the caller to find out. */
jensen_status explorer_revisit(state_search *search, const uint64_t *packed, size_t count,
                               size_t transitions, jensen_error *error);

/* Ends the search, and hands over its chain. The frontier's states have no transitions there, and
 * the generator's measures are 0 in them. */
jensen_status explorer_finish(state_search *search, jensen_chain **chain, jensen_error *error);

#endif
