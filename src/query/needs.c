/* What a question needs of a model. A state is left unexpanded only if, for every measure or query,
 * nothing that follows it can change the answer. */
#include "query/needs.h"

#include "measures/question.h"
#include "query/bind_query.h"
#include "query/sharing.h"

#include <string.h>

/* A new condition is compared with so many others, which keeps the search for repeats linear. */
enum { MOST_COMPARED = 64 };

typedef struct needs {
    bound_model *bound;
    bool *measures;
    bool transition_rewards, variables, all_states;
    const expr **decided; /* a condition for each measure or query */
    size_t decided_count;
    jensen_error *error;
} needs;

/* `condition` is NULL for a part of the question that no state decides. */
static jensen_status add_decided(needs *n, const expr *condition)
{
    /* Whether a state has a built-in label is known only once the chain is. */
    if (!condition || condition->end > n->bound->variable_count) {
        n->all_states = true;
        return JENSEN_OK;
    }
    /* The points of a sweep mostly repeat their conditions. */
    for (size_t k = 0; k < n->decided_count && k < MOST_COMPARED; k++) {
        if (compare_formulas(condition, n->decided[k]) == 0)
            return JENSEN_OK;
    }
    POOL_APPEND(&n->bound->memory, n->decided, n->decided_count, condition, n->error);
    return JENSEN_OK;
}

/* Marks the measures of this name, or all if it is NULL. Returns whether there are any. */
static bool mark_named(const bound_model *bound, const char *name, bool only_labels, bool *marked)
{
    bool found = false;
    for (size_t m = 0; m < bound->measure_count; m++) {
        if ((bound->measures[m].is_label || !only_labels) &&
            (!name || measure_is_named(bound->measures[m], name)))
            found = marked[m] = true;
    }
    return found;
}

static jensen_status stop_at_marked(needs *n)
{
    for (size_t m = 0; m < n->bound->measure_count; m++) {
        if (n->measures[m])
            TRY(add_decided(n, n->bound->functions[m].value));
    }
    return JENSEN_OK;
}

static jensen_status find_for_measures(needs *n, const coming_question *coming)
{
    const jensen_options *options = coming->options;
    const bound_model *bound = n->bound;
    bool known = true, reach = coming->kind == JENSEN_ASK_REACH;
    if (coming->kind == JENSEN_ASK_UNTIL) {
        known = mark_named(bound, coming->goal, true, n->measures);
        TRY(stop_at_marked(n));
    }
    if (options->measure_count == 0)
        (void)mark_named(bound, NULL, reach, n->measures);
    for (size_t k = 0; k < options->measure_count; k++)
        known &= mark_named(bound, options->measures[k], reach, n->measures);
    if (reach)
        TRY(stop_at_marked(n));
    /* A row is called "label:x" or "reward:x" if the chain has both. */
    for (size_t m = 0; m < bound->measure_count; m++) {
        if (n->measures[m] || !known)
            (void)mark_named(bound, bound->measures[m].name, false, n->measures);
    }
    n->transition_rewards = coming->kind == JENSEN_ASK_EARNED ||
                            coming->kind == JENSEN_ASK_ACCUMULATED ||
                            coming->kind == JENSEN_ASK_UNTIL;
    n->all_states |= options->vector;
    return JENSEN_OK;
}

static jensen_status describe_model(scope *s, const bound_model *bound, query_subject *subject)
{
    subject->clock = bound->clock;
    subject->model = bound->model;
    subject->variables = bound->layout;
    subject->variable_count = bound->variable_count;
    for (size_t m = 0; m < bound->measure_count; m++) {
        const char *name = bound->measures[m].name;
        if (bound->measures[m].is_label)
            TRY(scope_add_bound_label(s, name, bound->functions[m].value));
        else
            POOL_APPEND(s->memory, subject->rewards, subject->reward_count, name, s->error);
    }
    return JENSEN_OK;
}

static void mark_used(needs *n, const scope *s, const bound_queries *all)
{
    const bound_model *bound = n->bound;
    for (size_t m = 0; m < bound->measure_count; m++) {
        const char *name = bound->measures[m].name;
        if (bound->measures[m].is_label)
            n->measures[m] |= ((const symbol *)names_find(&s->labels, name))->used;
        for (size_t q = 0; !bound->measures[m].is_label && q < all->count; q++)
            n->measures[m] |= all->items[q]->reward_name == name;
    }
    for (const symbol *one = s->first; one; one = one->next)
        n->variables |=
            one->used && (one->bound->op == OP_VARIABLE || is_formula(one)) && one->bound->end > 0;
    /* The notes on several initial states name them by their variables. */
    n->variables |= bound->initial != NULL;
}

