/* Declaring a model's variables, and packing them into words. */
#include "model/bound.h"

/* A range's ends and its length are then exact in a double. */
#define LARGEST_BOUND 1e15

jensen_status declare_variables(scope *s, const symbolic_model *model, bound_model *bound)
{
    bound->variable_count = model->variable_count;
    POOL_NEW(s->memory, bound->variables, bound->variable_count, s->error);
    POOL_NEW(s->memory, bound->layout, bound->variable_count, s->error);
    for (size_t v = 0; v < model->variable_count; v++) {
        const model_variable *written = &model->variables[v];
        ASSERT(!written->low == !written->high && !(written->initial && model->initial));
        bound->layout[v] = (jensen_variable){.name = written->name, .is_bool = !written->low};
        TRY(scope_add_variable(s, written->name, written->at, !written->low, v,
                               &bound->variables[v].leaf));
    }
    return JENSEN_OK;
}

static jensen_status find_range(scope *s, const model_variable *written, bound_variable *one,
                                jensen_variable *packed)
{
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

/* With the first variable highest, states compare as numbers as they do by their variables. */
static void reverse_within_words(bound_model *bound)
{
    unsigned end = 0; /* of the bits that the word at hand uses */
    for (size_t v = bound->variable_count; v-- > 0;) {
        jensen_variable *packed = &bound->layout[v];
        unsigned start = packed->offset / 64 * 64;
        if (end == 0 || end - 1 >= start + 64)
            end = packed->offset + packed->bits;
        packed->offset = start + end - packed->offset - packed->bits;
        bound->variables[v].leaf->bits = field_of(packed);
    }
}

jensen_status lay_out_variables(scope *s, const symbolic_model *model, bound_model *bound)
{
    unsigned offset = 0;
    for (size_t v = 0; v < bound->variable_count; v++) {
        bound_variable *one = &bound->variables[v];
        jensen_variable *packed = &bound->layout[v];
        TRY(find_range(s, &model->variables[v], one, packed));
        if (offset % 64 + packed->bits > 64)
            offset += 64 - offset % 64;
        packed->offset = offset;
        offset += packed->bits;
        if (offset > 64 * MAX_STATE_WORDS)
            return LIMIT_AT(s->error, model->variables[v].at, "a state passes the limit of %d bits",
                            64 * MAX_STATE_WORDS);
    }
    reverse_within_words(bound);
    bound->words = offset == 0 ? 1 : (offset + 63) / 64;
    bound->initial_at = model->initial_at;
    if (model->initial)
        TRY(bind_expr(s, model->initial, TYPE_BOOL, "the initial condition", &bound->initial));
    return JENSEN_OK;
}
