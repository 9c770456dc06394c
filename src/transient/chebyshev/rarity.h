/* Weights for rare events: an error counts as much as its state can still add to the answer. */
#ifndef TRANSIENT_CHEBYSHEV_RARITY_H
#define TRANSIENT_CHEBYSHEV_RARITY_H

#include "transient/chebyshev/budget.h"
#include "transient/chebyshev/ellipse.h"
#include "transient/chebyshev/norm.h"

typedef struct rarity_goal {
    double horizon;
    double enough;        /* a mean weight at the start that need not be bettered */
    double most_products; /* for each ellipse that is tried */
    ellipse fit;
    const double *settled; /* for instants: a guess at the distribution then, from 0 to 1 */
} rarity_goal;

/* The function F that the weights are for, from vector_new: the largest of the targets' sizes, each
 * over its scale. scales[j] comes in as a bound on target j's answer, or infinite to leave it out,
 * and `rarest` is the least such bound over its target's size. NULL for lack of memory. */
double *rarity_function(const transient_job *job, double *scales, double rarest);

/* norm->weight comes in as a function F with values from 0 to 1. It becomes a bound on F itself,
 * and on its expectation from each state: at any time up to the horizon or, if the job is of that
 * kind, averaged up to it. This is proof, so it is done in doubles and is not counted. */
jensen_status rarity_weights(error_norm *norm, const rarity_goal *goal, budget *cost,
                             jensen_error *error);

/* The two halves of its proof. The first bounds horizon * (Q x) in one state from above, for x
 * between 0 and `most`. */
double rarity_drift(const jensen_chain *chain, const double *x, double most, size_t state,
                    double horizon);
/* For any u >= 0, the second finds a c such that RARITY_GROWTH * (u + c) bounds the average of
 * exp(Q s) source, up to the horizon. */
double rarity_shortfall(const jensen_chain *chain, const double *source, const double *u,
                        double horizon);

/* Given weights that bound the expectation of f at every instant, lowers those of the states that
 * hold much of `settled`, which is any vector of values from 0 to 1. It overwrites `spare`. */
void rarity_lower_weights(const jensen_chain *chain, const double *f, const double *settled,
                          double horizon, double *spare, double *weight);

/* The discount over the horizon that u is held to, and at least exp of it. */
#define RARITY_DISCOUNT 4.0
#define RARITY_GROWTH 54.6

#endif
