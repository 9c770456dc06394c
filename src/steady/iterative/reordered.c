/* BiCGSTAB for the backward system, with the states renumbered by their distance to the reference
 * state.
 *
 * A state's time to the reference state comes from its successors'. In this order the nearer ones
 * come first, so one sweep follows a long path that would otherwise take a sweep for each jump. */
#include "steady/parts.h"
#include "steady/problem.h"

typedef struct reordered {
    jensen_chain *chain;
    problem renumbered;
    linear_solver inner;
    uint32_t *order, *place;
    double *given, *solution;
} reordered;

static void release(void *state)
{
    reordered *d = state;
    if (!d)
        return;
    linear_solver_release(&d->inner);
    jensen_chain_free(d->chain);
    free(d->order);
    free(d->place);
    free(d->given);
    free(d->solution);
    free(d);
}

static void apply(linear_solver *self, const double *b, double reduction, double *x)
{
    reordered *d = self->state;
    for (size_t k = 0; k < d->chain->states; k++)
        d->given[k] = b[d->order[k]];
    d->inner.max_steps = self->max_steps;
    d->inner.apply(&d->inner, d->given, reduction, d->solution);
    self->steps = d->inner.steps;
    for (size_t k = 0; k < d->chain->states; k++)
        x[d->order[k]] = d->solution[k];
}

/* Breadth first, against the transitions. Every state leads to the reference state. */
static jensen_status number_states(reordered *d, const problem *p, size_t reference,
                                   jensen_error *error)
{
    bool *found = array_zeros(p->chain->states, sizeof *found);
    if (!found)
        return NO_MEMORY(error);
    found[reference] = true;
    graph_search back = {.chain = p->chain, .incoming = &p->incoming, .order = d->order};
    jensen_status status = graph_search_run(&back, found, error);
    ASSERT(status != JENSEN_OK || back.count == p->chain->states);
    for (uint32_t k = 0; k < back.count; k++)
        d->place[d->order[k]] = k;
    free(found);
    return status;
}

jensen_status reordered_krylov_open(const problem *p, size_t reference, jensen_meter *meter,
                                    linear_solver *solver, jensen_error *error)
{
    size_t states = p->chain->states;
    reordered *d = array_zeros(1, sizeof *d);
    *solver = (linear_solver){
        .apply = apply, .release = release, .state = d, .side = BACKWARD, .meter = meter};
    if (!d || !(d->order = array_new(states, sizeof *d->order)) ||
        !(d->place = array_new(states, sizeof *d->place)) ||
        !(d->given = array_new(states, sizeof *d->given)) ||
        !(d->solution = array_new(states, sizeof *d->solution)))
        return NO_MEMORY(error);
    TRY(number_states(d, p, reference, error));
    TRY(class_chain(p->chain, d->order, states, d->place, &d->chain, error));
    d->renumbered = (problem){.chain = d->chain, .options = p->options, .budget = p->budget};
    TRY(krylov_open_plain(&d->renumbered, BACKWARD, meter, &d->inner, error));
    solver->stall_limit = d->inner.stall_limit;
    return JENSEN_OK;
}
