/* Whether a goal is hit, and what is earned until then. */
#include "steady/absorption.h"

#include "base/mutant.h"
#include "chain/qualitative.h"
#include "steady/backward_until.h"
#include "steady/components/components.h"
#include "steady/part_solvers.h"

#include <jensen_round.h>

enum { HIT, MISSED };

typedef struct hitting {
    const steady_job *job;
    uint32_t *outcome; /* HIT or MISSED where the graph decides; otherwise NO_CLASS */
    bool possible[2];
    absorption run;
    width_ratio settled; /* of the answers as they were last set */
} hitting;

static void hitting_release(hitting *h)
{
    free(h->outcome);
    components_release(&h->run.inner);
}

/* With `to_the_goal`, a run goes on through states from which the goal is certain. This overwrites
 * the marks. */
static void set_outcomes(hitting *h, const bool *goal, bool to_the_goal, qualitative hits)
{
    const jensen_chain *chain = h->job->chain;
    bool *inner = hits.above_zero;
    for (size_t i = 0; i < chain->states; i++) {
        bool may_hit = hits.above_zero[i], may_miss = hits.below_one[i];
        if (chain->initial[i] > 0) {
            h->possible[HIT] |= may_hit;
            h->possible[MISSED] |= may_miss;
        }
        inner[i] = may_hit && (to_the_goal ? !goal[i] : may_miss);
        h->outcome[i] = inner[i] ? NO_CLASS : may_hit ? HIT : MISSED;
    }
    components_keep(&h->run.inner, inner);
}

static jensen_status classify(hitting *h, const bool *allowed, const bool *goal, bool to_the_goal,
                              jensen_error *error)
{
    const jensen_chain *chain = h->job->chain;
    qualitative hits;
    jensen_status status = qualitative_open(&hits, chain->states, error);
    if (status == JENSEN_OK)
        status = qualitative_by_components(chain, allowed, goal, &hits, &h->run.inner, error);
    if (status == JENSEN_OK && !(h->outcome = array_new(chain->states, sizeof *h->outcome)))
        status = NO_MEMORY(error);
    if (status == JENSEN_OK)
        set_outcomes(h, goal, to_the_goal, hits);
    qualitative_release(&hits);
    return status;
}

static jensen_status solve(hitting *h, size_t outcomes,
                           width_ratio (*stopping_test)(void *, const estimate *),
                           jensen_error *error)
{
    h->run.job = h->job;
    h->run.outcome = h->outcome;
    h->run.outcomes = outcomes;
    h->run.stopping_test = stopping_test;
    h->run.context = h;
    jensen_status status = absorption_solve(&h->run, error);
    return job_verdict(status, h->settled, error);
}

static width_ratio enclose_reach(void *context, const estimate *x)
{
    const hitting *h = context;
    weighted_sum hits =
        estimate_sum(x, (span){.first = h->run.layout.first_outcome + HIT, .count = 1});
    weighted_sum runs = estimate_sum(x, (span){.first = h->run.layout.first_outcome, .count = 2});
    enclosure *answer = h->job->answers;
    *answer = estimate_ratio(x, &hits, &runs);
    enclosure_settle(answer, &(target){.max = 1});
    width_ratio worst = {0};
    width_ratio_include(&worst, answer, 1, h->job->options);
    return worst;
}

jensen_status steady_reach(const steady_job *job, const bool *allowed, const bool *goal,
                           jensen_error *error)
{
    if (job->chain->part)
        return solvers_of_part(job)->reach(job, allowed, goal, error);
    job_context s;
    TRY(job_context_open(&s, job, 1, error));
    hitting h = {.job = &s.job};
    jensen_status status = classify(&h, allowed, goal, false, error);
    if (status == JENSEN_OK && h.possible[HIT] != h.possible[MISSED]) {
        job->answers[0] = job_exact(h.job, h.possible[HIT]);
    } else if (status == JENSEN_OK) {
        status = solve(&h, 2, enclose_reach, error);
    }
    hitting_release(&h);
    return status;
}

/* What is earned in one run: the ratio counts in units of the stay in the outcome. */
static enclosure per_run(const hitting *h, const estimate *x, const weighted_sum *earned,
                         const weighted_sum *runs)
{
    enclosure answer = estimate_ratio(x, earned, runs);
    answer.value /= h->run.layout.rate;
    answer.lower = jensen_div_down(answer.lower, h->run.layout.rate);
    answer.upper = jensen_div_up(answer.upper, h->run.layout.rate);
    answer.roundoff = jensen_div_up(answer.roundoff, h->run.layout.rate);
    if (earned->min >= 0)
        answer.lower = fmax(answer.lower, 0);
    return answer;
}

