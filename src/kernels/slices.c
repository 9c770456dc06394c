/* Cutting a sparse matrix into slices and groups. */
#include "kernels/slices.h"

#include <string.h>

/* The table of recent values has 2^RECENT_BITS entries, which fit the second-level cache. Clearing
 * those would cost a matrix of under SMALL_LENGTH rows more than its products, so it gets fewer. */
enum { RECENT_BITS = 16, SMALL_RECENT_BITS = 10, SMALL_LENGTH = 4096 };

const slice_kernel *slices_kernel(jensen_kernel choice, size_t rows, size_t entries)
{
    /* Below a window of rows there is nothing to load; above, places would not fit 32 bits. */
    if (rows < 2 * (size_t)BLOCK || entries > UINT32_MAX / BLOCK - 1)
        return NULL;
#ifdef __x86_64__
    if (choice == JENSEN_KERNEL_AVX512 ||
        (choice == JENSEN_KERNEL_AUTO && jensen_kernel_available(JENSEN_KERNEL_AVX512)))
        return &slice_kernel_avx512;
    if (choice == JENSEN_KERNEL_AVX2 ||
        (choice == JENSEN_KERNEL_AUTO && jensen_kernel_available(JENSEN_KERNEL_AVX2)))
        return &slice_kernel_avx2;
#else
    (void)choice;
#endif
    return NULL;
}

static unsigned recent_bits(const slices *a)
{
    return a->length < SMALL_LENGTH ? SMALL_RECENT_BITS : RECENT_BITS;
}

static size_t count_slices(const slices *a)
{
    return blocks_for(a->length) * (BLOCK / a->kernel->lanes);
}

jensen_status slices_open(slices *a, const slice_kernel *kernel, size_t length, jensen_error *error)
{
    *a = (slices){.kernel = kernel, .length = length};
    a->ranges = array_zeros(count_slices(a), sizeof *a->ranges);
    a->recent = array_zeros((size_t)1 << recent_bits(a), sizeof *a->recent);
    return a->ranges && a->recent ? JENSEN_OK : NO_MEMORY(error);
}

void slices_release(slices *a)
{
    free(a->ranges);
    free(a->groups);
    free(a->value_store);
    free(a->recent);
    *a = (slices){0};
}

void slices_sort(slices *a)
{
    group *sorted = array_new(a->group_capacity, sizeof *sorted);
    if (!sorted)
        return;
    uint32_t count = 0;
    for (size_t slice = 0; slice < count_slices(a); slice++) {
        group_range *range = &a->ranges[slice];
        uint32_t first = count;
        for (uint32_t g = range->first; g < range->end; g++)
            sorted[count++] = a->groups[g];
        *range = (group_range){first, count};
    }
    free(a->groups);
    a->groups = sorted;
}

static bool reserve_values(slices *a, size_t needed)
{
    size_t before = a->values ? (size_t)((char *)a->values - (char *)a->value_store) : 0;
    if (!array_reserve(&a->value_store, &a->value_capacity, needed + CACHE_LINE / sizeof(double),
                       sizeof(double)))
        return false;
    char *store = a->value_store;
    size_t offset = -(uintptr_t)store % CACHE_LINE;
    if (offset != before)
        memmove(store + offset, store + before, a->value_count * sizeof(double));
    a->values = (double *)(store + offset);
    return true;
}

/* `recent` is a cache, not a full index: a miss only stores the same values again. */
static bool store_values(slices *a, const double values[BLOCK], uint32_t *place)
{
    size_t lanes = a->kernel->lanes, size = lanes * sizeof *values;
    uint64_t bits[BLOCK], hash = 0;
    memcpy(bits, values, sizeof bits);
    for (unsigned lane = 0; lane < BLOCK; lane++)
        hash +=
            (bits[lane] ^ bits[lane] >> 32) * (0x9e3779b97f4a7c15U + lane * 0x6a09e667f3bcc908U);
    uint32_t *seen =
        &a->recent[((hash ^ hash >> 32) * 0xbf58476d1ce4e5b9U) >> (64 - recent_bits(a))];
    if (a->value_count == 0 || memcmp(a->values + *seen, bits, size) != 0) {
        if (!reserve_values(a, a->value_count + lanes))
            return false;
        *seen = (uint32_t)a->value_count;
        memcpy(a->values + a->value_count, values, size);
        a->value_count += lanes;
    }
    *place = *seen;
    return true;
}

/* AVX2 permutes halves of doubles, so there a lane has two picks: 2 place and 2 place + 1. Even an
 * empty lane must pick a whole double, since two low halves together may spell NaN. */
static uint32_t empty_picks(size_t lanes)
{
    return lanes == BLOCK ? 0 : 0x10101010;
}

static uint32_t pick_bits(size_t lanes, uint32_t lane, uint32_t place)
{
    return lanes == BLOCK ? place << 4 * lane : (0x22 * place) << 8 * lane;
}

/* Each group starts at the aligned vector with the lowest column still waiting, and takes what else
 * its window reaches. */
static bool add_slice(slices *a, size_t slice, size_t rows, const size_t *start,
                      const uint32_t *index, const double *value, size_t value_offset)
{
    size_t lanes = a->kernel->lanes, next[BLOCK];
    uint32_t window = 2 * (uint32_t)lanes, column[BLOCK], base = UINT32_MAX;
    for (size_t lane = 0; lane < rows; lane++) {
        next[lane] = start[lane];
        column[lane] = start[lane] < start[lane + 1] ? index[start[lane]] : UINT32_MAX;
        base = column[lane] < base ? column[lane] : base;
    }
    a->ranges[slice].first = (uint32_t)a->group_count;
    while (base != UINT32_MAX) {
        base -= base % (uint32_t)lanes;
        group next_group = {.base =
                                base + window <= a->length ? base : (uint32_t)a->length - window};
        next_group.picks = empty_picks(lanes);
        double values[BLOCK] = {0};
        base = UINT32_MAX;
        for (uint32_t lane = 0; lane < rows; lane++) {
            uint32_t place = column[lane] - next_group.base;
            if (place < window) {
                next_group.picks |= pick_bits(lanes, lane, place);
                values[lane] = value[next[lane]++ - value_offset];
                column[lane] = next[lane] < start[lane + 1] ? index[next[lane]] : UINT32_MAX;
            }
            base = column[lane] < base ? column[lane] : base;
        }
        if (!store_values(a, values, &next_group.values) ||
            !array_reserve(&a->groups, &a->group_capacity, a->group_count + 1, sizeof *a->groups))
            return false;
        a->groups[a->group_count++] = next_group;
    }
    a->ranges[slice].end = (uint32_t)a->group_count;
    return true;
}

jensen_status slices_add(slices *a, size_t first, size_t rows, const size_t *start,
                         const uint32_t *index, const double *value, jensen_error *error)
{
    ASSERT(first % BLOCK == 0 && first + rows <= a->length);
    size_t lanes = a->kernel->lanes;
    for (size_t i = 0; i < rows; i += lanes) {
        if (!add_slice(a, (first + i) / lanes, rows - i < lanes ? rows - i : lanes, start + i,
                       index, value, start[0]))
            return NO_MEMORY(error);
    }
    return JENSEN_OK;
}
