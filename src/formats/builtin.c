/* The table of built-in models, and their parameters. */
#include "formats/builtin.h"

#include "base/decimal.h"
#include "base/settings.h"
#include "query/query.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const builtin_model *const models[] = {&builtin_emr, &builtin_csma};

const builtin_model *builtin_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (strcmp(models[i]->name, name) == 0)
            return models[i];
    }
    return NULL;
}

const builtin_parameter *builtin_parameter_named(const builtin_model *model, const char *name)
{
    for (size_t p = 0; p < BUILTIN_MAX_PARAMETERS && model->parameters[p].name; p++) {
        if (strcmp(model->parameters[p].name, name) == 0)
            return &model->parameters[p];
    }
    return NULL;
}

static jensen_status read_value(const builtin_model *model, const builtin_parameter *parameter,
                                const char *text, double *value, jensen_error *error)
{
    const char *end = decimal_parse(text, value);
    if (end && !*end && *value > 0 && *value < DBL_MIN)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "%s: %s = %s is too small for a double",
                    model->name, parameter->name, text);
    if (end && !*end && *value >= parameter->min && *value <= parameter->max &&
        (!parameter->whole || *value == floor(*value)))
        return JENSEN_OK;
    if (parameter->max == DBL_MAX)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "%s: %s must be a number of at least %g, not \"%s\"", model->name,
                    parameter->name, parameter->min, text);
    return FAIL(error, JENSEN_BAD_ARGUMENT, "%s: %s must be a %snumber from %g to %.0f, not \"%s\"",
                model->name, parameter->name, parameter->whole ? "whole " : "", parameter->min,
                parameter->max, text);
}

static jensen_status apply(const builtin_model *model, const setting *item,
                           const jensen_queries *queries, double *values, jensen_error *error)
{
    const builtin_parameter *named = builtin_parameter_named(model, item->name);
    if (named)
        return read_value(model, named, item->value, &values[named - model->parameters], error);
    if (queries_know(queries, item->name))
        return JENSEN_OK;
    char known[128] = "";
    for (size_t p = 0; p < BUILTIN_MAX_PARAMETERS && model->parameters[p].name; p++) {
        size_t used = strlen(known);
        (void)snprintf(known + used, sizeof known - used, "%s%s", p ? ", " : "",
                       model->parameters[p].name);
    }
    return FAIL(error, JENSEN_BAD_ARGUMENT, "%s: unknown parameter \"%s\"; the model has %s",
                model->name, item->name, known);
}

jensen_status builtin_load(const builtin_model *model, const jensen_load_options *options,
                           builtin_explorer *explore, jensen_chain **chain, jensen_error *error)
{
    double values[BUILTIN_MAX_PARAMETERS];
    for (size_t p = 0; p < BUILTIN_MAX_PARAMETERS; p++)
        values[p] = model->parameters[p].fallback;
    settings list;
    jensen_status status = settings_parse(options->settings, &list, error);
    for (size_t i = 0; i < list.count && status == JENSEN_OK; i++)
        status = apply(model, &list.items[i], options->queries, values, error);
    settings_release(&list);
    return status == JENSEN_OK ? model->build(values, explore, options->max_states, chain, error)
                               : status;
}
