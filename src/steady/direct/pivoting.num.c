/* Sparse LU as in chapter 4 of the UltraSAN thesis: Osterby and Zlatev's improved generalised
 * Markowitz strategy, and their drop tolerance. The pattern is found as the elimination goes. */
#include "steady/factors.h"

#include "base/flush.h"

#define NONE UINT32_MAX

/* Refinement after dropping is a stationary iteration, whose residual may rise for a while. */
enum { DROPPING_STALL_LIMIT = 50 };
/* So that reporting progress costs nothing beside the pivots. */
enum { PIVOTS_PER_REPORT = 256 };

typedef struct entry {
    uint32_t column;
    jensen_num value;
} entry;

/* Row and column number i of what is left to eliminate. */
typedef struct row_and_column {
    entry *entries;
    size_t length, capacity;
    uint32_t *rows; /* with an entry in the column, eliminated ones included */
    size_t row_count, row_capacity, height;
    uint32_t before, after; /* among the rows of the same length */
    uint32_t place;         /* of the column in the row that is being updated, or NONE */
    bool eliminated;
} row_and_column;

typedef struct reducer {
    const problem *problem;
    jensen_meter *meter;
    factors *lu;
    row_and_column *at;
    uint32_t *by_length; /* the first candidate row of each length */
    size_t shortest, stored, value_capacity, index_capacity;
    double drop_below;
} reducer;

static void list_row(reducer *r, uint32_t i)
{
    row_and_column *row = &r->at[i];
    if (i == r->lu->reference)
        return;
    row->before = NONE;
    row->after = r->by_length[row->length];
    if (row->after != NONE)
        r->at[row->after].before = i;
    r->by_length[row->length] = i;
    r->shortest = row->length < r->shortest ? row->length : r->shortest;
}

static void unlist_row(reducer *r, uint32_t i)
{
    const row_and_column *row = &r->at[i];
    if (i == r->lu->reference)
        return;
    *(row->before == NONE ? &r->by_length[row->length] : &r->at[row->before].after) = row->after;
    if (row->after != NONE)
        r->at[row->after].before = row->before;
}

/* Adds to an entry of row i, whose columns have their places set. */
static bool add_entry(reducer *r, uint32_t i, uint32_t j, jensen_num amount)
{
    jensen_meter *meter = r->meter;
    row_and_column *row = &r->at[i], *column = &r->at[j];
    if (column->place != NONE) {
        row->entries[column->place].value = ADD(row->entries[column->place].value, amount);
        return true;
    }
    if (fabs(VALUE(amount)) < r->drop_below)
        return true;
    if (!array_reserve(&row->entries, &row->capacity, row->length + 1, sizeof(entry)) ||
        !array_reserve(&column->rows, &column->row_capacity, column->row_count + 1, sizeof i))
        return false;
    column->place = (uint32_t)row->length;
    row->entries[row->length++] = (entry){j, amount};
    column->rows[column->row_count++] = i;
    column->height++;
    return true;
}

static void close_row(reducer *r, uint32_t i)
{
    for (size_t k = 0; k < r->at[i].length; k++)
        r->at[r->at[i].entries[k].column].place = NONE;
    list_row(r, i);
}

static bool load(reducer *r)
{
    jensen_meter *meter = r->meter;
    const jensen_chain *chain = r->problem->chain;
    double least = INFINITY;
    for (size_t i = 0; i < chain->states; i++)
        r->at[i].place = r->by_length[i] = NONE;
    r->by_length[chain->states] = NONE;
    PHASE(INIT);
    for (uint32_t i = 0; i < chain->states; i++) {
        if (!add_entry(r, i, i, NEG(exit_rate(meter, chain, i))))
            return false;
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++) {
            least = fmin(least, row.rate[k]);
            if (!add_entry(r, i, row.state[k], NUM(row.rate[k])))
                return false;
        }
        close_row(r, i);
    }
    r->drop_below = least * r->problem->settings->drop_tolerance;
    return true;
}

/* The candidate row after `i`, or the first if that is NONE, by rising length. */
static uint32_t next_row(reducer *r, uint32_t i)
{
    if (i != NONE && r->at[i].after != NONE)
        return r->at[i].after;
    size_t length = i == NONE ? r->shortest : r->at[i].length + 1;
    while (r->by_length[length] == NONE)
        length++;
    if (i == NONE)
        r->shortest = length;
    return r->by_length[length];
}

static double candidate_size(const reducer *r, const entry *candidate)
{
    return candidate->column == r->lu->reference ? 0 : fabs(VALUE(candidate->value));
}

