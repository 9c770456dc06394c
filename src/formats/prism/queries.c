/* Making a list of queries from text in PRISM's property language. */
#include "formats/prism/parser.h"
#include "query/query.h"

#include <string.h>

jensen_status jensen_queries_new(jensen_queries **queries, jensen_error *error)
{
    if (!(*queries = array_zeros(1, sizeof **queries)))
        return NO_MEMORY(error);
    (*queries)->parse_value = parse_value;
    return JENSEN_OK;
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
