/* Choosing a transient method from forecasts of their costs. docs/transient.md gives the rules.
 *
 * The costs of su and squaring are known beforehand, and those of chebyshev and krylov roughly.
 * That of au depends on where the mass goes, and that of backward on how fast the chain forgets its
 * start, so those two get a trial first. After that the cheapest forecast runs, until it foresees
 * that the next would be cheaper. */
#include "transient/choice.h"
#include "transient/cost.h"
#include "transient/proof.h"
#include "transient/standby.h"

/* Up to this cost of a product, au's bookkeeping can outweigh what it saves. */
#define SMALL_STEP 1500.0
/* On such a chain, au is not tried to save less than this cost, which nobody waits for. */
#define LEAST_SAVING 2e7
/* On a larger chain su runs only where au is forecast to cost this many times as much, since that
 * forecast assumes the worst rate. */
#define AU_FORECAST_SLACK 2.0
/* backward is tried when the best forecast is this many products for each target. Setting it up
 * costs little on a small chain, so there it is tried sooner. */
#define BACKWARD_FROM_LARGE 2048.0
#define BACKWARD_FROM_SMALL 512.0
/* The first forecasts of chebyshev and krylov are for chains that suit them. Against a method that
 * is running, and would have to start afresh if they failed, they count this many times. */
#define GIVING_WAY_RISK 4.0
/* backward forecasts by the pace of its fastest modes, and slower ones may follow. */
#define BACKWARD_RISK 2.0
/* A limit covers a whole attempt, but what it has spent is lost if it gives way. So it may go on to
 * this many times its rival's cost. */
#define SUNK_ALLOWANCE 1.5
/* A method that gave up may spend this many times its own forecast when its turn comes again, so
 * all its attempts cost a few times its last. */
#define OVERRUN 2.0
/* A residual that has not fallen for this many times the first forecast is not going to. */
#define MOST_OVERRUN 16.0
/* No other method takes fewer products than this, but for those that get a trial. */
#define FEWEST_RIVALLED 128.0
/* Laying out the matrix and the vectors costs about this many products. */
#define SETUP_STEPS 100.0
/* Runs with more than the square of this many steps end early, or keep no Poisson window. */
#define WIDEST_DEVIATION 4096.0

_Static_assert((int)CHOICES <= (int)MEMO_METHODS, "the memo has a cost for each choice");

typedef struct chooser {
    transient_job job;
    double work;             /* the job's own, if it keeps no account */
    double began;            /* the work before this job */
    double cost[CHOICES];    /* the forecasts; infinite for a method that is out */
    double ceiling[CHOICES]; /* the most that a method may be given */
    standby kept;
    bool settled;

} chooser;

static double spent(const chooser *c)
{
    return (*c->job.work - c->began) / slowdown(&c->job);
}

/* Once the answers are tolerable, only a relative width that was asked for justifies any cost. */
static double affordable(const chooser *c)
{
    bool optional = c->kept.tolerable && !(c->job.options->rel > 0);
    return fmin(cost_allowed(&c->job), optional ? FREE_WORK / slowdown(&c->job) : INFINITY);
}

/* A method is out if its round-off is sure to be more than is wanted. That of chebyshev grows with
 * its products too, and no answer has more digits than a double. */
static bool can_serve(const chooser *c, choice which)
{
    const jensen_options *options = c->job.options;
    double cost = c->cost[which], wanted = proof_tolerated(options);
    if (c->kept.tolerable)
        wanted = options->rel > 0 ? options->rel : options->eps;
    if (!(cost < INFINITY && cost <= fmin(c->ceiling[which], affordable(c))))
        return false;
    bool grows = choice_steps(which) || (which == CHOICE_CHEBYSHEV && c->kept.tolerable);
    return (grows              ? roundoff_of_stepping(&c->job, cost)
            : options->rel > 0 ? DBL_EPSILON
                               : 0) < wanted;
}

static bool is_untried(const chooser *c, choice which)
{
    return choice_has_residual(which) && c->job.memo->costs[which] == 0;
}

/* The cheapest that can serve; CHOICES if there is none. */
static choice cheapest(const chooser *c)
{
    choice best = CHOICES;
    double least = INFINITY;
    for (choice which = 0; which < CHOICES; which++) {
        double cost = c->cost[which];
        if (is_untried(c, which))
            cost = cost_on_share(c->job.chain, cost, c->job.memo->active_share);
        else if (which == CHOICE_BACKWARD)
            cost *= BACKWARD_RISK;
        if (cost < least && can_serve(c, which)) {
            best = which;
            least = cost;
        }
    }
    return best;
}

