/* Whether a goal is hit, and what is earned until then. Both are ratios in the stationary vector of
 * a chain that starts again whenever the matter is decided. */
#include "steady/job.h"
#include "steady/parts.h"

#include "base/mutant.h"
#include "chain/qualitative.h"

#include <jensen_round.h>

enum { HIT, MISSED };

typedef struct hitting {
    const steady_job *job;
    uint32_t *outcome; /* HIT or MISSED where the graph decides; otherwise NO_CLASS */
    bool *reachable;
    bool possible[2];
    restart loop;
    width_ratio settled; /* of the answers as they were last set */
} hitting;

static void hitting_release(hitting *h)
{
    free(h->outcome);
    free(h->reachable);
    restart_release(&h->loop);
}

/* With `to_the_goal`, a run goes on through states from which the goal is certain. */
static jensen_status classify(hitting *h, const bool *allowed, const bool *goal, bool to_the_goal,
                              jensen_error *error)
{
    const jensen_chain *chain = h->job->chain;
    size_t states = chain->states;
    bool *passing = array_zeros(states, 3 * sizeof *passing);
    if (!passing || !(h->outcome = array_new(states, sizeof *h->outcome))) {
        free(passing);
        return NO_MEMORY(error);
    }
    qualitative hits = {.above_zero = passing + states, .below_one = passing + 2 * states};
    jensen_status status = qualitative_until(chain, allowed, goal, INFINITY, &hits, error);
    for (size_t i = 0; i < states; i++) {
        bool hit = to_the_goal ? goal[i] : !hits.below_one[i];
        h->outcome[i] = hit ? HIT : hits.above_zero[i] ? NO_CLASS : MISSED;
        passing[i] = h->outcome[i] == NO_CLASS;
    }
    if (status == JENSEN_OK)
        status = graph_reachable(chain, passing, &h->reachable, error);
    for (size_t i = 0; status == JENSEN_OK && i < states; i++) {
        if (h->reachable[i] && !passing[i])
            h->possible[h->outcome[i]] = true;
    }
    free(passing);
    return status;
}

/* The stopping test takes the ratio that S1 of docs/steady-proofs.md gives for its question. */
static jensen_status solve_restarting(hitting *h,
                                      width_ratio (*stopping_test)(void *, const estimate *),
                                      jensen_error *error)
{
    problem p = job_problem(h->job, h->loop.chain);
    p.first_divisor = h->loop.first_outcome;
    p.initial_error = ERROR_TERM("steady.hitting.initial", h->job->chain->initial_error);
    p.stopping_test = stopping_test;
    p.context = h;
    estimate x;
    jensen_status status = problem_solve(&p, &x, error);
    if (has_answers(status)) {
        h->job->run->method = x.method;
        x.steps = h->job->run->steps;
        stopping_test(h, &x);
    }
    estimate_release(&x);
    return job_verdict(status, h->settled, error);
}

static width_ratio enclose_reach(void *context, const estimate *x)
{
    const hitting *h = context;
    weighted_sum hits = estimate_sum(x, (span){.first = h->loop.first_outcome + HIT, .count = 1});
    weighted_sum runs = estimate_sum(x, (span){.first = h->loop.first_outcome, .count = 2});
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
    job_context s;
    TRY(job_context_open(&s, job, 1, error));
    hitting h = {.job = &s.job};
    jensen_status status = classify(&h, allowed, goal, false, error);
    if (status == JENSEN_OK && h.possible[HIT] != h.possible[MISSED]) {
        job->answers[0] = job_exact(h.job, h.possible[HIT]);
    } else if (status == JENSEN_OK) {
        status = restart_open(&h.loop, job->chain, h.reachable, h.outcome, 2, error);
        if (status == JENSEN_OK)
            status = solve_restarting(&h, enclose_reach, error);
    }
    hitting_release(&h);
    return status;
}

/* What is earned in one run: the ratio counts in units of the stay in the outcome. */
static enclosure per_run(const hitting *h, const estimate *x, const weighted_sum *earned,
                         const weighted_sum *runs)
{
    enclosure answer = estimate_ratio(x, earned, runs);
    answer.value /= h->loop.rate;
    answer.lower = jensen_div_down(answer.lower, h->loop.rate);
    answer.upper = jensen_div_up(answer.upper, h->loop.rate);
    answer.roundoff = jensen_div_up(answer.roundoff, h->loop.rate);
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
    weighted_sum runs = estimate_sum(x, (span){.first = h->loop.first_outcome, .count = 1});
    weighted_sum stay = estimate_sum(x, (span){.count = h->loop.inner});
    enclosure time = per_run(h, x, &stay, &runs);
    width_ratio worst = h->settled = (width_ratio){0};
    for (size_t j = 0; j < h->job->target_count; j++) {
        const target *f = &h->job->targets[j];
        weighted_sum earned = estimate_sum(x, (span){0, h->loop.inner, f, h->loop.members});
        enclosure *answer = &h->job->answers[j];
        *answer = per_run(h, x, &earned, &runs);
        /* Gains and losses that cancel are measured by their sizes. */
        double unit = fmax(fmin(target_size(f) * time.value, 1),
                           earned.min < 0 ? earned.size / runs.sum / h->loop.rate : 0);
        enclosure bare = *answer;
        allow_for_target(answer, f, earned.min, time.upper);
        width_ratio_include_attainable(&worst, &bare, answer, unit, h->job->options);
        width_ratio_include(&h->settled, answer, unit, h->job->options);
    }
    return worst;
}

jensen_status steady_until(const steady_job *job, const bool *goal, jensen_error *error)
{
    job_context s;
    TRY(job_context_open(&s, job, job->target_count, error));
    hitting h = {.job = &s.job};
    jensen_status status = classify(&h, NULL, goal, true, error);
    if (status == JENSEN_OK && !h.possible[MISSED])
        status = restart_open(&h.loop, job->chain, h.reachable, h.outcome, 1, error);
    if (status == JENSEN_OK && h.loop.inner > 0) {
        status = solve_restarting(&h, enclose_until, error);
    } else if (status == JENSEN_OK) {
        for (size_t j = 0; j < job->target_count; j++)
            job->answers[j] = job_exact(h.job, h.possible[MISSED] ? INFINITY : 0);
    }
    hitting_release(&h);
    return status;
}
