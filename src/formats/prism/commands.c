/* Compiling the commands of each module, and grouping them by action. */
#include "model/program.h"

/* Larger constants are left to the evaluator, whose range check needs no conversion. */
#define LARGEST_SIMPLE 1e15

typedef struct compiler {
    scope *scope;
    program *compiled;
    const module_syntax *module;
    action *action; /* of the command at hand */
} compiler;

static jensen_status find_action(scope *s, program *compiled, const char *name, action **found)
{
    if ((*found = names_find(&compiled->action_names, name)))
        return JENSEN_OK;
    POOL_NEW(s->memory, *found, 1, s->error);
    (*found)->name = name;
    POOL_APPEND(s->memory, compiled->actions, compiled->action_count, *found, s->error);
    return names_set(s->memory, &compiled->action_names, name, *found, s->error);
}

static bool is_small(const expr *e)
{
    return e->op == OP_VALUE && fabs(e->value) <= LARGEST_SIMPLE;
}

static void simplify(assignment *update, const expr *leaf)
{
    const expr *value = update->value;
    bool step = (value->op == OP_ADD || value->op == OP_SUBTRACT) && value->count == 2 &&
                value->operands[0] == leaf && is_small(value->operands[1]);
    update->simple = step || value == leaf || is_small(value);
    update->keep = value->op == OP_VALUE ? 0 : UINT64_MAX;
    if (is_small(value))
        update->amount = (uint64_t)((int64_t)value->value - leaf->bits.low);
    if (step)
        update->amount =
            (uint64_t)((value->op == OP_ADD ? 1 : -1) * (int64_t)value->operands[1]->value);
}

/* Parties update at once, so two of them may not write the same global. */
static jensen_status check_writer(compiler *c, const variable *target, const char *name, place at)
{
    scope *s = c->scope;
    if (target->owner && target->owner != c->module)
        return FAIL_AT(s->error, at, "module %s may not update %s, which belongs to module %s",
                       c->module->name, name, target->owner->name);
    if (target->owner || !*c->action->name)
        return JENSEN_OK;
    const module_syntax *writer = names_find(&c->action->globals_written, name);
    if (writer && writer != c->module)
        return FAIL_AT(s->error, at, "modules %s and %s both update the global %s in action %s",
                       writer->name, c->module->name, name, c->action->name);
    return names_set(s->memory, &c->action->globals_written, name, (void *)c->module, s->error);
}

static jensen_status compile_assignment(compiler *c, const assignment_syntax *written, branch *into)
{
    scope *s = c->scope;
    const char *name = scope_rename(s, written->variable);
    const symbol *named = names_find(&s->symbols, name);
    if (!named)
        return FAIL_AT(s->error, written->at, "unknown variable \"%s\"", name);
    if (named->defined)
        return FAIL_AT(s->error, written->at, "\"%s\" is not a variable, and cannot be updated",
                       name);
    size_t index = named->bound->first;
    const variable *target = &c->compiled->variables[index];
    TRY(check_writer(c, target, name, written->at));
    for (size_t k = 0; k < into->assignment_count; k++) {
        if (into->assignments[k].variable == index)
            return FAIL_AT(s->error, written->at, "%s is updated twice", name);
    }
    assignment *update = &into->assignments[into->assignment_count++];
    *update = (assignment){
        .bits = target->leaf->bits, .span = target->span, .variable = index, .at = written->at};
    TRY(bind_expr(s, written->value, target->leaf->type, "the variable's new value",
                  &update->value));
    simplify(update, target->leaf);
    return JENSEN_OK;
}

static jensen_status compile_branch(compiler *c, const branch_syntax *written, branch *made)
{
    scope *s = c->scope;
    made->at = written->at;
    if (written->rate)
        TRY(bind_expr(s, written->rate, TYPE_DOUBLE, "a rate", &made->rate));
    else
        TRY(expr_value(s->memory, TYPE_INT, 1, written->at, &made->rate, s->error));
    POOL_NEW(s->memory, made->assignments, written->assignment_count, s->error);
    for (size_t k = 0; k < written->assignment_count; k++)
        TRY(compile_assignment(c, &written->assignments[k], made));
    return JENSEN_OK;
}

static jensen_status compile_command(compiler *c, const command_syntax *written)
{
    scope *s = c->scope;
    TRY(find_action(s, c->compiled, scope_rename(s, written->action), &c->action));
    action *shared = c->action;
    if (shared->parties == 0 || (*shared->name && shared->last_party != c->module))
        shared->parties++;
    shared->last_party = c->module;
    command made = {.action = shared,
                    .party = shared->parties - 1,
                    .branch_count = written->branch_count,
                    .at = written->at};
    TRY(bind_expr(s, written->guard, TYPE_BOOL, "a guard", &made.guard));
    POOL_NEW(s->memory, made.branches, made.branch_count, s->error);
    for (size_t b = 0; b < made.branch_count; b++)
        TRY(compile_branch(c, &written->branches[b], &made.branches[b]));
    POOL_APPEND(s->memory, shared->commands, shared->command_count, made, s->error);
    c->compiled->command_count++;
    return JENSEN_OK;
}

jensen_status compile_commands(scope *s, const model_syntax *model,
                               const module_syntax *const *bodies, program *compiled)
{
    compiler c = {.scope = s, .compiled = compiled};
    TRY(find_action(s, compiled, "", &c.action));
    for (size_t m = 0; m < model->module_count; m++) {
        c.module = &model->modules[m];
        s->renaming = c.module->base ? &c.module->renaming : NULL;
        for (size_t k = 0; k < bodies[m]->command_count; k++)
            TRY(compile_command(&c, &bodies[m]->commands[k]));
    }
    s->renaming = NULL;
    return JENSEN_OK;
}
