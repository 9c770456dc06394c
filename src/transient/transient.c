/* The public entry to the transient solvers: from measures to targets, and from answers to rows. */
#include "measures/question.h"
#include "measures/result.h"
#include "transient/solve.h"

const char *jensen_kind_name(jensen_kind kind)
{
    static const char *const names[] = {"instant", "cumulative", "average", "reach"};
    return (size_t)kind < COUNT_OF(names) ? names[kind] : NULL;
}

static jensen_status call_solver(const void *context, const solver_call *call, jensen_error *error)
{
    transient_job job = *(const transient_job *)context;
    transient_job_take(&job, call);
    return transient_solve(&job, error);
}

/* `job` has the chain, the kind, the times and the options. */
static jensen_status solve_list(const transient_job *job, quantities *list, enclosure *rows,
                                jensen_result *result, jensen_error *error)
{
    tolerance_job whole = {.solve = call_solver,
                           .context = job,
                           .transient = job->options,
                           .list = list,
                           .time_count = job->time_count,
                           .spans = job->kind == JENSEN_CUMULATIVE ? job->times : NULL,
                           .rows = rows,
                           .runs = result->runs,
                           .notes = result};
    return solve_to_tolerance(&whole, error);
}

/* A label is hit by time t if it holds at t once its states are made absorbing. */
static jensen_status reach_one(transient_job job, const quantities *list, size_t k, enclosure *rows,
                               jensen_result *result, jensen_error *error)
{
    jensen_chain *stopped;
    TRY(transient_job_stop(&job, list->targets[k].member, &stopped, error));
    job.kind = JENSEN_INSTANT;
    quantities one = {.states = list->states};
    enclosure *found = array_zeros(job.time_count, sizeof *found);
    jensen_status status = found ? JENSEN_OK : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status = quantities_add_mean(&one, list->items[k].name, &list->targets[k], error);
    if (status == JENSEN_OK)
        status = solve_list(&job, &one, found, result, error);
    for (size_t i = 0; found && i < job.time_count; i++)
        rows[i * list->count + k] = found[i];
    free(found);
    quantities_release(&one);
    jensen_chain_free(stopped);
    return status;
}

static jensen_status reach_each(const transient_job *job, const quantities *list, enclosure *rows,
                                jensen_result *result, jensen_error *error)
{
    if (list->count == 0)
        return FAIL(error, JENSEN_BAD_MODEL, "the model has no label to reach");
    if (job->options->vector && list->count > 1)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "each label to reach has a distribution of its own: name one measure");
    for (size_t k = 0; k < list->count; k++)
        TRY(reach_one(*job, list, k, rows, result, error));
    /* A time's run has the operations of all the labels, and the steps of the longest. */
    for (size_t row = 0; row < job->time_count * list->count; row++) {
        jensen_run *run = &result->runs[row / list->count];
        run->steps = rows[row].steps > run->steps ? rows[row].steps : run->steps;
    }
    return JENSEN_OK;
}

static jensen_status answer_list(const transient_job *job, quantities *list, jensen_result *result,
                                 jensen_error *error)
{
    enclosure *rows = array_zeros(job->time_count, list->count * sizeof *rows);
    if (!rows)
        return NO_MEMORY(error);
    jensen_status status = job->kind == JENSEN_REACH ? reach_each(job, list, rows, result, error)
                                                     : solve_list(job, list, rows, result, error);
    for (size_t i = 0; i < job->time_count && has_answers(status); i++) {
        jensen_status reported = quantities_report(list, jensen_kind_name(job->kind), job->times[i],
                                                   rows + i * list->count, result, error);
        if (reported != JENSEN_OK)
            status = reported;
    }
    free(rows);
    return status;
}

jensen_status jensen_transient_with(const jensen_chain *chain, jensen_kind kind,
                                    const double *times, size_t time_count,
                                    const jensen_options *options, const jensen_solver *solver,
                                    jensen_result **result, jensen_error *error)
{
    jensen_options defaults = jensen_default_options();
    if (!options)
        options = &defaults;
    *result = NULL;
    if (!jensen_kind_name(kind))
        return FAIL(error, JENSEN_BAD_ARGUMENT, "unknown kind of measure %d", kind);
    if ((options->variance || options->distribution) && kind != JENSEN_INSTANT)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "variance and distribution go with the kind instant, not with %s",
                    jensen_kind_name(kind));
    question_scope scope = ASK_EARNINGS;
    if (kind == JENSEN_INSTANT || kind == JENSEN_REACH)
        scope = kind == JENSEN_REACH ? ASK_LABELS : ASK_RATES;

    question q;
    quantities list = {.states = chain->states};
    jensen_status status = question_open(&q, chain, options, scope, error);
    if (status == JENSEN_OK)
        status = question_list(&q, chain, options, &list, error);
    if (status == JENSEN_OK)
        status = result_new(time_count, result, error);
    transient_job job = {
        chain,           .kind = kind, .times = times, .time_count = time_count, .options = options,
        .solver = solver};
    if (status == JENSEN_OK)
        status = answer_list(&job, &list, *result, error);
    quantities_release(&list);
    question_release(&q);
    if (!has_answers(status)) {
        jensen_result_free(*result);
        *result = NULL;
    }
    return status;
}

jensen_status jensen_transient(const jensen_chain *chain, jensen_kind kind, const double *times,
                               size_t time_count, const jensen_options *options,
                               jensen_result **result, jensen_error *error)
{
    return jensen_transient_with(chain, kind, times, time_count, options, NULL, result, error);
}
