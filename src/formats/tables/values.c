/* A number for each state, such as an initial distribution or mean holding times: as rows of
 * "state,value", or as the values alone in one column or one row. */
#include "formats/explicit/sides.h"
#include "formats/tables/headings.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define NO_NUMBER UINT64_MAX

static const char *const state_headings[] = {"state", "states", "name", NULL};
static const char *const time_headings[] = {"time", NULL};
static const char *const rate_headings[] = {"rate", "rates", NULL};
static const char *const value_headings[][8] = {
    [VALUES_INITIAL] = {"probability", "prob", "initial", "weight", "value", NULL},
    [VALUES_HOLDING] = {"holding", "sojourn", "mean", "time", "value", NULL}};

/* A value, with each thing that its key could mean. */
typedef struct keyed_value {
    double value;
    size_t named;    /* the state of that name, or NO_SUCH_NAME */
    uint64_t number; /* or NO_NUMBER */
    size_t line;
} keyed_value;

typedef struct value_file {
    sheet grid;
    import *in;
    state_values kind;
    bool learn, has_keys;
    decimal_marks marks;
    keyed_value *items;
    size_t count, capacity;
    size_t state, time, value, width; /* columns */
    size_t times;
    char last_time[DECIMAL_SIZE];
} value_file;

static const char *what_of(const value_file *file)
{
    return file->kind == VALUES_INITIAL ? "probability" : "holding time";
}

/* The state that has this name, or the label state_N. */
static size_t find_name(const import *in, const char *key)
{
    size_t state = names_number(&in->names, key);
    const char *rest = state == NO_SUCH_NAME ? after_text(key, "state_") : NULL;
    uint64_t number;
    if (!rest || !cell_count(rest, &number))
        return state;
    if (in->labels == LABELS_BY_CODE)
        return names_number(&in->names, rest);
    return !in->names.count && number - in->first < in->states ? number - in->first : NO_SUCH_NAME;
}

static jensen_status store(value_file *file, const char *key, size_t column)
{
    import *in = file->in;
    keyed_value item = {0, NO_SUCH_NAME, NO_NUMBER, text_line_number(in->text)};
    file->has_keys = key;
    if (!key)
        item.number = file->count;
    else if (file->learn)
        TRY(names_add(&in->names, key, &item.named, in->error));
    else if (!heading_number(key, &item.number))
        item.number = NO_NUMBER;
    if (key && (item.named = find_name(in, key)) == NO_SUCH_NAME && item.number == NO_NUMBER)
        return BAD_INPUT(in, "the model has no state named \"%.60s\"", key);
    written_number found;
    TRY(row_number(in, &file->grid, column, what_of(file), &file->marks, &found));
    if ((item.value = found.value) < 0)
        return BAD_INPUT(in, "the %s %g is negative", what_of(file), item.value);
    if (!array_reserve(&file->items, &file->capacity, file->count + 1, sizeof item))
        return NO_MEMORY(in->error);
    file->items[file->count++] = item;
    return JENSEN_OK;
}

/* The vectors of several times follow one another, and only the last is kept. */
static void note_time(value_file *file)
{
    const char *time = row_cell(&file->grid.row, file->time);
    if (file->times > 0 && strncmp(time, file->last_time, DECIMAL_SIZE - 1) == 0)
        return;
    *stpncpy(file->last_time, time, DECIMAL_SIZE - 1) = '\0';
    file->times++;
    file->count = 0;
}

static bool is_total(const value_file *file)
{
    const char *key = row_cell(&file->grid.row, file->state);
    return file->count > 0 && !file->learn && *key > '9' &&
           find_name(file->in, key) == NO_SUCH_NAME && heading_is_total(key);
}

