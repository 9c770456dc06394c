/* Tarjan's search for strongly connected components, without recursion. */
#include "chain/components.h"

#include "chain/sweeps.h"

#include <string.h>

typedef struct visit {
    uint32_t state, edges_done, lowest;
} visit;

/* The stack of open states grows from the front of order->state. Components are finished last
 * first, so they fill it from the back. */
typedef struct search {
    const jensen_chain *chain;
    component_order *order;
    uint32_t *rank; /* the place on that stack, from 1; or UNSEEN or FINISHED */
    visit *path;
    size_t open, back;
} search;

/* Sweeps down and up for trimming. A few states may hold back many for a round, and a round that
 * finishes none reads only a transition or two of each state. */
enum { MOST_TRIMMING_ROUNDS = 8 };

#define UNSEEN 0
#define FINISHED UINT32_MAX

static inline visit enter(search *s, uint32_t state)
{
    s->order->state[s->open++] = state;
    return (visit){.state = state, .lowest = s->rank[state] = (uint32_t)s->open};
}

static inline void finish_component(search *s, size_t rank)
{
    component_order *order = s->order;
    size_t size = s->open + 1 - rank;
    while (s->open >= rank) {
        uint32_t member = order->state[--s->open];
        s->rank[member] = FINISHED;
        order->state[--s->back] = member;
    }
    order->starts[s->back] = true;
    order->count++;
    order->largest = size > order->largest ? size : order->largest;
}

static void search_from(search *s, uint32_t root)
{
    size_t depth = 0;
    for (visit top = enter(s, root);;) {
        sparse_row row = chain_row(s->chain, top.state);
        size_t k = top.edges_done;
        for (uint32_t rank; k < row.count && (rank = s->rank[row.state[k]]) != UNSEEN; k++)
            top.lowest = rank < top.lowest ? rank : top.lowest;
        if (k < row.count) {
            top.edges_done = (uint32_t)k + 1;
            s->path[depth++] = top;
            top = enter(s, row.state[k]);
            continue;
        }
        uint32_t lowest = top.lowest;
        if (lowest == s->rank[top.state])
            finish_component(s, lowest);
        if (depth == 0)
            return;
        top = s->path[--depth];
        top.lowest = lowest < top.lowest ? lowest : top.lowest;
    }
}

/* Exploring often numbers an acyclic chain in topological order, and then one pass through the rows
 * will do, which is far kinder to the cache. `reached` is all false. */
static bool take_as_numbered(const jensen_chain *chain, const bool *through, bool reachable_only,
                             bool *reached, component_order *order)
{
    size_t count = 0;
    for (uint32_t i = 0; i < chain->states; i++) {
        if ((through && !through[i]) || (reachable_only && !reached[i] && !(chain->initial[i] > 0)))
            continue;
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++) {
            if (row.state[k] < i && (!through || through[row.state[k]]))
                return false;
            reached[row.state[k]] = true;
        }
        order->state[count++] = i;
    }
    order->states = order->count = count;
    order->largest = count > 0;
    return true;
}

/* A state that leads only to finished ones is a component by itself. Returns how many are left. */
static size_t trim(search *s, uint8_t *mark, size_t left)
{
    size_t states = s->chain->states;
    for (size_t round = 0, before = 0; round < MOST_TRIMMING_ROUNDS && left != before; round++) {
        before = left;
        for (size_t k = 0; k < 2 * states; k++) {
            uint32_t i = (uint32_t)(k < states ? states - 1 - k : k - states);
            if (mark[i] == EXCLUDED)
                continue;
            sparse_row row = chain_row(s->chain, i);
            size_t n = 0;
            while (n < row.count && mark[row.state[n]] == EXCLUDED)
                n++;
            if (n < row.count)
                continue;
            finish_component(s, enter(s, i).lowest);
            mark[i] = EXCLUDED;
            left--;
        }
    }
    return left;
}

/* A large chain is mostly one component and an acyclic part after it, and sweeps find both (as in
 * McLendon, Hendrickson, Plimpton and Rauchwerger's trimming). Returns whether the states that are
 * still UNSEEN are now known to be just those that are wanted. */
