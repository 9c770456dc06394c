/* The closed classes of a chain that ranks share. Each rank finds the components of its own states,
 * and numbers are then passed back along the transitions. All ranks call these functions. */
#ifndef CHAIN_PART_CLASSES_H
#define CHAIN_PART_CLASSES_H

#include "chain/components.h"
#include "chain/part.h"

/* components_find, by only those transitions that stay on this rank. `through` may be NULL. This
 * alone involves no other rank. */
jensen_status part_components(const jensen_chain *chain, const bool *through,
                              component_order *order, jensen_error *error);

typedef struct part_classes {
    const jensen_chain *chain;
    component_order order; /* of the states that were looked at */
    bool *closed;          /* whether a state lies in a closed class */
    size_t count;          /* on all ranks */
} part_classes;

/* With `reachable_only`, leaves out the classes that the initial distribution does not lead to, and
 * then looks only at the states that it does. Release the classes whether or not this succeeds. */
jensen_status part_classes_open(part_classes *classes, const jensen_chain *chain,
                                bool reachable_only, jensen_error *error);
void part_classes_release(part_classes *classes);

/* Gives each state that was looked at the greatest value among the states that it leads to, itself
 * included. A closed class so gets its own greatest throughout. The values have room for ghosts,
 * and none is NaN. */
void spread_greatest(const part_classes *classes, double *values);
void spread_least(const part_classes *classes, double *values);

#endif
