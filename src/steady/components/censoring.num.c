/* Solving a block through the chain censored on its reference states: B5 and B6 of
 * docs/components.md.
 *
 * A residual proves little where a run lasts 1e28 jumps. Runs between reference states are short,
 * so one solve for each gives the censored chain's rates with small relative errors, and GTH keeps
 * those. */
#include "steady/components/excursions.h"

#include "base/flush.h"
#include "base/memory.h"
#include "measures/result.h"

#include <string.h>

/* Elimination comes first if it takes no more operations than this for each transition, which is
 * about the time of the iterations that it saves. */
#define OPERATIONS_PER_TRANSITION 2000

typedef struct censored {
    excursions *e;
    size_t wells;
    ball *solutions; /* one for each well, and last the one for the right-hand side */
    ball *rate;      /* laid out like a dense_system */
    ball weight[MAX_WELLS];
    jensen_meter *meter;
} censored;

static ball *solution(const censored *c, size_t number)
{
    return c->solutions + number * c->e->unknowns;
}

/* The reference state with this number, or after the last of them the outside. */
static size_t end_state(const censored *c, size_t number)
{
    return number < c->wells ? c->e->reference[number] : c->e->block->count;
}

static sparse_row reference_row(const censored *c, size_t well)
{
    const block *b = c->e->block;
    return chain_row(b->problem->chain, b->members[c->e->reference[well]]);
}

/* Adds the rates out of a reference state, times the entries of x that they lead to. */
static void add_row_product(const censored *c, size_t well, const ball *x, ball *sum)
{
    sparse_row row = reference_row(c, well);
    for (size_t k = 0; k < row.count; k++)
        ball_add_product(c->meter, sum, x[c->e->block->place[row.state[k]]], row.rate[k]);
}

/* Row r of the censored chain is where the runs out of r end. */
static bool censor_forward(const censored *c, double aim)
{
    for (size_t r = 0; r < c->wells; r++) {
        ball *x = solution(c, r);
        sparse_row row = reference_row(c, r);
        for (size_t k = 0; k < row.count; k++)
            ball_add_product(c->meter, &x[c->e->block->place[row.state[k]]], (ball){1, 0},
                             row.rate[k]);
        if (!TYPED(excursions_solve)(c->e, aim, x))
            return false;
        for (size_t s = 0; s <= c->wells; s++)
            c->rate[r * (c->wells + 1) + s] = x[end_state(c, s)];
    }
    return true;
}

/* Column s comes from the chances of ending in s. Those of the outside need not be kept. */
static bool censor_backward(const censored *c, double aim)
{
    for (size_t s = 0; c->wells > 0 && s <= c->wells; s++) {
        ball *x = solution(c, s);
        x[end_state(c, s)] = (ball){1, 0};
        if (!TYPED(excursions_solve)(c->e, aim, x))
            return false;
        for (size_t r = 0; r < c->wells; r++)
            add_row_product(c, r, x, &c->rate[r * (c->wells + 1) + s]);
    }
    return true;
}

/* Solves for the right-hand side alone, and sets `weight` to that of the censored chain. */
static bool censor_given(censored *c, const ball *given, double aim)
{
    const excursions *e = c->e;
    bool forward = e->block->side == FORWARD;
    ball *x = memcpy(solution(c, c->wells), given, e->block->count * sizeof *x);
    x[e->block->count] = (ball){0};
    for (size_t r = 0; !forward && r < c->wells; r++)
        x[e->reference[r]] = (ball){0};
    if (!TYPED(excursions_solve)(c->e, aim, x))
        return false;
    for (size_t r = 0; r < c->wells; r++) {
        c->weight[r] = forward ? x[e->reference[r]] : given[e->reference[r]];
        if (!forward)
            add_row_product(c, r, x, &c->weight[r]);
    }
    return true;
}

/* The solves were for the stored rates, whose errors the forest theorem covers. */
static void combine(const censored *c, ball *x)
{
    jensen_meter *meter = c->meter;
    const block *b = c->e->block;
    PHASE(SOL);
    memcpy(x, solution(c, c->wells), b->count * sizeof *x);
    for (size_t r = 0; r < c->wells; r++) {
        const ball *own = solution(c, r);
        for (size_t i = 0; i < b->count; i++)
            ball_add_scaled(meter, &x[i], own[i], c->weight[r]);
    }
    for (size_t r = 0; r < c->wells; r++)
        x[c->e->reference[r]] = c->weight[r];
    double input = jensen_compound(b->problem->chain->rate_error, 2 * (double)b->count);
    for (size_t i = 0; i < b->count; i++)
        x[i] = ball_widen(x[i], ERROR_TERM("censoring.stored_rates", input));
}

static jensen_status solve_with_wells(excursions *e, ball *x, bool *solved, jensen_error *error)
{
    size_t wells = e->wells, entries = wells * (wells + 1);
    size_t bytes = (wells + 1) * e->unknowns * sizeof(ball);
    if (bytes >= MEMORY_WORTH_A_PROBE && bytes > memory_probe().available)
        return JENSEN_OK;
    censored c = {.e = e,
                  .wells = wells,
                  .solutions = array_zeros(e->unknowns, (wells + 1) * sizeof(ball)),
                  .rate = array_zeros(entries, sizeof(ball)),
                  .meter = &e->run.meter};
    double *room = array_new(entries, sizeof *room);
    bool ready = c.solutions && c.rate && room;
    /* Each well's row counts twice, and two solutions are added up. */
    double aim = e->block->aim / (double)(wells ? 2 * wells + 2 : 1);
    *solved = ready && (e->block->side == FORWARD ? censor_forward : censor_backward)(&c, aim) &&
              censor_given(&c, x, aim) &&
              TYPED(dense_solve_inexact)(&(dense_system){wells, room, 0}, c.rate, e->block->side,
                                         c.weight, c.meter);
    if (*solved)
        combine(&c, x);
    free(c.solutions);
    free(c.rate);
    free(room);
    return ready ? JENSEN_OK : NO_MEMORY(error);
}

/* Says in `iterated` whether elimination is still worth a try. */
static jensen_status try_block(const block *b, double max_operations, bool *iterated, ball *x,
                               bool *solved, jensen_error *error)
{
    excursions e;
    bool found = false;
    jensen_status status = TYPED(excursions_open)(&e, b, error);
    if (status == JENSEN_OK)
        status = TYPED(find_wells)(&e, max_operations, *iterated, &found, error);
    if (status == JENSEN_OK && found && (e.wells > 0 || !b->only_with_wells))
        status = solve_with_wells(&e, x, solved, error);
    if (*solved && e.wells > 0)
        run_note(b->problem->run, "wells", (double)e.wells);
    *iterated = !e.factored;
    TYPED(excursions_release)(&e);
    return status;
}

jensen_status TYPED(solve_block)(const block *b, ball *x, bool *solved, jensen_error *error)
{
    ASSERT(b->count > 0 && b->aim > 0);
    double transitions = 0;
    for (size_t i = 0; i < b->count; i++)
        transitions += (double)chain_row(b->problem->chain, b->members[i]).count;
    bool iterate = true;
    *solved = false;
    unsigned mode = flush_begin();
    jensen_status status =
        try_block(b, fmin(OPERATIONS_PER_TRANSITION * transitions, b->max_operations), &iterate, x,
                  solved, error);
    if (status == JENSEN_OK && !*solved && iterate && b->max_operations > 0)
        status = try_block(b, b->max_operations, &(bool){false}, x, solved, error);
    flush_end(mode);
    return status;
}
