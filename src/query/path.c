/* The probability of left U right over [from, to], after Baier, Haverkort, Hermanns and Katoen:
 * wait until `from` without leaving `left`, then solve the rest from where the chain has got to.
 * QUERY_ALWAYS is the complement of left U !right, and is computed without subtracting. */
#include "chain/graph.h"
#include "chain/qualitative.h"
#include "query/staged_path.h"

#include <math.h>
#include <string.h>

/* A path takes up to three runs, whose errors add; each gets this share of the tolerance. */
#define STAGE_SHARE 0.25

static jensen_status solve_stopped(const staged_path *j, const bool *stopped, transient_job job)
{
    jensen_chain *copy;
    job.chain = &j->now;
    TRY(transient_job_stop(&job, stopped, &copy, j->c->error));
    jensen_status status = transient_solve(&job, j->c->error);
    jensen_chain_free(copy);
    return status;
}

/* Lets time pass, and gives up the paths that enter `lost`, which may be NULL. */
static jensen_status advance(staged_path *j, const bool *lost, double time)
{
    if (j->mass.upper == 0)
        return JENSEN_OK;
    jensen_options options = j->c->transient;
    options.eps *= j->share;
    options.rel = 0;
    options.vector = true;
    jensen_run run = {0};
    enclosure none;
    transient_job job = checker_transient_job(j->c, NULL, &time, &none, &run);
    job.options = &options;
    jensen_status status = solve_stopped(j, lost, job);
    if (status == JENSEN_OK && !(run.vector && run.vector_error < 1))
        status = FAIL(j->c->error, JENSEN_METHOD_FAILED,
                      "%s gives no bound on the distribution at time %g; use the default method",
                      run.method, time);
    if (status != JENSEN_OK) {
        free(run.vector);
        return status;
    }
    j->mass.method = run.method;
    j->mass.steps += run.steps;
    return staged_path_restart(j, run.vector, lost, run.vector_error);
}

/* The probability of being in `wanted` after `time`, when the `stopped` states are never left. */
static jensen_status occupy(const staged_path *j, const bool *stopped, const bool *wanted,
                            double time, enclosure *found)
{
    jensen_options options = j->c->transient;
    options.eps *= j->share;
    target f = target_of_states(&j->now, wanted);
    jensen_run run = {0};
    transient_job job = checker_transient_job(j->c, &f, &time, found, &run);
    job.options = &options;
    job.same_rates = true; /* a path has one such stage */
    if (j->times.count > 0) {
        job.times = j->times.at;
        job.time_count = j->times.count;
        job.runs = j->runs;
    }
    return solve_stopped(j, stopped, job);
}

/* `scratch` is an array of states to write in. A path misses the goal when it stays clear of it
 * until it leaves `left`, or enters a closed class that is clear of it. */
static jensen_status solve_unbounded(const staged_path *j, bool always, state_sets sets,
                                     bool *scratch, enclosure *found)
{
    jensen_options options = j->c->steady;
    options.eps *= j->share;
    options.rel *= j->share;
    steady_job job = checker_steady_job(j->c, NULL, found);
    job.chain = &j->now;
    job.options = &options;
    if (!always)
        return steady_reach(&job, sets.left, sets.right, j->c->error);
    bool some, all, *safe = scratch + j->now.states;
    for (size_t i = 0; i < j->now.states; i++)
        scratch[i] = !sets.right[i];
    TRY(graph_classes_inside(&j->now, scratch, safe, &some, &all, j->c->error));
    for (size_t i = 0; i < j->now.states; i++)
        safe[i] |= scratch[i] && !sets.left[i];
    return steady_reach(&job, scratch, safe, j->c->error);
}

