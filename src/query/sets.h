/* The sets of states that one operator is solved with. */
#ifndef QUERY_SETS_H
#define QUERY_SETS_H

#include "query/query.h"

/* The states of a query's two formulas. `left` is all states if there is no such formula. A total
 * reward is earned until `right`, which is then the closed classes that earn nothing. */
typedef struct state_sets {
    bool *left, *right; /* the latter has room for ghosts */
    bool loses;         /* a total reward that never ends is minus infinity */
} state_sets;

/* Fills in each set whose formula holds no query. Release them whether or not this succeeds. */
jensen_status state_sets_open(const jensen_chain *chain, const bound_query *asked, state_sets *sets,
                              jensen_error *error);

static inline void state_sets_release(state_sets *sets)
{
    free(sets->left);
    *sets = (state_sets){0};
}

#endif
