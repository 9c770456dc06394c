/* Reading a table as a square matrix, with or without headings, labels and totals. */
#include "formats/tables/reading.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const to_words[] = {"to", "target", "destination", "next", NULL};

/* A sum of entries that were rounded to three digits is this close to its total. */
static const double TOTAL_TOLERANCE = 0.005;

static const char *heading_of(const layout *shape, size_t state)
{
    return layout_heading(shape, shape->first_column + state);
}

static bool has_counting_headings(const layout *shape)
{
    return shape->headings &&
           headings_count_up(shape->headings, shape->first_column - shape->shift, shape->size);
}

/* 2.0 names the state that 2 does. */
static jensen_status add_name(import *in, const char *name)
{
    char plain[DECIMAL_SIZE];
    uint64_t number;
    size_t state, count = in->names.count;
    if (strchr(name, '.') && cell_count(name, &number) && number < UINT32_MAX) {
        *decimal_put_count(number, plain) = '\0';
        name = plain;
    }
    TRY(names_add(&in->names, name, &state, in->error));
    return state == count ? JENSEN_OK : BAD_INPUT(in, "two states are called \"%.60s\"", name);
}

/* Whether the row above the headings only says "from", over the columns. */
static bool has_sources_on_top(const layout *shape, const sheet *grid)
{
    static const char *const from_words[] = {"from", NULL};
    if (!shape->headings || shape->first_row < 2)
        return false;
    const sheet_row *banner = &grid->sample[shape->first_row - 2];
    return banner->count > shape->first_column && !*banner->cells[0] &&
           heading_begins(banner->cells[banner->count - 1], from_words) == MATCH_WHOLE;
}

static jensen_status read_headings(reading *matrix, const sheet *grid)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    matrix_progress *seen = &matrix->matrix;
    TRY(import_set_states(in, shape->size));
    if (!(seen->filled = array_zeros(shape->size, sizeof *seen->filled)))
        return NO_MEMORY(in->error);
    bool counting = has_counting_headings(shape);
    uint64_t first;
    for (size_t k = 0, number; shape->headings && k < shape->size; k++) {
        const char *name = heading_of(shape, k);
        char key[KEY_SIZE];
        TRY(names_add(&seen->headings, name, &number, in->error));
        if (number != k || cell_is_void(name) || cell_is_missing(name))
            return BAD_TABLE(in, shape->headings->line, "the heading \"%.60s\" is %s", name,
                             number != k ? "given twice" : "no state's name");
        TRY(names_add(&seen->keys, heading_key(name, key), &number, in->error));
        if (!counting)
            TRY(add_name(in, name));
        else if (k == 0 && heading_number(name, &first))
            in->first = first;
    }
    seen->says_transposed =
        shape->first_column > 0 &&
        heading_begins(layout_heading(shape, shape->first_column - 1), to_words) != MATCH_NONE;
    seen->says_transposed |= has_sources_on_top(shape, grid);
    return JENSEN_OK;
}

static size_t find_heading(const matrix_progress *seen, const char *label)
{
    char key[KEY_SIZE];
    size_t found = names_number(&seen->headings, label);
    return found != NO_SUCH_NAME || seen->keys.count < seen->headings.count
               ? found
               : names_number(&seen->keys, heading_key(label, key));
}

/* A label that matches a heading places its row. Other rows come in order. */
static jensen_status place_row(reading *matrix, const char *label, size_t *state)
{
    import *in = &matrix->in;
    matrix_progress *seen = &matrix->matrix;
    size_t number, headed = matrix->layout.by_position ? NO_SUCH_NAME : find_heading(seen, label);
    if (!*label)
        return BAD_INPUT(in, "the row's label is missing");
    TRY(names_add(&seen->labels, label, &number, in->error));
    if (number != matrix->rows || (headed != NO_SUCH_NAME && seen->filled[headed]))
        return BAD_INPUT(in, "the row \"%.60s\" is given twice", label);
    if (!array_reserve(&seen->rows, &seen->capacity, number + 1, sizeof *seen->rows))
        return NO_MEMORY(in->error);
    if (headed != NO_SUCH_NAME) {
        seen->matched++;
        seen->filled[ *state = headed] = true;
    } else if (in->read->layout == JENSEN_LAYOUT_CROSSTAB) {
        *state = matrix->layout.size + seen->unmatched++;
    } else {
        seen->unmatched++;
    }
    if (seen->matched && seen->unmatched && in->read->layout != JENSEN_LAYOUT_CROSSTAB)
        return BAD_INPUT(in,
                         "the rows' labels do not match the headings: see \"%.60s\"; give "
                         "`layout=crosstab` if a state may lack its row or its column%s",
                         label,
                         cell_is_number(label) && has_counting_headings(&matrix->layout)
                             ? ", or `layout=matrix` if both only count, from 0 and from 1"
                             : "");
    seen->rows[number] = (uint32_t)*state;
    return JENSEN_OK;
}

