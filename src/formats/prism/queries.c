/* The public list of queries. */
#include "formats/prism/lang.h"
#include "formats/prism/query.h"

#include <string.h>

jensen_status jensen_queries_new(jensen_queries **queries, jensen_error *error)
{
    *queries = array_zeros(1, sizeof **queries);
    return *queries ? JENSEN_OK : NO_MEMORY(error);
}

void jensen_queries_free(jensen_queries *queries)
{
    if (queries)
        pool_release(&queries->memory);
    free(queries);
}

static jensen_status read_and_close(jensen_queries *queries, text_reader *reader,
                                    jensen_error *error)
{
    const source *text;
    jensen_status status = source_of_reader(&queries->memory, reader, &text, error);
    text_close(reader);
    return status == JENSEN_OK ? parse_queries(queries, text, error) : status;
}

jensen_status jensen_queries_add(jensen_queries *queries, const char *text, jensen_error *error)
{
    text_reader *reader;
    TRY(text_open_memory("query", text, strlen(text), &reader, error));
    return read_and_close(queries, reader, error);
}

jensen_status jensen_queries_read(jensen_queries *queries, const char *path, jensen_error *error)
{
    text_reader *reader;
    TRY(text_open(path, &reader, error));
    return read_and_close(queries, reader, error);
}

size_t jensen_queries_count(const jensen_queries *queries)
{
    return queries->count;
}

const char *jensen_queries_name(const jensen_queries *queries, size_t number)
{
    return number < queries->count ? queries->items[number].name : NULL;
}

bool queries_know(const jensen_queries *queries, const char *name)
{
    return queries && names_find(&queries->mentioned, name);
}
