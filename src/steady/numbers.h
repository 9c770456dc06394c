/* Small helpers in the number type of the including file. */
#ifndef STEADY_NUMBERS_H
#define STEADY_NUMBERS_H

#include "steady/estimate.h"

#include <jensen_number.h>

#ifdef JENSEN_QUAD
#define OWN_NUMBERS JENSEN_NUMBERS_QUAD
#elif defined(JENSEN_TRACKED)
#define OWN_NUMBERS JENSEN_NUMBERS_TRACKED
#else
#define OWN_NUMBERS JENSEN_NUMBERS_PLAIN
#endif

static inline jensen_num exit_rate(jensen_meter *meter, const jensen_chain *chain, size_t state)
{
    jensen_num sum = NUM(chain->rate[chain->start[state]]);
    for (size_t k = chain->start[state] + 1; k < chain->start[state + 1]; k++)
        sum = ADD(sum, NUM(chain->rate[k]));
    return sum;
}

/* A quad keeps 106 of its bits, unless it lies outside the range of a double. */
static inline void estimate_store(estimate *x, size_t state, jensen_num value)
{
    x->high[state] = VALUE(value);
    x->low[state] = (double)(JENSEN_RAW(value) - x->high[state]);
    if (x->roundoff)
        x->roundoff[state] = NUM_U < JENSEN_U ? INFINITY : BOUND(value);
}

#endif
