/* The methods of one kind of solver: listing them, and finding one by its name. Transient, long-run
 * and simulation methods all have the descriptor jensen_method. */
#ifndef MEASURES_REGISTRY_H
#define MEASURES_REGISTRY_H

#include "base/base.h"

/* Traits that only built-in methods have, above those of jensen/method.h. */
enum {
    METHOD_HAS_CONFIDENCE = 1 << 16, /* its intervals are confidence intervals */
    METHOD_FALLS_BACK = 1 << 17,     /* on other methods, so that it fails only where all do */
    METHOD_RELAXES = 1 << 18,        /* it reads omega */
    METHOD_PIVOTS = 1 << 19          /* it reads pivot_rows, stability and drop_tolerance */
};

/* The first fields of a built-in method's descriptor. */
#define BUILT_IN_METHOD(name, declared) JENSEN_METHOD_INTERFACE, name, .traits = (declared)

/* The best that a method's answers can be. */
static inline jensen_guarantee method_guarantee(const jensen_method *method)
{
    if (method->traits & JENSEN_HAS_PROOF)
        return JENSEN_PROVEN;
    return method->traits & METHOD_HAS_CONFIDENCE ? JENSEN_CONFIDENCE : JENSEN_ESTIMATE;
}

/* Either a fixed table, or a function that lists a solver's methods. The first is the default. */
typedef struct method_registry {
    const char *kind; /* for messages, such as "transient" */
    const jensen_method *table;
    size_t count;
    const jensen_method *(*list)(const jensen_solver *solver, size_t index);
    const jensen_solver *solver;
} method_registry;

#define NO_METHOD SIZE_MAX

/* These two give NULL past the last. */
const jensen_method *method_at(method_registry methods, size_t index);
const char *method_name_at(method_registry methods, size_t index);

/* NO_METHOD if there is none. The name NULL is the default method's. */
size_t method_index(method_registry methods, const char *name);
/* The same, but a failure lists the names that there are. */
jensen_status method_find(method_registry methods, const char *name, size_t *index,
                          jensen_error *error);
/* That failure, for a name that none of these registries has. */
jensen_status method_unknown(const method_registry *registries, size_t count, const char *name,
                             jensen_error *error);

#endif
