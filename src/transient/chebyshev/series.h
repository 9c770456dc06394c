/* One window of time, covered by one series, in the number type of the including file. */
#ifndef TRANSIENT_CHEBYSHEV_SERIES_H
#define TRANSIENT_CHEBYSHEV_SERIES_H

#include "transient/chebyshev/budget.h"
#include "transient/chebyshev/residual.h"

enum { MAX_SERIES_TARGETS = 16 };

/* The damping amplifies round-off, so the terms of a chain that has settled keep moving by up to
 * about this much for each term of the whole series. */
#define SETTLED_NOISE (48 * NUM_U)

typedef struct series {
    recurrence terms;
    jensen_meter *meter;
    budget *cost;
    coefficients table;
    recurrence_shape shape;
    /* For each term up to `last`: its norms, and its product with each of these targets. */
    term_norms *norms;
    jensen_num *means, *const *targets;
    size_t last, target_count, norm_capacity, mean_capacity;
} series;

typedef struct window_goal {
    jensen_num span;
    double truncation, rounding; /* the errors that are worth no further work */
    double products;             /* the forecast for this window and the later ones */
    jensen_num *sums[2];         /* out, unless NULL: the vector AT_END, and AVERAGED */
} window_goal;

typedef struct window_outcome {
    bool covered;  /* or else the terms grew, or the budget ran out */
    double growth; /* if it is not covered: the logarithm of their factor for each step */
    series_error error;
} window_outcome;

/* Runs the series of s->shape from x. */
jensen_status TYPED(series_cover)(series *s, const jensen_num *x, const window_goal *goal,
                                  window_outcome *outcome, jensen_error *error);

/* After that, for a shorter span: the targets' means AT_END or AVERAGED, and the error. */
jensen_status TYPED(series_read)(series *s, jensen_num span, int which, jensen_num *means,
                                 series_error *found, jensen_error *error);

void TYPED(series_release)(series *s);

#endif
