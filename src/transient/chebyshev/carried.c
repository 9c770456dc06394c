/* C7 of docs/chebyshev.md. */
#include "transient/chebyshev/carried.h"

#include "base/mutant.h"
#include "transient/proof.h"

#include <jensen_round.h>

/* A share rounds in the span and in the division, and its product and the sum once each. */
enum { MIXING_ROUNDINGS = 4 };

/* Covers this file's own few operations, since they are repeated for each window. */
#define STEP_MARGIN (1 + 16 * JENSEN_U)

carried_errors carried_after(const carried_errors *earlier, const series_error *part, double before,
                             double during, double unit)
{
    double size = STEP_MARGIN * (before * earlier->size[AVERAGED] + during * part->size[AVERAGED]);
    double rounding = ERROR_TERM("carried.earlier_rounding", earlier->entered.rounding) +
                      part->rounding + ERROR_TERM("carried.summation", part->summation[AT_END]);
    double truncation =
        ERROR_TERM("carried.earlier_truncation", earlier->entered.truncation) + part->truncation;
    double averaging = ERROR_TERM("carried.earlier_average", before * earlier->averaging) +
                       ERROR_TERM("carried.window_average", during * part->summation[AVERAGED]) +
                       ERROR_TERM("carried.mixing", MIXING_ROUNDINGS * unit * size);
    return (carried_errors){{STEP_MARGIN * rounding, STEP_MARGIN * truncation},
                            STEP_MARGIN * averaging + UNDERFLOW_ALLOWANCE,
                            {part->size[AT_END], size}};
}

pass_error carried_in_mean(const carried_errors *errors, const error_norm *norm, int which,
                           double time, double roundings, double unit)
{
    double factor = BOUND_MARGIN;
    if (norm->averaged_over > 0 && time > 0 && !MUTANT("carried.shorter_average"))
        factor *= norm->averaged_over / time;
    double direct = ERROR_TERM("carried.reading", (roundings + 1) * unit * errors->size[which]) +
                    ERROR_TERM("carried.averaging", which == AVERAGED ? errors->averaging : 0);
    return (pass_error){factor * errors->entered.rounding + BOUND_MARGIN * direct,
                        jensen_mul_up(factor, errors->entered.truncation)};
}
