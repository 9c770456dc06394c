/* Breadth-first exploration of a model's states.
 *
 * Emitted states wait in a batch while their slots are fetched from memory. They are numbered in
 * the order of emission, so the batches do not show in the result. */
#include "model/explore.h"

#include "base/array.h"
#include "base/memory.h"
#include "chain/builder.h"
#include "model/states.h"

#include <math.h>
#include <string.h>

/* Enough lookups for their cache misses to overlap, and few enough to stay in the first cache. */
enum { BATCH = 256 };

/* The sampled search starts after this many transitions for each state that the limit allows: at
 * 12 bytes each, they then take about as much memory as the sample's states can. */
#define SAMPLE_AFTER 0.6
/* The share of that limit that it expands in each level. Thinner samples would need more levels. */
#define SAMPLE_WIDTH 1e-4
/* It ends once under one in this many successors is new: the model has stopped growing. */
enum { SAMPLE_YIELD = 4 };

typedef struct waiting_impulse {
    size_t measure, place; /* its transition's place in the batch */
    double amount;
} waiting_impulse;

struct jensen_explorer {
    const jensen_generator *generator;
    jensen_chain *chain;
    chain_builder rows;
    state_table table;
    size_t max_states, max_bytes;
    const char *memory_source;
    size_t entries, impulses;
    size_t *measure_capacity;
    size_t current;      /* the row being emitted */
    size_t sample_after; /* this many transitions */
    bool emitted, is_sample, is_starting;
    size_t initial_capacity;
    uint64_t *state; /* a copy of the current one, since the table may move while the model emits */
    double *values;
    jensen_status status;
    jensen_error *error;

    size_t waiting;
    uint64_t *waiting_states, waiting_hashes[BATCH];
    uint32_t waiting_sources[BATCH];
    double waiting_rates[BATCH];
    waiting_impulse *waiting_impulses;
    size_t waiting_impulse_count, waiting_impulse_capacity;
};

static size_t bytes_needed(const jensen_explorer *explorer)
{
    const state_table *table = &explorer->table;
    size_t per_state = (table->words + explorer->generator->measure_count + 2) * sizeof(double);
    return table->count * per_state + table->slot_count * sizeof(uint32_t) +
           explorer->entries * (sizeof(uint32_t) + sizeof(double)) +
           explorer->impulses * sizeof(impulse);
}

static jensen_status check_limits(jensen_explorer *explorer)
{
    size_t states = explorer->table.count, bytes = bytes_needed(explorer);
    if (states > explorer->max_states)
        return FAIL(explorer->error, JENSEN_LIMIT,
                    "the model has more than %zu states; `max_states` moves this limit",
                    explorer->max_states);
    if (explorer->entries > JENSEN_MAX_EXPLORED_TRANSITIONS)
        return FAIL(explorer->error, JENSEN_LIMIT, "the model has more than %zu transitions",
                    (size_t)JENSEN_MAX_EXPLORED_TRANSITIONS);
    if (bytes <= MEMORY_WORTH_A_PROBE)
        return JENSEN_OK;
    if (explorer->max_bytes == 0) {
        /* What the chain already holds was available too. */
        memory_limits limits = memory_probe();
        explorer->max_bytes = limits.available / 4 * 3 + bytes / 4 * 3;
        explorer->memory_source = limits.source;
    }
    if (bytes > explorer->max_bytes)
        return FAIL(explorer->error, JENSEN_LIMIT,
                    "the model is too large: its first %zu states and %zu transitions fill the "
                    "limit of %zu MB, three quarters of the available memory within %s",
                    states, explorer->entries, explorer->max_bytes >> 20, explorer->memory_source);
    return JENSEN_OK;
}

static jensen_status store_transitions(jensen_explorer *explorer, const uint32_t *targets)
{
    const waiting_impulse *impulses = explorer->waiting_impulses;
    for (size_t k = 0, next = 0; k < explorer->waiting; k++) {
        TRY(builder_add(&explorer->rows, explorer->waiting_sources[k], targets[k],
                        explorer->waiting_rates[k], explorer->error));
        for (; next < explorer->waiting_impulse_count && impulses[next].place == k; next++)
            TRY(builder_add_impulse(&explorer->rows, impulses[next].measure, impulses[next].amount,
                                    explorer->error));
    }
    explorer->impulses += explorer->waiting_impulse_count;
    return JENSEN_OK;
}

