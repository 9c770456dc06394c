/* Guessing which states hold mass before a time, from how often each is visited. No proof rests on
 * anything here. */
#ifndef TRANSIENT_VISITS_H
#define TRANSIENT_VISITS_H

#include "transient/solve.h"

typedef struct visits {
    const transient_job *job;
    double discount; /* 1 over the last time */
    /* For each state: its visits so far, and those that are still to be passed on. */
    double *counted, *pending;
    bool *is_listed;
    uint32_t *listed; /* in the order that they were reached */
    size_t listed_count, expanded;
    double elapsed;      /* the share of the time that the counted visits take */
    double loss;         /* the probability of leaving the subset that is aimed at */
    double entries_left; /* the transitions that may still be followed */
} visits;

/* The last time is positive. Release it even after a failure. */
jensen_status visits_open(visits *v, const transient_job *job, jensen_error *error);
void visits_release(visits *v);

/* Marks at least `fewest` states, the initial ones among them, that the chain should leave with a
 * probability below v->loss, which it first lowers as far as the job's rel needs. Returns their
 * number; or 0 if they are more than `most`, or are not found cheaply. */
size_t visits_choose(visits *v, size_t fewest, size_t most, bool *kept);

#endif
