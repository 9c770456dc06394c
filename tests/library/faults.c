/* Making allocations fail, by standing in front of glibc's allocator or AddressSanitizer's. */
#include "tests/library/faults.h"

#include "tests/support/check.h"

#include <errno.h>
#include <link.h>
#include <malloc.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>

#ifdef __SANITIZE_ADDRESS__
#define REAL(name) __interceptor_##name
size_t __sanitizer_get_current_allocated_bytes(void);
#else
#define REAL(name) __libc_##name
#endif

void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *block, size_t size);
void *REAL(memalign)(size_t alignment, size_t size);
void REAL(free)(void *block);

/* The loader allocates before the sanitizer is ready to check anything. */
#define EARLY __attribute__((no_sanitize("address", "undefined")))
#define REPLACEMENT EARLY __attribute__((visibility("default")))

enum { DESCRIPTORS = 32, MOST_SPARED = 4 };

/* Only the calling thread's allocations fail: the sanitizer allocates as it starts a new one. */
static _Thread_local long made, doomed;
static atomic_long live;

/* The code of the libraries that are spared. */
static struct {
    uintptr_t begin, size;
} spared[MOST_SPARED];
static size_t spared_count;

static int spare_if_named(struct dl_phdr_info *library, size_t size, void *name)
{
    (void)size;
    for (size_t k = 0; strstr(library->dlpi_name, name) && k < library->dlpi_phnum; k++) {
        if (library->dlpi_phdr[k].p_flags & PF_X && spared_count < MOST_SPARED) {
            spared[spared_count].begin = library->dlpi_addr + library->dlpi_phdr[k].p_vaddr;
            spared[spared_count++].size = library->dlpi_phdr[k].p_memsz;
        }
    }
    return 0;
}

void spare_library(const char *name)
{
    size_t before = spared_count;
    (void)dl_iterate_phdr(spare_if_named, (void *)name);
    assert_true(spared_count > before);
}

#define CALLER ((uintptr_t)__builtin_return_address(0))

static EARLY bool refused(uintptr_t caller)
{
    for (size_t k = 0; k < spared_count; k++) {
        if (caller - spared[k].begin < spared[k].size)
            return false;
    }
    if (++made != doomed)
        return false;
    errno = ENOMEM;
    return true;
}

static EARLY void *counted(void *block)
{
    live += block != NULL;
    return block;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved.
REPLACEMENT void *malloc(size_t size)
{
    return refused(CALLER) ? NULL : counted(REAL(malloc)(size));
}

REPLACEMENT void *calloc(size_t count, size_t size)
{
    return refused(CALLER) ? NULL : counted(REAL(calloc)(count, size));
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size)
{
    return refused(CALLER) ? NULL : counted(REAL(memalign)(alignment, size));
}

REPLACEMENT int posix_memalign(void **block, size_t alignment, size_t size)
{
    return (*block = aligned_alloc(alignment, size)) ? 0 : ENOMEM;
}

REPLACEMENT void *realloc(void *block, size_t size)
{
    if (!block)
        return refused(CALLER) ? NULL : counted(REAL(malloc)(size));
    return refused(CALLER) ? NULL : REAL(realloc)(block, size);
}

REPLACEMENT void free(void *block)
{
    live -= block != NULL;
    REAL(free)(block);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

/* The sanitizer's strdup allocates past the replacements, so its own count is the one to trust. */
static long memory_in_use(void)
{
#ifdef __SANITIZE_ADDRESS__
    return (long)__sanitizer_get_current_allocated_bytes();
#else
    return live;
#endif
}

/* One system call for all of them, since this runs twice for each allocation. */
static int descriptors_in_use(void)
{
    struct pollfd asked[DESCRIPTORS];
    for (int descriptor = 0; descriptor < DESCRIPTORS; descriptor++)
        asked[descriptor] = (struct pollfd){.fd = descriptor};
    assert_true(poll(asked, DESCRIPTORS, 0) >= 0);
    int count = 0;
    for (int descriptor = 0; descriptor < DESCRIPTORS; descriptor++)
        count += !(asked[descriptor].revents & POLLNVAL);
    return count;
}

typedef struct attempt {
    jensen_status status;
    jensen_error error;
    double digest;
    long allocations;
    bool leaked;
} attempt;

static attempt run_with_fault(scenario *run, const void *input, long fault)
{
    attempt result = {0};
    long memory = memory_in_use();
    int descriptors = descriptors_in_use();
    made = 0;
    doomed = fault;
    result.status = run(input, &result.digest, &result.error);
    doomed = 0;
    result.allocations = made;
    result.leaked = memory_in_use() > memory || descriptors_in_use() > descriptors;
    return result;
}

void fail_each_allocation(const char *name, scenario *run, const void *input, double tolerance)
{
    attempt clean = run_with_fault(run, input, 0);
    if (clean.status != JENSEN_OK)
        fail_msg("%s: %s", name, clean.error.message);
    long noticed = 0;
    for (long fault = 1; fault <= clean.allocations; fault++) {
        attempt hurt = run_with_fault(run, input, fault);
        /* libc fills caches on first use. A leak of ours would come again. */
        if (hurt.leaked && run_with_fault(run, input, fault).leaked)
            fail_msg("%s leaks when allocation %ld fails", name, fault);
        if (hurt.status == JENSEN_OK && !(fabs(hurt.digest - clean.digest) <= tolerance))
            fail_msg("%s gives %.17g, not %.17g, when allocation %ld fails", name, hurt.digest,
                     clean.digest, fault);
        if (hurt.status != JENSEN_OK &&
            (hurt.status != JENSEN_NO_MEMORY || hurt.error.status != JENSEN_NO_MEMORY))
            fail_msg("%s says \"%s\" when allocation %ld fails", name, hurt.error.message, fault);
        noticed += hurt.status != JENSEN_OK;
    }
    if (noticed == 0)
        fail_msg("%s never ran out of memory", name);
    if (getenv("JENSEN_VERBOSE"))
        printf("%s: %ld allocations, %ld reported\n", name, clean.allocations, noticed);
}