static jensen_status read_rows(value_file *file, size_t first)
{
    sheet *grid = &file->grid;
    TRY(sheet_seek(grid, first));
    while (grid->row.count > 0) {
        char *key = NULL;
        if (!row_is_footnote(grid, &grid->row) && !is_total(file)) {
            TRY(row_check_width(file->in, grid, file->width));
            if (file->time != NO_COLUMN)
                note_time(file);
            if (file->state != NO_COLUMN)
                TRY(row_text(file->in, grid, file->state, "state", &key));
            TRY(store(file, key, file->value));
        }
        TRY(sheet_next(grid));
    }
    if (file->times > 1)
        import_notice(file->in, "%s: of its %zu times the last is taken, %s",
                      text_name(file->in->text), file->times, file->last_time);
    return JENSEN_OK;
}

/* One row of values, perhaps under their states and after an index. */
static jensen_status read_one_row(value_file *file, size_t index)
{
    sheet *grid = &file->grid;
    const sheet_row *above = index > 0 ? &grid->sample[index - 1] : NULL;
    TRY(sheet_seek(grid, index));
    size_t count = grid->row.count;
    size_t shift = above && above->count + 1 == count && count > file->in->states && !file->learn;
    bool headed = above && above->count + shift == count;
    size_t skipped = headed && (shift || !*above->cells[0]);
    const char *last = headed ? above->cells[above->count - 1] : "";
    bool keyed = headed && (find_name(file->in, last) != NO_SUCH_NAME || cell_is_number(last) ||
                            ((file->learn || file->in->names.count) && !heading_is_made_up(last)));
    for (size_t column = skipped; column < count; column++)
        TRY(store(file, keyed ? above->cells[column - shift] : NULL, column));
    return JENSEN_OK;
}

static bool ends_in_number(const sheet_row *row)
{
    return row->count > 0 && cell_is_number(row->cells[row->count - 1]);
}

/* A row that begins with a state is data, whatever is wrong with its value. pandas heads a series
 * without a name "0". */
static bool is_data(const value_file *file, const sheet_row *row)
{
    const import *in = file->in;
    const char *first = row_cell(row, 0);
    bool is_state = cell_is_number(first) || find_name(in, first) != NO_SUCH_NAME;
    if (row->count == 2 && !is_state && !strcmp(row->cells[1], "0") &&
        (file->learn || heading_begins(first, state_headings) || !strcmp(first, "index")))
        return false;
    if (row->count == 2 && !*first)
        return false;
    return ends_in_number(row) ||
           (row->count == 2 && is_state && find_name(in, row->cells[1]) == NO_SUCH_NAME);
}

static jensen_status read_unheaded(value_file *file)
{
    const sheet *grid = &file->grid;
    import *in = file->in;
    size_t first = 0, end = grid->sampled;
    while (end > 1 && row_is_footnote(grid, &grid->sample[end - 1]))
        end--;
    while (first + 1 < end && !is_data(file, &grid->sample[first]))
        first++;
    const sheet_row *row = &grid->sample[first];
    uint64_t state;
    /* Two long rows, or two of which the second begins with no state, are states over values. */
    if (first + 2 == end && row->count > 1 &&
        (row->count > 2 || (headings_count_up(row, 0, 2) && !cell_count(row[1].cells[0], &state))))
        return read_one_row(file, first + 1);
    bool alone = first + 1 == end, numbers = cell_is_number(row_cell(row, 0));
    bool could_be_pair = row->count == 2 && (!numbers || cell_count(row->cells[0], &state));
    bool under_states = first > 0 && find_name(in, row_cell(row - 1, 0)) != NO_SUCH_NAME;
    if (alone && could_be_pair && numbers && in->states == 2 && state < 2 && !under_states)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s:%zu: this could be a state and its %s, or the values of both states; put "
                    "the heading \"state,value\" above it, or one value on each line",
                    text_name(in->text), row->line, what_of(file));
    if (alone && (!could_be_pair || (numbers && (in->states == 2 || under_states))))
        return read_one_row(file, first);
    file->width = row->count > 1 ? 2 : 1;
    file->state = row->count > 1 ? 0 : NO_COLUMN;
    file->value = file->width - 1;
    TRY(read_rows(file, first));
    /* The heading "0" of a series without its index. No holding time is 0. */
    if (file->width == 1 && !strcmp(row->cells[0], "0") &&
        (file->learn || file->count == in->states + 1)) {
        for (size_t k = 1; k < file->count; k++)
            file->items[k - 1].value = file->items[k].value;
        file->count--;
    }
    return JENSEN_OK;
}

