/* Allocation of arrays, safe against overflow of their size. */
#include "base/array.h"

#include "base/memory.h"

#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, PAGE = 4096, FEW_HUGE_PAGES = 8 };

/* array_reserve_ahead takes a small array to FIRST_STRIDE bytes, and then multiplies its size by
 * STRIDE. Untouched address space still counts against ulimit -v, so an array that has its share of
 * the available memory grows by only one part in LEAST_GROWTH. */
enum { SMALL_ARRAY = 128 << 10, FIRST_STRIDE = 48 << 20, STRIDE = 8 };
enum { SHARE_OF_MEMORY = 32, LEAST_GROWTH = 4 };

static bool size_of(size_t count, size_t size, size_t *bytes)
{
    if (__builtin_mul_overflow(count, size, bytes) || *bytes > PTRDIFF_MAX)
        return false;
    *bytes += *bytes == 0;
    return true;
}

/* malloc grants a block that the container has no room for, and the process is killed as it fills
 * it. Refused here, the block becomes an error with a message. */
static bool can_fill(size_t bytes)
{
    if (bytes < MEMORY_WORTH_A_PROBE)
        return true;
    memory_limits limits = memory_probe();
    return bytes <= limits.available || bytes - limits.available <= limits.free_swap;
}

/* Page faults and TLB misses cost more than the arithmetic on large chains. The advice covers whole
 * pages around the block, since a split mapping could no longer be grown in place. */
static void *prefer_huge_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (block && bytes >= HUGE_PAGE) {
        size_t offset = (uintptr_t)block % PAGE;
        (void)madvise((char *)block - offset, bytes + offset, MADV_HUGEPAGE);
    }
#endif
    return block;
}

/* A block of a few huge pages gets them only if it starts at one. A larger one loses little. */
static bool needs_aligning(size_t bytes)
{
    return bytes >= HUGE_PAGE && bytes < FEW_HUGE_PAGES * (size_t)HUGE_PAGE;
}

void *array_new(size_t count, size_t size)
{
    size_t bytes;
    if (!size_of(count, size, &bytes) || !can_fill(bytes))
        return NULL;
    if (!needs_aligning(bytes))
        return prefer_huge_pages(malloc(bytes), bytes);
    bytes += -bytes % HUGE_PAGE;
    return prefer_huge_pages(aligned_alloc(HUGE_PAGE, bytes), bytes);
}

void *array_zeros(size_t count, size_t size)
{
    size_t bytes;
    if (!size_of(count, size, &bytes))
        return NULL;
    if (!needs_aligning(bytes))
        return can_fill(bytes) ? prefer_huge_pages(calloc(bytes, 1), bytes) : NULL;
    void *block = array_new(bytes, 1);
    return block ? memset(block, 0, bytes) : NULL;
}

void *array_copy(const void *source, size_t count, size_t size)
{
    void *copy = array_new(count, size);
    if (copy && count > 0)
        memcpy(copy, source, count * size);
    return copy;
}

static bool resize(void *address, size_t *capacity, size_t wanted, size_t size)
{
    size_t bytes;
    if (!size_of(wanted, size, &bytes))
        return false;
    void *array;
    memcpy(&array, address, sizeof array);
    array = prefer_huge_pages(realloc(array, bytes), bytes);
    if (!array)
        return false;
    memcpy(address, &array, sizeof array);
    *capacity = wanted;
    return true;
}

bool array_reserve(void *address, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return true;
    size_t wanted = *capacity < 8 ? 16 : 2 * *capacity, growth;
    if (wanted < needed)
        wanted = needed;
    return size_of(wanted - *capacity, size, &growth) && can_fill(growth) &&
           resize(address, capacity, wanted, size);
}

bool array_reserve_ahead(void *address, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return true;
    if (needed <= SMALL_ARRAY / size)
        return array_reserve(address, capacity, needed, size);
    size_t stride = needed < FIRST_STRIDE / size ? FIRST_STRIDE / size : STRIDE * needed;
    if (needed < MEMORY_WORTH_A_PROBE / size && !memory_limits_addresses())
        return resize(address, capacity, stride, size);
    size_t most = memory_probe().available / SHARE_OF_MEMORY / size;
    if (most < needed + needed / LEAST_GROWTH)
        most = needed + needed / LEAST_GROWTH;
    return resize(address, capacity, stride < most ? stride : most, size);
}
