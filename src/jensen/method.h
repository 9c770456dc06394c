/* What describes a transient method, and the solver that holds a program's own.
 * jensen_plugin.h has what is needed to write one. */
#ifndef JENSEN_METHOD_H
#define JENSEN_METHOD_H

#include "status.h"

#include <jensen_meter.h>
#include <stddef.h>

/* What a method declares. The library holds it to these, and `jensen verify` tests it by them. */
enum {
    JENSEN_TAKES_DISCRETE = 1,  /* it takes discrete chains too */
    JENSEN_TAKES_AVERAGES = 2,  /* it also finds means over [0, t], and so cumulative measures */
    JENSEN_HAS_PROOF = 4,       /* without this, all its answers are estimates */
    JENSEN_MAY_CANCEL = 8,      /* it subtracts, and may lose its digits even on a short run */
    JENSEN_GIVES_NO_VECTOR = 16 /* it finds the measures only; for built-in methods */
};

/* How a method's cost grows with the largest exit rate times the time. */
typedef enum jensen_growth {
    JENSEN_GROWTH_STEEP,
    JENSEN_GROWTH_LINEAR,
    JENSEN_GROWTH_LOGARITHMIC
} jensen_growth;

typedef struct jensen_problem jensen_problem;
typedef struct jensen_birth jensen_birth;

/* A later interface only appends fields and traits, and the library goes on taking earlier ones. */
#define JENSEN_METHOD_INTERFACE 1

/* The macros of jensen_plugin.h fill this in. An added method has one of the two arrays of
 * routines, which are indexed by jensen_numbers. A built-in one has neither. */
typedef struct jensen_method {
    unsigned interface_version;
    const char *name;
    unsigned traits;
    jensen_growth growth;
    jensen_status (*solve[3])(jensen_problem *problem, void *distribution, jensen_meter *meter,
                              jensen_error *error);
    jensen_status (*jump[3])(jensen_birth *birth, void *probability, jensen_meter *meter,
                             jensen_error *error);
} jensen_method;

/* The methods that the functions named `_with` choose from. For them, and for jensen_solver_method,
 * NULL is a solver with the built-in methods alone. Threads may share one that is not added to. */
typedef struct jensen_solver jensen_solver;

JENSEN_API jensen_status jensen_solver_new(jensen_solver **solver, jensen_error *error);
/* This unloads the plug-ins, which hold the names that results and comparisons point at. */
JENSEN_API void jensen_solver_free(jensen_solver *solver);

/* Hears, on the solving thread, that a transient run is expected to take ten seconds or more:
 * before it starts, or as soon as a trial shows it. The seconds come from a formula, and may be off
 * several times over. The message is a sentence or two for the user, and lasts only for the call.
 */
typedef void jensen_forecast(void *listener, double seconds, const char *message);
/* `forecast` may be NULL. */
JENSEN_API void jensen_solver_set_forecast(jensen_solver *solver, jensen_forecast *forecast,
                                           void *listener);

/* Copies the descriptor, but not its name: up to 31 letters, digits and underscores. */
JENSEN_API jensen_status jensen_solver_add_method(jensen_solver *solver,
                                                  const jensen_method *method, jensen_error *error);
/* Adds all the methods of a shared object, or on failure none. The same file again adds nothing. */
JENSEN_API jensen_status jensen_solver_load_plugin(jensen_solver *solver, const char *path,
                                                   jensen_error *error);

/* Method number `index`, the built-in ones first, or NULL past the last. Adding may move it. */
JENSEN_API const jensen_method *jensen_solver_method(const jensen_solver *solver, size_t index);

#endif
