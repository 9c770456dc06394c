/* Qualitative analysis: whether a probability is 0, 1 or strictly between, from the graph alone. */
#ifndef CHAIN_QUALITATIVE_H
#define CHAIN_QUALITATIVE_H

#include "chain/components.h"

/* For a start in each state. Unless `known`, nothing is marked. Otherwise a state that lacks a mark
 * has probability 0 or 1. */
typedef struct qualitative {
    bool *above_zero, *below_one;
    bool known;
} qualitative;

/* Nothing known. Release the marks whether or not this succeeds. */
jensen_status qualitative_open(qualitative *p, size_t states, jensen_error *error);
void qualitative_release(qualitative *p);

/* The marks of the opposite event. They share the arrays. */
static inline qualitative qualitative_negated(qualitative p)
{
    return (qualitative){p.below_one, p.above_zero, p.known};
}

/* Those of left U<=duration right. The duration may be infinite, and `left` NULL for all states. */
jensen_status qualitative_until(const jensen_chain *chain, const bool *left, const bool *right,
                                double duration, qualitative *p, jensen_error *error);

/* The same without a time bound, for the states that the initial distribution leads to, and with no
 * search backwards. `open` gets those that are neither `right` nor outside `left`. Release it
 * whether or not this succeeds. */
jensen_status qualitative_by_components(const jensen_chain *chain, const bool *left,
                                        const bool *right, qualitative *p, component_order *open,
                                        jensen_error *error);

/* Turns an event's marks into those of staying in `left` for a time, and then meeting that event. A
 * discrete chain that takes very many steps and does not repeat leaves nothing known. */
jensen_status qualitative_delay(const jensen_chain *chain, const bool *left, double time,
                                qualitative *p, jensen_error *error);

/* Those of the long-run share of time in `inside`. */
jensen_status qualitative_long_run(const jensen_chain *chain, const bool *inside, qualitative *p,
                                   jensen_error *error);

/* The path formula left U[from, to] right. Unless `delayed`, it has no lower time bound. */
typedef struct until_formula {
    const bool *left, *right;
    double from, to;
    bool delayed;
} until_formula;

/* Whether a formula with time bounds has a probability above 0 from the initial distribution, and
 * whether it has probability 1. A semi-Markov chain, like a discrete one that qualitative_delay
 * gives up on, leaves these not `known`. */
typedef struct qualitative_answer {
    bool possible, certain, known;
} qualitative_answer;

jensen_status qualitative_from_start(const jensen_chain *chain, until_formula path,
                                     qualitative_answer *found, jensen_error *error);

#endif
