/* The passes over a query, and the values that they keep for each of its parts. */
#include "query/evaluation.h"

#include "exploring/outline.h"
#include "measures/tolerance.h"

#include <string.h>

/* The tolerances of each later pass, as shares of those given. The first allows for errors that add
 * up, the others for cancellation and for close comparisons. */
static const double tightening[] = {1.0 / 16, 1e-4, 1e-8};

void evaluation_open(evaluation *ev, const checker *c, query_values *values)
{
    *ev = (evaluation){*c, values, .start = NO_STATE, .pass = 1};
    ev->effort = (enclosure){.roundoff = NAN, .guarantee = JENSEN_PROVEN};
    ev->c.work = &ev->work;
    ev->c.notes = NULL;
    size_t starts = 0;
    for (size_t i = 0; i < c->chain->states && starts < 2; i++) {
        if (c->chain->initial[i] > 0)
            ev->start = starts++ ? NO_STATE : i;
    }
    if (ranks_total(c->chain->ranks, starts) != 1)
        ev->start = NO_STATE;
    else if (starts == 0)
        ev->start = STATE_ELSEWHERE;
}

void evaluation_close(evaluation *ev)
{
    for (query_values *v = ev->last_used, *before; v; v = before) {
        before = v->used_before;
        state_bounds_release(&v->states);
        free(v->wanted);
        free(v->shown);
        *v = (query_values){.solved = v->solved};
    }
    free(ev->all);
}

bool evaluation_refine(evaluation *ev, const checker *given, bool wants_digits, bool optional)
{
    if (ev->pass == 1)
        ev->first_work = ev->work;
    double limit = ev->first_work + optional_work(ev->first_work);
    if (!ev->improvable || ev->pass > COUNT_OF(tightening) || (optional && ev->work >= limit))
        return false;
    double share = tightening[ev->pass++ - 1];
    double rel = given->transient.rel > 0 ? given->transient.rel : wants_digits ? DEFAULT_REL : 0;
    ev->c.transient.eps = ev->c.steady.eps = fmax(given->transient.eps * share, SMALLEST_EPS);
    ev->c.transient.rel = ev->c.steady.rel = rel > 0 ? fmax(rel * share, FINEST_WIDTH) : 0;
    ev->c.work_limit = optional ? limit : 0;
    ev->improvable = false;
    return true;
}

query_values *values_of(evaluation *ev, const bound_query *asked)
{
    query_values *v = &ev->values[asked->number];
    if (!v->of) {
        v->of = asked;
        v->used_before = ev->last_used;
        v->start = v->greatest = enclosed_between(-INFINITY, INFINITY);
        ev->last_used = v;
    }
    return v;
}

jensen_status evaluation_states(evaluation *ev, const bool **all, const bool **initial)
{
    const jensen_chain *chain = ev->c.chain;
    TRY(require_all_states(chain, "a nested operator, a filter, E or A", ev->c.error));
    if (!ev->all) {
        if (!(ev->all = array_new(chain->states, 2 * sizeof *ev->all)))
            return NO_MEMORY(ev->c.error);
        ev->initial = ev->all + chain->states;
        for (size_t i = 0; i < chain->states; i++) {
            ev->all[i] = true;
            ev->initial[i] = chain->initial[i] > 0;
        }
    }
    if (all)
        *all = ev->all;
    if (initial)
        *initial = ev->initial;
    return JENSEN_OK;
}

jensen_status evaluation_record(evaluation *ev, jensen_status status, const jensen_error *why,
                                const enclosure *solved)
{
    if (!has_answers(status))
        return FAIL(ev->c.error, status, "%s", why->message);
    if (status != JENSEN_OK && ev->pass == 1 && ev->shortfall.status == JENSEN_OK)
        ev->shortfall = *why;
    if (!solved->method)
        return JENSEN_OK;
    if (!ev->effort.method || strcmp(solved->method, "graph") != 0)
        ev->effort.method = solved->method;
    ev->effort.steps += solved->steps;
    if (solved->guarantee != JENSEN_PROVEN)
        ev->effort.guarantee = solved->guarantee;
    return JENSEN_OK;
}

jensen_status open_unknown(const evaluation *ev, expr_type type, state_bounds *bounds)
{
    TRY(state_bounds_open(bounds, ev->c.chain->states, ev->c.error));
    state_bounds_fill(bounds, type == TYPE_BOOL ? 0 : -INFINITY, type == TYPE_BOOL ? 1 : INFINITY);
    return JENSEN_OK;
}

/* Whether what was found still stands. If so, it counts as found again. */
static bool stands(evaluation *ev, progress_mark mark)
{
    bool current = mark.final || mark.pass == ev->pass;
    ev->improvable |= current && !mark.final;
    return current;
}

static jensen_status evaluate_in(evaluation *ev, const expr *formula, size_t state,
                                 enclosed_frame *at, enclosed *out)
{
    const jensen_chain *chain = ev->c.chain;
    at->now = (frame){chain->packed ? chain->packed + state * chain->words : NULL, .number = state};
    *out = evaluate_enclosed(formula, at);
    const expr *fault = at->now.fault;
    if (fault && chain->packed && formula->end > 0)
        return FAIL_AT(ev->c.error, fault->at, "%s, in state %s", fault_cause(fault),
                       describe_state(chain->variables, chain->variable_count, at->now.state).text);
    return fault ? FAIL_AT(ev->c.error, fault->at, "%s", fault_cause(fault)) : JENSEN_OK;
}

