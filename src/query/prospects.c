/* Searching the graph backwards, for the states whose probability is 0, 1, or strictly between. */
#include "query/prospects.h"

#include "steady/graph.h"

#include <math.h>
#include <string.h>

/* Following a discrete chain step by step stops after this many visits to a transition or state,
 * which take about a second. */
#define MOST_VISITS 5e8

jensen_status prospects_open(prospects *p, size_t states, jensen_error *error)
{
    *p = (prospects){array_zeros(states, sizeof(bool)), array_zeros(states, sizeof(bool)), false};
    return p->above_zero && p->below_one ? JENSEN_OK : NO_MEMORY(error);
}

void prospects_release(prospects *p)
{
    free(p->above_zero);
    free(p->below_one);
    *p = (prospects){0};
}

/* Whether a step of a discrete chain may end where it began. */
static bool may_stay(const jensen_chain *chain, size_t state)
{
    return chain->start[state] == chain->start[state + 1] ||
           (chain->loop && chain->loop[state] > 0);
}

typedef struct search {
    const jensen_chain *chain;
    columns incoming;
    uint32_t *queue, *waiting; /* for each state, the successors that must yet be marked */
} search;

static jensen_status search_open(search *s, const jensen_chain *chain, jensen_error *error)
{
    *s = (search){.chain = chain,
                  .queue = array_new(chain->states, sizeof *s->queue),
                  .waiting = array_new(chain->states, sizeof *s->waiting)};
    return s->queue && s->waiting ? chain_sources(chain, &s->incoming, error) : NO_MEMORY(error);
}

static void search_release(search *s)
{
    columns_release(&s->incoming);
    free(s->queue);
    free(s->waiting);
}

/* Marks the states from which some path, or `every` path, meets a marked state within so many
 * steps, and passes only `open` states before that. NULL is all states. */
static void search_back(const search *s, const bool *open, bool every, double steps, bool *marked)
{
    const jensen_chain *chain = s->chain;
    size_t count = 0;
    for (size_t i = 0; i < chain->states; i++) {
        size_t successors = chain->start[i + 1] - chain->start[i] + may_stay(chain, i);
        s->waiting[i] = every ? (uint32_t)successors : 1;
        if (marked[i])
            s->queue[count++] = (uint32_t)i;
    }
    for (size_t head = 0, step = 0; head < count && (double)step < steps; step++) {
        for (size_t end = count; head < end; head++) {
            size_t j = s->queue[head];
            for (size_t k = s->incoming.start[j]; k < s->incoming.start[j + 1]; k++) {
                uint32_t i = s->incoming.from[k];
                if (!marked[i] && (!open || open[i]) && --s->waiting[i] == 0) {
                    marked[i] = true;
                    s->queue[count++] = i;
                }
            }
        }
    }
}

jensen_status mark_ancestors(const jensen_chain *chain, const bool *open, bool *marked,
                             jensen_error *error)
{
    search s;
    jensen_status status = search_open(&s, chain, error);
    if (status == JENSEN_OK)
        search_back(&s, open, false, INFINITY, marked);
    search_release(&s);
    return status;
}

/* In any positive time, a continuous chain may take any path, and may also stay where it is. In
 * unbounded time, a goal that stays within reach is reached. */
static void search_until(const search *s, state_sets sets, double duration, bool *open,
                         prospects *p)
{
    size_t states = s->chain->states;
    bool discrete = s->chain->clock == JENSEN_DISCRETE, *certain = p->below_one;
    for (size_t i = 0; i < states; i++) {
        open[i] = sets.left[i] && !sets.right[i];
        p->above_zero[i] = certain[i] = sets.right[i];
    }
    search_back(s, open, false, discrete || duration == 0 ? duration : INFINITY, p->above_zero);
    if (discrete && isfinite(duration))
        search_back(s, open, true, duration, certain);
    for (size_t i = 0; i < states; i++)
        p->below_one[i] = isfinite(duration) ? !certain[i] : !p->above_zero[i];
    if (isinf(duration))
        search_back(s, open, false, INFINITY, p->below_one);
    p->known = true;
}

jensen_status prospects_until(const jensen_chain *chain, state_sets sets, double duration,
                              prospects *p, jensen_error *error)
{
    search s;
    jensen_status status = search_open(&s, chain, error);
    bool *open = array_new(chain->states, sizeof *open);
    if (status == JENSEN_OK && !open)
        status = NO_MEMORY(error);
    if (status == JENSEN_OK)
        search_until(&s, sets, duration, open, p);
    free(open);
    search_release(&s);
    return status;
}

/* At each step, a state of `left` is marked if a successor was, and any other gets `outside`. The
 * marks repeat in the end; Brent's method finds their period, and whole periods are skipped.
 * `room` holds two sets of states. Returns whether the steps could be followed. */
static bool follow_steps(const jensen_chain *chain, const bool *left, bool outside, double steps,
                         bool *marked, bool *room)
{
    size_t states = chain->states, saved_at = 0;
    double most = MOST_VISITS / (double)(states + chain->start[states]);
    bool *before = room, *saved = memcpy(room + states, marked, states);
    for (size_t step = 1; (double)step <= steps; step++) {
        if ((double)step > most)
            return false;
        memcpy(before, marked, states);
        for (size_t i = 0; i < states; i++) {
            bool found = before[i] && may_stay(chain, i);
            for (size_t k = chain->start[i]; !found && k < chain->start[i + 1]; k++)
                found = before[chain->to[k]];
            marked[i] = left[i] ? found : outside;
        }
        if (memcmp(saved, marked, states) == 0) {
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
                                 prospects *p, jensen_error *error)
{
    bool *room = array_new(chain->states, 2 * sizeof *room);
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

static jensen_status mark_both(const jensen_chain *chain, const bool *open, prospects *p,
                               jensen_error *error)
{
    TRY(mark_ancestors(chain, open, p->above_zero, error));
    return mark_ancestors(chain, open, p->below_one, error);
}

jensen_status prospects_delay(const jensen_chain *chain, const bool *left, double time,
                              prospects *p, jensen_error *error)
{
    if (chain->clock == JENSEN_DISCRETE)
        return delay_steps(chain, left, time, p, error);
    for (size_t i = 0; i < chain->states; i++) {
        p->above_zero[i] &= left[i];
        p->below_one[i] |= !left[i];
    }
    return time > 0 ? mark_both(chain, left, p, error) : JENSEN_OK;
}

jensen_status prospects_long_run(const jensen_chain *chain, const bool *inside, prospects *p,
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
