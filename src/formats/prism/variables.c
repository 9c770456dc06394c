/* Declaring a model's variables, and packing them into words. */
#include "model/program.h"

/* A range's ends and its length are then exact in a double. */
#define LARGEST_BOUND 1e15

static const names *renaming_of(const module_syntax *module)
{
    return module && module->base ? &module->renaming : NULL;
}

static jensen_status declare_variable(scope *s, const variable_syntax *written,
                                      const module_syntax *owner, program *compiled)
{
    s->renaming = renaming_of(owner);
    jensen_variable named = {.name = scope_rename(s, written->name), .is_bool = !written->low};
    if (s->renaming && named.name == written->name)
        return FAIL_AT(s->error, owner->at, "module %s must rename the variable \"%s\" of %s",
                       owner->name, named.name, owner->base);
    variable made = {.written = written, .owner = owner};
    size_t index = compiled->variable_count;
    TRY(scope_add_variable(s, named.name, s->renaming ? owner->at : written->at, named.is_bool,
                           index, &made.leaf));
    s->renaming = NULL;
    POOL_APPEND(s->memory, compiled->layout, index, named, s->error);
    POOL_APPEND(s->memory, compiled->variables, compiled->variable_count, made, s->error);
    return JENSEN_OK;
}

jensen_status declare_variables(scope *s, const model_syntax *model,
                                const module_syntax *const *bodies, program *compiled)
{
    for (size_t v = 0; v < model->global_count; v++)
        TRY(declare_variable(s, &model->globals[v], NULL, compiled));
    for (size_t m = 0; m < model->module_count; m++) {
        for (size_t v = 0; v < bodies[m]->variable_count; v++)
            TRY(declare_variable(s, &bodies[m]->variables[v], &model->modules[m], compiled));
    }
    return JENSEN_OK;
}

static jensen_status find_range(scope *s, variable *one, jensen_variable *packed)
{
    const variable_syntax *written = one->written;
    double low = 0, high = 1;
    if (written->low) {
        TRY(bind_constant(s, written->low, TYPE_INT, "the end of a range", &low));
        TRY(bind_constant(s, written->high, TYPE_INT, "the end of a range", &high));
    }
    if (!(fabs(low) <= LARGEST_BOUND && fabs(high) <= LARGEST_BOUND))
        return LIMIT_AT(s->error, written->at, "the range of %s passes the limit of %g",
                        packed->name, LARGEST_BOUND);
    if (low > high)
        return FAIL_AT(s->error, written->at, "the range [%.0f..%.0f] of %s is empty", low, high,
                       packed->name);
    double initial = low;
    if (written->initial)
        TRY(bind_constant(s, written->initial, one->leaf->type, "an initial value", &initial));
    if (!(initial >= low && initial <= high))
        return FAIL_AT(s->error, written->at,
                       "the initial value %.15g of %s is out of its range [%.0f..%.0f]", initial,
                       packed->name, low, high);
    one->span = (uint64_t)(high - low);
    one->initial = (uint64_t)(initial - low);
    packed->low = (int64_t)low;
    packed->bits = 64 - (unsigned)__builtin_clzll(one->span | 1);
    return JENSEN_OK;
}

jensen_status lay_out_variables(scope *s, const model_syntax *model, program *compiled)
{
    unsigned offset = 0;
    for (size_t v = 0; v < compiled->variable_count; v++) {
        variable *one = &compiled->variables[v];
        jensen_variable *packed = &compiled->layout[v];
        if (model->initial && one->written->initial)
            return FAIL_AT(s->error, one->written->at,
                           "a variable may not have an initial value beside init ... endinit");
        s->renaming = renaming_of(one->owner);
        TRY(find_range(s, one, packed));
        s->renaming = NULL;
        if (offset % 64 + packed->bits > 64)
            offset += 64 - offset % 64;
        packed->offset = offset;
        offset += packed->bits;
        if (offset > 64 * MAX_STATE_WORDS)
            return LIMIT_AT(s->error, one->written->at, "a state passes the limit of %d bits",
                            64 * MAX_STATE_WORDS);
        one->leaf->bits = field_of(packed);
    }
    compiled->words = offset == 0 ? 1 : (offset + 63) / 64;
    compiled->initial_at = model->initial_at;
    if (model->initial)
        TRY(bind_expr(s, model->initial, TYPE_BOOL, "init ... endinit", &compiled->initial));
    return JENSEN_OK;
}
