/* Chernoff's bound on the likelihood ratio of two chains: T18 of docs/transient-proofs.md.
 *
 *     ln(ratio) <= (ln(1 / tail) + 0.6 jumps ((p + 1) eta)^2) / p
 *
 * but for that tail, where eta bounds the logarithm of each entry's ratio, and (p + 1) eta <= 1/2.
 */
#include "transient/perturbation.h"

#include "base/base.h"
#include "base/mutant.h"

#include <jensen_round.h>

/* exp(z) - 1 - z is at most CURVATURE z^2 up to z = 1/2, which LARGEST_EXPONENT stays below. */
#define CURVATURE 0.6
#define LARGEST_EXPONENT 0.499
/* Covers the roundings of the formula, the logarithm's included. */
#define FORMULA_MARGIN (1 + 0x1p-40)

double perturbation_error(double error, double jumps, double tail)
{
    ASSERT(!(error < 0) && !(jumps < 0) && tail > 0 && tail < 1);
    if (error == 0)
        return 0;
    double eta = jensen_compound(error, 1), surprise = -log(tail);
    double p = fmin(sqrt(surprise / (CURVATURE * jumps)) / eta, LARGEST_EXPONENT / eta - 1);
    if (!(p >= 1 && jumps < INFINITY))
        return INFINITY;
    double z = (p + 1) * eta;
    double exponent = (ERROR_TERM("perturbation.tail", surprise) +
                       ERROR_TERM("perturbation.variance", CURVATURE * jumps * z * z)) /
                      p;
    return jensen_compound(exponent * FORMULA_MARGIN, 1);
}
