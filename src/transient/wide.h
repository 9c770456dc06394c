/* Extended-range numbers, with a 64-bit exponent and a running error bound, for the ACE schemes.
 *
 * ACE multiplies exp(-lambda t), which underflows, by powers that overflow; here neither happens.
 * It also cancels, so that only a bound carried along can say what a result is worth. The bound
 * has the rigorous rule of jensen_tracked.h, but in every number type: see docs/ace.md. */
#ifndef TRANSIENT_WIDE_H
#define TRANSIENT_WIDE_H

#include "base/mutant.h"

#include <jensen_number.h>
#include <stdbool.h>
#include <stddef.h>

/* The exact number lies within error * 2^exponent of mantissa * 2^exponent. Unless it is zero,
 * |mantissa| + error stays within a factor WIDE_RANGE of 1. */
typedef struct wide {
    jensen_num mantissa;
    double error;
    int64_t exponent;
} wide;

#define WIDE_RANGE 0x1p200
/* Covers the roundings in working out an error, and any underflow beside it. */
#define WIDE_MARGIN (1 + 0x1p-48)

/* Exponents move in long strides, so that most sums need no shift. */
enum { WIDE_STRIDE = 256, WIDE_VANISHES = 9 * WIDE_STRIDE };

static inline double wide_size(wide a)
{
    return fabs(VALUE(a.mantissa));
}

static inline bool wide_is_zero(wide a)
{
    return wide_size(a) + a.error == 0;
}

/* The same number, written with another exponent. What underflows is the caller's to cover. */
static inline wide wide_shift(jensen_meter *meter, wide a, int64_t exponent)
{
    int64_t shift = a.exponent - exponent;
    if (shift == 0 || wide_is_zero(a))
        return (wide){a.mantissa, a.error, exponent};
    if (shift <= -WIDE_VANISHES)
        return (wide){NUM_WITHIN(0, isinf(BOUND(a.mantissa)) ? INFINITY : DBL_MIN), 0, exponent};
    int power = shift < WIDE_VANISHES ? (int)shift : WIDE_VANISHES;
    return (wide){SCALE(a.mantissa, power), ldexp(a.error, power), exponent};
}

static inline wide wide_normal(jensen_meter *meter, wide a)
{
    double size = wide_size(a) + a.error;
    if ((size <= WIDE_RANGE && size >= 1 / WIDE_RANGE) || size == 0 || !isfinite(size))
        return a;
    return wide_shift(meter, a, a.exponent + WIDE_STRIDE * lround(logb(size) / WIDE_STRIDE));
}

/* Not for a subnormal number, which would be flushed. */
static inline wide wide_of(jensen_meter *meter, double exact)
{
    return wide_normal(meter, (wide){NUM(exact), 0, 0});
}

static inline wide wide_rounded(jensen_meter *meter, jensen_num result, double carried,
                                int64_t exponent)
{
    double error =
        (carried + ERROR_TERM("wide.rounding", NUM_U * fabs(VALUE(result)))) * WIDE_MARGIN;
    return wide_normal(meter, (wide){result, error, exponent});
}

static inline wide wide_neg(wide a)
{
    return (wide){NEG(a.mantissa), a.error, a.exponent};
}

static inline void wide_align(jensen_meter *meter, wide *a, wide *b)
{
    if (a->exponent == b->exponent)
        return;
    if (wide_is_zero(*b) || (a->exponent > b->exponent && !wide_is_zero(*a)))
        *b = wide_shift(meter, *b, a->exponent);
    else
        *a = wide_shift(meter, *a, b->exponent);
}

static inline wide wide_add(jensen_meter *meter, wide a, wide b)
{
    wide_align(meter, &a, &b);
    return wide_rounded(meter, ADD(a.mantissa, b.mantissa),
                        ERROR_TERM("wide.add", a.error + b.error), a.exponent);
}

static inline wide wide_sub(jensen_meter *meter, wide a, wide b)
{
    wide_align(meter, &a, &b);
    return wide_rounded(meter, SUB(a.mantissa, b.mantissa),
                        ERROR_TERM("wide.subtract", a.error + b.error), a.exponent);
}

static inline wide wide_mul(jensen_meter *meter, wide a, wide b)
{
    double carried =
        jensen_carried_by_product(wide_size(a), ERROR_TERM("wide.multiply_left", a.error),
                                  wide_size(b), ERROR_TERM("wide.multiply_right", b.error));
    return wide_rounded(meter, MUL(a.mantissa, b.mantissa), carried, a.exponent + b.exponent);
}

/* The divisor must be known to within half its size; otherwise the error is infinite. */
static inline wide wide_div(jensen_meter *meter, wide a, wide b)
{
    jensen_num quotient = DIV(a.mantissa, b.mantissa);
    double carried =
        2 * b.error < wide_size(b)
            ? jensen_carried_by_quotient(VALUE(quotient), ERROR_TERM("wide.dividend", a.error),
                                         wide_size(b), ERROR_TERM("wide.divisor", b.error), 0)
            : INFINITY;
    return wide_rounded(meter, quotient, carried, a.exponent - b.exponent);
}

/* exp(-x), for an x that is not negative and has a small relative error. Not counted. */
wide TYPED(wide_decay)(const jensen_meter *counting, wide x);

/* A term of an ordered sum. */
typedef struct summand {
    wide term;
    double rank; /* the sum's own */
} summand;

/* Lindemann's ordered summation: the positive and the negative terms are each added from the
 * smallest up, and the two sums last. This reorders the terms. */
wide TYPED(wide_ordered_sum)(jensen_meter *meter, summand *terms, size_t count);

#endif
