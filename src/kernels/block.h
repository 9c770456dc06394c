/* The units of work of the kernels: blocks of rows, and chunks of blocks. */
#ifndef KERNELS_BLOCK_H
#define KERNELS_BLOCK_H

#include <stddef.h>

/* The kernels work on blocks of this many rows: one slice with AVX-512, two with AVX2. */
enum { BLOCK = 8 };

static inline size_t blocks_for(size_t rows)
{
    return (rows + BLOCK - 1) / BLOCK;
}

enum {
    /* Enough chunks to balance any team, and few enough to keep a sum for each on the stack. */
    MAX_CHUNKS = 256,
    /* In blocks: about a microsecond of work, beside which taking a chunk costs little. */
    SMALLEST_CHUNK = 128,
    /* In blocks: below this, waking and awaiting a second thread takes longer than its half. */
    SMALLEST_SHARED = 768
};
/* Vectors start on a cache line, so that no load of a block straddles two. */
enum { CACHE_LINE = 64 };

/* How many of these blocks a thread takes at a time: all, when sharing would cost more than it
 * saves. */
static inline size_t chunk_blocks(size_t blocks)
{
    if (blocks < SMALLEST_SHARED)
        return SMALLEST_SHARED;
    return SMALLEST_CHUNK + blocks / MAX_CHUNKS;
}

static inline size_t chunks_for(size_t blocks)
{
    if (blocks < SMALLEST_SHARED)
        return blocks > 0;
    return (blocks - 1) / chunk_blocks(blocks) + 1;
}

typedef struct index_range {
    size_t first, end;
} index_range;

/* The rows of one chunk, of the chunks_for(blocks_for(rows)) that there are. */
static inline index_range chunk_range(size_t rows, size_t chunk)
{
    size_t length = BLOCK * chunk_blocks(blocks_for(rows)), first = chunk * length;
    return (index_range){first, rows - first < length ? rows : first + length};
}

#endif
