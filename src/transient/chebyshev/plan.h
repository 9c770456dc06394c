/* Choosing each window's length and drift from how the earlier ones fared. No proof rests on this.
 */
#ifndef TRANSIENT_CHEBYSHEV_PLAN_H
#define TRANSIENT_CHEBYSHEV_PLAN_H

#include "transient/chebyshev/ellipse.h"

typedef struct window_plan {
    ellipse fit;
    double products;   /* that the next window should take */
    double good_drift; /* of the last window that was covered; 0 before the first */
    bool holds_drift;  /* less has just been tried in vain */
} window_plan;

window_plan plan_start(ellipse fit);

/* Where the window that starts now ends. */
double plan_end(const window_plan *plan, double now, double horizon);

/* A window of this span was covered by this many terms. */
void plan_accept(window_plan *plan, double span, size_t terms);

/* After this many terms, those of this shape were growing by exp(growth) at each step. */
void plan_reject(window_plan *plan, recurrence_shape shape, double growth, size_t terms);

#endif
