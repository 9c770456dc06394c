/* Building chains from PRISM source that a test spells out. */
#ifndef TESTS_SUPPORT_SOURCE_H
#define TESTS_SUPPORT_SOURCE_H

#include "formats/prism/lang.h"
#include "formats/source_model.h"
#include "tests/support/check.h"

/* Messages call the file "m". */
static inline jensen_status load_source(const char *text, jensen_load_options options,
                                        jensen_chain **chain, jensen_error *error)
{
    text_reader *reader;
    TRY(text_open_memory("m", text, strlen(text), &reader, error));
    jensen_status status = load_source_model(lang_read, reader, &options, NULL, chain, error);
    text_close(reader);
    return status;
}

static inline jensen_chain *must_build(const char *text, const char *settings)
{
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_source(text, (jensen_load_options){.settings = settings}, &chain, &error));
    return chain;
}

static inline jensen_status check_text(const jensen_chain *chain, const char *text,
                                       const char *settings, const jensen_options *options,
                                       jensen_result **result, jensen_error *error)
{
    jensen_queries *queries;
    *result = NULL;
    TRY(jensen_queries_new(&queries, error));
    jensen_status status = jensen_queries_add(queries, text, error);
    if (status == JENSEN_OK)
        status = jensen_check(chain, queries, settings, options, result, error);
    jensen_queries_free(queries);
    return status;
}

#endif
