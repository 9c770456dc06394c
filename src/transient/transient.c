/* jensen_transient on a whole chain: from measures to targets, and from answers to rows. */
#include "transient/transient.h"

#include "measures/result.h"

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
    quantities one = quantities_on(job.chain);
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
        return FAIL(error, JENSEN_BAD_MODEL, NO_LABEL_TO_REACH);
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

jensen_status transient_check_kind(jensen_kind kind, const jensen_options *options,
                                   question_scope *asks, jensen_error *error)
{
    if (!jensen_kind_name(kind))
        return FAIL(error, JENSEN_BAD_ARGUMENT, "unknown kind of measure %d", kind);
    if ((options->variance || options->distribution) && kind != JENSEN_INSTANT)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "variance and distribution go with the kind instant, not with %s",
                    jensen_kind_name(kind));
    *asks = kind == JENSEN_REACH ? ASK_LABELS : kind == JENSEN_INSTANT ? ASK_RATES : ASK_EARNINGS;
    return JENSEN_OK;
}

jensen_status transient_answer(const transient_job *job, question_scope asks, jensen_result *result,
                               jensen_error *error)
{
    question q;
    quantities list = quantities_on(job->chain);
    jensen_status status = question_open(&q, job->chain, job->options, asks, error);
    if (status == JENSEN_OK)
        status = question_list(&q, job->chain, job->options, &list, error);
    if (status == JENSEN_OK)
        status = answer_list(job, &list, result, error);
    quantities_release(&list);
    question_release(&q);
    return status;
}
