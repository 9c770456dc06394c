/* The vector kernels' form of a sparse matrix, which needs no gathers.
 *
 * A slice is as many rows as a vector has lanes. Its entries are cut into groups: at most one entry
 * for each row, all from a window of x that is two vectors long. So a group costs two plain loads
 * and a permutation. Each row keeps its order, and an empty lane adds zero, so the sums have the
 * bits of the reference kernel's. Groups with the same values share them. */
#ifndef KERNELS_SLICES_H
#define KERNELS_SLICES_H

#include "base/base.h"
#include "kernels/block.h"

typedef struct group {
    uint32_t base;   /* where the window starts */
    uint32_t picks;  /* four bits for each lane: its place in the window */
    uint32_t values; /* where the lanes' values start */
} group;

typedef struct group_range {
    uint32_t first, end;
} group_range;

/* One step of `au` on a list of blocks: y = (A x + (rate - exit) x) * inverse, after which each
 * entry that is at most `negligible` becomes 0. */
typedef struct adaptive_step {
    const double *x, *exit;
    double *y;
    double rate, inverse, negligible;
    const bool *live; /* for each block */
    bool *holds;      /* out, for each block: whether it kept an entry */
} adaptive_step;

typedef struct mass_tally {
    size_t kept, dropped; /* entries above `negligible`, and positive ones that were not */
    double top_rate;      /* the largest exit rate among the kept */
    size_t entered;       /* blocks that kept an entry and were not live */
} mass_tally;

typedef struct slices slices;

typedef struct slice_kernel {
    size_t lanes;
    /* y = A x + diagonal x, on the blocks from `first` up to `end`. */
    void (*product)(const slices *a, const double *diagonal, const double *x, double *y,
                    size_t first, size_t end);
    /* A step on the blocks from `first` up to `end`, in which nothing is dropped or tallied. */
    void (*step_all)(const slices *a, const adaptive_step *step, size_t first, size_t end);
    /* Lists the entered blocks in `entered`. */
    mass_tally (*step_listed)(const slices *a, const adaptive_step *step, const uint32_t *blocks,
                              size_t count, uint32_t *entered);
} slice_kernel;

struct slices {
    const slice_kernel *kernel;
    size_t length;       /* of x: no window passes it */
    group_range *ranges; /* each slice's groups */
    group *groups;
    size_t group_count, group_capacity;
    double *values; /* aligned to a cache line, within value_store */
    void *value_store;
    size_t value_count, value_capacity;
    uint32_t *recent; /* by hash, where values like these were last stored */
};

extern const slice_kernel slice_kernel_avx2, slice_kernel_avx512;

/* The vector kernel for this choice and a matrix of this size; NULL means row by row. */
const slice_kernel *slices_kernel(jensen_kernel choice, size_t rows, size_t entries);

/* Prepares for an x of `length` entries, and as many rows. Release it even after a failure. */
jensen_status slices_open(slices *a, const slice_kernel *kernel, size_t length,
                          jensen_error *error);
/* Adds `rows` rows from row `first`, a multiple of BLOCK; the rest of their last block is empty.
 * Row first + i has the entries start[i] to start[i + 1] - 1 of `index`, and value[0] goes with
 * index[start[0]]. */
jensen_status slices_add(slices *a, size_t first, size_t rows, const size_t *start,
                         const uint32_t *index, const double *value, jensen_error *error);
/* Puts the groups in the order of their rows, for the sake of the prefetcher. This is only an
 * optimisation, so without the memory for it nothing happens. */
void slices_sort(slices *a);
void slices_release(slices *a);

#endif
