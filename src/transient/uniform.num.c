/* What the stored rates, the exit rates and the products with P add to a run's errors. */
#include "transient/uniform.h"

#include "base/mutant.h"
#include "transient/perturbation.h"

/* Backward products use a rate this much above every exit rate. That makes P aperiodic, and keeps
 * its diagonal from cancelling, for 3% more steps. */
#define RATE_MARGIN (1.0 / 32)

/* The tail that the stored rates' error leaves to a method that steps: as much as underflow may
 * lose. */
#define STEPPING_TAIL UNDERFLOW_ALLOWANCE

double TYPED(stored_rates_error)(const exits *leaving, const jensen_chain *chain, double time,
                                 double tail)
{
    ASSERT(chain->clock == JENSEN_CONTINUOUS);
    double top = jensen_mul_up(jensen_add_up(leaving->top, leaving->flushed),
                               jensen_add_up(1, leaving->error));
    return ERROR_TERM("stored.real_jumps",
                      perturbation_error(chain->rate_error, jensen_mul_up(top, time), tail));
}

/* The errors of the exit rates' sums and of subnormal rates: T4 and T9 of docs/transient-proofs.md.
 * A discrete chain's chance of staying is stored, so its exit rates are never used; but the error
 * of its probabilities may add or lose mass at each step. */
static error_terms sums_terms(const exits *leaving, const jensen_chain *chain, double count,
                              double exposure, double time)
{
    if (chain->clock == JENSEN_DISCRETE)
        return (error_terms){.relative = ERROR_TERM("stored.probabilities",
                                                    jensen_compound(chain->rate_error, count))};
    return (error_terms){
        .relative =
            ERROR_TERM("exits.holding", jensen_compound(leaving->sum_error, fmax(exposure, count))),
        .absolute = ERROR_TERM("exits.flushed", jensen_mul_up(2 * leaving->flushed, time))};
}

/* The stored rates' error is the smaller of the bounds T3 and T18 of docs/transient-proofs.md. */
static error_terms with_stored_rates(error_terms terms, const exits *leaving,
                                     const jensen_chain *chain, double count, double exposure,
                                     double time)
{
    if (chain->clock == JENSEN_DISCRETE || chain->rate_error == 0)
        return terms;
    double by_steps =
        ERROR_TERM("stored.rates",
                   jensen_compound(chain->rate_error, jensen_add_up(count, fmax(exposure, count))));
    double by_jumps = TYPED(stored_rates_error)(leaving, chain, time, STEPPING_TAIL);
    terms.relative = jensen_combine(terms.relative, fmin(by_steps, by_jumps));
    terms.absolute = jensen_add_up(terms.absolute, STEPPING_TAIL);
    return terms;
}

error_terms TYPED(exits_terms)(const exits *leaving, const jensen_chain *chain, uint64_t steps,
                               double exposure, double time)
{
    double count = (double)steps + 1;
    return with_stored_rates(sums_terms(leaving, chain, count, exposure, time), leaving, chain,
                             count, exposure, time);
}

/* Adds the two bounds on the products' round-off: T5 of docs/transient-proofs.md. */
error_terms TYPED(forward_terms_as_stored)(const chain_operator *p, uint64_t steps, double exposure,
                                           double time)
{
    error_terms terms = sums_terms(&p->leaving, p->chain, (double)steps + 1, exposure, time);
    terms.product_relative = ERROR_TERM(
        "products.entrywise", jensen_compound(NUM_U, jensen_mul_up(p->most_rounds, (double)steps)));
    terms.product_norm = ERROR_TERM(
        "products.norm",
        jensen_compound(NUM_U, jensen_mul_up(MEAN_ROUNDS_MARGIN * p->mean_rounds, (double)steps)));
    return terms;
}

error_terms TYPED(forward_terms)(const chain_operator *p, uint64_t steps, double exposure,
                                 double time)
{
    return with_stored_rates(TYPED(forward_terms_as_stored)(p, steps, exposure, time), &p->leaving,
                             p->chain, (double)steps + 1, exposure, time);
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
static error_terms terms_of_steps(const chain_operator *p, double steps, double rate_error,
                                  double exit_error, double time)
{
    double diagonal = p->chain->clock == JENSEN_DISCRETE ? 0 : exit_error;
    double step = jensen_combine(
        ERROR_TERM("backward.rounding", jensen_compound(NUM_U, (double)p->leaving.degree + 4)),
        ERROR_TERM("backward.stored", rate_error));
    return (error_terms){
        .product_relative =
            jensen_compound(jensen_combine(step, ERROR_TERM("backward.diagonal_relative",
                                                            diagonal * (2 / RATE_MARGIN))),
                            steps),
        .product_norm = jensen_compound(
            jensen_combine(step, ERROR_TERM("backward.diagonal_norm", diagonal)), steps),
        .absolute = ERROR_TERM("backward.flushed", jensen_mul_up(2 * p->leaving.flushed, time)),
        .proven = true,
    };
}

/* The stored rates' error is charged at each step, where it also moves the diagonal, unless it is
 * less by T18. A run that stops early makes far fewer steps than its time has jumps. */
error_terms TYPED(backward_terms)(const chain_operator *p, uint64_t steps, double time)
{
    const jensen_chain *chain = p->chain;
    double count = (double)steps;
    double by_jumps = chain->clock == JENSEN_CONTINUOUS && chain->rate_error > 0
                          ? TYPED(stored_rates_error)(&p->leaving, chain, time, STEPPING_TAIL)
                          : INFINITY;
    if (!(by_jumps < 2 * count * chain->rate_error))
        return terms_of_steps(p, count, chain->rate_error, p->leaving.error, time);
    error_terms terms = terms_of_steps(p, count, 0, p->leaving.sum_error, time);
    terms.relative = by_jumps;
    terms.absolute = jensen_add_up(terms.absolute, STEPPING_TAIL);
    return terms;
}
