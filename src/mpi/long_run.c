/* Each question is answered from every state by backward solves, after graph search has decided
 * what it can. The answer from the start is then a mean over the initial states. */
#include "mpi/long_run.h"

#include "chain/graph.h"
#include "chain/qualitative.h"
#include "measures/result.h"
#include "mpi/absorbing.h"
#include "mpi/averages.h"
#include "steady/backward_residual.h"
#include "steady/job.h"

#include <string.h>

/* The states' intervals get this share of the width, and leave the rest to their mean and to the
 * target's own error. Those of a nested query get less, since a later stage adds its own. */
#define START_SHARE 0.75
#define STATEWISE_SHARE (1.0 / 64)

static const char by_ksp[] = "ksp";

/* A job as it is being answered. It must not be moved. */
typedef struct answering {
    job_context context;
    const steady_job *job;
    const jensen_chain *chain;
    solve_effort effort;
    bool *initial, *inner;
    state_bounds bounds;
    width_ratio worst; /* of the answers so far */
} answering;

jensen_status long_run_check(const jensen_options *options, jensen_error *error)
{
    const char *method = options->method;
    if (method && strcmp(method, "auto") != 0 && strcmp(method, "bicgstab") != 0)
        return FAIL(
            error, JENSEN_BAD_ARGUMENT,
            "the method %s does not run across ranks; PETSc's -ksp_type and -pc_type choose "
            "the solver",
            method);
    if (options->numbers != JENSEN_NUMBERS_PLAIN)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a long-run solve with `numbers=%s`%s does not run across ranks: PETSc works "
                    "in plain doubles",
                    options->numbers == JENSEN_NUMBERS_QUAD ? "quad" : "tracked",
                    options->numbers == JENSEN_NUMBERS_QUAD ? "" : " or `ops`");
    return JENSEN_OK;
}

static jensen_status answering_open(answering *a, const steady_job *job, size_t answers,
                                    jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    *a = (answering){.job = &a->context.job,
                     .chain = chain,
                     .initial = array_new(chain->states, sizeof(bool)),
                     .inner = array_new(chain->states, sizeof(bool))};
    TRY(job_context_open(&a->context, job, answers, error));
    TRY(long_run_check(a->job->options, error));
    if (!a->initial || !a->inner)
        return NO_MEMORY(error);
    a->effort = (solve_effort){budget_of(a->job->work, job->work_limit, INFINITY), 0,
                               a->job->settings->max_iterations};
    for (size_t i = 0; i < chain->states; i++)
        a->initial[i] = chain->initial[i] > 0;
    return bounds_open_on(&a->bounds, chain, error);
}

static const char *method_so_far(const answering *a)
{
    return a->effort.budget.spent > 0 ? by_ksp : a->job->run->method;
}

static jensen_status answering_close(answering *a, jensen_status status, jensen_error *error)
{
    a->job->run->method = method_so_far(a);
    a->job->run->steps += a->effort.steps;
    *a->job->work += a->effort.budget.spent;
    free(a->initial);
    free(a->inner);
    state_bounds_release(&a->bounds);
    if (status != JENSEN_OK || a->worst.needed <= 1)
        return status;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "after %llu iterations of KSP, the residual proves an interval that is %.3g times "
                "too wide; try a larger eps or rel, or another -ksp_type or -pc_type",
                (unsigned long long)a->effort.steps, a->worst.needed);
}

/* A solve's value is no better than its interval, so it aims at six digits whatever eps allows. */
static width_aim aim_from_start(const answering *a, double unit)
{
    jensen_options aimed = backward_solve_aim(a->job->options);
    return aim_share((width_aim){a->initial, aimed.eps, unit, aimed.rel}, START_SHARE);
}

static enclosure mean_from_start(const answering *a)
{
    enclosed mean = enclosed_mean(a->chain, &a->bounds);
    return (enclosure){isnan(mean.value) ? 0 : mean.value,
                       mean.lower,
                       mean.upper,
                       NAN,
                       JENSEN_PROVEN,
                       method_so_far(a),
                       a->effort.steps};
}

