/* Failure and allocation, for the whole library. */
#ifndef BASE_BASE_H
#define BASE_BASE_H

#include <jensen.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* jensen_fail, in a form whose value the compiler and the analyser can see. */
#define FAIL(error, status, ...) (jensen_fail((error), (status), __VA_ARGS__), (status))
#define NO_MEMORY(error) FAIL((error), JENSEN_NO_MEMORY, "out of memory")

/* Returns from the function if the call fails. For functions that hold nothing to release. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        jensen_status tried = (call);                                                              \
        if (tried != JENSEN_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

/* A contract between parts of the library. Only test builds check it, and they abort if it is
 * broken; no input may be able to break one. */
#ifdef JENSEN_ASSERTS
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)sizeof(condition))
#endif

/* These return NULL only for lack of memory, even when the count is 0. Release with free. */
void *array_new(size_t count, size_t size);
void *array_zeros(size_t count, size_t size);
void *array_copy(const void *source, size_t count, size_t size);

/* Makes room for `needed` items in the array that `address` points at, doubling its capacity. On
 * failure it returns false and leaves the array as it was. */
bool array_reserve(void *address, size_t *capacity, size_t needed, size_t size);

#endif
