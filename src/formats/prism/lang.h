/* The front end for the PRISM language. */
#ifndef FORMATS_PRISM_LANG_H
#define FORMATS_PRISM_LANG_H

#include "base/text.h"

/* Whether the text is PRISM source, and not an explicit format. Consumes nothing. */
jensen_status lang_recognises(text_reader *reader, bool *is_source, jensen_error *error);

/* Builds the chain of the model that `reader` is about to give. */
jensen_status lang_load(text_reader *reader, const jensen_load_options *options,
                        jensen_chain **chain, jensen_error *error);

/* Whether the queries, which may be NULL, declare or use this name. */
bool queries_know(const jensen_queries *queries, const char *name);

#endif
