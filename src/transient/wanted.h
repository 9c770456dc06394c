/* How narrow a method that judges its own answers should make them. */
#ifndef TRANSIENT_WANTED_H
#define TRANSIENT_WANTED_H

#include "transient/solve.h"

typedef struct width_goal {
    double eps, rel;
    double floor; /* a relative width that meets any eps */
} width_goal;

/* Takes a pass over the chain. */
width_goal width_goal_of(const transient_job *job);

/* The width that meets the goal, for this answer of this target. */
double width_wanted(width_goal goal, const target *f, const enclosure *answer);

/* Whether every answer and vector of the job is that narrow. */
bool job_is_narrow(const transient_job *job);

#endif
