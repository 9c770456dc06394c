/* Three stages that work side by side on successive rounds of states.
 *
 *     expand: the generator fills a round's batches, on any number of threads
 *     number: the table gives their targets numbers, in the order of emission
 *     write:  the rows go into the chain
 *
 * The rounds do not depend on the threads, so neither do the numbers, nor the first failure. */
#ifndef MODEL_PIPELINE_H
#define MODEL_PIPELINE_H

#include "base/team.h"
#include "model/limits.h"
#include "model/order.h"
#include "model/writer.h"

/* More batches would let more threads expand, but the other two stages have one thread each. */
enum { ROUND_BATCHES = 16, STAGES = 3 };

/* The most threads that can call a generator at once; a batch's `worker` is below this. */
enum { MOST_WORKERS = ROUND_BATCHES + STAGES - 1 };

typedef struct state_round {
    state_batch *batches[ROUND_BATCHES]; /* each is made when first needed */
    size_t count;
} state_round;

typedef struct pipeline {
    const batch_source *source;
    state_table *table;
    chain_writer *writer; /* NULL while only states are wanted */
    bool is_complete;     /* the table has all states, so any thread can look a target up */
    size_t next;          /* the first state that is not expanded yet */
    search_size size;
    level_count levels;

    team *crew;
    state_round rounds[STAGES], *expanding, *numbering, *writing;
    uint64_t *recent_targets[MOST_WORKERS];
    size_t batch_rows; /* the states that a batch is given */
} pipeline;

/* `threads` is as for team_new. */
void pipeline_open(pipeline *line, const batch_source *source, state_table *table, int threads);
void pipeline_release(pipeline *line);

/* Takes states through all stages until state `end` is next, none is left, or more than `entries`
 * transitions have been numbered. */
jensen_status pipeline_run(pipeline *line, size_t end, size_t entries, jensen_error *error);

#endif
