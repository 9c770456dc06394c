/* How far small relative errors in a chain's rates or probabilities can move an answer. */
#ifndef TRANSIENT_PERTURBATION_H
#define TRANSIENT_PERTURBATION_H

/* Take two generators whose rates are within a relative `error` of each other, and whose exit rates
 * times the time are at most `jumps`; or two stochastic matrices that are as close, each used at
 * most `jumps` times. The mean of a function between 0 and 1 under one is within the returned
 * relative error of its mean under the other, give or take `tail`. This grows only with the square
 * root of `jumps`. */
double perturbation_error(double error, double jumps, double tail);

#endif
