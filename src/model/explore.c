/* Breadth-first exploration of a model's states.
 *
 * A chain that keeps its breadth-first numbers gets its rows as the states are visited. For one
 * that is sorted, the search finds only the states, and a second pass expands them in their final
 * order. That is faster than moving rows about, and no row is ever held twice. */
#include "model/explore.h"

#include "model/pipeline.h"

#include <string.h>

/* Whether a chain will be sorted is known only at the end, so it is guessed after this many
 * transitions, which take a few milliseconds to write. A wrong guess costs time and nothing else.
 */
enum { GUESS_AFTER = 1 << 18 };
/* A search that will end within a few dozen levels has at least this share of its states in the
 * frontier. In a grid of two long counters, the share is by then half as large. */
enum { SHALLOW_FRONTIER_SHARE = 16 };

struct state_search {
    batch_source source;
    explore_options options;
    state_table table;
    /* The initial states are the first that were found. */
    size_t initial_count;
    double *initial_weights;
    chain_writer writer;
    pipeline line;
    size_t guess_at, sample_at; /* transitions; SIZE_MAX once that is done */
    jensen_status status;
};

/* Keeps a step's failure, and says how far the search had come if memory ran out. */
static jensen_status end_step(state_search *search, jensen_status status, jensen_error *error)
{
    search->status = status;
    if (status == JENSEN_NO_MEMORY)
        return FAIL(error, status, "out of memory after exploring %zu states and %zu transitions",
                    search->table.count, search->line.size.entries);
    return status;
}

static jensen_status add_up_weights(state_search *search, const state_batch *emitted,
                                    jensen_error *error)
{
    if ((search->initial_count = search->table.count) == 0)
        return FAIL(error, JENSEN_BAD_MODEL, "the model has no initial state");
    if (!(search->initial_weights = array_zeros(search->initial_count, sizeof(double))))
        return NO_MEMORY(error);
    for (size_t k = 0; k < emitted->count; k++)
        search->initial_weights[emitted->targets[k]] += emitted->rates[k];
    return JENSEN_OK;
}

static jensen_status find_initial_states(state_search *search, jensen_error *error)
{
    state_batch emitted = {.source = &search->source};
    batch_add_initial(&emitted);
    jensen_status status = batch_number(&emitted, &search->table, error);
    if (status == JENSEN_OK)
        status = add_up_weights(search, &emitted, error);
    batch_release(&emitted);
    return status;
}

static jensen_status begin_chain(state_search *search, jensen_error *error)
{
    writer_release(&search->writer);
    search->line.writer = &search->writer;
    return writer_open(&search->writer, &search->source, search->initial_weights,
                       search->initial_count, error);
}

jensen_status explorer_open(const jensen_generator *generator, const explore_options *options,
                            state_search **opened, jensen_error *error)
{
    ASSERT(generator->words > 0 && generator->initial && generator->expand);
    ASSERT(options->threads >= 0 && options->ignored_bits < 64);
    state_search *search = *opened = array_zeros(1, sizeof *search);
    if (!search)
        return NO_MEMORY(error);
    size_t most = options->max_states ? options->max_states : JENSEN_DEFAULT_MAX_STATES;
    search->source =
        (batch_source){generator, options->without_values ? 0 : generator->measure_count,
                       .max_states = most < CHAIN_MAX_STATES ? most : CHAIN_MAX_STATES};
    search->options = *options;
    search->table.words = generator->words;
    search->guess_at = options->may_sort ? GUESS_AFTER : SIZE_MAX;
    search->sample_at = sample_is_due_at(&search->source);
    pipeline_open(&search->line, &search->source, &search->table, options->threads);
    jensen_status status = find_initial_states(search, error);
    return end_step(search, status == JENSEN_OK ? begin_chain(search, error) : status, error);
}

void explorer_free(state_search *search)
{
    if (!search)
        return;
    pipeline_release(&search->line);
    writer_release(&search->writer);
    states_release(&search->table);
    free(search->initial_weights);
    free(search);
}

static void guess_order(state_search *search)
{
    size_t found = search->table.count, frontier = found - search->line.next;
    search->guess_at = SIZE_MAX;
    if (SHALLOW_FRONTIER_SHARE * frontier > found) {
        writer_release(&search->writer);
        search->line.writer = NULL;
    }
}

static jensen_status visit(state_search *search, size_t end, jensen_error *error)
{
    pipeline *line = &search->line;
    while (line->next < end && line->next < search->table.count) {
        if (line->size.entries > search->guess_at)
            guess_order(search);
        if (line->size.entries > search->sample_at) {
            search->sample_at = SIZE_MAX;
            if (is_worth_a_sample(&line->size, line->next, search->table.count,
                                  line->writer != NULL))
                TRY(search_sample(&search->source, &search->table, line->next, error));
        }
        size_t pause = search->guess_at < search->sample_at ? search->guess_at : search->sample_at;
        TRY(pipeline_run(line, end, pause, error));
    }
    return JENSEN_OK;
}

