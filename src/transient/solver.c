/* The set of transient methods: the built-in ones, and those that a program or a plug-in adds. */
#include "transient/method.h"

#include "steady/solve.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define EACH_TYPE(name) name##_plain, name##_tracked, name##_quad
#define BUILT_IN(name, declared, cost)                                                             \
    {                                                                                              \
        BUILT_IN_METHOD(name, JENSEN_TAKES_AVERAGES | (declared)), .growth = JENSEN_GROWTH_##cost  \
    }

enum {
    ANY_CLOCK_PROVEN = JENSEN_TAKES_DISCRETE | JENSEN_HAS_PROOF,
    OUTSIDE_TRAITS = ANY_CLOCK_PROVEN | JENSEN_TAKES_AVERAGES | JENSEN_MAY_CANCEL,
    LONGEST_NAME = 31
};

/* The first is the default. */
static const method_entry built_in[] = {
    {BUILT_IN("auto", ANY_CLOCK_PROVEN, LOGARITHMIC), {solve_auto, solve_auto, solve_auto}, true},
    {BUILT_IN("su", ANY_CLOCK_PROVEN, LINEAR), {EACH_TYPE(solve_su)}, true},
    {BUILT_IN("ace", JENSEN_HAS_PROOF | JENSEN_MAY_CANCEL, STEEP), {EACH_TYPE(solve_ace)}, true},
    {BUILT_IN("mace", JENSEN_HAS_PROOF | JENSEN_MAY_CANCEL, STEEP), {EACH_TYPE(solve_mace)}, true},
    {BUILT_IN("lu", JENSEN_HAS_PROOF, STEEP), {EACH_TYPE(solve_lu)}, true},
    {BUILT_IN("au", JENSEN_HAS_PROOF, LINEAR), {EACH_TYPE(solve_au)}, false},
    {BUILT_IN("backward", ANY_CLOCK_PROVEN | JENSEN_GIVES_NO_VECTOR, LINEAR),
     {EACH_TYPE(solve_backward)},
     true},
    {BUILT_IN("squaring", ANY_CLOCK_PROVEN, LOGARITHMIC), {EACH_TYPE(solve_squaring)}, false},
    {BUILT_IN("krylov", ANY_CLOCK_PROVEN, LOGARITHMIC), {EACH_TYPE(solve_krylov)}, false},
    {BUILT_IN("chebyshev", JENSEN_HAS_PROOF, LINEAR),
     {solve_chebyshev, solve_chebyshev, solve_chebyshev},
     true},
    {BUILT_IN("rk4", 0, STEEP), {EACH_TYPE(solve_rk4)}, true},
};

struct jensen_solver {
    method_entry *added;
    size_t added_count, added_capacity;
    void **plugins;
    size_t plugin_count, plugin_capacity;
    jensen_forecast *forecast;
    void *listener;
};

const method_entry *transient_method_at(const jensen_solver *solver, size_t index)
{
    if (index < COUNT_OF(built_in))
        return &built_in[index];
    index -= COUNT_OF(built_in);
    return solver && index < solver->added_count ? &solver->added[index] : NULL;
}

const jensen_method *jensen_solver_method(const jensen_solver *solver, size_t index)
{
    const method_entry *method = transient_method_at(solver, index);
    return method ? &method->descriptor : NULL;
}

const char *jensen_transient_method(size_t index)
{
    return method_name_at(transient_methods(NULL), index);
}

method_registry transient_methods(const jensen_solver *solver)
{
    return (method_registry){"transient", .list = jensen_solver_method, .solver = solver};
}

const method_entry *transient_method_named(const jensen_solver *solver, const char *name)
{
    return transient_method_at(solver, method_index(transient_methods(solver), name));
}

jensen_status transient_method_find(const jensen_solver *solver, const char *name,
                                    const method_entry **found, jensen_error *error)
{
    size_t index;
    jensen_status status = method_find(transient_methods(solver), name, &index, error);
    *found = transient_method_at(solver, index);
    return status;
}

jensen_status transient_method_check_parts(const method_entry *method, jensen_error *error)
{
    if (method->takes_parts)
        return JENSEN_OK;
    char able[sizeof error->message / 2] = "";
    for (size_t k = 0, used = 0; k < COUNT_OF(built_in); k++) {
        if (built_in[k].takes_parts)
            used += (size_t)snprintf(able + used, sizeof able - used, "%s%s", used ? ", " : "",
                                     built_in[k].descriptor.name);
    }
    return FAIL(error, JENSEN_BAD_ARGUMENT,
                "the method %s does not run across ranks; choose from %s", method->descriptor.name,
                able);
}

jensen_status jensen_solver_new(jensen_solver **solver, jensen_error *error)
{
    *solver = array_zeros(1, sizeof **solver);
    return *solver ? JENSEN_OK : NO_MEMORY(error);
}

void jensen_solver_set_forecast(jensen_solver *solver, jensen_forecast *forecast, void *listener)
{
    solver->forecast = forecast;
    solver->listener = listener;
}

void solver_tell_forecast(const jensen_solver *solver, double seconds, const char *message)
{
    if (solver && solver->forecast)
        solver->forecast(solver->listener, seconds, message);
}

