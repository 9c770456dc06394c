/* Breadth-first search, along the transitions or against them. */
#include "chain/graph.h"

#include "chain/part.h"

#include <math.h>

/* A round of a part's search visits up to this share of its states and ghosts. */
enum { ROUND_SHARE = 16 };

/* Marks the neighbours of a state or a ghost. `waiting`, unless NULL, counts the successors of each
 * state that are not marked yet. */
static inline void visit(graph_search *search, uint32_t state, uint32_t *queue, uint32_t *waiting,
                         bool *marked)
{
    const bool *entered = search->incoming ? search->through : NULL;
    size_t states = search->chain->states;
    if (!search->incoming && search->through && state < states && !search->through[state])
        return;
    sparse_row next = search->incoming ? chain_column(search->incoming, state)
                                       : chain_source_row(search->chain, state);
    for (size_t k = 0; k < next.count; k++) {
        uint32_t j = next.state[k];
        if (j >= states || marked[j] || (entered && !entered[j]) || (waiting && --waiting[j] > 0))
            continue;
        marked[j] = true;
        queue[search->count++] = j;
        if (search->parent)
            search->parent[j] = state;
    }
}

/* What the ranks tell each other of a search: the marks that a path may go on from. */
typedef struct ghost_marks {
    ghost_kind kind;
    bool *told;   /* of the states and the ghosts */
    bool *queued; /* of the ghosts */
} ghost_marks;

/* Tells the other ranks of the states in the queue from `first` on, and adds the ghosts that they
 * have marked. */
static void exchange_marks(graph_search *search, const ghost_marks *ghosts, uint32_t *queue,
                           size_t first)
{
    const jensen_chain *chain = search->chain;
    for (size_t k = first; k < search->count; k++)
        ghosts->told[queue[k]] = search->incoming || !search->through || search->through[queue[k]];
    chain_update_ghosts(chain, ghosts->kind, ghosts->told, sizeof *ghosts->told);
    for (size_t g = 0; g < chain->part->ghosts[ghosts->kind]; g++) {
        if (ghosts->told[chain->states + g] && !ghosts->queued[g])
            queue[search->count++] = (uint32_t)(chain->states + g);
        ghosts->queued[g] = ghosts->told[chain->states + g];
    }
}

/* A round takes one jump if those are counted. Otherwise a rank goes on for about as long as an
 * exchange takes, so that the others need not wait for the end of its search. */
static void search_rounds(graph_search *search, const ghost_marks *ghosts, uint32_t *queue,
                          uint32_t *waiting, bool *marked)
{
    const jensen_chain *chain = search->chain;
    graph_search own = *search; /* a copy, which no store to `marked` can alias */
    own.count = 0;
    for (size_t i = 0; i < chain->states; i++) {
        if (waiting)
            waiting[i] = (uint32_t)chain_row(chain, i).count + graph_may_stay(chain, i);
        if (marked[i])
            queue[own.count++] = (uint32_t)i;
    }
    double max_jumps = own.max_jumps ? *own.max_jumps : INFINITY;
    bool counts = max_jumps < INFINITY;
    for (size_t head = 0, told = 0, jumps = 0; (double)jumps < max_jumps; jumps++) {
        if (chain->part)
            exchange_marks(&own, ghosts, queue, told);
        told = own.count;
        if (!ranks_any(chain->ranks, head < own.count))
            break;
        size_t pause = counts        ? told
                       : chain->part ? head + chain_room(chain) / ROUND_SHARE + 1
                                     : SIZE_MAX;
        for (; head < pause && head < own.count; head++)
            visit(&own, queue[head], queue, waiting, marked);
    }
    search->count = own.count;
}

jensen_status graph_search_run(graph_search *search, bool *marked, jensen_error *error)
{
    const jensen_chain *chain = search->chain;
    ASSERT(!search->every_path || search->incoming);
    ASSERT(!chain->part || !(search->order || search->parent));
    ghost_marks ghosts = {search->incoming ? GHOST_TARGETS : GHOST_SOURCES, NULL, NULL};
    size_t states = chain->states, room = chain_with_ghosts(chain, ghosts.kind);
    uint32_t *queue = search->order ? search->order : array_new(room, sizeof *queue);
    uint32_t *waiting = search->every_path ? array_new(states, sizeof *waiting) : NULL;
    if (chain->part && (ghosts.told = array_zeros(2 * room - states, sizeof(bool))))
        ghosts.queued = ghosts.told + room;
    bool ready = queue && (waiting || !search->every_path) && (ghosts.told || !chain->part);
    if (ready)
        search_rounds(search, &ghosts, queue, waiting, marked);
    if (queue != search->order)
        free(queue);
    free(waiting);
    free(ghosts.told);
    return ready ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status graph_mark_descendants(const jensen_chain *chain, const bool *through, bool *marked,
                                     jensen_error *error)
{
    return graph_search_run(&(graph_search){.chain = chain, .through = through}, marked, error);
}

jensen_status graph_mark_ancestors(const jensen_chain *chain, const bool *through, bool *marked,
                                   jensen_error *error)
{
    columns incoming;
    TRY(chain_sources(chain, &incoming, error));
    graph_search search = {.chain = chain, .incoming = &incoming, .through = through};
    jensen_status status = graph_search_run(&search, marked, error);
    columns_release(&incoming);
    return status;
}

/* NULL for lack of memory. */
static bool *initial_states(const jensen_chain *chain)
{
    bool *marked = array_new(chain->states, sizeof *marked);
    for (size_t i = 0; marked && i < chain->states; i++)
        marked[i] = chain->initial[i] > 0;
    return marked;
}

jensen_status graph_reachable(const jensen_chain *chain, const bool *through, bool **reachable,
                              jensen_error *error)
{
    if (!(*reachable = initial_states(chain)))
        return NO_MEMORY(error);
    return graph_mark_descendants(chain, through, *reachable, error);
}
