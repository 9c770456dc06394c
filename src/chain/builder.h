/* Giving a chain its transitions. Nothing else writes the stored rows.
 *
 *     chain_builder rows = builder_open(chain, ROWS_NORMALIZED);
 *     jensen_status status = ... builder_add(&rows, from, to, rate, error) ...;
 *     return builder_close(&rows, status, error);
 */
#ifndef CHAIN_BUILDER_H
#define CHAIN_BUILDER_H

#include "chain/rows.h"

typedef enum row_form {
    /* Rates are checked, each row is sorted, repeated pairs add up, self-loops move aside, zeros
     * are dropped, and a discrete row is scaled to sum to 1. rate_error covers what that rounds. */
    ROWS_NORMALIZED,
    /* Each row is only sorted, so nothing rounds, and the caller sets rate_error. Targets may
     * repeat, or be the row's own state; chain_rate does not serve such a row. */
    ROWS_AS_GIVEN
} row_form;

/* Only builder.c and the functions below read the fields. */
typedef struct chain_builder {
    jensen_chain *chain;
    row_form form;
    sparse_rows storage; /* but for its rates */
    row_pool rates;
    size_t start_capacity, rate_start_capacity, state_capacity;
    size_t rows, entries; /* that are complete */
    /* Row number `rows` is open: it has `count` transitions, and room for `room`. */
    uint32_t *to;
    double *rate;
    size_t count, room;
    double *loop;
    size_t loop_capacity;
    row_errors errors;
    size_t targets; /* the caller sets this if there are more targets than states */
} chain_builder;

/* The chain comes from chain_new. Until builder_close it has no transitions, and may gain states.
 */
chain_builder builder_open(jensen_chain *chain, row_form form);

/* Optional, before the first transition: allocates for this many at once. */
jensen_status builder_expect(chain_builder *builder, size_t transitions, jensen_error *error);

/* Completes the rows before `from`, and makes room for `count` more transitions out of it. */
jensen_status builder_reserve(chain_builder *builder, size_t from, size_t count,
                              jensen_error *error);

/* Sources must not fall from one call to the next. A fault in a row is reported once it is
 * complete: by a call with a later source, or by builder_close. */
static inline jensen_status builder_add(chain_builder *builder, size_t from, size_t to, double rate,
                                        jensen_error *error)
{
    if (from != builder->rows || builder->count == builder->room)
        TRY(builder_reserve(builder, from, 1, error));
    builder->to[builder->count] = (uint32_t)to;
    builder->rate[builder->count++] = rate;
    return JENSEN_OK;
}

/* builder_add for each entry of `row`. Unless `place` is NULL, target j becomes place[j]. */
jensen_status builder_add_row(chain_builder *builder, size_t from, sparse_row row,
                              const uint32_t *place, jensen_error *error);

/* How many rates the complete rows have stored, which may be far fewer than their transitions. */
static inline size_t builder_stored_rates(const chain_builder *builder)
{
    return builder->rates.count;
}

/* Makes the transition that was added last earn `amount` of reward `number` on each firing. */
jensen_status builder_add_impulse(chain_builder *builder, size_t number, double amount,
                                  jensen_error *error);

/* If `status` is JENSEN_OK, hands the rows to the chain, whose remaining states get none. Releases
 * the builder either way, and returns the first failure. */
jensen_status builder_close(chain_builder *builder, jensen_status status, jensen_error *error);

/* Transitions in any order. Starts as all zeros. */
typedef struct transition_list {
    uint32_t *from, *to;
    double *rate;
    size_t count, capacity;
} transition_list;

bool transition_list_grow(transition_list *list);
void transition_list_release(transition_list *list);

/* False for lack of memory. */
static inline bool transition_list_add(transition_list *list, size_t from, size_t to, double rate)
{
    if (list->count == list->capacity && !transition_list_grow(list))
        return false;
    list->from[list->count] = (uint32_t)from;
    list->to[list->count] = (uint32_t)to;
    list->rate[list->count++] = rate;
    return true;
}

/* Gives a chain from chain_new these transitions, as ROWS_NORMALIZED. It takes over the list's
 * memory and leaves the list empty; after a failure, the caller still releases the list. */
jensen_status chain_take_transitions(jensen_chain *chain, transition_list *list,
                                     jensen_error *error);

#endif
