/* One step of the three-term recurrence, fused with the sparse product a tile at a time. */
#include "kernels/recurrence.h"

#include "base/flush.h"

#include <string.h>

/* This many rows of all the vectors of a step fit the first-level cache. */
enum { TILE = 32 * BLOCK };

/* Threads share the meter of a plain run, which counts nothing. */
#ifdef JENSEN_TRACKED
#define COUNT_UNDER(name) PHASE(name)
#else
#define COUNT_UNDER(name) ((void)meter)
#endif

typedef struct lane_norms {
    double term[BLOCK], change[BLOCK], flux[BLOCK], rounding[BLOCK];
} lane_norms;

typedef struct advance_task {
    const recurrence *r;
    jensen_meter *meter;
    jensen_num damping, step;
    jensen_num *const *sums;
    const jensen_num *factors;
    size_t chunk_rows;
    term_norms *parts; /* one for each chunk */
} advance_task;

jensen_status TYPED(recurrence_open)(recurrence *r, const chain_operator *q, jensen_error *error)
{
    *r = (recurrence){q, .term = TYPED(state_vector)(q->chain),
                      .previous = TYPED(state_vector)(q->chain),
                      .change = TYPED(vector_new)(q->chain->states)};
    return r->term && r->previous && r->change ? JENSEN_OK : NO_MEMORY(error);
}

void TYPED(recurrence_release)(recurrence *r)
{
    TYPED(vector_free)(r->term);
    TYPED(vector_free)(r->previous);
    TYPED(vector_free)(r->change);
    *r = (recurrence){0};
}

void TYPED(recurrence_start)(recurrence *r, const jensen_num *x, double damping, double step)
{
    memcpy(r->term, x, r->q->chain->states * sizeof *x);
    memcpy(r->change, x, r->q->chain->states * sizeof *x);
    r->damping = damping;
    r->step = step;
    r->index = 0;
}

/* `next` comes in as the product v Q. */
static inline void advance_lanes(const advance_task *task, size_t lanes,
                                 const jensen_num *restrict term, jensen_num *restrict change,
                                 jensen_num *restrict next, const double *restrict weight,
                                 const double *restrict rounding, lane_norms *restrict norms)
{
    jensen_meter *meter = task->meter;
    for (size_t lane = 0; lane < lanes; lane++) {
        double size = fabs(VALUE(term[lane]));
        norms->term[lane] += size * weight[lane];
        norms->rounding[lane] += size * rounding[lane];
        norms->change[lane] += fabs(VALUE(change[lane])) * weight[lane];
        norms->flux[lane] += fabs(VALUE(next[lane])) * weight[lane];
        change[lane] = ADD(MUL(task->damping, change[lane]), MUL(task->step, next[lane]));
        next[lane] = ADD(term[lane], change[lane]);
    }
}

static inline void add_lanes(jensen_meter *meter, size_t lanes, jensen_num factor,
                             const jensen_num *restrict term, jensen_num *restrict sum)
{
    for (size_t lane = 0; lane < lanes; lane++)
        sum[lane] = ADD(sum[lane], MUL(factor, term[lane]));
}

static inline __attribute__((always_inline)) void advance_block(const advance_task *task,
                                                                const recurrence *r, size_t row,
                                                                size_t lanes, lane_norms *norms)
{
    static const double ones[BLOCK] = {1, 1, 1, 1, 1, 1, 1, 1};
    jensen_meter *meter = task->meter;
    COUNT_UNDER(MVM);
    advance_lanes(task, lanes, r->term + row, r->change + row, r->previous + row,
                  r->weight ? r->weight + row : ones, r->rounding + row, norms);
    COUNT_UNDER(SOL);
    for (size_t i = 0; i < RECURRENCE_SUMS; i++) {
        if (task->sums[i])
            add_lanes(meter, lanes, task->factors[i], r->term + row, task->sums[i] + row);
    }
}

FOR_EACH_CPU static void advance_tile(const advance_task *shared, size_t row, size_t end,
                                      lane_norms *sums)
{
    /* Local copies, which the stores cannot alias. */
    const advance_task task = *shared;
    const recurrence r = *task.r;
    lane_norms norms = *sums;
    for (; row + BLOCK <= end; row += BLOCK)
        advance_block(&task, &r, row, BLOCK, &norms);
    *sums = norms;
    if (row < end)
        advance_block(&task, &r, row, end - row, sums);
}

static void advance_chunk(void *context, size_t chunk)
{
    const advance_task *task = context;
    const recurrence *r = task->r;
    jensen_meter *meter = task->meter;
    size_t states = r->q->chain->states, first = chunk * task->chunk_rows;
    size_t last = states - first < task->chunk_rows ? states : first + task->chunk_rows;
    lane_norms norms = {0};
    for (size_t row = first; row < last; row += TILE) {
        size_t end = last - row < TILE ? last : row + TILE;
        COUNT_UNDER(MVM);
        TYPED(matrix_apply_part)(&r->q->storage.a, meter, r->term, r->previous, row, end);
        advance_tile(task, row, end, &norms);
    }
    term_norms part = {0};
    for (size_t lane = 0; lane < BLOCK; lane++) {
        part.term += norms.term[lane];
        part.change += norms.change[lane];
        part.flux += norms.flux[lane];
        part.rounding += norms.rounding[lane];
    }
    task->parts[chunk] = part;
}

static term_norms add_norms(const term_norms *parts, size_t count)
{
    term_norms norms = {0};
    for (size_t k = 0; k < count; k++) {
        norms.term += parts[k].term;
        norms.change += parts[k].change;
        norms.flux += parts[k].flux;
        norms.rounding += parts[k].rounding;
    }
    return norms;
}

term_norms TYPED(recurrence_advance)(recurrence *r, jensen_meter *meter,
                                     jensen_num *const sums[RECURRENCE_SUMS],
                                     const jensen_num factors[RECURRENCE_SUMS])
{
    size_t blocks = blocks_for(r->q->chain->states), chunks = chunks_for(blocks);
    term_norms parts[MAX_CHUNKS];
    advance_task task = {r,
                         meter,
                         NUM(r->index ? r->damping : (r->damping - 1) / 2),
                         NUM(r->index ? r->step : r->step / 2),
                         sums,
                         factors,
                         BLOCK * chunk_blocks(blocks),
                         parts};
    TYPED(operator_update_ghosts)(r->q, r->term);
    unsigned mode = flush_begin();
    team_run(TYPED(operator_extent)(r->q).crew, advance_chunk, &task, chunks);
    flush_end(mode);
    vector_swap(&r->term, &r->previous);
    r->index++;
    const rank_group *ranks = r->q->chain->ranks;
    term_norms own = add_norms(parts, chunks);
    return add_norms(ranks_gather(ranks, &own, sizeof own), ranks_count(ranks));
}
