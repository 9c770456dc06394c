/* Block substitution over the strongly connected components: B2 of docs/components.md. The chain is
 * read by rows and is not copied, but for each component that is too large for dense elimination.
 */
#include "steady/components/dense.h"

#include "base/flush.h"
#include "chain/exit_rate.h"

#include <string.h>

/* A component that iteration fails on is eliminated, if that takes about a second at most. */
#define COMPONENT_OPERATIONS 4e9

typedef struct pass {
    block part; /* the current component */
    const jensen_chain *chain;
    jensen_meter *meter;
    ball *x;
    ball *own;       /* the entries of x in the current component */
    uint32_t *place; /* as in `part` */
    double *dense;
} pass;

/* The relative error of a quotient by a sum of so many stored rates, which is small. */
static inline double exit_error(const jensen_chain *chain, size_t terms)
{
    return 1.01 * (ERROR_TERM("topological.exit_sum", (double)(terms - 1) * JENSEN_U) +
                   ERROR_TERM("topological.exit_rates", chain->rate_error));
}

/* Passes on the flow out of a state. Unless `place` is NULL, only that which leaves the component.
 */
static inline void push(const pass *s, sparse_row row, ball time, const uint32_t *place)
{
    time = ball_widen(time, ERROR_TERM("topological.rates_forward", s->chain->rate_error));
    for (size_t k = 0; k < row.count; k++) {
        if (!place || place[row.state[k]] == s->part.count)
            ball_add_product(s->meter, &s->x[row.state[k]], time, row.rate[k]);
    }
}

/* A state's reward rate, plus its rates times the values that they lead to. */
static inline ball pull(const pass *s, sparse_row row, ball earned, const uint32_t *place)
{
    for (size_t k = 0; k < row.count; k++) {
        if (!place || place[row.state[k]] == s->part.count)
            ball_add_product(s->meter, &earned, s->x[row.state[k]], row.rate[k]);
    }
    return ball_widen(earned, ERROR_TERM("topological.rates_backward", s->chain->rate_error));
}

static inline void solve_state(const pass *s, size_t state)
{
    jensen_meter *meter = s->meter;
    sparse_row row = chain_row(s->chain, state);
    ASSERT(row.count > 0);
    PHASE(INIT);
    double exit = VALUE(exit_rate(meter, s->chain, state));
    PHASE(TRI);
    ball given = s->part.side == FORWARD ? s->x[state] : pull(s, row, s->x[state], NULL);
    s->x[state] = ball_widen(ball_divide(meter, given, exit), exit_error(s->chain, row.count));
    if (s->part.side == FORWARD)
        push(s, row, s->x[state], NULL);
}

static bool solve_dense(const pass *s)
{
    jensen_meter *meter = s->meter;
    size_t count = s->part.count;
    dense_system a = {.size = count, .rate = s->dense};
    memset(a.rate, 0, count * (count + 1) * sizeof *a.rate);
    PHASE(INIT);
    for (size_t i = 0; i < count; i++) {
        sparse_row row = chain_row(s->chain, s->part.members[i]);
        for (size_t k = 0; k < row.count; k++) {
            double *entry = &dense_row(&a, i)[s->place[row.state[k]]];
            a.roundings += ERROR_TERM("dense.repeats", 2 * (*entry > 0));
            *entry = *entry > 0 ? PLUS(*entry, row.rate[k]) : row.rate[k];
        }
    }
    double size = (double)count;
    budget_charge(s->part.problem->budget,
                  cost_of_elimination(size * size * size / 2, size, JENSEN_NUMBERS_PLAIN));
    if (!TYPED(dense_factor)(&a, meter))
        return false;
    TYPED(dense_solve)(&a, s->part.side, s->own, meter);
    double input = ERROR_TERM("dense.rates", jensen_compound(s->chain->rate_error, 2 * size));
    for (size_t i = 0; i < count; i++)
        s->own[i] = ball_widen(s->own[i], input);
    return true;
}

static int by_number(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

/* A large component goes back to the chain's own order, which suits iteration and the cache. */
static void number_members(pass *s, uint32_t *members, size_t count)
{
    if (count > DENSE_STATES)
        qsort(members, count, sizeof *members, by_number);
    for (size_t i = 0; i < count; i++) {
        sparse_row row = chain_row(s->chain, members[i]);
        for (size_t k = 0; k < row.count; k++)
            s->place[row.state[k]] = (uint32_t)count;
    }
    for (uint32_t i = 0; i < count; i++)
        s->place[members[i]] = i;
    s->part.members = members;
    s->part.count = count;
}

static jensen_status solve_component(pass *s, uint32_t *members, size_t count, bool *solved,
                                     jensen_error *error)
{
    jensen_meter *meter = s->meter;
    bool forward = s->part.side == FORWARD;
    number_members(s, members, count);
    PHASE(TRI);
    for (size_t i = 0; i < count; i++) {
        ball given = s->x[members[i]];
        s->own[i] = forward ? given : pull(s, chain_row(s->chain, members[i]), given, s->place);
    }
    if (count <= DENSE_STATES)
        *solved = solve_dense(s);
    else
        TRY(TYPED(solve_block)(&s->part, s->own, solved, error));
    PHASE(TRI);
    for (size_t i = 0; i < count; i++) {
        s->x[members[i]] = s->own[i];
        if (forward)
            push(s, chain_row(s->chain, members[i]), s->own[i], s->place);
    }
    return JENSEN_OK;
}

static jensen_status run_pass(pass *s, component_order *order, bool *solved, jensen_error *error)
{
    bool forward = s->part.side == FORWARD;
    *solved = true;
    for (size_t done = 0, count; *solved && done < order->states; done += count) {
        size_t first = forward ? done : component_start(order, order->states - done);
        count = (forward ? component_end(order, first) : order->states - done) - first;
        if (count == 1)
            solve_state(s, order->state[first]);
        else
            TRY(solve_component(s, order->state + first, count, solved, error));
    }
    return JENSEN_OK;
}

/* The errors of the components that are solved by refinement add up. */
static double aim_of_each(const problem *p, const component_order *order)
{
    size_t large = 0;
    for (size_t first = 0, end; order->largest > DENSE_STATES && first < order->states; first = end)
        large += (end = component_end(order, first)) - first > DENSE_STATES;
    return ball_aim(p->options) / fmax((double)large, 1);
}

jensen_status TYPED(solve_topological)(const problem *p, component_order *order, side direction,
                                       ball *x, bool *solved, jensen_error *error)
{
    *solved = false;
    if (!rates_suit_balls(p->chain) || !problem_spend(p, SWEEPS_PER_SETUP))
        return JENSEN_OK;
    size_t widest = order->largest < DENSE_STATES ? order->largest : DENSE_STATES;
    pass s = {.chain = p->chain,
              .meter = &p->run->meter,
              .x = x,
              .own = array_new(order->largest, sizeof *s.own),
              .place = array_new(order->largest > 1 ? p->chain->states : 0, sizeof *s.place),
              .dense = array_new(widest * (widest + 1), sizeof *s.dense)};
    s.part = (block){.problem = p,
                     .place = s.place,
                     .side = direction,
                     .aim = aim_of_each(p, order),
                     .max_operations = COMPONENT_OPERATIONS};
    unsigned mode = flush_begin();
    jensen_status status =
        s.own && s.place && s.dense ? run_pass(&s, order, solved, error) : NO_MEMORY(error);
    flush_end(mode);
    free(s.own);
    free(s.place);
    free(s.dense);
    return status;
}
