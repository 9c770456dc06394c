/* A backward solve gives every state an interval. Where it fails or falls short, the wanted states
 * that still matter are solved forwards, one at a time. */
#include "query/search.h"

#include "measures/tolerance.h"
#include "query/exact_steps.h"
#include "transient/cost.h"
#include "transient/method.h"

/* Without a limit from the checker, a backward run may take about five minutes, and so may the
 * forward solves together. */
#define MOST_WORK 3e11
/* The relative width at which a verdict is given up. Round-off allows little less. */
#define VERDICT_REL 1e-13

/* So few forward solves are likely to cost less than a slow backward one. */
enum { FEW_STATES = 4 };
/* A forward solve searches, copies and sets up before its first step: about so many passes. */
enum { LEAST_PASSES = 200 };

typedef struct state_search {
    checker c;
    const bound_query *asked;
    state_sets sets;
    const bool *wanted;
    extreme *ends; /* or NULL */
    bool timed, for_verdicts;
    double eps, rel; /* the widths that are aimed at */
    double work;
    size_t count;
    bool *solved;  /* forwards, to the present widths */
    double *start; /* all zeros, between forward solves */
    state_answers best;
    jensen_error why; /* the last solver's failure */
} state_search;

/* A state's interval, turned over if need be so that the extreme is always the least. */
static enclosure oriented(const state_search *s, extreme_kind kind, size_t state)
{
    double lower = s->best.bounds.lower[state], upper = s->best.bounds.upper[state];
    return kind == LEAST ? (enclosure){.lower = lower, .upper = upper}
                         : (enclosure){.lower = -upper, .upper = -lower};
}

/* The least probability is above 0 if all are, and below 1 if any is. The interval is that of W8 in
 * docs/statewise.md. */
static void update_extreme(const state_search *s, extreme_kind kind)
{
    extreme *end = &s->ends[kind];
    qualitative p = kind == LEAST ? s->best.graph : qualitative_negated(s->best.graph);
    const rank_group *ranks = s->c.chain->ranks;
    enclosure named = {.lower = INFINITY, .upper = INFINITY};
    double lower = INFINITY;
    bool all = true, any = false, first = true;
    for (size_t i = 0; i < s->c.chain->states; i++) {
        if (!s->wanted[i])
            continue;
        enclosure own = oriented(s, kind, i);
        if (first || own.upper < named.upper ||
            (own.upper == named.upper && own.lower < named.lower)) {
            named = own;
            end->state = i;
        }
        lower = fmin(lower, own.lower);
        all &= p.above_zero[i];
        any |= p.below_one[i];
        first = false;
    }
    if (!ranks_is_least(ranks, !first, named.upper))
        end->state = STATE_ELSEWHERE;
    named.upper = ranks_least(ranks, named.upper);
    lower = ranks_least(ranks, lower);
    all = ranks_all(ranks, all);
    any = ranks_any(ranks, any);
    end->found = kind == LEAST ? (answer){exactly(lower), all, any}
                               : (answer){exactly(0 - named.upper), any, all};
    enclosure *x = &end->found.interval;
    x->upper = kind == LEAST ? named.upper : 0 - lower;
    x->value = enclosed_between(x->lower, x->upper).value;
    x->roundoff = NAN;
    x->method = s->best.bounds.method;
    x->steps = s->best.bounds.steps;
}

static bool is_narrow(const state_search *s, enclosure x, double eps)
{
    x.value = enclosed_between(x.lower, x.upper).value;
    double allowed =
        s->timed ? eps * s->best.scale : width_for_eps(fmax(eps, FINEST_WIDTH), fabs(x.value));
    return enclosure_width(&x) == 0 || enclosure_meets(&x, allowed, s->rel);
}

static double floor_eps(const state_search *s)
{
    return eps_with_roundoff(s->timed, s->eps);
}

/* What is aimed at: the extremes, or else the states. */
static size_t aim_count(const state_search *s)
{
    return s->ends ? EXTREME_KINDS : s->c.chain->states;
}

