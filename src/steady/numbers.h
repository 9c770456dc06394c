/* Small helpers in the number type of the including file. */
#ifndef STEADY_NUMBERS_H
#define STEADY_NUMBERS_H

#include "chain/exit_rate.h"
#include "steady/estimate.h"

#include <jensen_number.h>

#ifdef JENSEN_QUAD
#define OWN_NUMBERS JENSEN_NUMBERS_QUAD
#elif defined(JENSEN_TRACKED)
#define OWN_NUMBERS JENSEN_NUMBERS_TRACKED
#else
#define OWN_NUMBERS JENSEN_NUMBERS_PLAIN
#endif

/* Only the plain build counts nothing, and so can share a loop among threads. */
#ifdef JENSEN_PLAIN
#define IF_PLAIN(crew) (crew)
#else
#define IF_PLAIN(crew) NULL
#endif

/* A quad keeps 106 of its bits, unless it lies outside the range of a double. */
static inline void estimate_store(estimate *x, size_t state, jensen_num value)
{
    x->high[state] = VALUE(value);
    x->low[state] = (double)(JENSEN_RAW(value) - x->high[state]);
    if (x->roundoff)
        x->roundoff[state] = NUM_U < JENSEN_U ? INFINITY : BOUND(value);
}

#endif
