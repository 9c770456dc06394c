/* Building a built-in model from its name and settings. */
#ifndef FORMATS_BUILTIN_H
#define FORMATS_BUILTIN_H

#include "models/builtin.h"

/* NULL if no built-in model has this name. */
const builtin_model *builtin_find(const char *name);

/* NULL if the model has no such parameter. */
const builtin_parameter *builtin_parameter_named(const builtin_model *model, const char *name);

jensen_status builtin_load(const builtin_model *model, const jensen_load_options *options,
                           builtin_explorer *explore, jensen_chain **chain, jensen_error *error);

#endif
