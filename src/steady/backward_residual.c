/* The residual f + Q x of a backward system, and its exact range. */
#include "steady/backward_residual.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "chain/graph.h"
#include "kernels/block.h"
#include "steady/method_table.h"

#include <jensen_round.h>

/* With fewer transitions the stationary vector takes well under a second, and gives more digits. */
enum { FEWEST_TRANSITIONS = 1 << 21 };
/* The value is no better than its interval, so a small one needs these digits whatever eps allows.
 * The stationary vector would give them unasked. */
#define WIDEST_RELATIVE 1e-6

typedef struct residual_pass {
    const jensen_chain *chain;
    const bool *inner;
    const target *f;
    pairs x;
    double *residual;
    double lowest[MAX_CHUNKS], highest[MAX_CHUNKS];
} residual_pass;

bool backward_solve_suits(const steady_job *job)
{
    const jensen_options *options = job->options;
    return job->target_count == 1 && !options->vector && method_of(options) == AUTO &&
           options->numbers == JENSEN_NUMBERS_PLAIN &&
           chain_entries(job->chain) >= FEWEST_TRANSITIONS && !graph_is_deep(job->chain);
}

jensen_options backward_solve_aim(const jensen_options *options)
{
    jensen_options aimed = *options;
    aimed.rel = aimed.rel > 0 ? fmin(aimed.rel, WIDEST_RELATIVE) : WIDEST_RELATIVE;
    return aimed;
}

/* The errors are those of S12 in docs/steady-proofs.md. */
state_residual backward_residual_at(const jensen_chain *chain, const target *f, pairs x,
                                    size_t state)
{
    backward_row row = backward_row_at(chain, x, state);
    double gain = target_at(f, state) - row.value;
    double error = ERROR_TERM("steady.poisson.row", row.error) +
                   ERROR_TERM("steady.poisson.rounding", 4 * JENSEN_U * (fabs(gain) + row.error));
    return isfinite(gain + error) ? (state_residual){gain, gain - error, gain + error}
                                  : (state_residual){gain, -INFINITY, INFINITY};
}

static void bound_chunk(void *context, size_t chunk)
{
    residual_pass *b = context;
    index_range rows = chunk_range(b->chain->states, chunk);
    unsigned mode = flush_pause();
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t i = rows.first; i < rows.end; i++) {
        if (b->inner && !b->inner[i]) {
            b->residual[i] = 0;
            continue;
        }
        state_residual own = backward_residual_at(b->chain, b->f, b->x, i);
        b->residual[i] = own.value;
        lowest = own.lower < lowest ? own.lower : lowest;
        highest = own.upper > highest ? own.upper : highest;
    }
    b->lowest[chunk] = lowest;
    b->highest[chunk] = highest;
    flush_end(mode);
}

enclosure backward_residual(const jensen_chain *chain, const bool *inner, const target *f, pairs x,
                            team *crew, double *residual)
{
    residual_pass pass = {.chain = chain, .inner = inner, .f = f, .x = x};
    pass.residual = residual;
    size_t chunks = chunks_for(blocks_for(chain->states));
    team_run(crew, bound_chunk, &pass, chunks);
    enclosure range = {.lower = INFINITY,
                       .upper = -INFINITY,
                       .roundoff = NAN,
                       .guarantee = JENSEN_PROVEN,
                       .method = jensen_steady_method(BICGSTAB)};
    for (size_t c = 0; c < chunks; c++) {
        range.lower = fmin(range.lower, pass.lowest[c]);
        range.upper = fmax(range.upper, pass.highest[c]);
    }
    return range;
}