/* The column that matches best, NO_COLUMN for none; `count` says how many match as well. */
static size_t best_column(const sheet_row *row, const char *const *words, size_t except,
                          size_t *count)
{
    size_t found = NO_COLUMN;
    heading_match best = MATCH_NONE;
    *count = 0;
    for (size_t column = 0; column < row->count; column++) {
        heading_match match =
            column == except ? MATCH_NONE : heading_matches(row->cells[column], words);
        if (match > best) {
            best = match;
            found = column;
            *count = 0;
        }
        *count += match && match == best;
    }
    return found;
}

/* Takes a row as headings if it names the states' column, and that of the values or no other. */
static jensen_status take_headings(value_file *file, const sheet_row *row, bool *taken)
{
    size_t count, state = best_column(row, state_headings, NO_COLUMN, &count);
    size_t value = best_column(row, value_headings[file->kind], state, &count);
    size_t skipped = heading_is_index(row->cells[0]), others = row->count - skipped - 1;
    *taken = false;
    if (state == NO_COLUMN || find_name(file->in, row->cells[state]) != NO_SUCH_NAME ||
        (value == NO_COLUMN && others != 1))
        return JENSEN_OK;
    if (value == NO_COLUMN)
        value = state == skipped ? skipped + 1 : skipped;
    if (count > 1 || heading_matches(row->cells[value], rate_headings))
        return FAIL(file->in->error, JENSEN_BAD_MODEL,
                    "%s:%zu: it is not clear which column holds the %s; head it \"%s\"",
                    text_name(file->in->text), row->line, what_of(file),
                    value_headings[file->kind][0]);
    size_t time = best_column(row, time_headings, value, &count);
    size_t shift =
        row[1].count == row->count + 1 && (file->grid.delimiter != ',' || row[1].begins_quoted);
    file->state = state + shift;
    file->value = value + shift;
    file->width = row->count + shift;
    file->time = file->kind == VALUES_INITIAL && time != NO_COLUMN &&
                         heading_matches(row->cells[time], time_headings) >= MATCH_WITH_UNIT
                     ? time + shift
                     : NO_COLUMN;
    *taken = true;
    return JENSEN_OK;
}

static jensen_status read_values(value_file *file)
{
    const sheet *grid = &file->grid;
    size_t first = 0;
    while (first < grid->sampled && !is_data(file, &grid->sample[first]))
        first++;
    /* Only the row just above the data: a title may use the same words. */
    bool headed = false;
    if (first > 0 && first < grid->sampled)
        TRY(take_headings(file, &grid->sample[first - 1], &headed));
    return headed ? read_rows(file, first) : read_unheaded(file);
}

/* Numbers as keys count from 0, as jensen writes them, or from 1. A 0 or the number of
 * states among them settles it. Without either, only a model that counts from 1 leaves a doubt. */
