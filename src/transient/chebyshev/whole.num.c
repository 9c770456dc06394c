/* The Chebyshev method: a pass in the plain 1-norm, and then passes in weighted ones for the
 * answers that are too rare for it. docs/chebyshev.md describes it. */
#include "transient/chebyshev/whole.h"
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/chebyshev/pass.h"
#include "transient/chebyshev/rarity.h"
#include "transient/proof.h"
#include "transient/wanted.h"
#include "transient/zeros.h"

#include <jensen_round.h>

/* Round-off leaves about this error in a norm of 1, and seldom this many times as much. */
#define USUAL_ROUNDING (1e5 * NUM_U)
#define ROUNDING_ROOM 16.0
/* An interval whose width is not this much the method's error comes from the question's own. */
#define OWN_SHARE (1.0 / 16)
/* Weights gain nothing for an answer that is more than this share of its target's size. */
#define RARE_SHARE 1e-2
/* The first pass's shares of eps. Terms are cheap to add, and a relative width may need them. */
#define FIRST_ROUNDING (1.0 / 16)
#define FIRST_TRUNCATION (1.0 / 64)
/* Finding the weights may take this many times the usual products of a pass, and this many more. */
#define WEIGHT_PRODUCTS_RATIO 4.0
#define FREE_WEIGHT_PRODUCTS 512.0
/* Laying out the matrix and the vectors costs about this many products. */
#define SETUP_PRODUCTS 60.0

enum { MAX_PASSES = 16 };

typedef struct solver {
    chebyshev_run run;
    pass_goal goal;
    error_norm norm;
    width_goal widths;
    /* The best so far, laid out like the job's answers; and for each time, the first pass's error.
     */
    double *values, *errors;
    pass_error *first;
    /* For each target: what the errors in the present norm are multiplied by; infinite if none. */
    double *scales;
    double plain_error; /* the least that a pass in the plain norm has aimed at */
} solver;

/* Runs a pass and keeps what it narrowed. Sets *halved if an error that was too large halved. */
static jensen_status run_pass(solver *s, bool *halved, jensen_error *error)
{
    const transient_job *job = s->run.job;
    TRY(norm_find_rounding(&s->norm, job->chain, NUM_U, s->run.q.leaving.error, error));
    TRY(TYPED(chebyshev_pass)(&s->run, &s->goal, error));
    *halved = false;
    for (size_t k = 0; k < job->time_count * job->target_count; k++) {
        pass_error in_norm = s->goal.errors[k / job->target_count];
        double total = jensen_add_up(ERROR_TERM("chebyshev.rounding", in_norm.rounding),
                                     ERROR_TERM("chebyshev.truncation", in_norm.truncation));
        double found = jensen_mul_up(total, s->scales[k % job->target_count]);
        if (!(total < INFINITY && found < s->errors[k] && isfinite(s->goal.values[k])))
            continue;
        *halved |= found < s->errors[k] / 2;
        s->errors[k] = found;
        s->values[k] = s->goal.values[k];
    }
    return JENSEN_OK;
}

/* Makes the job's answers from the best so far. proof_finish adds the errors of the initial
 * weights, the time and the targets. */
static jensen_status publish(solver *s, jensen_error *error)
{
    const transient_job *job = s->run.job;
    for (size_t i = 0; i < job->time_count; i++) {
        jensen_run *run = &job->runs[i];
        const double *errors = s->errors + i * job->target_count;
        double rounding = s->first[i].rounding, worst = run->vector ? rounding : 0;
        for (size_t j = 0; j < job->target_count; j++) {
            double size = target_size(&job->targets[j]);
            enclosure *answer = &job->answers[i * job->target_count + j];
            answer->value = s->values[i * job->target_count + j];
            answer->roundoff = job->options->numbers == JENSEN_NUMBERS_TRACKED
                                   ? fmin(jensen_mul_up(rounding, size), errors[j])
                                   : NAN;
            worst = fmax(worst, size > 0x1p-900 ? fmin(rounding, errors[j] / size) : 0);
        }
        proof_finish(job, i, &(error_terms){.proven = true}, errors, "chebyshev",
                     s->run.cost.products);
        double own =
            ERROR_TERM("chebyshev.vector", jensen_add_up(rounding, s->first[i].truncation));
        run->vector_error = own < INFINITY ? jensen_combine(run->vector_error, own) : INFINITY;
        run_note(run, "lost_mass", fmin(s->first[i].truncation, 1));
        run_note(run, ROUNDOFF_STATISTIC, fmin(worst, 1));
        run_note(run, "windows", (double)s->run.windows);
        run_note(run, "drift", s->run.widest_drift);
    }
    return prove_zeros(job, error);
}

