/* Dense vector loops, written a block at a time so that the compiler makes each block a vector. */
#include "kernels/dense.h"

static inline size_t block_row(extent where, size_t i)
{
    return BLOCK * (where.blocks ? where.blocks[i] : i);
}

static inline size_t whole_blocks(extent where)
{
    return where.blocks ? where.block_count : where.length / BLOCK;
}

/* The chunks are those of the sparse product, so each thread finds its part in its own cache. */
typedef struct dense_task {
    jensen_meter *meter;
    extent where;
    size_t chunk_blocks;
    jensen_num factor;
    const jensen_num *x, *y;
    jensen_num *out; /* the vector added to, or a sum for each chunk */
} dense_task;

static size_t run_chunks(dense_task *task, team_work *work)
{
    size_t blocks = whole_blocks(task->where);
    task->chunk_blocks = chunk_blocks(blocks);
    size_t chunks = chunks_for(blocks);
    ASSERT(chunks <= MAX_CHUNKS);
    if (chunks > 1)
        team_run(task->where.crew, work, task, chunks);
    else if (chunks == 1)
        work(task, 0);
    return chunks;
}

static size_t chunk_end(const dense_task *task, size_t chunk)
{
    size_t end = (chunk + 1) * task->chunk_blocks, blocks = whole_blocks(task->where);
    return end < blocks ? end : blocks;
}

static inline void axpy_block(jensen_meter *meter, jensen_num factor, const jensen_num *restrict x,
                              jensen_num *restrict y)
{
    for (size_t lane = 0; lane < BLOCK; lane++)
        y[lane] = ADD(y[lane], MUL(factor, x[lane]));
}

FOR_EACH_CPU static void axpy_chunk(void *context, size_t chunk)
{
    const dense_task task = *(dense_task *)context;
    for (size_t i = chunk * task.chunk_blocks, end = chunk_end(&task, chunk); i < end; i++) {
        size_t row = block_row(task.where, i);
        axpy_block(task.meter, task.factor, task.x + row, task.out + row);
    }
}

void TYPED(dense_axpy)(jensen_meter *meter, extent where, jensen_num factor,
                       const jensen_num *restrict x, jensen_num *restrict y)
{
    ASSERT(x != y);
    if (where.later && !where.later->y) {
        *where.later = (deferred){factor, x, y};
        return;
    }
    if (whole_blocks(where) > 0)
        run_chunks(&(dense_task){meter, where, .factor = factor, .x = x, .out = y}, axpy_chunk);
    for (size_t i = BLOCK * whole_blocks(where); !where.blocks && i < where.length; i++)
        y[i] = ADD(y[i], MUL(factor, x[i]));
}

#ifdef JENSEN_PLAIN

/* So many blocks of sums stay in vector registers while all the rows pass. */
enum { HELD_BLOCKS = 6 };

typedef double block_vector
    __attribute__((vector_size(BLOCK * sizeof(double)), aligned(sizeof(double))));

static inline __attribute__((always_inline)) void
add_columns(size_t length, size_t width, const double *x, const double *a, double *y, size_t blocks)
{
    block_vector sums[HELD_BLOCKS];
#pragma GCC unroll 6
    for (size_t b = 0; b < blocks; b++)
        sums[b] = ((block_vector *)y)[b];
    for (size_t k = 0; k < length; k++) {
        if (x[k] == 0)
            continue;
#pragma GCC unroll 6
        for (size_t b = 0; b < blocks; b++)
            sums[b] += x[k] * ((const block_vector *)(a + k * width))[b];
    }
#pragma GCC unroll 6
    for (size_t b = 0; b < blocks; b++)
        ((block_vector *)y)[b] = sums[b];
}

/* A strip of A stays in the cache for all the rows of X. */
FOR_EACH_CPU static void add_strips(size_t length, size_t count, const double *x, const double *a,
                                    double *y)
{
    size_t width = BLOCK * blocks_for(length);
    for (size_t first = 0, blocks; first < width; first += BLOCK * blocks) {
        size_t left = (width - first) / BLOCK;
        blocks = left >= HELD_BLOCKS ? HELD_BLOCKS : left >= 2 ? 2 : 1;
        for (size_t row = 0; row < count * width; row += width) {
            if (blocks == HELD_BLOCKS)
                add_columns(length, width, x + row, a + first, y + row + first, HELD_BLOCKS);
            else if (blocks == 2)
                add_columns(length, width, x + row, a + first, y + row + first, 2);
            else
                add_columns(length, width, x + row, a + first, y + row + first, 1);
        }
    }
}

#endif

