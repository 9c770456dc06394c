/* Filters: from a formula's values in a set of states to one value, or to other values for each
 * state. The set itself may be undecided in some states: N3 of docs/queries.md. */
#include "base/mutant.h"
#include "model/origin.h"
#include "query/evaluation.h"

#include <string.h>

typedef struct filtered {
    const bound_query *asked;
    size_t states;
    const rank_group *ranks;
    bool *must, *may; /* be in the set */
    size_t must_count, may_count;
    state_bounds values;
} filtered;

bool state_precedes(const jensen_chain *chain, size_t i, size_t j)
{
    for (size_t v = 0; chain_origin(chain) && chain->packed && v < chain->variable_count; v++) {
        int64_t own = chain_variable(chain, i, &chain->variables[v]);
        int64_t other = chain_variable(chain, j, &chain->variables[v]);
        if (own != other)
            return own < other;
    }
    return i < j;
}

static jensen_status find_set(evaluation *ev, filtered *f)
{
    const query *written = f->asked->written;
    const bool *all;
    TRY(evaluation_states(ev, &all, NULL));
    TRY(open_unknown(ev, TYPE_BOOL, &f->values));
    if (!(f->must = array_new(f->states, 2 * sizeof *f->must)))
        return NO_MEMORY(ev->c.error);
    f->may = f->must + f->states;
    if (f->asked->left)
        TRY(formula_in_states(ev, f->asked->left, all, &f->values));
    for (size_t i = 0; i < f->states; i++) {
        f->may[i] = f->values.upper[i] != 0;
        f->must[i] =
            !f->asked->left || f->values.lower[i] != 0 || (f->may[i] && MUTANT("filter.unsettled"));
        f->must_count += f->must[i];
        f->may_count += f->may[i];
    }
    f->must_count = ranks_total(f->ranks, f->must_count);
    f->may_count = ranks_total(f->ranks, f->may_count);
    ev->unsettled |= f->must_count < f->may_count;
    if (f->may_count == 0)
        return FAIL_AT(ev->c.error, written->at, "no state satisfies the filter");
    if (written->filter == FILTER_STATE && f->must_count > 1)
        return FAIL_AT(ev->c.error, written->at,
                       "the filter needs exactly one state, but %zu satisfy it; take their min, "
                       "max or avg",
                       f->must_count);
    return JENSEN_OK;
}

/* Keeps the states that may be the first of the set, or the only one. */
static void keep_single(const jensen_chain *chain, filtered *f)
{
    size_t first = NO_STATE;
    for (size_t i = 0; i < f->states; i++) {
        if (f->must[i] && (first == NO_STATE || state_precedes(chain, i, first)))
            first = i;
    }
    bool only = f->asked->written->filter == FILTER_STATE;
    for (size_t i = 0; f->must_count > 0 && i < f->states; i++)
        f->may[i] &= i == first || (!only && state_precedes(chain, i, first));
}

/* The least or the greatest of one operator needs narrow values only near that extreme. */
static jensen_status find_values(evaluation *ev, filtered *f)
{
    const expr *formula = f->asked->right;
    filter_op op = f->asked->written->filter;
    if (op == FILTER_FIRST || op == FILTER_STATE)
        keep_single(ev->c.chain, f);
    if (formula->type != TYPE_BOOL)
        state_bounds_fill(&f->values, -INFINITY, INFINITY);
    else
        state_bounds_fill(&f->values, 0, 1);
    extreme ends[EXTREME_KINDS] = {{.wanted = op == FILTER_MIN || op == FILTER_RANGE},
                                   {.wanted = op == FILTER_MAX || op == FILTER_RANGE}};
    if ((ends[LEAST].wanted || ends[GREATEST].wanted) && f->must_count == f->may_count &&
        formula->op == OP_QUERY && is_measured(formula->bound_query))
        return operator_in_states(ev, formula->bound_query, f->may, ends, &f->values);
    return formula_in_states(ev, formula, f->may, &f->values);
}

static void filtered_release(filtered *f)
{
    free(f->must);
    state_bounds_release(&f->values);
}

static enclosed hull_of(const filtered *f)
{
    double lower = INFINITY, upper = -INFINITY;
    for (size_t i = 0; i < f->states; i++) {
        lower = f->may[i] ? fmin(lower, f->values.lower[i]) : lower;
        upper = f->may[i] ? fmax(upper, f->values.upper[i]) : upper;
    }
    return enclosed_between(ranks_least(f->ranks, lower), ranks_greatest(f->ranks, upper));
}