/* The answers that are still too wide. */
typedef struct open_answers {
    double horizon; /* their last time; negative if there is none */
    double error;   /* the least error that one needs, over its target's size */
    /* Of those at that time that are rare: */
    size_t rare;
    double rarest;     /* the least bound on one, over its target's size */
    double rare_error; /* the least error that one needs, over its bound */
} open_answers;

/* The error that answer k needs; infinite if a smaller one would not help it. */
static double error_needed(const solver *s, size_t k)
{
    const transient_job *job = s->run.job;
    const enclosure *answer = &job->answers[k];
    double wanted = width_wanted(s->widths, &job->targets[k % job->target_count], answer);
    double width = enclosure_width(answer);
    bool helps = width > wanted && s->errors[k] > OWN_SHARE * width &&
                 job->times[k / job->target_count] >= SHORTEST_SPAN;
    return helps ? wanted / 2 : INFINITY;
}

/* Sets the scale of each target that is rare and open at the horizon to the bound on that answer,
 * and the others' to infinity. */
static open_answers find_open(solver *s)
{
    const transient_job *job = s->run.job;
    open_answers open = {-1, INFINITY, 0, INFINITY, INFINITY};
    size_t last = 0;
    for (size_t k = 0; k < job->time_count * job->target_count; k++) {
        double needed = error_needed(s, k);
        if (needed == INFINITY)
            continue;
        open.error = fmin(open.error, needed / target_size(&job->targets[k % job->target_count]));
        if (job->times[k / job->target_count] > open.horizon) {
            last = k / job->target_count;
            open.horizon = job->times[last];
        }
    }
    for (size_t j = 0, k = last * job->target_count; j < job->target_count; j++, k++) {
        double size = target_size(&job->targets[j]), needed = error_needed(s, k);
        double bound = fmax(-job->answers[k].lower, job->answers[k].upper);
        bool is_rare = needed < INFINITY && bound / size > 0 && bound < RARE_SHARE * size;
        s->scales[j] = is_rare ? bound : INFINITY;
        if (is_rare) {
            open.rare++;
            open.rarest = fmin(open.rarest, bound / size);
            open.rare_error = fmin(open.rare_error, needed / bound);
        }
    }
    return open;
}

static jensen_status use_weights(solver *s, open_answers open, jensen_error *error)
{
    budget *cost = &s->run.cost;
    norm_release(&s->norm);
    if (!(s->norm.weight = rarity_function(s->run.job, s->scales, open.rarest)))
        return NO_MEMORY(error);
    double wanted = open.rare_error * open.rarest;
    double usual = fmin(products_to_cover(&s->run.fit, open.horizon),
                        SETTLING_SHARE * cost->limit / cost->each);
    rarity_goal goal = {open.horizon, wanted / USUAL_ROUNDING / RARITY_GROWTH,
                        WEIGHT_PRODUCTS_RATIO * usual + FREE_WEIGHT_PRODUCTS, s->run.fit,
                        s->goal.last};
    s->goal.rounding = wanted / 2;
    s->goal.truncation = wanted / 8;
    return rarity_weights(&s->norm, &goal, cost, error);
}

static void use_plain_norm(solver *s)
{
    const transient_job *job = s->run.job;
    norm_release(&s->norm);
    for (size_t j = 0; j < job->target_count; j++)
        s->scales[j] = target_size(&job->targets[j]);
}

/* Further passes, while each halves an error. One in the plain norm will do if it was only the
 * first pass's goal that fell short. Weights for the same lone target and time would come out the
 * same, unless they rest on a distribution that showed no digit of it. */
