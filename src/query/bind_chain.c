/* Binding queries to a chain. */
#include "exploring/open_chain.h"
#include "exploring/outline.h"
#include "model/deadlock.h"
#include "model/evaluate_states.h"
#include "model/origin.h"
#include "query/bind_query.h"

#include <string.h>

/* A model's rewards keep their numbers, even if the chain was built without some of them. */
static jensen_status list_rewards(scope *s, const jensen_chain *chain, query_subject *subject)
{
    name_table listed = {0};
    for (size_t r = 0; subject->model && r < subject->model->reward_count; r++) {
        const char *name = subject->model->rewards[r].name;
        TRY(names_set(s->memory, &listed, name, (void *)name, s->error));
        POOL_APPEND(s->memory, subject->rewards, subject->reward_count, name, s->error);
    }
    for (size_t m = 0; m < chain->measure_count; m++) {
        const measure *one = &chain->measures[m];
        if (!one->is_label && !names_find(&listed, one->name))
            POOL_APPEND(s->memory, subject->rewards, subject->reward_count, one->name, s->error);
    }
    return JENSEN_OK;
}

/* A chain may have been built without the values of its model's variables. Their names are still
 * needed, since a formula may name one and yet come to a constant. */
static jensen_status name_dropped_variables(scope *s, query_subject *subject)
{
    const symbolic_model *model = subject->model;
    jensen_variable *named;
    POOL_NEW(s->memory, named, model->variable_count, s->error);
    for (size_t v = 0; v < model->variable_count; v++)
        named[v] = (jensen_variable){model->variables[v].name, .is_bool = !model->variables[v].low};
    subject->variables = named;
    subject->variable_count = model->variable_count;
    return JENSEN_OK;
}

static bool reads_variables(const expr *e)
{
    bool reads = e && e->op == OP_VARIABLE;
    for (size_t k = 0; e && !reads && k < e->count; k++)
        reads = reads_variables(e->operands[k]);
    return reads;
}

/* Whether the query is decided in each state that the chain's builder left unexpanded. */
static jensen_status check_unexpanded(scope *s, const jensen_chain *chain, const bool *unexpanded,
                                      const bound_query *asked, bool *serves)
{
    const expr *decided;
    TRY(query_decided_in(s, asked, &decided));
    if (!(*serves = decided != NULL))
        return JENSEN_OK;
    bool *is_decided = array_new(chain->states, sizeof *is_decided);
    if (!is_decided)
        return NO_MEMORY(s->error);
    jensen_status status =
        evaluate_states(decided, asked->written->at, chain, is_decided, NULL, s->error);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++)
        *serves &= is_decided[i] >= unexpanded[i];
    free(is_decided);
    TRY(ranks_agree(chain->ranks, status, s->error));
    *serves = ranks_all(chain->ranks, *serves);
    return JENSEN_OK;
}

static const jensen_error *mistake_within(const expr *e)
{
    const jensen_error *mistake = e && e->op == OP_QUERY ? e->bound_query->mistake : NULL;
    for (size_t k = 0; e && e->has_query && !mistake && k < e->count; k++)
        mistake = mistake_within(e->operands[k]);
    return mistake;
}

static jensen_status find_parts(scope *s, const jensen_chain *chain, bound_query *asked)
{
    const model_origin *origin = chain_origin(chain);
    bool serves =
        chain->packed || !(reads_variables(asked->left) || reads_variables(asked->right) ||
                           (origin && orders_states(asked) && origin->model->variable_count));
    if (origin && origin->unexpanded && asked->needs_all_states)
        serves = false;
    if (serves && origin && origin->unexpanded && is_measured(asked))
        TRY(check_unexpanded(s, chain, origin->unexpanded, asked, &serves));
    if (origin && origin->lacks_transition_rewards && needs_transition_rewards(asked))
        serves = false;
    if (asked->reward_name &&
        !(asked->reward = chain_find_measure(chain, asked->reward_name, false)))
        serves = false;
    return serves ? JENSEN_OK
                  : FAIL(s->error, JENSEN_BAD_ARGUMENT, "%.200s: " BUILT_FOR_ANOTHER,
                         asked->written->name);
}

static bool names_label(const expr *e, const bool *member)
{
    bool names = e && e->op == OP_LABEL && e->member == member;
    for (size_t k = 0; e && !names && k < e->count; k++)
        names = names_label(e->operands[k], member);
    return names;
}

