/* Closed classes: the strongly connected components that no transition leaves. */
#include "chain/graph.h"

/* Tarjan's search for strong components, without recursion. */
typedef struct visit {
    uint32_t state, edges_done, lowest;
    bool leaks; /* an edge from its subtree enters a finished component */
} visit;

typedef struct search {
    const jensen_chain *chain;
    uint32_t *rank; /* place on the `open` stack, from 1; or UNSEEN or FINISHED */
    uint32_t *open, *class_of;
    visit *path;
    size_t open_count, depth, classes;
} search;

#define UNSEEN 0
#define FINISHED UINT32_MAX

static void enter(search *s, uint32_t state)
{
    s->open[s->open_count++] = state;
    s->rank[state] = (uint32_t)s->open_count;
    s->path[s->depth++] = (visit){.state = state, .lowest = s->rank[state]};
}

static void leave(search *s)
{
    visit done = s->path[--s->depth];
    if (done.lowest == s->rank[done.state]) {
        while (s->open_count >= done.lowest) {
            uint32_t member = s->open[--s->open_count];
            s->rank[member] = FINISHED;
            s->class_of[member] = done.leaks ? NO_CLASS : (uint32_t)s->classes;
        }
        s->classes += !done.leaks;
        done.leaks = true;
    }
    if (s->depth > 0) {
        visit *parent = &s->path[s->depth - 1];
        parent->leaks |= done.leaks;
        parent->lowest = done.lowest < parent->lowest ? done.lowest : parent->lowest;
    }
}

static void search_from(search *s, uint32_t root)
{
    enter(s, root);
    while (s->depth > 0) {
        visit *top = &s->path[s->depth - 1];
        sparse_row row = chain_row(s->chain, top->state);
        size_t k = top->edges_done++;
        if (k == row.count) {
            leave(s);
            continue;
        }
        uint32_t rank = s->rank[row.state[k]];
        if (rank == UNSEEN)
            enter(s, row.state[k]);
        else if (rank == FINISHED)
            top->leaks = true;
        else if (rank < top->lowest)
            top->lowest = rank;
    }
}

jensen_status graph_classes(const jensen_chain *chain, bool reachable_only, uint32_t **class_of,
                            size_t *count, jensen_error *error)
{
    size_t states = chain->states;
    search s = {.chain = chain,
                .rank = array_zeros(states, sizeof *s.rank),
                .open = array_new(states, sizeof *s.open),
                .class_of = array_new(states, sizeof *s.class_of),
                .path = array_new(states, sizeof *s.path)};
    bool ready = s.rank && s.open && s.class_of && s.path;
    for (size_t i = 0; ready && i < states; i++)
        s.class_of[i] = NO_CLASS;
    for (size_t i = 0; ready && i < states; i++) {
        if (s.rank[i] == UNSEEN && (!reachable_only || chain->initial[i] > 0))
            search_from(&s, (uint32_t)i);
    }
    free(s.rank);
    free(s.open);
    free(s.path);
    *class_of = s.class_of;
    *count = s.classes;
    return ready ? JENSEN_OK : NO_MEMORY(error);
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
    uint32_t *class_of;
    jensen_status status = graph_classes(chain, false, &class_of, count, error);
    free(class_of);
    return status;
}
