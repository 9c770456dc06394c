/* The errors that a pass carries from one window to the next, in its norm. */
#ifndef TRANSIENT_CHEBYSHEV_CARRIED_H
#define TRANSIENT_CHEBYSHEV_CARRIED_H

#include "transient/chebyshev/norm.h"

/* The two vectors that a series gives: the distribution at its end, and the average until then. */
enum { AT_END, AVERAGED };

/* What one window adds. */
typedef struct series_error {
    double rounding, truncation;  /* the integral of the residual, in two parts */
    double size[2], summation[2]; /* for each vector: its norm, and the error of adding it up */
} series_error;

typedef struct pass_error {
    double rounding, truncation;
} pass_error;

/* Starts with the initial distribution's norm for both sizes, and zeros. */
typedef struct carried_errors {
    pass_error entered; /* all that has entered the distribution */
    double averaging;   /* the error of adding up the average */
    double size[2];
} carried_errors;

/* The errors after one more window. Of the time until its end, the share `before` came before it
 * and `during` in it. `unit` is the number type's round-off. */
carried_errors carried_after(const carried_errors *earlier, const series_error *part, double before,
                             double during, double unit);

/* The error in a mean that is read off one of the two vectors at this time, for a target that is no
 * larger than the norm's function F. */
pass_error carried_in_mean(const carried_errors *errors, const error_norm *norm, int which,
                           double time, double roundings, double unit);

#endif