/* What it would cost to turn from this method to the best of the others. */
static double rival_cost(const chooser *c, choice which)
{
    double least = INFINITY;
    for (choice other = 0; other < CHOICES; other++) {
        double risk = is_untried(c, other)       ? GIVING_WAY_RISK
                      : other == CHOICE_BACKWARD ? BACKWARD_RISK
                                                 : 1;
        if (other != which && risk * c->cost[other] < least && can_serve(c, other))
            least = risk * c->cost[other];
    }
    return least;
}

/* Runs one method. Unless that settles the job, it keeps any answers and revises the forecast. */
static jensen_status attempt(chooser *c, choice which, double cost_limit, jensen_error *error)
{
    const transient_job *job = &c->job;
    double before = spent(c), remaining;
    jensen_error why;
    cost_limit = fmin(cost_limit, affordable(c));
    jensen_status status = choice_attempt(which, job, cost_limit, &remaining, &why);
    if (!has_answers(status))
        return FAIL(error, status, "%s", why.message);
    double used = fmax(spent(c) - before, 1);
    bool gave_way = status == JENSEN_OK && remaining > 0;
    job->memo->costs[which] =
        gave_way ? fmax(used + remaining, OVERRUN * job->memo->costs[which]) : used;
    c->settled = status == JENSEN_OK && !gave_way && choice_has_digits(which, job);
    if (c->settled)
        return JENSEN_OK;
    /* The first tolerable answers of a residual method may be the best there are, so it stays in.
     */
    job->memo->fell_short[which] =
        !gave_way && !(choice_has_residual(which) && !c->kept.tolerable && job_is_tolerable(job));
    c->cost[which] = gave_way ? job->memo->costs[which] : INFINITY;
    if (which == CHOICE_SQUARING)
        c->cost[CHOICE_QUAD_SQUARING] = choice_cost(CHOICE_QUAD_SQUARING, job);
    return standby_take(&c->kept, job, error);
}

/* A trial is needless if an earlier call has made it. With no rival, it ends as an endless run. */
static jensen_status give_trial(chooser *c, choice which, double rival, double from,
                                jensen_error *error)
{
    if (c->settled || c->job.memo->costs[which] > 0 || rival <= from)
        return JENSEN_OK;
    return attempt(c, which, rival < INFINITY ? rival : cost_of_endless(c->job.chain), error);
}

/* backward multiplies by the whole matrix. It must beat the bare forecasts, for
 * the states that hold mass. */
static double rival_of_backward(const chooser *c)
{
    double least = rival_cost(c, CHOICE_BACKWARD);
    for (choice other = 0; other < CHOICES; other++) {
        if (is_untried(c, other) && can_serve(c, other))
            least =
                fmin(least, cost_on_share(c->job.chain, c->cost[other], c->job.memo->active_share));
    }
    return least;
}

/* A smaller eps makes no method cheaper, so what an earlier call found of the same job still holds.
 * Other numbers may have the digits that were lacking. */
static void renew_memo(const transient_job *job)
{
    solver_memo *memo = job->memo;
    bool same = memo->entries == chain_total_entries(job->chain) &&
                memo->time == job_last_time(job) && memo->targets == job->target_count &&
                memo->vector == job->options->vector;
    for (choice which = 0; which < CHOICES; which++) {
        memo->costs[which] = same ? memo->costs[which] : 0;
        memo->fell_short[which] &= same && memo->numbers == job->options->numbers;
    }
    memo->active_share = same ? memo->active_share : 0;
    memo->entries = chain_total_entries(job->chain);
    memo->time = job_last_time(job);
    memo->targets = job->target_count;
    memo->vector = job->options->vector;
    memo->numbers = job->options->numbers;
}

/* krylov's forecast grows with the logarithm of the time. That of chebyshev has no bound, but each
 * of its products adds round-off, as those of su do. */
static double ceiling_of(const transient_job *job, choice which, double first)
{
    double useful = which == CHOICE_CHEBYSHEV ? cost_of_longest_stepping(job) : INFINITY;
    return fmax(cost_of_endless(job->chain), fmin(MOST_OVERRUN * first, useful));
}

static void forecast(chooser *c, bool large)
{
    const transient_job *job = &c->job;
    const solver_memo *memo = job->memo;
    for (choice which = 0; which < CHOICES; which++) {
        bool waits = which <= CHOICE_BACKWARD ||
                     (which == CHOICE_QUAD_SQUARING && !memo->fell_short[CHOICE_SQUARING]);
        /* Nothing beats a short run of su, and the other forecasts would take a share of its time.
         */
        waits |= which > CHOICE_SU &&
                 c->cost[CHOICE_SU] < cost_of_steps(job->chain, FEWEST_RIVALLED) &&
                 !memo->fell_short[CHOICE_SU] && !(job->options->rel > 0);
        double first = waits ? INFINITY : choice_cost(which, job);
        if (which == CHOICE_SU && large && !job->chain->part)
            first *= AU_FORECAST_SLACK;
        bool recalled = memo->costs[which] > 0 && !choice_cost_is_known(which);
        ASSERT(!recalled || which != CHOICE_BACKWARD || backward_applies(job));
        c->cost[which] = memo->fell_short[which] ? INFINITY : recalled ? memo->costs[which] : first;
        c->ceiling[which] = choice_has_residual(which) ? ceiling_of(job, which, first) : INFINITY;
    }
}