/* Whether aim number k is still too wide, and its interval if so. */
static bool is_open(const state_search *s, size_t k, double eps, enclosure *x)
{
    if (!(s->ends ? s->ends[k].wanted : s->wanted[k]))
        return false;
    if (s->ends)
        update_extreme(s, (extreme_kind)k);
    answer found = s->ends ? s->ends[k].found : answer_in_state(&s->best, k);
    *x = found.interval;
    return !is_narrow(s, *x, eps) &&
           (!s->for_verdicts || threshold_verdict(s->asked, &found) == JENSEN_UNDECIDED);
}

/* The widest of the aims that are too wide; 0 if there is none. */
static double open_width(const state_search *s, double eps)
{
    double widest = 0;
    enclosure x;
    for (size_t k = 0; k < aim_count(s); k++)
        widest = is_open(s, k, eps, &x) ? fmax(widest, enclosure_width(&x)) : widest;
    return ranks_greatest(s->c.chain->ranks, widest);
}

/* The eps with which a run should meet rel, when the last had `used`. */
static double foresee_eps(const state_search *s, double used)
{
    double eps = s->eps, scale = s->timed ? s->best.scale : 1;
    enclosure x;
    for (size_t k = 0; k < aim_count(s) && s->rel > 0; k++) {
        if (is_open(s, k, s->eps, &x))
            eps = fmin(eps, eps_for_width(s->rel * enclosure_least_size(&x), scale, used));
    }
    return fmax(ranks_least(s->c.chain->ranks, eps), SMALLEST_EPS);
}

/* Of one state. On a stiff chain this is far less than the backward steps would cost. */
static double forward_cost(const state_search *s)
{
    const bound_query *asked = s->asked;
    transient_job job = checker_transient_job(
        &s->c, NULL, isfinite(asked->to) ? &asked->to : &asked->from, NULL, NULL);
    return cost_of_auto(&job) + LEAST_PASSES * cost_of_step(job.chain, job.chain->states);
}

static jensen_status solve_backwards(state_search *s, double eps, double rel)
{
    checker c = s->c;
    c.transient.eps = c.steady.eps = eps;
    c.transient.rel = c.steady.rel = rel;
    double cost_limit = s->count <= FEW_STATES ? (double)s->count * FREE_WORK : MOST_WORK;
    if (s->timed)
        cost_limit = fmin(cost_limit, fmax((double)s->count * forward_cost(s), FREE_WORK));
    state_answers found;
    jensen_status status = answer_states(&c, s->asked, s->sets, s->wanted, cost_limit, &found);
    if (!s->best.bounds.lower) {
        s->best = found;
        return status;
    }
    for (size_t i = 0; status == JENSEN_OK && i < found.bounds.states; i++)
        state_bounds_narrow(&s->best.bounds, i, found.bounds.lower[i], found.bounds.upper[i]);
    if (status == JENSEN_OK) {
        s->best.bounds.method = found.bounds.method;
        s->best.bounds.steps = found.bounds.steps;
    }
    state_answers_release(&found);
    return status;
}

/* Each rank has so many candidates, and the best of its own. Keeps the one with the least key, and
 * returns how many there are in all. */
static size_t pick_one(const state_search *s, size_t count, double key, size_t *next)
{
    const rank_group *ranks = s->c.chain->ranks;
    size_t total = ranks_total(ranks, count);
    if (total > 0 && !ranks_is_least(ranks, count > 0, key))
        *next = STATE_ELSEWHERE;
    return total;
}

/* Counts the states whose intervals keep an extreme too wide, and finds the one that does most. */
static size_t find_contenders(const state_search *s, size_t *next)
{
    size_t count = 0;
    for (extreme_kind kind = LEAST; kind < EXTREME_KINDS; kind++) {
        const extreme *end = &s->ends[kind];
        double least_upper = kind == LEAST ? end->found.interval.upper : -end->found.interval.lower;
        double lowest = INFINITY;
        size_t own = 0;
        for (size_t i = 0; end->wanted && i < s->c.chain->states; i++) {
            enclosure x = {.lower = oriented(s, kind, i).lower, .upper = least_upper};
            if (!s->wanted[i] || s->solved[i] || x.lower >= least_upper ||
                is_narrow(s, x, floor_eps(s)))
                continue;
            own++;
            *next = x.lower < lowest ? i : *next;
            lowest = fmin(lowest, x.lower);
        }
        own = pick_one(s, own, lowest, next);
        count = own > count ? own : count;
    }
    return count;
}

