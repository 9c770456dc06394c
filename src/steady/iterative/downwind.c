/* BiCGSTAB for the backward system, with the states renumbered by their distance to the reference
 * state.
 *
 * A state's time to the reference state comes from its successors'. In this order the nearer ones
 * come first, so one sweep follows a long drift that would otherwise take a sweep for each jump. */
#include "steady/graph.h"
#include "steady/problem.h"

typedef struct downwind {
    jensen_chain *chain;
    problem renumbered;
    linear_solver inner;
    uint32_t *order, *place;
    double *given, *solution;
} downwind;

static void release(void *state)
{
    downwind *d = state;
    if (!d)
        return;
    linear_solver_release(&d->inner);
    columns_release(&d->renumbered.incoming);
    jensen_chain_free(d->chain);
    free(d->order);
    free(d->place);
    free(d->given);
    free(d->solution);
    free(d);
}

static void apply(linear_solver *self, const double *b, double reduction, double *x)
{
    downwind *d = self->state;
    for (size_t k = 0; k < d->chain->states; k++)
        d->given[k] = b[d->order[k]];
    d->inner.max_steps = self->max_steps;
    d->inner.apply(&d->inner, d->given, reduction, d->solution);
    self->steps = d->inner.steps;
    for (size_t k = 0; k < d->chain->states; k++)
        x[d->order[k]] = d->solution[k];
}

/* Breadth first, against the transitions. The chain is irreducible, so this finds every state. */
static void number_states(downwind *d, const problem *p, uint32_t reference)
{
    for (size_t i = 0; i < p->chain->states; i++)
        d->place[i] = UINT32_MAX;
    uint32_t count = 0;
    d->order[d->place[reference] = count++] = reference;
    for (size_t head = 0; head < count; head++) {
        size_t j = d->order[head];
        for (size_t k = p->incoming.start[j]; k < p->incoming.start[j + 1]; k++) {
            uint32_t i = p->incoming.from[k];
            if (d->place[i] == UINT32_MAX)
                d->order[d->place[i] = count++] = i;
        }
    }
}

jensen_status downwind_open(const problem *p, size_t reference, jensen_meter *meter,
                            linear_solver *solver, jensen_error *error)
{
    size_t states = p->chain->states;
    downwind *d = array_zeros(1, sizeof *d);
    *solver = (linear_solver){
        .apply = apply, .release = release, .state = d, .side = BACKWARD, .meter = meter};
    if (!d || !(d->order = array_new(states, sizeof *d->order)) ||
        !(d->place = array_new(states, sizeof *d->place)) ||
        !(d->given = array_new(states, sizeof *d->given)) ||
        !(d->solution = array_new(states, sizeof *d->solution)))
        return NO_MEMORY(error);
    number_states(d, p, (uint32_t)reference);
    TRY(class_chain(p->chain, d->order, states, d->place, &d->chain, error));
    d->renumbered = (problem){.chain = d->chain, .options = p->options, .budget = p->budget};
    TRY(chain_columns(d->chain, &d->renumbered.incoming, error));
    TRY(krylov_open_plain(&d->renumbered, BACKWARD, meter, &d->inner, error));
    solver->idle_rounds = d->inner.idle_rounds;
    return JENSEN_OK;
}
