/* The built-in models. Each is written against the public header alone. */
#ifndef MODELS_BUILTIN_H
#define MODELS_BUILTIN_H

#include <jensen.h>

typedef struct builtin_parameter {
    const char *name;
    double fallback; /* NaN when the model works it out from the others */
    double min, max;
    bool whole;
} builtin_parameter;

enum { BUILTIN_MAX_PARAMETERS = 8 };

/* jensen_explore, or what stands in for it. */
typedef jensen_status builtin_explorer(const jensen_generator *generator, size_t max_states,
                                       jensen_chain **chain, jensen_error *error);

typedef struct builtin_model {
    const char *name;
    builtin_parameter parameters[BUILTIN_MAX_PARAMETERS]; /* up to the first without a name */
    /* `values` follows the order of the parameters, and each lies in its range. */
    jensen_status (*build)(const double *values, builtin_explorer *explore, size_t max_states,
                           jensen_chain **chain, jensen_error *error);
} builtin_model;

extern const builtin_model builtin_emr, builtin_csma;

#endif