static jensen_status store_initial_weights(jensen_explorer *explorer, const uint32_t *states)
{
    jensen_chain *chain = explorer->chain;
    if (!array_reserve(&chain->initial, &explorer->initial_capacity, explorer->table.count,
                       sizeof *chain->initial))
        return NO_MEMORY(explorer->error);
    while (chain->states < explorer->table.count)
        chain->initial[chain->states++] = 0;
    for (size_t k = 0; k < explorer->waiting; k++)
        chain->initial[states[k]] += explorer->waiting_rates[k];
    return JENSEN_OK;
}

static jensen_status store_batch(jensen_explorer *explorer)
{
    uint32_t numbers[BATCH];
    if (!states_reserve(&explorer->table, explorer->waiting))
        return NO_MEMORY(explorer->error);
    states_number(&explorer->table, explorer->waiting_states, explorer->waiting_hashes,
                  explorer->waiting, numbers);
    if (explorer->is_starting)
        TRY(store_initial_weights(explorer, numbers));
    else if (!explorer->is_sample)
        TRY(store_transitions(explorer, numbers));
    explorer->entries += explorer->waiting;
    return check_limits(explorer);
}

static jensen_status flush_batch(jensen_explorer *explorer)
{
    if (explorer->status == JENSEN_OK && explorer->waiting > 0)
        explorer->status = store_batch(explorer);
    explorer->waiting = explorer->waiting_impulse_count = 0;
    return explorer->status;
}

static inline void enqueue(jensen_explorer *explorer, const uint64_t *state, size_t words)
{
    size_t place = explorer->waiting++;
    uint64_t hash = states_hash(state, words);
    states_prefetch(&explorer->table, hash);
    explorer->waiting_hashes[place] = hash;
    memcpy(explorer->waiting_states + place * words, state, words * sizeof *state);
}

void jensen_emit(jensen_explorer *explorer, const uint64_t *state, double rate)
{
    explorer->emitted = rate != 0;
    if (rate == 0)
        return;
    if (explorer->waiting == BATCH)
        (void)flush_batch(explorer);
    explorer->waiting_sources[explorer->waiting] = (uint32_t)explorer->current;
    explorer->waiting_rates[explorer->waiting] = rate;
    if (explorer->table.words == 1)
        enqueue(explorer, state, 1);
    else
        enqueue(explorer, state, explorer->table.words);
}

void jensen_emit_impulse(jensen_explorer *explorer, size_t number, double amount)
{
    const jensen_chain *chain = explorer->chain;
    size_t count = explorer->waiting_impulse_count;
    if (explorer->status != JENSEN_OK || !explorer->emitted)
        return;
    if (number >= chain->measure_count || chain->measures[number].is_label)
        explorer->status =
            FAIL(explorer->error, JENSEN_BAD_ARGUMENT, "measure %zu is not a reward", number);
    else if (!array_reserve(&explorer->waiting_impulses, &explorer->waiting_impulse_capacity,
                            count + 1, sizeof(waiting_impulse)))
        explorer->status = NO_MEMORY(explorer->error);
    else
        explorer->waiting_impulses[explorer->waiting_impulse_count++] =
            (waiting_impulse){number, explorer->waiting - 1, amount};
}

jensen_status jensen_explorer_status(const jensen_explorer *explorer)
{
    return explorer->status;
}

/* A reward's rates stay NULL for as long as all are 0. */
static bool store_value(measure *one, size_t *capacity, size_t state, double value)
{
    if (one->is_label) {
        if (state >= *capacity && !array_reserve(&one->member, capacity, state + 1, sizeof(bool)))
            return false;
        one->member[state] = value != 0;
    } else if (one->rate || value != 0) {
        bool first = !one->rate;
        if ((first || state >= *capacity) &&
            !array_reserve_ahead(&one->rate, capacity, state + 1, sizeof(double)))
            return false;
        if (first)
            memset(one->rate, 0, state * sizeof(double));
        one->rate[state] = value;
    }
    return true;
}

static jensen_status store_values(jensen_explorer *explorer, double *values)
{
    for (size_t m = 0; m < explorer->chain->measure_count; m++) {
        measure *one = &explorer->chain->measures[m];
        if (!isfinite(values[m]))
            return FAIL(explorer->error, JENSEN_BAD_MODEL, "\"%s\" is %g in state %zu", one->name,
                        values[m], explorer->current);
        if (!store_value(one, &explorer->measure_capacity[m], explorer->current, values[m]))
            return NO_MEMORY(explorer->error);
        values[m] = 0;
    }
    return JENSEN_OK;
}

