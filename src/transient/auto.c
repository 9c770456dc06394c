/* Choosing a transient method from estimates of their costs.
 *
 * The costs of su and squaring are known beforehand. That of au depends on where the mass goes, and
 * that of backward on how fast the chain forgets its start. So those two are tried, and give up as
 * soon as their own forecast passes what the best alternative would cost. */
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/proof.h"

#include <jensen_round.h>

/* Up to this cost of a product, au's bookkeeping can outweigh what it saves. */
#define SMALL_STEP 1500.0
/* Fewer products than this, for each target, are too few to gain by stopping early. */
#define LONG_RUN 4096.0
/* A cost that nobody waits for: not worth trying au to avoid, and worth paying for more digits. */
#define NEGLIGIBLE_COST 2e7
/* Laying out the matrix and the vectors costs about this many products. */
#define SETUP_STEPS 100.0
/* At the default eps, a Poisson window reaches this many standard deviations from its mean. */
#define WINDOW_DEVIATIONS 8.0
/* su's round-off, in units for each step. */
#define SU_ROUNDINGS 16.0
/* su's window can cost eps at each end of an interval, and auto's intervals are eps wide in all. */
#define SU_EPS_SHARE 0.25
/* au's forecast is taken until it is this many times su's cost, as it assumes the worst rate. */
#define AU_FORECAST_SLACK 2.0
/* backward is tried when the best plan costs this share of a long run. Setting it up costs little
 * on a small chain, so there it is tried sooner. */
#define BACKWARD_FROM_LARGE 0.5
#define BACKWARD_FROM_SMALL 0.125

/* squaring's first span takes this many products for each step of its mean, to fill its window; */
#define SPAN_PRODUCTS_PER_STEP 4
/* each product has a sum beside it; */
#define SPAN_SLOWDOWN 1.5
/* and a dense product costs this much for each row that it adds, and for each entry of that row. */
#define COST_OF_DENSE_ROW 4.0
#define COST_OF_DENSE_ENTRY 0.12
/* Its round-off, in units for each step; and how often a step meets the stored rates' error. */
#define SQUARING_ROUNDINGS 60.0
#define SQUARING_STORED_ERRORS 3.0
/* Round-off may take this share of a relative width: it counts at both ends. */
#define ROUNDOFF_SHARE 0.25

typedef struct plan {
    transient_method *solve; /* NULL if there is none */
    double cost;
} plan;

/* Squares in doubles, and again in quad if their round-off passes eps. */
static jensen_status square_to_eps(const transient_job *job, jensen_error *error)
{
    TRY(solve_squaring_plain(job, error));
    for (size_t i = 0; i < job->time_count; i++) {
        if (jensen_run_statistic(&job->runs[i], ROUNDOFF_STATISTIC) > job->options->eps / 2) {
            job_clear(job);
            return solve_squaring_quad(job, error);
        }
    }
    return JENSEN_OK;
}

/* Round-off grows with the steps, and by two units for each state in each span. Where doubles have
 * too few digits for that, a plain run moves up to quad, which on a tiny chain costs less than
 * QUAD_SLOWDOWN because doubles then leave their lanes empty. */
static plan plan_squaring(const transient_job *job, double steps)
{
    const jensen_options *options = job->options;
    const jensen_chain *chain = job->chain;
    if (chain->states > SQUARING_MAX_STATES)
        return (plan){NULL, INFINITY};
    double states = (double)chain->states, copies = job->kind == JENSEN_AVERAGE ? 2 : 1;
    double base = chain->clock == JENSEN_DISCRETE ? 1 : SQUARING_SPAN_STEPS / 2.0;
    double levels = log2(steps / base + 1), rows = states + (double)job->time_count;
    double cost =
        rows * (SPAN_PRODUCTS_PER_STEP * base + 1) * SPAN_SLOWDOWN *
            cost_of_step(chain, chain->states) +
        copies * levels * rows * states * (COST_OF_DENSE_ROW + COST_OF_DENSE_ENTRY * states);
    double roundings = steps * (SQUARING_ROUNDINGS + 2 * states / base);
    double stored = SQUARING_STORED_ERRORS * steps * chain->rate_error;
    double needed = options->rel > 0 ? ROUNDOFF_SHARE * options->rel : proof_tolerated(options);
    double in_doubles = roundings * JENSEN_U + stored, in_quad = roundings * 0x1p-113 + stored;

    double quad_cost = cost * fmin(QUAD_SLOWDOWN, 2 + 2 * states);
    if (options->numbers == JENSEN_NUMBERS_QUAD)
        return in_quad <= needed ? (plan){solve_squaring_quad, cost} : (plan){NULL, INFINITY};
    if (options->numbers == JENSEN_NUMBERS_PLAIN && in_doubles > needed && in_quad <= needed)
        return (plan){solve_squaring_quad, quad_cost};
    if (options->numbers == JENSEN_NUMBERS_PLAIN && in_doubles <= needed &&
        quad_cost < NEGLIGIBLE_COST)
        return (plan){square_to_eps, cost};
    if (in_doubles > needed)
        return (plan){NULL, INFINITY};
    return (plan){SELECT_TYPED(solve_squaring, options->numbers), cost};
}

