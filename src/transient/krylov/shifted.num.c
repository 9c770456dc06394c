/* The residual of the shifted system, with twice the working precision. Flows that cancel then
 * leave no round-off that grows with the shift. */
#include "transient/krylov/shifted.h"

#include "base/mutant.h"
#include "transient/krylov/cost.h"

jensen_status TYPED(shifted_open)(shifted_system *system, const jensen_chain *chain,
                                  jensen_meter *meter, jensen_error *error)
{
    size_t states = chain->states;
    *system = (shifted_system){.chain = chain,
                               .meter = meter,
                               .exit = array_new(states, sizeof(num_pair)),
                               .x = array_zeros(states, sizeof(num_pair)),
                               .residual = TYPED(vector_new)(states),
                               .doubt = array_new(states, sizeof(double)),
                               .cost = SWEEPS_TO_OPEN * cost_of_sweep(chain)};
    if (!system->exit || !system->x || !system->residual || !system->doubt)
        return NO_MEMORY(error);
    return chain_columns(chain, &system->incoming, error);
}

void TYPED(shifted_release)(shifted_system *system)
{
    columns_release(&system->incoming);
    free(system->exit);
    free(system->x);
    TYPED(vector_free)(system->residual);
    free(system->doubt);
    *system = (shifted_system){0};
}

void TYPED(shifted_set)(shifted_system *system, double shift)
{
    jensen_meter *meter = system->meter;
    PHASE(QP);
    system->shift = shift;
    system->cost += cost_of_sweep(system->chain);
    for (size_t i = 0; i < system->chain->states; i++) {
        sparse_row row = chain_row(system->chain, i);
        num_pair sum = {NUM(0), NUM(0)};
        for (size_t k = 0; k < row.count; k++) {
            num_pair next = exact_sum(meter, sum.high, MUL(NUM(shift), NUM(row.rate[k])));
            sum = (num_pair){next.high, ADD(sum.low, next.low)};
        }
        system->exit[i] = exact_sum(meter, sum.high, sum.low);
    }
}

void TYPED(shifted_start)(shifted_system *system, const jensen_num *start)
{
    const jensen_meter *meter = system->meter;
    for (size_t i = 0; i < system->chain->states; i++)
        system->x[i] = (num_pair){start ? start[i] : NUM(0), NUM(0)};
}

/* Adds x rate to the sum, and returns its size. */
static inline double add_flow(jensen_meter *meter, num_pair *sum, num_pair x, jensen_num rate)
{
    num_pair flow = pair_product(meter, x.high, rate);
    num_pair next = exact_sum(meter, sum->high, flow.high);
    jensen_num small = ADD(ADD(next.low, flow.low), MUL(x.low, rate));
    *sum = (num_pair){next.high, ADD(sum->low, small)};
    return size_of(flow.high);
}

/* The relative error in the product of the shift and a rate. */
static double product_error(double shift)
{
    int exponent;
    return frexp(shift, &exponent) == 0.5 ? 0 : ERROR_TERM("krylov.residual.products", NUM_U);
}

/* K3 of docs/krylov.md. */
WITH_FMA static residual_size find_residual(shifted_system *system, const norms *space,
                                            const jensen_num *b, double underflow)
{
    jensen_meter *meter = system->meter;
    const num_pair *x = system->x;
    const jensen_num shift = NUM(system->shift);
    double in_products = product_error(system->shift);
    double in_rates = ERROR_TERM("krylov.residual.stored_rates", system->chain->rate_error);
    residual_size total = {0};
    for (size_t j = 0; j < space->states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        num_pair sum = exact_sum(meter, b[j], NEG(x[j].high));
        sum.low = SUB(SUB(sum.low, x[j].low), MUL(x[j].high, system->exit[j].low));
        double flow = add_flow(meter, &sum, x[j], NEG(system->exit[j].high));
        for (size_t k = 0; in.rate && k < in.count; k++)
            flow += add_flow(meter, &sum, x[in.state[k]], MUL(shift, NUM(in.rate[k])));
        system->residual[j] = ADD(sum.high, sum.low);

        double size = size_of(system->residual[j]),
               gross = flow + size_of(b[j]) + size_of(x[j].high);
        double terms = (double)(in.count + chain_row(system->chain, j).count + 6);
        double rounding =
            ERROR_TERM("krylov.residual.low_parts", 2 * terms * terms * PAIR_U * gross) +
            ERROR_TERM("krylov.residual.rounding", NUM_U * size) + in_products * flow +
            ERROR_TERM("krylov.residual.underflow", terms * underflow);
        system->doubt[j] = rounding + in_rates * flow;
        total.computed += size * weight_at(space, j);
        total.rounding += rounding * weight_at(space, j);
        total.rates += in_rates * flow * weight_at(space, j);
    }
    return total;
}

residual_size TYPED(shifted_residual)(shifted_system *system, const norms *space,
                                      const jensen_num *b)
{
    jensen_meter *meter = system->meter;
    PHASE(CHK);
    double largest = 0;
    for (size_t i = 0; i < space->states; i++)
        largest = size_of(system->x[i].high) > largest ? size_of(system->x[i].high) : largest;
    system->cost += SWEEPS_PER_EXACT_RESIDUAL * cost_of_sweep(system->chain);
    return find_residual(system, space, b, flow_underflow(system->shift, largest));
}
