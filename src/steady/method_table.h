/* The long-run methods, by their places in the registry. */
#ifndef STEADY_METHOD_TABLE_H
#define STEADY_METHOD_TABLE_H

#include "steady/solve.h"

typedef enum method {
    AUTO,
    GTH,
    DIRECT,
    POWER,
    JACOBI,
    GS,
    SOR,
    BICGSTAB,
    CENSORING,
    COMPONENTS,
    METHODS
} method;

/* The options must have passed problem_check. */
static inline method method_of(const jensen_options *options)
{
    size_t index = method_index(steady_methods(), options->method);
    ASSERT(index < METHODS);
    return (method)index;
}

#endif
