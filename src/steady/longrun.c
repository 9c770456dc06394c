/* Long-run averages: each closed class on its own, weighted by the chance of ending there. */
#include "steady/absorption.h"
#include "steady/backward_residual.h"
#include "steady/part_solvers.h"
#include "steady/poisson_equation.h"

#include "base/mutant.h"
#include "measures/result.h"

#include <jensen_round.h>
#include <string.h>

/* With several classes, each gets this share of the tolerance, and leaves the rest to the weights.
 */
#define CLASS_SHARE (1.0 / 16)

typedef struct longrun {
    const steady_job *job;
    class_list closed;
    estimate within;   /* the distribution of each class, laid out like the classes' members */
    estimate whole;    /* the same, weighted */
    size_t largest;    /* the states of the largest class */
    absorption ending; /* in which class */
    error_bound (*bounds)[PROOFS]; /* of each class; `within` has the worst of them */
    double *lowest, *highest;      /* room for the ends of each class's average */
    width_ratio settled;           /* of the answers as they were last set */
} longrun;

/* Averages over some closed states, given a vector on them. */
typedef struct averages {
    longrun *whole;
    const uint32_t *members;
    const jensen_options *tolerance;
    const estimate *weights; /* of the classes, if the states are those of several */
} averages;

/* The mean of target_at, without the target's own error. */
static enclosure average(const estimate *x, const weighted_sum *total, span over)
{
    weighted_sum sum = estimate_sum(x, over);
    enclosure answer = estimate_ratio(x, &sum, total);
    enclosure_settle(&answer, &(target){.min = sum.min, .max = sum.max});
    return answer;
}

/* The bounds of the whole are those of the worst class, which may drown a rare label in another.
 * The weighted mean of the classes' own intervals has no such fault. This is S11 of
 * docs/steady-proofs.md. */
static void narrow_by_class(const longrun *l, const estimate *weights, const target *f,
                            enclosure *answer)
{
    for (size_t c = 0; c < l->closed.count; c++) {
        estimate x = {.states = l->closed.first[c + 1] - l->closed.first[c],
                      .high = l->within.high + l->closed.first[c]};
        memcpy(x.bounds, l->bounds[c], sizeof x.bounds);
        weighted_sum total = estimate_sum(&x, (span){.count = x.states});
        enclosure own =
            average(&x, &total, (span){0, x.states, f, l->closed.members + l->closed.first[c]});
        l->lowest[c] = MUTANT("steady.classes.own_intervals") ? own.value : own.lower;
        l->highest[c] = MUTANT("steady.classes.own_intervals") ? own.value : own.upper;
    }
    span outcomes = {.first = l->ending.layout.first_outcome, .count = l->closed.count};
    weighted_sum total = estimate_sum(weights, outcomes);
    outcomes.weight = &(target){.value = l->lowest};
    answer->lower = fmax(answer->lower, average(weights, &total, outcomes).lower);
    outcomes.weight = &(target){.value = l->highest};
    answer->upper = fmin(answer->upper, average(weights, &total, outcomes).upper);
    answer->value = fmin(fmax(answer->value, answer->lower), answer->upper);
}

/* Sets the job's answers. */
static width_ratio enclose_averages(void *context, const estimate *x)
{
    const averages *asked = context;
    longrun *l = asked->whole;
    const steady_job *job = l->job;
    width_ratio worst = l->settled = (width_ratio){0};
    weighted_sum total = estimate_sum(x, (span){.count = x->states});
    for (size_t j = 0; j < job->target_count; j++) {
        const target *f = &job->targets[j];
        double unit = fmin(target_size(f), 1);
        enclosure bare = average(x, &total, (span){0, x->states, f, asked->members});
        width_ratio own = {0};
        width_ratio_include(&own, &bare, unit, asked->tolerance);
        if (asked->weights && own.needed > 1)
            narrow_by_class(l, asked->weights, f, &bare);
        enclosure *answer = &job->answers[j];
        *answer = bare;
        if (!MUTANT("steady.averages.own_error"))
            enclosure_settle(answer, f);
        width_ratio_include_attainable(&worst, &bare, answer, unit, asked->tolerance);
        width_ratio_include(&l->settled, answer, unit, asked->tolerance);
    }
    if (job->options->vector) {
        enclosure distance = {.value = 1, .upper = estimate_vector_error(x, &total)};
        width_ratio_include(&worst, &distance, 1, asked->tolerance);
    }
    return worst;
}

