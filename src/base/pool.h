/* Memory that is released all at once, and the lists that live in it. */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "base/base.h"

#include <stdarg.h>

#define POOL_MAX_BYTES ((size_t)2000 << 20)

/* Starts as all zeros. */
typedef struct pool {
    struct pool_block *last;
    size_t bytes;
    bool full; /* an allocation failed because of POOL_MAX_BYTES */
} pool;

/* These return NULL on failure, which pool_failure explains. New memory is all zeros. */
void *pool_new(pool *memory, size_t count, size_t size);
char *pool_text(pool *memory, const char *text, size_t length);
char *pool_format(pool *memory, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
/* The same items with room for one more. Only for arrays that grew this way from NULL. */
void *pool_extend(pool *memory, void *items, size_t count, size_t size);
/* array_reserve, in the pool. */
bool pool_reserve(pool *memory, void *address, size_t *capacity, size_t needed, size_t size);
void pool_release(pool *memory);

static inline jensen_status pool_failure(const pool *memory, jensen_error *error)
{
    if (memory->full)
        return FAIL(error, JENSEN_LIMIT, "the parsed source passes the limit of %zu MB",
                    POOL_MAX_BYTES >> 20);
    return NO_MEMORY(error);
}

/* These two return from the calling function on failure, as TRY does. */
#define POOL_NEW(memory, pointer, count, error)                                                    \
    do {                                                                                           \
        if (!((pointer) = pool_new((memory), (count), sizeof(__typeof__(*(pointer))))))            \
            return pool_failure((memory), (error));                                                \
    } while (0)

#define POOL_APPEND(memory, items, count, item, error)                                             \
    do {                                                                                           \
        void *extended = pool_extend((memory), (items), (count), sizeof(__typeof__(*(items))));    \
        if (!extended)                                                                             \
            return pool_failure((memory), (error));                                                \
        (items) = extended;                                                                        \
        (items)[(count)++] = (item);                                                               \
    } while (0)

#endif
