/* Parallel transitions: those that a file lists separately between the same two states. */
#include "formats/explicit/parallel.h"

#include "base/mutant.h"

#include <jensen_round.h>

static uint64_t pair_of(const parallel_transition *item)
{
    return (uint64_t)item->from << 32 | item->to;
}

static uint64_t edge_pair(const transition_list *edges, size_t k)
{
    return (uint64_t)edges->from[k] << 32 | edges->to[k];
}

int parallel_order(const void *a, const void *b)
{
    const parallel_transition *x = a, *y = b;
    return pair_of(x) != pair_of(y) ? (pair_of(x) > pair_of(y)) - (pair_of(x) < pair_of(y))
                                    : (x->place > y->place) - (x->place < y->place);
}

size_t parallel_count(const parallel_list *list, const parallel_transition *first)
{
    const parallel_transition *end = first + 1;
    while (end < list->items + list->count && pair_of(end) == pair_of(first))
        end++;
    return (size_t)(end - first);
}

static void drop_lone_transitions(parallel_list *list)
{
    size_t kept = 0;
    for (size_t k = 0, count; k < list->count; k += count) {
        count = parallel_count(list, &list->items[k]);
        for (size_t j = 0; count > 1 && j < count; j++)
            list->items[kept++] = list->items[k + j];
    }
    list->count = kept;
}

/* Programs write their transitions in order, and then only neighbours can be parallel. */
jensen_status parallel_collect(import *in, parallel_list *list)
{
    const transition_list *edges = &in->edges;
    bool sorted = true;
    for (size_t k = 1; sorted && k < edges->count; k++)
        sorted = edge_pair(edges, k - 1) <= edge_pair(edges, k);
    for (size_t k = 0; k < edges->count; k++) {
        if (sorted && (k == 0 || edge_pair(edges, k - 1) != edge_pair(edges, k)) &&
            (k + 1 == edges->count || edge_pair(edges, k + 1) != edge_pair(edges, k)))
            continue;
        if (!array_reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items))
            return NO_MEMORY(in->error);
        list->items[list->count++] = (parallel_transition){
            .from = edges->from[k], .to = edges->to[k], .place = k, .rate = edges->rate[k]};
    }
    if (!sorted && list->count > 0) {
        qsort(list->items, list->count, sizeof *list->items, parallel_order);
        drop_lone_transitions(list);
    }
    return JENSEN_OK;
}

/* Each of a pair's n rates becomes rate * (stored / sum), which adds n + 1 roundings to the error
 * of the stored rate; two more cover taking the sum's error into a quotient. */
jensen_status parallel_scale(import *in, parallel_list *list)
{
    jensen_chain *chain = in->chain;
    double roundings = 0;
    for (size_t k = 0, count; chain->clock == JENSEN_DISCRETE && k < list->count; k += count) {
        parallel_transition *first = &list->items[k];
        count = parallel_count(list, first);
        roundings = fmax(roundings, (double)count + 3);
        double sum = 0;
        for (size_t j = 0; j < count; j++)
            sum += first[j].rate;
        double factor = sum > 0 ? chain_rate(chain, first->from, first->to) / sum : 1;
        for (size_t j = 0; factor != 1 && j < count; j++) {
            if (first[j].rate > 0 && first[j].rate * factor < DBL_MIN)
                return FAIL(in->error, JENSEN_LIMIT,
                            "%s: a probability from state %zu to state %zu is too small to scale",
                            in->path, first->from + in->first, first->to + in->first);
            first[j].rate *= factor;
        }
    }
    if (roundings > 0)
        chain->rate_error =
            jensen_combine(chain->rate_error,
                           ERROR_TERM("parallel.scaling", jensen_compound(JENSEN_U, roundings)));
    return JENSEN_OK;
}

parallel_transition *parallel_find(const parallel_list *list, size_t from, size_t to, size_t place)
{
    parallel_transition key = {.from = (uint32_t)from, .to = (uint32_t)to, .place = place};
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (parallel_order(&list->items[middle], &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < list->count && pair_of(&list->items[low]) == pair_of(&key) ? &list->items[low]
                                                                            : NULL;
}
