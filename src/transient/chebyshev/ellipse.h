/* Fitting the ellipse of the Chebyshev polynomials to a chain. No proof rests on anything here.
 *
 * The ellipse touches 0, and has the half axes L along the negative reals and `drift` times L
 * across them. A drift of 0 gives the classical polynomials, and one of 1 gives uniformization. */
#ifndef TRANSIENT_CHEBYSHEV_ELLIPSE_H
#define TRANSIENT_CHEBYSHEV_ELLIPSE_H

#include "chain/chain.h"

typedef struct ellipse {
    double top;   /* the largest exit rate */
    double flat;  /* L at a drift of 0: half a bound on the eigenvalues' sizes, and at most `top` */
    double drift; /* what growth has shown to be needed */
} ellipse;

/* The a and h of kernels/recurrence.h. */
typedef struct recurrence_shape {
    double drift, damping, step;
} recurrence_shape;

/* Below this span, the step could be subnormal. */
#define SHORTEST_SPAN 0x1p-1000

/* The products of any one window, whose coefficients and norms are all kept. */
#define MOST_WINDOW_PRODUCTS 5e5

/* The flat ellipse for a run up to `time`. */
jensen_status ellipse_fit(ellipse *fit, const jensen_chain *chain, double top, double time,
                          jensen_error *error);

/* The recurrence for a window of this span. */
recurrence_shape ellipse_shape(const ellipse *fit, double span);

/* About how many products a window of this span takes, and the span that takes this many. */
double ellipse_products(const ellipse *fit, double span);
double ellipse_span(const ellipse *fit, double products);
/* The products of as many windows as this span needs. */
double products_to_cover(const ellipse *fit, double span);

#endif
