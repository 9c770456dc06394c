/* Compiling labels and reward structures. */
#include "model/program.h"

#include <stdio.h>
#include <string.h>

/* The items of one reward structure for one action, or for states if `paid_by` is NULL. */
typedef struct reward_sum {
    action *paid_by;
    place at;
    const expr **terms;
    size_t count;
    struct reward_sum *next;
} reward_sum;

static jensen_status add_measure(scope *s, program *compiled, const char *name, bool is_label,
                                 place at)
{
    if (compiled->measure_count == MAX_MEASURES)
        return LIMIT_AT(s->error, at, "the model passes the limit of %d labels and rewards",
                        MAX_MEASURES);
    if (!*name)
        return FAIL_AT(s->error, at, "a name may not be empty");
    size_t index = compiled->measure_count;
    POOL_APPEND(s->memory, compiled->functions, index, ((state_function){NULL, at}), s->error);
    POOL_APPEND(s->memory, compiled->measures, compiled->measure_count,
                ((jensen_measure_spec){name, is_label}), s->error);
    return JENSEN_OK;
}

static jensen_status compile_label(scope *s, const definition *label, program *compiled)
{
    if (strcmp(label->name, "init") == 0)
        return FAIL_AT(s->error, label->at, "the label \"init\" is built in");
    TRY(add_measure(s, compiled, label->name, true, label->at));
    return bind_symbol(s, names_find(&s->labels, label->name), label->at,
                       &compiled->functions[compiled->measure_count - 1].value);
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
static jensen_status gather_items(scope *s, const rewards_syntax *written, const program *compiled,
                                  reward_sum *states)
{
    names sums = {0};
    for (size_t k = 0; k < written->item_count; k++) {
        const reward_item *item = &written->items[k];
        reward_sum *sum = item->action ? names_find(&sums, item->action) : states;
        if (!sum) {
            action *paid_by = names_find(&compiled->action_names, item->action);
            if (!paid_by)
                return FAIL_AT(s->error, item->at, "unknown action \"%s\"", item->action);
            POOL_NEW(s->memory, sum, 1, s->error);
            *sum = (reward_sum){.paid_by = paid_by, .next = states->next};
            states->next = sum;
            TRY(names_set(s->memory, &sums, item->action, sum, s->error));
        }
        if (sum->count == 0)
            sum->at = item->at;
        TRY(add_item(s, item, sum));
    }
    return JENSEN_OK;
}

static jensen_status compile_rewards(scope *s, const rewards_syntax *written, program *compiled)
{
    size_t number = compiled->measure_count - 1;
    reward_sum states = {0};
    TRY(gather_items(s, written, compiled, &states));
    for (const reward_sum *sum = states.count ? &states : states.next; sum; sum = sum->next) {
        const expr *total = sum->terms[0];
        if (sum->count > 1)
            TRY(expr_apply(s->memory, OP_ADD, sum->at, sum->terms, sum->count, &total, s->error));
        if (sum->paid_by)
            POOL_APPEND(s->memory, sum->paid_by->earnings, sum->paid_by->earning_count,
                        ((earning){number, total, sum->at}), s->error);
        else
            compiled->functions[number] = (state_function){total, sum->at};
    }
    return JENSEN_OK;
}

/* A structure without a name is called after its position, which is what R{2} asks by. */
static jensen_status name_rewards(scope *s, const rewards_syntax *written, size_t index,
                                  names *taken, program *compiled)
{
    char numbered[32];
    (void)snprintf(numbered, sizeof numbered, "reward%zu", index + 1);
    const char *name = written->name;
    if ((!name || !*name) && !(name = pool_text(s->memory, numbered, strlen(numbered))))
        return pool_failure(s->memory, s->error);
    if (names_find(taken, name))
        return FAIL_AT(s->error, written->at, "there are two rewards named \"%s\"", name);
    TRY(names_set(s->memory, taken, name, (void *)written, s->error));
    return add_measure(s, compiled, name, false, written->at);
}

jensen_status compile_measures(scope *s, const model_syntax *model, program *compiled)
{
    for (size_t d = 0; d < model->defined.count; d++) {
        if (model->defined.items[d].kind == DEFINES_LABEL)
            TRY(compile_label(s, &model->defined.items[d], compiled));
    }
    names taken = {0};
    for (size_t r = 0; r < model->reward_count; r++) {
        TRY(name_rewards(s, &model->rewards[r], r, &taken, compiled));
        TRY(compile_rewards(s, &model->rewards[r], compiled));
    }
    return JENSEN_OK;
}
