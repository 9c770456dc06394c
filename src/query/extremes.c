/* A backward solve gives every state an interval. Where it fails or falls short, the initial states
 * that may still hold an extreme are solved forwards, one at a time. */
#include "query/extremes.h"

#include "measures/tolerance.h"
#include "query/statewise.h"
#include "transient/cost.h"
#include "transient/method.h"

/* Without a limit from the checker, a backward run may take about five minutes, and so may the
 * forward solves together. */
#define MOST_WORK 3e11
/* While an extreme may be 0, each run's eps is this much smaller than the last. */
#define ZERO_STEP 1e-60

/* So few forward solves are likely to cost less than a slow backward one. */
enum { FEW_STATES = 4 };
/* A forward solve searches, copies and sets up before its first step: about so many passes. */
enum { LEAST_PASSES = 200 };

typedef struct extreme_search {
    checker c;
    const bound_query *asked;
    state_sets sets;
    extreme *ends;
    bool timed;
    double eps, rel; /* the widths that are aimed at */
    double work;
    size_t count;
    bool *initial, *solved; /* `solved` forwards, to the present widths */
    double *start;          /* all zeros, between forward solves */
    state_answers best;
    jensen_error why; /* the last solver's failure */
} extreme_search;

/* A state's interval, turned over if need be so that the extreme is always the least. */
static enclosure oriented(const extreme_search *s, extreme_kind kind, size_t state)
{
    double lower = s->best.bounds.lower[state], upper = s->best.bounds.upper[state];
    return kind == LEAST ? (enclosure){.lower = lower, .upper = upper}
                         : (enclosure){.lower = -upper, .upper = -lower};
}

static double middle(double lower, double upper)
{
    if (isfinite(lower) && isfinite(upper))
        return lower + (upper / 2 - lower / 2);
    return lower == upper || isfinite(lower) ? lower : isfinite(upper) ? upper : 0;
}

/* The least probability is above 0 if all are, and below 1 if any is. The interval is that of W8 in
 * docs/statewise.md. */
