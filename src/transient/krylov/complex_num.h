/* Complex arithmetic on the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_COMPLEX_NUM_H
#define TRANSIENT_KRYLOV_COMPLEX_NUM_H

#include "transient/krylov/norms.h"

typedef struct complex_num {
    jensen_num re, im;
} complex_num;

static inline complex_num complex_of(const jensen_meter *meter, jensen_num x)
{
    return (complex_num){x, NUM(0)};
}

static inline complex_num conjugate(complex_num a)
{
    return (complex_num){a.re, NEG(a.im)};
}

static inline complex_num complex_add(jensen_meter *meter, complex_num a, complex_num b)
{
    return (complex_num){ADD(a.re, b.re), ADD(a.im, b.im)};
}

static inline complex_num complex_sub(jensen_meter *meter, complex_num a, complex_num b)
{
    return (complex_num){SUB(a.re, b.re), SUB(a.im, b.im)};
}

static inline complex_num complex_scale(jensen_meter *meter, complex_num a, jensen_num factor)
{
    return (complex_num){MUL(a.re, factor), MUL(a.im, factor)};
}

static inline complex_num complex_mul(jensen_meter *meter, complex_num a, complex_num b)
{
    return (complex_num){SUB(MUL(a.re, b.re), MUL(a.im, b.im)),
                         ADD(MUL(a.re, b.im), MUL(a.im, b.re))};
}

/* |a|^2. */
static inline jensen_num complex_square(jensen_meter *meter, complex_num a)
{
    return ADD(MUL(a.re, a.re), MUL(a.im, a.im));
}

/* Between |a| and 1.5 |a|, for comparisons. */
static inline double complex_size(complex_num a)
{
    return size_of(a.re) + size_of(a.im);
}

/* Scaled, so that the square neither overflows nor underflows. */
static inline complex_num complex_inverse(jensen_meter *meter, complex_num a)
{
    jensen_num unit = NUM(1 / complex_size(a));
    a = complex_scale(meter, a, unit);
    return complex_scale(meter, conjugate(a), DIV(unit, complex_square(meter, a)));
}

#endif
