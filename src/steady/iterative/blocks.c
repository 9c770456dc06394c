/* Finding weakly coupled blocks, for aggregate.num.c to correct between. */
#include "steady/iterative/blocks.h"

#include "steady/graph.h"

#include <math.h>

/* A transition is weak if its rate is below this share of the largest in its row. */
#define WEAK 1e-4
/* A rough x may have zeros, so each state keeps this share of its block's mass. */
#define LEAST_SHARE 1e-40

static jensen_status keep_strong(const jensen_chain *chain, jensen_chain **strong,
                                 jensen_error *error)
{
    TRY(chain_new(JENSEN_CONTINUOUS, chain->states, strong, error));
    uint32_t *to = (*strong)->to = array_new(chain->start[chain->states], sizeof *to);
    if (!to)
        return NO_MEMORY(error);
    for (size_t i = 0, count = 0; i < chain->states; i++) {
        double largest = 0;
        for (size_t k = chain->start[i]; k < chain->start[i + 1]; k++)
            largest = fmax(largest, chain->rate[k]);
        for (size_t k = chain->start[i]; k < chain->start[i + 1]; k++) {
            if (chain->rate[k] >= WEAK * largest)
                to[count++] = chain->to[k];
        }
        (*strong)->start[i + 1] = count;
    }
    return JENSEN_OK;
}

/* Gives each other state the block that is the fewest strong jumps away. */
static jensen_status adopt(partition *b, const jensen_chain *strong, jensen_error *error)
{
    columns in;
    TRY(chain_sources(strong, &in, error));
    uint32_t *queue = array_new(strong->states, sizeof *queue);
    size_t count = 0;
    for (uint32_t i = 0; queue && i < strong->states; i++) {
        if (b->block[i] != NO_CLASS)
            queue[count++] = i;
    }
    for (size_t head = 0; head < count; head++) {
        for (size_t k = in.start[queue[head]]; k < in.start[queue[head] + 1]; k++) {
            if (b->block[in.from[k]] == NO_CLASS)
                b->block[queue[count++] = in.from[k]] = b->block[queue[head]];
        }
    }
    jensen_status status = queue ? JENSEN_OK : NO_MEMORY(error);
    free(queue);
    columns_release(&in);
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
        status = adopt(b, strong, error);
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
