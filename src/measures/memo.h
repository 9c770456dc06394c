/* What a transient solver keeps from one call to the next, when a question is solved again for more
 * digits. It spares work, and no proof rests on it. All zeros is an empty memo. */
#ifndef MEASURES_MEMO_H
#define MEASURES_MEMO_H

#include "base/base.h"

enum { MEMO_METHODS = 8 };

typedef struct solver_memo {
    double announced; /* the largest cost that the listener has been told of */

    /* What each of auto's methods was found to cost, or 0, on the job that the rest describes; and
     * whether it ended with too few digits. */
    double costs[MEMO_METHODS];
    bool fell_short[MEMO_METHODS];
    double active_share; /* of the states, when au gave way; 0 if that is not known */
    size_t entries, targets;
    double time;
    bool vector;
    jensen_numbers numbers;

    /* A method's form of the matrix, and what frees it. */
    void *layout;
    void (*free_layout)(void *layout);
} solver_memo;

static inline void memo_drop_layout(solver_memo *memo)
{
    if (memo->layout)
        memo->free_layout(memo->layout);
    memo->layout = NULL;
    memo->free_layout = NULL;
}

#endif
