/* steady_statewise_until by components in topological order. */
#ifndef STEADY_COMPONENTS_STATEWISE_H
#define STEADY_COMPONENTS_STATEWISE_H

#include "measures/bounds.h"
#include "steady/components/components.h"
#include "steady/solve.h"

typedef struct statewise_task {
    const steady_job *job;
    const bool *inner;
    state_bounds *bounds;
    work_budget *budget;
    component_order order; /* of the inner states */
    bool exact_outside;    /* the other states' intervals are points */
    bool tried, solved;
    bool met; /* the errors are within the job's tolerance */
} statewise_task;

/* Narrows the inner states' bounds, and sets the last three fields. */
jensen_status statewise_by_components(statewise_task *task, jensen_error *error);

#endif
