/* Evaluating a query until its rows are as narrow as was asked, and writing them. */
#include "query/rows.h"

#include "measures/result.h"
#include "query/starts.h"

#include <stdio.h>
#include <string.h>

/* A row of a query that is more than one operator. */
typedef struct found_row {
    const char *kind;
    size_t state; /* NO_STATE for the query's own */
    bool is_truth;
    enclosed x;
} found_row;

typedef struct report {
    const checker *c;
    const char *name;
    const bound_query *asked;
    evaluation ev;
    found_row *rows;
    size_t count, capacity;
} report;

static const char *kind_of(const bound_query *asked)
{
    static const char *const kinds[] = {
        [QUERY_UNTIL] = "reach",
        [QUERY_ALWAYS] = "always",
        [QUERY_NEXT] = "next",
        [QUERY_LONG_RUN] = "steady",
        [QUERY_REWARD_AT] = "instant",
        [QUERY_REWARD_UP_TO] = "cumulative",
        [QUERY_REWARD_TOTAL] = "total",
        [QUERY_REWARD_UNTIL] = "until",
        [QUERY_REWARD_LONG_RUN] = "steady",
        [QUERY_TIME_UNTIL] = "mean-time",
        [QUERY_EXPRESSION] = "expression",
    };
    const query *written = asked->written;
    if (asked->kind == QUERY_FILTER)
        return filter_name(is_range(asked) ? FILTER_MIN : written->filter);
    if (written->quantifier != PATHS_MEASURED)
        return written->quantifier == PATHS_SOME ? "some-path" : "all-paths";
    bool instant =
        asked->kind == QUERY_UNTIL && !asked->left && asked->delayed && asked->from == asked->to;
    return instant ? "instant" : kinds[asked->kind];
}

static bool has_tolerance(const report *r)
{
    return r->c->transient.rel != JENSEN_AUTO_REL;
}

/* What a row must meet, or with `aimed` what it is refined towards. */
static bool meets(const report *r, enclosed x, bool aimed)
{
    const jensen_options *given = &r->c->transient;
    enclosure row = {.value = x.value, .lower = x.lower, .upper = x.upper};
    double eps = aimed && has_tolerance(r) ? given->eps : eps_with_roundoff(true, given->eps);
    double rel = aimed && !has_tolerance(r) ? DEFAULT_REL : given->rel;
    return is_point(x) || enclosure_meets(&row, width_for_eps(eps, fabs(x.value)), fmax(rel, 0));
}

static jensen_status note_unsettled(const report *r)
{
    return result_add_note(r->c->notes, r->c->error,
                           "%.200s has a nested threshold that could not be settled in some "
                           "states, and its answer allows for both verdicts there",
                           r->name);
}

/* For a row that misses its tolerance, or is undecided. */
static jensen_status explain_miss(const report *r, enclosed x, bool is_truth)
{
    const checker *c = r->c;
    if (r->ev.shortfall.status != JENSEN_OK)
        return FAIL(c->error, JENSEN_METHOD_FAILED, "%s", r->ev.shortfall.message);
    if (isnan(x.value) && !r->ev.unsettled && !has_tolerance(r))
        return result_add_note(c->notes, c->error, "%.200s may have no value, as 0/0 has none",
                               r->name);
    if (is_truth || !has_tolerance(r))
        return r->ev.unsettled ? note_unsettled(r) : JENSEN_OK;
    return FAIL(c->error, JENSEN_METHOD_FAILED,
                "[%.17g, %.17g] cannot be narrowed to the tolerance: %s", x.lower, x.upper,
                r->ev.unsettled ? "a nested threshold cannot be settled in some states"
                                : "its parts cannot be found precisely enough");
}

/* The formulas are refined first, so that the operator itself is solved only once. */
static jensen_status answer_nested(report *r, answer *found, bool *settled)
{
    operand_sets sets = {0};
    jensen_status status;
    do {
        operand_sets_release(&sets);
        status = operand_sets_open(&r->ev, r->asked, &sets);
    } while (status == JENSEN_OK && !sets.settled && evaluation_refine(&r->ev, r->c, true, true));
    if (status == JENSEN_OK)
        status = answer_between(r->c, r->asked, &sets, found);
    if (r->ev.effort.guarantee != JENSEN_PROVEN && found->interval.guarantee == JENSEN_PROVEN)
        found->interval.guarantee = r->ev.effort.guarantee;
    *settled = sets.settled;
    operand_sets_release(&sets);
    return status;
}

