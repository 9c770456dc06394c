/* A query's answer from the initial distribution: handing it to its solver. */
#include "chain/graph.h"
#include "query/answer.h"
#include "query/arithmetic.h"
#include "query/discount.h"
#include "query/statewise.h"

#include <math.h>

typedef struct posed_query {
    const jensen_chain *chain;
    const bound_query *asked;
    state_sets sets;
    time_list times;
    answer *found; /* at one time, takes what the graph proves */
    const jensen_solver *solver;
} posed_query;

static bool is_path(query_kind kind)
{
    return kind == QUERY_UNTIL || kind == QUERY_ALWAYS;
}

static jensen_status solve_long_run(const posed_query *q, const steady_job *job,
                                    jensen_error *error)
{
    bool some, all;
    TRY(graph_classes_inside(q->chain, q->sets.right, NULL, &some, &all, error));
    if (!decide_by_graph(q->found, some, all))
        return steady_solve(job, error);
    job->answers[0] = q->found->interval;
    return JENSEN_OK;
}

static jensen_status solve_next_from_start(const checker *c, const posed_query *q)
{
    state_answers each;
    jensen_status status = answer_states(c, q->asked, q->sets, NULL, INFINITY, &each);
    bool possible = false, certain = true;
    for (size_t i = 0; status == JENSEN_OK && i < q->chain->states; i++) {
        possible |= q->chain->initial[i] > 0 && each.graph.above_zero[i];
        certain &= !(q->chain->initial[i] > 0 && each.graph.below_one[i]);
    }
    possible = ranks_any(q->chain->ranks, possible);
    certain = ranks_all(q->chain->ranks, certain);
    if (status == JENSEN_OK && !decide_by_graph(q->found, possible, certain)) {
        enclosed x = enclosed_mean(q->chain, &each.bounds);
        q->found->interval =
            (enclosure){x.value, x.lower, x.upper, NAN, JENSEN_PROVEN, each.bounds.method, 0};
    }
    state_answers_release(&each);
    return status;
}

static jensen_status solve_path(const posed_query *q, const solver_call *call, jensen_error *error)
{
    checker c = {q->chain,         call->transient, call->steady,        call->work,
                 call->work_limit, .error = error,  .solver = q->solver, .memo = call->memo};
    if (q->times.count > 1)
        return solve_path_at(&c, q->asked, q->sets, q->times, call->runs, call->answers);
    q->found->interval = (enclosure){0};
    jensen_status status = q->asked->kind == QUERY_NEXT
                               ? solve_next_from_start(&c, q)
                               : answer_path(&c, q->asked, q->sets, q->found);
    call->answers[0] = q->found->interval;
    return status;
}

static jensen_status call_solver(const void *context, const solver_call *call, jensen_error *error)
{
    const posed_query *q = context;
    query_kind kind = q->asked->kind;
    if (kind <= QUERY_NEXT)
        return solve_path(q, call, error);
    if (kind == QUERY_REWARD_AT || kind == QUERY_REWARD_UP_TO) {
        transient_job job = {.chain = q->chain,
                             .kind = kind == QUERY_REWARD_AT ? JENSEN_INSTANT : JENSEN_CUMULATIVE,
                             .times = q->times.at,
                             .time_count = q->times.count,
                             .solver = q->solver};
        transient_job_take(&job, call);
        return transient_solve(&job, error);
    }
    steady_job job = {.chain = q->chain};
    steady_job_take(&job, call);
    if (kind == QUERY_LONG_RUN)
        return solve_long_run(q, &job, error);
    return kind == QUERY_REWARD_LONG_RUN ? steady_solve(&job, error)
                                         : steady_until(&job, q->sets.right, error);
}

jensen_status query_target(const checker *c, const bound_query *asked, state_sets sets, target *f)
{
    if (asked->reward)
        return target_of_measure(c->chain, asked->reward, asked->kind != QUERY_REWARD_AT, f,
                                 c->error);
    *f = target_of_states(c->chain, sets.left); /* time is a reward of 1 everywhere */
    f->is_probability = false;
    return JENSEN_OK;
}

