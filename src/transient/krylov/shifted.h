/* The shifted system x (I - shift Q) = b and its residual, in the number type of the including
 * file. */
#ifndef TRANSIENT_KRYLOV_SHIFTED_H
#define TRANSIENT_KRYLOV_SHIFTED_H

#include "chain/chain.h"
#include "kernels/compensated.h"
#include "transient/krylov/norms.h"

typedef struct shifted_system {
    const jensen_chain *chain;
    jensen_meter *meter;
    columns incoming;
    double shift;
    num_pair *exit;       /* each state's exit rate times the shift */
    num_pair *x;          /* the solution so far */
    jensen_num *residual; /* b - x (I - shift Q) as computed, */
    double *doubt;        /* and how far from it the exact chain's may lie */
    double cost;          /* of all the work on it so far, in the units of cost.h */
} shifted_system;

/* Release the system even after a failure. */
jensen_status TYPED(shifted_open)(shifted_system *system, const jensen_chain *chain,
                                  jensen_meter *meter, jensen_error *error);
void TYPED(shifted_release)(shifted_system *system);

/* A shift that is no power of two rounds the rates, which then counts as round-off. */
void TYPED(shifted_set)(shifted_system *system, double shift);

/* Sets x to `start`, or to 0 if that is NULL. */
void TYPED(shifted_start)(shifted_system *system, const jensen_num *start);

/* In the proof's norm, the exact chain's residual is at most the sum of these. */
typedef struct residual_size {
    double computed, rounding;
    double rates; /* what the error in the stored rates adds */
} residual_size;

/* Sets the residual and its doubt for the present x. */
residual_size TYPED(shifted_residual)(shifted_system *system, const norms *space,
                                      const jensen_num *b);

/* The sum of shift x_i q_ij over the entries of a column from `first` to `end` - 1. */
static inline jensen_num shifted_inflow(const shifted_system *system, sparse_row in, size_t first,
                                        size_t end, const jensen_num *x)
{
    jensen_meter *meter = system->meter;
    jensen_num sum = NUM(0);
    for (size_t k = first; in.rate && k < end; k++)
        sum = ADD(sum, MUL(NUM(in.rate[k]), x[in.state[k]]));
    return MUL(NUM(system->shift), sum);
}

/* What underflow and a subnormal rate can change in one flow, shift x_i q_ij, if |x_i| <= size. */
static inline double flow_underflow(double shift, double size)
{
    return (32 * DBL_MIN + shift * 0x1p-73 * 0x1p-1000) * (1 + size);
}

#endif
