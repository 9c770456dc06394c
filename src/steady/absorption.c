/* By components in topological order, or else as the stationary vector of the restarting chain. */
#include "steady/absorption.h"

#include "base/mutant.h"
#include "measures/result.h"
#include "steady/components/components.h"
#include "steady/method_table.h"

#include <jensen_round.h>

/* A compensated sum of balls. */
typedef struct total {
    double sum, lost, radius;
} total;

/* Adds up the probabilities of ending in each outcome's states. The bounds are those of a
 * compensated sum, as in S2 of docs/steady-proofs.md. */
static jensen_status set_outcomes(const absorption *a, const ball *found, estimate *x,
                                  jensen_error *error)
{
    size_t states = a->job->chain->states;
    total *totals = array_zeros(a->outcomes, sizeof *totals);
    if (!totals)
        return NO_MEMORY(error);
    for (size_t i = 0; i < states; i++) {
        if (a->outcome[i] >= a->outcomes)
            continue;
        total *t = &totals[a->outcome[i]];
        double sum = t->sum + found[i].value, part = sum - t->sum;
        *t = (total){sum, t->lost + ((t->sum - (sum - part)) + (found[i].value - part)),
                     t->radius + found[i].radius};
    }
    double gamma = jensen_compound(JENSEN_U, (double)states + 4);
    double share = jensen_add_up(2 * JENSEN_U, jensen_mul_up(gamma, gamma));
    for (size_t k = 0; k < a->outcomes; k++) {
        double sum = totals[k].sum + totals[k].lost;
        double radius = ERROR_TERM("absorption.radii",
                                   jensen_mul_up(totals[k].radius, jensen_add_up(1, gamma)));
        estimate_set_ball(x, a->layout.first_outcome + k,
                          (ball){sum, jensen_add_up(radius, jensen_mul_up(sum, share))});
    }
    free(totals);
    return JENSEN_OK;
}

static jensen_status set_estimate(absorption *a, const ball *found, estimate *x,
                                  jensen_error *error)
{
    size_t inner = a->needs_times ? a->inner.states : 0;
    a->layout =
        (restart){.members = a->inner.state, .inner = inner, .first_outcome = inner, .rate = 1};
    TRY(estimate_open(x, inner + a->outcomes, a->job->options->numbers == JENSEN_NUMBERS_TRACKED,
                      error));
    x->method = jensen_steady_method(COMPONENTS);
    estimate_expect_balls(x);
    for (size_t k = 0; k < inner; k++)
        estimate_set_ball(x, k, found[a->inner.state[k]]);
    return set_outcomes(a, found, x, error);
}

/* Leaves x without a method if it finds no bound. */
static jensen_status solve_by_components(absorption *a, estimate *x, jensen_error *error)
{
    const jensen_chain *chain = a->job->chain;
    ball *found = array_zeros(chain->states, sizeof *found);
    if (!found)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++) {
        double weight = chain->initial[i];
        if (weight > 0)
            found[i] = (ball){
                weight, jensen_up(ERROR_TERM("absorption.initial", weight * chain->initial_error))};
    }
    problem p = job_problem(a->job, chain);
    work_budget budget = budget_of(p.work, p.work_limit, INFINITY);
    p.budget = &budget;
    bool solved;
    jensen_status status = SELECT_TYPED(solve_topological, p.options->numbers)(
        &p, &a->inner, FORWARD, found, &solved, error);
    *p.work += budget.spent;
    if (p.options->numbers != JENSEN_NUMBERS_TRACKED)
        p.run->meter = (jensen_meter){.rule = p.run->meter.rule}; /* quads count regardless */
    if (status == JENSEN_OK && solved)
        status = set_estimate(a, found, x, error);
    free(found);
    return status;
}

static width_ratio report(const absorption *a, estimate *x)
{
    a->job->run->method = x->method;
    x->steps = a->job->run->steps;
    return a->stopping_test(a->context, x);
}

static jensen_status open_restart(const absorption *a, restart *loop, jensen_error *error)
{
    bool *inner = array_zeros(a->job->chain->states, sizeof *inner);
    if (!inner)
        return NO_MEMORY(error);
    for (size_t k = 0; k < a->inner.states; k++)
        inner[a->inner.state[k]] = true;
    jensen_status status = restart_open(loop, a->job->chain, inner, a->outcome, a->outcomes, error);
    free(inner);
    return status;
}

/* The stopping test takes the ratio that S1 of docs/steady-proofs.md gives for its question. */
static jensen_status solve_restarting(absorption *a, width_ratio *left, jensen_error *error)
{
    restart loop = {0};
    estimate x = {0};
    jensen_status status = open_restart(a, &loop, error);
    a->layout = loop;
    a->layout.chain = NULL;
    problem p = job_problem(a->job, loop.chain);
    p.first_divisor = loop.first_outcome;
    p.initial_error = ERROR_TERM("steady.absorption.initial", a->job->chain->initial_error);
    p.stopping_test = a->stopping_test;
    p.context = a->context;
    if (status == JENSEN_OK)
        status = problem_solve(&p, &x, error);
    if (has_answers(status))
        *left = report(a, &x);
    estimate_release(&x);
    restart_release(&loop);
    return status;
}

/* Balls have the digits of doubles, so `auto` leaves a call for quad to the other methods. */
static bool takes_components(const absorption *a)
{
    const jensen_options *options = a->job->options;
    return method_of(options) == COMPONENTS ||
           (method_of(options) == AUTO && options->numbers != JENSEN_NUMBERS_QUAD &&
            components_are_small(&a->inner));
}

jensen_status absorption_solve(absorption *a, jensen_error *error)
{
    ASSERT(a->outcomes > 0);
    estimate x = {0};
    width_ratio first = {INFINITY, INFINITY}, second = first;
    jensen_status status = JENSEN_OK;
    if (takes_components(a)) {
        run_note(a->job->run, "components", (double)a->inner.count);
        status = solve_by_components(a, &x, error);
    }
    if (status == JENSEN_OK && x.method)
        first = report(a, &x);
    restart layout = a->layout;
    if (status == JENSEN_OK && first.needed > 1)
        status = solve_restarting(a, &second, error);
    if (status == JENSEN_METHOD_FAILED && first.needed < second.needed) {
        a->layout = layout;
        report(a, &x);
    }
    estimate_release(&x);
    return status;
}
