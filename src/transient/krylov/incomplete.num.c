/* The incomplete factorisation that changes only the diagonal. The last state is eliminated first:
 * in breadth-first order that is the one furthest from the start, and a tree is then factorised
 * exactly. */
#include "transient/krylov/incomplete.h"

#include "transient/krylov/cost.h"

/* A pivot is the diagonal entry, less what comes straight back from later states. Cancellation may
 * not take it below 1 plus the rates to the earlier ones. `toward` is all zeros between calls. */
static void find_pivot(incomplete_factors *factors, const shifted_system *system, size_t j,
                       jensen_num *toward)
{
    jensen_meter *meter = system->meter;
    sparse_row out = chain_row(system->chain, j), in = chain_column(&system->incoming, j);
    jensen_num least = NUM(1), diagonal = ADD(NUM(1), system->exit[j].high);
    for (size_t k = 0; k < out.count; k++) {
        jensen_num rate = MUL(NUM(system->shift), NUM(out.rate[k]));
        if (out.state[k] > j)
            toward[out.state[k]] = MUL(rate, factors->inverse_pivot[out.state[k]]);
        else
            least = ADD(least, rate);
    }
    uint32_t earlier = 0;
    while (earlier < in.count && in.state[earlier] < j)
        earlier++;
    jensen_num pivot = SUB(diagonal, shifted_inflow(system, in, earlier, in.count, toward));
    pivot = GT(pivot, least) ? pivot : least;
    for (size_t k = 0; k < out.count; k++)
        toward[out.state[k]] = NUM(0);
    factors->earlier[j] = earlier;
    factors->inverse_pivot[j] = DIV(NUM(1), pivot);
    factors->excess[j] = SUB(diagonal, pivot);
}

jensen_status TYPED(incomplete_open)(incomplete_factors *factors, shifted_system *system,
                                     jensen_error *error)
{
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    *factors = (incomplete_factors){.inverse_pivot = array_new(states, sizeof(jensen_num)),
                                    .excess = array_new(states, sizeof(jensen_num)),
                                    .earlier = array_new(states, sizeof(uint32_t))};
    jensen_num *toward = array_zeros(states, sizeof *toward);
    bool made = factors->inverse_pivot && factors->excess && factors->earlier && toward;
    PHASE(FAC);
    for (size_t j = states; made && j-- > 0;)
        find_pivot(factors, system, j, toward);
    free(toward);
    system->cost += SWEEPS_PER_ITERATION * cost_of_sweep(system->chain);
    return made ? JENSEN_OK : NO_MEMORY(error);
}

void TYPED(incomplete_release)(incomplete_factors *factors)
{
    free(factors->inverse_pivot);
    free(factors->excess);
    free(factors->earlier);
    *factors = (incomplete_factors){0};
}

/* The second substitution has already summed the flows from earlier states, so the product needs
 * only the others. */
void TYPED(incomplete_apply)(const incomplete_factors *factors, shifted_system *system,
                             const jensen_num *v, jensen_num *z, jensen_num *image)
{
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    PHASE(TRI);
    for (size_t j = states; j-- > 0;) {
        sparse_row in = chain_column(&system->incoming, j);
        image[j] = ADD(v[j], shifted_inflow(system, in, factors->earlier[j], in.count, z));
        z[j] = MUL(image[j], factors->inverse_pivot[j]);
    }
    for (size_t j = 0; j < states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        jensen_num sum = ADD(image[j], shifted_inflow(system, in, 0, factors->earlier[j], z));
        z[j] = MUL(sum, factors->inverse_pivot[j]);
    }
    PHASE(MVM);
    for (size_t j = 0; j < states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        image[j] = SUB(ADD(image[j], MUL(factors->excess[j], z[j])),
                       shifted_inflow(system, in, factors->earlier[j], in.count, z));
    }
    system->cost += SWEEPS_PER_ITERATION * cost_of_sweep(system->chain);
}
