/* Binding PRISM source that a test spells out, and looking at single states of it. */
#ifndef TESTS_SUPPORT_BOUND_SOURCE_H
#define TESTS_SUPPORT_BOUND_SOURCE_H

#include "model/analysis/phases.h"
#include "model/batch.h"
#include "model/successors.h"
#include "tests/support/source.h"

#include <stdio.h>

#define APPEND(text, ...)                                                                          \
    (void)snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)
#define PICK(seed, array) (array)[random_below((seed), COUNT_OF(array))]

/* In the first module, the commands of action "now" are immediate, and the update of one of action
 * "dose" is made at time 1. */
static inline bound_model *must_bind(const char *text)
{
    jensen_error error;
    text_reader *reader;
    symbolic_model *model;
    bound_model *bound;
    assert_ok(text_open_memory("m", text, strlen(text), &reader, &error));
    assert_ok(lang_read(reader, NULL, &model, &error));
    text_close(reader);
    model_timed dose;
    for (size_t k = 0; k < model->components->command_count; k++) {
        model_command *one = &model->components->commands[k];
        one->is_immediate = strcmp(one->action, "now") == 0;
        if (strcmp(one->action, "dose") != 0)
            continue;
        dose = (model_timed){one->at, .assignments = one->branches->assignments,
                             .assignment_count = one->branches->assignment_count};
        assert_ok(expr_value(&model->memory, TYPE_INT, 1, one->at, &dose.time, &error));
        model->timed = &dose;
        model->timed_count = 1;
    }
    assert_ok(model_bind(model, NULL, NULL, &bound, &error));
    model->timed_count = 0;
    model_release(model);
    return bound;
}

/* Finds the transitions of one state at a time, into `batch`. It must not be moved. */
typedef struct stepper {
    pool memory;
    guard_table guards;
    expansion *room;
    jensen_generator generator;
    batch_source source;
    state_batch batch;
} stepper;

static inline void stepper_open(stepper *s, const bound_model *bound)
{
    jensen_error error;
    *s = (stepper){.generator = {bound->clock, bound->words, .measures = bound->measures,
                                 .measure_count = bound->measure_count}};
    s->source = (batch_source){&s->generator, .max_states = SIZE_MAX};
    s->batch.source = &s->source;
    assert_ok(guard_table_build(&s->memory, bound, &s->guards, &error));
    assert_non_null(s->room = expansion_new(bound, &s->guards, NULL));
}

/* A vanishing state is first replaced by one that it leads to. */
static inline void stepper_expand(stepper *s, uint64_t *state)
{
    jensen_error error;
    batch_begin(&s->batch, 0);
    assert_ok(emit_tangible(s->room, state, 1, &s->batch, &error));
    memcpy(state, s->batch.states, s->generator.words * sizeof *state);
    batch_begin(&s->batch, 0);
    assert_ok(emit_successors(s->room, state, &s->batch, &error));
}

static inline void stepper_release(stepper *s)
{
    batch_release(&s->batch);
    expansion_free(s->room);
    pool_release(&s->memory);
}

/* Each variable is within its range: at its end, near it, or up to `far` away. */
static inline void random_state(const bound_model *bound, double far, uint64_t *seed,
                                uint64_t *state)
{
    memset(state, 0, bound->words * sizeof *state);
    for (size_t v = 0; v < bound->variable_count; v++) {
        const bound_variable *one = &bound->variables[v];
        double u = floor(random_magnitude(seed, 0.3, random_below(seed, 2) ? far : 200));
        double x = isfinite(one->lowest) ? one->lowest + u : random_below(seed, 2) ? u : -u;
        assert_true(store_variable(bound, v, fmin(x, one->highest), state));
    }
}

static inline size_t sweep_size(const char *variable, size_t usual)
{
    const char *given = getenv(variable);
    return given ? strtoul(given, NULL, 10) : usual;
}

#endif