static jensen_status open_estimate(const longrun *l, estimate *x, size_t states,
                                   jensen_error *error)
{
    TRY(estimate_open(x, states, l->job->options->numbers == JENSEN_NUMBERS_TRACKED, error));
    x->method = l->job->run->method;
    return JENSEN_OK;
}

static jensen_status solve_class(longrun *l, size_t c, estimate *x, jensen_error *error)
{
    const jensen_chain *chain = l->job->chain;
    size_t count = l->closed.first[c + 1] - l->closed.first[c];
    if (count == 1) {
        TRY(open_estimate(l, x, 1, error));
        x->high[0] = 1;
        x->bounds[BY_ENTRY] = (error_bound){0, 0};
        return JENSEN_OK;
    }
    jensen_options tolerance = *l->job->options;
    tolerance.eps *= l->closed.count > 1 ? CLASS_SHARE : 1;
    tolerance.rel *= l->closed.count > 1 ? CLASS_SHARE : 1;
    averages asked = {l, l->closed.members + l->closed.first[c], &tolerance, NULL};
    jensen_chain *part = NULL;
    jensen_status status = JENSEN_OK;
    if (count < chain->states)
        status = class_chain(chain, asked.members, count, l->closed.place, &part, error);
    problem p = job_problem(l->job, part ? part : chain);
    p.options = &tolerance;
    p.stopping_test = enclose_averages;
    p.context = &asked;
    if (status == JENSEN_OK)
        status = problem_solve(&p, x, error);
    jensen_chain_free(part);
    return status;
}

/* The error bound of this proof, or failing that of the first proof that there is. */
static error_bound known_bound(const estimate *x, int proof)
{
    for (int other = 0; other < PROOFS && !error_bound_is_known(x->bounds[proof]); other++)
        proof = other;
    return x->bounds[proof];
}

static jensen_status solve_classes(longrun *l, jensen_error *error)
{
    estimate *within = &l->within;
    memset(within->bounds, 0, sizeof within->bounds);
    for (size_t c = 0; c < l->closed.count; c++) {
        estimate x = {0};
        jensen_status status = solve_class(l, c, &x, error);
        if (!has_answers(status)) {
            estimate_release(&x);
            return status;
        }
        estimate_normalise(&x);
        memcpy(within->high + l->closed.first[c], x.high, x.states * sizeof *x.high);
        memcpy(l->bounds[c], x.bounds, sizeof x.bounds);
        for (int proof = 0; proof < PROOFS; proof++) {
            error_bound own = known_bound(&x, proof), *worst = &within->bounds[proof];
            *worst = (error_bound){fmax(worst->relative, own.relative),
                                   fmax(worst->absolute, own.absolute)};
        }
        if (x.states > l->largest) {
            l->largest = x.states;
            within->method = x.method;
        }
        within->truncated |= x.truncated;
        estimate_release(&x);
    }
    return JENSEN_OK;
}

/* Weights the classes by the chances of ending in them, and encloses the answers. */
static width_ratio enclose_weights(void *context, const estimate *weights)
{
    longrun *l = context;
    estimate *whole = &l->whole;
    for (size_t c = 0; c < l->closed.count; c++) {
        double weight = weights->high[l->ending.layout.first_outcome + c];
        for (size_t k = l->closed.first[c]; k < l->closed.first[c + 1]; k++) {
            whole->high[k] = (weight < 0 ? 0 : weight) * l->within.high[k];
            if (whole->roundoff)
                whole->roundoff[k] = INFINITY;
        }
    }
    double mass =
        estimate_sum(weights, (span){l->ending.layout.first_outcome, l->closed.count, NULL, NULL})
            .size;
    for (int proof = 0; proof < PROOFS; proof++)
        whole->bounds[proof] = error_bound_of_mixture(known_bound(weights, proof), mass,
                                                      l->within.bounds[proof], whole->states);
    whole->method = l->largest > l->ending.inner.states + 1 + l->closed.count ? l->within.method
                                                                              : weights->method;
    whole->steps = l->job->run->steps;
    whole->truncated = l->within.truncated || weights->truncated;
    return enclose_averages(&(averages){l, l->closed.members, l->job->options, weights}, whole);
}

