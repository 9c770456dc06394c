/* The error of one window's series, from the norms of its terms, in the number type of the
 * including file. docs/chebyshev.md derives it. */
#ifndef TRANSIENT_CHEBYSHEV_RESIDUAL_H
#define TRANSIENT_CHEBYSHEV_RESIDUAL_H

#include "kernels/recurrence.h"
#include "transient/chebyshev/carried.h"
#include "transient/chebyshev/coefficients.h"
#include "transient/chebyshev/ellipse.h"

/* Sums over the first terms of a series. Starts as all zeros. */
typedef struct residual_sums {
    size_t terms;
    double rounding;       /* the integral of the residual that the steps' round-off leaves */
    double size, averaged; /* the terms' norms times their coefficients, and their averages' */
    double largest;        /* of any norm */
} residual_sums;

/* Takes in the next term, which is not the last. */
void TYPED(residual_add)(residual_sums *sums, const coefficients *table, recurrence_shape shape,
                         const term_norms *norms);

/* The error if the next term is the last. At least one came before it. */
series_error TYPED(residual_if_last)(const residual_sums *sums, const coefficients *table,
                                     recurrence_shape shape, const term_norms *norms);

/* The integral of the residual, if the vector with these norms is held fixed for this span. */
series_error TYPED(residual_if_held)(const term_norms *norms, double span);

#endif
