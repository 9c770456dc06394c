/* What the three kinds of job share. */
#ifndef STEADY_JOB_H
#define STEADY_JOB_H

#include "steady/problem.h"
#include "steady/solve.h"

/* A job with its defaults filled in. It points into itself, so it must not move. */
typedef struct job_context {
    steady_job job;
    jensen_options options;
    jensen_steady_options settings;
    jensen_run spare_run;
    double spare_work;
} job_context;

/* Checks the options, and blanks the first `answers` answers: they promise nothing. */
jensen_status job_context_open(job_context *s, const steady_job *job, size_t answers,
                               jensen_error *error);

/* A problem on `chain` with the job's settings. The caller adds the stopping test. */
problem job_problem(const steady_job *job, const jensen_chain *chain);

/* An answer that took no arithmetic. */
enclosure job_exact(const steady_job *job, double value);

/* The last word on a job. A solver stops when it can do no more, which a target's own error may
 * leave too wide; `settled` is the width ratio of the answers as they are returned. */
jensen_status job_verdict(jensen_status status, width_ratio settled, jensen_error *error);

#endif
