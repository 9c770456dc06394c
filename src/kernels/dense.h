/* Dense vector loops, in the number type of the including file. */
#ifndef KERNELS_DENSE_H
#define KERNELS_DENSE_H

#include "base/ranks.h"
#include "base/team.h"
#include "kernels/block.h"

#include <jensen_number.h>

/* Compiles a loop for each instruction set. ThreadSanitizer cannot run the resolver that picks a
 * clone. */
#if defined(JENSEN_PLAIN) && defined(__x86_64__) && !defined(__clang__) &&                         \
    !defined(__SANITIZE_THREAD__)
#define FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FOR_EACH_CPU
#endif

/* A dense_axpy that is left for later. */
typedef struct deferred {
    jensen_num factor;
    const jensen_num *x;
    jensen_num *y; /* NULL if there is none */
} deferred;

/* Which entries of a vector a loop visits: those below `length`, or else the listed blocks. */
typedef struct extent {
    size_t length;
    const uint32_t *blocks; /* NULL for all; the vectors are then padded to whole blocks */
    size_t block_count;
    team *crew; /* threads to share a long loop, in the plain build only; or NULL */
    /* Unless NULL, dense_axpy may leave one call here. Its owner does it in the next pass over
     * these entries, which spares the threads one synchronization. */
    deferred *later;
    const rank_group *ranks; /* that hold the vector's other entries, which sums include; or NULL */
} extent;

static inline extent whole(size_t length)
{
    return (extent){.length = length};
}

/* y += factor * x. */
void TYPED(dense_axpy)(jensen_meter *meter, extent where, jensen_num factor,
                       const jensen_num *restrict x, jensen_num *restrict y);

/* Y += X A, where X and Y have `count` rows and A has `length`. All rows have `length` entries, and
 * are padded to whole blocks. Each entry adds its terms by rising row, and none where x is 0. */
void TYPED(dense_add_product)(jensen_meter *meter, size_t length, size_t count, const jensen_num *x,
                              const jensen_num *a, jensen_num *restrict y);

/* The sum of x * y, or of x alone if y is NULL. The order is the same on every CPU. */
jensen_num TYPED(dense_dot)(jensen_meter *meter, extent where, const jensen_num *x,
                            const jensen_num *y);

/* The sum of one number from each rank. */
jensen_num TYPED(dense_total)(jensen_meter *meter, const rank_group *ranks, jensen_num own);

/* The least and the greatest entry of a vector that has some, on any rank. */
typedef struct entry_range {
    jensen_num least, most;
} entry_range;

entry_range TYPED(dense_range)(jensen_meter *meter, extent where, const jensen_num *x);

/* The most roundings that a term of dense_dot meets, over this many entries: within its chunk,
 * among the chunks, and in adding up the lanes and the entries after the last block. Each rank
 * after the first adds one. */
static inline double dot_roundings(size_t length)
{
    size_t batched = SMALLEST_SHARED + length / BLOCK / MAX_CHUNKS + MAX_CHUNKS + 2 * (size_t)BLOCK;
    return (double)(length < batched ? length : batched);
}

/* Zeros, aligned to a cache line and padded to whole blocks. Release with vector_free. */
jensen_num *TYPED(vector_new)(size_t length);
void TYPED(vector_free)(jensen_num *x);

static inline void vector_swap(jensen_num **x, jensen_num **y)
{
    jensen_num *first = *x;
    *x = *y;
    *y = first;
}

#endif