static jensen_status declare_measures_and_variables(const jensen_generator *generator,
                                                    jensen_chain *chain, jensen_error *error)
{
    measure *added;
    for (size_t m = 0; m < generator->measure_count; m++)
        TRY(chain_add_measure(chain, generator->measures[m].name, generator->measures[m].is_label,
                              &added, error));
    chain->words = generator->words;
    if (!(chain->variables = array_new(generator->variable_count, sizeof *chain->variables)))
        return NO_MEMORY(error);
    for (size_t v = 0; v < generator->variable_count; v++) {
        jensen_variable variable = generator->variables[v];
        if (variable.offset / 64 >= generator->words || variable.bits > 64 - variable.offset % 64)
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "the variable \"%s\" does not lie within one word of a state",
                        variable.name);
        if (!(variable.name = array_copy(variable.name, strlen(variable.name) + 1, 1)))
            return NO_MEMORY(error);
        chain->variables[chain->variable_count++] = variable;
    }
    return JENSEN_OK;
}

/* Gives the chain this many states. The new ones have no initial weight. */
static jensen_status extend_initial(jensen_chain *chain, size_t states, jensen_error *error)
{
    double *weights = array_zeros(states, sizeof *weights);
    if (!weights)
        return NO_MEMORY(error);
    memcpy(weights, chain->initial, chain->states * sizeof *weights);
    free(chain->initial);
    chain->initial = weights;
    chain->states = states;
    return JENSEN_OK;
}

static jensen_status find_initial_states(jensen_explorer *explorer)
{
    const jensen_generator *generator = explorer->generator;
    jensen_chain *chain = explorer->chain;
    explorer->is_starting = true;
    chain->initial[0] = 0;
    TRY(generator->initial(generator->model, explorer, explorer->error));
    TRY(flush_batch(explorer));
    if (explorer->table.count == 0)
        return FAIL(explorer->error, JENSEN_BAD_MODEL, "the model has no initial state");
    explorer->is_starting = false;
    explorer->entries = 0;
    return jensen_chain_set_initial(chain, chain->initial, explorer->error);
}

static inline jensen_status expand(jensen_explorer *explorer, const state_table *table,
                                   size_t number)
{
    const uint64_t *packed = table->packed + number * table->words;
    explorer->emitted = false;
    explorer->state[0] = packed[0];
    for (size_t w = 1; w < table->words; w++)
        explorer->state[w] = packed[w];
    const jensen_generator *generator = explorer->generator;
    return generator->expand(generator->model, explorer->state, explorer->values, explorer,
                             explorer->error);
}

static jensen_status sample_level(jensen_explorer *sample, const state_table *from, size_t first)
{
    size_t width = 1 + (size_t)(SAMPLE_WIDTH * (double)sample->max_states);
    size_t count = from->count - first, taken = count < width ? count : width;
    for (size_t k = 0; k < taken; k++) {
        /* Even strides would keep picking the same command. */
        uint64_t seed = first + k;
        size_t stride = count / taken, offset = (states_hash(&seed, 1) >> 32) % stride;
        TRY(expand(sample, from, first + k * count / taken + offset));
        TRY(sample->status);
        memset(sample->values, 0, sample->generator->measure_count * sizeof *sample->values);
    }
    return flush_batch(sample);
}

/* Breadth first, most transitions lead to known states, so a model that explodes fills gigabytes
 * before it passes a limit. This search expands only a thin sample of each level, so that most of
 * what it meets is new, and it stores no transitions. All that it counts is reachable: if it passes
 * a limit, so would the search. It borrows the buffers of an explorer whose batch is empty. */
static jensen_status search_sample(jensen_explorer *explorer, size_t frontier)
{
    jensen_explorer sample = *explorer;
    sample.is_sample = true;
    sample.table = (state_table){.words = explorer->table.words};
    sample.entries = sample.impulses = 0;
    jensen_status status = states_reserve(&sample.table, BATCH)
                               ? sample_level(&sample, &explorer->table, frontier)
                               : NO_MEMORY(explorer->error);
    for (size_t known = 0, met = 0; status == JENSEN_OK;) {
        size_t first = known;
        known = sample.table.count;
        if (SAMPLE_YIELD * (known - first) <= sample.entries - met)
            break;
        met = sample.entries;
        status = sample_level(&sample, &sample.table, first);
    }
    explorer->waiting_impulses = sample.waiting_impulses;
    explorer->waiting_impulse_capacity = sample.waiting_impulse_capacity;
    free(sample.table.packed);
    free(sample.table.slot_block);
    return status;
}

static jensen_status visit(jensen_explorer *explorer, size_t count)
{
    const state_table *table = &explorer->table;
    for (; count > 0 && explorer->current < table->count; count--, explorer->current++) {
        if (explorer->entries > explorer->sample_after) {
            explorer->sample_after = SIZE_MAX;
            TRY(flush_batch(explorer));
            TRY(search_sample(explorer, explorer->current));
        }
        TRY(expand(explorer, table, explorer->current));
        TRY(explorer->current + 1 == table->count ? flush_batch(explorer) : explorer->status);
        TRY(store_values(explorer, explorer->values));
    }
    return flush_batch(explorer);
}

