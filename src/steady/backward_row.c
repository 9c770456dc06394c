/* (A x)_i as the sum of q_ij (x_i - x_j). Differences come first, so that fast moves between states
 * with like values cost no digits. */
#include "steady/backward_row.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* A pair holds 106 bits, and this leaves a few to spare. */
#define PAIR_U 0x1p-102

/* The error is that of S4 in docs/steady-proofs.md and W6 in docs/statewise.md. */
backward_row backward_row_at(const jensen_chain *chain, pairs x, size_t state)
{
    double sum = 0, size = 0, exit = 0, subnormal = 0;
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++) {
        double major = x.high[state] - x.high[row.state[k]];
        double minor = x.low[state] - x.low[row.state[k]];
        double rate = row.rate[k], gap = fabs(major) + fabs(minor);
        sum += rate * (major + minor);
        size += rate * gap;
        exit += rate;
        if (rate < DBL_MIN)
            subnormal += gap;
    }
    /* Each factor 2 covers the roundings of these bounds themselves. */
    double terms = (double)row.count;
    double share = ERROR_TERM("backward_row.rounding", (terms + 4) * JENSEN_U) +
                   ERROR_TERM("backward_row.rates", chain->rate_error);
    double error = 2 * share * size +
                   ERROR_TERM("backward_row.underflow", 8 * DBL_MIN * (terms + exit)) +
                   ERROR_TERM("backward_row.subnormal_rates", subnormal_allowance(subnormal));
    return (backward_row){sum, error, PAIR_U * fabs(x.high[state]) * exit};
}
