/* One pass through a job's times, window by window, in the number type of the including file. */
#ifndef TRANSIENT_CHEBYSHEV_PASS_H
#define TRANSIENT_CHEBYSHEV_PASS_H

#include "transient/chebyshev/series.h"

typedef struct pass_goal {
    const error_norm *norm;
    double horizon;              /* later times are left out */
    double truncation, rounding; /* the errors that are worth no further work */
    bool vector;                 /* whether to give the job's runs their vectors */
    /* Out. A time that was not reached has infinite errors. */
    double *values; /* laid out like the job's answers */
    pass_error *errors;
    double *last; /* unless NULL, the distribution where the pass ended, cut to lie from 0 to 1 */
} pass_goal;

/* What the passes of one run share. */
typedef struct chebyshev_run {
    const transient_job *job;
    jensen_meter meter;
    budget cost;
    chain_operator q;
    ellipse fit;
    double widest_drift; /* that any window has needed */
    uint64_t windows;
} chebyshev_run;

/* Ends early, and still succeeds, if the budget runs out. */
jensen_status TYPED(chebyshev_pass)(chebyshev_run *run, const pass_goal *goal, jensen_error *error);

#endif
