/* What the graph alone says of a probability, for a start in each state. */
#ifndef QUERY_PROSPECTS_H
#define QUERY_PROSPECTS_H

#include "query/answer.h"

/* Unless `known`, nothing is marked. Otherwise a state that lacks a mark has probability 0 or 1. */
typedef struct prospects {
    bool *above_zero, *below_one;
    bool known;
} prospects;

/* Nothing known. Release them whether or not this succeeds. */
jensen_status prospects_open(prospects *p, size_t states, jensen_error *error);
void prospects_release(prospects *p);

/* Those of the opposite event. They share the arrays. */
static inline prospects prospects_negated(prospects p)
{
    return (prospects){p.below_one, p.above_zero, p.known};
}

/* Those of left U<=duration right. The duration may be infinite. */
jensen_status prospects_until(const jensen_chain *chain, state_sets sets, double duration,
                              prospects *p, jensen_error *error);

/* Turns an event's prospects into those of staying in `left` for a time, and then meeting that
 * event. A discrete chain that takes very many steps and does not settle leaves nothing known. */
jensen_status prospects_delay(const jensen_chain *chain, const bool *left, double time,
                              prospects *p, jensen_error *error);

/* Those of the long-run share of time in `inside`. */
jensen_status prospects_long_run(const jensen_chain *chain, const bool *inside, prospects *p,
                                 jensen_error *error);

/* Marks the states from which a path through `open` states leads to one that is marked. */
jensen_status mark_ancestors(const jensen_chain *chain, const bool *open, bool *marked,
                             jensen_error *error);

#endif