static size_t find_candidates(const state_search *s, size_t *next)
{
    if (s->ends)
        return find_contenders(s, next);
    size_t count = 0;
    enclosure x;
    for (size_t i = 0; i < s->c.chain->states; i++) {
        if (!s->solved[i] && is_open(s, i, floor_eps(s), &x) && count++ == 0)
            *next = i;
    }
    return pick_one(s, count, 0, next);
}

static jensen_status solve_from(state_search *s, size_t state)
{
    jensen_chain alone = *s->c.chain;
    alone.initial = s->start;
    alone.initial_error = 0;
    checker c = s->c;
    c.chain = &alone;
    c.transient.rel = c.steady.rel = s->rel;
    answer found = {0};
    bool owns = state != STATE_ELSEWHERE;
    if (owns)
        s->start[state] = s->solved[state] = true;
    jensen_status status = answer_mean(&c, s->asked, s->sets, &found);
    if (owns)
        s->start[state] = 0;
    const enclosure *x = &found.interval;
    if (!x->method || x->guarantee != JENSEN_PROVEN)
        return status;
    if (owns)
        state_bounds_narrow(&s->best.bounds, state, x->lower, x->upper);
    s->best.bounds.method = x->method;
    s->best.bounds.steps = x->steps;
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}

/* Each solve is expected to cost what the last did, and at least some passes over the chain. */
static jensen_status solve_forwards(state_search *s)
{
    const jensen_chain *chain = s->c.chain;
    double least_cost = LEAST_PASSES * cost_of_step(chain, chain->states), cost = least_cost;
    double limit = s->c.work_limit > 0 ? s->c.work_limit : s->work + MOST_WORK;
    for (size_t i = 0; i < chain->states; i++)
        s->solved[i] = false;
    for (size_t next = 0, count;
         open_width(s, floor_eps(s)) > 0 && (count = find_candidates(s, &next)) > 0;) {
        bool regardless = s->c.work_limit == 0 && s->count <= FEW_STATES;
        if (!regardless && s->work + (double)count * cost > limit)
            return JENSEN_METHOD_FAILED;
        double before = s->work;
        TRY(solve_from(s, next));
        cost = fmax(s->work - before, least_cost);
        s->work = before + cost;
    }
    return JENSEN_OK;
}

/* With ever smaller eps, while that helps. */
static jensen_status pursue_backwards(state_search *s, double eps)
{
    for (double width = INFINITY;;) {
        TRY(solve_backwards(s, eps, s->rel));
        double now = open_width(s, s->eps), next = foresee_eps(s, eps);
        if (now == 0 || !(now < width / 2) || !(next < eps / 2))
            return JENSEN_OK;
        width = now;
        eps = next;
    }
}

/* A solver's failure is not the search's, which goes by the widths. */
static jensen_status solve_both_ways(state_search *s, double eps)
{
    jensen_status status = pursue_backwards(s, eps);
    if (has_answers(status))
        status = solve_forwards(s);
    return has_answers(status) ? JENSEN_OK : status;
}

static void limit_to_optional_work(state_search *s)
{
    double limit = s->work + optional_work(s->work);
    s->c.work_limit = s->c.work_limit > 0 ? fmin(s->c.work_limit, limit) : limit;
}

static jensen_status pursue_rel(state_search *s, double rel)
{
    s->rel = rel;
    return open_width(s, s->eps) > 0 ? solve_both_ways(s, foresee_eps(s, s->eps)) : JENSEN_OK;
}

/* Work that nobody asked for: verdicts; six digits by default; or else less round-off, which
 * squaring avoids when it is given a small rel. */