static double steps_of(const transient_job *job)
{
    double time = job_last_time(job);
    return job->chain->clock == JENSEN_DISCRETE ? time : time * jensen_chain_max_rate(job->chain);
}

double cost_of_squaring(const transient_job *job)
{
    return plan_squaring(job, steps_of(job)).cost;
}

jensen_status solve_by_squaring(const transient_job *job, jensen_error *error)
{
    plan chosen = plan_squaring(job, steps_of(job));
    if (!chosen.solve)
        return FAIL(error, JENSEN_METHOD_FAILED, "the chain is too large or too stiff to square");
    return chosen.solve(job, error);
}

/* Returns whether the attempt settled the matter. If it did not, *cost is its forecast. */
static bool settles(transient_attempt *attempt, const transient_job *job, double cost_limit,
                    double *cost, jensen_status *status, jensen_error *error)
{
    *status = attempt(job, cost_limit, cost, error);
    if (*status == JENSEN_METHOD_FAILED)
        *cost = INFINITY;
    else if (*status != JENSEN_OK || *cost == 0)
        return true;
    job_clear(job);
    return false;
}

static jensen_status su_to_eps(const transient_job *job, jensen_error *error)
{
    jensen_options options = *job->options;
    options.eps *= SU_EPS_SHARE;
    transient_job narrower = *job;
    narrower.options = &options;
    return SELECT_TYPED(solve_su, options.numbers)(&narrower, error);
}

/* su refuses a run whose round-off would be too large. */
static plan plan_su(const transient_job *job, double steps, double step)
{
    if (!(steps * SU_ROUNDINGS * JENSEN_U < proof_tolerated(job->options) &&
          steps < (double)MAX_STEPS))
        return (plan){NULL, INFINITY};
    return (plan){su_to_eps, (steps + WINDOW_DEVIATIONS * (sqrt(steps) + 1)) * step};
}

static plan cheaper(plan a, plan b)
{
    return b.cost < a.cost ? b : a;
}

static plan if_allowed(const transient_job *job, plan p)
{
    return p.cost <= cost_allowed(job) ? p : (plan){NULL, INFINITY};
}

/* What every method pays besides its products: setting up, and for each time a window of weights
 * that is applied to each target. Longer runs end early or square. */
static double cost_of_overhead(const transient_job *job, double steps, double step)
{
    double width = 2 * WINDOW_DEVIATIONS * (fmin(sqrt(steps), LONG_RUN) + 1);
    return SETUP_STEPS * step +
           (double)job->time_count * width * (COST_OF_COLUMN_ENTRY + (double)job->target_count);
}

jensen_status solve_auto(const transient_job *job, jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    jensen_numbers numbers = job->options->numbers;
    bool discrete = chain->clock == JENSEN_DISCRETE;
    double time = job_last_time(job), steps = steps_of(job);
    double step = cost_of_step(chain, chain->states), endless = cost_of_endless(chain);
    double long_run =
        backward_applies(job) ? LONG_RUN * step * fmax((double)job->target_count, 1) : INFINITY;

    /* On a large chain au is never much slower than su, so su is only there for when au fails. */
    bool large = !discrete && step > SMALL_STEP;
    cost_spend(job, cost_of_overhead(job, steps, step));
    endless = fmin(endless, cost_allowed(job));
    if (endless <= 0)
        return FAIL(error, JENSEN_METHOD_FAILED, "the limit on work has been reached");
    plan su = if_allowed(job, plan_su(job, steps, step));
    plan squaring = if_allowed(job, plan_squaring(job, steps));
    plan best = cheaper(su, squaring);
    jensen_status status;
    double cost;
    if (large || (!discrete && best.cost > NEGLIGIBLE_COST)) {
        plan rival = large ? squaring : best;
        double cost_limit = fmin(fmin(rival.cost, long_run), su.solve ? INFINITY : endless);
        if (settles(SELECT_TYPED(attempt_au, numbers), job, cost_limit, &cost, &status, error))
            return status;
        if (cost < (su.solve ? AU_FORECAST_SLACK * su.cost : endless))
            best = cheaper(rival, (plan){SELECT_TYPED(solve_au, numbers), cost});
    }
    if (best.cost > long_run * (large ? BACKWARD_FROM_LARGE : BACKWARD_FROM_SMALL) &&
        settles(SELECT_TYPED(attempt_backward, numbers), job, best.solve ? best.cost : endless,
                &cost, &status, error))
        return status;
    if (best.solve && best.cost <= cost_allowed(job)) {
        if (best.solve != SELECT_TYPED(solve_au, numbers)) /* au tallies its own work */
            cost_spend(job, best.cost);
        return best.solve(job, error);
    }
    return FAIL(error, JENSEN_METHOD_FAILED,
                "time %g is about %.3g steps away, too many for round-off to allow, and the chain "
                "does not settle sooner; try a shorter time, or `steady` for the long run",
                time, steps);
}