/* A state that may be left out counts as anything between its value and `neutral`. */
static enclosed reduce(const filtered *f, expr_op op, double neutral)
{
    enclosed all = enclosed_at(neutral);
    for (size_t i = 0; i < f->states; i++) {
        if (!f->may[i])
            continue;
        enclosed x = enclosed_in(&f->values, i);
        if (!f->must[i])
            x = enclosed_between(fmin(x.lower, neutral), fmax(x.upper, neutral));
        all = enclosed_combine(op, all, x);
    }
    all = enclosed_across(f->ranks, op, all);
    return enclosed_between(all.lower, all.upper);
}

/* For what lies among the values of a set that is not empty. */
static enclosed among_values(const filtered *f, enclosed x)
{
    enclosed all = hull_of(f);
    return enclosed_between(fmax(x.lower, all.lower), fmin(x.upper, all.upper));
}

static enclosed extreme_of(const filtered *f, bool greatest)
{
    return among_values(f, greatest ? reduce(f, OP_MAX, -INFINITY) : reduce(f, OP_MIN, INFINITY));
}

static enclosed one_value_of(const filtered *f)
{
    enclosed count = enclosed_between(fmax((double)f->must_count, 1), (double)f->may_count);
    switch (f->asked->written->filter) {
    case FILTER_COUNT:
    case FILTER_SUM:
        return reduce(f, OP_ADD, 0);
    case FILTER_AVG:
        return among_values(f, enclosed_combine(OP_DIVIDE, reduce(f, OP_ADD, 0), count));
    case FILTER_FORALL:
        return reduce(f, OP_AND, 1);
    case FILTER_EXISTS:
        return reduce(f, OP_OR, 0);
    case FILTER_FIRST:
    case FILTER_STATE:
        return hull_of(f);
    default:
        return extreme_of(f, f->asked->written->filter == FILTER_MAX);
    }
}

static void narrow_greatest(query_values *v, enclosed x)
{
    v->greatest =
        enclosed_between(fmax(v->greatest.lower, x.lower), fmin(v->greatest.upper, x.upper));
}

jensen_status filter_value(evaluation *ev, const bound_query *asked, enclosed *out)
{
    if (asked->over_start && ev->start != NO_STATE) {
        TRY(formula_at_start(ev, asked->right, out));
        narrow_greatest(values_of(ev, asked), *out);
        return JENSEN_OK;
    }
    filtered f = {asked, ev->c.chain->states, .ranks = ev->c.chain->ranks};
    jensen_status status = find_set(ev, &f);
    if (status == JENSEN_OK)
        status = find_values(ev, &f);
    if (status == JENSEN_OK)
        *out = one_value_of(&f);
    if (status == JENSEN_OK && is_range(asked))
        narrow_greatest(values_of(ev, asked), extreme_of(&f, true));
    filtered_release(&f);
    return status;
}

/* A state has the least value if no other can lie below it, and cannot if it lies above the least.
 */
static void mark_least(const filtered *f, state_bounds *out)
{
    double least = extreme_of(f, false).upper, lowest = INFINITY, second = INFINITY;
    for (size_t i = 0; i < f->states; i++) {
        double lower = f->may[i] ? f->values.lower[i] : INFINITY;
        second = fmin(second, fmax(lowest, lower));
        lowest = fmin(lowest, lower);
    }
    for (size_t i = 0; i < f->states; i++) {
        enclosed x = enclosed_in(&f->values, i);
        double others = x.lower == lowest ? second : lowest;
        state_bounds_narrow(out, i, f->must[i] && x.upper <= others, f->may[i] && x.lower <= least);
    }
}

static jensen_status find_extreme_states(evaluation *ev, filtered *f, state_bounds *out)
{
    TRY(find_values(ev, f));
    for (size_t i = 0; f->asked->written->filter == FILTER_ARGMAX && i < f->states; i++) {
        double lower = f->values.lower[i];
        f->values.lower[i] = -f->values.upper[i];
        f->values.upper[i] = -lower;
    }
    mark_least(f, out);
    return JENSEN_OK;
}

static jensen_status find_shown(evaluation *ev, filtered *f, const bool *wanted, state_bounds *out)
{
    query_values *v = values_of(ev, f->asked);
    filter_op op = f->asked->written->filter;
    TRY(find_set(ev, f));
    if (!v->shown && !(v->shown = array_new(f->states, sizeof *v->shown)))
        return NO_MEMORY(ev->c.error);
    memcpy(v->shown, f->may, f->states);
    if (op == FILTER_ARGMIN || op == FILTER_ARGMAX)
        return find_extreme_states(ev, f, out);
    for (size_t i = 0; i < f->states; i++)
        f->may[i] |= wanted[i];
    return formula_in_states(ev, f->asked->right, f->may, out);
}

jensen_status filter_in_states(evaluation *ev, const bound_query *asked, const bool *wanted,
                               state_bounds *out)
{
    filtered f = {asked, .states = out->states};
    jensen_status status = find_shown(ev, &f, wanted, out);
    filtered_release(&f);
    return status;
}
