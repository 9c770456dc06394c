/* Where to truncate the number of uniformization steps, which has a Poisson distribution. */
#ifndef TRANSIENT_POISSON_H
#define TRANSIENT_POISSON_H

#include "measures/tolerance.h"

/* No run takes this many steps: its round-off would swamp the answer. */
#define MAX_STEPS ((uint64_t)2000000000)

typedef enum window_shape {
    WINDOW_POISSON,
    WINDOW_POINT, /* exactly `left` steps, as in a discrete chain */
    WINDOW_FAR    /* more than MAX_STEPS steps, all but surely: left and right are MAX_STEPS */
} window_shape;

typedef struct window {
    window_shape shape;
    double rate, time;
    uint64_t left, right;
    double tail; /* at least the probability of fewer than `left` or more than `right` steps */
} window;

/* The narrowest window that loses at most eps / 2 on each side. */
window window_tight(double rate, double time, double eps);
/* Fox and Glynn's window, where their bounds apply; otherwise the tight one. */
window window_fox_glynn(double rate, double time, double eps);
/* For a discrete chain: the state after `steps` steps, or the mean of those before it. */
window window_point(double steps, bool average);

/* At least the probability of `steps` or more steps, when their mean is at most `mean`. */
double poisson_at_least(double mean, uint64_t steps);

#endif