static void update_extreme(const extreme_search *s, extreme_kind kind)
{
    extreme *end = &s->ends[kind];
    qualitative p = kind == LEAST ? s->best.graph : qualitative_negated(s->best.graph);
    enclosure named = {0};
    double lower = INFINITY;
    bool all = true, any = false, first = true;
    for (size_t i = 0; i < s->c.chain->states; i++) {
        if (!s->initial[i])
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
    end->found = kind == LEAST ? (answer){exactly(lower), all, any}
                               : (answer){exactly(0 - named.upper), any, all};
    enclosure *interval = &end->found.interval;
    interval->upper = kind == LEAST ? named.upper : 0 - lower;
    interval->value = middle(interval->lower, interval->upper);
    interval->roundoff = NAN;
    interval->method = s->best.bounds.method;
    interval->steps = s->best.bounds.steps;
}

static bool is_narrow(const extreme_search *s, enclosure x, double eps)
{
    double size = fabs(middle(x.lower, x.upper)), width = enclosure_width(&x);
    double allowed = s->timed ? eps * s->best.scale : width_for_eps(fmax(eps, FINEST_WIDTH), size);
    /* A measure so small that all of it underflows is known as well as doubles allow. */
    return width == 0 || (width < INFINITY && width <= fmax(allowed, SMALLEST_EPS) &&
                          (s->rel == 0 || width <= s->rel * size));
}

/* As for any transient answer, round-off sets a floor under eps, which no solver would lower. */
static double eps_with_roundoff(const extreme_search *s)
{
    return s->timed ? transient_eps_floor(s->eps) : s->eps;
}

/* The widest of the wanted extremes that are too wide; 0 if there is none. */
static double open_width(const extreme_search *s, double eps)
{
    double widest = 0;
    for (extreme_kind kind = LEAST; kind < EXTREME_KINDS; kind++) {
        if (!s->ends[kind].wanted)
            continue;
        update_extreme(s, kind);
        if (!is_narrow(s, s->ends[kind].found.interval, eps))
            widest = fmax(widest, enclosure_width(&s->ends[kind].found.interval));
    }
    return widest;
}

/* The eps with which a run should meet rel, when the last had `used`. */
static double foresee_eps(const extreme_search *s, double used)
{
    double eps = s->eps;
    for (extreme_kind kind = LEAST; kind < EXTREME_KINDS && s->rel > 0; kind++) {
        enclosure x = s->ends[kind].found.interval;
        if (!s->ends[kind].wanted || is_narrow(s, x, s->eps))
            continue;
        double least = enclosure_least_size(&x), scale = s->timed ? s->best.scale : 1;
        eps = fmin(eps, least > 0 ? TRUNCATION_SHARE * s->rel * least / scale : used * ZERO_STEP);
    }
    return fmax(eps, SMALLEST_EPS);
}

/* Of one initial state. On a stiff chain this is far less than the backward steps would cost. */
static double forward_cost(const extreme_search *s)
{
    const bound_query *asked = s->asked;
    transient_job job = checker_transient_job(
        &s->c, NULL, isfinite(asked->to) ? &asked->to : &asked->from, NULL, NULL);
    return cost_of_auto(&job) + LEAST_PASSES * cost_of_step(job.chain, job.chain->states);
}

static jensen_status solve_backwards(extreme_search *s, double eps, double rel)
{
    checker c = s->c;
    c.transient.eps = c.steady.eps = eps;
    c.transient.rel = c.steady.rel = rel;
    double cost_limit = s->count <= FEW_STATES ? (double)s->count * FREE_WORK : MOST_WORK;
    if (s->timed)
        cost_limit = fmin(cost_limit, fmax((double)s->count * forward_cost(s), FREE_WORK));
    state_answers found;
    jensen_status status = answer_states(&c, s->asked, s->sets, s->initial, cost_limit, &found);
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

/* Counts the states whose intervals keep an extreme too wide, and finds the one that does most. */
static size_t find_candidates(const extreme_search *s, size_t *next)
{
    size_t count = 0;
    for (extreme_kind kind = LEAST; kind < EXTREME_KINDS; kind++) {
        const extreme *end = &s->ends[kind];
        double least_upper = oriented(s, kind, end->state).upper, lowest = INFINITY;
        size_t own = 0;
        for (size_t i = 0; end->wanted && i < s->c.chain->states; i++) {
            enclosure x = {.lower = oriented(s, kind, i).lower, .upper = least_upper};
            if (!s->initial[i] || s->solved[i] || x.lower >= least_upper ||
                is_narrow(s, x, eps_with_roundoff(s)))
                continue;
            own++;
            *next = x.lower < lowest ? i : *next;
            lowest = fmin(lowest, x.lower);
        }
        count = own > count ? own : count;
    }
    return count;
}

static jensen_status solve_from(extreme_search *s, size_t state)
{
    jensen_chain alone = *s->c.chain;
    alone.initial = s->start;
    alone.initial_error = 0;
    checker c = s->c;
    c.chain = &alone;
    c.transient.rel = c.steady.rel = s->rel;
    answer found = {0};
    s->start[state] = 1;
    jensen_status status = answer_mean(&c, s->asked, s->sets, &found);
    s->start[state] = 0;
    s->solved[state] = true;
    const enclosure *x = &found.interval;
    if (!x->method || x->guarantee != JENSEN_PROVEN)
        return status;
    state_bounds_narrow(&s->best.bounds, state, x->lower, x->upper);
    s->best.bounds.method = x->method;
    s->best.bounds.steps = x->steps;
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}

/* Each solve is expected to cost what the last did, and at least some passes over the chain. */
static jensen_status solve_forwards(extreme_search *s)
{
    const jensen_chain *chain = s->c.chain;
    double least_cost = LEAST_PASSES * cost_of_step(chain, chain->states), cost = least_cost;
    double limit = s->c.work_limit > 0 ? s->c.work_limit : s->work + MOST_WORK;
    for (size_t i = 0; i < chain->states; i++)
        s->solved[i] = false;
    for (size_t next = 0, count;
         open_width(s, eps_with_roundoff(s)) > 0 && (count = find_candidates(s, &next)) > 0;) {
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
static jensen_status pursue_backwards(extreme_search *s, double eps)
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
static jensen_status solve_both_ways(extreme_search *s, double eps)
{
    jensen_status status = pursue_backwards(s, eps);
    if (has_answers(status))
        status = solve_forwards(s);
    return has_answers(status) ? JENSEN_OK : status;
}

/* Work that nobody asked for: six digits by default, or else less round-off, which squaring avoids
 * when it is given a small rel. */
static jensen_status go_further(extreme_search *s)
{
    bool digits = s->c.transient.rel == JENSEN_AUTO_REL;
    s->rel = digits ? DEFAULT_REL : s->rel;
    s->c.work_limit = s->work + optional_work(s->work);
    if (open_width(s, s->eps) == 0)
        return JENSEN_OK;
    jensen_status status =
        digits ? solve_both_ways(s, foresee_eps(s, s->eps)) : solve_backwards(s, s->eps, s->eps);
    bool wide = open_width(s, s->eps) > 0;
    for (extreme_kind kind = LEAST; kind < EXTREME_KINDS; kind++)
        s->ends[kind].wider_than_eps = wide && !digits;
    return has_answers(status) ? JENSEN_OK : status;
}

static jensen_status run_search(extreme_search *s)
{
    TRY(solve_both_ways(s, s->eps));
    return open_width(s, eps_with_roundoff(s)) > 0 ? JENSEN_METHOD_FAILED : go_further(s);
}

jensen_status find_extremes(const checker *c, const bound_query *asked, state_sets sets,
                            extreme ends[EXTREME_KINDS])
{
    size_t states = c->chain->states;
    extreme_search s = {*c,
                        asked,
                        sets,
                        ends,
                        query_is_timed(asked),
                        c->transient.eps,
                        .rel = fmax(c->transient.rel, 0),
                        .initial = array_new(states, 2 * sizeof(bool)),
                        .start = array_zeros(states, sizeof(double))};
    s.c.work = &s.work;
    s.c.error = &s.why;
    s.c.notes = NULL;
    s.c.transient.method = s.c.steady.method = NULL;
    s.c.transient.rule = s.c.steady.rule = jensen_default_options().rule;
    jensen_status status = s.initial && s.start ? JENSEN_OK : NO_MEMORY(&s.why);
    for (size_t i = 0; status == JENSEN_OK && i < states; i++)
        s.count += s.initial[i] = c->chain->initial[i] > 0;
    if (status == JENSEN_OK) {
        s.solved = s.initial + states;
        status = run_search(&s);
    }
    state_answers_release(&s.best);
    free(s.initial);
    free(s.start);
    if (status == JENSEN_METHOD_FAILED)
        return FAIL(c->error, status,
                    "no method could meet the tolerance in each of the %zu initial states: %s",
                    s.count, *s.why.message ? s.why.message : "try a larger eps or rel");
    return status == JENSEN_OK ? status : FAIL(c->error, status, "%s", s.why.message);
}
