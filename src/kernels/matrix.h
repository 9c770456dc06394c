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
    size_t ghosts;       /* further columns, which have no rows */
} matrix;

/* Tuning costs some ten products, and saves from a quarter of each: fewer than this do not pay. */
enum { WORTH_TUNING = 48 };

/* In the plain build, prepares the vector kernel and threads that the options allow; the values
 * must not change afterwards. It costs some ten products. Other builds ignore it. */
jensen_status TYPED(matrix_tune)(matrix *a, const jensen_options *options, jensen_error *error);
void TYPED(matrix_release)(matrix *a);

/* Tuning for a matrix that has its diagonal, but whose `entries` other entries are never held by
 * rows all at once. If matrix_can_slice, call matrix_begin, and then matrix_add_rows for all the
 * rows in order, as for slices_add. Release the matrix even after a failure. Plain numbers only. */
bool matrix_can_slice(size_t rows, size_t entries, const jensen_options *options);
jensen_status matrix_begin(matrix *a, size_t entries, const jensen_options *options,
                           jensen_error *error);
jensen_status matrix_add_rows(matrix *a, size_t first, size_t rows, const size_t *start,
                              const uint32_t *index, const double *value, jensen_error *error);

/* A whole vector, to be worked on by the matrix's threads. */
extent TYPED(matrix_extent)(const matrix *a);

/* y = A x, for distinct x and y. Each row adds its terms in order, and the diagonal one
 * last, so all kernels and thread counts give the same bits. Subnormal results may become 0. */
void TYPED(matrix_apply)(const matrix *a, jensen_meter *meter, const jensen_num *x, jensen_num *y);
/* The entries of that product from `first`, a multiple of BLOCK, up to `end`: for a loop that uses
 * them while they are in the cache. The caller turns flushing on, and runs the threads. */
void TYPED(matrix_apply_part)(const matrix *a, jensen_meter *meter, const jensen_num *x,
                              jensen_num *y, size_t first, size_t end);

#endif
