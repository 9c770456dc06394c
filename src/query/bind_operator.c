/* Binding one query: its threshold, reward, times and formulas. */
#include "query/bind_query.h"

#include <float.h>
#include <math.h>
#include <string.h>

static jensen_status find_reward(scope *s, const query_subject *subject, bound_query *made)
{
    const query *written = made->written;
    double number = 1;
    if (written->reward_number)
        TRY(bind_constant(s, written->reward_number, TYPE_INT, "a reward's number", &number));
    name_table rewards = {0};
    for (size_t r = 0; r < subject->reward_count; r++) {
        const char *name = subject->rewards[r];
        if (written->reward_name ? strcmp(name, written->reward_name) == 0
                                 : (double)r + 1 == number) {
            made->reward_name = name;
            return JENSEN_OK;
        }
        TRY(names_set(s->memory, &rewards, name, (void *)name, s->error));
    }
    char known[200];
    names_list(&rewards, known, sizeof known);
    if (rewards.count == 0)
        return FAIL_AT(s->error, written->at, "the model has no rewards");
    if (written->reward_name)
        return FAIL_AT(s->error, written->at, "unknown reward \"%s\" (the model has %s)",
                       written->reward_name, known);
    return FAIL_AT(s->error, written->at, "there is no reward number %g; the model has %zu", number,
                   rewards.count);
}

static jensen_status bind_time(scope *s, const expr *parsed, bool discrete, double *time)
{
    if (!parsed)
        return JENSEN_OK;
    TRY(bind_constant(s, parsed, TYPE_DOUBLE, "a time", time));
    if (!(*time >= 0 && *time <= DBL_MAX))
        return FAIL_AT(s->error, expr_start(parsed), "the time %g is %s", *time,
                       *time < 0 ? "negative" : "not a finite number");
    if (discrete && *time != floor(*time))
        return FAIL_AT(s->error, expr_start(parsed),
                       "the time %g is not a whole number of steps, and the chain is discrete",
                       *time);
    return JENSEN_OK;
}

/* In continuous time, no jump falls on a given instant, so a strict bound matters only at 0. */
static jensen_status bind_times(scope *s, bool discrete, bound_query *made)
{
    const query *written = made->written;
    made->to = INFINITY;
    TRY(bind_time(s, written->from, discrete, &made->from));
    TRY(bind_time(s, written->to, discrete, &made->to));
    if (made->from > made->to)
        return FAIL_AT(s->error, expr_start(written->from),
                       "the times [%g,%g] end before they start", made->from, made->to);
    /* These bounds are solved by counting one step on or back. */
    double counted = written->to_strict ? made->to : made->from;
    if (discrete && counted >= 0x1p53)
        return FAIL_AT(s->error, expr_start(written->to_strict ? written->to : written->from),
                       "%g steps are too many to count exactly", counted);
    made->from += discrete && written->from_strict;
    made->to -= (discrete || made->to == 0) && written->to_strict;
    if (made->from > made->to)
        return FAIL_AT(s->error, expr_start(written->to), "the time bound <0 is empty");
    made->delayed = made->from > 0 || written->from_strict;
    return JENSEN_OK;
}

static jensen_status negate(scope *s, const expr *formula, const expr **made)
{
    return expr_apply(s->memory, OP_NOT, formula->at, &formula, 1, made, s->error);
}

static jensen_status connect(scope *s, expr_op op, const expr *a, const expr *b, const expr **made)
{
    return expr_apply(s->memory, op, b->at, (const expr *[]){a, b}, 2, made, s->error);
}

/* N1 of docs/queries.md: a R b is !(!a U !b), and a W b is !(a&!b U !a&!b), with the same times. */
static jensen_status normalise_path(scope *s, bound_query *made)
{
    const expr *a = made->left, *b = made->right;
    if (made->kind == QUERY_NEXT) {
        made->negated = made->written->negated;
        return JENSEN_OK;
    }
    if (made->kind == QUERY_RELEASE)
        TRY(negate(s, a, &made->left));
    if (made->kind == QUERY_WEAK_UNTIL) {
        TRY(negate(s, b, &made->left));
        TRY(connect(s, OP_AND, a, made->left, &made->left));
        TRY(connect(s, OP_OR, a, b, &made->right));
    }
    made->kind = (made->kind == QUERY_UNTIL) != made->written->negated ? QUERY_UNTIL : QUERY_ALWAYS;
    return made->written->negated ? negate(s, made->right, &made->right) : JENSEN_OK;
}

static jensen_status bind_threshold(scope *s, bound_query *made)
{
    const expr *threshold = made->written->threshold;
    bool probability = made->kind <= QUERY_LONG_RUN;
    TRY(bind_constant(s, threshold, TYPE_DOUBLE, "a threshold", &made->threshold));
    if (probability ? !(made->threshold >= 0 && made->threshold <= 1) : isnan(made->threshold))
        return FAIL_AT(s->error, expr_start(threshold), "the threshold %g is not %s",
                       made->threshold, probability ? "between 0 and 1" : "a number");
    return JENSEN_OK;
}

