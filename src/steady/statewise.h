/* Long-run answers from every state at once. docs/statewise.md derives the intervals.
 *
 * These read the job's chain, its target if it has one, eps and the limit on work. They aim at
 * widths of eps times the larger of the value and 1, and it is for the caller to check the widths
 * that it gets. After a failure the bounds are void. */
#ifndef STEADY_STATEWISE_H
#define STEADY_STATEWISE_H

#include "measures/bounds.h"
#include "steady/solve.h"

/* Encloses, for a start in each `inner` state, what the target earns until the inner states are
 * left, plus the value of the state that is then entered. `bounds` must enclose those values, and
 * each inner state must lead to one. */
jensen_status steady_statewise_until(const steady_job *job, const bool *inner, state_bounds *bounds,
                                     jensen_error *error);

/* Encloses the target's long-run average from each state. */
jensen_status steady_statewise(const steady_job *job, state_bounds *bounds, jensen_error *error);

#endif
