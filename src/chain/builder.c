/* Building a chain's rows, one after another or from transitions in any order. */
#include "chain/builder.h"

#include "base/array.h"
#include "chain/part.h"

#include <string.h>

chain_builder builder_open(jensen_chain *chain, row_form form)
{
    ASSERT(chain_entries(chain) == 0 && !chain->loop);
    return (chain_builder){.chain = chain, .form = form};
}

/* The open row follows the complete ones. Its targets keep SORT_OVERREAD places behind them. */
static void place_open_row(chain_builder *b)
{
    size_t targets = b->state_capacity - SORT_OVERREAD - b->entries;
    size_t rates = b->rates.capacity - b->rates.count;
    b->to = b->storage.state + b->entries;
    b->rate = b->rates.values + b->rates.count;
    b->room = targets < rates ? targets : rates;
}

/* Rates that turn out to be shared never touch their room. */
static bool allocate(chain_builder *b, size_t transitions)
{
    ASSERT(!b->storage.start);
    b->start_capacity = b->chain->states + 1;
    b->rate_start_capacity = b->chain->states;
    b->state_capacity = transitions + SORT_OVERREAD;
    b->rates.capacity = transitions;
    b->storage.start = array_zeros(b->start_capacity, sizeof *b->storage.start);
    b->storage.rate_start = array_new(b->rate_start_capacity, sizeof *b->storage.rate_start);
    b->storage.state = array_new(b->state_capacity, sizeof *b->storage.state);
    b->rates.values = array_new(b->rates.capacity, sizeof *b->rates.values);
    if (!b->storage.start || !b->storage.rate_start || !b->storage.state || !b->rates.values)
        return false;
    place_open_row(b);
    return true;
}

jensen_status builder_expect(chain_builder *builder, size_t transitions, jensen_error *error)
{
    return allocate(builder, transitions) ? JENSEN_OK : NO_MEMORY(error);
}

/* Extends the self-loops with zeros, to this many states at least. */
static bool reserve_loops(chain_builder *b, size_t states)
{
    size_t known = b->loop_capacity;
    if (states <= known)
        return true;
    if (!array_reserve(&b->loop, &b->loop_capacity,
                       states > b->chain->states ? states : b->chain->states, sizeof *b->loop))
        return false;
    memset(b->loop + known, 0, (b->loop_capacity - known) * sizeof *b->loop);
    return true;
}

static jensen_status normalize_open_row(chain_builder *b, jensen_error *error)
{
    raw_row row = {.from = b->rows, .to = b->to, .rate = b->rate, .count = b->count};
    TRY(row_merge(&row, &b->errors, error));
    if (b->chain->clock == JENSEN_DISCRETE) {
        double divisor;
        TRY(row_scale_to_one(&row, &divisor, &b->errors, error));
        for (size_t m = 0; divisor != 1 && m < b->chain->measure_count; m++)
            TRY(measure_divide_last_row(&b->chain->measures[m], row.from, divisor, error));
    }
    b->count = row.count;
    if (row.loop > 0) {
        if (!reserve_loops(b, row.from + 1))
            return NO_MEMORY(error);
        b->loop[row.from] = row.loop;
    }
    return JENSEN_OK;
}

/* Completes the open row, and empty ones after it, until there are `rows`. */
static jensen_status complete_rows(chain_builder *b, size_t rows, jensen_error *error)
{
    ASSERT(rows >= b->rows);
    if (!b->storage.start && !allocate(b, 0))
        return NO_MEMORY(error);
    if (rows == b->rows)
        return JENSEN_OK;
    if (b->form == ROWS_NORMALIZED)
        TRY(normalize_open_row(b, error));
    else
        sort_row(b->to, b->rate, b->count);
    sparse_rows *stored = &b->storage;
    if ((rows >= b->start_capacity || rows > b->rate_start_capacity) &&
        !(array_reserve_ahead(&stored->start, &b->start_capacity, rows + 1, sizeof(size_t)) &&
          array_reserve_ahead(&stored->rate_start, &b->rate_start_capacity, rows, sizeof(size_t))))
        return NO_MEMORY(error);
    size_t place = row_pool_keep(&b->rates, b->count);
    b->entries += b->count;
    b->count = 0;
    while (b->rows < rows) {
        stored->rate_start[b->rows++] = place;
        stored->start[b->rows] = b->entries;
    }
    place_open_row(b);
    return JENSEN_OK;
}