static jensen_status add_query(needs *n, scope *s, const bound_query *asked)
{
    const expr *decided;
    n->all_states |= asked->needs_all_states;
    n->variables |= orders_states(asked);
    n->transition_rewards |= needs_transition_rewards(asked);
    if (asked->mistake)
        TRY(expr_value(s->memory, TYPE_BOOL, true, asked->written->at, &decided, s->error));
    else if (!is_measured(asked) || n->all_states)
        return JENSEN_OK;
    else
        TRY(query_decided_in(s, asked, &decided));
    return add_decided(n, decided);
}

static jensen_status find_for_point(needs *n, const coming_question *coming, const char *settings)
{
    scope s = {.memory = &n->bound->memory, .error = n->error};
    bool *places; /* tell the built-in labels apart, and are never read */
    POOL_NEW(s.memory, places, 2, s.error);
    query_subject subject = {
        .initial = places, .deadlock = places + 1, .is_shared = coming->is_shared};
    bound_queries all;
    TRY(describe_model(&s, n->bound, &subject));
    subject.settings = settings;
    TRY(bind_to_subject(&s, &subject, coming->queries, NULL, coming->options, &all));
    const jensen_error *mistake = all.picked[0]->mistake;
    if (mistake && all.picked_count == 1 && coming->point_count <= 1)
        return FAIL(n->error, mistake->status, "%s", mistake->message);
    mark_used(n, &s, &all);
    n->all_states |= uses_built_in_label(&s, "deadlock", subject.deadlock);
    for (size_t q = 0; q < all.count; q++)
        TRY(add_query(n, &s, all.items[q]));
    return JENSEN_OK;
}

static jensen_status find_for_queries(needs *n, const coming_question *coming)
{
    if (coming->point_count == 0)
        return find_for_point(n, coming, n->bound->settings);
    for (size_t k = 0; k < coming->point_count; k++)
        TRY(find_for_point(n, coming, coming->points[k]));
    return JENSEN_OK;
}

/* The published methods' operations are counted on the whole chain, as in the paper. */
static bool counts_published_method(const jensen_options *options)
{
    static const char *const published[] = {"su", "ace", "mace", "lu"};
    bool is_published = false;
    for (size_t k = 0; options->method && k < COUNT_OF(published); k++)
        is_published |= strcmp(options->method, published[k]) == 0;
    return is_published && options->numbers == JENSEN_NUMBERS_TRACKED;
}

/* Many large conditions together may pass the limits on one expression, and then none is used. */
static jensen_status join_decided(const needs *n, const expr **unexpanded)
{
    *unexpanded = n->decided[0];
    if (n->decided_count == 1)
        return JENSEN_OK;
    *unexpanded = NULL;
    jensen_status status = expr_apply(&n->bound->memory, OP_AND, n->decided[0]->at, n->decided,
                                      n->decided_count, unexpanded, n->error);
    return status == JENSEN_LIMIT ? JENSEN_OK : status;
}

jensen_status narrow_to_question(bound_model *bound, const coming_question *coming,
                                 build_options *build, jensen_error *error)
{
    ASSERT(coming->kind != JENSEN_ASK_ANYTHING);
    ASSERT((coming->kind != JENSEN_ASK_QUERIES || coming->queries) &&
           (coming->kind != JENSEN_ASK_UNTIL || coming->goal));
    needs n = {.bound = bound, .error = error};
    POOL_NEW(&bound->memory, n.measures, bound->measure_count, error);
    TRY(coming->kind == JENSEN_ASK_QUERIES ? find_for_queries(&n, coming)
                                           : find_for_measures(&n, coming));
    TRY(bound_keep_measures(bound, n.measures, error));
    if (!n.transition_rewards)
        bound_drop_transition_rewards(bound);
    build->without_variables = !n.variables;
    if (n.all_states || n.decided_count == 0 || counts_published_method(coming->options))
        return JENSEN_OK;
    return join_decided(&n, &build->unexpanded);
}