static jensen_status add_operator_row(report *r)
{
    const checker *c = r->c;
    const bound_query *asked = r->asked;
    answer *solved = &values_of(&r->ev, asked)->solved, found = *solved;
    jensen_status status = JENSEN_OK;
    bool settled = true;
    if (is_nested(asked))
        status = answer_nested(r, &found, &settled);
    else if (!found.interval.method && (status = answer_from_start(c, asked, &found)) == JENSEN_OK)
        *solved = found;
    if (status == JENSEN_METHOD_FAILED && isinf(asked->to))
        steady_withhold_value(&found.interval);
    if (!has_answers(status) || !found.interval.method)
        return status;
    TRY(result_add_row(c->notes, r->name, kind_of(asked), asked->to, &found.interval, c->error));
    jensen_verdict verdict = threshold_verdict(asked, &found);
    c->notes->rows[c->notes->row_count - 1].verdict = verdict;
    enclosed x = {found.interval.value, found.interval.lower, found.interval.upper};
    if (status != JENSEN_OK || settled)
        return status;
    if (verdict == JENSEN_NO_VERDICT ? !meets(r, x, false) : verdict == JENSEN_UNDECIDED)
        return explain_miss(r, x, verdict == JENSEN_UNDECIDED);
    return meets(r, x, true) ? JENSEN_OK : note_unsettled(r);
}

static jensen_status keep_row(report *r, found_row row)
{
    if (!array_reserve(&r->rows, &r->capacity, r->count + 1, sizeof row))
        return NO_MEMORY(r->c->error);
    r->rows[r->count++] = row;
    return JENSEN_OK;
}

static int compare_rows(const void *a, const void *b, void *chain)
{
    size_t i = ((const found_row *)a)->state, j = ((const found_row *)b)->state;
    return state_precedes(chain, j, i) - state_precedes(chain, i, j);
}

/* print lists its states wherever it stands, and argmin and argmax if they are the whole query. */
static jensen_status keep_state_rows(report *r, const query_values *v)
{
    filter_op op = v->of->written->filter;
    size_t first = r->count;
    if (op < FILTER_PRINT && v->of != r->asked)
        return JENSEN_OK;
    for (size_t i = 0; i < v->states.states; i++) {
        enclosed x = enclosed_in(&v->states, i);
        if (v->shown[i] && (op == FILTER_PRINTALL || x.lower != 0 || x.upper != 0))
            TRY(keep_row(r, (found_row){"state", i, v->of->type == TYPE_BOOL, x}));
    }
    if (r->count > first)
        qsort_r(r->rows + first, r->count - first, sizeof *r->rows, compare_rows,
                (void *)r->c->chain);
    return JENSEN_OK;
}

/* Over several initial states, a truth value must hold in each, and a number is their mean. */
static jensen_status find_value(report *r, enclosed *x)
{
    evaluation *ev = &r->ev;
    const jensen_chain *chain = r->c->chain;
    const query_values *v = values_of(ev, r->asked);
    if (ev->start != NO_STATE || has_one_value(r->asked) ||
        !(r->asked->reads_state || has_several_starts(chain))) {
        TRY(find_at_start(ev, r->asked));
        *x = v->start;
        return JENSEN_OK;
    }
    const bool *initial;
    TRY(evaluation_states(ev, NULL, &initial));
    TRY(find_in_states(ev, r->asked, initial));
    *x = r->asked->type == TYPE_BOOL ? enclosed_at(1) : enclosed_mean(chain, &v->states);
    for (size_t i = 0; r->asked->type == TYPE_BOOL && i < chain->states; i++)
        *x = initial[i] ? enclosed_combine(OP_AND, *x, enclosed_in(&v->states, i)) : *x;
    if (r->asked->type == TYPE_BOOL)
        *x = enclosed_across(chain->ranks, OP_AND, *x);
    return JENSEN_OK;
}

static jensen_status find_rows(report *r)
{
    enclosed x;
    r->count = 0;
    TRY(find_value(r, &x));
    for (const query_values *v = r->ev.last_used; v; v = v->used_before) {
        if (v->shown)
            TRY(keep_state_rows(r, v));
    }
    TRY(keep_row(r, (found_row){kind_of(r->asked), NO_STATE, r->asked->type == TYPE_BOOL, x}));
    if (!is_range(r->asked))
        return JENSEN_OK;
    return keep_row(r, (found_row){filter_name(FILTER_MAX), NO_STATE, false,
                                   values_of(&r->ev, r->asked)->greatest});
}

