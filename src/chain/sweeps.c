/* Questions about a chain's graph that passes through its rows, in order, can answer. */
#include "chain/sweeps.h"

#include "chain/graph.h"

#include <math.h>
#include <string.h>

/* Each module of a product doubles the states, and adds only a few jumps to the longest way. */
enum { JUMPS_FOR_EACH_DOUBLING = 6 };
/* After this many sweeps, a search would have been quicker. One towards the descendants reads each
 * row only once in all, so it can afford more. */
enum { MOST_SWEEPS_BACK = 8, MOST_SWEEPS_ON = 32 };

/* The states within d jumps of state 0 have numbers up to the highest that those within d - 1 jumps
 * could lead to. With breadth-first numbers, this counts the levels exactly. */
bool graph_is_deep(const jensen_chain *chain)
{
    size_t levels = 0, level_end = 0, highest = 0;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        if (row.count > 0 && row.state[row.count - 1] > highest)
            highest = row.state[row.count - 1];
        if (i == level_end) {
            level_end = highest > i ? highest : i + 1;
            levels++;
        }
    }
    return (double)levels >= JUMPS_FOR_EACH_DOUBLING * log2((double)chain->states);
}

/* Each of these tells whether it has just REACHED the state. */
typedef bool visitor(const jensen_chain *chain, size_t state, uint8_t *mark);

static inline bool reach_from_successors(const jensen_chain *chain, size_t state, uint8_t *mark)
{
    if (mark[state] >= REACHED)
        return false;
    sparse_row row = chain_row(chain, state);
    bool leads = mark[state] == SEED;
    for (size_t k = 0; k < row.count && !leads; k++)
        leads = mark[row.state[k]] == REACHED;
    mark[state] = leads ? REACHED : UNMARKED;
    return leads;
}

static inline bool seed_successors(const jensen_chain *chain, size_t state, uint8_t *mark)
{
    if (mark[state] != SEED)
        return false;
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++) {
        if (mark[row.state[k]] == UNMARKED)
            mark[row.state[k]] = SEED;
    }
    mark[state] = REACHED;
    return true;
}

/* Whether a sweep came that changed nothing. */
static inline bool sweep(const jensen_chain *chain, visitor *visit, int most_sweeps, uint8_t *mark)
{
    size_t states = chain->states;
    bool changed = true;
    for (int number = 0; number < most_sweeps && changed; number++) {
        changed = false;
        for (size_t k = 0; k < states; k++)
            changed |= visit(chain, number % 2 ? states - 1 - k : k, mark);
    }
    return !changed;
}

bool sweep_descendants(const jensen_chain *chain, uint8_t *mark)
{
    return sweep(chain, seed_successors, MOST_SWEEPS_ON, mark);
}

static void seed_first(size_t states, uint8_t *mark)
{
    for (size_t i = 0; i < states; i++)
        mark[i] = mark[i] == EXCLUDED ? EXCLUDED : UNMARKED;
    uint8_t *first = memchr(mark, UNMARKED, states);
    ASSERT(first);
    *first = SEED;
}

static bool are_all_reached(size_t states, const uint8_t *mark)
{
    return !memchr(mark, UNMARKED, states) && !memchr(mark, SEED, states);
}

bool sweep_is_one_component(const jensen_chain *chain, uint8_t *mark)
{
    seed_first(chain->states, mark);
    sweep(chain, reach_from_successors, MOST_SWEEPS_BACK, mark);
    if (!are_all_reached(chain->states, mark))
        return false;
    seed_first(chain->states, mark);
    sweep_descendants(chain, mark);
    return are_all_reached(chain->states, mark);
}