/* `scratch` holds two arrays of states. */
static jensen_status solve_stages(staged_path *j, const bound_query *asked, state_sets sets,
                                  bool *scratch, enclosure *found)
{
    size_t states = j->now.states;
    bool always = asked->kind == QUERY_ALWAYS, discrete = j->now.clock == JENSEN_DISCRETE;
    bool *stopped = scratch, *wanted = scratch + states;
    for (size_t i = 0; i < states; i++) {
        stopped[i] = !sets.left[i];
        wanted[i] = (sets.right[i] && sets.left[i]) != always;
    }
    if (is_instant(asked, j->now.clock))
        return occupy(j, stopped, wanted, asked->to, found);
    /* In discrete time, the state after the last step of the wait need not be in `left`. */
    if (asked->delayed)
        TRY(advance(j, stopped, asked->from - discrete));
    if (asked->delayed && discrete)
        TRY(advance(j, NULL, 1));
    for (size_t i = 0; i < states; i++) {
        stopped[i] |= sets.right[i];
        wanted[i] = sets.right[i] != always;
    }
    jensen_status status = JENSEN_OK;
    if (j->mass.upper == 0)
        *found = exactly(0);
    else if (isinf(asked->to))
        status = solve_unbounded(j, always, sets, scratch, found);
    else
        status = occupy(j, stopped, wanted, staged_path_time_left(j, asked), found);
    if (asked->delayed && found->method)
        staged_path_finish(j, found);
    return status;
}

/* For QUERY_ALWAYS, the states that break the condition. */
static bool *find_goal(const checker *c, const bound_query *asked, state_sets sets, bool *room)
{
    for (size_t i = 0; i < c->chain->states; i++)
        room[i] = sets.right[i] != (asked->kind == QUERY_ALWAYS);
    return room;
}

jensen_status solve_path_at(const checker *c, const bound_query *asked, state_sets sets,
                            time_list times, jensen_run *runs, enclosure *found)
{
    size_t states = c->chain->states;
    bool in_stages = asked->delayed && !is_instant(asked, c->chain->clock);
    staged_path j = {.c = c,
                     .share = in_stages ? STAGE_SHARE : 1,
                     .now = *c->chain,
                     .mass = {.value = 1, .lower = 1, .upper = 1},
                     .counts_lost = asked->kind == QUERY_ALWAYS,
                     .times = times,
                     .runs = runs};
    bool *scratch = array_new(states, 3 * sizeof *scratch);
    if (!scratch)
        return NO_MEMORY(c->error);
    sets.right = find_goal(c, asked, sets, scratch + 2 * states);
    jensen_status status = solve_stages(&j, asked, sets, scratch, found);
    free(scratch);
    free(j.owned);
    return status;
}

/* Without time bounds, the long-run solver searches the graph itself, and is exact only where that
 * decides. */
static jensen_status answer_untimed(const checker *c, const bound_query *asked, state_sets sets,
                                    answer *found)
{
    jensen_status status = solve_path_at(c, asked, sets, (time_list){0}, NULL, &found->interval);
    const enclosure *x = &found->interval;
    bool decided = x->lower == x->upper;
    if (has_answers(status) && x->method)
        decide_by_graph(found, !decided || x->upper > 0, decided && x->lower > 0);
    return status;
}

jensen_status path_by_graph(const checker *c, const bound_query *asked, state_sets sets,
                            answer *found, bool *decided)
{
    bool always = asked->kind == QUERY_ALWAYS, *goal = array_new(c->chain->states, sizeof *goal);
    if (!goal)
        return NO_MEMORY(c->error);
    until_formula path = {sets.left, find_goal(c, asked, sets, goal), asked->from, asked->to,
                          asked->delayed};
    qualitative_answer graph;
    jensen_status status = qualitative_from_start(c->chain, path, &graph, c->error);
    free(goal);
    *decided = graph.known && decide_by_graph(found, always ? !graph.certain : graph.possible,
                                              always ? !graph.possible : graph.certain);
    return status;
}

jensen_status answer_path(const checker *c, const bound_query *asked, state_sets sets,
                          answer *found)
{
    if (!query_is_timed(asked))
        return answer_untimed(c, asked, sets, found);
    bool decided;
    TRY(path_by_graph(c, asked, sets, found, &decided));
    return decided ? JENSEN_OK
                   : solve_path_at(c, asked, sets, (time_list){0}, NULL, &found->interval);
}
