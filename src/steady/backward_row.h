/* Rows of the backward system A x = b, where A = -Q, with their round-off. */
#ifndef STEADY_BACKWARD_ROW_H
#define STEADY_BACKWARD_ROW_H

#include "chain/chain.h"

/* A subnormal rate stands for an exact one within 2^-1074 of it, besides the chain's relative
 * error. Twice that covers the product of the two errors, and the roundings in charging it. */
#define SUBNORMAL_ERROR 0x1p-1073

/* That error times `size`, in two steps: a subnormal factor is slow even when the other is 0. */
static inline double subnormal_allowance(double size)
{
    return size * 0x1p-73 * (SUBNORMAL_ERROR / 0x1p-73);
}

/* A number for each state: the exact sum of its two parts. */
typedef struct pairs {
    double *high, *low;
} pairs;

typedef struct backward_row {
    double value; /* (A x)_i */
    double error; /* how far that may be from its value for the exact rates */
    double noise; /* about what the last place of the pairs contributes to it */
} backward_row;

backward_row backward_row_at(const jensen_chain *chain, pairs x, size_t state);

#endif