/* The label "deadlock". Where its states cannot be found, only the queries that name it fail. */
typedef struct deadlocks {
    bool *member;
    const expr *condition; /* unless NULL, it stands for the label */
    jensen_error failure;
} deadlocks;

static jensen_status fit_to_chain(const scope *s, const jensen_chain *chain, bound_query *asked,
                                  const deadlocks *d, bool keeps_going)
{
    if (asked->mistake || (asked->mistake = mistake_within(asked->left)) ||
        (asked->mistake = mistake_within(asked->right)))
        return JENSEN_OK;
    jensen_error why, *kept;
    jensen_status status = d->failure.status;
    if (status != JENSEN_OK &&
        (names_label(asked->left, d->member) || names_label(asked->right, d->member)))
        (void)FAIL(&why, status, "%.200s: %s", asked->written->name, d->failure.message);
    else
        status = find_parts(&(scope){s->memory, .error = &why}, chain, asked);
    if (status == JENSEN_OK)
        return status;
    if (!keeps_going || status == JENSEN_NO_MEMORY)
        return FAIL(s->error, status, "%s", why.message);
    POOL_NEW(s->memory, kept, 1, s->error);
    *kept = why;
    asked->mistake = kept;
    return JENSEN_OK;
}

/* An open chain's states have no transitions yet, so its model tells. A finite one keeps the label,
 * for which the check starts again on the whole chain. */
static jensen_status find_deadlocks(pool *memory, const jensen_chain *chain, place at, deadlocks *d)
{
    jensen_error *error = &d->failure;
    const model_origin *origin = chain_origin(chain);
    if (origin && origin->unexpanded)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "\"deadlock\": " BUILT_FOR_ANOTHER);
    if (!chain_is_open(chain)) {
        for (size_t i = 0; i < chain->states; i++)
            d->member[i] = chain_row(chain, i).count == 0 && chain_rate(chain, i, i) == 0;
        return JENSEN_OK;
    }
    if (!chain->open->bound)
        return require_all_states(chain, "\"deadlock\"", error);
    const expr *condition;
    TRY(deadlock_condition(chain->open->bound, memory, at, &condition, error));
    if (open_chain_is_finite(chain))
        return evaluate_states(condition, at, chain, d->member, NULL, error);
    d->condition = condition;
    return JENSEN_OK;
}

static jensen_status add_labels(scope *s, const jensen_chain *chain, const deadlocks *d)
{
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label)
            TRY(scope_add_label(s, chain->measures[m].name, chain->measures[m].member));
    }
    return d->condition ? scope_add_bound_label(s, "deadlock", d->condition) : JENSEN_OK;
}

jensen_status bind_queries(pool *memory, const jensen_chain *chain, const jensen_queries *queries,
                           query_point point, const jensen_options *options, bound_queries *all,
                           jensen_error *error)
{
    const model_origin *origin = chain_origin(chain);
    scope s = {.memory = memory, .error = error};
    bool *initial = point.built_in;
    deadlocks d = {.member = initial + chain->states + 1}; /* a part may have no states */
    query_subject subject = {.clock = chain->clock,
                             .model = origin ? origin->model : NULL,
                             .settings = point.sets_model ? point.settings
                                         : origin         ? origin->settings
                                                          : NULL,
                             .variables = chain->variables,
                             .variable_count = chain->variable_count,
                             .initial = initial,
                             .deadlock = d.member,
                             .is_shared = chain->part != NULL};
    if (origin && !chain->packed)
        TRY(name_dropped_variables(&s, &subject));
    TRY(list_rewards(&s, chain, &subject));
    TRY(add_labels(&s, chain, &d));
    TRY(bind_to_subject(&s, &subject, queries, point.settings, options, all));
    if (uses_built_in_label(&s, "init", initial)) {
        for (size_t i = 0; i < chain->states; i++)
            initial[i] = chain->initial[i] > 0;
    }
    if (uses_built_in_label(&s, "deadlock", d.member) &&
        find_deadlocks(memory, chain, all->picked[0]->written->at, &d) == JENSEN_NO_MEMORY)
        return NO_MEMORY(error);
    if (d.condition) {
        s = (scope){.memory = memory, .error = error};
        TRY(add_labels(&s, chain, &d));
        TRY(bind_to_subject(&s, &subject, queries, point.settings, options, all));
    }
    for (size_t q = 0; q < all->count; q++)
        TRY(fit_to_chain(&s, chain, all->items[q], &d, all->keeps_going));
    return JENSEN_OK;
}
