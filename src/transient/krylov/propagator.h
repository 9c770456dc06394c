/* Taking the initial distribution through time, window by window, with a proven bound on its error.
 * In the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_PROPAGATOR_H
#define TRANSIENT_KRYLOV_PROPAGATOR_H

#include "transient/krylov/window.h"
#include "transient/solve.h"

typedef struct propagation {
    const transient_job *job; /* whose listener hears of the progress */
    norms space;
    double growth;  /* the rate in K1 of docs/krylov.md that goes with the norm's weights */
    double horizon; /* the last time */
    double budget;  /* the error to aim for by then */
    bool averages;
} propagation;

typedef struct propagator {
    propagation plan;
    resolvent *inverse;
    /* At the time `now`, which is the opening of the window if there is one: */
    double now;
    jensen_num *y, *average;
    split_error error;
    double average_error; /* what the average has besides */
    krylov_window *window;
    bool in_window;
    march position;
    double shift;           /* of the next window */
    double steps_until;     /* a discrete chain takes single steps up to this time */
    double length, cost;    /* of the last window */
    size_t windows, stalls; /* the stalls are the last windows that made too little progress */
} propagator;

/* Release it even after a failure. */
jensen_status TYPED(propagator_open)(propagator *p, resolvent *inverse, const propagation *plan,
                                     jensen_error *error);
void TYPED(propagator_release)(propagator *p);

/* Sets x to the distribution at this time, or to its average until then, and *bound to its error in
 * the sense of K1. Times must not fall. JENSEN_METHOD_FAILED means that the residual does not fall,
 * or that the cost would pass the resolvent's limit; *remaining is then its forecast. */
jensen_status TYPED(propagator_read)(propagator *p, double time, jensen_num *x, split_error *bound,
                                     double *remaining, jensen_error *error);

#endif