static enclosed leaf_at_start(const enclosed_frame *at, const bound_query *inner)
{
    return ((const query_values *)at->context)[inner->number].start;
}

static enclosed leaf_in_state(const enclosed_frame *at, const bound_query *inner)
{
    const query_values *v = (const query_values *)at->context + inner->number;
    return has_one_value(inner) ? v->start : enclosed_in(&v->states, at->now.number);
}

/* From the start, if `wanted` is NULL. */
static jensen_status find_leaves(evaluation *ev, const expr *formula, const bool *wanted)
{
    if (formula->op == OP_QUERY)
        return wanted ? find_in_states(ev, formula->bound_query, wanted)
                      : find_at_start(ev, formula->bound_query);
    for (size_t k = 0; formula->has_query && k < formula->count; k++)
        TRY(find_leaves(ev, formula->operands[k], wanted));
    return JENSEN_OK;
}

jensen_status formula_in_states(evaluation *ev, const expr *formula, const bool *wanted,
                                state_bounds *out)
{
    TRY(find_leaves(ev, formula, wanted));
    enclosed_frame at = {.leaf = leaf_in_state, .context = ev->values};
    jensen_status status = JENSEN_OK;
    for (size_t i = 0; status == JENSEN_OK && i < out->states; i++) {
        enclosed x;
        if (wanted[i] && (status = evaluate_in(ev, formula, i, &at, &x)) == JENSEN_OK)
            state_bounds_narrow(out, i, x.lower, x.upper);
    }
    return ranks_agree(ev->c.chain->ranks, status, ev->c.error);
}

jensen_status formula_at_start(evaluation *ev, const expr *formula, enclosed *out)
{
    TRY(find_leaves(ev, formula, NULL));
    enclosed_frame at = {.leaf = leaf_at_start, .context = ev->values};
    const jensen_chain *chain = ev->c.chain;
    size_t state = ev->start == NO_STATE ? 0 : ev->start;
    bool owns = state < chain->states;
    TRY(ranks_agree(chain->ranks, owns ? evaluate_in(ev, formula, state, &at, out) : JENSEN_OK,
                    ev->c.error));
    ranks_share(chain->ranks, owns, out, sizeof *out);
    return JENSEN_OK;
}

/* Adds to the states that are solved for, and says whether any is new. */
static jensen_status add_wanted(evaluation *ev, query_values *v, const bool *wanted, bool *grown)
{
    if (!v->wanted) {
        TRY(open_unknown(ev, v->of->type, &v->states));
        if (!(v->wanted = array_zeros(v->states.states, sizeof *v->wanted)))
            return NO_MEMORY(ev->c.error);
    }
    *grown = false;
    for (size_t i = 0; i < v->states.states; i++) {
        *grown |= wanted[i] && !v->wanted[i];
        v->wanted[i] |= wanted[i];
    }
    *grown = ranks_any(ev->c.chain->ranks, *grown);
    return JENSEN_OK;
}

jensen_status find_in_states(evaluation *ev, const bound_query *asked, const bool *wanted)
{
    if (has_one_value(asked))
        return find_at_start(ev, asked);
    query_values *v = values_of(ev, asked);
    bool grown, others = ev->improvable, exact = true;
    TRY(add_wanted(ev, v, wanted, &grown));
    if (!grown && stands(ev, v->in_states))
        return JENSEN_OK;
    ev->improvable = false;
    if (asked->kind == QUERY_EXPRESSION)
        TRY(formula_in_states(ev, asked->right, v->wanted, &v->states));
    else if (asked->kind == QUERY_FILTER)
        TRY(filter_in_states(ev, asked, v->wanted, &v->states));
    else
        TRY(operator_in_states(ev, asked, v->wanted, NULL, &v->states));
    for (size_t i = 0; exact && i < v->states.states; i++)
        exact = !(v->wanted[i] || (v->shown && v->shown[i])) ||
                v->states.lower[i] == v->states.upper[i];
    v->in_states =
        (progress_mark){ev->pass, ranks_all(ev->c.chain->ranks, exact) || !ev->improvable};
    ev->improvable = others || !v->in_states.final;
    return JENSEN_OK;
}

static jensen_status solve_at_start(evaluation *ev, const bound_query *asked, enclosed *out)
{
    if (has_one_value(asked))
        return filter_value(ev, asked, out);
    if (asked->kind == QUERY_EXPRESSION)
        return formula_at_start(ev, asked->right, out);
    if (is_measured(asked))
        return operator_at_start(ev, asked, out);
    const bool *initial;
    TRY(evaluation_states(ev, NULL, &initial));
    TRY(find_in_states(ev, asked, initial));
    bool owns = ev->start != STATE_ELSEWHERE;
    if (owns)
        *out = enclosed_in(&values_of(ev, asked)->states, ev->start);
    ranks_share(ev->c.chain->ranks, owns, out, sizeof *out);
    return JENSEN_OK;
}

jensen_status find_at_start(evaluation *ev, const bound_query *asked)
{
    query_values *v = values_of(ev, asked);
    if (stands(ev, v->at_start))
        return JENSEN_OK;
    bool others = ev->improvable;
    ev->improvable = false;
    enclosed x;
    TRY(solve_at_start(ev, asked, &x));
    if (is_point(x) || !(x.upper - x.lower > v->start.upper - v->start.lower))
        v->start = x;
    v->at_start = (progress_mark){ev->pass, !ev->improvable};
    v->at_start.final |= is_point(v->start) && !is_range(asked);
    ev->improvable = others || !v->at_start.final;
    return JENSEN_OK;
}
