/* The front end for the PRISM language. */
#ifndef FORMATS_PRISM_LANG_H
#define FORMATS_PRISM_LANG_H

#include "model/model.h"

/* Whether the text is PRISM source, and not an explicit format. Consumes nothing. */
jensen_status lang_recognises(text_reader *reader, bool *is_source, jensen_error *error);

/* Reads the model that `reader` is about to give. */
jensen_status lang_read(text_reader *reader, symbolic_model **model, jensen_error *error);

#endif
