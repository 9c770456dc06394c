/* The cost of each of auto's methods, and how auto runs it. */
#include "transient/choice.h"

#include "transient/cost.h"
#include "transient/proof.h"
#include "transient/standby.h"
#include "transient/wanted.h"
#include "transient/zeros.h"

#include <jensen_round.h>

/* The round-off of a method that steps, in units for each step. */
#define STEP_ROUNDINGS 16.0
/* su's window can cost eps at each end of an interval, and auto's intervals are eps wide in all. */
#define SU_EPS_SHARE 0.25
/* When digits are wanted, su takes this share more steps for a smaller eps. That often saves a rare
 * event its second run. */
#define SU_EXTRA_STEPS 0.125

/* squaring's first span takes this many products for each step of its mean, to fill its window; and
 * this many when digits are wanted. */
#define SPAN_PRODUCTS_PER_STEP 4
#define RARE_SPAN_PRODUCTS_PER_STEP 13
/* Each product has a sum beside it. */
#define SPAN_SLOWDOWN 1.5
/* A dense product costs this much for each row that it adds, and for each entry of that row. */
#define COST_OF_DENSE_ROW 4.0
#define COST_OF_DENSE_ENTRY 0.12
/* Its round-off for each use of a span, in units: of the span itself, and of the squares for each
 * state. Many uses count as this factor times their root. */
#define SPAN_ROUNDINGS 1500.0
#define RARE_SPAN_ROUNDINGS 5000.0
#define STATE_ROUNDINGS 10.0
#define ROOT_FACTOR 10.0
#define RARE_ROOT_FACTOR 24.0

static double roundoff_of_step(const transient_job *job)
{
    return STEP_ROUNDINGS * (job->options->numbers == JENSEN_NUMBERS_QUAD ? 0x1p-113 : JENSEN_U);
}

double roundoff_of_stepping(const transient_job *job, double cost)
{
    double steps = cost / cost_of_step(job->chain, job->chain->states);
    return steps < (double)MAX_STEPS ? roundoff_of_step(job) * steps : INFINITY;
}

double cost_of_longest_stepping(const transient_job *job)
{
    double steps = proof_tolerated(job->options) / roundoff_of_step(job);
    return cost_of_steps(job->chain, fmin(steps, (double)MAX_STEPS));
}

static double cost_of_su(const transient_job *job)
{
    double steps = job_steps(job);
    return (steps + WINDOW_DEVIATIONS * (sqrt(steps) + 1)) *
           cost_of_step(job->chain, job->chain->states);
}

double cost_of_squaring(const transient_job *job)
{
    const jensen_chain *chain = job->chain;
    if (chain->part || chain->states > SQUARING_MAX_STATES)
        return INFINITY;
    double states = (double)chain->states, copies = job->kind == JENSEN_AVERAGE ? 2 : 1;
    bool discrete = chain->clock == JENSEN_DISCRETE;
    double base = discrete ? 1 : SQUARING_SPAN_STEPS / 2.0;
    double each = job->options->rel != 0 ? RARE_SPAN_PRODUCTS_PER_STEP : SPAN_PRODUCTS_PER_STEP;
    double levels = log2(job_steps(job) / base + 1), rows = states + (double)job->time_count;
    return rows * (discrete ? 1 : each * base) * SPAN_SLOWDOWN *
               cost_of_step(chain, chain->states) +
           copies * levels * rows * states * (COST_OF_DENSE_ROW + COST_OF_DENSE_ENTRY * states);
}

static double cost_of_quad_squaring(const transient_job *job)
{
    if (job->options->numbers != JENSEN_NUMBERS_PLAIN)
        return INFINITY;
    return cost_of_squaring(job) * slowdown_of(job->chain, JENSEN_NUMBERS_QUAD);
}

/* By T16 of docs/transient-proofs.md, at the least. */
static double roundoff_of_squaring(const transient_job *job)
{
    bool discrete = job->chain->clock == JENSEN_DISCRETE, deep = job->options->rel != 0;
    double spans = job_steps(job) / (discrete ? 1 : SQUARING_SPAN_STEPS);
    double each = (discrete ? 0
                   : deep   ? RARE_SPAN_ROUNDINGS
                            : SPAN_ROUNDINGS) +
                  STATE_ROUNDINGS * (double)job->chain->states;
    return JENSEN_U * each * fmin(spans, (deep ? RARE_ROOT_FACTOR : ROOT_FACTOR) * sqrt(spans));
}

/* Doubles are tried even when they will likely fall short, but then what follows counts too. A
 * second run that nobody asked for is made only if it is cheap. */
