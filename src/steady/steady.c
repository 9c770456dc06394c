/* The public calls on a whole chain: from measures to targets, and from answers to rows. */
#include "steady/steady.h"

#include "measures/question.h"
#include "measures/result.h"
#include "steady/job.h"

#include <math.h>
#include <string.h>

typedef struct request {
    const jensen_chain *chain;
    jensen_options options;
    const jensen_steady_options *settings;
    const bool *goal; /* NULL for long-run averages */
    bool hitting;     /* the probability of the goal is wanted, not what is earned before it */
    question asked;
    quantities list;
    enclosure *rows;
    jensen_result *result;
} request;

static jensen_status request_open(request *r, const jensen_chain *chain,
                                  const jensen_options *options,
                                  const jensen_steady_options *settings, question_scope scope,
                                  jensen_error *error)
{
    *r = (request){chain, options ? *options : jensen_default_options(), settings,
                   .list = quantities_on(chain)};
    jensen_steady_options defaults = jensen_default_steady_options();
    TRY(problem_check(&r->options, settings ? settings : &defaults, error));
    TRY(question_open(&r->asked, chain, &r->options, scope, error));
    return result_new(1, &r->result, error);
}

static jensen_status list_measures(request *r, jensen_error *error)
{
    TRY(question_list(&r->asked, r->chain, &r->options, &r->list, error));
    r->rows = array_zeros(r->list.count, sizeof *r->rows);
    return r->rows ? JENSEN_OK : NO_MEMORY(error);
}

static jensen_status call_solver(const void *context, const solver_call *call, jensen_error *error)
{
    const request *r = context;
    steady_job job = {.chain = r->chain, .settings = r->settings};
    steady_job_take(&job, call);
    if (!r->goal)
        return steady_solve(&job, error);
    return r->hitting ? steady_reach(&job, NULL, r->goal, error)
                      : steady_until(&job, r->goal, error);
}

static jensen_status solve_list(const request *r, quantities *list, enclosure *rows,
                                jensen_error *error)
{
    tolerance_job whole = {.solve = call_solver,
                           .context = r,
                           .steady = &r->options,
                           .list = list,
                           .time_count = 1,
                           .rows = rows,
                           .runs = r->result->runs,
                           .notes = r->result};
    jensen_status status = solve_to_tolerance(&whole, error);
    for (size_t k = 0; status == JENSEN_METHOD_FAILED && k < list->count; k++)
        steady_withhold_value(&rows[k]);
    return status;
}

static jensen_status request_close(request *r, jensen_status status, const char *kind,
                                   jensen_result **result, jensen_error *error)
{
    if (has_answers(status) &&
        quantities_report(&r->list, kind, INFINITY, r->rows, r->result, error) != JENSEN_OK)
        status = JENSEN_NO_MEMORY;
    *result = has_answers(status) ? r->result : NULL;
    if (!*result)
        jensen_result_free(r->result);
    quantities_release(&r->list);
    question_release(&r->asked);
    free(r->rows);
    return status;
}

jensen_status steady_averages(const jensen_chain *chain, const jensen_options *options,
                              const jensen_steady_options *settings, jensen_result **result,
                              jensen_error *error)
{
    request r;
    jensen_status status = request_open(&r, chain, options, settings, ASK_EARNINGS, error);
    if (status == JENSEN_OK)
        status = list_measures(&r, error);
    if (status == JENSEN_OK)
        status = solve_list(&r, &r.list, r.rows, error);
    return request_close(&r, status, "steady", result, error);
}

jensen_status steady_refuse_extras(const jensen_options *options, jensen_error *error)
{
    if (!options->variance && !options->distribution && !options->vector)
        return JENSEN_OK;
    return FAIL(error, JENSEN_BAD_ARGUMENT,
                "a variance, distribution or vector belongs to long-run averages, not to hitting a "
                "label");
}

static jensen_status reach_one(request *r, size_t k, jensen_error *error)
{
    r->goal = r->list.targets[k].member;
    r->hitting = true;
    quantities one = quantities_on(r->chain);
    jensen_status status =
        quantities_add_mean(&one, r->list.items[k].name, &r->list.targets[k], error);
    if (status == JENSEN_OK)
        status = solve_list(r, &one, &r->rows[k], error);
    quantities_release(&one);
    return status;
}

/* The run has the steps of all the labels, and the method of one that needed arithmetic. */
static jensen_status reach_each(request *r, jensen_error *error)
{
    TRY(steady_refuse_extras(&r->options, error));
    TRY(list_measures(r, error));
    jensen_status worst = JENSEN_OK;
    jensen_run total = {.time = INFINITY}, *run = r->result->runs;
    for (size_t k = 0; k < r->list.count && has_answers(worst); k++) {
        /* A success may leave the words of a failed attempt behind. */
        jensen_error own;
        jensen_status status = reach_one(r, k, &own);
        if (status != JENSEN_OK)
            worst = FAIL(error, status, "%s", own.message);
        uint64_t steps = total.steps + run->steps;
        jensen_meter_add(&run->meter, &total.meter);
        if (!total.method || r->rows[k].lower < r->rows[k].upper)
            total = *run;
        total.meter = run->meter;
        total.steps = steps;
        *run = (jensen_run){.vector_error = INFINITY};
    }
    *run = total;
    run->vector_error = INFINITY;
    run->method = total.method ? total.method : "graph";
    return worst;
}

jensen_status steady_reach_labels(const jensen_chain *chain, const jensen_options *options,
                                  const jensen_steady_options *settings, jensen_result **result,
                                  jensen_error *error)
{
    request r;
    jensen_status status = request_open(&r, chain, options, settings, ASK_LABELS, error);
    if (status == JENSEN_OK)
        status = reach_each(&r, error);
    return request_close(&r, status, "reach", result, error);
}

jensen_status steady_find_goal(const jensen_chain *chain, const char *name, const measure **goal,
                               jensen_error *error)
{
    jensen_options naming = {.measures = &name, .measure_count = 1};
    question found;
    jensen_status status = question_open(&found, chain, &naming, ASK_LABELS, error);
    *goal = status == JENSEN_OK ? found.measures[0].source : NULL;
    question_release(&found);
    return status;
}

/* The time is what a rate of 1 earns. */
static jensen_status earn_until(request *r, const char *name, jensen_error *error)
{
    TRY(steady_refuse_extras(&r->options, error));
    const measure *goal;
    TRY(steady_find_goal(r->chain, name, &goal, error));
    r->goal = goal->member;
    target always = target_of_time();
    TRY(quantities_add_mean(&r->list, goal->name, &always, error));
    r->list.items[0].kind = "mean-time";
    TRY(list_measures(r, error));
    return solve_list(r, &r->list, r->rows, error);
}

jensen_status steady_until_label(const jensen_chain *chain, const char *goal,
                                 const jensen_options *options,
                                 const jensen_steady_options *settings, jensen_result **result,
                                 jensen_error *error)
{
    request r;
    jensen_status status = request_open(&r, chain, options, settings, ASK_UNTIL, error);
    if (status == JENSEN_OK)
        status = earn_until(&r, goal, error);
    return request_close(&r, status, "until", result, error);
}
