/* The two norms of the Krylov method, in the number type of the including file: one for the proof,
 * and one for orthogonality, on which the proof does not rest. */
#ifndef TRANSIENT_KRYLOV_NORMS_H
#define TRANSIENT_KRYLOV_NORMS_H

#include "kernels/dense.h"

typedef struct norms {
    size_t states;
    const double *weight; /* the proof's norm is the sum of |x_i| weight_i; NULL for ones */
    const double *scale;  /* the inner product is the sum of x_i y_i scale_i^2; NULL for ones */
    double unit;          /* a factor of every scale, if there are any */
    jensen_num *room;     /* a vector to work in */
} norms;

static inline double size_of(jensen_num x)
{
    return fabs(VALUE(x));
}

static inline double weight_at(const norms *space, size_t state)
{
    return space->weight ? space->weight[state] : 1;
}

/* The proof's norm of x, with what underflow may have taken from it. */
double TYPED(weighted_norm)(const norms *space, const jensen_num *x);

/* Sets the unit so that x has a length near 1. Unit vectors then have entries like its own. */
void TYPED(fit_unit)(norms *space, const jensen_num *x);

/* The length of x in the inner product. */
jensen_num TYPED(inner_length)(jensen_meter *meter, const norms *space, const jensen_num *x);

/* Divides x by its length, and returns that. If the length is 0 or underflows,
 * it returns 0 and leaves x alone. */
jensen_num TYPED(normalize)(jensen_meter *meter, const norms *space, jensen_num *x);

/* Modified Gram-Schmidt: subtracts from x part[i] times basis[i], for each i in turn. */
void TYPED(orthogonalize)(jensen_meter *meter, const norms *space, jensen_num *const *basis,
                          size_t count, jensen_num *x, jensen_num *part);

/* x += the sum of factor[i] basis[i], from the last i to the first. */
void TYPED(add_combination)(jensen_meter *meter, size_t states, jensen_num *const *basis,
                            size_t count, const jensen_num *factor, jensen_num *x);

/* Not counted, like EXP, but for the Newton step that gives a quad its digits. */
static inline jensen_num square_root(jensen_meter *meter, jensen_num x)
{
    jensen_num root = NUM(sqrt(VALUE(x)));
    return NUM_U < JENSEN_U && VALUE(x) > 0 ? SCALE(ADD(root, DIV(x, root)), -1) : root;
}

#endif
