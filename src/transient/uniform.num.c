/* What the stored rates, the exit rates and the products with P add to a run's errors. */
#include "transient/uniform.h"

#include "base/mutant.h"

/* Backward products use a rate this much above every exit rate. That makes P aperiodic, and keeps
 * its diagonal from cancelling, for 3% more steps. */
#define RATE_MARGIN (1.0 / 32)

/* The errors of the stored rates, the exit rates and subnormal rates: T3, T4 and T9 of
 * docs/transient-proofs.md. */
error_terms TYPED(exits_terms)(const exits *leaving, const jensen_chain *chain, uint64_t steps,
                               double exposure, double time)
{
    double count = (double)steps + 1;
    error_terms terms = {.relative =
                             ERROR_TERM("stored.rates", jensen_compound(chain->rate_error, count))};
    /* A discrete chain's chance of staying is stored, so its exit rates are never used. */
    if (chain->clock == JENSEN_CONTINUOUS) {
        double holding =
            ERROR_TERM("exits.holding", jensen_compound(leaving->error, fmax(exposure, count)));
        terms.relative = jensen_combine(terms.relative, holding);
        terms.absolute = ERROR_TERM("exits.flushed", jensen_mul_up(2 * leaving->flushed, time));
    }
    return terms;
}

/* Adds the two bounds on the products' round-off: T5 of docs/transient-proofs.md. */
error_terms TYPED(forward_terms)(const chain_operator *p, uint64_t steps, double exposure,
                                 double time)
{
    error_terms terms = TYPED(exits_terms)(&p->leaving, p->chain, steps, exposure, time);
    terms.product_relative = ERROR_TERM(
        "products.entrywise", jensen_compound(NUM_U, jensen_mul_up(p->most_rounds, (double)steps)));
    terms.product_norm = ERROR_TERM(
        "products.norm",
        jensen_compound(NUM_U, jensen_mul_up(MEAN_ROUNDS_MARGIN * p->mean_rounds, (double)steps)));
    return terms;
}

jensen_status TYPED(backward_open)(chain_operator *p, const transient_job *job, jensen_meter *meter,
                                   jensen_error *error)
{
    TRY(TYPED(operator_open)(p, job->chain, OPERATOR_BACKWARD, job->options, meter, error));
    bool discrete = job->chain->clock == JENSEN_DISCRETE;
    double rate = discrete ? 1 : fmax(p->leaving.top, SMALLEST_RATE) * (1 + RATE_MARGIN);
    return TYPED(operator_set_p)(p, rate, INFINITY, meter, error);
}

/* The exit rates' error moves the diagonal of P, by as much as they are off. See T15 of
 * docs/transient-proofs.md. */
error_terms TYPED(backward_terms)(const chain_operator *p, uint64_t steps, double time)
{
    const jensen_chain *chain = p->chain;
    double diagonal = chain->clock == JENSEN_DISCRETE ? 0 : p->leaving.error;
    double step = jensen_combine(
        ERROR_TERM("backward.rounding", jensen_compound(NUM_U, (double)p->leaving.degree + 4)),
        ERROR_TERM("backward.stored", chain->rate_error));
    return (error_terms){
        .product_relative =
            jensen_compound(jensen_combine(step, ERROR_TERM("backward.diagonal_relative",
                                                            diagonal * (2 / RATE_MARGIN))),
                            (double)steps),
        .product_norm = jensen_compound(
            jensen_combine(step, ERROR_TERM("backward.diagonal_norm", diagonal)), (double)steps),
        .absolute = ERROR_TERM("backward.flushed", jensen_mul_up(2 * p->leaving.flushed, time)),
        .proven = true,
    };
}
