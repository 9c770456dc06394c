/* The factors of A for a chain whose last state is a sink that every other leads to. */
#include "steady/problem.h"

jensen_status factorise_absorbing(const problem *p, const ordering *order, jensen_numbers numbers,
                                  linear_solver *solver, jensen_error *error)
{
    *solver = (linear_solver){0};
    if (!ordering_fits_memory(order, numbers) ||
        !budget_spend(p->budget, cost_of_elimination(order->operations, order->entries, numbers)))
        return JENSEN_OK;
    estimate unused;
    jensen_status status = estimate_open(&unused, p->chain->states, false, error);
    if (status == JENSEN_OK)
        status = SELECT_TYPED(eliminate_fronts, numbers)(
            p, order, p->chain->states - 1, WITHOUT_SUBTRACTION, &unused, solver, error);
    estimate_release(&unused);
    return status;
}
