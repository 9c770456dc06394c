/* Pairwise aggregation along the largest flows. */
#include "transient/krylov/aggregation.h"

#include "chain/builder.h"

#include <float.h>

#define NO_BLOCK UINT32_MAX
/* A flow is strong if it is at least this share of the largest into or out of its state. */
#define STRONG 0.3
/* Blocks that are more than this share of the states are not worth a level. */
#define USEFUL_SHARE 0.8

typedef struct neighbour {
    size_t state;
    double flow;
} neighbour;

/* The neighbours with the largest flow: of all, and of those that have no block yet. */
typedef struct partners {
    neighbour any, free;
} partners;

static void consider(partners *best, const aggregation *found, neighbour next)
{
    if (next.flow > best->any.flow)
        best->any = next;
    if (next.flow > best->free.flow && found->block[next.state] == NO_BLOCK)
        best->free = next;
}

/* A state pairs with a free neighbour if their flow is strong, and else joins the block of its
 * strongest. */
static void place_state(aggregation *found, sparse_row out, sparse_row in, const double *mass,
                        size_t state, double time)
{
    partners best = {0};
    double exit = 0;
    for (size_t k = 0; k < out.count; k++) {
        consider(&best, found, (neighbour){out.state[k], mass[state] * out.rate[k]});
        exit += out.rate[k];
    }
    for (size_t k = 0; in.rate && k < in.count; k++)
        consider(&best, found, (neighbour){in.state[k], mass[in.state[k]] * in.rate[k]});
    if (exit * time < 1 || !(best.any.flow > 0))
        found->block[state] = (uint32_t)found->count++;
    else if (best.free.flow >= STRONG * best.any.flow && best.free.flow > 0)
        found->block[state] = found->block[best.free.state] = (uint32_t)found->count++;
    else
        found->block[state] = found->block[best.any.state];
}

/* `first` and `next` list the states of each block. */
static jensen_status add_rows(chain_builder *rows, const aggregation *found,
                              const jensen_chain *chain, const uint32_t *first,
                              const uint32_t *next, jensen_error *error)
{
    for (size_t block = 0; block < found->count; block++) {
        for (uint32_t i = first[block]; i != NO_BLOCK; i = next[i]) {
            sparse_row row = chain_row(chain, i);
            for (size_t k = 0; k < row.count; k++) {
                double rate = found->share[i] * row.rate[k];
                if (found->block[row.state[k]] != block && rate >= DBL_MIN)
                    TRY(builder_add(rows, block, found->block[row.state[k]], rate, error));
            }
        }
    }
    return JENSEN_OK;
}

static jensen_status lump(aggregation *found, const jensen_chain *chain, const double *mass,
                          jensen_error *error)
{
    found->mass = array_zeros(found->count, sizeof *found->mass);
    found->share = array_new(chain->states, sizeof *found->share);
    if (!found->mass || !found->share)
        return NO_MEMORY(error);
    TRY(chain_new(JENSEN_CONTINUOUS, found->count, &found->chain, error));
    uint32_t *first = array_new(found->count + chain->states, sizeof *first);
    if (!first)
        return NO_MEMORY(error);
    uint32_t *next = first + found->count;
    for (size_t block = 0; block < found->count; block++)
        first[block] = NO_BLOCK;
    for (size_t i = 0; i < chain->states; i++) {
        found->mass[found->block[i]] += mass[i];
        next[i] = first[found->block[i]];
        first[found->block[i]] = (uint32_t)i;
    }
    for (size_t i = 0; i < chain->states; i++)
        found->share[i] = mass[i] / found->mass[found->block[i]];
    chain_builder rows = builder_open(found->chain, ROWS_NORMALIZED);
    jensen_status status =
        builder_close(&rows, add_rows(&rows, found, chain, first, next, error), error);
    free(first);
    return status;
}

jensen_status aggregation_find(aggregation *found, const jensen_chain *chain,
                               const columns *incoming, const double *mass, double time,
                               jensen_error *error)
{
    *found = (aggregation){.block = array_new(chain->states, sizeof *found->block)};
    if (!found->block)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++)
        found->block[i] = NO_BLOCK;
    for (size_t i = 0; i < chain->states; i++) {
        if (found->block[i] == NO_BLOCK)
            place_state(found, chain_row(chain, i), chain_column(incoming, i), mass, i, time);
    }
    bool useful = (double)found->count <= USEFUL_SHARE * (double)chain->states;
    return useful ? lump(found, chain, mass, error) : JENSEN_OK;
}

void aggregation_release(aggregation *found)
{
    free(found->block);
    free(found->share);
    free(found->mass);
    jensen_chain_free(found->chain);
    *found = (aggregation){0};
}