void jensen_solver_free(jensen_solver *solver)
{
    if (!solver)
        return;
    for (size_t i = 0; i < solver->plugin_count; i++)
        (void)dlclose(solver->plugins[i]);
    free((void *)solver->plugins);
    free(solver->added);
    free(solver);
}

/* Names go unquoted into lists and plot scripts. A query's method may be of either kind, so the
 * long-run methods' names are taken too. */
static jensen_status check_name(const jensen_solver *solver, const char *name, jensen_error *error)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    size_t length = name ? strspn(name, allowed) : 0;
    if (length == 0 || length > LONGEST_NAME || name[length])
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a method's name is 1 to %d letters, digits and underscores, not \"%.100s\"",
                    LONGEST_NAME, name ? name : "");
    if (transient_method_named(solver, name) || method_index(steady_methods(), name) != NO_METHOD)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "there is already a method named %s", name);
    return JENSEN_OK;
}

static jensen_status check_descriptor(const jensen_method *method, jensen_error *error)
{
    int solves = 0, jumps = 0;
    for (size_t type = 0; type < COUNT_OF(method->solve); type++) {
        solves += method->solve[type] != NULL;
        jumps += method->jump[type] != NULL;
    }
    const char *fault = NULL;
    if (solves + jumps != (int)COUNT_OF(method->solve) || (solves && jumps))
        fault = "needs a routine of one kind, solve or jump, for each of the three number types";
    else if (method->traits & ~(unsigned)OUTSIDE_TRAITS)
        fault = "declares a trait that an added method cannot have";
    else if ((unsigned)method->growth > JENSEN_GROWTH_LOGARITHMIC)
        fault = "declares an unknown growth";
    else if (jumps && method->traits & JENSEN_TAKES_DISCRETE)
        fault = "finds jump probabilities, which a discrete chain does not have";
    return fault ? FAIL(error, JENSEN_BAD_ARGUMENT, "the method %s %s", method->name, fault)
                 : JENSEN_OK;
}

jensen_status jensen_solver_add_method(jensen_solver *solver, const jensen_method *method,
                                       jensen_error *error)
{
    if (method->interface_version != JENSEN_METHOD_INTERFACE)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a method was built for interface version %u, and this jensen has version %d; "
                    "build it again with this jensen's headers",
                    method->interface_version, JENSEN_METHOD_INTERFACE);
    TRY(check_name(solver, method->name, error));
    TRY(check_descriptor(method, error));
    method_entry entry = method->solve[0]
                             ? (method_entry){*method, {EACH_TYPE(solve_outside)}, false}
                             : (method_entry){*method, {EACH_TYPE(solve_outside_jumps)}, false};
    if (!array_reserve(&solver->added, &solver->added_capacity, solver->added_count + 1,
                       sizeof entry))
        return NO_MEMORY(error);
    solver->added[solver->added_count++] = entry;
    return JENSEN_OK;
}

static jensen_status add_listed(jensen_solver *solver, void *plugin, jensen_error *error)
{
    const jensen_method *const *listed = dlsym(plugin, "jensen_plugin");
    if (!listed || !*listed)
        return FAIL(error, JENSEN_BAD_MODEL,
                    "it has no entry point; list its methods with JENSEN_PLUGIN");
    for (; *listed; listed++)
        TRY(jensen_solver_add_method(solver, *listed, error));
    return JENSEN_OK;
}

/* A bare name must mean the file here, and not one on the loader's search path. */
static jensen_status open_plugin(const char *path, void **plugin, jensen_error *error)
{
    char whole[PATH_MAX];
    if (!realpath(path, whole))
        return errno == ENOMEM ? NO_MEMORY(error)
                               : FAIL(error, JENSEN_IO, "%s: cannot open the plug-in: %s", path,
                                      strerror(errno));
    if ((*plugin = dlopen(whole, RTLD_NOW | RTLD_LOCAL)))
        return JENSEN_OK;
    const char *reason = dlerror();
    size_t length = strlen(whole);
    if (reason && strncmp(reason, whole, length) == 0 && reason[length] == ':')
        reason += length + strlen(": ");
    return FAIL(error, JENSEN_BAD_MODEL,
                "%s: cannot load the plug-in: %s; build it from its source with jensen-cc", path,
                reason ? reason : "no reason given");
}

jensen_status jensen_solver_load_plugin(jensen_solver *solver, const char *path,
                                        jensen_error *error)
{
    void *plugin;
    if (!array_reserve((void *)&solver->plugins, &solver->plugin_capacity, solver->plugin_count + 1,
                       sizeof plugin))
        return NO_MEMORY(error);
    TRY(open_plugin(path, &plugin, error));
    bool known = false;
    for (size_t i = 0; i < solver->plugin_count; i++)
        known |= solver->plugins[i] == plugin;
    size_t before = solver->added_count;
    jensen_error why;
    jensen_status status = known ? JENSEN_OK : add_listed(solver, plugin, &why);
    if (status == JENSEN_OK && !known) {
        solver->plugins[solver->plugin_count++] = plugin;
        return JENSEN_OK;
    }
    solver->added_count = before;
    (void)dlclose(plugin);
    if (status == JENSEN_OK)
        return status;
    return FAIL(error, status == JENSEN_NO_MEMORY ? status : JENSEN_BAD_MODEL, "%s: %s", path,
                why.message);
}
