/* An approximate stationary vector with its proven error, and the answers that follow from it.
 * docs/steady-proofs.md has the derivations. */
#ifndef STEADY_ESTIMATE_H
#define STEADY_ESTIMATE_H

#include "measures/target.h"

/* Below this, the low part of a number or the error of its product may underflow. */
#define TINY_ENTRY 0x1p-900

/* Some positive multiple of the exact vector has the entries (x_i + e_i)(1 + t_i), where the 1-norm
 * of e is at most `absolute` and each |t_i| at most `relative`. */
typedef struct error_bound {
    double relative, absolute;
} error_bound;

/* Each proof gives an error bound of its own, and an answer lies in the intervals of them all. */
enum { BY_ENTRY, BY_RESIDUAL, BY_EXACT_RESIDUAL, PROOFS };

typedef struct estimate {
    size_t states;
    double *high, *low; /* x is their exact sum, at any scale; low is below high's last place */
    double *roundoff;   /* tracked runs: the bound of each entry; otherwise NULL */
    error_bound bounds[PROOFS];
    bool truncated; /* the method would be inexact even without round-off */
    const char *method;
    uint64_t steps;
} estimate;

/* All zeros, with nothing proven. Release it whether or not this succeeds. */
jensen_status estimate_open(estimate *x, size_t states, bool tracked, jensen_error *error);
/* Release the copy whether or not this succeeds. */
jensen_status estimate_copy(const estimate *x, estimate *copy, jensen_error *error);
void estimate_swap(estimate *x, estimate *y);
void estimate_release(estimate *x);
void estimate_forget(estimate *x);
/* For entries whose round-off was not tracked. */
void estimate_lose_roundoff(estimate *x);
bool error_bound_is_known(error_bound s);

/* The state with the largest entry. */
size_t estimate_mode(const estimate *x);

/* A sum over the `count` entries from `first`. With a target, entry first + k is weighted by its
 * value in state members[k], or in state k if `members` is NULL. */
typedef struct span {
    size_t first, count;
    const target *weight;
    const uint32_t *members;
} span;

typedef struct weighted_sum {
    double sum, size; /* of the terms, and of their sizes */
    double min, max;  /* of the weights */
    double error, roundoff;
} weighted_sum;

weighted_sum estimate_sum(const estimate *x, span over);
/* Encloses the quotient of two sums in the exact vector. `below` has no weights. */
enclosure estimate_ratio(const estimate *x, const weighted_sum *above, const weighted_sum *below);

/* Scales the entries to sum to 1, and returns a bound on the error in the 1-norm. The bounds then
 * hold with a multiple of 1. */
double estimate_normalise(estimate *x);
/* What estimate_normalise would return, given the sum of all entries. */
double estimate_vector_error(const estimate *x, const weighted_sum *total);

/* The error bound of the rounded products w_c x_i, over so many states in all. The weights w sum to
 * at most `mass`, and `within` holds for each class's normalised x. */
error_bound error_bound_of_mixture(error_bound weights, double mass, error_bound within,
                                   size_t states);

/* How many times too wide the intervals are: for the tolerance, and for the tighter aim that
 * methods keep going for while that is cheap. */
typedef struct width_ratio {
    double needed, wanted;
} width_ratio;

/* Adds an answer to `worst`. Its tolerance is eps times the larger of its size and `unit`. */
void width_ratio_include(width_ratio *worst, const enclosure *answer, double unit,
                         const jensen_options *options);
/* The same for steering a solver. `settled` is `bare` widened by its target's own error, and is
 * what counts, unless that error leaves no room: then no effort could meet the tolerance. */
void width_ratio_include_attainable(width_ratio *worst, const enclosure *bare,
                                    const enclosure *settled, double unit,
                                    const jensen_options *options);

#endif
