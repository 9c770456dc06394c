/* What the graph alone says of a probability: whether it is 0, 1, or strictly between. */
#include "steady/graph.h"
#include "query/answer.h"

#include <math.h>

jensen_status find_classes_inside(const jensen_chain *chain, const bool *inside, bool *marked,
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
    for (size_t i = 0; status == JENSEN_OK && marked && i < chain->states; i++)
        marked[i] = class_of[i] != NO_CLASS && !leaks[class_of[i]];
    free(class_of);
    free(leaks);
    return status;
}

static bool any_with(const bool *set, const bool *other, bool value, size_t states)
{
    for (size_t i = 0; i < states; i++) {
        if (set[i] && other[i] == value)
            return true;
    }
    return false;
}

static jensen_status spread(const jensen_chain *chain, const bool *leaving, bool *marked,
                            jensen_error *error)
{
    return graph_spread(chain->states, chain->start, chain->to, leaving, NULL, marked, error);
}

/* In a finite chain, a goal that stays within reach is reached in the end. */
static jensen_status stays_within_reach(const jensen_chain *chain, const bool *reached,
                                        const bool *open, const bool *goal, bool *stays,
                                        jensen_error *error)
{
    columns incoming = {0};
    bool *hopeful = array_copy(goal, chain->states, sizeof *goal);
    jensen_status status = hopeful ? chain_sources(chain, &incoming, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status =
            graph_spread(chain->states, incoming.start, incoming.from, NULL, open, hopeful, error);
    *stays = status == JENSEN_OK && !any_with(reached, hopeful, false, chain->states);
    columns_release(&incoming);
    free(hopeful);
    return status;
}

/* In any positive time, a continuous chain may take any path, and may also stay where it is. */
static jensen_status analyse(const jensen_chain *chain, const bound_query *asked, state_sets sets,
                             bool *reached, bool *open, bool *possible, bool *certain,
                             jensen_error *error)
{
    size_t states = chain->states;
    for (size_t i = 0; i < states; i++) {
        reached[i] = chain->initial[i] > 0;
        open[i] = sets.left[i] && !sets.right[i];
    }
    if (asked->from > 0)
        TRY(spread(chain, sets.left, reached, error));
    bool lost = asked->delayed && any_with(reached, sets.left, false, states);
    for (size_t i = 0; lost && i < states; i++)
        reached[i] &= sets.left[i];
    *certain = !lost && !any_with(reached, sets.right, false, states);
    bool unbounded = isinf(asked->to);
    if (unbounded || (asked->to > asked->from && !any_with(reached, sets.right, true, states)))
        TRY(spread(chain, open, reached, error));
    *possible = any_with(reached, sets.right, true, states);
    if (unbounded && *possible && !lost && !*certain)
        return stays_within_reach(chain, reached, open, sets.right, certain, error);
    return JENSEN_OK;
}

jensen_status analyse_until(const jensen_chain *chain, const bound_query *asked, state_sets sets,
                            bool *possible, bool *certain, jensen_error *error)
{
    bool *reached = array_new(chain->states, sizeof *reached);
    bool *open = array_new(chain->states, sizeof *open);
    jensen_status status =
        reached && open ? analyse(chain, asked, sets, reached, open, possible, certain, error)
                        : NO_MEMORY(error);
    free(reached);
    free(open);
    return status;
}
