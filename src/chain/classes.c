/* Closed classes: the strongly connected components that no transition leaves. */
#include "chain/components.h"
#include "chain/graph.h"
#include "chain/part_classes.h"

/* Whether no transition leaves the states of `order` from `first` to `end`, which have this class.
 */
static bool is_closed(const jensen_chain *chain, const component_order *order, size_t first,
                      size_t end, const uint32_t *class_of)
{
    for (size_t k = first; order->count > 1 && k < end; k++) {
        sparse_row row = chain_row(chain, order->state[k]);
        for (size_t n = 0; n < row.count; n++) {
            if (class_of[row.state[n]] != class_of[order->state[first]])
                return false;
        }
    }
    return true;
}

static size_t number_classes(const jensen_chain *chain, const component_order *order,
                             uint32_t *class_of)
{
    for (size_t i = 0; i < chain->states; i++)
        class_of[i] = NO_CLASS;
    uint32_t count = 0;
    for (size_t end = order->states, first; end > 0; end = first) {
        first = component_start(order, end);
        for (size_t k = first; k < end; k++)
            class_of[order->state[k]] = count;
        bool closed = is_closed(chain, order, first, end, class_of);
        for (size_t k = first; !closed && k < end; k++)
            class_of[order->state[k]] = NO_CLASS;
        count += closed;
    }
    return count;
}

static jensen_status number_pieces(const jensen_chain *chain, bool reachable_only,
                                   uint32_t **class_of, size_t *count, jensen_error *error)
{
    part_classes classes;
    jensen_status status = part_classes_open(&classes, chain, reachable_only, error);
    if (status == JENSEN_OK && !(*class_of = array_new(chain->states, sizeof **class_of)))
        status = NO_MEMORY(error);
    *count = 0;
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++)
        (*class_of)[i] = NO_CLASS;
    for (size_t k = 0; status == JENSEN_OK && k < classes.order.states; k++) {
        uint32_t state = classes.order.state[k];
        if (classes.closed[state])
            (*class_of)[state] = (uint32_t)((*count += classes.order.starts[k]) - 1);
    }
    part_classes_release(&classes);
    return status;
}

jensen_status graph_classes(const jensen_chain *chain, bool reachable_only, uint32_t **class_of,
                            size_t *count, jensen_error *error)
{
    component_order order;
    *class_of = NULL;
    if (chain->part)
        return number_pieces(chain, reachable_only, class_of, count, error);
    jensen_status status = components_find(chain, NULL, reachable_only, &order, error);
    if (status == JENSEN_OK && !(*class_of = array_new(chain->states, sizeof **class_of)))
        status = NO_MEMORY(error);
    *count = status == JENSEN_OK ? number_classes(chain, &order, *class_of) : 0;
    components_release(&order);
    return status;
}

jensen_status graph_unite_pieces(const jensen_chain *chain, const uint32_t *class_of, bool *flags,
                                 jensen_error *error)
{
    if (!chain->part)
        return JENSEN_OK;
    bool *marked = array_new(chain->states, sizeof *marked);
    if (!marked)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++)
        marked[i] = class_of[i] != NO_CLASS && flags[class_of[i]];
    jensen_status status = graph_mark_descendants(chain, NULL, marked, error);
    for (size_t i = 0; i < chain->states; i++) {
        if (marked[i])
            flags[class_of[i]] = true;
    }
    free(marked);
    return status;
}

jensen_status graph_classes_inside(const jensen_chain *chain, const bool *inside, bool *marked,
                                   bool *some, bool *all, jensen_error *error)
{
    uint32_t *class_of = NULL;
    size_t count = 0;
    jensen_status status = graph_classes(chain, true, &class_of, &count, error);
    bool *leaks = array_zeros(count, sizeof *leaks);
    if (status == JENSEN_OK && !leaks)
        status = NO_MEMORY(error);
    *some = false;
    *all = true;
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        if (class_of[i] == NO_CLASS)
            continue;
        leaks[class_of[i]] |= !inside[i];
        *some |= inside[i];
        *all &= inside[i];
    }
    *some = ranks_any(chain->ranks, *some);
    *all = ranks_all(chain->ranks, *all);
    if (status == JENSEN_OK && marked)
        status = graph_unite_pieces(chain, class_of, leaks, error);
    for (size_t i = 0; status == JENSEN_OK && marked && i < chain->states; i++)
        marked[i] = class_of[i] != NO_CLASS && !leaks[class_of[i]];
    free(class_of);
    free(leaks);
    return status;
}

jensen_status class_list_open(class_list *list, const jensen_chain *chain, bool reachable_only,
                              jensen_error *error)
{
    *list = (class_list){0};
    TRY(graph_classes(chain, reachable_only, &list->class_of, &list->count, error));
    list->members = array_new(chain->states, sizeof *list->members);
    list->place = array_new(chain->states, sizeof *list->place);
    list->first = array_zeros(list->count + 1, sizeof *list->first);
    if (!list->members || !list->place || !list->first)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++) {
        if (list->class_of[i] != NO_CLASS)
            list->place[i] = (uint32_t)list->first[list->class_of[i] + 1]++;
    }
    for (size_t c = 0; c < list->count; c++)
        list->first[c + 1] += list->first[c];
    for (size_t i = 0; i < chain->states; i++) {
        if (list->class_of[i] != NO_CLASS)
            list->members[list->first[list->class_of[i]] + list->place[i]] = (uint32_t)i;
    }
    return JENSEN_OK;
}

void class_list_release(class_list *list)
{
    free(list->class_of);
    free(list->members);
    free(list->place);
    free(list->first);
    *list = (class_list){0};
}

jensen_status jensen_closed_classes(const jensen_chain *chain, size_t *count, jensen_error *error)
{
    if (chain->part) {
        part_classes classes;
        jensen_status status = part_classes_open(&classes, chain, false, error);
        *count = classes.count;
        part_classes_release(&classes);
        return status;
    }
    uint32_t *class_of;
    jensen_status status = graph_classes(chain, false, &class_of, count, error);
    free(class_of);
    return status;
}