static jensen_status solve_rows(const checker *c, const posed_query *q, enclosure *rows)
{
    const bound_query *asked = q->asked;
    state_sets sets = q->sets;
    query_kind kind = asked->kind;
    bool bounded =
        is_path(kind) ? isfinite(asked->to) : kind == QUERY_REWARD_AT || kind == QUERY_REWARD_UP_TO;
    /* A path makes its own targets, so only the range of this one is read. */
    target f = {.max = 1, .is_probability = true};
    if (kind == QUERY_LONG_RUN)
        f = target_of_states(c->chain, sets.right);
    else if (kind > QUERY_LONG_RUN)
        TRY(query_target(c, asked, sets, &f));
    quantities list = quantities_on(c->chain);
    tolerance_job job = {
        .solve = call_solver,
        .context = q,
        .transient = bounded || (is_path(kind) && asked->delayed) ? &c->transient : NULL,
        .steady = bounded ? NULL : &c->steady,
        .list = &list,
        .time_count = q->times.count,
        .spans = kind == QUERY_REWARD_UP_TO ? q->times.at : NULL,
        .obstacle = is_path(kind) && asked->delayed && asked->from < asked->to
                        ? "the error of the wait until the first time is absolute; ask for less"
                        : NULL,
        .rows = rows,
        .notes = c->notes,
        .work = c->work,
        .work_limit = c->work_limit};
    jensen_status status = quantities_add_mean(&list, NULL, &f, c->error);
    if (status == JENSEN_OK)
        status = solve_to_tolerance(&job, c->error);
    quantities_release(&list);
    target_release(&f);
    return status;
}

jensen_status answer_mean(const checker *c, const bound_query *asked, state_sets sets,
                          answer *found)
{
    if (asked->discounted) {
        undiscounted plain;
        jensen_status status = undiscounted_open(c, asked, sets, &plain);
        if (status == JENSEN_OK)
            status = answer_mean(&plain.c, &plain.asked, plain.sets, found);
        undiscounted_release(&plain);
        return status;
    }
    enclosure row = {0};
    jensen_status status = solve_rows(
        c, &(posed_query){c->chain, asked, sets, {&asked->to, 1}, found, c->solver}, &row);
    if (sets.loses && row.lower == INFINITY)
        row.value = row.lower = row.upper = -INFINITY;
    found->interval = row;
    return status;
}

static jensen_status graph_at(const checker *c, bound_query asked, state_sets sets, double time,
                              answer *found, bool *decided)
{
    asked.from = asked.delayed ? time : 0;
    asked.to = time;
    return path_by_graph(c, &asked, sets, found, decided);
}

/* In continuous time, the graph says the same of every time above 0. In discrete time it takes a
 * search for each, and is asked only where the interval reaches 0 or 1. */
jensen_status answer_times(const checker *c, const bound_query *asked, state_sets sets,
                           time_list times, answer *found)
{
    bool counts_steps = is_path(asked->kind) && c->chain->clock == JENSEN_DISCRETE, decided = false;
    answer all = {0};
    if (is_path(asked->kind) && !counts_steps)
        TRY(path_by_graph(c, asked, sets, &all, &decided));
    enclosure *rows = array_zeros(times.count, sizeof *rows);
    jensen_status status = rows ? JENSEN_OK : NO_MEMORY(c->error);
    if (status == JENSEN_OK && !decided)
        status = solve_rows(c, &(posed_query){c->chain, asked, sets, times, NULL, c->solver}, rows);
    for (size_t k = 0; status == JENSEN_OK && k < times.count; k++) {
        found[k] = (answer){decided ? all.interval : rows[k], all.above_zero, all.below_one};
        bool open = rows[k].guarantee != JENSEN_PROVEN || rows[k].lower <= 0 || rows[k].upper >= 1;
        if (counts_steps && open)
            status = graph_at(c, *asked, sets, times.at[k], &found[k], &(bool){false});
    }
    free(rows);
    return status;
}
