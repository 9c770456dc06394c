/* An open chain: one that holds only its initial states, with their labels, rewards and variables,
 * and keeps the model that gives the others. chain_is_open tells one. Solvers never change it: each
 * explores into a store of its own (explored.h), so threads may share it like any chain. */
#ifndef EXPLORING_OPEN_CHAIN_H
#define EXPLORING_OPEN_CHAIN_H

#include "chain/chain.h"
#include "model/build.h"

#include <pthread.h>

typedef struct open_model {
    bound_model *bound;          /* NULL for a program's own successor function */
    jensen_generator generator;  /* a model's has no callbacks */
    struct stated_bound *stated; /* what a program has said of each measure */
    jensen_measure_spec *specs;  /* the measures of a program's generator */
    size_t max_states;
    const char *endless; /* a variable that is known to pass every bound; or NULL */

    /* Unless this is 0, the model is finite and has about so many states. Exploring then gives way
     * to the whole chain once it has met a fair share of them. */
    double estimated_states;

    /* For open_chain_whole: the search that was begun, and then its chain or its failure. */
    pthread_mutex_t lock;
    model_search *search;
    jensen_chain *whole;
    jensen_error failure;
} open_model;

/* Gives a chain of initial states an open_model that has only its limit on states. */
jensen_status chain_make_open(jensen_chain *chain, size_t max_states, jensen_error *error);

/* When a finite model's chain is left open. */
typedef enum open_policy { OPEN_NEVER, OPEN_PAST_LIMITS, OPEN_IF_LARGE } open_policy;

/* A bound model's chain. It is also open if the model has timed assignments, or may be infinite and
 * a short search does not end. This takes over `bound`, even on failure. */
jensen_status chain_of_model(bound_model *bound, const build_options *options, open_policy policy,
                             jensen_chain **chain, jensen_error *error);

/* A search of this many states takes a few seconds. No smaller model is taken for infinite. */
enum { LONG_LOOK = 5000000 };

/* model_build, but it fails with JENSEN_LIMIT once the model appears to be infinite. */
jensen_status build_unless_growing(const bound_model *bound, const build_options *options,
                                   jensen_chain **chain, jensen_error *error);

/* A new chain of a model's initial states and their successors, which have no transitions. */
jensen_status open_chain_first_step(const jensen_chain *chain, jensen_chain **made,
                                    jensen_error *error);

/* Whether the chain is open only for its size. */
static inline bool open_chain_is_finite(const jensen_chain *chain)
{
    const bound_model *bound = chain->open->bound;
    return bound && !bound->is_unbounded && bound->timed_count == 0;
}

/* How many moments have timed assignments. */
static inline size_t open_chain_assignments(const jensen_chain *chain)
{
    return chain->open->bound ? chain->open->bound->timed_count : 0;
}

/* Whether it is worth asking for the whole chain: the model is not known to be infinite. */
bool open_chain_may_be_built(const jensen_chain *chain);

/* Builds the whole chain on the first call, and keeps it: the open chain owns it. */
jensen_status open_chain_whole(const jensen_chain *chain, const jensen_chain **whole,
                               jensen_error *error);

#endif
