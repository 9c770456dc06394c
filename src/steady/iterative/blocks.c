/* Finding weakly coupled blocks, for aggregate.num.c to correct between. */
#include "steady/iterative/blocks.h"

#include "chain/builder.h"
#include "chain/graph.h"

#include <math.h>

/* A transition is weak if its rate is below this share of the largest in its row. */
#define WEAK 1e-4
/* A rough x may have zeros, so each state keeps this share of its block's mass. */
#define LEAST_SHARE 1e-40

static jensen_status add_strong(chain_builder *rows, size_t state, sparse_row row,
                                jensen_error *error)
{
    double largest = 0;
    for (size_t k = 0; k < row.count; k++)
        largest = fmax(largest, row.rate[k]);
    for (size_t k = 0; k < row.count; k++) {
        if (row.rate[k] >= WEAK * largest)
            TRY(builder_add(rows, state, row.state[k], row.rate[k], error));
    }
    return JENSEN_OK;
}

static jensen_status keep_strong(const jensen_chain *chain, jensen_chain **strong,
                                 jensen_error *error)
{
    TRY(chain_new(JENSEN_CONTINUOUS, chain->states, strong, error));
    chain_builder rows = builder_open(*strong, ROWS_AS_GIVEN);
    jensen_status status = builder_expect(&rows, chain_entries(chain), error);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++)
        status = add_strong(&rows, i, chain_row(chain, i), error);
    return builder_close(&rows, status, error);
}

/* Gives each other state the block that is the fewest strong jumps away. */
static jensen_status assign_transient_states(partition *b, const jensen_chain *strong,
                                             jensen_error *error)
{
    columns incoming;
    TRY(chain_sources(strong, &incoming, error));
    size_t states = strong->states;
    bool *placed = array_new(states, sizeof *placed);
    graph_search back = {.chain = strong,
                         .incoming = &incoming,
                         .order = array_new(states, sizeof *back.order),
                         .parent = array_new(states, sizeof *back.parent)};
    for (size_t i = 0; placed && i < states; i++)
        placed[i] = b->block[i] != NO_CLASS;
    jensen_status status = placed && back.order && back.parent
                               ? graph_search_run(&back, placed, error)
                               : NO_MEMORY(error);
    for (size_t k = 0; k < back.count; k++) {
        if (b->block[back.order[k]] == NO_CLASS)
            b->block[back.order[k]] = b->block[back.parent[back.order[k]]];
    }
    free(placed);
    free(back.order);
    free(back.parent);
    columns_release(&incoming);
    return status;
}

jensen_status blocks_find(partition *b, const problem *p, jensen_error *error)
{
    *b = (partition){.problem = p, .least_share = LEAST_SHARE};
    problem_charge(p, SWEEPS_PER_SETUP);
    jensen_chain *strong;
    jensen_status status = keep_strong(p->chain, &strong, error);
    if (status == JENSEN_OK)
        status = graph_classes(strong, false, &b->block, &b->count, error);
    if (status == JENSEN_OK && b->count > 1)
        status = assign_transient_states(b, strong, error);
    jensen_chain_free(strong);
    return status;
}

void blocks_release(partition *b)
{
    linear_solver_release(&b->factors);
    free(b->block);
    free(b->share);
    free(b->coarse);
    free(b->coarse_solution);
    free(b->rest);
    free(b->fine);
    *b = (partition){0};
}

static jensen_status adapt(linear_solver *self, const estimate *x, jensen_error *error)
{
    partition *b = self->state;
    b->least_share = 0;
    return SELECT_TYPED(blocks_weigh, b->problem->options->numbers)(b, x, error);
}

linear_solver blocks_around(partition *b, linear_solver *inner)
{
    linear_solver outer = *inner;
    outer.release = NULL;
    if (b && b->factors.apply) {
        b->inner[inner->side] = inner;
        outer.apply = b->apply;
        outer.adapt = adapt;
        outer.state = b;
    }
    return outer;
}
