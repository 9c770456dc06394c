/* A state's exit rate: the sum of its rates to other states, in the number type of the including
 * file. A file that is not compiled for each type gets doubles, and may pass no meter. */
#ifndef CHAIN_EXIT_RATE_H
#define CHAIN_EXIT_RATE_H

#include "chain/chain.h"

#include <jensen_number.h>

/* A row of m rates takes m - 1 additions, from left to right. For a tracked sum's bound, each rate
 * is already off by up to `rate_error` of itself. */
static inline jensen_num exit_rate_within(jensen_meter *meter, sparse_row row, double rate_error)
{
    jensen_num sum = NUM(0);
    for (size_t k = 0; k < row.count; k++) {
        double off = rate_error > 0 ? jensen_mul_up(row.rate[k], rate_error) : 0;
        jensen_num rate = NUM_WITHIN(row.rate[k], off);
        sum = k == 0 ? rate : ADD(sum, rate);
    }
    return sum;
}

/* The same, with the stored rates taken as exact. */
static inline jensen_num exit_rate(jensen_meter *meter, const jensen_chain *chain, size_t state)
{
    return exit_rate_within(meter, chain_row(chain, state), 0);
}

/* Over this rank's states. */
double largest_exit_rate(const jensen_chain *chain);

#endif