jensen_status explorer_run(state_search *search, size_t count, jensen_error *error)
{
    ASSERT(search->status == JENSEN_OK && search->table.packed);
    size_t next = search->line.next, end = count < SIZE_MAX - next ? next + count : SIZE_MAX;
    return end_step(search, visit(search, end, error), error);
}

search_progress explorer_progress(const state_search *search)
{
    return (search_progress){search->line.next, search->table.count, search->table.packed};
}

/* Sorts the states, and tells the chain where the initial ones have gone. */
static jensen_status renumber(state_search *search, jensen_error *error)
{
    state_table *table = &search->table;
    size_t count = search->initial_count;
    uint64_t *initial = array_copy(table->packed, count, table->words * sizeof *initial);
    uint32_t *places = array_new(count, sizeof *places);
    bool sorted = initial && places && sort_states(table, search->options.ignored_bits) &&
                  states_find(table, initial, count, places);
    jensen_status status =
        sorted ? writer_set_states(&search->writer, table->count, places, error) : NO_MEMORY(error);
    free(initial);
    free(places);
    return status;
}

static jensen_status write_rows_afresh(state_search *search, bool sorts, jensen_error *error)
{
    pipeline *line = &search->line;
    size_t visited = line->next;
    TRY(begin_chain(search, error));
    TRY(sorts ? renumber(search, error)
              : writer_set_states(&search->writer, search->table.count, NULL, error));
    TRY(builder_expect(&search->writer.rows, line->size.entries, error));
    line->is_complete = true;
    line->next = 0;
    return pipeline_run(line, visited, SIZE_MAX, error);
}

static jensen_status take_states(state_search *search, const uint64_t *packed, size_t count,
                                 const uint64_t *initial, uint32_t *places, jensen_error *error)
{
    state_table *table = &search->table;
    states_release(table);
    if (!states_reserve(table, count))
        return NO_MEMORY(error);
    memcpy(table->packed, packed, count * table->words * sizeof *packed);
    table->count = count;
    table->is_sorted = true; /* if not, each batch soon turns to the slots */
    states_reindex(table);
    if (!states_find(table, initial, search->initial_count, places))
        return FAIL(error, JENSEN_BAD_MODEL, "an initial state is not among those given");
    return writer_set_states(&search->writer, count, places, error);
}

jensen_status explorer_revisit(state_search *search, const uint64_t *packed, size_t count,
                               size_t transitions, jensen_error *error)
{
    pipeline *line = &search->line;
    ASSERT(search->status == JENSEN_OK && line->next == 0);
    uint64_t *initial = array_copy(search->table.packed, search->initial_count,
                                   search->table.words * sizeof *initial);
    uint32_t *places = array_new(search->initial_count, sizeof *places);
    jensen_status status = initial && places
                               ? take_states(search, packed, count, initial, places, error)
                               : NO_MEMORY(error);
    free(initial);
    free(places);
    search->options.may_sort = false;
    line->is_complete = true;
    line->size.entries = transitions;
    if (status == JENSEN_OK)
        status = builder_expect(&search->writer.rows, transitions, error);
    if (status == JENSEN_OK)
        status = pipeline_run(line, count, SIZE_MAX, error);
    return end_step(search, status, error);
}

static jensen_status complete_chain(state_search *search, jensen_chain **chain, jensen_error *error)
{
    state_table *table = &search->table;
    bool sorts = search->options.may_sort && search->line.next == table->count &&
                 is_large_and_shallow(table->count, search->line.levels.levels);
    bool afresh = sorts || !search->line.writer;
    if (afresh)
        TRY(write_rows_afresh(search, sorts, error));
    free(table->slot_block);
    table->slot_block = NULL;
    if (!afresh)
        TRY(writer_set_states(&search->writer, table->count, NULL, error));
    TRY(writer_finish(&search->writer, chain, error));
    (*chain)->packed = table->packed;
    table->packed = NULL;
    return JENSEN_OK;
}

jensen_status explorer_finish(state_search *search, jensen_chain **chain, jensen_error *error)
{
    ASSERT(search->status == JENSEN_OK && search->table.packed);
    *chain = NULL;
    return end_step(search, complete_chain(search, chain, error), error);
}

jensen_status generator_check(const jensen_generator *generator, jensen_error *error)
{
    if (generator->words == 0 || !generator->initial || !generator->expand)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a generator needs both callbacks, and at least one word for each state");
    return JENSEN_OK;
}

jensen_status jensen_explore_on_threads(const jensen_generator *generator, size_t max_states,
                                        int threads, jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    TRY(generator_check(generator, error));
    if (threads < 0)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "the number of threads may not be negative");
    explore_options options = {.max_states = max_states, .threads = threads};
    state_search *search;
    jensen_status status = explorer_open(generator, &options, &search, error);
    if (status == JENSEN_OK)
        status = explorer_run(search, SIZE_MAX, error);
    if (status == JENSEN_OK)
        status = explorer_finish(search, chain, error);
    explorer_free(search);
    return status;
}

jensen_status jensen_explore(const jensen_generator *generator, size_t max_states,
                             jensen_chain **chain, jensen_error *error)
{
    return jensen_explore_on_threads(generator, max_states, 1, chain, error);
}