static jensen_status check_total(reading *matrix, const sheet *grid, matrix_side side, size_t state,
                                 size_t column)
{
    written_number total;
    TRY(row_number(&matrix->in, grid, column, "total", &matrix->marks, &total));
    if (balance_has_total(&matrix->sums, side, state, total))
        return JENSEN_OK;
    return BAD_INPUT(&matrix->in, "the total %.40s is not the sum of its %s",
                     row_cell(&grid->row, column), side == SIDE_ROW ? "row" : "column");
}

/* "Total" can also be a state, whose row and column only the sums tell from totals. */
static jensen_status take_totals_row(reading *matrix, const sheet *grid)
{
    const layout *shape = &matrix->layout;
    for (size_t k = 0; shape->has_totals && k < shape->size; k++)
        TRY(check_total(matrix, grid, SIDE_COLUMN, k, shape->first_column + k));
    matrix->ended = true;
    return JENSEN_OK;
}

/* R's NA and pandas' NaN are what a pivot has for no transition. A matrix without labels is no
 * pivot. */
static bool is_absent(matrix_progress *seen, const char *cell, bool on_diagonal)
{
    if (strcmp(cell, "NA") != 0 && strcmp(cell, "NaN") != 0 && strcmp(cell, "<NA>") != 0)
        return false;
    seen->has_na = true;
    seen->has_na_off_diagonal |= !on_diagonal;
    return seen->matched > 0;
}

static jensen_status take_entries(reading *matrix, const sheet *grid, size_t state)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    double others = 0, last = 0;
    for (size_t k = 0; k < shape->size; k++) {
        const char *cell = row_cell(&grid->row, shape->first_column + k);
        written_number entry;
        bool is_zero = cell[0] == '0' && !cell[1] && k != state;
        matrix->matrix.has_zero_off_diagonal |= is_zero;
        if (is_zero || cell_is_void(cell) || is_absent(&matrix->matrix, cell, k == state))
            continue;
        TRY(row_number(in, grid, shape->first_column + k, "entry", &matrix->marks, &entry));
        TRY(balance_add(in, &matrix->sums, state, k, entry));
        matrix->matrix.has_diagonal |= k == state;
        matrix->matrix.has_zero_off_diagonal |= k != state && entry.value == 0;
        *(k + 1 == shape->size ? &last : &others) += fmax(entry.value, 0);
    }
    matrix->matrix.summed += fabs(last - others) <= TOTAL_TOLERANCE * others;
    if (matrix->matrix.has_na_off_diagonal && matrix->matrix.has_zero_off_diagonal)
        return BAD_INPUT(in, "expected a number for each entry: beside zeros, NA or NaN is an "
                             "unknown one; write 0 for no transition");
    matrix->rows++;
    if (matrix->matrix.matched > 0 && matrix->evidence < EVIDENCE_NAMES &&
        cell_is_word(heading_of(shape, 0)) && cell_is_word(heading_of(shape, shape->size - 1)))
        matrix->evidence = EVIDENCE_NAMES;
    return shape->has_totals
               ? check_total(matrix, grid, SIDE_ROW, state, shape->first_column + shape->size)
               : JENSEN_OK;
}

