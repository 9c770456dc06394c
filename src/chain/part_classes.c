/* Let m(i) be the greatest number of a state that i leads to. A state r is the greatest of a closed
 * class just if m is r in all the states that r leads to, since all of those then lead back to r.
 * Its class is those states. This is M1 of docs/mpi-proofs.md. */
#include "chain/part_classes.h"

#include "base/mutant.h"
#include "chain/graph.h"
#include "chain/sweeps.h"

#include <math.h>
#include <string.h>

jensen_status part_components(const jensen_chain *chain, const bool *through,
                              component_order *order, jensen_error *error)
{
    *order = (component_order){0};
    jensen_chain local = *chain; /* its ghosts have no rows, but are never entered */
    local.states = chain_with_ghosts(chain, GHOST_TARGETS);
    local.part = NULL;
    local.ranks = NULL;
    bool *own = array_zeros(local.states, sizeof *own);
    if (!own)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++)
        own[i] = !through || through[i];
    jensen_status status = components_find(&local, own, false, order, error);
    free(own);
    return status;
}

/* No value passes `top`, so a component that has found that need look no further. */
static bool raise_component(const part_classes *classes, size_t first, size_t end, double top,
                            double *values)
{
    const uint32_t *member = classes->order.state;
    double most = -INFINITY, least = INFINITY;
    for (size_t k = first; k < end; k++) {
        most = values[member[k]] > most ? values[member[k]] : most;
        least = values[member[k]] < least ? values[member[k]] : least;
    }
    for (size_t k = first; k < end && most < top; k++) {
        sparse_row row = chain_row(classes->chain, member[k]);
        for (size_t n = 0; n < row.count; n++)
            most = values[row.state[n]] > most ? values[row.state[n]] : most;
    }
    for (size_t k = first; k < end && least < most; k++)
        values[member[k]] = most;
    return least < most;
}

static double greatest_among(const part_classes *classes, const bool *among, const double *values)
{
    double top = -INFINITY;
    for (size_t k = 0; k < classes->order.states; k++) {
        uint32_t i = classes->order.state[k];
        top = values[i] > top && (!among || among[i]) ? values[i] : top;
    }
    return ranks_greatest(classes->chain->ranks, top);
}

/* One pass from the last component to the first settles all paths that stay on the rank. So there
 * is a pass for each time that a path must change ranks. All states lead to an only class. */
void spread_greatest(const part_classes *classes, double *values)
{
    const jensen_chain *chain = classes->chain;
    const component_order *order = &classes->order;
    double top = greatest_among(classes, NULL, values);
    if (classes->count == 1 && greatest_among(classes, classes->closed, values) == top) {
        for (size_t k = 0; k < order->states; k++)
            values[order->state[k]] = top;
        return;
    }
    for (bool raised = true; raised; raised = ranks_any(chain->ranks, raised)) {
        chain_update_ghosts(chain, GHOST_TARGETS, values, sizeof *values);
        raised = false;
        for (size_t end = order->states, first; end > 0; end = first) {
            first = component_start(order, end);
            raised |= raise_component(classes, first, end, top, values);
        }
    }
}

static void negate(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = -values[i];
}

void spread_least(const part_classes *classes, double *values)
{
    negate(values, classes->chain->states);
    spread_greatest(classes, values);
    negate(values, classes->chain->states);
}

/* Marks the state with the greatest number in each class. A double holds that exactly, up to 2^53.
 */
static void mark_roots(const part_classes *classes, double *greatest, double *least, bool *is_root)
{
    const jensen_chain *chain = classes->chain;
    for (size_t i = 0; i < chain->states; i++)
        greatest[i] = (double)chain_whole_number(chain, i);
    spread_greatest(classes, greatest);
    memcpy(least, greatest, chain->states * sizeof *least);
    spread_least(classes, least);
    for (size_t i = 0; i < chain->states; i++) {
        double own = (double)chain_whole_number(chain, i);
        is_root[i] = greatest[i] == own && (least[i] == own || MUTANT("mpi.classes.any_root"));
    }
}

static size_t count_roots(const jensen_chain *chain, const bool *is_root)
{
    size_t count = 0;
    for (size_t i = 0; i < chain->states; i++)
        count += is_root[i];
    return ranks_total(chain->ranks, count);
}

static jensen_status keep_reachable(part_classes *classes, bool *is_root, jensen_error *error)
{
    bool *reachable;
    jensen_status status = graph_reachable(classes->chain, NULL, &reachable, error);
    for (size_t i = 0; status == JENSEN_OK && i < classes->chain->states; i++)
        is_root[i] &= reachable[i];
    if (status == JENSEN_OK) {
        components_keep(&classes->order, reachable);
        classes->count = count_roots(classes->chain, is_root);
    }
    free(reachable);
    return status;
}

/* The search starts from whole components, whose states it then visits in order. */
static jensen_status mark_classes(part_classes *classes, jensen_error *error)
{
    const component_order *order = &classes->order;
    for (size_t first = 0, end; first < order->states; first = end) {
        end = component_end(order, first);
        bool has_root = false;
        for (size_t k = first; k < end; k++)
            has_root |= classes->closed[order->state[k]];
        for (size_t k = first; has_root && k < end; k++)
            classes->closed[order->state[k]] = true;
    }
    return graph_mark_descendants(classes->chain, NULL, classes->closed, error);
}

/* Most large chains are irreducible, which a few sweeps show. Sets the classes if so. */
static jensen_status take_as_one_class(part_classes *classes, jensen_error *error)
{
    const jensen_chain *chain = classes->chain;
    uint8_t *mark = array_zeros(chain_room(chain), sizeof *mark);
    if (!mark)
        return NO_MEMORY(error);
    classes->count = sweep_is_one_component(chain, mark);
    free(mark);
    if (classes->count == 0)
        return JENSEN_OK;
    memset(classes->closed, true, chain->states);
    return components_take_as_one(chain->states, &classes->order, error);
}

jensen_status part_classes_open(part_classes *classes, const jensen_chain *chain,
                                bool reachable_only, jensen_error *error)
{
    *classes = (part_classes){chain, .closed = array_new(chain->states, sizeof(bool))};
    if (!classes->closed)
        return NO_MEMORY(error);
    TRY(take_as_one_class(classes, error));
    if (classes->count == 1)
        return JENSEN_OK;
    TRY(part_components(chain, NULL, &classes->order, error));
    double *numbers = array_new(chain_room(chain), 2 * sizeof *numbers);
    if (!numbers)
        return NO_MEMORY(error);
    mark_roots(classes, numbers, numbers + chain_room(chain), classes->closed);
    free(numbers);
    classes->count = count_roots(chain, classes->closed);
    if (reachable_only && classes->count > 1)
        TRY(keep_reachable(classes, classes->closed, error));
    return mark_classes(classes, error);
}

void part_classes_release(part_classes *classes)
{
    components_release(&classes->order);
    free(classes->closed);
    *classes = (part_classes){0};
}