static double cost_of_squaring_to_the_end(const transient_job *job)
{
    const jensen_options *options = job->options;
    double cost = cost_of_squaring(job), again = cost_of_quad_squaring(job);
    double roundoff = roundoff_of_squaring(job);
    bool needed = roundoff > (options->rel > 0 ? options->rel / 2 : proof_tolerated(options));
    bool wanted =
        roundoff > (options->rel < 0 ? DEFAULT_REL : options->eps) / 2 && again < FREE_WORK;
    return (needed || wanted) && again < INFINITY && cost + again <= cost_allowed(job)
               ? cost + again
               : cost;
}

double choice_cost(choice which, const transient_job *job)
{
    switch (which) {
    case CHOICE_SU:
        return cost_of_su(job);
    case CHOICE_SQUARING:
        return cost_of_squaring_to_the_end(job);
    case CHOICE_QUAD_SQUARING:
        return cost_of_quad_squaring(job);
    case CHOICE_CHEBYSHEV:
        return cost_of_chebyshev(job);
    case CHOICE_KRYLOV:
        return job->chain->part ? INFINITY : cost_of_krylov(job);
    default:
        return INFINITY;
    }
}

/* A window that loses exp(-z^2 / 2) ends about z standard deviations past the mean. */
static double eps_for_su(const transient_job *job)
{
    double eps = SU_EPS_SHARE * job->options->eps;
    if (job->options->rel == 0)
        return eps;
    double z = sqrt(-2 * log(eps)) + SU_EXTRA_STEPS * sqrt(job_steps(job));
    return fmin(eps, fmax(exp(-z * z / 2), EPS_FOR_RARE_EVENTS));
}

static jensen_status run_su(const transient_job *job, jensen_error *error)
{
    jensen_options options = *job->options;
    options.eps = eps_for_su(job);
    transient_job narrower = *job;
    narrower.options = &options;
    return SELECT_TYPED(solve_su, options.numbers)(&narrower, error);
}

/* Going for the digits at once costs krylov far less than a second run. */
static jensen_status run_krylov(const transient_job *job, double cost_limit, double *remaining,
                                jensen_error *error)
{
    jensen_options options = *job->options;
    options.rel = options.rel == JENSEN_AUTO_REL ? DEFAULT_REL : options.rel;
    transient_job own = *job;
    own.options = &options;
    TRY(SELECT_TYPED(attempt_krylov, options.numbers)(&own, cost_limit, remaining, error));
    return *remaining > 0 ? JENSEN_OK : prove_zeros(&own, error);
}

jensen_status choice_attempt(choice which, const transient_job *job, double cost_limit,
                             double *remaining, jensen_error *error)
{
    jensen_numbers numbers = job->options->numbers;
    *remaining = 0;
    if (which == CHOICE_AU)
        return SELECT_TYPED(attempt_au, numbers)(job, cost_limit, remaining, error);
    memo_drop_layout(job->memo);
    switch (which) {
    case CHOICE_BACKWARD:
        return SELECT_TYPED(attempt_backward, numbers)(job, cost_limit, remaining, error);
    case CHOICE_SU:
        cost_spend(job, cost_of_su(job));
        return run_su(job, error);
    case CHOICE_SQUARING:
        cost_spend(job, cost_of_squaring(job));
        return SELECT_TYPED(solve_squaring, numbers)(job, error);
    case CHOICE_CHEBYSHEV:
        return attempt_chebyshev(job, cost_limit, remaining, error);
    case CHOICE_KRYLOV:
        return run_krylov(job, cost_limit, remaining, error);
    default:
        ASSERT(which == CHOICE_QUAD_SQUARING);
        cost_spend(job, cost_of_quad_squaring(job));
        job_forecast(job, "squaring", cost_of_quad_squaring(job));
        return solve_squaring_quad(job, error);
    }
}

/* What these methods lose by truncation, a smaller eps mends; so only round-off is judged. That of
 * squaring is all that lies below a value, but for one too rare for its windows. */
static bool rounding_meets_rel(choice which, const transient_job *job, const enclosure *answer,
                               const target *f)
{
    double rel = job->options->rel, size = fabs(answer->value);
    if (enclosure_is_within(answer, rel))
        return true;
    if (!choice_steps(which))
        return size * rel < EPS_FOR_RARE_EVENTS * target_size(f) ||
               answer->value - answer->lower <= rel / 4 * size;
    double cost = (double)answer->steps * cost_of_step(job->chain, job->chain->states);
    return roundoff_of_stepping(job, cost) <= rel;
}

bool choice_has_digits(choice which, const transient_job *job)
{
    if (choice_has_residual(which))
        return job_is_tolerable(job) && job_is_narrow(job);
    for (size_t i = 0; i < job->time_count; i++) {
        if (!(jensen_run_statistic(&job->runs[i], ROUNDOFF_STATISTIC) <=
              proof_tolerated(job->options)))
            return false;
    }
    for (size_t k = 0; job->options->rel > 0 && k < job->time_count * job->target_count; k++) {
        if (!rounding_meets_rel(which, job, &job->answers[k], &job->targets[k % job->target_count]))
            return false;
    }
    return true;
}