/* What every method pays besides its products: setting up, and for each time a window of weights
 * that is applied to each target. */
static double cost_of_overhead(const transient_job *job, double step)
{
    double width = 2 * WINDOW_DEVIATIONS * (fmin(sqrt(job_steps(job)), WIDEST_DEVIATION) + 1);
    return SETUP_STEPS * step +
           (double)job->time_count * width * (COST_OF_COLUMN_ENTRY + (double)job->target_count);
}

static jensen_status choose(chooser *c, jensen_error *error)
{
    const transient_job *job = &c->job;
    double step = cost_of_step(job->chain, job->chain->states);
    bool continuous = job->chain->clock == JENSEN_CONTINUOUS,
         large = continuous && step > SMALL_STEP;
    cost_spend(job, cost_of_overhead(job, step));
    if (cost_allowed(job) <= 0)
        return FAIL(error, JENSEN_METHOD_FAILED, "the limit on work has been reached");
    renew_memo(job);
    forecast(c, large);
    if (c->cost[CHOICE_SU] < FEWEST_RIVALLED * step && !large && can_serve(c, CHOICE_SU))
        TRY(attempt(c, CHOICE_SU, INFINITY, error));
    if (continuous && !c->settled && !job->chain->part)
        TRY(give_trial(c, CHOICE_AU, rival_cost(c, CHOICE_AU), large ? 0 : LEAST_SAVING, error));
    double products =
        (large ? BACKWARD_FROM_LARGE : BACKWARD_FROM_SMALL) * fmax((double)job->target_count, 1);
    if (!c->settled && backward_applies(job))
        TRY(give_trial(c, CHOICE_BACKWARD, rival_of_backward(c), products * step, error));
    for (choice next; !c->settled && (next = cheapest(c)) < CHOICES;) {
        double limit = fmax(SUNK_ALLOWANCE * rival_cost(c, next),
                            is_untried(c, next) ? 0 : OVERRUN * c->cost[next]);
        TRY(attempt(c, next, fmin(limit, c->ceiling[next]), error));
    }
    /* A time that is too far for chebyshev is still reached if the chain settles early. */
    double series = c->cost[CHOICE_CHEBYSHEV];
    if (!c->kept.tolerable && series > c->ceiling[CHOICE_CHEBYSHEV] && series < INFINITY)
        TRY(give_trial(c, CHOICE_CHEBYSHEV, INFINITY, 0, error));
    if (c->settled)
        return JENSEN_OK;
    standby_restore(&c->kept, job);
    if (c->kept.tolerable)
        return JENSEN_OK;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "time %g is about %.3g steps away, too many for round-off to allow, and no other "
                "method could prove the answer; try a shorter time, or `steady` for the long run",
                job_last_time(job), job_steps(job));
}

jensen_status solve_auto(const transient_job *job, jensen_error *error)
{
    chooser c = {.job = *job};
    c.job.max_rate = job_max_rate(job);
    if (!job->work) {
        c.job.work = &c.work;
        c.job.work_limit = 0;
    }
    c.began = *c.job.work;
    jensen_status status = choose(&c, error);
    standby_release(&c.kept, job);
    return status;
}

jensen_status solve_by_squaring(const transient_job *job, jensen_error *error)
{
    double remaining;
    jensen_status status = choice_attempt(CHOICE_SQUARING, job, INFINITY, &remaining, error);
    if (!has_answers(status) || (status == JENSEN_OK && choice_has_digits(CHOICE_SQUARING, job)))
        return status;
    double cost = choice_cost(CHOICE_QUAD_SQUARING, job);
    if (!(cost < INFINITY && cost <= cost_allowed(job)))
        return status;
    job_clear(job);
    return choice_attempt(CHOICE_QUAD_SQUARING, job, INFINITY, &remaining, error);
}

double cost_of_auto(const transient_job *job)
{
    double least = INFINITY;
    for (choice which = CHOICE_SU; which < CHOICES; which++)
        least = fmin(least, choice_cost(which, job));
    return least + cost_of_overhead(job, cost_of_step(job->chain, job->chain->states));
}
