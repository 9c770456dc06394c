/* Building the chain of a bound model. */
#ifndef MODEL_BUILD_H
#define MODEL_BUILD_H

#include "model/bound.h"
#include "model/explore.h"

typedef struct build_options {
    size_t max_states; /* 0 is JENSEN_DEFAULT_MAX_STATES */
    /* Unless NULL, a bound condition on the variables. The states that satisfy it are not expanded:
     * they have no transitions, and what lies only beyond them is never found. */
    const expr *unexpanded;
    bool without_variables;      /* the chain keeps no values of the variables */
    int threads;                 /* 0 is the cores available */
    part_explorer *explore_part; /* unless NULL, what model_build searches with */
} build_options;

/* The chain has the model's labels and rewards, and needs `bound` no longer. */
jensen_status model_build(const bound_model *bound, const build_options *options,
                          jensen_chain **chain, jensen_error *error);

/* The same without a search, on the states of an earlier chain of the model with other parameters.
 * NULL unless the two have the same graph, and after any failure: model_build then tells. */
jensen_chain *model_refill(const bound_model *bound, const build_options *options,
                           const jensen_chain *earlier);

/* model_build in steps, which are those of explore.h. `bound` must outlast the search. Free it even
 * after a failure. */
typedef struct model_search model_search;

jensen_status model_search_open(const bound_model *bound, const build_options *options,
                                model_search **search, jensen_error *error);
jensen_status model_search_run(model_search *search, size_t count, jensen_error *error);
search_progress model_search_progress(const model_search *search);
/* The frontier's states have no transitions, but they have their labels and state rewards. */
jensen_status model_search_finish(model_search *search, jensen_chain **chain, jensen_error *error);
void model_search_free(model_search *search);

#endif
