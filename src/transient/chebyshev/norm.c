/* The round-off of a product with Q follows the flow of probability: C3 of docs/chebyshev.md. */
#include "transient/chebyshev/norm.h"

#include "base/mutant.h"
#include "kernels/operator.h"

/* Past its own product and sum, a flow rounds twice in the step and twice in the window's length.
 */
enum { LATER_ROUNDINGS = 4 };

/* More than a state's sums can lose to underflow, or its subnormal rates leave unknown. */
#define SUM_UNDERFLOW 0x1p-980

jensen_status norm_find_rounding(error_norm *norm, const jensen_chain *chain, double unit,
                                 double exit_error, jensen_error *error)
{
    uint32_t *sources = array_zeros(chain_room(chain), sizeof *sources);
    if (!norm->rounding)
        norm->rounding = vector_new_plain(chain->states);
    if (!sources || !norm->rounding) {
        free(sources);
        return NO_MEMORY(error);
    }
    const double *weight = norm->weight;
    add_source_counts(chain, sources);
    chain_update_ghosts(chain, GHOST_TARGETS, sources, sizeof *sources);
    if (weight)
        chain_update_ghosts(chain, GHOST_TARGETS, weight, sizeof *weight);
    double inflow = ERROR_TERM("norm.inflow", (1 + LATER_ROUNDINGS) * unit) +
                    ERROR_TERM("norm.stored_rates", chain->rate_error);
    double outflow = ERROR_TERM("norm.outflow", (2 + LATER_ROUNDINGS) * unit) +
                     ERROR_TERM("norm.exit_rates", exit_error);
    double each_source = ERROR_TERM("norm.sources", unit);
    double least = ERROR_TERM("norm.underflow", SUM_UNDERFLOW);
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        double sum = 0, exit = 0;
        for (size_t k = 0; k < row.count; k++) {
            uint32_t to = row.state[k];
            sum += row.rate[k] * (weight ? weight[to] : 1) * (inflow + each_source * sources[to]);
            exit += row.rate[k];
        }
        norm->rounding[i] =
            BOUND_MARGIN * (sum + exit * (weight ? weight[i] : 1) * outflow) + least;
    }
    free(sources);
    return JENSEN_OK;
}

void norm_release(error_norm *norm)
{
    vector_free_plain(norm->weight);
    vector_free_plain(norm->rounding);
    *norm = (error_norm){0};
}