jensen_status matrix_take_row(reading *matrix, const sheet *grid)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    matrix_progress *seen = &matrix->matrix;
    const sheet_row *row = &grid->row;
    if (!seen->filled)
        TRY(read_headings(matrix, grid));
    const char *label = shape->first_column ? row_cell(row, shape->first_column - 1) : "";
    bool is_new = *label && find_heading(seen, label) == NO_SUCH_NAME;
    /* pandas puts the title of the labels on a line of its own. */
    if (matrix->rows == 0 && shape->headings && is_new && row->count == shape->first_column) {
        seen->says_transposed = heading_begins(label, to_words);
        return JENSEN_OK;
    }
    if (shape->first_column > 1)
        seen->says_transposed |= heading_begins(row->cells[0], to_words) != MATCH_NONE;
    if (is_new && (seen->matched || matrix->rows == shape->size) && heading_is_total(label))
        return take_totals_row(matrix, grid);
    if (matrix->rows == shape->size && !seen->matched && in->read->layout != JENSEN_LAYOUT_CROSSTAB)
        return BAD_INPUT(in,
                         "the matrix has more rows than its %zu columns; if this is a list of "
                         "transitions, give `columns=FROM,TO,VALUE`",
                         shape->size);
    TRY(row_check_width(in, grid, shape->width));
    if (row->written < shape->first_column + shape->size)
        return BAD_INPUT(in, "the row has %zu cells, not %zu%s", row->written, shape->width,
                         text_line_is_open(in->text) ? "; the file may be cut off" : "");
    size_t state = matrix->rows;
    if (shape->first_column > 0)
        TRY(place_row(matrix, label, &state));
    return take_entries(matrix, grid, state);
}

static bool labels_count_up(const name_table *labels, size_t *first)
{
    uint64_t number;
    for (size_t k = 0; k < labels->count; k++) {
        if (!heading_number(names_at(labels, k), &number) ||
            (k == 0 ? number > 1 : number != *first + k))
            return false;
        *first = number - k;
    }
    return true;
}

static bool labels_rise(const name_table *labels)
{
    uint64_t last = 0, number;
    for (size_t k = 0; k < labels->count; k++, last = number) {
        if (!cell_count(names_at(labels, k), &number) || (k > 0 && number <= last))
            return false;
    }
    return labels->count > 1;
}

/* A label spells its state's name as it was, where R or a "to" has changed the heading. */
static jensen_status name_by_labels(reading *matrix)
{
    import *in = &matrix->in;
    const matrix_progress *seen = &matrix->matrix;
    uint32_t *labels = array_zeros(in->states, sizeof *labels);
    if (!labels)
        return NO_MEMORY(in->error);
    for (size_t k = 0; k < seen->labels.count; k++)
        labels[seen->rows[k]] = (uint32_t)k + 1;
    names_release(&in->names);
    jensen_status status = JENSEN_OK;
    for (size_t i = 0; i < in->states && status == JENSEN_OK; i++) {
        const char *heading = i < seen->headings.count ? names_at(&seen->headings, i) : "";
        const char *label = labels[i] ? names_at(&seen->labels, labels[i] - 1) : heading;
        status = add_name(in, same_but_for_case(label, heading) ? heading : label);
    }
    free(labels);
    return status;
}

/* Labels that match no heading must count the rows, or name them where the headings only count. In
 * any other case the rows may be other states than the columns, unless the sums say otherwise. */
static jensen_status take_unmatched_labels(reading *matrix)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    const name_table *labels = &matrix->matrix.labels;
    size_t first = 0;
    bool counting = labels_count_up(labels, &first), named = !cell_is_number(names_at(labels, 0));
    bool sure = matrix->sums.confirmed || in->read->layout == JENSEN_LAYOUT_MATRIX;
    bool made_up = !shape->headings || heading_is_made_up(heading_of(shape, 0));
    /* A crosstab's rows add up to 1 whichever states its columns are. */
    bool doubtful = shape->by_position
                        ? !counting || (in->read->layout != JENSEN_LAYOUT_MATRIX &&
                                        (!sure || in->clock == JENSEN_DISCRETE))
                        : !sure && !counting && !((named || labels_rise(labels)) && made_up);
    if (shape->first_column > 1 || doubtful) {
        matrix->had_shape = named && shape->first_column == 1;
        return BAD_INPUT(
            in,
            "the rows' labels, such as \"%.60s\", match no headings; give "
            "`layout=matrix` if rows and columns are the same states in the same order, or "
            "`layout=crosstab` if they are not",
            names_at(labels, 0));
    }
    if (counting && !shape->headings)
        in->first = first;
    if (counting || in->names.count > 0)
        return JENSEN_OK;
    in->labels = shape->headings ? LABELS_BY_BOTH : LABELS_BY_NAME;
    return name_by_labels(matrix);
}

