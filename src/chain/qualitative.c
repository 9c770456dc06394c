/* Searching the graph for the states whose probability is 0, 1, or strictly between. */
#include "chain/qualitative.h"

#include "chain/graph.h"
#include "chain/part.h"

#include <math.h>
#include <string.h>

/* Following a discrete chain step by step stops after this many visits to a transition or state,
 * which take about a second. */
#define MOST_VISITS 5e8

jensen_status qualitative_open(qualitative *p, size_t states, jensen_error *error)
{
    *p = (qualitative){array_zeros(states, sizeof(bool)), array_zeros(states, sizeof(bool)), false};
    return p->above_zero && p->below_one ? JENSEN_OK : NO_MEMORY(error);
}

void qualitative_release(qualitative *p)
{
    free(p->above_zero);
    free(p->below_one);
    *p = (qualitative){0};
}

/* In any positive time, a continuous chain may take any path, and may also stay where it is. In
 * unbounded time, a goal that stays within reach is reached. */
static jensen_status search_until(graph_search back, const bool *right, double duration,
                                  qualitative *p, jensen_error *error)
{
    size_t states = back.chain->states;
    bool discrete = back.chain->clock == JENSEN_DISCRETE, *certain = p->below_one;
    memcpy(p->above_zero, right, states);
    memcpy(certain, right, states);
    back.max_jumps = discrete || duration == 0 ? &duration : NULL;
    TRY(graph_search_run(&back, p->above_zero, error));
    back.every_path = discrete && isfinite(duration);
    if (back.every_path)
        TRY(graph_search_run(&back, certain, error));
    for (size_t i = 0; i < states; i++)
        p->below_one[i] = isfinite(duration) ? !certain[i] : !p->above_zero[i];
    p->known = true;
    return isinf(duration) ? graph_search_run(&back, p->below_one, error) : JENSEN_OK;
}

/* The states in which left U right is not yet decided. NULL for lack of memory. */
static bool *undecided_states(size_t states, const bool *left, const bool *right)
{
    bool *open = array_new(states, sizeof *open);
    for (size_t i = 0; open && i < states; i++)
        open[i] = (!left || left[i]) && !right[i];
    return open;
}

jensen_status qualitative_until(const jensen_chain *chain, const bool *left, const bool *right,
                                double duration, qualitative *p, jensen_error *error)
{
    ASSERT(duration >= 0);
    columns incoming = {0};
    bool *open = undecided_states(chain->states, left, right);
    jensen_status status = open ? chain_sources(chain, &incoming, error) : NO_MEMORY(error);
    graph_search back = {.chain = chain, .incoming = &incoming, .through = open};
    if (status == JENSEN_OK)
        status = search_until(back, right, duration, p, error);
    columns_release(&incoming);
    free(open);
    return status;
}

/* A component is left in the end, unless it is closed. So its states share the marks of all that it
 * leads to, and one that cannot hit the goal misses it. */
static void mark_components(const jensen_chain *chain, const component_order *open, qualitative *p)
{
    bool any_misses = memchr(p->below_one, true, chain->states) != NULL;
    for (size_t end = open->states, first; end > 0; end = first) {
        first = component_start(open, end);
        bool hits = false, misses = false;
        for (size_t k = first; k < end && !(hits && misses == any_misses); k++) {
            sparse_row row = chain_row(chain, open->state[k]);
            for (size_t n = 0; n < row.count; n++) {
                hits |= p->above_zero[row.state[n]];
                misses |= p->below_one[row.state[n]];
            }
        }
        for (size_t k = first; k < end; k++) {
            p->above_zero[open->state[k]] = hits;
            p->below_one[open->state[k]] = misses || !hits;
        }
        any_misses |= !hits;
    }
}

jensen_status qualitative_by_components(const jensen_chain *chain, const bool *left,
                                        const bool *right, qualitative *p, component_order *open,
                                        jensen_error *error)
{
    *open = (component_order){0};
    bool *through = undecided_states(chain->states, left, right);
    jensen_status status =
        through ? components_find(chain, through, true, open, error) : NO_MEMORY(error);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        p->above_zero[i] = right[i];
        p->below_one[i] = !right[i] && !through[i];
    }
    free(through);
    TRY(status);
    mark_components(chain, open, p);
    p->known = true;
    return JENSEN_OK;
}

/* At each step, a state of `left` is marked if a successor was, and any other gets `outside`. The
 * marks repeat in the end; Brent's method finds their period, and whole periods are skipped.
 * `room` holds two sets of states, and ghosts. Returns whether the steps could be followed. */
static bool follow_steps(const jensen_chain *chain, const bool *left, bool outside, double steps,
                         bool *marked, bool *room)
{
    size_t states = chain->states, saved_at = 0;
    double most = MOST_VISITS / (double)(chain_total_states(chain) + chain_total_entries(chain));
    bool *saved = memcpy(room, marked, states), *before = room + states;
    for (size_t step = 1; (double)step <= steps; step++) {
        if ((double)step > most)
            return false;
        memcpy(before, marked, states);
        chain_update_ghosts(chain, GHOST_TARGETS, before, sizeof *before);
        for (size_t i = 0; i < states; i++) {
            bool found = before[i] && graph_may_stay(chain, i);
            sparse_row row = chain_row(chain, i);
            for (size_t k = 0; !found && k < row.count; k++)
                found = before[row.state[k]];
            marked[i] = left[i] ? found : outside;
        }
        if (ranks_all(chain->ranks, memcmp(saved, marked, states) == 0)) {
            size_t period = step - saved_at, phase = (size_t)fmod(steps, (double)period);
            steps = (double)(step + (phase + period - step % period) % period);
        } else if ((step & (step - 1)) == 0) {
            memcpy(saved, marked, states);
            saved_at = step;
        }
    }
    return true;
}

