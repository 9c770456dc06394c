/* A model's values are evaluated first, so that a state that absorbs is never expanded. A program's
 * function gives the values and the successors in one call. */
#include "exploring/state_source.h"

#include "exploring/open_chain.h"
#include "model/evaluate_states.h"

#include <string.h>

size_t label_of(const jensen_chain *chain, const expr *leaf)
{
    size_t m = 0;
    while (m < chain->measure_count && chain->measures[m].member != leaf->member)
        m++;
    return m;
}

bool source_can_evaluate(const jensen_chain *chain, const expr *condition)
{
    if (condition && condition->op == OP_LABEL)
        return label_of(chain, condition) < chain->open->generator.measure_count;
    for (size_t k = 0; condition && k < condition->count; k++) {
        if (!source_can_evaluate(chain, condition->operands[k]))
            return false;
    }
    return true;
}

jensen_status relabel_condition(const jensen_chain *chain, bool **members, pool *memory,
                                const expr **e, jensen_error *error)
{
    if (!*e || (*e)->end <= chain->variable_count)
        return JENSEN_OK;
    size_t size = sizeof(expr) + (*e)->count * sizeof(const expr *);
    expr *copy = pool_new(memory, 1, size);
    if (!copy)
        return pool_failure(memory, error);
    *e = memcpy(copy, *e, size);
    if (copy->op == OP_LABEL) {
        bool **label = &members[label_of(chain, copy)];
        if (!*label)
            POOL_NEW(memory, *label, SOURCE_BATCH, error);
        copy->member = *label;
    }
    for (size_t k = 0; k < copy->count; k++)
        TRY(relabel_condition(chain, members, memory, &copy->operands[k], error));
    return JENSEN_OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the explorer's type for this callback
static jensen_status expand_model(void *context, const uint64_t *state, double *values,
                                  jensen_explorer *explorer, jensen_error *error)
{
    (void)values;
    const state_source *s = context;
    if (!s->stopped[explorer->rows])
        return s->assigned ? emit_assigned(s->room, s->assigned, state, explorer, error)
                           : emit_successors(s->room, state, explorer, error);
    if (s->assigned)
        jensen_emit(explorer, state, 1);
    return JENSEN_OK;
}

jensen_status source_open(state_source *s, const jensen_chain *chain,
                          const state_function_spec *functions, size_t function_count,
                          const expr *stop, jensen_error *error)
{
    const open_model *model = chain->open;
    *s = (state_source){.chain = chain,
                        .bound = model->bound,
                        .generator = model->generator,
                        .function_count = function_count,
                        .stop = stop};
    s->shared = (batch_source){&s->generator, s->bound ? 0 : s->generator.measure_count,
                               .max_states = CHAIN_MAX_STATES};
    s->batch.source = &s->shared;
    POOL_NEW(&s->memory, s->functions, function_count, error);
    POOL_NEW(&s->memory, s->labels, chain->measure_count, error);
    POOL_NEW(&s->memory, s->values, function_count * SOURCE_BATCH, error);
    POOL_NEW(&s->memory, s->stopped, SOURCE_BATCH, error);
    TRY(relabel_condition(chain, s->labels, &s->memory, &s->stop, error));
    for (size_t f = 0; f < function_count; f++) {
        s->functions[f] = functions[f];
        TRY(relabel_condition(chain, s->labels, &s->memory, &s->functions[f].condition, error));
    }
    if (!s->bound)
        return JENSEN_OK;
    s->generator.model = s;
    s->generator.expand = expand_model;
    TRY(guard_table_build(&s->memory, s->bound, &s->guards, error));
    return (s->room = expansion_new(s->bound, &s->guards, NULL)) ? JENSEN_OK : NO_MEMORY(error);
}

void source_release(state_source *s)
{
    batch_release(&s->batch);
    expansion_free(s->room);
    pool_release(&s->memory);
    *s = (state_source){0};
}

/* Fills `member` or `values`, whichever is not NULL. */
static jensen_status find_measure(const state_source *s, size_t number, const jensen_chain *states,
                                  bool *member, double *values, jensen_error *error)
{
    const state_function *function = s->bound ? &s->bound->functions[number] : NULL;
    if (function && function->value)
        return evaluate_states(function->value, function->at, states, member, values, error);
    for (size_t k = 0; k < states->states; k++) {
        double value = function ? 0 : s->batch.values[k * s->shared.value_count + number];
        if (member)
            member[k] = value != 0;
        else
            values[k] = s->chain->measures[number].is_label ? value != 0 : value;
    }
    return JENSEN_OK;
}

static jensen_status find_values(state_source *s, const uint64_t *packed, size_t count,
                                 jensen_error *error)
{
    const jensen_chain states = {.states = count,
                                 .variables = s->chain->variables,
                                 .variable_count = s->chain->variable_count,
                                 .words = s->chain->words,
                                 .packed = (uint64_t *)packed};
    for (size_t m = 0; m < s->generator.measure_count; m++) {
        if (s->labels[m])
            TRY(find_measure(s, m, &states, s->labels[m], NULL, error));
    }
    for (size_t f = 0; f < s->function_count; f++) {
        const expr *condition = s->functions[f].condition;
        double *values = s->values + f * SOURCE_BATCH;
        TRY(condition ? evaluate_states(condition, condition->at, &states, NULL, values, error)
                      : find_measure(s, s->functions[f].measure, &states, NULL, values, error));
    }
    return s->stop ? evaluate_states(s->stop, s->stop->at, &states, s->stopped, NULL, error)
                   : JENSEN_OK;
}

jensen_status source_expand(state_source *s, const uint64_t *states, size_t count,
                            jensen_error *error)
{
    count = count < SOURCE_BATCH ? count : SOURCE_BATCH;
    if (s->bound)
        TRY(find_values(s, states, count, error));
    batch_begin(&s->batch, 0);
    batch_add_rows(&s->batch, states, count);
    if (s->batch.status != JENSEN_OK)
        return FAIL(error, s->batch.status, "%s", s->batch.error.message);
    return s->bound ? JENSEN_OK : find_values(s, states, s->batch.rows, error);
}

jensen_status source_assign(state_source *s, size_t number, const uint64_t *states, size_t count,
                            jensen_error *error)
{
    ASSERT(s->bound && number < s->bound->timed_count);
    s->assigned = &s->bound->timed[number].update;
    jensen_status status = source_expand(s, states, count, error);
    s->assigned = NULL;
    return status;
}

double source_error(const state_source *s)
{
    return s->bound ? successor_error(s->bound) : 0;
}