static jensen_status weigh_classes(longrun *l, jensen_error *error)
{
    const jensen_chain *chain = l->job->chain;
    bool *transient = array_new(chain->states, sizeof *transient);
    if (!transient)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++)
        transient[i] = l->closed.class_of[i] == NO_CLASS;
    l->ending = (absorption){.job = l->job,
                             .outcome = l->closed.class_of,
                             .outcomes = l->closed.count,
                             .stopping_test = enclose_weights,
                             .context = l};
    jensen_status status = components_find(chain, transient, true, &l->ending.inner, error);
    free(transient);
    if (status == JENSEN_OK)
        status = absorption_solve(&l->ending, error);
    components_release(&l->ending.inner);
    return status;
}

static jensen_status solve_only_class(longrun *l, jensen_error *error)
{
    if (l->closed.first[1] == l->job->chain->states && backward_solve_suits(l->job)) {
        width_ratio left;
        TRY(poisson_equation_solve(l->job, &left, &l->settled, error));
        if (left.needed <= 1) {
            l->whole.method = l->job->answers->method;
            return JENSEN_OK;
        }
    }
    jensen_status status = solve_class(l, 0, &l->whole, error);
    l->whole.steps = l->job->run->steps;
    if (has_answers(status))
        enclose_averages(&(averages){l, l->closed.members, l->job->options, NULL}, &l->whole);
    return status;
}

static jensen_status find_whole(longrun *l, jensen_error *error)
{
    TRY(class_list_open(&l->closed, l->job->chain, true, error));
    run_note(l->job->run, "classes", (double)l->closed.count);
    if (l->closed.count == 1)
        return solve_only_class(l, error);
    l->bounds = array_new(l->closed.count, sizeof *l->bounds);
    l->lowest = array_new(l->closed.count, sizeof *l->lowest);
    l->highest = array_new(l->closed.count, sizeof *l->highest);
    if (!l->bounds || !l->lowest || !l->highest)
        return NO_MEMORY(error);
    TRY(open_estimate(l, &l->within, l->closed.first[l->closed.count], error));
    TRY(open_estimate(l, &l->whole, l->closed.first[l->closed.count], error));
    TRY(solve_classes(l, error));
    return weigh_classes(l, error);
}

static jensen_status report(longrun *l, jensen_error *error)
{
    const steady_job *job = l->job;
    job->run->method = l->whole.method;
    if (!job->options->vector)
        return JENSEN_OK;
    if (!(job->run->vector = array_zeros(job->chain->states, sizeof(double))))
        return NO_MEMORY(error);
    job->run->vector_error = estimate_normalise(&l->whole);
    for (size_t k = 0; k < l->whole.states; k++)
        job->run->vector[l->closed.members[k]] = l->whole.high[k];
    return JENSEN_OK;
}

jensen_status steady_solve(const steady_job *job, jensen_error *error)
{
    if (job->chain->part)
        return solvers_of_part(job)->solve(job, error);
    job_context s;
    TRY(job_context_open(&s, job, job->target_count, error));
    longrun l = {.job = &s.job};
    jensen_status status = find_whole(&l, error);
    if (has_answers(status) && report(&l, error) != JENSEN_OK)
        status = JENSEN_NO_MEMORY;
    estimate_release(&l.within);
    estimate_release(&l.whole);
    class_list_release(&l.closed);
    free(l.bounds);
    free(l.lowest);
    free(l.highest);
    return job_verdict(status, l.settled, error);
}
