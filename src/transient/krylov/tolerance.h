/* What the options ask of the Krylov method's errors, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_TOLERANCE_H
#define TRANSIENT_KRYLOV_TOLERANCE_H

#include "measures/tolerance.h"

#include <jensen_number.h>

/* An error counts at both ends of an interval, and round-off needs room. */
#define ERROR_PER_WIDTH (1.0 / 8)
/* Round-off keeps a run without weights from meeting a smaller eps. */
#define FINEST_UNWEIGHTED 2e-11
/* Such an eps stands for a wish for digits, and a run aims for this relative width at most. */
#define FINEST_RELATIVE (0x1p10 * NUM_U)

static inline bool wants_digits(const jensen_options *options)
{
    return options->rel > 0 || options->eps < FINEST_UNWEIGHTED;
}

/* The error to aim for in a target of size 1 whose mean is at most this. */
static inline double error_wanted(const jensen_options *options, double mean)
{
    double width = options->rel > 0 ? fmin(options->eps, options->rel * mean) : options->eps;
    return fmax(ERROR_PER_WIDTH * fmax(width, FINEST_RELATIVE * mean), 0x1p-1000);
}

#endif
