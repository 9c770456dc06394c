/* A search in rounds: each rank expands some of its states, and mails their successors to the ranks
 * that keep them. It ends when no rank has a state left to expand. */
#include "mpi/discover.h"

#include "base/memory.h"
#include "chain/chain.h"
#include "model/limits.h"
#include "model/lookups.h"
#include "mpi/mail.h"
#include "mpi/world.h"

#include <string.h>

/* States that are looked up together, so that their cache misses overlap. */
enum { NUMBERED_TOGETHER = 4096 };

typedef struct discovery {
    const batch_source *source;
    state_table *table;
    size_t next; /* the first state that has not been expanded */
    state_batch batch;
    uint64_t *recent;
    mail successors;
    search_size size;
} discovery;

/* The table places a state by the high bits of its hash, so these are mixed again. */
static size_t keeper_of(const uint64_t *state, size_t words, size_t ranks)
{
    uint64_t hash = states_hash(state, words);
    return (size_t)((((hash ^ hash >> 29) * HASH_FACTOR) >> 32) * ranks >> 32);
}

static bool is_kept_here(const void *words, const uint64_t *state)
{
    const rank_group *ranks = world_ranks();
    return keeper_of(state, *(const size_t *)words, ranks->count) == ranks->rank;
}

jensen_status expand_next(state_batch *batch, const state_table *table, size_t first, size_t end,
                          jensen_error *error)
{
    batch_begin(batch, first);
    batch_add_rows(batch, table->packed + first * table->words,
                   end - first < EXPANDED_TOGETHER ? end - first : EXPANDED_TOGETHER);
    if (batch->status != JENSEN_OK)
        *error = batch->error;
    return batch->status;
}

jensen_status add_states(state_table *table, const uint64_t *states, size_t count,
                         uint32_t *numbers, jensen_error *error)
{
    if (table->count + count > CHAIN_MAX_STATES)
        return FAIL(error, JENSEN_LIMIT, "one rank would have more than %zu states; use more ranks",
                    CHAIN_MAX_STATES);
    if (!states_reserve(table, count + 1))
        return NO_MEMORY(error);
    states_number(table, states, count, numbers);
    return JENSEN_OK;
}

static jensen_status keep_states(state_table *table, const uint64_t *states, size_t count,
                                 jensen_error *error)
{
    uint32_t numbers[NUMBERED_TOGETHER];
    for (size_t first = 0; first < count; first += NUMBERED_TOGETHER)
        TRY(add_states(table, states + first * table->words,
                       count - first < NUMBERED_TOGETHER ? count - first : NUMBERED_TOGETHER,
                       numbers, error));
    return JENSEN_OK;
}

/* Every rank goes through all the initial states, and stores only its own. */
static jensen_status keep_initial_states(discovery *d, jensen_error *error)
{
    batch_source own = *d->source;
    own.keeps = is_kept_here;
    own.context = &d->table->words;
    state_batch emitted = {.source = &own};
    batch_add_initial(&emitted);
    jensen_status status = batch_number(&emitted, d->table, error);
    batch_release(&emitted);
    return status;
}

static jensen_status post_successors(discovery *d, jensen_error *error)
{
    state_batch *batch = &d->batch;
    size_t words = d->table->words, ranks = world_ranks()->count;
    while (d->next < d->table->count && d->successors.posted < MAIL_BATCH) {
        TRY(expand_next(batch, d->table, d->next, d->table->count, error));
        d->next += batch->rows;
        d->size.entries += batch->count;
        d->size.impulses += batch->impulse_count;
        drop_recent_targets(batch, &d->recent, d->table->packed);
        for (size_t k = 0; k < batch->count; k++) {
            const uint64_t *state = batch->states + k * words;
            TRY(mail_post(&d->successors, keeper_of(state, words, ranks), state, error));
        }
    }
    return JENSEN_OK;
}

/* Ranks on one machine share its memory, but each has its own ulimit. */
static void allow_memory(search_size *size)
{
    memory_limits limits = memory_probe();
    bool is_own = strstr(limits.source, "ulimit") != NULL;
    size->max_bytes = limits.available / (is_own ? 1 : world_neighbours()) / 4 * 3 + 1;
    size->memory_source = is_own ? limits.source : "its share of the memory";
}

static jensen_status check_size(discovery *d, jensen_error *error)
{
    jensen_status status = check_limits(&d->size, d->source, d->table, error);
    return status == JENSEN_OK ? status
                               : FAIL(error, status, "on rank %zu, %s; use more ranks or machines",
                                      world_ranks()->rank, error->message);
}

typedef struct rank_progress {
    size_t found, waiting;
} rank_progress;

static rank_progress progress_of_all(const discovery *d)
{
    const rank_group *ranks = world_ranks();
    rank_progress own = {d->table->count, d->table->count - d->next}, total = {0};
    const rank_progress *all = ranks->gather(&own, sizeof own);
    for (size_t r = 0; r < ranks->count; r++)
        total = (rank_progress){total.found + all[r].found, total.waiting + all[r].waiting};
    return total;
}

static jensen_status search(discovery *d, size_t max_states, jensen_error *error)
{
    const rank_group *ranks = world_ranks();
    TRY(ranks_agree(ranks, keep_initial_states(d, error), error));
    for (;;) {
        rank_progress all = progress_of_all(d);
        if (all.found == 0)
            return FAIL(error, JENSEN_BAD_MODEL, "the model has no initial state");
        if (all.found > max_states)
            return FAIL(error, JENSEN_LIMIT,
                        "the model has more than %zu states; `max_states` moves this limit",
                        max_states);
        if (all.waiting == 0)
            return JENSEN_OK;
        jensen_status status = post_successors(d, error);
        TRY(ranks_agree(ranks, status == JENSEN_OK ? check_size(d, error) : status, error));
        TRY(mail_deliver(&d->successors, error));
        TRY(keep_states(d->table, d->successors.received, d->successors.count, error));
    }
}

jensen_status discover_states(const batch_source *source, size_t max_states, state_table *table,
                              jensen_error *error)
{
    discovery d = {source, table, .batch.source = source};
    allow_memory(&d.size);
    jensen_status status = mail_open(&d.successors, table->words, error);
    if (status == JENSEN_OK)
        status = search(&d, max_states, error);
    if (status == JENSEN_NO_MEMORY)
        (void)FAIL(error, status, "out of memory after exploring %zu states and %zu transitions",
                   table->count, d.size.entries);
    mail_release(&d.successors);
    batch_release(&d.batch);
    free(d.recent);
    return status;
}