/* Keeps a step's failure, and says how far the search had come if memory ran out. */
static jensen_status end_step(jensen_explorer *explorer, jensen_status status)
{
    explorer->status = status;
    if (status == JENSEN_NO_MEMORY)
        return FAIL(explorer->error, status,
                    "out of memory after exploring %zu states and %zu transitions",
                    explorer->table.count, explorer->entries);
    return status;
}

static jensen_status start(jensen_explorer *explorer)
{
    const jensen_generator *generator = explorer->generator;
    TRY(chain_new(generator->clock, 1, &explorer->chain, explorer->error));
    explorer->rows = builder_open(explorer->chain, ROWS_NORMALIZED);
    explorer->measure_capacity = array_zeros(generator->measure_count, sizeof(size_t));
    explorer->waiting_states = array_new(generator->words, BATCH * sizeof(uint64_t));
    explorer->state = array_new(generator->words, sizeof(uint64_t));
    explorer->values = array_zeros(generator->measure_count, sizeof(double));
    if (!explorer->measure_capacity || !explorer->waiting_states || !explorer->state ||
        !explorer->values || !states_reserve(&explorer->table, BATCH))
        return NO_MEMORY(explorer->error);
    TRY(declare_measures_and_variables(generator, explorer->chain, explorer->error));
    return find_initial_states(explorer);
}

jensen_status explorer_open(const jensen_generator *generator, size_t max_states,
                            jensen_explorer **explorer, jensen_error *error)
{
    ASSERT(generator->words > 0 && generator->initial && generator->expand);
    jensen_explorer *made = *explorer = array_zeros(1, sizeof *made);
    if (!made)
        return NO_MEMORY(error);
    made->generator = generator;
    made->error = error;
    made->table.words = generator->words;
    max_states = max_states ? max_states : JENSEN_DEFAULT_MAX_STATES;
    made->max_states = max_states < CHAIN_MAX_STATES ? max_states : CHAIN_MAX_STATES;
    made->sample_after = (size_t)(SAMPLE_AFTER * (double)made->max_states);
    return end_step(made, start(made));
}

void explorer_free(jensen_explorer *explorer)
{
    if (!explorer)
        return;
    (void)builder_close(&explorer->rows, JENSEN_BAD_MODEL, NULL);
    jensen_chain_free(explorer->chain);
    free(explorer->table.packed);
    free(explorer->table.slot_block);
    free(explorer->measure_capacity);
    free(explorer->waiting_states);
    free(explorer->waiting_impulses);
    free(explorer->state);
    free(explorer->values);
    free(explorer);
}

jensen_status explorer_run(jensen_explorer *explorer, size_t count, jensen_error *error)
{
    ASSERT(explorer->status == JENSEN_OK && explorer->chain);
    explorer->error = error;
    return end_step(explorer, visit(explorer, count));
}

search_progress explorer_progress(const jensen_explorer *explorer)
{
    return (search_progress){explorer->current, explorer->table.count, explorer->table.packed};
}

static jensen_status complete_chain(jensen_explorer *explorer)
{
    state_table *table = &explorer->table;
    free(table->slot_block);
    table->slot_block = NULL;
    for (; explorer->current < table->count; explorer->current++)
        TRY(store_values(explorer, explorer->values));
    TRY(extend_initial(explorer->chain, table->count, explorer->error));
    explorer->chain->packed = table->packed;
    table->packed = NULL;
    return builder_close(&explorer->rows, JENSEN_OK, explorer->error);
}

jensen_status explorer_finish(jensen_explorer *explorer, jensen_chain **chain, jensen_error *error)
{
    ASSERT(explorer->status == JENSEN_OK && explorer->chain);
    *chain = NULL;
    explorer->error = error;
    TRY(end_step(explorer, complete_chain(explorer)));
    *chain = explorer->chain;
    explorer->chain = NULL;
    return JENSEN_OK;
}

jensen_status jensen_explore(const jensen_generator *generator, size_t max_states,
                             jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    if (generator->words == 0 || !generator->initial || !generator->expand)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a generator needs both callbacks, and at least one word for each state");
    jensen_explorer *explorer;
    jensen_status status = explorer_open(generator, max_states, &explorer, error);
    if (status == JENSEN_OK)
        status = explorer_run(explorer, SIZE_MAX, error);
    if (status == JENSEN_OK)
        status = explorer_finish(explorer, chain, error);
    explorer_free(explorer);
    return status;
}
