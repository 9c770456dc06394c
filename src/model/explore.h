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

/* Finds the initial states. The generator must outlast the explorer. After any failure, also of
 * this call, the explorer can only be freed. */
jensen_status explorer_open(const jensen_generator *generator, size_t max_states,
                            jensen_explorer **explorer, jensen_error *error);
void explorer_free(jensen_explorer *explorer);

/* Visits up to `count` more states. Where the search stops does not change its result. */
jensen_status explorer_run(jensen_explorer *explorer, size_t count, jensen_error *error);
search_progress explorer_progress(const jensen_explorer *explorer);

/* Ends the search, and hands over its chain. The frontier's states have no transitions there, and
 * the generator's measures are 0 in them. */
jensen_status explorer_finish(jensen_explorer *explorer, jensen_chain **chain, jensen_error *error);

#endif
