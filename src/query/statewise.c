/* Each kind of query as backward solves. A path formula takes its stages in reverse: first the part
 * from time `from` on, and then the wait until then. */
#include "query/statewise.h"

#include "chain/graph.h"
#include "query/arithmetic.h"
#include "query/discount.h"
#include "query/exact_steps.h"
#include "query/next.h"
#include "query/staged_path.h"
#include "steady/statewise.h"
#include "transient/statewise.h"

#include <string.h>

typedef struct task {
    const checker *c;
    const bound_query *asked;
    state_sets sets;
    const bool *wanted;
    double cost_limit;
    state_answers *found;
    state_bounds *bounds;
    bool *marks, *goal; /* room for two sets of states */
    qualitative rest;   /* of a path from time `from` on */
    bool exact;
} task;

/* `stopped` states are never left. `f` is NULL for the function that the bounds enclose. */
static jensen_status run_back(const task *t, const bool *stopped, const target *f, jensen_kind kind,
                              double time)
{
    const checker *c = t->c;
    if (t->exact)
        return step_exactly(c->chain, stopped, f, kind, time, t->bounds, c->error);
    transient_job job = checker_transient_job(c, f, &time, NULL, NULL);
    job.kind = kind;
    job.work_limit = fmin(c->work_limit > 0 ? c->work_limit : INFINITY,
                          (c->work ? *c->work : 0) + t->cost_limit);
    jensen_chain *copy;
    TRY(transient_job_stop(&job, stopped, &copy, c->error));
    jensen_status status = transient_statewise(&job, t->bounds, c->error);
    jensen_chain_free(copy);
    return status;
}

/* Cuts probabilities to [0, 1], and makes those exact that the graph decides. */
static void apply_graph(state_bounds *bounds, qualitative p)
{
    for (size_t i = 0; i < bounds->states; i++) {
        state_bounds_narrow(bounds, i, 0, 1);
        if (p.known && !(p.above_zero[i] && p.below_one[i]))
            state_bounds_fix(bounds, i, p.above_zero[i]);
    }
}

static jensen_status solve_rest(const task *t, bool always)
{
    const bound_query *asked = t->asked;
    state_bounds *bounds = t->bounds;
    qualitative rest = always ? qualitative_negated(t->rest) : t->rest;
    apply_graph(bounds, rest);
    if (asked->to == asked->from)
        return JENSEN_OK;
    if (isinf(asked->to)) {
        for (size_t i = 0; i < bounds->states; i++)
            t->marks[i] = rest.above_zero[i] && rest.below_one[i];
        steady_job job = checker_steady_job(t->c, NULL, NULL);
        TRY(steady_statewise_until(&job, t->marks, bounds, t->c->error));
    } else {
        /* A state that has the goal out of reach may as well absorb, which lets a run end early. */
        for (size_t i = 0; i < bounds->states; i++) {
            t->marks[i] = t->goal[i] || !t->rest.above_zero[i];
            t->goal[i] ^= always;
        }
        target f = target_of_states(t->c->chain, t->goal);
        TRY(run_back(t, t->marks, &f, JENSEN_INSTANT, asked->to - asked->from));
        widen_for_duration(t->c->chain, asked, bounds);
    }
    apply_graph(bounds, rest);
    return JENSEN_OK;
}

/* In discrete time, the state after the last step of the wait need not be in `left`. */
static jensen_status solve_wait(const task *t)
{
    bool discrete = t->c->chain->clock == JENSEN_DISCRETE;
    double time = t->asked->from - discrete;
    if (discrete)
        TRY(run_back(t, NULL, NULL, JENSEN_INSTANT, 1));
    for (size_t i = 0; i < t->bounds->states; i++) {
        t->marks[i] = !t->sets.left[i];
        if (t->marks[i])
            state_bounds_fix(t->bounds, i, t->asked->kind == QUERY_ALWAYS);
    }
    return time > 0 ? run_back(t, t->marks, NULL, JENSEN_INSTANT, time) : JENSEN_OK;
}

/* QUERY_ALWAYS is the complement of left U !right, and is computed without subtracting. */
static jensen_status analyse_path(task *t, bool always)
{
    const jensen_chain *chain = t->c->chain;
    const bound_query *asked = t->asked;
    qualitative *whole = &t->found->graph;
    for (size_t i = 0; i < chain->states; i++)
        t->goal[i] = t->sets.right[i] != always;
    TRY(qualitative_until(chain, t->sets.left, t->goal, asked->to - asked->from, &t->rest,
                          t->c->error));
    memcpy(whole->above_zero, t->rest.above_zero, chain->states);
    memcpy(whole->below_one, t->rest.below_one, chain->states);
    whole->known = true;
    if (asked->delayed)
        TRY(qualitative_delay(chain, t->sets.left, asked->from, whole, t->c->error));
    *whole = always ? qualitative_negated(*whole) : *whole;
    return JENSEN_OK;
}

static bool graph_decides(const task *t)
{
    qualitative p = t->found->graph;
    bool decides = p.known;
    for (size_t i = 0; decides && i < t->bounds->states; i++)
        decides = (t->wanted && !t->wanted[i]) || !p.above_zero[i] || !p.below_one[i];
    return ranks_all(t->c->chain->ranks, decides);
}

static jensen_status solve_open_probability(const task *t)
{
    query_kind kind = t->asked->kind;
    if (kind == QUERY_LONG_RUN) {
        target f = target_of_states(t->c->chain, t->sets.right);
        steady_job job = checker_steady_job(t->c, &f, NULL);
        return steady_statewise(&job, t->bounds, t->c->error);
    }
    TRY(solve_rest(t, kind == QUERY_ALWAYS));
    return t->asked->delayed ? solve_wait(t) : JENSEN_OK;
}

