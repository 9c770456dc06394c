/* I - shift Q is minus the generator of a chain with the rates shift q_ij, in which every state
 * also leads at rate 1 to one added, absorbing state. So the long-run solvers' GTH factorises it,
 * and subtracts nothing however large the shift is. */
#include "transient/krylov/direct.h"

#include "chain/builder.h"
#include "steady/problem.h"
#include "transient/krylov/cost.h"

struct direct_solver {
    const jensen_options *options;
    ordering order;
    double shift; /* of the factors; 0 if there are none */
    linear_solver factors;
    jensen_run run;           /* where the factors count their operations */
    double *given, *solution; /* with an entry for the added state */
};

static jensen_status add_rows(chain_builder *rows, const shifted_system *system,
                              jensen_error *error)
{
    const jensen_chain *chain = system->chain;
    TRY(builder_expect(rows, chain_entries(chain) + chain->states, error));
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            TRY(builder_add(rows, i, row.state[k], system->shift * row.rate[k], error));
        TRY(builder_add(rows, i, chain->states, 1, error));
    }
    return JENSEN_OK;
}

/* Free the chain even after a failure. */
static jensen_status killed_chain(const shifted_system *system, jensen_chain **killed,
                                  jensen_error *error)
{
    TRY(chain_new(JENSEN_CONTINUOUS, system->chain->states + 1, killed, error));
    chain_builder rows = builder_open(*killed, ROWS_AS_GIVEN);
    return builder_close(&rows, add_rows(&rows, system, error), error);
}

static double cost_of_factors(const direct_solver *solver)
{
    return cost_of_elimination(solver->order.operations, solver->order.entries,
                               JENSEN_NUMBERS_PLAIN);
}

static double cost_of_solve(const direct_solver *solver, const shifted_system *system)
{
    return cost_of_substitution(solver->order.entries, JENSEN_NUMBERS_PLAIN) +
           cost_of_sweep(system->chain);
}

jensen_status TYPED(direct_new)(direct_solver **made, shifted_system *system,
                                const jensen_options *options, direct_forecast *forecast,
                                jensen_error *error)
{
    size_t states = system->chain->states;
    direct_solver *solver = *made = array_zeros(1, sizeof *solver);
    if (!solver)
        return NO_MEMORY(error);
    solver->options = options;
    problem original = {.chain = system->chain, .options = solver->options};
    TRY(ordering_find(&solver->order, &original, error));
    system->cost += SWEEPS_TO_ORDER * cost_of_sweep(system->chain);
    uint32_t *longer = realloc(solver->order.state, (states + 1) * sizeof *longer);
    if (!longer)
        return NO_MEMORY(error);
    solver->order.state = longer;
    longer[states] = (uint32_t)states;
    forecast->entries = solver->order.entries;
    forecast->cost = ordering_fits_memory(&solver->order, solver->options->numbers)
                         ? cost_of_solve(solver, system) + cost_of_factors(solver) / USUAL_SOLVES
                         : INFINITY;
    return JENSEN_OK;
}

static jensen_status factorise(direct_solver *solver, shifted_system *system, jensen_error *error)
{
    size_t states = system->chain->states;
    linear_solver_release(&solver->factors);
    solver->shift = 0;
    if (!solver->given && !(solver->given = array_zeros(states + 1, 2 * sizeof(double))))
        return NO_MEMORY(error);
    solver->solution = solver->given + states + 1;

    jensen_options quiet = *solver->options;
    quiet.progress = NULL;
    jensen_chain *killed = NULL;
    estimate unused = {0};
    problem p = {.options = &quiet, .run = &solver->run};
    jensen_status status = killed_chain(system, &killed, error);
    p.chain = killed;
    if (status == JENSEN_OK)
        status = chain_columns(killed, &p.incoming, error);
    if (status == JENSEN_OK)
        status = estimate_open(&unused, states + 1, false, error);
    if (status == JENSEN_OK)
        status = TYPED(eliminate_fronts)(&p, &solver->order, states, WITHOUT_SUBTRACTION, &unused,
                                         &solver->factors, error);
    estimate_release(&unused);
    columns_release(&p.incoming);
    jensen_chain_free(killed);
    system->cost += cost_of_factors(solver);
    if (status == JENSEN_OK && !solver->factors.apply)
        return FAIL(error, JENSEN_METHOD_FAILED, "a rate times the time overflows");
    solver->shift = status == JENSEN_OK ? system->shift : 0;
    return status;
}

jensen_status TYPED(direct_solve)(direct_solver *solver, shifted_system *system, jensen_num *step,
                                  jensen_error *error)
{
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    solver->run.meter = (jensen_meter){.rule = meter->rule};
    if (solver->shift != system->shift)
        TRY(factorise(solver, system, error));
    for (size_t i = 0; i < states; i++)
        solver->given[i] = VALUE(system->residual[i]);
    solver->given[states] = 0;
    solver->factors.apply(&solver->factors, solver->given, 0, solver->solution);
    for (size_t i = 0; i < states; i++)
        step[i] = NUM(solver->solution[i]);
    system->cost += cost_of_solve(solver, system);
    /* Quad factors count too, for the long-run solvers' own reasons. */
    if (solver->options->numbers == JENSEN_NUMBERS_TRACKED)
        jensen_meter_add(meter, &solver->run.meter);
    return JENSEN_OK;
}

void TYPED(direct_free)(direct_solver *solver)
{
    if (!solver)
        return;
    linear_solver_release(&solver->factors);
    free(solver->order.state);
    free(solver->given);
    free(solver);
}
