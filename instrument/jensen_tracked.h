/* The tracked double: a value, and a bound on the round-off that it has gathered.
 *
 * Under the rigorous rule, if each operand's exact value lies within its bound, so does the
 * result's. A bound that is not finite, NaN included, promises nothing: read bounds through
 * jensen_tracked_bound. docs/instrument.md has the derivation. */
#ifndef JENSEN_TRACKED_H
#define JENSEN_TRACKED_H

#include "jensen_meter.h"
#include "jensen_round.h"

typedef struct jensen_tracked {
    double value, bound;
} jensen_tracked;

/* How far an exact operation on the exact operands can be from the same on the computed ones, a and
 * b, which lie within alpha and beta of them. For a sum or a difference it is alpha + beta. */
static inline double jensen_carried_by_product(double a, double alpha, double b, double beta)
{
    return alpha * fabs(b) + beta * fabs(a) + alpha * beta;
}

/* For r = a / b. This is the larger branch of Diener and Sanders' 1.34, for either sign. A result
 * below `flushed` may have become 0. */
static inline double jensen_carried_by_quotient(double r, double alpha, double b, double beta,
                                                double flushed)
{
    double least = beta == 0 ? fabs(b) : fabs(b) - beta;
    return least > 0 ? alpha / least + (fabs(r) + flushed) * (beta / least + flushed) : INFINITY;
}

/* For r at least exp(a), and alpha at most 1. */
static inline double jensen_carried_by_exp(double r, double alpha)
{
    return r * (alpha * (1 + alpha));
}

/* Covers the roundings and underflows, at most eight of each, in a result and its bound. */
static inline double jensen_tracked_widen(double carried, double value)
{
    return (carried + (JENSEN_U * fabs(value) + 8 * DBL_MIN)) * (1 + 16 * JENSEN_U);
}

static inline double jensen_tracked_bound(jensen_tracked x)
{
    return isfinite(x.value) && isfinite(x.bound) ? x.bound : INFINITY;
}

/* A double taken as exact. The paper's rule starts every number at one unit of round-off. */
static inline jensen_tracked jensen_tracked_from(const jensen_meter *meter, double value)
{
    return (jensen_tracked){value, meter->rule == JENSEN_RULE_PAPER ? JENSEN_U * fabs(value) : 0};
}

static inline jensen_tracked jensen_tracked_finish(const jensen_meter *meter, double value,
                                                   double carried)
{
    if (meter->rule == JENSEN_RULE_PAPER)
        return (jensen_tracked){value, carried};
    return (jensen_tracked){value, jensen_tracked_widen(carried, value)};
}

static inline jensen_tracked jensen_tracked_add(jensen_meter *meter, jensen_tracked a,
                                                jensen_tracked b)
{
    meter->counts[meter->phase].add++;
    return jensen_tracked_finish(meter, a.value + b.value, a.bound + b.bound);
}

static inline jensen_tracked jensen_tracked_sub(jensen_meter *meter, jensen_tracked a,
                                                jensen_tracked b)
{
    meter->counts[meter->phase].sub++;
    return jensen_tracked_finish(meter, a.value - b.value, a.bound + b.bound);
}

static inline jensen_tracked jensen_tracked_mul(jensen_meter *meter, jensen_tracked a,
                                                jensen_tracked b)
{
    meter->counts[meter->phase].mul++;
    /* The paper leaves the product of the bounds out of 1.33. */
    double carried = meter->rule == JENSEN_RULE_PAPER
                         ? a.bound * fabs(b.value) + b.bound * fabs(a.value)
                         : jensen_carried_by_product(a.value, a.bound, b.value, b.bound);
    return jensen_tracked_finish(meter, a.value * b.value, carried);
}

static inline jensen_tracked jensen_tracked_div(jensen_meter *meter, jensen_tracked a,
                                                jensen_tracked b)
{
    meter->counts[meter->phase].div++;
    double value = a.value / b.value;
    double flushed = meter->rule == JENSEN_RULE_PAPER ? 0 : DBL_MIN;
    double carried = jensen_carried_by_quotient(value, a.bound, b.value, b.bound, flushed);
    return isinf(carried) ? (jensen_tracked){value, INFINITY}
                          : jensen_tracked_finish(meter, value, carried);
}

/* Not counted, as in the paper. glibc documents an error of 1 ulp for exp; this allows 2. */
static inline jensen_tracked jensen_tracked_exp(const jensen_meter *meter, jensen_tracked a)
{
    double value = exp(a.value);
    if (meter->rule == JENSEN_RULE_PAPER)
        return (jensen_tracked){value, value * (a.bound + JENSEN_U)};
    double most = value * (1 + 8 * JENSEN_U) + 2 * DBL_MIN;
    double carried = a.bound <= 1 ? jensen_carried_by_exp(most, a.bound)
                                  : exp(jensen_add_up(a.value, a.bound)) * (1 + 8 * JENSEN_U);
    return jensen_tracked_finish(meter, value, carried + 4 * JENSEN_U * most);
}

/* Times 2^power: exact but for underflow, and not counted. */
static inline jensen_tracked jensen_tracked_scale(const jensen_meter *meter, jensen_tracked a,
                                                  int power)
{
    double flushed = meter->rule == JENSEN_RULE_PAPER ? 0 : 4 * DBL_MIN;
    return (jensen_tracked){ldexp(a.value, power), jensen_add_up(ldexp(a.bound, power), flushed)};
}

#endif