static jensen_status solve_probability(task *t)
{
    query_kind kind = t->asked->kind;
    if (kind == QUERY_NEXT) {
        solve_next(t->c->chain, t->asked, t->sets.right, t->bounds, &t->found->graph);
        apply_graph(t->bounds, t->found->graph);
        return JENSEN_OK;
    }
    TRY(kind == QUERY_LONG_RUN
            ? qualitative_long_run(t->c->chain, t->sets.right, &t->found->graph, t->c->error)
            : analyse_path(t, kind == QUERY_ALWAYS));
    state_bounds_fill(t->bounds, 0, 1);
    jensen_status status = graph_decides(t) ? JENSEN_OK : solve_open_probability(t);
    if (status != JENSEN_OK)
        state_bounds_fill(t->bounds, 0, 1);
    apply_graph(t->bounds, t->found->graph);
    return status;
}

/* The answer is infinite where the goal may be missed, and 0 where nothing is earned on the way. */
static jensen_status solve_until(task *t, const target *f)
{
    const checker *c = t->c;
    state_bounds *bounds = t->bounds;
    bool *open = t->goal, *earns = t->marks;
    TRY(qualitative_until(c->chain, t->sets.left, t->sets.right, INFINITY, &t->rest, c->error));
    for (size_t i = 0; i < bounds->states; i++) {
        open[i] = !t->sets.right[i] && !t->rest.below_one[i];
        earns[i] = open[i] && (target_at(f, i) != 0 || f->absolute_error > 0);
        state_bounds_fix(bounds, i,
                         !t->rest.below_one[i] ? 0
                         : t->sets.loses       ? -INFINITY
                                               : INFINITY);
    }
    TRY(graph_mark_ancestors(c->chain, open, earns, c->error));
    steady_job job = checker_steady_job(c, f, NULL);
    jensen_status status = steady_statewise_until(&job, earns, bounds, c->error);
    for (size_t i = 0; f->min >= f->absolute_error && i < bounds->states; i++)
        state_bounds_narrow(bounds, i, 0, INFINITY);
    return status;
}

static jensen_status solve_reward(task *t, const target *f)
{
    query_kind kind = t->asked->kind;
    if (t->asked->right || kind == QUERY_REWARD_TOTAL)
        return solve_until(t, f);
    bool cumulative = kind == QUERY_REWARD_UP_TO;
    t->found->scale = target_size(f) * (cumulative ? t->asked->to : 1);
    steady_job job = checker_steady_job(t->c, f, NULL);
    jensen_status status =
        kind == QUERY_REWARD_LONG_RUN
            ? steady_statewise(&job, t->bounds, t->c->error)
            : run_back(t, NULL, f, cumulative ? JENSEN_CUMULATIVE : JENSEN_INSTANT, t->asked->to);
    if (status != JENSEN_OK)
        state_bounds_fill(t->bounds, -INFINITY, INFINITY);
    return status;
}

/* Picks the solves that W1 of docs/statewise.md lists for the query. */
static jensen_status solve_task(task *t)
{
    const checker *c = t->c;
    size_t states = c->chain->states;
    if (c->chain->clock == JENSEN_SEMI_MARKOV && query_is_timed(t->asked))
        return FAIL(c->error, JENSEN_BAD_MODEL, "a semi-Markov chain has long-run measures only");
    TRY(state_bounds_open(t->bounds, states, c->error));
    TRY(qualitative_open(&t->found->graph, states, c->error));
    TRY(qualitative_open(&t->rest, states, c->error));
    if (!(t->marks = array_new(states, 2 * sizeof *t->marks)))
        return NO_MEMORY(c->error);
    t->goal = t->marks + states;
    if (t->asked->kind <= QUERY_LONG_RUN)
        return solve_probability(t);
    target f;
    TRY(query_target(c, t->asked, t->sets, &f));
    jensen_status status = solve_reward(t, &f);
    target_release(&f);
    return status;
}

static jensen_status run_task(task t)
{
    *t.found = (state_answers){.scale = 1};
    t.bounds = &t.found->bounds;
    jensen_status status = solve_task(&t);
    free(t.marks);
    qualitative_release(&t.rest);
    return status;
}

jensen_status answer_states(const checker *c, const bound_query *asked, state_sets sets,
                            const bool *wanted, double cost_limit, state_answers *found)
{
    if (!asked->discounted)
        return run_task((task){c, asked, sets, wanted, cost_limit, .found = found});
    *found = (state_answers){0};
    undiscounted plain;
    jensen_status status = undiscounted_open(c, asked, sets, &plain);
    if (status == JENSEN_OK)
        status = answer_states(&plain.c, &plain.asked, plain.sets, NULL, cost_limit, found);
    found->bounds.states = c->chain->states;
    undiscounted_release(&plain);
    return status;
}

jensen_status answer_states_exactly(const checker *c, const bound_query *asked, state_sets sets,
                                    state_answers *found)
{
    return run_task((task){c, asked, sets, .found = found, .exact = true});
}

void state_answers_release(state_answers *found)
{
    state_bounds_release(&found->bounds);
    qualitative_release(&found->graph);
}

answer answer_in_state(const state_answers *found, size_t state)
{
    enclosed x = enclosed_in(&found->bounds, state);
    return (answer){
        {x.value, x.lower, x.upper, NAN, JENSEN_PROVEN, found->bounds.method, found->bounds.steps},
        found->graph.above_zero[state],
        found->graph.below_one[state]};
}
