/* The table of long-run methods, and their settings. */
#include "steady/method_table.h"

#include "measures/result.h"
#include "steady/problem.h"

#include <math.h>

#define LONG_RUN(name, declared)                                                                   \
    BUILT_IN_METHOD(name, JENSEN_TAKES_DISCRETE | JENSEN_HAS_PROOF | (declared))

static const jensen_method methods[METHODS] = {
    [AUTO] = {LONG_RUN("auto", METHOD_FALLS_BACK)},
    [GTH] = {LONG_RUN("gth", 0)},
    [DIRECT] = {LONG_RUN("direct", METHOD_PIVOTS | JENSEN_MAY_CANCEL)},
    [POWER] = {LONG_RUN("power", 0)},
    [JACOBI] = {LONG_RUN("jacobi", 0)},
    [GS] = {LONG_RUN("gs", 0)},
    [SOR] = {LONG_RUN("sor", METHOD_RELAXES | JENSEN_MAY_CANCEL)},
    [BICGSTAB] = {LONG_RUN("bicgstab", JENSEN_MAY_CANCEL)},
    [CENSORING] = {LONG_RUN("censoring", 0)},
    [COMPONENTS] = {LONG_RUN("components", METHOD_FALLS_BACK)},
};

/* The UltraSAN thesis's relaxation factor, and Osterby and Zlatev's least stability factor. */
#define DEFAULT_OMEGA 0.8
#define DEFAULT_STABILITY 4

method_registry steady_methods(void)
{
    return (method_registry){"long-run", .table = methods, .count = METHODS};
}

const char *jensen_steady_method(size_t index)
{
    return method_name_at(steady_methods(), index);
}

jensen_steady_options jensen_default_steady_options(void)
{
    return (jensen_steady_options){.omega = DEFAULT_OMEGA, .stability = DEFAULT_STABILITY};
}

jensen_status problem_check(const jensen_options *options, const jensen_steady_options *settings,
                            jensen_error *error)
{
    TRY(options_check(options, error));
    size_t chosen;
    TRY(method_find(steady_methods(), options->method, &chosen, error));
    if (!(settings->omega > 0 && settings->omega < 2))
        return FAIL(error, JENSEN_BAD_ARGUMENT, "omega must lie between 0 and 2, and %g does not",
                    settings->omega);
    if (!(settings->stability >= 1 && isfinite(settings->stability)))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "the stability factor must be 1 or more, and %g is not", settings->stability);
    if (!(settings->drop_tolerance >= 0 && isfinite(settings->drop_tolerance)))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "the drop tolerance must be 0 or more, and %g is not",
                    settings->drop_tolerance);
    return JENSEN_OK;
}
