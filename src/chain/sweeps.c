/* Questions about a chain's graph that passes through its rows, in order, can answer. */
#include "chain/sweeps.h"

#include "chain/graph.h"
#include "chain/part.h"

#include <math.h>
#include <string.h>

/* Each module of a product doubles the states, and adds only a few jumps to the longest way. */
enum { JUMPS_FOR_EACH_DOUBLING = 6 };
/* After reading each row this many times, a search would have been quicker. A sweep reads only the
 * rows that may change, so a chain that is not deep can have all the sweeps that it needs. */
enum { MOST_READS = 8 };
/* A cache line of marks, which a sweep passes over at once if none is to be visited. */
enum { MARK_BLOCK = 64 };

static double most_levels(size_t states)
{
    return JUMPS_FOR_EACH_DOUBLING * log2((double)states);
}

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
    return (double)levels >= most_levels(chain->states);
}

/* Each of these tells whether it has just REACHED the state. */
typedef bool visitor(const jensen_chain *chain, size_t state, uint8_t *mark);

static inline bool reach_from_successors(const jensen_chain *chain, size_t state, uint8_t *mark)
{
    sparse_row row = chain_row(chain, state);
    bool leads = false;
    for (size_t k = 0; k < row.count && !leads; k++)
        leads = mark[row.state[k]] == REACHED;
    mark[state] = leads ? REACHED : UNMARKED;
    return leads;
}

static inline bool seed_successors(const jensen_chain *chain, size_t state, uint8_t *mark)
{
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++) {
        if (mark[row.state[k]] == UNMARKED)
            mark[row.state[k]] = SEED;
    }
    mark[state] = REACHED;
    return true;
}

/* Seeds come from the source ghosts that other ranks have reached. */
static void exchange_marks(const jensen_chain *chain, uint8_t due, uint8_t *mark)
{
    chain_update_ghosts(chain, due == SEED ? GHOST_SOURCES : GHOST_TARGETS, mark, sizeof *mark);
    size_t end = due == SEED ? chain_with_ghosts(chain, GHOST_SOURCES) : 0;
    for (size_t g = chain->states; g < end; g++) {
        sparse_row row = chain_source_row(chain, g);
        for (size_t k = 0; mark[g] == REACHED && k < row.count; k++) {
            if (mark[row.state[k]] == UNMARKED)
                mark[row.state[k]] = SEED;
        }
    }
}

/* Visits the states that have the mark `due`. Returns whether a sweep came that changed nothing. */
static inline bool sweep(const jensen_chain *chain, visitor *visit, uint8_t due, uint8_t *mark)
{
    size_t states = chain->states, all = chain_total_states(chain), reads = 0;
    size_t most = (size_t)most_levels(all) + 2;
    bool changed = true;
    for (size_t number = 0;
         number < most && ranks_total(chain->ranks, reads) < MOST_READS * all && changed;
         number++, changed = ranks_any(chain->ranks, changed)) {
        bool down = number % 2;
        changed = false;
        exchange_marks(chain, due, mark);
        for (size_t done = 0; done < states; done += MARK_BLOCK) {
            size_t count = states - done < MARK_BLOCK ? states - done : MARK_BLOCK;
            size_t first = down ? states - done - count : done;
            if (!memchr(mark + first, due, count))
                continue;
            for (size_t k = 0; k < count; k++) {
                size_t i = first + (down ? count - 1 - k : k);
                if (mark[i] == due) {
                    reads++;
                    changed |= visit(chain, i, mark);
                }
            }
        }
    }
    return !changed;
}

bool sweep_descendants(const jensen_chain *chain, uint8_t *mark)
{
    return sweep(chain, seed_successors, SEED, mark);
}

static void mark_first(const jensen_chain *chain, uint8_t *mark, uint8_t value)
{
    for (size_t i = 0; i < chain->states; i++)
        mark[i] = mark[i] == EXCLUDED ? EXCLUDED : UNMARKED;
    uint8_t *first = memchr(mark, UNMARKED, chain->states);
    ASSERT(first || chain->part);
    if (ranks_is_least(chain->ranks, first != NULL, 0) && first)
        *first = value;
}

static bool are_all_reached(const jensen_chain *chain, const uint8_t *mark)
{
    return ranks_all(chain->ranks,
                     !memchr(mark, UNMARKED, chain->states) && !memchr(mark, SEED, chain->states));
}

bool sweep_is_one_component(const jensen_chain *chain, uint8_t *mark)
{
    mark_first(chain, mark, REACHED);
    sweep(chain, reach_from_successors, UNMARKED, mark);
    if (!are_all_reached(chain, mark))
        return false;
    mark_first(chain, mark, SEED);
    sweep_descendants(chain, mark);
    return are_all_reached(chain, mark);
}
