/* The irreducible chains behind each question: a closed class, or a chain that restarts. */
#ifndef STEADY_PARTS_H
#define STEADY_PARTS_H

#include "chain/builder.h"
#include "chain/graph.h"

/* Starts a new chain with the members' rows as given, each target at its `place`, and with room for
 * more states and entries. Close the builder and free the chain whether or not this succeeds. */
jensen_status copy_members(const jensen_chain *chain, const uint32_t *members, size_t count,
                           const uint32_t *place, size_t more_states, size_t more_entries,
                           jensen_chain **part, chain_builder *rows, jensen_error *error);

/* The chain on a closed class. `place` maps each of its states to its place in `members`. */
jensen_status class_chain(const jensen_chain *chain, const uint32_t *members, size_t count,
                          const uint32_t *place, jensen_chain **part, jensen_error *error);

/* A chain that runs until it leaves the inner states, notes the outcome, and starts again. Its
 * states are the inner ones, then a fresh start, then one for each outcome. Its rows are unsorted
 * and may repeat a target, since adding rates up would round them. */
typedef struct restart {
    jensen_chain *chain;
    uint32_t *members; /* the inner states, as the original chain numbers them */
    size_t inner, first_outcome;
    double rate; /* of leaving an outcome: a power of two */
} restart;

/* The inner states are the reachable ones whose outcome is NO_CLASS. Each must lead to an outcome,
 * and each outcome must be possible. Release the result whether or not this succeeds. */
jensen_status restart_open(restart *loop, const jensen_chain *chain, const bool *reachable,
                           const uint32_t *outcome, size_t outcomes, jensen_error *error);
void restart_release(restart *loop);

#endif
