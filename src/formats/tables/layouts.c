/* Listing the layouts that a table's first rows allow: where its body begins, whether the row above
 * holds headings, and whether it is a list or a matrix. */
#include "formats/tables/reading.h"

#include <string.h>

/* A matrix has at most an index or a title, and then labels, on its left. */
enum { MOST_LEFT_COLUMNS = 2 };
/* At most a title of the labels, units and a faulty row lie between headings and data. */
enum { MOST_ROWS_BELOW_HEADINGS = 3 };

static size_t numbers_in(const sheet_row *row)
{
    size_t numbers = 0;
    for (size_t k = 0; k < row->count; k++)
        numbers += cell_is_number(row->cells[k]);
    return numbers;
}

/* Whether a row is too like data to be passed over as a title. */
static bool is_data(const sheet *grid, size_t index)
{
    const sheet_row *row = &grid->sample[index], *next = index + 1 < grid->sampled ? row + 1 : NULL;
    size_t numbers = numbers_in(row), words = 0;
    for (size_t k = 0; k < row->count; k++)
        words += cell_is_word(row->cells[k]);
    if (numbers == 0 || row->count < 2 || (row->count == 2 && words > 0))
        return false;
    if (words > 0 && next && next->count > 1 && numbers_in(next) == 0)
        return false;
    return numbers > words || (row->count == LIST_COLUMNS && cell_is_number(row->cells[2])) ||
           !next || (next->count == row->count && numbers_in(next) > 0);
}

static size_t body_width(const sheet *grid, size_t first)
{
    size_t width = 0;
    for (size_t k = first; k < grid->sampled; k++) {
        const sheet_row *row = &grid->sample[k];
        if (row->count > width && !row_is_footnote(grid, row) && numbers_in(row) > 0)
            width = row->count;
    }
    return width;
}

/* Numbers head a matrix without a corner only if they rise, as positions and codes do. */
static bool are_rising_counts(const sheet_row *row)
{
    uint64_t last = 0, number;
    for (size_t k = 0; k < row->count; k++, last = number) {
        if (!cell_count(row->cells[k], &number) || (k > 0 && number <= last) ||
            strpbrk(row->cells[k], "eE"))
            return false;
    }
    return true;
}

/* As when pandas numbers the rows from 0 under the headings 1, 2, 3. */
static bool counts_apart(const sheet *grid, const layout *shape)
{
    uint64_t label, heading;
    return shape->first_column == 1 && shape->first_row < grid->sampled &&
           heading_number(layout_heading(shape, 1), &heading) &&
           heading_number(grid->sample[shape->first_row].cells[0], &label) &&
           label + heading == 1 && grid->in->read->layout != JENSEN_LAYOUT_CROSSTAB &&
           headings_count_up(shape->headings, 1 - shape->shift, shape->size);
}

/* Whether a column has words and no numbers. */
static bool holds_remarks(const sheet *grid, const layout *shape, size_t column)
{
    bool has_word = false;
    for (size_t k = shape->first_row; k < grid->sampled; k++) {
        const char *cell = row_cell(&grid->sample[k], column);
        if (cell_is_number(cell))
            return false;
        has_word |= cell_is_word(cell);
    }
    return has_word;
}

static jensen_status add_matrix(const sheet *grid, layout shape, readings *all)
{
    reading *added;
    if (shape.headings) {
        size_t count = shape.headings->count + shape.shift;
        if (count <= shape.first_column)
            return JENSEN_OK;
        shape.width = count;
    }
    if (shape.width <= shape.first_column)
        return JENSEN_OK;
    shape.size = shape.width - shape.first_column;
    while (shape.headings && shape.size > 2 &&
           holds_remarks(grid, &shape, shape.first_column + shape.size - 1))
        shape.size--;
    /* The last cells of almost any table would pass for a matrix of one state. */
    if (shape.size == 1 && (shape.first_row > 1 || shape.first_column > 1))
        return JENSEN_OK;
    TRY(readings_add(all, grid, shape, &added));
    if (counts_apart(grid, &shape)) {
        shape.by_position = true;
        return readings_add(all, grid, shape, &added);
    }
    if (shape.size < 2 ||
        !heading_is_total(layout_heading(&shape, shape.first_column + shape.size - 1)))
        return JENSEN_OK;
    shape.size--;
    shape.has_totals = true;
    return readings_add(all, grid, shape, &added);
}

static jensen_status add_headed_matrices(const sheet *grid, layout shape, readings *all)
{
    const sheet_row *row = shape.headings;
    bool told = grid->in->read->headings == ANSWER_YES, numeric = cell_is_number(row->cells[0]);
    bool all_numbers = numbers_in(row) == row->count;
    for (shape.first_column = 0; shape.first_column <= MOST_LEFT_COLUMNS; shape.first_column++) {
        shape.shift = 0;
        bool can_head = shape.first_column > 0 ? !numeric : !all_numbers || are_rising_counts(row);
        if (shape.first_column == MOST_LEFT_COLUMNS ? heading_is_index(row->cells[0])
                                                    : told || can_head)
            TRY(add_matrix(grid, shape, all));
        shape.shift = 1;
        if (shape.first_column > 0 && row->count + 1 == shape.width && *row->cells[0])
            TRY(add_matrix(grid, shape, all));
    }
    return JENSEN_OK;
}

/* Row names without a heading, as R's write.table has them, must not be confused with a row that a
 * decimal comma has made one cell too long. */
