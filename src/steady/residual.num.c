/* Double-double arithmetic for refinement: the residual x Q, and adding a correction to x. */
#include "steady/counted.h"
#include "steady/numbers.h"
#include "steady/proof.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "kernels/compensated.h"

/* Knuth's two-sum: a + b is exactly the result plus *lost. */
static inline double two_sum(jensen_meter *meter, double a, double b, double *lost)
{
    double sum = PLUS(a, b), part = MINUS(sum, a), rest = MINUS(sum, part);
    double of_a = MINUS(a, rest), of_b = MINUS(b, part);
    *lost = PLUS(of_a, of_b);
    return sum;
}

/* a b - product, exactly. The fused operation counts as the two that it fuses. */
static inline double product_error(jensen_meter *meter, double a, double b, double product)
{
    (void)MINUS(TIMES(a, b), product);
    return fma(a, b, -product);
}

void TYPED(add_to_pairs)(jensen_meter *meter, size_t count, const double *amount, double *high,
                         double *low)
{
    PHASE(SOL);
    for (size_t i = 0; i < count; i++) {
        double lost, sum = two_sum(meter, high[i], amount[i], &lost);
        high[i] = two_sum(meter, sum, PLUS(lost, low[i]), &low[i]);
    }
}

/* A sum of flows. Only the proof reads the last three. */
typedef struct long_sum {
    double high, low;
    double size, small; /* the sizes of the terms in `high`, and of those in `low` */
    double subnormal;   /* the sizes of the entries that met a subnormal rate */
} long_sum;

static inline void add_flow(jensen_meter *meter, long_sum *sum, double high, double low,
                            double rate)
{
    double product = TIMES(high, rate), dropped = product_error(meter, high, rate, product);
    double rest = TIMES(low, rate), lost;
    sum->high = two_sum(meter, sum->high, product, &lost);
    double small = PLUS(PLUS(lost, dropped), rest);
    sum->low = PLUS(sum->low, small);
    sum->size += fabs(product);
    sum->small += (fabs(lost) + fabs(dropped)) + fabs(rest);
    if (rate < DBL_MIN)
        sum->subnormal += fabs(high);
}

/* A bound on the size of the exact sum of so many flows, of which `residual` is the computed one.
 * This is S5 of docs/steady-proofs.md. */
static double bound_sum(const long_sum *sum, double residual, double terms)
{
    double bound =
        fabs(residual) +
        ERROR_TERM("steady.residual.low_parts", 2 * (terms + 4) * JENSEN_U * sum->small) +
        ERROR_TERM("steady.residual.underflow", 16 * DBL_MIN * terms) +
        ERROR_TERM("steady.residual.subnormal_rates", subnormal_allowance(sum->subnormal));
    return bound * (1 + ERROR_TERM("steady.residual.rounding", 8 * JENSEN_U));
}

typedef struct residual_task {
    prover *proof;
    const estimate *x;
    double flow[MAX_CHUNKS], norm[MAX_CHUNKS];
} residual_task;

WITH_FMA static void find_chunk(void *context, size_t chunk)
{
    residual_task *task = context;
    prover *proof = task->proof;
    const estimate *x = task->x;
    const jensen_chain *chain = proof->problem->chain;
    const columns *incoming = &proof->problem->incoming;
    jensen_meter *meter = &proof->uncounted;
    index_range rows = chunk_range(x->states, chunk);
    unsigned mode = flush_pause();
    double flow = 0, residual_norm = 0;
    for (size_t j = rows.first; j < rows.end; j++) {
        long_sum sum = {0};
        sparse_row in = chain_column(incoming, j), out = chain_row(chain, j);
        for (size_t k = 0; k < in.count; k++)
            add_flow(meter, &sum, x->high[in.state[k]], x->low[in.state[k]], in.rate[k]);
        for (size_t k = 0; k < out.count; k++)
            add_flow(meter, &sum, -x->high[j], -x->low[j], out.rate[k]);
        double terms = (double)(in.count + out.count);
        proof->residual[j] = PLUS(sum.high, sum.low);
        residual_norm = PLUS(residual_norm, fabs(proof->residual[j]));
        proof->residual_bound[j] = bound_sum(&sum, proof->residual[j], terms);
        proof->work[j] = sum.size + DBL_MIN * terms;
        flow += proof->work[j] / 2;
    }
    task->flow[chunk] = flow;
    task->norm[chunk] = residual_norm;
    flush_end(mode);
}

void TYPED(find_residual)(prover *proof, const estimate *x)
{
    residual_task task = {.proof = proof, .x = x};
    size_t chunks = chunks_for(blocks_for(x->states));
    jensen_meter *meter = &proof->uncounted;
    *meter = (jensen_meter){0};
    PHASE(CHK);
    team_run(IF_PLAIN(proof->crew), find_chunk, &task, chunks);
    proof->flow = task.flow[0];
    proof->residual_norm = task.norm[0];
    for (size_t c = 1; c < chunks; c++) {
        proof->flow += task.flow[c];
        proof->residual_norm = PLUS(proof->residual_norm, task.norm[c]);
    }
}