static jensen_status bind_discount(scope *s, jensen_clock clock, bound_query *made)
{
    const expr *discount = made->written->discount;
    if (clock != JENSEN_DISCRETE)
        return FAIL_AT(s->error, expr_start(discount),
                       "a discount is for each step, so it needs a discrete chain");
    TRY(bind_constant(s, discount, TYPE_DOUBLE, "a discount", &made->discount));
    if (!(made->discount >= 0 && made->discount <= 1))
        return FAIL_AT(s->error, expr_start(discount), "the discount %g is not between 0 and 1",
                       made->discount);
    made->discounted = made->discount < 1;
    return JENSEN_OK;
}

static jensen_status bind_operator(scope *s, const query_subject *subject, bound_query *made)
{
    const query *written = made->written;
    if (written->threshold)
        TRY(bind_threshold(s, made));
    if (written->discount)
        TRY(bind_discount(s, subject->clock, made));
    if (made->kind > QUERY_LONG_RUN && made->kind != QUERY_TIME_UNTIL)
        TRY(find_reward(s, subject, made));
    if (written->left)
        TRY(bind_expr(s, written->left, TYPE_BOOL, "a state formula", &made->left));
    TRY(bind_times(s, subject->clock == JENSEN_DISCRETE, made));
    if (written->right)
        TRY(bind_expr(s, written->right, TYPE_BOOL, "a state formula", &made->right));
    if (made->kind == QUERY_NEXT && subject->clock == JENSEN_SEMI_MARKOV && query_is_timed(made))
        return FAIL_AT(s->error, written->at, "a semi-Markov chain has long-run measures only");
    if (made->kind <= QUERY_NEXT)
        TRY(normalise_path(s, made));
    made->type = written->threshold || !is_measured(made) ? TYPE_BOOL : TYPE_DOUBLE;
    made->reads_state = !is_measured(made);
    made->needs_all_states = !is_measured(made) || is_nested(made) || made->discounted;
    return JENSEN_OK;
}

/* Passes on what the formula's parts need. */
static void inherit(bound_query *made, const expr *formula)
{
    if (formula->op == OP_QUERY) {
        made->reads_state |= formula->bound_query->reads_state;
        made->needs_all_states |= formula->bound_query->needs_all_states;
    } else if (!formula->has_query) {
        made->reads_state |= formula->end > 0;
    }
    for (size_t k = 0; formula->has_query && k < formula->count; k++)
        inherit(made, formula->operands[k]);
}

static expr_type filtered_type(filter_op op)
{
    if (op == FILTER_COUNT || op == FILTER_FORALL || op == FILTER_EXISTS)
        return TYPE_BOOL;
    return op == FILTER_FIRST || op == FILTER_STATE || op >= FILTER_PRINT ? TYPE_UNKNOWN
                                                                          : TYPE_DOUBLE;
}

static jensen_status bind_filter(scope *s, const query_subject *subject, bound_query *made)
{
    const query *written = made->written;
    filter_op op = written->filter;
    TRY(bind_expr(s, written->right, filtered_type(op), "what this filter takes", &made->right));
    if (written->left)
        TRY(bind_expr(s, written->left, TYPE_BOOL, "a filter's states", &made->left));
    made->type = op == FILTER_COUNT                           ? TYPE_INT
                 : op == FILTER_AVG                           ? TYPE_DOUBLE
                 : op == FILTER_ARGMIN || op == FILTER_ARGMAX ? TYPE_BOOL
                                                              : made->right->type;
    inherit(made, made->right);
    made->reads_state = !has_one_value(made);
    made->over_start = has_one_value(made) && made->left && made->left->op == OP_LABEL &&
                       made->left->member == subject->initial;
    made->needs_all_states |= !made->over_start;
    return JENSEN_OK;
}

jensen_status bind_one_query(scope *s, const query_subject *subject, bound_query *made)
{
    const query *written = made->written;
    made->kind = written->kind;
    if (written->kind == QUERY_REFUSED)
        return FAIL(s->error, JENSEN_BAD_MODEL, "%s", written->refusal);
    if (subject->is_shared && (orders_states(made) || written->discount))
        return FAIL(s->error, JENSEN_BAD_ARGUMENT, "%s%s does not run across ranks",
                    written->discount ? "a discount" : "the filter ",
                    written->discount ? "" : filter_name(written->filter));
    if (written->kind == QUERY_FILTER)
        return bind_filter(s, subject, made);
    if (written->kind != QUERY_EXPRESSION)
        return bind_operator(s, subject, made);
    TRY(bind_expr(s, written->right, TYPE_UNKNOWN, "a query", &made->right));
    made->type = made->right->type;
    inherit(made, made->right);
    return JENSEN_OK;
}

jensen_status query_decided_in(scope *s, const bound_query *asked, const expr **condition)
{
    query_kind kind = asked->kind;
    const expr *lost = NULL, *goal = NULL;
    if (kind <= QUERY_ALWAYS && asked->left)
        TRY(negate(s, asked->left, &lost));
    /* Before a bound's first time, a path passes through the goal as through any other state. */
    if (kind == QUERY_ALWAYS && !asked->delayed)
        TRY(negate(s, asked->right, &goal));
    else if ((kind == QUERY_UNTIL && !asked->delayed) || kind == QUERY_REWARD_UNTIL ||
             kind == QUERY_TIME_UNTIL)
        goal = asked->right;
    *condition = lost ? lost : goal;
    return lost && goal ? connect(s, OP_OR, lost, goal, condition) : JENSEN_OK;
}
