/* A fill-reducing order: approximate minimum degree on the pattern of Q + Q^T. */
#include "steady/proof.h"

#include <amd.h>

/* Ordering a larger chain can cost more than iterating on it, unless it is thin. */
enum { CHEAP_STATES = 25000, THIN_BAND = 64 };
/* About a quarter of a second, which iteration and its proof would seldom beat. */
#define CHEAP_OPERATIONS 1e9

static bool run_amd(const jensen_chain *chain, SuiteSparse_long *start, SuiteSparse_long *index,
                    SuiteSparse_long *chosen, ordering *order)
{
    size_t states = chain->states;
    start[0] = 0;
    for (size_t i = 0; i < states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            index[row.first + k] = row.state[k];
        start[i + 1] = (SuiteSparse_long)(row.first + row.count);
    }
    double info[AMD_INFO];
    if (amd_l_order((SuiteSparse_long)states, start, index, chosen, NULL, info) < AMD_OK ||
        !(order->state = array_new(states, sizeof *order->state)))
        return false;
    for (size_t i = 0; i < states; i++)
        order->state[i] = (uint32_t)chosen[i];
    order->entries = 2 * info[AMD_LNZ];
    order->operations = 2 * info[AMD_NMULTSUBS_LU];
    return true;
}

jensen_status ordering_find(ordering *order, const problem *p, jensen_error *error)
{
    if (order->state)
        return JENSEN_OK;
    problem_charge(p, SWEEPS_PER_ORDERING);
    size_t states = p->chain->states;
    SuiteSparse_long *start = array_new(states + 1, sizeof *start);
    SuiteSparse_long *index = array_new(chain_entries(p->chain), sizeof *index);
    SuiteSparse_long *chosen = array_new(states, sizeof *chosen);
    bool found = start && index && chosen && run_amd(p->chain, start, index, chosen, order);
    free(start);
    free(index);
    free(chosen);
    return found ? JENSEN_OK : NO_MEMORY(error);
}

/* Long thin chains are the worst for iteration, and the best for elimination. */
static bool is_thin(const jensen_chain *chain)
{
    size_t far = 0;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            far += row.state[k] > i + THIN_BAND || (size_t)row.state[k] + THIN_BAND < i;
    }
    return far < chain->states / THIN_BAND;
}

bool ordering_is_affordable(const ordering *order, const problem *p)
{
    double cost = cost_of_sweeps(p->chain, JENSEN_NUMBERS_PLAIN, SWEEPS_PER_ORDERING);
    return order->state || budget_affords(p->budget, cost);
}

jensen_status ordering_is_cheap(ordering *order, const problem *p, bool *cheap, jensen_error *error)
{
    *cheap = false;
    if ((p->chain->states > CHEAP_STATES && !is_thin(p->chain)) ||
        !ordering_is_affordable(order, p))
        return JENSEN_OK;
    TRY(ordering_find(order, p, error));
    *cheap = order->operations <= CHEAP_OPERATIONS;
    return JENSEN_OK;
}