static bool has_unheaded_index(const sheet *grid, const layout *shape)
{
    if (shape->headings->count + 1 != shape->width || shape->width <= LIST_COLUMNS)
        return false;
    uint64_t number;
    for (size_t k = shape->first_row; k < grid->sampled; k++) {
        const sheet_row *row = &grid->sample[k];
        if (row_is_footnote(grid, row))
            break;
        if (row->count != shape->width || !cell_count(row->cells[0], &number) ||
            (grid->delimiter == ',' && !row->begins_quoted))
            return false;
        for (size_t j = shape->first_row; j < k; j++) {
            if (strcmp(grid->sample[j].cells[0], row->cells[0]) == 0)
                return false;
        }
    }
    return true;
}

static jensen_status add_headed(const sheet *grid, layout shape, jensen_layout kind, readings *all)
{
    if (kind != JENSEN_LAYOUT_LIST)
        TRY(add_headed_matrices(grid, shape, all));
    if (kind != JENSEN_LAYOUT_ANY && kind != JENSEN_LAYOUT_LIST)
        return JENSEN_OK;
    shape.shift = has_unheaded_index(grid, &shape);
    /* Blanks also part the words of a heading. */
    if (grid->delimiter != ' ' || shape.width == 0)
        shape.width = shape.headings->count + shape.shift;
    bool too_short = shape.headings->count + shape.shift < shape.width;
    return too_short && numbers_in(shape.headings) > 0 ? JENSEN_OK
                                                       : columns_enumerate(grid, shape, all);
}

/* The row above a body, past one that only titles the column of labels. */
static const sheet_row *row_above(const sheet *grid, size_t first)
{
    if (first > 1 && grid->sample[first - 1].count == 1)
        first--;
    return first > 0 ? &grid->sample[first - 1] : NULL;
}

/* An empty corner above a written diagonal is no entry of the matrix. */
static bool has_corner(const sheet *grid, size_t first)
{
    const sheet_row *row = &grid->sample[first];
    return !*row->cells[0] && numbers_in(row) + 1 == row->count && first + 1 < grid->sampled &&
           cell_is_number(row_cell(row + 1, 1)) && row_cell(row + 1, 1)[0] != '-' &&
           cell_is_number(row_cell(row + 1, 0));
}

static jensen_status add_unheaded(const sheet *grid, layout shape, jensen_layout kind,
                                  readings *all)
{
    bool told = grid->in->read->headings == ANSWER_NO;
    const sheet_row *above = told ? NULL : row_above(grid, shape.first_row);
    size_t count = above && above->count > 1 ? above->count : 0;
    /* A row as wide as the body heads it. So does one that lacks only the labels' corner. */
    if (count == shape.width || (count > shape.width && grid->delimiter != ' '))
        return JENSEN_OK;
    if (kind != JENSEN_LAYOUT_LIST && (told || !has_corner(grid, shape.first_row))) {
        TRY(add_matrix(grid, shape, all));
        layout labelled = shape;
        labelled.first_column = 1;
        if (count == 0 || count + 1 != shape.width)
            TRY(add_matrix(grid, labelled, all));
    }
    if (kind != JENSEN_LAYOUT_ANY && kind != JENSEN_LAYOUT_LIST)
        return JENSEN_OK;
    if (count + 1 != shape.width || shape.width == LIST_COLUMNS)
        TRY(columns_enumerate(grid, shape, all));
    shape.headings = &grid->comment;
    return !told && grid->comment.count == shape.width ? columns_enumerate(grid, shape, all)
                                                       : JENSEN_OK;
}

/* Whether a row of numbers has a full row of words above it, and so is no heading itself. Between
 * blanks those may be a title's words. */
static bool is_under_headings(const sheet *grid, size_t index)
{
    const sheet_row *row = &grid->sample[index], *above = index > 0 ? row - 1 : NULL;
    if (!above || above->count + (row->count > LIST_COLUMNS) < row->count)
        return false;
    if (grid->in->read->headings != ANSWER_YES && (grid->delimiter == ' ' || !*row->cells[0]))
        return false;
    for (size_t k = 1; k < above->count; k++) {
        if (!*above->cells[k])
            return false;
    }
    return true;
}

jensen_status layouts_enumerate(const sheet *grid, readings *all)
{
    const jensen_read_options *read = grid->in->read;
    jensen_layout kind = read->columns || grid->sparse.rows ? JENSEN_LAYOUT_LIST : read->layout;
    size_t data = 0;
    while (data < grid->sampled && !is_data(grid, data))
        data++;
    size_t numbers = 0;
    while (numbers < data && (grid->sample[numbers].count < LIST_COLUMNS ||
                              grid->delimiter == ' ' || numbers_in(&grid->sample[numbers]) == 0))
        numbers++;
    /* Headings that are numbers look like data, so the body may begin one row further on. */
    for (size_t first = 0; first <= data + 1 && first <= grid->sampled; first++) {
        layout shape = {.first_row = first, .width = body_width(grid, first)};
        if (first <= data && first < grid->sampled && read->headings != ANSWER_YES &&
            grid->sample[first].count > 1 && numbers_in(&grid->sample[first]) > 0)
            TRY(add_unheaded(grid, shape, kind, all));
        shape.headings = first > 0 ? &grid->sample[first - 1] : NULL;
        if (shape.headings && shape.headings->count > 1 && read->headings != ANSWER_NO &&
            !grid->sparse.rows && (first + MOST_ROWS_BELOW_HEADINGS >= numbers || first == 1) &&
            (first <= data || !is_under_headings(grid, data)))
            TRY(add_headed(grid, shape, kind, all));
    }
    return JENSEN_OK;
}
