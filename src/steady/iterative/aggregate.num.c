/* The chain on the blocks, and the corrections that it gives. */
#include "steady/counted.h"
#include "steady/proof.h"

/* The iteration is never asked for more: what remains lies between the blocks. */
#define INNER_REDUCTION 1e-6
/* Rates between blocks only steer a correction, so they are cut to what elimination can hold. */
#define COARSE_RANGE 1e290

static int by_pair(const void *a, const void *b)
{
    const jensen_transition *x = a, *y = b;
    if (x->from != y->from)
        return x->from < y->from ? -1 : 1;
    if (x->to != y->to)
        return x->to < y->to ? -1 : 1;
    return (x->rate > y->rate) - (x->rate < y->rate);
}

/* Adds up the transitions between each pair of blocks, and returns how many pairs there are. */
static size_t merge_pairs(jensen_meter *meter, jensen_transition *between, size_t count)
{
    size_t kept = 0;
    if (count > 0)
        qsort(between, count, sizeof *between, by_pair);
    for (size_t k = 0; k < count; k++) {
        jensen_transition *last = &between[kept > 0 ? kept - 1 : 0];
        if (kept > 0 && last->from == between[k].from && last->to == between[k].to)
            last->rate = PLUS(last->rate, between[k].rate);
        else
            between[kept++] = between[k];
    }
    return kept;
}

static jensen_status aggregate(const partition *b, jensen_chain **coarse, jensen_error *error)
{
    const jensen_chain *chain = b->problem->chain;
    jensen_meter *meter = &b->problem->run->meter;
    jensen_transition *between = NULL;
    size_t count = 0, capacity = 0;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++) {
            if (b->block[i] == b->block[row.state[k]])
                continue;
            if (!array_reserve(&between, &capacity, count + 1, sizeof *between)) {
                free(between);
                return NO_MEMORY(error);
            }
            double rate =
                fmin(fmax(TIMES(b->share[i], row.rate[k]), 1 / COARSE_RANGE), COARSE_RANGE);
            between[count++] = (jensen_transition){b->block[i], b->block[row.state[k]], rate};
        }
    }
    count = merge_pairs(meter, between, count);
    jensen_status status =
        jensen_chain_new(JENSEN_CONTINUOUS, b->count, between, count, coarse, error);
    free(between);
    return status;
}

/* The reference state's equation is dropped, so the heaviest block should have it. */
static jensen_status factorise(partition *b, problem *coarse, jensen_error *error)
{
    ordering order = {0};
    estimate masses;
    bool cheap = false;
    jensen_status status = estimate_open(&masses, b->count, false, error);
    if (status == JENSEN_OK)
        status = ordering_is_cheap(&order, coarse, &cheap, error);
    for (int pass = 0; pass < 2 && cheap && status == JENSEN_OK; pass++) {
        linear_solver_release(&b->factors);
        budget_charge(coarse->budget, cost_of_elimination(order.operations, order.entries,
                                                          coarse->options->numbers));
        status = TYPED(eliminate_fronts)(coarse, &order, estimate_mode(&masses),
                                         WITHOUT_SUBTRACTION, &masses, &b->factors, error);
    }
    estimate_release(&masses);
    free(order.state);
    return status;
}

/* Sets x to the correction between the blocks, and `rest` to the residual that it leaves. */
static void correct_blocks(partition *b, const linear_solver *outer, const double *given, double *x)
{
    const jensen_chain *chain = b->problem->chain;
    jensen_meter *meter = outer->meter;
    bool forward = outer->side == FORWARD;
    PHASE(SOL);
    for (size_t c = 0; c < b->count; c++)
        b->coarse[c] = b->coarse_solution[c] = 0;
    for (size_t i = 0; i < chain->states; i++) {
        double part = forward ? given[i] : TIMES(given[i], b->share[i]);
        b->coarse[b->block[i]] = PLUS(b->coarse[b->block[i]], part);
    }
    linear_solver factors = b->factors;
    factors.side = outer->side;
    factors.meter = meter;
    if (factors.apply)
        factors.apply(&factors, b->coarse, 0, b->coarse_solution);
    PHASE(SOL);
    for (size_t i = 0; i < chain->states; i++) {
        double whole = b->coarse_solution[b->block[i]];
        x[i] = forward ? TIMES(whole, b->share[i]) : whole;
        b->rest[i] = given[i];
    }
    PHASE(MVM);
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++) {
            size_t j = row.state[k];
            double moving = forward ? x[i] : MINUS(x[i], x[j]);
            double flow = TIMES(row.rate[k], moving);
            b->rest[i] = MINUS(b->rest[i], flow);
            if (forward)
                b->rest[j] = PLUS(b->rest[j], flow);
        }
    }
    problem_charge(b->problem, 2);
}

static void apply(linear_solver *self, const double *given, double reduction, double *x)
{
    partition *b = self->state;
    jensen_meter *meter = self->meter;
    linear_solver *inner = b->inner[self->side];
    correct_blocks(b, self, given, x);
    inner->meter = meter;
    inner->weight = self->weight;
    inner->apply(inner, b->rest, fmax(reduction, INNER_REDUCTION), b->fine);
    self->steps = inner->steps;
    PHASE(SOL);
    for (size_t i = 0; i < b->problem->chain->states; i++)
        x[i] = PLUS(x[i], b->fine[i]);
}

jensen_status TYPED(blocks_weigh)(partition *b, const estimate *x, jensen_error *error)
{
    const problem *p = b->problem;
    jensen_meter *meter = &p->run->meter;
    if (!b->share && (!(b->share = array_new(x->states, sizeof *b->share)) ||
                      !(b->rest = array_new(x->states, sizeof *b->rest)) ||
                      !(b->fine = array_new(x->states, sizeof *b->fine)) ||
                      !(b->coarse = array_new(b->count, sizeof *b->coarse)) ||
                      !(b->coarse_solution = array_new(b->count, sizeof *b->coarse_solution))))
        return NO_MEMORY(error);
    for (size_t c = 0; c < b->count; c++)
        b->coarse[c] = 0;
    b->apply = apply;
    PHASE(QP);
    for (size_t i = 0; i < x->states; i++)
        b->coarse[b->block[i]] = PLUS(b->coarse[b->block[i]], fabs(x->high[i]));
    for (size_t i = 0; i < x->states; i++)
        b->share[i] = fmax(OVER(fabs(x->high[i]), b->coarse[b->block[i]]), b->least_share);
    jensen_chain *chain = NULL;
    TRY(aggregate(b, &chain, error));
    /* Its operations count, but its statistics are not those of the chain that was asked about. */
    jensen_run own = {0};
    problem coarse = {.chain = chain, .options = p->options, .run = &own, .budget = p->budget};
    jensen_status status = chain_columns(chain, &coarse.incoming, error);
    if (status == JENSEN_OK)
        status = factorise(b, &coarse, error);
    jensen_meter_add(meter, &own.meter);
    b->factors.meter = NULL;
    columns_release(&coarse.incoming);
    jensen_chain_free(chain);
    return status;
}
