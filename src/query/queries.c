/* A list of queries, whichever front end made it. */
#include "query/query.h"

void jensen_queries_free(jensen_queries *queries)
{
    if (queries)
        pool_release(&queries->memory);
    free(queries);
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
