/* Building the chain of a bound model. */
#ifndef MODEL_BUILD_H
#define MODEL_BUILD_H

#include "model/bound.h"

typedef struct build_options {
    size_t max_states; /* 0 is JENSEN_DEFAULT_MAX_STATES */
} build_options;

/* The chain has the model's labels and rewards, and needs `bound` no longer. */
jensen_status model_build(const bound_model *bound, const build_options *options,
                          jensen_chain **chain, jensen_error *error);

#endif