/* Among the stable entries of the shortest rows, the largest of those with the least fill-in. */
static void choose_pivot(reducer *r, size_t rows_left, stage *chosen)
{
    const jensen_steady_options *settings = r->problem->settings;
    size_t rows = settings->pivot_rows < rows_left ? settings->pivot_rows : rows_left;
    double largest = 0, least_cost = INFINITY, chosen_size = 0;
    for (int pass = 0; pass < 2; pass++) {
        uint32_t i = NONE;
        for (size_t searched = 0; searched < rows; searched++) {
            const row_and_column *row = &r->at[i = next_row(r, i)];
            for (size_t k = 0; k < row->length; k++) {
                uint32_t j = row->entries[k].column;
                double size = candidate_size(r, &row->entries[k]);
                double cost = (double)(row->length - 1) * (double)(r->at[j].height - 1);
                largest = fmax(largest, size);
                if (pass == 0 || size == 0 || size * settings->stability < largest ||
                    cost > least_cost || (cost == least_cost && size <= chosen_size))
                    continue;
                *chosen = (stage){.row = i, .column = j};
                least_cost = cost;
                chosen_size = size;
            }
        }
    }
}

static bool store(reducer *r, uint32_t index, jensen_num value, factor_line *into)
{
    factors *lu = r->lu;
    if (!array_reserve(&lu->value, &r->value_capacity, r->stored + 1, sizeof value) ||
        !array_reserve(&lu->index, &r->index_capacity, r->stored + 1, sizeof index))
        return false;
    if (into->count++ == 0)
        into->value = into->index = r->stored;
    lu->value[r->stored] = value;
    lu->index[r->stored++] = index;
    return true;
}

/* Removes a row's entry in this column, and returns it. */
static jensen_num take_entry(row_and_column *row, uint32_t column)
{
    size_t k = 0;
    while (row->entries[k].column != column)
        k++;
    jensen_num value = row->entries[k].value;
    row->entries[k] = row->entries[--row->length];
    return value;
}

static bool update_row(reducer *r, uint32_t i, stage *s)
{
    jensen_meter *meter = r->meter;
    row_and_column *row = &r->at[i];
    unlist_row(r, i);
    jensen_num rate = take_entry(row, s->column);
    if (!store(r, i, rate, &s->lower))
        return false;
    for (uint32_t k = 0; k < row->length; k++)
        r->at[row->entries[k].column].place = k;
    for (size_t k = s->upper.value; k < s->upper.value + s->upper.count; k++) {
        if (!add_entry(r, i, r->lu->index[k], MUL(rate, r->lu->value[k])))
            return false;
    }
    close_row(r, i);
    return true;
}

static bool eliminate(reducer *r, stage *s)
{
    jensen_meter *meter = r->meter;
    row_and_column *row = &r->at[s->row];
    const row_and_column *column = &r->at[s->column];
    PHASE(FAC);
    unlist_row(r, s->row);
    row->eliminated = true;
    s->pivot = NEG(take_entry(row, s->column));
    for (size_t k = 0; k < row->length; k++) {
        r->at[row->entries[k].column].height--;
        if (!store(r, row->entries[k].column, DIV(row->entries[k].value, s->pivot), &s->upper))
            return false;
    }
    free(row->entries);
    row->entries = NULL;
    for (size_t k = 0; k < column->row_count; k++) {
        if (!r->at[column->rows[k]].eliminated && !update_row(r, column->rows[k], s))
            return false;
    }
    return true;
}

/* Returns JENSEN_METHOD_FAILED, without a message, when no pivot is left. */
static jensen_status factorise(reducer *r, const ordering *order, jensen_error *error)
{
    if (!r->at || !r->by_length || !load(r))
        return NO_MEMORY(error);
    size_t pivots = r->lu->states - 1, next = 0;
    for (size_t k = 0; k < pivots; k++) {
        stage *s = &r->lu->stages[k];
        *s = (stage){.row = NONE};
        if (r->problem->settings->pivot_rows > 0) {
            choose_pivot(r, pivots - k, s);
        } else {
            next += order->state[next] == r->lu->reference;
            s->row = s->column = order->state[next++];
        }
        if (s->row == NONE)
            return JENSEN_METHOD_FAILED;
        if (!eliminate(r, s))
            return NO_MEMORY(error);
        if ((k + 1) % PIVOTS_PER_REPORT == 0)
            problem_progress(r->problem, (double)k / (double)pivots);
    }
    return JENSEN_OK;
}

jensen_status TYPED(eliminate_pivoting)(const problem *p, const ordering *order, size_t reference,
                                        elimination style, estimate *x, linear_solver *solver,
                                        jensen_error *error)
{
    (void)style;
    size_t states = p->chain->states;
    reducer r = {.problem = p, .meter = &p->run->meter};
    if (!(r.lu = TYPED(factors_new)(p, reference, solver)))
        return NO_MEMORY(error);
    r.at = array_zeros(states, sizeof *r.at);
    r.by_length = array_new(states + 1, sizeof *r.by_length);
    unsigned mode = flush_begin();
    jensen_status status = factorise(&r, order, error);
    flush_end(mode);
    if (status == JENSEN_OK)
        TYPED(factors_finish)(r.lu, p, solver, x);
    if (r.drop_below > 0)
        solver->stall_limit = DROPPING_STALL_LIMIT;
    for (size_t i = 0; r.at && i < states; i++) {
        free(r.at[i].entries);
        free(r.at[i].rows);
    }
    free(r.at);
    free(r.by_length);
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}
