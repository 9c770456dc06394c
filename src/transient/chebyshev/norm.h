/* The weighted 1-norm in which a pass bounds its errors. */
#ifndef TRANSIENT_CHEBYSHEV_NORM_H
#define TRANSIENT_CHEBYSHEV_NORM_H

#include "chain/chain.h"

/* Covers the round-off in a bound's own sums, and the products of small relative errors. */
#define BOUND_MARGIN 1.001

/* Each has a double for each state, from vector_new. */
typedef struct error_norm {
    double *weight;   /* positive and at most 1; NULL is 1 */
    double *rounding; /* what a unit in this state adds to the norm of the error in a product */
    /* If not 0, the weights bound the target's average up to this time, and not each instant. */
    double averaged_over;
} error_norm;

/* Sets `rounding` from `weight`, for numbers with this unit round-off and exit rates with this
 * relative error. */
jensen_status norm_find_rounding(error_norm *norm, const jensen_chain *chain, double unit,
                                 double exit_error, jensen_error *error);
void norm_release(error_norm *norm);

#endif
