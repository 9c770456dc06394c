/* A chain's rates and exit rates as numbers, in the number type of the including file. */
#ifndef KERNELS_EXITS_H
#define KERNELS_EXITS_H

#include "chain/chain.h"
#include "kernels/rates.h"

#include <jensen_number.h>

/* A rate of the chain as a number. */
static inline jensen_num stored_rate(const jensen_chain *chain, double rate,
                                     const jensen_meter *meter)
{
    return NUM_WITHIN(rate, jensen_mul_up(rate, chain->rate_error));
}

typedef struct exits {
    jensen_num *rate; /* for each state, padded to whole blocks */
    double top;       /* at least each of them: 0, or else at least SMALLEST_RATE */
    double error;     /* their relative distance from the exact exit rates */
    double sum_error; /* the same, from the exact sums of the stored rates */
    double flushed;   /* the absolute distance, which only subnormal rates cause */
    size_t degree;    /* the longest row */
} exits;

/* Phase INIT. Release with exits_release, even after a failure. */
jensen_status TYPED(exits_open)(exits *leaving, const jensen_chain *chain, jensen_meter *meter,
                                jensen_error *error);
void TYPED(exits_release)(exits *leaving);

/* The smallest double that is a valid uniformization rate for this exit rate. */
static inline double rate_covering(jensen_num exit)
{
    double rate = VALUE(exit);
    if (JENSEN_RAW(exit) > rate)
        rate = jensen_up(rate);
    return rate > 0 && rate < SMALLEST_RATE ? SMALLEST_RATE : rate;
}

#endif
