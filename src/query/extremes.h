/* The least and the greatest answer over a set of initial states. */
#ifndef QUERY_EXTREMES_H
#define QUERY_EXTREMES_H

#include "query/answer.h"

typedef enum extreme_kind { LEAST, GREATEST, EXTREME_KINDS } extreme_kind;

typedef struct extreme {
    bool wanted;
    answer found;
    size_t state;        /* whose own answer lies in the interval */
    bool wider_than_eps; /* through round-off, which eps does not bound */
} extreme;

/* Finds the ends that are wanted, to the checker's tolerances. After JENSEN_METHOD_FAILED the
 * intervals are too wide, but honest. */
jensen_status find_extremes(const checker *c, const bound_query *asked, state_sets sets,
                            extreme ends[EXTREME_KINDS]);

#endif
