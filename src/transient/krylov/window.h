/* A window: the span of time that one Krylov basis serves. In the number type of the including
 * file. */
#ifndef TRANSIENT_KRYLOV_WINDOW_H
#define TRANSIENT_KRYLOV_WINDOW_H

#include "transient/krylov/arnoldi.h"
#include "transient/krylov/march.h"

/* Starts as all zeros, but for what the caller sets in `small`. */
typedef struct krylov_window {
    arnoldi process;
    small_problem small;
    double end;  /* equal to its opening if the basis serves for no time at all */
    double lost; /* the error in taking y as a multiple of the first basis vector */
} krylov_window;

/* Builds a basis from y, for the system's shift, until the window is long enough or reaches
 * `horizon`. The caller has set the small problem's clock, growth, opening and allowance. */
jensen_status TYPED(window_open)(krylov_window *w, resolvent *inverse, const norms *space,
                                 const jensen_num *y, double horizon, jensen_error *error);

#endif
