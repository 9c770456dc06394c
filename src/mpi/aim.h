/* How narrow a solve should make each state's interval. */
#ifndef MPI_AIM_H
#define MPI_AIM_H

#include "chain/part.h"
#include "measures/bounds.h"

/* At most eps times the larger of the value and `unit`, and unless rel is 0, rel times the value.
 */
typedef struct width_aim {
    const bool *focus; /* the states that count; NULL is all */
    double eps, unit, rel;
} width_aim;

static inline width_aim aim_share(width_aim aim, double share)
{
    return (width_aim){aim.focus, share * aim.eps, aim.unit, share * aim.rel};
}

static inline bool is_in_focus(const width_aim *aim, size_t state)
{
    return !aim->focus || aim->focus[state];
}

/* How many times too wide an interval is. It is never NaN. */
double aim_excess(const width_aim *aim, double value, double width);
double aim_excess_in(const width_aim *aim, const state_bounds *bounds, size_t state);
/* The worst of that over the states in focus. All ranks call it. */
double aim_worst(const width_aim *aim, const jensen_chain *chain, const state_bounds *bounds);

/* state_bounds_open, with room for ghosts. */
jensen_status bounds_open_on(state_bounds *bounds, const jensen_chain *chain, jensen_error *error);

#endif
