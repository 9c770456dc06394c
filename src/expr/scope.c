/* Declaring names, and giving constants their values. */
#include "expr/scope.h"

#include "base/settings.h"

#include <math.h>
#include <string.h>

static jensen_status declare(scope *s, name_table *table, const char *name, symbol meaning)
{
    const symbol *earlier = names_find(table, name);
    if (earlier && !meaning.at.source)
        return FAIL(s->error, JENSEN_BAD_MODEL, "the chain has two variables named \"%s\"", name);
    if (earlier && !earlier->at.source)
        return FAIL_AT(s->error, meaning.at, "the model already has \"%s\"", name);
    if (earlier)
        return FAIL_AT(s->error, meaning.at, "\"%s\" is also declared at %s:%zu", name,
                       earlier->at.source->name, place_line(earlier->at));
    symbol *made;
    POOL_NEW(s->memory, made, 1, s->error);
    *made = meaning;
    *(s->last ? &s->last->next : &s->first) = made;
    s->last = made;
    return names_set(s->memory, table, name, made, s->error);
}

jensen_status scope_define(scope *s, const definition *defined)
{
    TRY(declare(s, defined->kind == DEFINES_LABEL ? &s->labels : &s->symbols, defined->name,
                (symbol){.defined = defined, .at = defined->at}));
    return defined->alias ? names_set(s->memory, &s->aliases, defined->alias, s->last, s->error)
                          : JENSEN_OK;
}

jensen_status scope_add_variable(scope *s, const char *name, place at, bool is_bool, size_t index,
                                 expr **variable)
{
    TRY(expr_new(s->memory, OP_VARIABLE, at, NULL, 0, variable, s->error));
    (*variable)->type = is_bool ? TYPE_BOOL : TYPE_INT;
    (*variable)->first = (uint32_t)index;
    (*variable)->end = (uint32_t)index + 1;
    return declare(s, &s->symbols, name, (symbol){.at = at, .bound = *variable});
}

jensen_status scope_add_label(scope *s, const char *name, const bool *member)
{
    expr *label;
    TRY(expr_new(s->memory, OP_LABEL, (place){0}, NULL, 0, &label, s->error));
    label->type = TYPE_BOOL;
    label->member = member;
    label->label = name;
    label->first = 0;
    label->end = UINT32_MAX;
    return scope_add_bound_label(s, name, label);
}

jensen_status scope_add_bound_label(scope *s, const char *name, const expr *bound)
{
    return declare(s, &s->labels, name, (symbol){.bound = bound});
}

static jensen_status parse_setting(scope *s, value_parser *parse, const char *value,
                                   const expr **bound)
{
    const expr *parsed;
    TRY(parse(s->memory, value, &parsed, s->error));
    scope empty = {.memory = s->memory, .error = s->error};
    TRY(bind_expr(&empty, parsed, TYPE_UNKNOWN, "", bound));
    return require_constant(&empty, parsed, *bound, "");
}

/* A whole number is an integer however it is written, so 1e3 serves as one. */
static jensen_status read_setting(scope *s, value_parser *parse, const setting *item,
                                  expr_type wanted, const expr **bound)
{
    const expr *given = NULL;
    jensen_status status = parse_setting(s, parse, item->value, &given);
    if (status == JENSEN_NO_MEMORY)
        return status;
    if (status == JENSEN_OK && isfinite(given->value)) {
        bool whole = given->type == TYPE_DOUBLE && given->value == floor(given->value);
        expr_type own = whole ? TYPE_INT : given->type,
                  type = wanted == TYPE_UNKNOWN ? own : wanted;
        if (type_fits(own, type))
            return expr_value(s->memory, type, given->value, given->at, bound, s->error);
    }
    if (status != JENSEN_OK && s->error && strstr(s->error->message, TOO_SMALL))
        return FAIL(s->error, JENSEN_BAD_ARGUMENT, "the constant %s=%s is " TOO_SMALL, item->name,
                    item->value);
    const char *const kinds[] = {"a number, true or false", "true or false", "an integer",
                                 "a finite number"};
    return FAIL(s->error, JENSEN_BAD_ARGUMENT, "the constant %s must be %s, not \"%s\"", item->name,
                kinds[wanted], item->value);
}

static jensen_status confirm_value(scope *s, value_parser *parse, const setting *item,
                                   const symbol *named)
{
    const expr *given;
    TRY(read_setting(s, parse, item, named->bound->type, &given));
    if (given->value == named->bound->value)
        return JENSEN_OK;
    return FAIL(s->error, JENSEN_BAD_ARGUMENT,
                "%s cannot be set to %s, since the model was loaded with another value", item->name,
                item->value);
}

symbol *scope_setting(const scope *s, const char *name)
{
    symbol *named = names_find(&s->aliases, name);
    return named ? named : names_find(&s->symbols, name);
}

static jensen_status set_one(scope *s, value_parser *parse, const setting *item,
                             const name_table *extra)
{
    symbol *named = scope_setting(s, item->name);
    if (!named && extra && names_find(extra, item->name)) {
        definition *implied;
        POOL_NEW(s->memory, implied, 1, s->error);
        if (!(implied->name = pool_text(s->memory, item->name, strlen(item->name))))
            return pool_failure(s->memory, s->error);
        TRY(scope_define(s, implied));
        named = s->last;
    }
    if (!named)
        return JENSEN_OK;
    if (!named->defined || named->defined->kind != DEFINES_CONSTANT)
        return FAIL(s->error, JENSEN_BAD_ARGUMENT, "\"%s\" cannot be set: it is a %s", item->name,
                    named->defined ? "formula" : "variable");
    if (named->bound)
        return confirm_value(s, parse, item, named);
    return read_setting(s, parse, item, named->defined->type, &named->bound);
}

jensen_status scope_set(scope *s, const settings *list, value_parser *parse,
                        const name_table *extra)
{
    for (size_t i = 0; i < list->count; i++)
        TRY(set_one(s, parse, &list->items[i], extra));
    return JENSEN_OK;
}
