/* Transposing a chain. */
#include "chain/part.h"
#include "chain/rows.h"

jensen_status chain_sources(const jensen_chain *chain, columns *incoming, jensen_error *error)
{
    size_t sources = chain_with_ghosts(chain, GHOST_SOURCES);
    size_t targets = chain_with_ghosts(chain, GHOST_TARGETS);
    size_t *start = array_zeros(targets + 1, sizeof *start);
    uint32_t *source = array_new(chain_source_entries(chain), sizeof *source);
    incoming->storage = (sparse_rows){.start = start, .state = source};
    if (!start || !source) {
        columns_release(incoming);
        return NO_MEMORY(error);
    }
    for (size_t i = 0; i < sources; i++) {
        sparse_row row = chain_source_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            start[row.state[k] + 1]++;
    }
    counts_to_cursors(start, targets);
    for (size_t i = 0; i < sources; i++) {
        sparse_row row = chain_source_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            source[start[row.state[k] + 1]++] = (uint32_t)i;
    }
    return JENSEN_OK;
}

/* Rows are sorted and columns come in order, so each column takes its sources' next rates. */
static bool gather_rates(const jensen_chain *chain, size_t *next, sparse_rows *by_target,
                         row_pool *rates)
{
    for (size_t j = 0; j < chain->states; j++) {
        size_t first = by_target->start[j], count = by_target->start[j + 1] - first;
        if (!row_pool_reserve(rates, count))
            return false;
        double *column = rates->values + rates->count;
        for (size_t k = 0; k < count; k++)
            column[k] = chain->storage.rate[next[by_target->state[first + k]]++];
        by_target->rate_start[j] = row_pool_keep(rates, count);
    }
    by_target->rate = row_pool_take(rates);
    return true;
}

jensen_status chain_columns(const jensen_chain *chain, columns *incoming, jensen_error *error)
{
    ASSERT(!chain->part);
    TRY(chain_sources(chain, incoming, error));
    row_pool rates = {0};
    size_t *next = array_copy(chain->storage.rate_start, chain->states, sizeof *next);
    incoming->storage.rate_start = array_new(chain->states, sizeof(size_t));
    bool gathered = next && incoming->storage.rate_start &&
                    gather_rates(chain, next, &incoming->storage, &rates);
    free(next);
    row_pool_release(&rates);
    if (gathered)
        return JENSEN_OK;
    columns_release(incoming);
    return NO_MEMORY(error);
}

void columns_release(columns *incoming)
{
    sparse_rows_release(&incoming->storage);
}
