/* The error terms of uniformization, in the number type of the including file. */
#ifndef TRANSIENT_UNIFORM_H
#define TRANSIENT_UNIFORM_H

#include "kernels/operator.h"
#include "transient/proof.h"

/* Covers the round-off in a mean number of roundings, and their products with one another. */
#define MEAN_ROUNDS_MARGIN 1.001

/* The error terms that come from the stored rates and the exit rates, for a run of `steps` steps up
 * to `time`. `exposure` bounds the integral of the rate over the time that any path spends. */
error_terms TYPED(exits_terms)(const exits *leaving, const jensen_chain *chain, uint64_t steps,
                               double exposure, double time);

/* The error terms of `steps` forward products with P, and of the chain they come from. */
error_terms TYPED(forward_terms)(const chain_operator *p, uint64_t steps, double exposure,
                                 double time);

/* The same, but with a continuous chain's rates taken as they are stored. */
error_terms TYPED(forward_terms_as_stored)(const chain_operator *p, uint64_t steps, double exposure,
                                           double time);
/* The relative error that those rates then add to an answer at this time, give or take `tail`. */
double TYPED(stored_rates_error)(const exits *leaving, const jensen_chain *chain, double time,
                                 double tail);

/* A backward run's share of eps for the Poisson tails, and for stopping early: each counts at both
 * ends of an interval, and a query may take four runs. */
#define BACKWARD_EPS_SHARE (1.0 / 32)
/* It also stops when its spread is this share of its round-off, which more steps would only raise.
 */
#define BACKWARD_NOISE_SHARE 0.25
/* Finding the spread costs about one product, so this makes it 6% of the work. */
enum { BACKWARD_STEPS_BETWEEN_CHECKS = 16 };

/* Opens P for backward products, at the rate that backward_terms assumes. Release it with
 * operator_release, even after a failure. */
jensen_status TYPED(backward_open)(chain_operator *p, const transient_job *job, jensen_meter *meter,
                                   jensen_error *error);
/* The error terms of `steps` such products, in a run up to `time`. */
error_terms TYPED(backward_terms)(const chain_operator *p, uint64_t steps, double time);

#endif
