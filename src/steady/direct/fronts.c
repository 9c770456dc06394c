/* Symbolic elimination on the pattern of Q + Q^T. While planning, indices are ranks. */
#include "steady/direct/fronts.h"

/* A pivot joins the front before it if at most one stored entry in this many is then padding. */
enum { PADDING_SHARE = 8 };

typedef struct planner {
    front_plan *plan;
    const problem *problem;
    uint32_t *state;   /* by rank */
    uint32_t *waiting; /* by rank: the first of the fronts whose remainder starts there */
    uint32_t *held_by; /* by rank: the last front that holds it */
    uint32_t *seen_by; /* by rank: the last pivot that touches it */
    uint32_t *touched; /* what the current pivot touches, apart from the open front */
    size_t touched_count, used, capacity, padding;
} planner;

static void touch(planner *s, uint32_t pivot, uint32_t rank)
{
    if (rank >= pivot && s->seen_by[rank] != pivot) {
        s->seen_by[rank] = pivot;
        s->touched[s->touched_count++] = rank;
    }
}

static void touch_all(planner *s, uint32_t pivot)
{
    const front_plan *plan = s->plan;
    size_t state = s->state[pivot];
    sparse_row out = chain_row(s->problem->chain, state);
    sparse_row in = chain_column(&s->problem->incoming, state);
    s->touched_count = 0;
    touch(s, pivot, pivot);
    for (size_t k = 0; k < out.count; k++)
        touch(s, pivot, plan->rank[out.state[k]]);
    for (size_t k = 0; k < in.count; k++)
        touch(s, pivot, plan->rank[in.state[k]]);
    for (uint32_t c = s->waiting[pivot]; c != NO_FRONT; c = plan->fronts[c].next_sibling) {
        const front *child = &plan->fronts[c];
        for (size_t k = child->pivots; k < child->size; k++)
            touch(s, pivot, plan->index[child->at + k]);
    }
}

static int by_rank(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

static void close_front(planner *s)
{
    front_plan *plan = s->plan;
    front *last = &plan->fronts[plan->count - 1];
    qsort(plan->index + last->at, last->size, sizeof *plan->index, by_rank);
    if (last->size > last->pivots) {
        uint32_t *waiting = &s->waiting[plan->index[last->at + last->pivots]];
        last->next_sibling = *waiting;
        *waiting = (uint32_t)plan->count - 1;
    }
    plan->widest = last->size > plan->widest ? last->size : plan->widest;
    for (size_t k = 1; k <= last->pivots; k++) {
        plan->entries += 2 * (last->size - k);
        plan->operations += 2 * (double)(last->size - k) * (double)(last->size - k);
    }
}

static bool joins_open_front(planner *s, uint32_t pivot)
{
    size_t count = s->plan->count, added = 0;
    if (count == 0 || s->held_by[pivot] != count - 1)
        return false;
    const front *open = &s->plan->fronts[count - 1];
    for (size_t k = 0; k < s->touched_count; k++)
        added += s->held_by[s->touched[k]] != count - 1;
    s->padding += added * open->pivots;
    return s->padding * PADDING_SHARE <= (size_t)open->pivots * (open->size - open->pivots / 2);
}

static bool place_pivot(planner *s, uint32_t pivot)
{
    front_plan *plan = s->plan;
    touch_all(s, pivot);
    if (!joins_open_front(s, pivot)) {
        if (plan->count > 0)
            close_front(s);
        for (size_t k = 0; k < s->touched_count; k++)
            s->seen_by[s->touched[k]] = NO_FRONT;
        touch_all(s, pivot); /* the front just closed may be a child */
        plan->fronts[plan->count++] = (front){.at = s->used, .first_child = NO_FRONT};
        s->padding = 0;
    }
    if (!array_reserve(&plan->index, &s->capacity, s->used + s->touched_count, sizeof(uint32_t)))
        return false;
    uint32_t number = (uint32_t)plan->count - 1;
    front *open = &plan->fronts[number];
    for (size_t k = 0; k < s->touched_count; k++) {
        if (s->held_by[s->touched[k]] != number) {
            s->held_by[s->touched[k]] = number;
            plan->index[s->used++] = s->touched[k];
            open->size++;
        }
    }
    for (uint32_t c = s->waiting[pivot], next; c != NO_FRONT; c = next) {
        next = plan->fronts[c].next_sibling;
        plan->fronts[c].next_sibling = open->first_child;
        open->first_child = c;
    }
    open->pivots++;
    return true;
}

static bool plan_fronts(planner *s, const ordering *order, size_t reference)
{
    uint32_t states = (uint32_t)s->problem->chain->states, ranked = 0;
    for (uint32_t k = 0; k < states; k++) {
        uint32_t state = order->state[k], rank = state == reference ? states - 1 : ranked++;
        s->plan->rank[state] = rank;
        s->state[rank] = state;
        s->waiting[k] = s->held_by[k] = s->seen_by[k] = NO_FRONT;
    }
    for (uint32_t pivot = 0; pivot + 1 < states; pivot++) {
        if (!place_pivot(s, pivot))
            return false;
    }
    if (s->plan->count > 0)
        close_front(s);
    for (size_t k = 0; k < s->used; k++)
        s->plan->index[k] = s->state[s->plan->index[k]];
    return true;
}

jensen_status front_plan_open(front_plan *plan, const problem *p, const ordering *order,
                              size_t reference, jensen_error *error)
{
    size_t states = p->chain->states;
    *plan = (front_plan){.fronts = array_zeros(states, sizeof *plan->fronts),
                         .rank = array_zeros(states, sizeof *plan->rank)};
    uint32_t *work = array_zeros(states, 5 * sizeof *work);
    bool done = plan->fronts && plan->rank && work;
    if (done) {
        planner s = {.plan = plan,
                     .problem = p,
                     .state = work,
                     .waiting = work + states,
                     .held_by = work + 2 * states,
                     .seen_by = work + 3 * states,
                     .touched = work + 4 * states};
        done = plan_fronts(&s, order, reference);
    }
    free(work);
    return done ? JENSEN_OK : NO_MEMORY(error);
}

void front_plan_release(front_plan *plan)
{
    free(plan->fronts);
    free(plan->index);
    free(plan->rank);
    *plan = (front_plan){0};
}
