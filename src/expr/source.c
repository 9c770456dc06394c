/* Source text, and errors that point into it. */
#include "expr/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Of a long line, a message shows this much on each side of the place. */
enum { CONTEXT_BYTES = 100 };

jensen_status source_of_text(pool *memory, const char *name, const char *text, size_t length,
                             const source **made, jensen_error *error)
{
    if (length > SOURCE_MAX_BYTES)
        return FAIL(error, JENSEN_LIMIT, "%s: the source passes the limit of %zu MB", name,
                    SOURCE_MAX_BYTES >> 20);
    source *copy;
    POOL_NEW(memory, copy, 1, error);
    copy->length = length;
    if (!(copy->name = pool_text(memory, name, strlen(name))) ||
        !(copy->text = pool_text(memory, text, length)))
        return pool_failure(memory, error);
    *made = copy;
    return JENSEN_OK;
}

jensen_status source_of_reader(pool *memory, text_reader *reader, const source **made,
                               jensen_error *error)
{
    char *text;
    size_t length;
    TRY(text_rest(reader, &text, &length, error));
    jensen_status status = source_of_text(memory, text_name(reader), text, length, made, error);
    free(text);
    return status;
}

size_t place_line(place at)
{
    size_t line = 1;
    for (size_t i = 0; i < at.offset; i++)
        line += at.source->text[i] == '\n';
    return line;
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

void squeeze_blanks(char *text)
{
    char *out = text;
    for (const char *c = text; *c; c++) {
        if ((unsigned char)*c > ' ' && *c != 0x7f)
            *out++ = *c;
        else if (out > text && out[-1] != ' ')
            *out++ = ' ';
    }
    out -= out > text && out[-1] == ' ';
    *out = '\0';
}

void report_at(jensen_error *error, jensen_status status, place at, const char *format, ...)
{
    char cause[600], shown[2 * CONTEXT_BYTES + 1];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    const char *here = at.source->text + at.offset, *line = here;
    size_t column = 1;
    for (; line > at.source->text && line[-1] != '\n'; line--)
        column += !continues_character(line[-1]);
    const char *line_end = here + strcspn(here, "\n");
    const char *first = here - line > CONTEXT_BYTES ? here - CONTEXT_BYTES : line;
    const char *end = line_end - here > CONTEXT_BYTES ? here + CONTEXT_BYTES : line_end;
    while (first < here && continues_character(*first))
        first++;
    while (end > here && continues_character(*end))
        end--;
    (void)snprintf(shown, sizeof shown, "%.*s", (int)(end - first), first);
    squeeze_blanks(shown);
    (void)jensen_fail(error, status, "%s:%zu:%zu: %s%s%s%s%s", at.source->name, place_line(at),
                      column, cause, *shown ? ", at: " : "", first > line ? "..." : "", shown,
                      end < line_end ? "..." : "");
}
