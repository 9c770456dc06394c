/* Tracing each renamed module back to the text that it copies. */
#include "formats/prism/renaming.h"

typedef struct resolver {
    scope *scope;
    const model_syntax *model;
    name_table modules;
    const module_syntax **bodies;
    bool *begun;
} resolver;

jensen_status add_replacement(pool *memory, module_syntax *module, replacement pair,
                              jensen_error *error)
{
    POOL_APPEND(memory, module->replacements, module->replacement_count, pair, error);
    return names_set(memory, &module->renaming, pair.old_name, (char *)pair.new_name, error);
}

static jensen_status refuse_formulas(const scope *s, const module_syntax *module)
{
    for (size_t k = 0; k < module->replacement_count; k++) {
        const replacement *pair = &module->replacements[k];
        if (is_formula(names_find(&s->symbols, pair->old_name)))
            return FAIL_AT(s->error, pair->at,
                           "the formula \"%s\" cannot be renamed, since formulas are expanded "
                           "first; rename the constants or variables in it",
                           pair->old_name);
    }
    return JENSEN_OK;
}

/* Makes the module's renaming that of its base, followed by its own. */
static jensen_status compose(const scope *s, module_syntax *module, const module_syntax *base)
{
    module_syntax own = *module;
    module->replacements = NULL;
    module->replacement_count = 0;
    module->renaming = (name_table){0};
    for (size_t k = 0; k < base->replacement_count; k++) {
        replacement pair = base->replacements[k];
        const char *again = names_find(&own.renaming, pair.new_name);
        pair.new_name = again ? again : pair.new_name;
        TRY(add_replacement(s->memory, module, pair, s->error));
    }
    for (size_t k = 0; k < own.replacement_count; k++) {
        if (!names_find(&base->renaming, own.replacements[k].old_name))
            TRY(add_replacement(s->memory, module, own.replacements[k], s->error));
    }
    return JENSEN_OK;
}

static jensen_status resolve(resolver *r, size_t m)
{
    const scope *s = r->scope;
    module_syntax *module = &r->model->modules[m];
    if (!module->base)
        r->bodies[m] = module;
    if (r->bodies[m])
        return JENSEN_OK;
    if (r->begun[m])
        return FAIL_AT(s->error, module->at, "%s is a renaming of itself", module->name);
    r->begun[m] = true;
    const module_syntax *base = names_find(&r->modules, module->base);
    if (!base)
        return FAIL_AT(s->error, module->at, "unknown module \"%s\"", module->base);
    size_t b = (size_t)(base - r->model->modules);
    TRY(refuse_formulas(s, module));
    TRY(resolve(r, b));
    r->bodies[m] = r->bodies[b];
    return base->base ? compose(s, module, base) : JENSEN_OK;
}

jensen_status resolve_renamings(scope *s, const model_syntax *model, const module_syntax **bodies)
{
    resolver r = {.scope = s, .model = model, .bodies = bodies};
    POOL_NEW(s->memory, r.begun, model->module_count, s->error);
    for (size_t m = 0; m < model->module_count; m++) {
        module_syntax *module = &model->modules[m];
        if (names_find(&r.modules, module->name))
            return FAIL_AT(s->error, module->at, "there are two modules named %s", module->name);
        TRY(names_set(s->memory, &r.modules, module->name, module, s->error));
    }
    for (size_t m = 0; m < model->module_count; m++)
        TRY(resolve(&r, m));
    return JENSEN_OK;
}
