/* The best answers of the attempts that fell short, kept in case no later one does better. */
#ifndef TRANSIENT_STANDBY_H
#define TRANSIENT_STANDBY_H

#include "transient/solve.h"

/* All zeros holds nothing. */
typedef struct standby {
    enclosure *answers; /* the narrowest of each; laid out like the job's */
    jensen_run *runs;
    bool tolerable; /* one attempt was within what eps tolerates, and the runs are of such a one */
} standby;

/* Whether the job has all its answers, each within what eps and the floor of round-off allow. */
bool job_is_tolerable(const transient_job *job);

/* Takes what is better in the job, and clears it for the next attempt. */
jensen_status standby_take(standby *kept, const transient_job *job, jensen_error *error);
/* Gives what is kept to a cleared job. */
void standby_restore(standby *kept, const transient_job *job);
void standby_release(standby *kept, const transient_job *job);

#endif
