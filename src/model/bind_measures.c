/* Binding labels and reward structures. */
#include "model/bound.h"

#include <string.h>

/* A chain looks its measures up one by one, which is quadratic in their number. */
enum { MAX_MEASURES = 10000 };

/* The items of one reward structure for one action, or for states if `earned_by` is NULL. */
typedef struct reward_sum {
    action *earned_by;
    place at;
    const expr **terms;
    size_t count;
    struct reward_sum *next;
} reward_sum;

static jensen_status add_measure(scope *s, bound_model *bound, const char *name, bool is_label,
                                 place at)
{
    if (bound->measure_count == MAX_MEASURES)
        return LIMIT_AT(s->error, at, "the model passes the limit of %d labels and rewards",
                        MAX_MEASURES);
    if (!*name)
        return FAIL_AT(s->error, at, "a name may not be empty");
    size_t index = bound->measure_count;
    POOL_APPEND(s->memory, bound->functions, index, ((state_function){NULL, at}), s->error);
    POOL_APPEND(s->memory, bound->measures, bound->measure_count,
                ((jensen_measure_spec){name, is_label}), s->error);
    return JENSEN_OK;
}

static jensen_status bind_label(scope *s, const definition *label, bound_model *bound)
{
    if (strcmp(label->name, "init") == 0)
        return FAIL_AT(s->error, label->at, "the label \"init\" is built in");
    TRY(add_measure(s, bound, label->name, true, label->at));
    return bind_symbol(s, names_find(&s->labels, label->name), label->at,
                       &bound->functions[bound->measure_count - 1].value);
}

/* `guard : value` becomes guard ? value : 0. */
static jensen_status add_item(scope *s, const reward_item *item, reward_sum *sum)
{
    const expr *parts[3], *term;
    TRY(bind_expr(s, item->guard, TYPE_BOOL, "a reward's guard", &parts[0]));
    TRY(bind_expr(s, item->value, TYPE_DOUBLE, "a reward", &parts[1]));
    TRY(expr_value(s->memory, parts[1]->type, 0, item->at, &parts[2], s->error));
    TRY(expr_apply(s->memory, OP_CHOICE, item->at, parts, 3, &term, s->error));
    POOL_APPEND(s->memory, sum->terms, sum->count, term, s->error);
    return JENSEN_OK;
}

/* Links a sum for each action that the items name after `states`, the sum for state rewards. */
static jensen_status gather_items(scope *s, const model_reward *written, const bound_model *bound,
                                  reward_sum *states)
{
    name_table sums = {0};
    for (size_t k = 0; k < written->item_count; k++) {
        const reward_item *item = &written->items[k];
        reward_sum *sum = item->action ? names_find(&sums, item->action) : states;
        if (!sum) {
            action *earned_by = names_find(&bound->action_names, item->action);
            if (!earned_by)
                return FAIL_AT(s->error, item->at, "unknown action \"%s\"", item->action);
            POOL_NEW(s->memory, sum, 1, s->error);
            *sum = (reward_sum){.earned_by = earned_by, .next = states->next};
            states->next = sum;
            TRY(names_set(s->memory, &sums, item->action, sum, s->error));
        }
        if (sum->count == 0)
            sum->at = item->at;
        TRY(add_item(s, item, sum));
    }
    return JENSEN_OK;
}

static jensen_status bind_rewards(scope *s, const model_reward *written, bound_model *bound)
{
    size_t number = bound->measure_count - 1;
    reward_sum states = {0};
    TRY(gather_items(s, written, bound, &states));
    for (const reward_sum *sum = states.count ? &states : states.next; sum; sum = sum->next) {
        const expr *total = sum->terms[0];
        if (sum->count > 1)
            TRY(expr_apply(s->memory, OP_ADD, sum->at, sum->terms, sum->count, &total, s->error));
        if (sum->earned_by)
            POOL_APPEND(s->memory, sum->earned_by->rewards, sum->earned_by->reward_count,
                        ((transition_reward){number, memoize(total), sum->at}), s->error);
        else
            bound->functions[number] = (state_function){total, sum->at};
    }
    return JENSEN_OK;
}

jensen_status bind_measures(scope *s, const symbolic_model *model, bound_model *bound)
{
    for (size_t d = 0; d < model->defined.count; d++) {
        if (model->defined.items[d].kind == DEFINES_LABEL)
            TRY(bind_label(s, &model->defined.items[d], bound));
    }
    name_table taken = {0};
    for (size_t r = 0; r < model->reward_count; r++) {
        const model_reward *written = &model->rewards[r];
        if (names_find(&taken, written->name))
            return FAIL_AT(s->error, written->at, "there are two rewards named \"%s\"",
                           written->name);
        TRY(names_set(s->memory, &taken, written->name, (void *)written, s->error));
        TRY(add_measure(s, bound, written->name, false, written->at));
        TRY(bind_rewards(s, written, bound));
    }
    return JENSEN_OK;
}

jensen_status bound_keep_measures(bound_model *bound, const bool *kept, jensen_error *error)
{
    size_t *number, count = 0;
    POOL_NEW(&bound->memory, number, bound->measure_count, error);
    for (size_t m = 0; m < bound->measure_count; m++) {
        number[m] = count;
        bound->measures[count] = bound->measures[m];
        bound->functions[count] = bound->functions[m];
        count += kept[m];
    }
    bound->measure_count = count;
    for (size_t a = 0; a < bound->action_count; a++) {
        action *one = bound->actions[a];
        size_t before = one->reward_count;
        one->reward_count = 0;
        for (size_t k = 0; k < before; k++) {
            transition_reward reward = one->rewards[k];
            if (kept[reward.measure])
                one->rewards[one->reward_count++] =
                    (transition_reward){number[reward.measure], reward.amount, reward.at};
        }
    }
    return JENSEN_OK;
}

void bound_drop_transition_rewards(bound_model *bound)
{
    for (size_t a = 0; a < bound->action_count; a++) {
        bound->lacks_transition_rewards |= bound->actions[a]->reward_count > 0;
        bound->actions[a]->reward_count = 0;
    }
}