/* The first row that misses, or NULL. A number comes before a truth value, which may stay open. */
static const found_row *find_miss(const report *r, bool aimed)
{
    const found_row *undecided = NULL;
    for (const found_row *row = r->rows; row < r->rows + r->count; row++) {
        if (!row->is_truth && !meets(r, row->x, aimed))
            return row;
        undecided = !undecided && row->is_truth && !is_point(row->x) ? row : undecided;
    }
    return undecided;
}

static jensen_status write_row(const report *r, const found_row *row)
{
    jensen_result *result = r->c->notes;
    char name[512];
    if (row->state != NO_STATE)
        (void)snprintf(name, sizeof name, "%.200s in %s", r->name,
                       name_state(r->c->chain, row->state).text);
    enclosure shown = r->ev.effort;
    shown.method = shown.method ? shown.method : "direct";
    shown.value = row->is_truth ? NAN : row->x.value;
    shown.lower = row->is_truth ? NAN : row->x.lower;
    shown.upper = row->is_truth ? NAN : row->x.upper;
    TRY(result_add_row(result, row->state == NO_STATE ? r->name : name, row->kind, NAN, &shown,
                       r->c->error));
    if (row->is_truth)
        result->rows[result->row_count - 1].verdict =
            !is_point(row->x) || shown.guarantee != JENSEN_PROVEN ? JENSEN_UNDECIDED
            : row->x.lower != 0                                   ? JENSEN_TRUE
                                                                  : JENSEN_FALSE;
    return JENSEN_OK;
}

/* As for one operator, a mean over several initial states says so, unless they agree. */
static jensen_status note_mean(report *r)
{
    const state_bounds *each = &values_of(&r->ev, r->asked)->states;
    double least = INFINITY, greatest = -INFINITY;
    if (r->asked->type == TYPE_BOOL || !each->lower || !has_several_starts(r->c->chain))
        return JENSEN_OK;
    for (size_t i = 0; i < each->states; i++) {
        least = r->ev.initial[i] ? fmin(least, each->upper[i]) : least;
        greatest = r->ev.initial[i] ? fmax(greatest, each->lower[i]) : greatest;
    }
    least = ranks_least(r->c->chain->ranks, least);
    greatest = ranks_greatest(r->c->chain->ranks, greatest);
    return least >= greatest ? JENSEN_OK
                             : result_add_note(r->c->notes, r->c->error,
                                               "%.200s is the mean over the initial states, which "
                                               "differ; a filter gives their min or max",
                                               r->name);
}

static jensen_status add_rows(report *r)
{
    for (bool again = true; again;) {
        TRY(find_rows(r));
        const found_row *wide = find_miss(r, true), *missed = find_miss(r, false);
        bool optional = !has_tolerance(r) || !missed || missed->is_truth;
        bool wants_digits = !has_tolerance(r) || (wide && wide->is_truth);
        again = wide && evaluation_refine(&r->ev, r->c, wants_digits, optional);
    }
    for (size_t k = 0; k < r->count; k++)
        TRY(write_row(r, &r->rows[k]));
    TRY(note_mean(r));
    const found_row *missed = find_miss(r, false);
    return missed ? explain_miss(r, missed->x, missed->is_truth) : JENSEN_OK;
}

/* A name for another query, or a filter over the only initial state, has that query's row. */
static const bound_query *unwrap(const evaluation *ev, const bound_query *asked)
{
    for (;;) {
        bool same = asked->kind == QUERY_EXPRESSION ||
                    (asked->over_start && ev->start != NO_STATE && !is_range(asked));
        if (!same || asked->right->op != OP_QUERY || asked->right->type != asked->type)
            return asked;
        asked = asked->right->bound_query;
    }
}

jensen_status add_query_rows(const checker *c, const bound_query *asked, query_values *values)
{
    report r = {c, .name = asked->written->name};
    evaluation_open(&r.ev, c, values);
    r.asked = unwrap(&r.ev, asked);
    jensen_status status = is_measured(r.asked) ? add_operator_row(&r) : add_rows(&r);
    evaluation_close(&r.ev);
    free(r.rows);
    return status;
}
