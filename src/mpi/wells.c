/* Inverse iteration on the forward system, which a discount keeps well conditioned. */
#include "mpi/wells.h"

#define DISCOUNT 1e-6
/* The second solve starts from the first's visits, and so leaves out the way to the well. */
enum { SOLVES = 2 };
/* Only the largest entries matter. */
#define ROUGH_REDUCTION 0.1

jensen_status count_visits(const jensen_chain *chain, const bool *inner, solve_effort *effort,
                           double *visits, double *length, jensen_error *error)
{
    ksp_system forward = {.chain = chain, .inner = inner, .effort = effort, .discount = DISCOUNT};
    pairs found = pairs_new(chain);
    jensen_status status = found.high ? ksp_open(&forward, error) : NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++)
        visits[i] = inner[i] ? 1 : -INFINITY;
    for (int solves = 0; status == JENSEN_OK && solves < SOLVES; solves++) {
        double starts = 0, total = 0;
        for (size_t k = 0; k < forward.rows; k++)
            starts += forward.given[forward.state[k]] = visits[forward.state[k]];
        pairs_clear(chain, found);
        (void)ksp_refine(&forward, &(refinement){0}, 1, ROUGH_REDUCTION, found);
        for (size_t k = 0; k < forward.rows; k++)
            total += visits[forward.state[k]] = fmax(found.high[forward.state[k]], 0);
        starts = ranks_sum(chain->ranks, starts);
        *length = ranks_sum(chain->ranks, total) / starts;
    }
    ksp_release(&forward);
    free(found.high);
    return status;
}