static jensen_status take_matched_labels(reading *matrix)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    bool counting = has_counting_headings(shape);
    /* Codes round an empty diagonal could as well be the entries of a larger matrix. */
    if (counting || matrix->matrix.has_diagonal || shape->shift || *shape->headings->cells[0])
        matrix->evidence = EVIDENCE_NAMES;
    if (shape->has_totals)
        matrix->evidence = EVIDENCE_TOTALS;
    TRY(import_set_states(in, shape->size + matrix->matrix.unmatched));
    return counting && !matrix->matrix.unmatched ? JENSEN_OK : name_by_labels(matrix);
}

/* Whether the last column has no row, and holds the sum of the others in every row. */
static bool ends_in_sums(const reading *matrix)
{
    const matrix_progress *seen = &matrix->matrix;
    return seen->matched > 1 && !matrix->layout.has_totals && seen->summed == matrix->rows &&
           !seen->filled[matrix->layout.size - 1];
}

jensen_status matrix_finish(reading *matrix)
{
    import *in = &matrix->in;
    const layout *shape = &matrix->layout;
    const matrix_progress *seen = &matrix->matrix;
    bool crosstab = in->read->layout == JENSEN_LAYOUT_CROSSTAB;
    if (matrix->rows == 0 || (crosstab && (!shape->headings || !shape->first_column)))
        return BAD_INPUT(in, "expected headings, and rows with labels below them");
    if (ends_in_sums(matrix) && !crosstab)
        return BAD_TABLE(in, shape->headings->line,
                         "the column \"%.60s\" has no row and holds each row's sum: head it "
                         "\"Total\", or give `layout=crosstab` only if it is an absorbing state",
                         heading_of(shape, shape->size - 1));
    if (matrix->rows < shape->size && !crosstab)
        return BAD_INPUT(in,
                         "the matrix has %zu columns but only %zu rows: it is cut off, or not "
                         "square%s",
                         shape->size, matrix->rows,
                         seen->matched ? "; if the states without a row are absorbing, give "
                                         "`layout=crosstab`"
                                       : "");
    matrix->had_shape = shape->first_column < 2 || seen->matched;
    TRY(balance_settle(in, &matrix->sums));
    if (seen->says_transposed && !matrix->sums.confirmed && in->read->transposed == ANSWER_OPEN)
        return BAD_TABLE(
            in, shape->headings->line, "%s",
            "the titles make the rows the targets, so the matrix looks transposed: give "
            "`transposed=yes`, or `transposed=no` if it is not");
    if (shape->first_column == 0)
        return JENSEN_OK;
    return seen->matched || crosstab ? take_matched_labels(matrix) : take_unmatched_labels(matrix);
}

void matrix_notice(const reading *matrix, const import *in)
{
    const layout *shape = &matrix->layout;
    char headings[64] = "no headings", labels[64] = "no labels";
    if (shape->headings)
        (void)snprintf(headings, sizeof headings, "headings on line %zu", shape->headings->line);
    if (shape->first_column)
        (void)snprintf(labels, sizeof labels, "labels in column %zu", shape->first_column);
    import_notice(in, "%s: read as a matrix of %zu states, from %s, with %s and %s%s", in->path,
                  in->states,
                  in->read->transposed == ANSWER_YES ? "column to row" : "row to column", headings,
                  labels, shape->has_totals ? "; the totals are left out" : "");
    if (matrix->matrix.has_na)
        import_notice(in, "%s: NA and NaN are taken as empty cells", in->path);
    if (ends_in_sums(matrix))
        import_notice(in,
                      "%s: \"%.60s\" is taken as a state, but holds each row's sum; if those are "
                      "totals, head it \"Total\"",
                      in->path, heading_of(shape, shape->size - 1));
}
