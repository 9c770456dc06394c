/* Making, reading and freeing a chain. */
#include "chain/rows.h"

#include "base/mutant.h"
#include "chain/exit_rate.h"
#include "chain/part.h"

#include <jensen_round.h>

jensen_status chain_new(jensen_clock clock, size_t states, jensen_chain **chain,
                        jensen_error *error)
{
    *chain = NULL;
    if (states == 0)
        return FAIL(error, JENSEN_BAD_MODEL, "a chain needs at least one state");
    if (states > CHAIN_MAX_STATES)
        return FAIL(error, JENSEN_LIMIT, "%zu states are more than the limit of %zu", states,
                    CHAIN_MAX_STATES);
    jensen_chain *made = array_zeros(1, sizeof *made);
    if (!made)
        return NO_MEMORY(error);
    made->clock = clock;
    made->states = states;
    made->storage.start = array_zeros(states + 1, sizeof *made->storage.start);
    made->storage.rate_start = array_zeros(states, sizeof *made->storage.rate_start);
    made->initial = array_zeros(states, sizeof *made->initial);
    if (!made->storage.start || !made->storage.rate_start || !made->initial) {
        jensen_chain_free(made);
        return NO_MEMORY(error);
    }
    made->initial[0] = 1;
    *chain = made;
    return JENSEN_OK;
}

jensen_status chain_keep_if_made(jensen_chain **chain, jensen_status status)
{
    if (status != JENSEN_OK) {
        jensen_chain_free(*chain);
        *chain = NULL;
    }
    return status;
}

jensen_status chain_require_whole(const jensen_chain *chain, const char *what, jensen_error *error)
{
    if (!chain_is_open(chain))
        return JENSEN_OK;
    return FAIL(error, JENSEN_BAD_MODEL,
                "%s needs all the states, and this chain is explored while it is solved", what);
}

void sparse_rows_release(sparse_rows *rows)
{
    free(rows->start);
    free(rows->rate_start);
    free(rows->state);
    free(rows->rate);
    *rows = (sparse_rows){0};
}

void counts_to_cursors(size_t *start, size_t groups)
{
    size_t total = 0;
    for (size_t i = 1; i <= groups; i++) {
        size_t count = start[i];
        start[i] = total;
        total += count;
    }
}

void jensen_chain_free(jensen_chain *chain)
{
    if (!chain)
        return;
    for (size_t m = 0; m < chain->measure_count; m++) {
        free(chain->measures[m].name);
        free(chain->measures[m].member);
        free(chain->measures[m].rate);
        impulse_list_release(&chain->measures[m].storage);
    }
    for (size_t v = 0; v < chain->variable_count; v++)
        free((char *)chain->variables[v].name);
    if (chain->free_open)
        chain->free_open(chain->open);
    if (chain->free_source)
        chain->free_source(chain->source);
    part_free(chain->part);
    free(chain->measures);
    free(chain->variables);
    free(chain->packed);
    sparse_rows_release(&chain->storage);
    free(chain->loop);
    free(chain->initial);
    free(chain);
}

double chain_rate(const jensen_chain *chain, size_t from, size_t to)
{
    if (from == to)
        return chain->loop ? chain->loop[from] : 0;
    sparse_row row = chain_row(chain, from);
    size_t k = find_state(row.state, row.count, to);
    return row.count > 0 && row.state[k] == to ? row.rate[k] : 0;
}

double chain_exit_bound(const jensen_chain *chain, size_t state)
{
    double sum = 0;
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++)
        sum = jensen_add_up(sum, row.rate[k]);
    return jensen_add_up(sum,
                         ERROR_TERM("stored.exit_bound", jensen_mul_up(sum, chain->rate_error)));
}

jensen_clock jensen_chain_clock(const jensen_chain *chain)
{
    return chain->clock;
}

size_t jensen_chain_states(const jensen_chain *chain)
{
    return chain_total_states(chain);
}

size_t jensen_chain_transitions(const jensen_chain *chain)
{
    size_t count = chain_entries(chain);
    for (size_t i = 0; chain->loop && i < chain->states; i++)
        count += chain->loop[i] > 0;
    return ranks_total(chain->ranks, count);
}

double largest_exit_rate(const jensen_chain *chain)
{
    double largest = 0;
    for (size_t i = 0; i < chain->states; i++) {
        double sum = exit_rate(NULL, chain, i);
        if (sum > largest)
            largest = sum;
    }
    return largest;
}

double jensen_chain_max_rate(const jensen_chain *chain)
{
    return chain->part ? chain->part->max_rate : largest_exit_rate(chain);
}

double jensen_chain_initial(const jensen_chain *chain, size_t state)
{
    return chain->initial[state];
}

size_t jensen_chain_row(const jensen_chain *chain, size_t state, const uint32_t **to,
                        const double **rates)
{
    sparse_row row = chain_row(chain, state);
    *to = row.state;
    *rates = row.rate;
    return row.count;
}
