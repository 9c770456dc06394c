/* Bounding the residual and the sums of a series. This is proof, and is not counted. */
#include "transient/chebyshev/residual.h"

#include "base/mutant.h"
#include "transient/proof.h"

#include <jensen_round.h>

/* A NaN wins, so that it reaches the bound. */
static double larger(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

static double largest_norm(const residual_sums *sums, recurrence_shape shape,
                           const term_norms *norms)
{
    return larger(sums->largest,
                  norms->term + norms->change + shape.step * (norms->flux + norms->rounding));
}

/* What rounding the sum v[k] = v[k - 1] + d[k] leaves. */
static double of_addition(const coefficients *table, size_t k, const term_norms *norms)
{
    if (k == 0)
        return 0;
    return ERROR_TERM("residual.additions",
                      2 * VALUE(table->entry[k - 1].beyond) * NUM_U * norms->term);
}

/* C3 of docs/chebyshev.md. The first step has half the h, and twice the weight in the residual. */
void TYPED(residual_add)(residual_sums *sums, const coefficients *table, recurrence_shape shape,
                         const term_norms *norms)
{
    size_t k = sums->terms++;
    ASSERT(k < table->last);
    const coefficient *c = &table->entry[k];
    double copies = k == 0 ? 1 : 2, damping = k == 0 ? 1 - shape.damping : shape.damping;
    double step = ERROR_TERM("residual.damping", 2 * NUM_U * damping * norms->change) +
                  ERROR_TERM("residual.products", shape.step * norms->rounding);
    sums->rounding += copies * VALUE(c->spent) * step + of_addition(table, k, norms);
    sums->size += copies * VALUE(c->at) * norms->term;
    sums->averaged += copies * VALUE(c->spent) * norms->term;
    sums->largest = largest_norm(sums, shape, norms);
}

/* C2 and C5 of docs/chebyshev.md. */
series_error TYPED(residual_if_last)(const residual_sums *sums, const coefficients *table,
                                     recurrence_shape shape, const term_norms *norms)
{
    size_t m = sums->terms;
    ASSERT(m >= 1 && m <= table->last);
    double z = VALUE(table->length), later = 2 * VALUE(table->entry[m - 1].spent_beyond);
    /* A tiny step times a small coefficient could be flushed, where the whole product is not. */
    double flux = shape.step * norms->flux, flux_error = shape.step * norms->rounding;
    double cover = BOUND_MARGIN * (1 + table->relative);
    double missing =
        ERROR_TERM("residual.missing", 4 * table->missing * largest_norm(sums, shape, norms));
    double underflow =
        ERROR_TERM("residual.underflow", UNDERFLOW_ALLOWANCE * (1 + z) * (1 + shape.step));
    double rounding = sums->rounding + of_addition(table, m, norms) +
                      ERROR_TERM("residual.last_product", later * flux_error);
    double truncation = ERROR_TERM("residual.last_flux", later * flux) +
                        ERROR_TERM("residual.last_change", 2 * VALUE(table->entry[m].spent) *
                                                               shape.damping * norms->change);
    series_error found = {
        cover * rounding + underflow, cover * (truncation + missing),
        .size = {cover * (sums->size + 2 * VALUE(table->entry[m - 1].beyond) * norms->term),
                 cover * (sums->averaged + later * norms->term) / z}};
    double relative = ERROR_TERM("residual.coefficients", table->relative) +
                      ERROR_TERM("residual.sums", ((double)m + 2) * NUM_U);
    found.summation[AT_END] = relative * found.size[AT_END] + missing + UNDERFLOW_ALLOWANCE;
    found.summation[AVERAGED] = relative * found.size[AVERAGED] + missing / z + UNDERFLOW_ALLOWANCE;
    return found;
}

/* C6 of docs/chebyshev.md. */
series_error TYPED(residual_if_held)(const term_norms *norms, double span)
{
    double rounding = ERROR_TERM("residual.held_product", norms->rounding) + UNDERFLOW_ALLOWANCE;
    double size = BOUND_MARGIN * norms->term + UNDERFLOW_ALLOWANCE;
    return (series_error){
        jensen_mul_up(BOUND_MARGIN * rounding, span),
        ERROR_TERM("residual.held_flux", jensen_mul_up(BOUND_MARGIN * norms->flux, span)),
        .size = {size, size}};
}
