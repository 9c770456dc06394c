/* Source text, and errors that point into it. */
#ifndef EXPR_SOURCE_H
#define EXPR_SOURCE_H

#include "base/pool.h"
#include "base/text.h"

#define SOURCE_MAX_BYTES ((size_t)64 << 20)

/* UTF-8, with a zero byte after its `length` bytes. */
typedef struct source {
    const char *name, *text;
    size_t length;
} source;

typedef struct place {
    const source *source;
    size_t offset;
} place;

/* Both keep their own copy of the name and the text in the pool. */
jensen_status source_of_text(pool *memory, const char *name, const char *text, size_t length,
                             const source **made, jensen_error *error);
jensen_status source_of_reader(pool *memory, text_reader *reader, const source **made,
                               jensen_error *error);

size_t place_line(place at);

/* Trims the text, and turns each run of blanks and control characters into one space. */
void squeeze_blanks(char *text);

/* Sets the message to "name:line:column: cause, at: source line". */
void report_at(jensen_error *error, jensen_status status, place at, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#define FAIL_AT(error, at, ...)                                                                    \
    (report_at((error), JENSEN_BAD_MODEL, (at), __VA_ARGS__), JENSEN_BAD_MODEL)
#define LIMIT_AT(error, at, ...) (report_at((error), JENSEN_LIMIT, (at), __VA_ARGS__), JENSEN_LIMIT)

#endif