jensen_status builder_reserve(chain_builder *builder, size_t from, size_t count,
                              jensen_error *error)
{
    chain_builder *b = builder;
    TRY(complete_rows(b, from, error));
    if (b->count + count <= b->room)
        return JENSEN_OK;
    size_t needed = b->entries + b->count + count;
    bool grown = array_reserve_ahead(&b->storage.state, &b->state_capacity, needed + SORT_OVERREAD,
                                     sizeof *b->to) &&
                 row_pool_reserve(&b->rates, b->count + count);
    place_open_row(b);
    return grown ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status builder_add_row(chain_builder *builder, size_t from, sparse_row row,
                              const uint32_t *place, jensen_error *error)
{
    TRY(builder_reserve(builder, from, row.count, error));
    uint32_t *to = builder->to + builder->count;
    double *rate = builder->rate + builder->count;
    for (size_t k = 0; k < row.count; k++) {
        to[k] = place ? place[row.state[k]] : row.state[k];
        rate[k] = row.rate[k];
    }
    builder->count += row.count;
    return JENSEN_OK;
}

jensen_status builder_add_impulse(chain_builder *builder, size_t number, double amount,
                                  jensen_error *error)
{
    ASSERT(builder->count > 0 && number < builder->chain->measure_count);
    measure *reward = &builder->chain->measures[number];
    size_t last = builder->count - 1;
    impulse entry = {(uint32_t)builder->rows, builder->to[last], builder->rate[last], amount};
    return measure_add_impulse(reward, entry, error);
}

static jensen_status hand_over(chain_builder *b, jensen_error *error)
{
    jensen_chain *chain = b->chain;
    ASSERT(b->rows + (b->count > 0) <= chain->states);
    TRY(complete_rows(b, chain->states, error));
    if (b->loop && !reserve_loops(b, chain->states))
        return NO_MEMORY(error);
    for (size_t k = 0; k < b->entries; k++)
        ASSERT(b->storage.state[k] < (b->targets ? b->targets : chain->states));
    sparse_rows_release(&chain->storage);
    chain->storage = b->storage;
    chain->storage.rate = row_pool_take(&b->rates);
    chain->loop = b->loop;
    b->storage = (sparse_rows){0};
    b->loop = NULL;
    if (b->form == ROWS_NORMALIZED)
        chain->rate_error = row_errors_total(b->errors, chain->clock);
    return JENSEN_OK;
}

jensen_status builder_close(chain_builder *builder, jensen_status status, jensen_error *error)
{
    if (status == JENSEN_OK)
        status = hand_over(builder, error);
    sparse_rows_release(&builder->storage);
    row_pool_release(&builder->rates);
    free(builder->loop);
    *builder = (chain_builder){0};
    return status;
}

/* Memory follows what has been added. The targets keep room to be sorted where they are. */
bool transition_list_grow(transition_list *list)
{
    size_t from = list->capacity ? list->capacity + SORT_OVERREAD : 0, to = from, rate = from;
    size_t needed = list->count + SORT_OVERREAD + 1;
    if (!array_reserve(&list->from, &from, needed, sizeof *list->from) ||
        !array_reserve(&list->to, &to, needed, sizeof *list->to) ||
        !array_reserve(&list->rate, &rate, needed, sizeof *list->rate))
        return false;
    list->capacity = rate - SORT_OVERREAD;
    return true;
}

void transition_list_release(transition_list *list)
{
    free(list->from);
    free(list->to);
    free(list->rate);
    *list = (transition_list){0};
}

/* Normalizes rows that lie in the builder's own arrays. Rows only shrink, so each moves down. */
static jensen_status normalize_in_place(chain_builder *b, jensen_error *error)
{
    for (size_t i = 0, first = 0; i < b->chain->states; i++) {
        size_t end = b->storage.start[i + 1];
        b->count = end - first;
        if (b->to != b->storage.state + first)
            memmove(b->to, b->storage.state + first, b->count * sizeof *b->to);
        if (b->rate != b->rates.values + first)
            memmove(b->rate, b->rates.values + first, b->count * sizeof *b->rate);
        TRY(complete_rows(b, i + 1, error));
        first = end;
    }
    return JENSEN_OK;
}

static bool is_by_source(const transition_list *list)
{
    for (size_t k = 1; k < list->count; k++) {
        if (list->from[k - 1] > list->from[k])
            return false;
    }
    return list->count > 0;
}

static void place_transition(chain_builder *b, jensen_transition one)
{
    size_t place = b->storage.start[one.from + 1]++;
    b->storage.state[place] = one.to;
    b->rates.values[place] = one.rate;
}

static bool group_by_source(chain_builder *b, transition_list *list)
{
    bool in_order = is_by_source(list);
    if (!allocate(b, in_order ? 0 : list->count))
        return false;
    sparse_rows *rows = &b->storage;
    for (size_t k = 0; k < list->count; k++) {
        ASSERT(list->from[k] < b->chain->states && list->to[k] < b->chain->states);
        rows->start[list->from[k] + 1]++;
    }
    if (in_order) {
        for (size_t i = 0; i < b->chain->states; i++)
            rows->start[i + 1] += rows->start[i];
        transition_list unused = {.from = list->from, .to = rows->state, .rate = b->rates.values};
        rows->state = list->to;
        b->rates.values = list->rate;
        b->state_capacity = list->count + SORT_OVERREAD;
        b->rates.capacity = list->count;
        place_open_row(b);
        *list = unused;
    } else {
        counts_to_cursors(rows->start, b->chain->states);
        for (size_t k = 0; k < list->count; k++)
            place_transition(b, (jensen_transition){list->from[k], list->to[k], list->rate[k]});
    }
    transition_list_release(list);
    return true;
}

jensen_status chain_take_transitions(jensen_chain *chain, transition_list *list,
                                     jensen_error *error)
{
    chain_builder b = builder_open(chain, ROWS_NORMALIZED);
    return builder_close(
        &b, group_by_source(&b, list) ? normalize_in_place(&b, error) : NO_MEMORY(error), error);
}

static jensen_status add_in_any_order(chain_builder *b, const jensen_transition *transitions,
                                      size_t count, jensen_error *error)
{
    size_t states = b->chain->states;
    TRY(builder_expect(b, count, error));
    for (size_t k = 0; k < count; k++) {
        uint32_t from = transitions[k].from, to = transitions[k].to;
        if (from >= states || to >= states)
            return FAIL(error, JENSEN_BAD_MODEL,
                        "transition %zu, from %u to %u, is out of range: the last state is %zu", k,
                        from, to, states - 1);
        b->storage.start[from + 1]++;
    }
    counts_to_cursors(b->storage.start, states);
    for (size_t k = 0; k < count; k++)
        place_transition(b, transitions[k]);
    return normalize_in_place(b, error);
}

jensen_status jensen_chain_new(jensen_clock clock, size_t states,
                               const jensen_transition *transitions, size_t count,
                               jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    if (clock != JENSEN_CONTINUOUS && clock != JENSEN_DISCRETE)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a new chain is continuous or discrete; holding times make it semi-Markov");
    TRY(chain_new(clock, states, chain, error));
    chain_builder b = builder_open(*chain, ROWS_NORMALIZED);
    jensen_status status =
        builder_close(&b, add_in_any_order(&b, transitions, count, error), error);
    return chain_keep_if_made(chain, status);
}

static jensen_status copy_rows(const jensen_chain *chain, const bool *absorbing, jensen_chain *copy,
                               jensen_error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < chain->states; i++)
        kept += absorbing[i] ? 0 : chain_row(chain, i).count;
    chain_builder b = builder_open(copy, ROWS_AS_GIVEN);
    b.targets = chain_with_ghosts(chain, GHOST_TARGETS);
    jensen_status status = builder_expect(&b, kept, error);
    for (size_t i = 0; i < chain->states && status == JENSEN_OK; i++) {
        if (!absorbing[i])
            status = builder_add_row(&b, i, chain_row(chain, i), NULL, error);
    }
    TRY(builder_close(&b, status, error));
    if (chain->loop && !(copy->loop = array_new(chain->states, sizeof *copy->loop)))
        return NO_MEMORY(error);
    for (size_t i = 0; chain->loop && i < chain->states; i++)
        copy->loop[i] = absorbing[i] ? 0 : chain->loop[i];
    memcpy(copy->initial, chain->initial, chain->states * sizeof *copy->initial);
    copy->rate_error = chain->rate_error;
    copy->initial_error = chain->initial_error;
    return JENSEN_OK;
}

jensen_status chain_absorbing_copy(const jensen_chain *chain, const bool *absorbing,
                                   jensen_chain **copy, jensen_error *error)
{
    TRY(chain_new(chain->clock, chain->states > 0 ? chain->states : 1, copy, error));
    jensen_status status = copy_rows(chain, absorbing, *copy, error);
    if (status == JENSEN_OK && chain->part)
        status = part_share_absorbing(chain, absorbing, *copy, error);
    return chain_keep_if_made(copy, status);
}
