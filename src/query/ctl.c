/* A path counts here even if its probability is 0, as when it takes a self-loop for ever. */
#include "query/ctl.h"

#include "chain/graph.h"
#include "chain/part.h"

static bool next_holds(const jensen_chain *chain, size_t state, const bool *goal, bool every)
{
    sparse_row row = chain_row(chain, state);
    bool stays = graph_may_stay(chain, state);
    size_t hits = stays && goal[state];
    for (size_t k = 0; k < row.count; k++)
        hits += goal[row.state[k]];
    return every ? hits == row.count + stays : hits > 0;
}

static jensen_status mark_until(const jensen_chain *chain, const bool *left, bool every, bool *goal,
                                jensen_error *error)
{
    columns incoming;
    TRY(chain_sources(chain, &incoming, error));
    graph_search back = {
        .chain = chain, .incoming = &incoming, .through = left, .every_path = every};
    jensen_status status = graph_search_run(&back, goal, error);
    columns_release(&incoming);
    return status;
}

/* Some path satisfies a negation unless every path satisfies what is negated. */
jensen_status decide_paths(const jensen_chain *chain, const bound_query *asked, state_sets sets,
                           bool *holds, jensen_error *error)
{
    bool next = asked->kind == QUERY_NEXT;
    bool negated = next ? asked->negated : asked->kind == QUERY_ALWAYS;
    bool every = (asked->written->quantifier == PATHS_ALL) != negated;
    if (next)
        chain_update_ghosts(chain, GHOST_TARGETS, sets.right, sizeof *sets.right);
    for (size_t i = 0; i < chain->states; i++)
        holds[i] = next ? next_holds(chain, i, sets.right, every) : sets.right[i] != negated;
    if (!next)
        TRY(mark_until(chain, sets.left, every, holds, error));
    for (size_t i = 0; i < chain->states; i++)
        holds[i] ^= negated;
    return JENSEN_OK;
}
