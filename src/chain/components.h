/* The strongly connected components of a part of a chain, in topological order. */
#ifndef CHAIN_COMPONENTS_H
#define CHAIN_COMPONENTS_H

#include "chain/chain.h"

/* No transition leads from a component to an earlier one. */
typedef struct component_order {
    uint32_t *state; /* component by component */
    bool *starts;    /* for each of those, whether it is the first of its component */
    size_t states, count;
    size_t largest; /* the states of the largest component */
} component_order;

/* The components among the states in `through`, which is NULL for all. With `reachable_only`, those
 * that the initial distribution leads to by paths through them. Release the order whether or not
 * this succeeds. */
jensen_status components_find(const jensen_chain *chain, const bool *through, bool reachable_only,
                              component_order *order, jensen_error *error);
/* The same for states that are known all to lead to each other. */
jensen_status components_take_as_one(size_t states, component_order *order, jensen_error *error);
void components_release(component_order *order);

/* Whether the two have the same transitions between distinct states and the same initial states,
 * whatever their rates and weights. They then have the same components. */
bool chain_has_same_graph(const jensen_chain *a, const jensen_chain *b);

/* Drops the components whose states are not `kept`. */
void components_keep(component_order *order, const bool *kept);

/* The end of the component that starts at `first`. */
static inline size_t component_end(const component_order *order, size_t first)
{
    ASSERT(first < order->states && order->starts[first]);
    size_t end = first + 1;
    while (end < order->states && !order->starts[end])
        end++;
    return end;
}

/* The start of the component that ends at `end`. */
static inline size_t component_start(const component_order *order, size_t end)
{
    ASSERT(end > 0 && (end == order->states || order->starts[end]));
    size_t first = end - 1;
    while (!order->starts[first])
        first--;
    return first;
}

#endif
