/* A quick sign that a chain is metastable: random walks that do not find their way to where a
 * converged vector has its mass. It only steers the choice of method. */
#include "steady/components/components.h"

#include "chain/exit_rate.h"

/* Enough to start in any basin that holds a tenth of the states. */
enum { WALKS = 32 };
/* The jumps of all the walks, for each transition: some twenty iterations' time. */
enum { JUMPS_PER_TRANSITION = 2 };
/* A state has mass if its entry is this share of the largest, which is far above a solve's noise.
 */
#define BULK_SHARE 1e-4

/* Uniform on [0, 1), from the high bits of Knuth's MMIX generator. */
static double draw(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-53;
}

static size_t jump(const jensen_chain *chain, size_t state, uint64_t *seed)
{
    sparse_row row = chain_row(chain, state);
    double left = draw(seed) * exit_rate(NULL, chain, state);
    size_t k = 0;
    while (k + 1 < row.count && (left -= row.rate[k]) >= 0)
        k++;
    return row.state[k];
}

bool walks_are_trapped(const jensen_chain *chain, const estimate *x)
{
    double bulk = BULK_SHARE * x->high[estimate_mode(x)];
    size_t jumps_left = JUMPS_PER_TRANSITION * chain_entries(chain);
    uint64_t seed = 1;
    for (size_t walk = 0; walk < WALKS; walk++) {
        size_t state = (size_t)(draw(&seed) * (double)chain->states);
        for (; !(x->high[state] >= bulk); state = jump(chain, state, &seed)) {
            if (jumps_left-- == 0)
                return true;
        }
    }
    return false;
}