static jensen_status find_first_state(const value_file *file, size_t *first)
{
    const import *in = file->in;
    const char *path = text_name(in->text);
    bool has_zero = false, has_last = false;
    for (size_t k = 0; k < file->count; k++) {
        has_zero |= file->items[k].number == 0;
        has_last |= file->items[k].number == in->states;
    }
    *first = 0;
    if (!file->has_keys || file->time != NO_COLUMN || path_has_extension(path, "initial"))
        return JENSEN_OK;
    if (in->read->has_first_state) {
        *first = in->read->first_state;
    } else if (!has_zero && has_last && (in->first == 1 || file->count == in->states)) {
        *first = 1;
        import_notice(in, "%s: its states count from 1", path);
    } else if (!has_zero && in->first == 1) {
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: its states could count from 1, as the model's do, or from 0, as jensen "
                    "writes them; give `first_state=1` or `first_state=0`",
                    path);
    } else if (!has_zero) {
        import_notice(in, "%s: its states are taken to count from 0; see `first_state`", path);
    }
    return JENSEN_OK;
}

/* Keys are names if they all can be, except in a distribution that jensen wrote, which has every
 * position. A model with codes has no use for other numbers, unless they are all the positions too.
 */
static bool keys_are_names(const value_file *file)
{
    size_t named = 0, numbered = 0;
    for (size_t k = 0; k < file->count; k++) {
        named += file->items[k].named != NO_SUCH_NAME;
        numbered += file->items[k].number != NO_NUMBER;
    }
    bool complete = numbered == file->in->states && numbered == file->count;
    if (!file->has_keys || (complete && file->time != NO_COLUMN))
        return false;
    return named == file->count || (file->in->labels == LABELS_BY_CODE && !complete);
}

static jensen_status place_values(const value_file *file, double *values)
{
    import *in = file->in;
    const char *path = text_name(in->text);
    size_t first = 0;
    bool by_name = keys_are_names(file);
    if (!by_name)
        TRY(find_first_state(file, &first));
    for (const keyed_value *item = file->items; item < file->items + file->count; item++) {
        uint64_t state = by_name || item->number == NO_NUMBER ? item->named : item->number - first;
        /* Version 1 took the gaps between codes for states, and its vectors give them nothing. */
        if (by_name && state == NO_SUCH_NAME && item->value == 0)
            continue;
        if (by_name && state == NO_SUCH_NAME)
            return FAIL(in->error, JENSEN_BAD_MODEL, "%s:%zu: the model has no state %" PRIu64,
                        path, item->line, item->number);
        if (state >= in->states)
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s:%zu: state %" PRIu64 " is out of range: here the states are %zu to "
                        "%zu; see `first_state`",
                        path, item->line, item->number, first, in->states - 1 + first);
        if (!isnan(values[state]))
            return FAIL(in->error, JENSEN_BAD_MODEL, "%s:%zu: this state is listed twice", path,
                        item->line);
        values[state] = item->value;
    }
    return JENSEN_OK;
}

static jensen_status learn_states(value_file *file)
{
    import *in = file->in;
    for (size_t k = 0, state; !file->has_keys && k < file->count; k++) {
        char position[DECIMAL_SIZE];
        *decimal_put_count(k, position) = '\0';
        TRY(names_add(&in->names, position, &state, in->error));
    }
    return in->names.count ? import_set_states(in, in->names.count) : JENSEN_OK;
}

static jensen_status read_and_place(value_file *file, double **values)
{
    import *in = file->in;
    TRY(sheet_begin(&file->grid, in, true));
    TRY(read_values(file));
    if (file->learn)
        TRY(learn_states(file));
    if (!file->has_keys && file->count != in->states)
        return BAD_INPUT(in, "there are %zu values for the model's %zu states", file->count,
                         in->states);
    if (!(*values = array_new(in->states, sizeof **values)))
        return NO_MEMORY(in->error);
    for (size_t i = 0; i < in->states; i++)
        (*values)[i] = NAN;
    return file->count ? place_values(file, *values) : JENSEN_OK;
}

jensen_status read_state_values(import *in, state_values kind, bool learn, double **values)
{
    value_file file = {
        .in = in, .kind = kind, .learn = learn, .state = NO_COLUMN, .time = NO_COLUMN};
    *values = NULL;
    jensen_status status = read_and_place(&file, values);
    sheet_release(&file.grid);
    free(file.items);
    return status;
}
