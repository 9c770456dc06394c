/* Gathering what a generator emits. */
#include "model/batch.h"

#include <math.h>
#include <string.h>

/* Batches aim at far fewer transitions, so this stops only one whose states fan out suddenly. */
enum { FULL_BATCH = 1 << 15 };

void batch_release(state_batch *batch)
{
    free(batch->states);
    free(batch->rates);
    free(batch->targets);
    free(batch->ends);
    free(batch->values);
    free(batch->impulses);
}

void batch_begin(state_batch *batch, size_t first)
{
    batch->first = first;
    batch->count = batch->dropped = batch->rows = batch->impulse_count = 0;
    batch->status = JENSEN_OK;
}

bool batch_is_full(const state_batch *batch)
{
    return batch->count >= FULL_BATCH;
}

static jensen_status check_states(const state_batch *batch, size_t states, jensen_error *error)
{
    if (states > batch->source->max_states)
        return FAIL(error, JENSEN_LIMIT,
                    "the model has more than %zu states; `max_states` moves this limit",
                    batch->source->max_states);
    return JENSEN_OK;
}

/* In pieces, so that a table does not grow for transitions that lead to states it has. */
static jensen_status number_targets(state_batch *batch, state_table *table, jensen_error *error)
{
    for (size_t first = 0; first < batch->count; first += 2 * FULL_BATCH) {
        size_t count =
            batch->count - first < 2 * FULL_BATCH ? batch->count - first : 2 * FULL_BATCH;
        if (!states_reserve(table, count))
            return NO_MEMORY(error);
        states_number(table, batch->states + first * table->words, count, batch->targets + first);
        TRY(check_states(batch, table->count, error));
    }
    return JENSEN_OK;
}

jensen_status batch_number(state_batch *batch, state_table *table, jensen_error *error)
{
    TRY(number_targets(batch, table, error));
    if (batch->status != JENSEN_OK && error)
        *error = batch->error;
    return batch->status;
}

/* One call of a generator may emit without end, and rely on its status to stop it. */
static jensen_status check_size(state_batch *batch)
{
    if (batch->count >= JENSEN_MAX_EXPLORED_TRANSITIONS)
        return FAIL(&batch->error, JENSEN_LIMIT, "the model has more than %zu transitions",
                    (size_t)JENSEN_MAX_EXPLORED_TRANSITIONS);
    if (batch->count <= batch->source->max_states)
        return JENSEN_OK;
    state_table distinct = {.words = batch->source->generator->words};
    jensen_status status = number_targets(batch, &distinct, &batch->error);
    states_release(&distinct);
    return status;
}

bool batch_grow(state_batch *batch)
{
    if (batch->status != JENSEN_OK || (batch->status = check_size(batch)) != JENSEN_OK)
        return false;
    size_t needed = batch->count + 1,
           state_size = batch->source->generator->words * sizeof(uint64_t);
    size_t states = batch->capacity, rates = states, targets = states;
    if (array_reserve(&batch->states, &states, needed, state_size) &&
        array_reserve(&batch->rates, &rates, needed, sizeof *batch->rates) &&
        array_reserve(&batch->targets, &targets, needed, sizeof *batch->targets))
        batch->capacity = targets;
    else
        batch->status = NO_MEMORY(&batch->error);
    return batch->status == JENSEN_OK;
}

void jensen_emit(jensen_explorer *explorer, const uint64_t *state, double rate)
{
    const batch_source *source = explorer->source;
    explorer->last_was_zero =
        rate == 0 || (source->keeps && !source->keeps(source->context, state));
    if (!explorer->last_was_zero)
        batch_emit(explorer, state, source->generator->words, rate);
}

void jensen_emit_impulse(jensen_explorer *explorer, size_t measure, double amount)
{
    state_batch *batch = explorer;
    const jensen_generator *generator = batch->source->generator;
    size_t count = batch->impulse_count, row_start = batch->rows ? batch->ends[batch->rows - 1] : 0;
    if (batch->status != JENSEN_OK || batch->last_was_zero || batch->count == row_start)
        return;
    if (measure >= generator->measure_count || generator->measures[measure].is_label)
        batch->status =
            FAIL(&batch->error, JENSEN_BAD_ARGUMENT, "measure %zu is not a reward", measure);
    else if (count == batch->impulse_capacity &&
             !array_reserve(&batch->impulses, &batch->impulse_capacity, count + 1,
                            sizeof *batch->impulses))
        batch->status = NO_MEMORY(&batch->error);
    else
        batch->impulses[batch->impulse_count++] =
            (emitted_impulse){measure, batch->count - 1, amount};
}

jensen_status jensen_explorer_status(const jensen_explorer *explorer)
{
    return explorer->status;
}

/* A callback that stops early returns the batch's own failure, or one that it words itself. */
static void keep_failure(state_batch *batch, jensen_status status, const jensen_error *error)
{
    if (status == JENSEN_OK || (status == batch->status && !*error->message))
        return;
    batch->status = status;
    batch->error = *error;
    batch->error.status = status;
}

void batch_add_initial(state_batch *batch)
{
    const jensen_generator *generator = batch->source->generator;
    jensen_error error = {0};
    keep_failure(batch, generator->initial(generator->model, batch, &error), &error);
}

static bool reserve_rows(state_batch *batch, size_t rows)
{
    size_t ends = batch->row_capacity, values = ends;
    /* A generator gets a place for its values even if it has no measures. */
    size_t row_size = (batch->source->value_count + 1) * sizeof *batch->values;
    if (!array_reserve(&batch->ends, &ends, rows, sizeof *batch->ends) ||
        !array_reserve(&batch->values, &values, rows, row_size))
        return false;
    batch->row_capacity = values;
    return true;
}

static void check_values(state_batch *batch, const double *values)
{
    for (size_t m = 0; m < batch->source->value_count && batch->status == JENSEN_OK; m++) {
        if (!isfinite(values[m]))
            batch->status = FAIL(&batch->error, JENSEN_BAD_MODEL, "\"%s\" is %g in state %zu",
                                 batch->source->generator->measures[m].name, values[m],
                                 batch->first + batch->rows);
    }
}

void batch_add_rows(state_batch *batch, const uint64_t *states, size_t count)
{
    const jensen_generator *generator = batch->source->generator;
    size_t value_count = batch->source->value_count;
    if (batch->rows + count > batch->row_capacity && !reserve_rows(batch, batch->rows + count))
        batch->status = NO_MEMORY(&batch->error);
    jensen_error error;
    error.message[0] = '\0';
    for (size_t k = 0; k < count && batch->status == JENSEN_OK && !batch_is_full(batch); k++) {
        double *values = batch->values + batch->rows * value_count;
        if (value_count > 0)
            memset(values, 0, value_count * sizeof *values);
        keep_failure(batch,
                     generator->expand(generator->model, states + k * generator->words, values,
                                       batch, &error),
                     &error);
        if (!batch->is_sample)
            check_values(batch, values);
        if (batch->status == JENSEN_OK)
            batch->ends[batch->rows++] = batch->count;
    }
}