/* The integral of |f| is at most that of f, plus twice the depth of f below 0 for the whole time.
 */
static void allow_for_target(enclosure *answer, const target *f, double least, double longest)
{
    double depth = ERROR_TERM("steady.until.depth", jensen_mul_up(fmax(-2 * least, 0), longest));
    double size = jensen_add_up(fmax(answer->upper, 0), depth);
    double own = jensen_add_up(
        ERROR_TERM("steady.until.relative", jensen_mul_up(f->relative_error, size)),
        ERROR_TERM("steady.until.absolute", jensen_mul_up(f->absolute_error, longest)));
    answer->lower = jensen_sub_down(answer->lower, own) + 0.0;
    answer->upper = jensen_add_up(answer->upper, own) + 0.0;
    answer->value += 0.0;
}

static width_ratio enclose_until(void *context, const estimate *x)
{
    hitting *h = context;
    weighted_sum runs = estimate_sum(x, (span){.first = h->run.layout.first_outcome, .count = 1});
    weighted_sum stay = estimate_sum(x, (span){.count = h->run.layout.inner});
    enclosure time = per_run(h, x, &stay, &runs);
    width_ratio worst = h->settled = (width_ratio){0};
    for (size_t j = 0; j < h->job->target_count; j++) {
        const target *f = &h->job->targets[j];
        weighted_sum earned =
            estimate_sum(x, (span){0, h->run.layout.inner, f, h->run.layout.members});
        enclosure *answer = &h->job->answers[j];
        *answer = per_run(h, x, &earned, &runs);
        /* Gains and losses that cancel are measured by their sizes. */
        double unit = fmax(fmin(target_size(f) * time.value, 1),
                           earned.min < 0 ? earned.size / runs.sum / h->run.layout.rate : 0);
        enclosure bare = *answer;
        allow_for_target(answer, f, earned.min, time.upper);
        width_ratio_include_attainable(&worst, &bare, answer, unit, h->job->options);
        width_ratio_include(&h->settled, answer, unit, h->job->options);
    }
    return worst;
}

static width_ratio settle_earned(void *context, enclosure bare, const enclosure *time)
{
    hitting *h = context;
    const target *f = h->job->targets;
    enclosure *answer = h->job->answers;
    jensen_options aimed = backward_solve_aim(h->job->options);
    double unit = fmin(target_size(f) * time->value, 1);
    width_ratio left = h->settled = (width_ratio){0};
    *answer = bare;
    allow_for_target(answer, f, f->min, time->upper);
    width_ratio_include_attainable(&left, &bare, answer, unit, &aimed);
    width_ratio_include(&h->settled, answer, unit, h->job->options);
    return left;
}

/* Says whether that met the tolerance. */
static jensen_status try_backward(hitting *h, bool *solved, jensen_error *error)
{
    const steady_job *job = h->job;
    *solved = false;
    if (components_are_small(&h->run.inner) || !backward_solve_suits(job) || job->targets->min < 0)
        return JENSEN_OK;
    bool *inner = array_new(job->chain->states, sizeof *inner);
    if (!inner)
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->chain->states; i++)
        inner[i] = h->outcome[i] == NO_CLASS;
    width_ratio left;
    jensen_status status =
        backward_until_solve(&(backward_until){job, inner, settle_earned, h}, &left, error);
    free(inner);
    if ((*solved = left.needed <= 1))
        job->run->method = job->answers->method;
    return status;
}

static jensen_status solve_until(hitting *h, jensen_error *error)
{
    bool solved;
    TRY(try_backward(h, &solved, error));
    return solved ? job_verdict(JENSEN_OK, h->settled, error) : solve(h, 1, enclose_until, error);
}

jensen_status steady_until(const steady_job *job, const bool *goal, jensen_error *error)
{
    if (job->chain->part)
        return solvers_of_part(job)->until(job, goal, error);
    job_context s;
    TRY(job_context_open(&s, job, job->target_count, error));
    hitting h = {.job = &s.job, .run.needs_times = true};
    jensen_status status = classify(&h, NULL, goal, true, error);
    if (status == JENSEN_OK && !h.possible[MISSED] && h.run.inner.states > 0) {
        status = solve_until(&h, error);
    } else if (status == JENSEN_OK) {
        for (size_t j = 0; j < job->target_count; j++)
            job->answers[j] = job_exact(h.job, h.possible[MISSED] ? INFINITY : 0);
    }
    hitting_release(&h);
    return status;
}
