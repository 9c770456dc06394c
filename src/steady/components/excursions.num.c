/* The chain of a block's excursions, and a solver for it. */
#include "steady/components/excursions.h"

#include "chain/builder.h"
#include "chain/exit_rate.h"
#include "steady/numbers.h"
#include "steady/proof.h"

enum { VECTORS = 9 };

jensen_status TYPED(excursions_open)(excursions *e, const block *b, jensen_error *error)
{
    size_t states = b->count + 2;
    *e = (excursions){.block = b,
                      .unknowns = b->count + 1,
                      .ends_run = array_zeros(states, sizeof *e->ends_run),
                      .exit = array_zeros(states, VECTORS * sizeof *e->exit),
                      .run.meter.rule = b->problem->run->meter.rule};
    if (!e->ends_run || !e->exit)
        return NO_MEMORY(error);
    double **vectors[VECTORS] = {&e->exit,  &e->x.high, &e->x.low,    &e->z.high, &e->z.low,
                                 &e->given, &e->weight, &e->residual, &e->step};
    for (size_t k = 1; k < VECTORS; k++)
        *vectors[k] = e->exit + k * states;
    e->ends_run[b->count] = true;
    return JENSEN_OK;
}

static void release_solver(excursions *e)
{
    linear_solver_release(&e->solver);
    columns_release(&e->problem.incoming);
    jensen_chain_free(e->chain);
    e->chain = NULL;
}

void TYPED(excursions_release)(excursions *e)
{
    jensen_run *run = e->block->problem->run;
    jensen_meter_add(&run->meter, &e->run.meter);
    run->steps += e->steps;
    release_solver(e);
    free(e->ends_run);
    free(e->exit);
}

/* The sink's self-loop gives it a row of zeros, and a pivot. */
static jensen_status add_rows(const excursions *e, chain_builder *rows, jensen_error *error)
{
    const block *b = e->block;
    size_t entries = 2;
    for (size_t i = 0; i < b->count; i++)
        entries += chain_row(b->problem->chain, b->members[i]).count;
    TRY(builder_expect(rows, entries, error));
    for (size_t i = 0; i <= e->unknowns; i++) {
        if (i == e->unknowns || e->ends_run[i])
            TRY(builder_add(rows, i, e->unknowns, 1, error));
        else
            TRY(builder_add_row(rows, i, chain_row(b->problem->chain, b->members[i]), b->place,
                                error));
    }
    return JENSEN_OK;
}

static jensen_status build_chain(excursions *e, jensen_error *error)
{
    const problem *whole = e->block->problem;
    jensen_meter *meter = &e->run.meter;
    TRY(chain_new(JENSEN_CONTINUOUS, e->unknowns + 1, &e->chain, error));
    chain_builder rows = builder_open(e->chain, ROWS_AS_GIVEN);
    TRY(builder_close(&rows, add_rows(e, &rows, error), error));
    e->problem = (problem){
        .chain = e->chain, .options = whole->options, .run = &e->run, .budget = whole->budget};
    PHASE(INIT);
    for (size_t i = 0; i < e->unknowns; i++)
        e->exit[i] = VALUE(exit_rate(meter, e->chain, i));
    return chain_columns(e->chain, &e->problem.incoming, error);
}

/* While iteration is an option, only a chain that is quick to order is considered. */
static jensen_status try_factors(excursions *e, double max_operations, bool iterate,
                                 jensen_error *error)
{
    ordering order = {0};
    bool cheap = ordering_is_affordable(&order, &e->problem);
    jensen_status status = JENSEN_OK;
    if (iterate)
        status = ordering_is_cheap(&order, &e->problem, &cheap, error);
    else if (cheap)
        status = ordering_find(&order, &e->problem, error);
    if (status == JENSEN_OK && cheap && order.operations <= max_operations)
        status = factorise_absorbing(&e->problem, &order, OWN_NUMBERS, &e->solver, error);
    free(order.state);
    return status;
}

jensen_status TYPED(excursions_prepare)(excursions *e, double max_operations, bool iterate,
                                        jensen_error *error)
{
    bool may_factorise = !e->chain || e->factored;
    release_solver(e);
    TRY(build_chain(e, error));
    if (!problem_spend(&e->problem, SWEEPS_PER_SETUP))
        return JENSEN_OK;
    if (may_factorise && max_operations > 0)
        TRY(try_factors(e, max_operations, iterate, error));
    e->factored = e->solver.apply;
    if (!e->factored && iterate) {
        linear_solver_release(&e->solver);
        TRY(TYPED(krylov_open)(&e->problem, FORWARD, &e->run.meter, &e->solver, error));
    }
    e->solver.side = FORWARD;
    e->solver.weight = e->weight;
    e->solver.max_steps = problem_most_steps(&e->problem);
    return JENSEN_OK;
}
