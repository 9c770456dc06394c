/* A three-term recurrence with Q, by differences, in the number type of the including file:
 *
 *     d[k + 1] = a d[k] + h v[k] Q,      v[k + 1] = v[k] + d[k + 1].
 *
 * It starts from d[0] = v[0], and its first step has (a - 1) / 2 and h / 2 for a and h. The v[k]
 * are then the Chebyshev polynomials of Q for an ellipse. One pass over memory takes a step, finds
 * the norms that bound its round-off, and adds v[k] to the sums. */
#ifndef KERNELS_RECURRENCE_H
#define KERNELS_RECURRENCE_H

#include "kernels/operator.h"

enum { RECURRENCE_SUMS = 2 };

typedef struct recurrence {
    const chain_operator *q; /* set to Q */
    /* For each state, padded to whole blocks: its weight in the norms, or NULL for 1; and its
     * weight in the one named `rounding`. */
    const double *weight, *rounding;
    double damping, step;                 /* a and h */
    size_t index;                         /* k */
    jensen_num *term, *previous, *change; /* v[k], v[k - 1] and d[k] */
} recurrence;

/* Weighted 1-norms at step k. Their sums have the same order on every kernel. */
typedef struct term_norms {
    double term, change, flux; /* of v[k], d[k] and the computed v[k] Q */
    double rounding;           /* of v[k], by the other weights */
} term_norms;

/* Release it even after a failure. */
jensen_status TYPED(recurrence_open)(recurrence *r, const chain_operator *q, jensen_error *error);
void TYPED(recurrence_release)(recurrence *r);

/* Sets v[0] = x. Neither (damping - 1) / 2 nor step / 2 may round. */
void TYPED(recurrence_start)(recurrence *r, const jensen_num *x, double damping, double step);

/* Takes step k in phase MVM. In phase SOL, adds factors[i] v[k] to each sums[i] that is not NULL.
 */
term_norms TYPED(recurrence_advance)(recurrence *r, jensen_meter *meter,
                                     jensen_num *const sums[RECURRENCE_SUMS],
                                     const jensen_num factors[RECURRENCE_SUMS]);

#endif