static void give_answer(answering *a, size_t j, enclosure answer, double unit)
{
    a->job->answers[j] = answer;
    if (enclosure_width(&answer) >= SMALLEST_EPS || isnan(enclosure_width(&answer)))
        width_ratio_include(&a->worst, &answer, unit, a->job->options);
}

static jensen_status answer_averages(answering *a, averager *averages, jensen_error *error)
{
    TRY(averager_open(averages, a->chain, true, &a->effort, error));
    run_note(a->job->run, "classes", (double)averages->classes.count);
    for (size_t j = 0; j < a->job->target_count; j++) {
        const target *f = &a->job->targets[j];
        double unit = fmin(target_size(f), 1);
        TRY(averager_enclose(averages, f, aim_from_start(a, unit), &a->bounds, error));
        enclosure answer = mean_from_start(a);
        enclosure_settle(&answer, f);
        give_answer(a, j, answer, unit);
    }
    return JENSEN_OK;
}

static jensen_status solve(const steady_job *job, jensen_error *error)
{
    answering a;
    averager averages = {0};
    jensen_status status = answering_open(&a, job, job->target_count, error);
    if (status == JENSEN_OK)
        status = answer_averages(&a, &averages, error);
    averager_release(&averages);
    return answering_close(&a, status, error);
}

/* Keeps the inner states that a path from the start can reach while it stays among them. */
static jensen_status keep_reachable(answering *a, jensen_error *error)
{
    bool *reachable;
    jensen_status status = graph_reachable(a->chain, a->inner, &reachable, error);
    for (size_t i = 0; status == JENSEN_OK && i < a->chain->states; i++)
        a->inner[i] &= reachable[i];
    free(reachable);
    return status;
}

static jensen_status answer_reach(answering *a, qualitative hits, jensen_error *error)
{
    for (size_t i = 0; i < a->chain->states; i++)
        a->inner[i] = hits.above_zero[i] && hits.below_one[i];
    TRY(keep_reachable(a, error));
    for (size_t i = 0; i < a->chain->states; i++) {
        a->bounds.lower[i] = !hits.below_one[i];
        a->bounds.upper[i] = a->inner[i] || !hits.below_one[i];
    }
    absorbing_solver solver;
    jensen_status status = absorbing_open(&solver, a->chain, a->inner, &a->effort, error);
    if (status == JENSEN_OK)
        status = absorbing_enclose(&solver, &(target){0}, aim_from_start(a, 1), &a->bounds, error);
    absorbing_release(&solver);
    if (status == JENSEN_OK)
        give_answer(a, 0, mean_from_start(a), 1);
    return status;
}

static jensen_status reach(const steady_job *job, const bool *allowed, const bool *goal,
                           jensen_error *error)
{
    answering a;
    qualitative hits = {0};
    jensen_status status = answering_open(&a, job, 1, error);
    if (status == JENSEN_OK)
        status = qualitative_open(&hits, job->chain->states, error);
    if (status == JENSEN_OK)
        status = qualitative_until(job->chain, allowed, goal, INFINITY, &hits, error);
    if (status == JENSEN_OK)
        status = answer_reach(&a, hits, error);
    qualitative_release(&hits);
    return answering_close(&a, status, error);
}

static bool earns_nothing(const answering *a, const target *f)
{
    bool nothing = true;
    for (size_t i = 0; nothing && i < a->chain->states; i++)
        nothing = !a->inner[i] || (target_at(f, i) == 0 && f->absolute_error == 0);
    return ranks_all(a->chain->ranks, nothing);
}

static jensen_status earn_until(answering *a, absorbing_solver *solver, jensen_error *error)
{
    for (size_t j = 0; j < a->job->target_count; j++) {
        const target *f = &a->job->targets[j];
        bool earns = !earns_nothing(a, f), may_lose = f->min < f->absolute_error;
        for (size_t i = 0; i < a->chain->states; i++) {
            a->bounds.lower[i] = earns && a->inner[i] && may_lose ? -INFINITY : 0;
            a->bounds.upper[i] = earns && a->inner[i] ? INFINITY : 0;
        }
        if (earns && !solver->chain)
            TRY(absorbing_open(solver, a->chain, a->inner, &a->effort, error));
        if (earns)
            TRY(absorbing_enclose(solver, f, aim_from_start(a, 1), &a->bounds, error));
        give_answer(a, j, mean_from_start(a), 1);
    }
    return JENSEN_OK;
}