static bool sweep_components(search *s, bool reachable_only, uint8_t *mark)
{
    const jensen_chain *chain = s->chain;
    size_t states = chain->states, left = 0;
    for (size_t i = 0; i < states; i++) {
        bool wanted = !reachable_only || chain->initial[i] > 0;
        mark[i] = s->rank[i] == FINISHED ? EXCLUDED
                  : !wanted              ? UNMARKED
                  : reachable_only       ? SEED
                                         : REACHED;
    }
    if (!sweep_descendants(chain, mark))
        return false;
    for (size_t i = 0; i < states; i++) {
        left += mark[i] == REACHED;
        if (mark[i] == UNMARKED) {
            mark[i] = EXCLUDED;
            s->rank[i] = FINISHED;
        }
    }
    if (trim(s, mark, left) > 0 && sweep_is_one_component(chain, mark)) {
        for (uint32_t i = 0; i < states; i++) {
            if (mark[i] != EXCLUDED)
                enter(s, i);
        }
        finish_component(s, 1);
    }
    return true;
}

static void search_all(search *s, const bool *through, bool reachable_only)
{
    const jensen_chain *chain = s->chain;
    component_order *order = s->order;
    for (size_t i = 0; i < chain->states; i++)
        s->rank[i] = through && !through[i] ? FINISHED : UNSEEN;
    /* The path is not in use yet, and has room for the marks. */
    if (chain->states >= FEWEST_SWEPT_STATES &&
        sweep_components(s, reachable_only, (uint8_t *)s->path))
        reachable_only = false;
    for (size_t i = 0; i < chain->states; i++) {
        if (s->rank[i] == UNSEEN && (!reachable_only || chain->initial[i] > 0))
            search_from(s, (uint32_t)i);
    }
    order->states = chain->states - s->back;
    memmove(order->state, order->state + s->back, order->states * sizeof *order->state);
    memmove(order->starts, order->starts + s->back, order->states * sizeof *order->starts);
}

static jensen_status open_order(size_t states, component_order *order, jensen_error *error)
{
    *order = (component_order){.state = array_new(states, sizeof *order->state),
                               .starts = array_zeros(states, sizeof *order->starts)};
    return order->state && order->starts ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status components_take_as_one(size_t states, component_order *order, jensen_error *error)
{
    TRY(open_order(states, order, error));
    for (uint32_t i = 0; i < states; i++)
        order->state[i] = i;
    order->count = states > 0;
    memset(order->starts, true, order->count);
    order->states = order->largest = states;
    return JENSEN_OK;
}

jensen_status components_find(const jensen_chain *chain, const bool *through, bool reachable_only,
                              component_order *order, jensen_error *error)
{
    size_t states = chain->states;
    if (chain->is_irreducible && !through)
        return components_take_as_one(states, order, error);
    TRY(open_order(states, order, error));
    bool numbered = take_as_numbered(chain, through, reachable_only, order->starts, order);
    memset(order->starts, numbered, states);
    if (numbered)
        return JENSEN_OK;
    search s = {.chain = chain,
                .order = order,
                .rank = array_new(states, sizeof *s.rank),
                .path = array_new(states, sizeof *s.path),
                .back = states};
    bool ready = s.rank && s.path;
    if (ready)
        search_all(&s, through, reachable_only);
    free(s.rank);
    free(s.path);
    return ready ? JENSEN_OK : NO_MEMORY(error);
}

void components_release(component_order *order)
{
    free(order->state);
    free(order->starts);
    *order = (component_order){0};
}

void components_keep(component_order *order, const bool *kept)
{
    size_t states = 0, size = 0;
    order->count = order->largest = 0;
    for (size_t k = 0; k < order->states; k++) {
        ASSERT(order->starts[k] || !kept[order->state[k]] || states > 0);
        if (!kept[order->state[k]])
            continue;
        size = order->starts[k] ? 1 : size + 1;
        order->count += order->starts[k];
        order->largest = size > order->largest ? size : order->largest;
        order->state[states] = order->state[k];
        order->starts[states++] = order->starts[k];
    }
    order->states = states;
}

bool chain_has_same_graph(const jensen_chain *a, const jensen_chain *b)
{
    const sparse_rows *x = &a->storage, *y = &b->storage;
    size_t entries = chain_entries(a);
    bool same = a->states == b->states &&
                memcmp(x->start, y->start, (a->states + 1) * sizeof *x->start) == 0 &&
                (entries == 0 || memcmp(x->state, y->state, entries * sizeof *x->state) == 0);
    for (size_t i = 0; same && i < a->states; i++)
        same = (a->initial[i] > 0) == (b->initial[i] > 0);
    return same;
}
