/* Putting a generator's batches into a chain. */
#ifndef MODEL_WRITER_H
#define MODEL_WRITER_H

#include "chain/builder.h"
#include "model/batch.h"

/* All zeros is one that is not open. */
typedef struct chain_writer {
    jensen_chain *chain;
    chain_builder rows;
    size_t value_count;
    size_t *value_capacity; /* of each measure */
    size_t written;         /* rows */
} chain_writer;

/* The chain starts in its first `count` states, with these weights. Release the writer even after a
 * failure. */
jensen_status writer_open(chain_writer *writer, const batch_source *source, const double *weights,
                          size_t count, jensen_error *error);
void writer_release(chain_writer *writer);

/* Gives the chain this many states. Unless `places` is NULL, initial state k moves to places[k]. */
jensen_status writer_set_states(chain_writer *writer, size_t states, const uint32_t *places,
                                jensen_error *error);

/* The batch's targets have their numbers, and its rows are the next ones. */
jensen_status writer_add(chain_writer *writer, const state_batch *batch, jensen_error *error);

/* The states without a row get no transitions, and the value 0 for each measure. */
jensen_status writer_finish(chain_writer *writer, jensen_chain **chain, jensen_error *error);

#endif
