/* One polynomial piece of the approximation, in the number type of the including file. Over its
 * span of time, mapped to [-1, 1], it is
 *
 *     y = the sum of a[k][j] P_k w_j,
 *
 * with Legendre's polynomials P_k and the vectors w_j of an Arnoldi relation. */
#ifndef TRANSIENT_KRYLOV_PIECE_H
#define TRANSIENT_KRYLOV_PIECE_H

#include "transient/krylov/schur.h"

/* With this many, a piece spans about one period of an oscillation, or doubles the time. */
enum { TERMS = 16 };

typedef struct piece {
    bool discrete;
    jensen_num span; /* its length over the shift */
    /* Its length times the derivative of P_l, or in discrete time times the forward difference, is
     * the sum of derivative[k][l] P_k. No entry is negative. */
    jensen_num derivative[TERMS][TERMS];
    jensen_num a[TERMS][MAX_DIMENSION];
} piece;

/* The roundings in an entry of a discrete piece's `derivative`. A continuous one's are exact. */
enum { DIFFERENCE_ROUNDS = TERMS * (TERMS + 4) };

/* Sets all but the coefficients. */
void TYPED(piece_place)(piece *p, jensen_meter *meter, bool discrete, double from, double to,
                        double shift);

/* Sets the coefficients so that y starts near the vector with these coordinates, and nearly solves
 * the chain's equation. Nothing here need be exact: piece_bound judges the result. */
void TYPED(piece_solve)(piece *p, jensen_meter *meter, const schur_form *form,
                        const jensen_num *start);

/* In the proof's norm, what a piece adds to the error is at most the sum of the first four. */
typedef struct piece_errors {
    double
        outside;   /* the residual along the last basis vector, which a larger basis would lessen */
    double inside; /* the residual along the others */
    double rounding;  /* round-off, and the solves' residuals */
    double rates;     /* the error in the stored rates */
    double roughness; /* an estimate of the part of `inside` that a shorter piece would remove */
} piece_errors;

/* An error for the stored rates, and what the error in those adds to it. */
typedef struct split_error {
    double own, rates;
} split_error;

static inline split_error piece_total(piece_errors errors)
{
    return (split_error){errors.outside + errors.inside + errors.rounding, errors.rates};
}

static inline split_error error_sum(split_error a, split_error b)
{
    return (split_error){a.own + b.own, a.rates + b.rates};
}

/* `start` and `end` are the m + 1 coordinates of the vectors before the piece and after it. */
piece_errors TYPED(piece_bound)(const piece *p, jensen_meter *meter,
                                const arnoldi_relation *relation, const jensen_num *start,
                                jensen_num *end);

/* The coordinates of the mean of y over the piece. Returns their error in the proof's norm. */
double TYPED(piece_mean)(const piece *p, jensen_meter *meter, const arnoldi_relation *relation,
                         jensen_num *mean);

#endif
