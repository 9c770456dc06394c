/* The sparse product that all solvers share, in the number type of the including file. */
#ifndef KERNELS_MATRIX_H
#define KERNELS_MATRIX_H

#include "kernels/dense.h"

/* A square matrix by rows. Row i has diagonal[i], and value[k] in column index[k] for k from
 * start[i] to start[i + 1] - 1. The arrays belong to the caller. */
typedef struct matrix {
    size_t rows;
    const size_t *start;
    const uint32_t *index;
    const jensen_num *value, *diagonal;
    struct tuned *tuned; /* NULL until matrix_tune */
} matrix;

/* Tuning costs some ten products, and saves from a quarter of each: fewer than this do not pay. */
enum { WORTH_TUNING = 48 };

/* In the plain build, prepares the vector kernel and threads that the options allow; the values
 * must not change afterwards. It costs some ten products. Other builds ignore it. */
jensen_status TYPED(matrix_tune)(matrix *a, const jensen_options *options, jensen_error *error);
void TYPED(matrix_release)(matrix *a);

/* A whole vector, to be worked on by the matrix's threads. */
extent TYPED(matrix_extent)(const matrix *a);

/* y = A x, for distinct x and y. Each row adds its terms in order, and the diagonal one
 * last, so all kernels and thread counts give the same bits. Subnormal results may become 0. */
void TYPED(matrix_apply)(const matrix *a, jensen_meter *meter, const jensen_num *x, jensen_num *y);

#endif
