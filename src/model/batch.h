/* What a generator emits for a run of states. A callback knows its batch as a jensen_explorer. */
#ifndef MODEL_BATCH_H
#define MODEL_BATCH_H

#include "model/states.h"

typedef struct emitted_impulse {
    size_t measure, place; /* its transition's place in the batch */
    double amount;
} emitted_impulse;

/* What all the batches of one search share. */
typedef struct batch_source {
    const jensen_generator *generator;
    size_t value_count; /* the measures whose values the generator sets: all, or none */
    size_t max_states;
    /* Unless NULL, jensen_emit drops the states for which this is false. */
    bool (*keeps)(const void *context, const uint64_t *state);
    const void *context;
} batch_source;

/* Starts as all zeros, but for `source`. */
typedef struct jensen_explorer {
    const batch_source *source;
    bool is_sample; /* its states have no numbers, and its values are not kept */
    size_t worker;  /* no other thread has this number while the batch is filled */

    /* The transitions, in the order of emission. `targets` is for the numbers of `states`. */
    size_t count, capacity;
    uint64_t *states;
    double *rates;
    uint32_t *targets;
    size_t dropped;     /* by drop_recent_targets, and not in `count` */
    bool last_was_zero; /* the rate emitted last, which so has no place */

    /* Row r is of state `first` + r, and ends before transition ends[r]. */
    size_t first, rows, row_capacity;
    size_t *ends;
    double *values; /* value_count for each row */

    emitted_impulse *impulses;
    size_t impulse_count, impulse_capacity;

    jensen_status status; /* the first failure; the rows before it are complete */
    jensen_error error;
} state_batch;

void batch_release(state_batch *batch);
/* Empties the batch, for the rows from state `first` on. */
void batch_begin(state_batch *batch, size_t first);

/* Emits the initial states, as transitions in no row. */
void batch_add_initial(state_batch *batch);
/* Expands these states into rows. It stops early after a failure, or once the batch is full. */
void batch_add_rows(state_batch *batch, const uint64_t *states, size_t count);
bool batch_is_full(const state_batch *batch);

/* Gives the batch's targets their numbers, and then returns its failure if it has one. */
jensen_status batch_number(state_batch *batch, state_table *table, jensen_error *error);

/* False after a failure, which is kept. */
bool batch_grow(state_batch *batch);

/* jensen_emit, for a rate that is not 0. */
static inline void batch_emit(state_batch *batch, const uint64_t *state, size_t words, double rate)
{
    if (batch->count == batch->capacity && !batch_grow(batch))
        return;
    size_t last = batch->count++;
    batch->rates[last] = rate;
    uint64_t *copy = batch->states + last * words;
    copy[0] = state[0];
    for (size_t w = 1; w < words; w++)
        copy[w] = state[w];
}

#endif