static jensen_status go_further(state_search *s)
{
    limit_to_optional_work(s);
    if (s->for_verdicts) {
        TRY(pursue_rel(s, DEFAULT_REL));
        return pursue_rel(s, VERDICT_REL);
    }
    if (s->c.transient.rel == JENSEN_AUTO_REL)
        return pursue_rel(s, DEFAULT_REL);
    if (open_width(s, s->eps) == 0)
        return JENSEN_OK;
    jensen_status status = solve_backwards(s, s->eps, s->eps);
    bool wide = open_width(s, s->eps) > 0;
    for (extreme_kind kind = LEAST; s->ends && kind < EXTREME_KINDS; kind++)
        s->ends[kind].wider_than_eps = wide;
    return has_answers(status) ? JENSEN_OK : status;
}

static jensen_status settle_ties(state_search *s)
{
    bool tied = false;
    for (size_t i = 0; !tied && i < s->c.chain->states; i++) {
        answer found = answer_in_state(&s->best, i);
        tied = s->wanted[i] && wants_exact_steps(s->c.chain, s->asked, &found);
    }
    if (!ranks_any(s->c.chain->ranks, tied))
        return JENSEN_OK;
    state_answers exact;
    jensen_status status = answer_states_exactly(&s->c, s->asked, s->sets, &exact);
    for (size_t i = 0; status == JENSEN_OK && i < exact.bounds.states; i++)
        state_bounds_narrow(&s->best.bounds, i, exact.bounds.lower[i], exact.bounds.upper[i]);
    state_answers_release(&exact);
    for (extreme_kind kind = LEAST; s->ends && kind < EXTREME_KINDS; kind++) {
        if (s->ends[kind].wanted)
            update_extreme(s, kind);
    }
    return has_answers(status) ? JENSEN_OK : status;
}

/* Thresholds of 0 and 1 need only the graph, and a solve for no state gives that. */
static jensen_status run_search(state_search *s)
{
    if (s->for_verdicts && s->asked->kind <= QUERY_LONG_RUN &&
        (s->asked->threshold == 0 || s->asked->threshold == 1)) {
        jensen_status status =
            answer_states(&s->c, s->asked, s->sets, s->solved, FREE_WORK, &s->best);
        if (!has_answers(status) || open_width(s, 0) == 0)
            return status;
    }
    TRY(solve_both_ways(s, s->eps));
    TRY(open_width(s, floor_eps(s)) > 0 ? JENSEN_METHOD_FAILED : go_further(s));
    return settle_ties(s);
}

jensen_status search_states(const checker *c, const bound_query *asked, state_sets sets,
                            const bool *wanted, extreme ends[EXTREME_KINDS], state_answers *found)
{
    size_t states = c->chain->states;
    bool for_verdicts = !ends && asked->written->threshold;
    state_search s = {*c,
                      asked,
                      sets,
                      wanted,
                      ends,
                      query_is_timed(asked) && asked->kind != QUERY_NEXT,
                      for_verdicts,
                      c->transient.eps,
                      .rel = for_verdicts ? 0 : fmax(c->transient.rel, 0),
                      .solved = array_zeros(states, sizeof(bool)),
                      .start = array_zeros(states, sizeof(double))};
    s.c.work = &s.work;
    s.c.work_limit = c->work_limit > 0 ? fmax(c->work_limit - (c->work ? *c->work : 0), 1) : 0;
    s.c.error = &s.why;
    s.c.notes = NULL;
    s.c.transient.method = s.c.steady.method = NULL;
    s.c.transient.rule = s.c.steady.rule = jensen_default_options().rule;
    for (size_t i = 0; i < states; i++)
        s.count += wanted[i];
    s.count = ranks_total(c->chain->ranks, s.count);
    jensen_status status = s.solved && s.start ? run_search(&s) : NO_MEMORY(&s.why);
    *found = s.best;
    free(s.solved);
    free(s.start);
    if (c->work)
        *c->work += s.work;
    if (status == JENSEN_METHOD_FAILED)
        return FAIL(c->error, status,
                    "no method could meet the tolerance in each of %zu states: %s", s.count,
                    *s.why.message ? s.why.message : "try a larger eps or rel");
    return status == JENSEN_OK ? status : FAIL(c->error, status, "%s", s.why.message);
}