static jensen_status delay_steps(const jensen_chain *chain, const bool *left, double steps,
                                 qualitative *p, jensen_error *error)
{
    bool *room = array_new(chain->states + chain_room(chain), sizeof *room);
    if (!room)
        return NO_MEMORY(error);
    p->known = follow_steps(chain, left, false, steps, p->above_zero, room) &&
               follow_steps(chain, left, true, steps, p->below_one, room);
    if (!p->known) {
        memset(p->above_zero, false, chain->states);
        memset(p->below_one, false, chain->states);
    }
    free(room);
    return JENSEN_OK;
}

static jensen_status mark_both(const jensen_chain *chain, const bool *open, qualitative *p,
                               jensen_error *error)
{
    TRY(graph_mark_ancestors(chain, open, p->above_zero, error));
    return graph_mark_ancestors(chain, open, p->below_one, error);
}

jensen_status qualitative_delay(const jensen_chain *chain, const bool *left, double time,
                                qualitative *p, jensen_error *error)
{
    if (chain->clock == JENSEN_DISCRETE)
        return delay_steps(chain, left, time, p, error);
    for (size_t i = 0; i < chain->states; i++) {
        p->above_zero[i] &= left[i];
        p->below_one[i] |= !left[i];
    }
    return time > 0 ? mark_both(chain, left, p, error) : JENSEN_OK;
}

jensen_status qualitative_long_run(const jensen_chain *chain, const bool *inside, qualitative *p,
                                   jensen_error *error)
{
    uint32_t *class_of = NULL;
    size_t count;
    jensen_status status = graph_classes(chain, false, &class_of, &count, error);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        p->above_zero[i] = class_of[i] != NO_CLASS && inside[i];
        p->below_one[i] = class_of[i] != NO_CLASS && !inside[i];
    }
    free(class_of);
    TRY(status);
    p->known = true;
    return mark_both(chain, NULL, p, error);
}

static bool any_with(const jensen_chain *chain, const bool *set, const bool *other, bool value)
{
    bool found = false;
    for (size_t i = 0; !found && i < chain->states; i++)
        found = set[i] && other[i] == value;
    return ranks_any(chain->ranks, found);
}

/* In any positive time, a continuous chain may take any path, and may also stay where it is. In a
 * finite chain, a goal that stays within reach is reached in the end. `reached` starts as the
 * initial states, and `spare` is room for a set of states. */
static jensen_status search_forward(const jensen_chain *chain, until_formula path, const bool *open,
                                    bool *reached, bool *spare, qualitative_answer *found,
                                    jensen_error *error)
{
    size_t states = chain->states;
    if (path.from > 0)
        TRY(graph_mark_descendants(chain, path.left, reached, error));
    bool lost = path.delayed && any_with(chain, reached, path.left, false);
    for (size_t i = 0; lost && i < states; i++)
        reached[i] &= path.left[i];
    found->certain = !lost && !any_with(chain, reached, path.right, false);
    bool unbounded = isinf(path.to);
    if (unbounded || (path.to > path.from && !any_with(chain, reached, path.right, true)))
        TRY(graph_mark_descendants(chain, open, reached, error));
    found->possible = any_with(chain, reached, path.right, true);
    found->known = true;
    if (unbounded && found->possible && !lost && !found->certain) {
        bool *leads_to_goal = memcpy(spare, path.right, states);
        TRY(graph_mark_ancestors(chain, open, leads_to_goal, error));
        found->certain = !any_with(chain, reached, leads_to_goal, false);
    }
    return JENSEN_OK;
}

/* A discrete chain counts its steps, which takes the marks of every state. */
static jensen_status search_steps(const jensen_chain *chain, until_formula path,
                                  const bool *initial, qualitative_answer *found,
                                  jensen_error *error)
{
    qualitative p;
    jensen_status status = qualitative_open(&p, chain->states, error);
    if (status == JENSEN_OK)
        status = qualitative_until(chain, path.left, path.right, path.to - path.from, &p, error);
    if (status == JENSEN_OK && path.delayed)
        status = qualitative_delay(chain, path.left, path.from, &p, error);
    if (status == JENSEN_OK)
        *found = (qualitative_answer){any_with(chain, initial, p.above_zero, true),
                                      !any_with(chain, initial, p.below_one, true), p.known};
    qualitative_release(&p);
    return status;
}

jensen_status qualitative_from_start(const jensen_chain *chain, until_formula path,
                                     qualitative_answer *found, jensen_error *error)
{
    ASSERT(path.from <= path.to && (path.delayed || path.from == 0));
    *found = (qualitative_answer){0};
    size_t states = chain->states;
    bool *open = undecided_states(states, path.left, path.right);
    bool *initial = array_new(states, 2 * sizeof *initial);
    jensen_status status = open && initial ? JENSEN_OK : NO_MEMORY(error);
    for (size_t i = 0; status == JENSEN_OK && i < states; i++)
        initial[i] = chain->initial[i] > 0;
    if (status == JENSEN_OK && chain->clock == JENSEN_CONTINUOUS)
        status = search_forward(chain, path, open, initial, initial + states, found, error);
    else if (status == JENSEN_OK && chain->clock == JENSEN_DISCRETE)
        status = search_steps(chain, path, initial, found, error);
    free(open);
    free(initial);
    return status;
}
