/* The coefficients of exp(Q t) in the recurrence's terms, in the number type of the including file.
 *
 * X is a walk on the integers from 0, with rate 1 upward and the recurrence's damping a downward,
 * and b[k] = P(X = k) at time z = t / h. That is exp(-(1 + a) z) a^(-k/2) I_k(2 z sqrt(a)), with
 * I_k the modified Bessel function. See C1 of docs/chebyshev.md. */
#ifndef TRANSIENT_CHEBYSHEV_COEFFICIENTS_H
#define TRANSIENT_CHEBYSHEV_COEFFICIENTS_H

#include "base/base.h"

#include <jensen_number.h>

/* Outside this range of z, the table could overflow or underflow. */
#define SHORTEST_WALK 0x1p-21
#define LONGEST_WALK 0x1p44

typedef struct coefficient {
    jensen_num at, beyond;          /* b[k], and the sum of b[j] over j > k */
    jensen_num spent, spent_beyond; /* their integrals from 0 to z */
} coefficient;

/* Starts as all zeros. Release `entry` with free. */
typedef struct coefficients {
    coefficient *entry; /* for k from 0 to `last`, which is at least 1 */
    size_t last, capacity;
    jensen_num length; /* z */
    /* Each entry is within `relative` of itself, apart from parts that it lacks. Over all the
     * entries of one member, or for `beyond` and `spent_beyond` in each, those come to `missing`.
     */
    double relative, missing;
} coefficients;

/* Phase JPR. The damping is 0, or from 2^-40 to 1. */
jensen_status TYPED(coefficients_find)(coefficients *table, double damping, jensen_num length,
                                       jensen_meter *meter, jensen_error *error);

/* The same, for a given last entry and a later index from which the recurrence starts. */
jensen_status TYPED(coefficients_find_from)(coefficients *table, double damping, jensen_num length,
                                            size_t last, size_t start, jensen_meter *meter,
                                            jensen_error *error);

/* The factor of term k in the vector at the end, or in its average. If the series `ends` there,
 * k is at least 1 and the term stands in for all later ones. */
static inline jensen_num coefficient_of(const coefficients *table, size_t k, bool average,
                                        bool ends, jensen_meter *meter)
{
    const coefficient *c = &table->entry[k - ends];
    jensen_num half = ends ? c->beyond : c->at;
    if (average)
        half = DIV(ends ? c->spent_beyond : c->spent, table->length);
    return k == 0 ? half : ADD(half, half);
}

#endif