void TYPED(dense_add_product)(jensen_meter *meter, size_t length, size_t count, const jensen_num *x,
                              const jensen_num *a, jensen_num *restrict y)
{
#ifdef JENSEN_PLAIN
    (void)meter;
    add_strips(length, count, x, a, y);
#else
    size_t width = BLOCK * blocks_for(length);
    for (size_t row = 0; row < count * width; row += width) {
        for (size_t k = 0; k < length; k++) {
            if (JENSEN_RAW(x[row + k]) != 0)
                TYPED(dense_axpy)(meter, whole(length), x[row + k], a + k * width, y + row);
        }
    }
#endif
}

FOR_EACH_CPU static void dot_chunk(void *context, size_t chunk)
{
    const dense_task task = *(dense_task *)context;
    jensen_meter *meter = task.meter;
    size_t first = chunk * task.chunk_blocks, end = chunk_end(&task, chunk);
    jensen_num sums[BLOCK];
    for (size_t lane = 0; lane < BLOCK; lane++)
        sums[lane] = NUM(0);
    for (size_t i = first; task.y && i < end; i++) {
        size_t row = block_row(task.where, i);
        for (size_t lane = 0; lane < BLOCK; lane++)
            sums[lane] = ADD(sums[lane], MUL(task.x[row + lane], task.y[row + lane]));
    }
    for (size_t i = first; !task.y && i < end; i++) {
        size_t row = block_row(task.where, i);
        for (size_t lane = 0; lane < BLOCK; lane++)
            sums[lane] = ADD(sums[lane], task.x[row + lane]);
    }
    for (size_t lane = 1; lane < BLOCK; lane++)
        sums[0] = ADD(sums[0], sums[lane]);
    task.out[chunk] = sums[0];
}

static jensen_num own_dot(jensen_meter *meter, extent where, const jensen_num *x,
                          const jensen_num *y)
{
    jensen_num sum = NUM(0), parts[MAX_CHUNKS];
    for (size_t i = BLOCK * whole_blocks(where); !where.blocks && i < where.length; i++)
        sum = ADD(sum, y ? MUL(x[i], y[i]) : x[i]);
    if (whole_blocks(where) == 0)
        return sum;
    size_t chunks =
        run_chunks(&(dense_task){meter, where, .x = x, .y = y, .out = parts}, dot_chunk);
    for (size_t chunk = 0; chunk < chunks; chunk++)
        sum = ADD(sum, parts[chunk]);
    return sum;
}

/* Every rank makes the same additions, so only the first counts them. */
jensen_num TYPED(dense_total)(jensen_meter *meter, const rank_group *ranks, jensen_num own)
{
    if (!ranks)
        return own;
    jensen_meter uncounted = {.rule = meter->rule};
    meter = ranks->rank == 0 ? meter : &uncounted;
    const jensen_num *all = ranks->gather(&own, sizeof own);
    jensen_num sum = all[0];
    for (size_t r = 1; r < ranks->count; r++)
        sum = ADD(sum, all[r]);
    return sum;
}

jensen_num TYPED(dense_dot)(jensen_meter *meter, extent where, const jensen_num *x,
                            const jensen_num *y)
{
    return TYPED(dense_total)(meter, where.ranks, own_dot(meter, where, x, y));
}

entry_range TYPED(dense_range)(jensen_meter *meter, extent where, const jensen_num *x)
{
    ASSERT(!where.blocks);
    entry_range range = {NUM(INFINITY), NUM(-INFINITY)};
    if (where.length > 0)
        range = (entry_range){x[0], x[0]};
    for (size_t i = 1; i < where.length; i++) {
        range.least = LT(x[i], range.least) ? x[i] : range.least;
        range.most = GT(x[i], range.most) ? x[i] : range.most;
    }
    if (!where.ranks)
        return range;
    const entry_range *all = where.ranks->gather(&range, sizeof range);
    range = all[0];
    for (size_t r = 1; r < where.ranks->count; r++) {
        range.least = LT(all[r].least, range.least) ? all[r].least : range.least;
        range.most = GT(all[r].most, range.most) ? all[r].most : range.most;
    }
    return range;
}

/* The byte before the vector says how far before it the allocation begins. */
jensen_num *TYPED(vector_new)(size_t length)
{
    unsigned char *store = array_zeros(BLOCK * blocks_for(length) + CACHE_LINE / sizeof(jensen_num),
                                       sizeof(jensen_num));
    if (!store)
        return NULL;
    size_t offset = CACHE_LINE - (uintptr_t)store % CACHE_LINE;
    store[offset - 1] = (unsigned char)offset;
    return (jensen_num *)(store + offset);
}

void TYPED(vector_free)(jensen_num *x)
{
    unsigned char *bytes = (unsigned char *)x;
    if (x)
        free(bytes - bytes[-1]);
}