static jensen_status refine(solver *s, jensen_error *error)
{
    double lone_horizon = -1;
    s->goal.vector = false;
    bool halved = true;
    for (int passes = 1; passes < MAX_PASSES && halved && s->run.cost.remaining == 0; passes++) {
        open_answers open = find_open(s);
        s->goal.horizon = open.horizon;
        s->run.fit.drift = s->run.widest_drift;
        bool in_reach = open.error > ROUNDING_ROOM * USUAL_ROUNDING || open.rare == 0;
        if (open.error / 2 < s->plain_error && s->plain_error > USUAL_ROUNDING && in_reach) {
            use_plain_norm(s);
            s->plain_error = s->goal.rounding = open.error / 4;
            s->goal.truncation = open.error / 8;
        } else if (open.rare > 0 && open.horizon != lone_horizon) {
            TRY(use_weights(s, open, error));
            lone_horizon =
                open.rare == 1 && (open.rare_error > 0 || !s->goal.last) ? open.horizon : -1;
        } else {
            break;
        }
        TRY(run_pass(s, &halved, error));
        halved |= !s->norm.weight;
        TRY(publish(s, error));
    }
    return JENSEN_OK;
}

/* With no tolerance given, six digits are worth the work that measures/tolerance.h allows them. */
static jensen_status seek_digits(solver *s, jensen_error *error)
{
    budget *cost = &s->run.cost;
    double allowance = fmax(FREE_WORK / slowdown(s->run.job), WORK_MULTIPLE * cost->spent);
    cost->limit = fmin(cost->limit, cost->spent + allowance);
    s->widths.rel = DEFAULT_REL;
    jensen_status status = refine(s, error);
    cost->remaining = 0;
    return status;
}

static jensen_status solve(solver *s, jensen_error *error)
{
    chebyshev_run *run = &s->run;
    const transient_job *job = run->job;
    double horizon = job_last_time(job), eps = job->options->eps;
    for (size_t k = 0; k < job->time_count * job->target_count; k++)
        s->errors[k] = INFINITY;
    TRY(TYPED(operator_open)(&run->q, job->chain, OPERATOR_FORWARD, job->options, &run->meter,
                             error));
    TRY(ellipse_fit(&run->fit, job->chain, run->q.leaving.top, horizon, error));
    TRY(TYPED(operator_set_q)(&run->q, products_to_cover(&run->fit, horizon), &run->meter, error));
    cost_spend(job, SETUP_PRODUCTS * run->cost.each);

    if (job->kind == JENSEN_INSTANT &&
        !(s->goal.last = array_new(chain_room(job->chain), sizeof *s->goal.last)))
        return NO_MEMORY(error);
    s->widths = width_goal_of(job);
    s->goal.norm = &s->norm;
    s->goal.horizon = horizon;
    s->plain_error = s->goal.rounding = FIRST_ROUNDING * fmin(eps, TOLERATED_ROUNDOFF);
    s->goal.truncation = FIRST_TRUNCATION * eps;
    s->goal.vector = job->options->vector;
    use_plain_norm(s);
    bool halved;
    TRY(run_pass(s, &halved, error));
    for (size_t i = 0; i < job->time_count; i++)
        s->first[i] = s->goal.errors[i];
    TRY(publish(s, error));
    TRY(refine(s, error));
    return job->options->rel == JENSEN_AUTO_REL && run->cost.remaining == 0 ? seek_digits(s, error)
                                                                            : JENSEN_OK;
}

/* Leaves honest answers even when it gives up. */
jensen_status TYPED(attempt_chebyshev_whole)(const transient_job *job, double cost_limit,
                                             double *remaining, jensen_error *error)
{
    size_t times = job->time_count, size = job->target_count * sizeof(double);
    solver s = {.run = {job, .meter.rule = job->options->rule,
                        .cost = {job, cost_limit, .each = cost_of_term(job->chain)}},
                .goal = {.values = array_zeros(times, size),
                         .errors = array_new(times, sizeof(pass_error))},
                .values = array_zeros(times, size),
                .errors = array_new(times, size),
                .first = array_new(times, sizeof(pass_error)),
                .scales = array_new(1, size)};
    jensen_status status =
        s.goal.values && s.goal.errors && s.values && s.errors && s.first && s.scales
            ? solve(&s, error)
            : NO_MEMORY(error);
    *remaining = s.run.cost.remaining;
    for (size_t i = 0; i < times; i++)
        jensen_meter_add(&job->runs[i].meter, &s.run.meter);
    TYPED(operator_release)(&s.run.q);
    norm_release(&s.norm);
    free(s.goal.values);
    free(s.goal.errors);
    free(s.goal.last);
    free(s.values);
    free(s.errors);
    free(s.first);
    free(s.scales);
    return status;
}