static jensen_status answer_until(answering *a, const bool *goal, qualitative hits,
                                  jensen_error *error)
{
    bool may_miss = false;
    for (size_t i = 0; i < a->chain->states; i++) {
        may_miss |= a->initial[i] && hits.below_one[i];
        a->inner[i] = !goal[i];
    }
    if (ranks_any(a->chain->ranks, may_miss)) {
        for (size_t j = 0; j < a->job->target_count; j++)
            a->job->answers[j] = job_exact(a->job, INFINITY);
        return JENSEN_OK;
    }
    TRY(keep_reachable(a, error));
    absorbing_solver solver = {0};
    jensen_status status = earn_until(a, &solver, error);
    absorbing_release(&solver);
    return status;
}

static jensen_status until(const steady_job *job, const bool *goal, jensen_error *error)
{
    answering a;
    qualitative hits = {0};
    jensen_status status = answering_open(&a, job, job->target_count, error);
    if (status == JENSEN_OK)
        status = qualitative_open(&hits, job->chain->states, error);
    if (status == JENSEN_OK)
        status = qualitative_until(job->chain, NULL, goal, INFINITY, &hits, error);
    if (status == JENSEN_OK)
        status = answer_until(&a, goal, hits, error);
    qualitative_release(&hits);
    return answering_close(&a, status, error);
}

static width_aim aim_in_each_state(const answering *a)
{
    const jensen_options *options = a->job->options;
    return aim_share((width_aim){NULL, options->eps, 1, fmax(options->rel, 0)}, STATEWISE_SHARE);
}

static void note_method(const answering *a, state_bounds *bounds)
{
    bounds->method = a->effort.budget.spent > 0 ? by_ksp : bounds->method;
    bounds->steps += a->effort.steps;
}

static jensen_status statewise(const steady_job *job, state_bounds *bounds, jensen_error *error)
{
    answering a;
    averager averages = {0};
    jensen_status status = answering_open(&a, job, 0, error);
    if (status == JENSEN_OK)
        status = averager_open(&averages, job->chain, false, &a.effort, error);
    if (status == JENSEN_OK)
        status = averager_enclose(&averages, job->targets, aim_in_each_state(&a), &a.bounds, error);
    for (size_t i = 0; status == JENSEN_OK && i < bounds->states; i++) {
        enclosure own = {.lower = a.bounds.lower[i], .upper = a.bounds.upper[i]};
        enclosure_settle(&own, job->targets);
        bounds->lower[i] = own.lower;
        bounds->upper[i] = own.upper;
    }
    note_method(&a, bounds);
    averager_release(&averages);
    return answering_close(&a, status, error);
}

static jensen_status statewise_until(const steady_job *job, const bool *inner, state_bounds *bounds,
                                     jensen_error *error)
{
    for (size_t i = 0; i < bounds->states; i++) {
        bounds->lower[i] = inner[i] ? -INFINITY : bounds->lower[i];
        bounds->upper[i] = inner[i] ? INFINITY : bounds->upper[i];
    }
    answering a;
    absorbing_solver solver = {0};
    const target *f = job->target_count > 0 ? job->targets : &(target){0};
    jensen_status status = answering_open(&a, job, 0, error);
    if (status == JENSEN_OK)
        status = absorbing_open(&solver, job->chain, inner, &a.effort, error);
    if (status == JENSEN_OK)
        status = absorbing_enclose(&solver, f, aim_in_each_state(&a), bounds, error);
    note_method(&a, bounds);
    absorbing_release(&solver);
    return answering_close(&a, status, error);
}

const part_solvers long_run_solvers = {solve, reach, until, statewise, statewise_until};
