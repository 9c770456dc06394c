/* Rows of cells, as spreadsheets, pandas, R and people write them: separated by commas, semicolons,
 * tabs, bars or blanks, perhaps quoted, with decimal points or commas. */
#ifndef FORMATS_TABLES_SHEET_H
#define FORMATS_TABLES_SHEET_H

#include "formats/explicit/fields.h"

/* The rows that decide on a layout: enough to get well past titles and headings into the data. */
enum { SHEET_SAMPLE = 40 };
#define NO_COLUMN SIZE_MAX

typedef struct sheet_row {
    char **cells;   /* trimmed and unquoted */
    size_t count;   /* without the empty cells at the end */
    size_t written; /* with them */
    size_t capacity, line;
    bool begins_quoted;
} sheet_row;

typedef struct sheet {
    import *in;
    char delimiter;
    size_t margin; /* empty columns on the left */

    /* The first rows, from which a reader tells the layout before it reads any. */
    sheet_row sample[SHEET_SAMPLE];
    size_t sampled;
    sheet_row comment; /* the last comment above them, where NumPy puts headings */
    char *sample_text, *rewritten_text;

    /* The size of an Octave sparse matrix, from its comments; 0 rows in any other file. */
    struct {
        uint64_t rows, entries;
    } sparse;

    sheet_row row;            /* the current one; its count is 0 after the last */
    name_table comment_cells; /* the first cells of the comments so far that could be rows */
} sheet;

/* What the numbers so far say about the decimal mark. All zeros is nothing. */
typedef struct decimal_marks {
    bool seen_point, seen_comma;
    char doubtful[16]; /* the last number whose mark could be one of thousands */
} decimal_marks;

/* Samples the open file. Where no other mark separates cells, blanks may. Release the sheet even
 * after a failure. */
jensen_status sheet_begin(sheet *grid, import *in, bool blanks_separate);
void sheet_release(sheet *grid);
/* Moves to the next row that is neither empty nor a comment. */
jensen_status sheet_next(sheet *grid);
/* Moves to row `index` of the sample. */
jensen_status sheet_seek(sheet *grid, size_t index);

/* "" past the row's end. */
static inline char *row_cell(const sheet_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* Whether it is a line such as "Source: handbook" or "dtype: float64". */
bool row_is_footnote(const sheet *grid, const sheet_row *row);

bool cell_is_number(const char *cell);
/* Whether it is a whole number that is not negative, even one written 3.0 or 3e0. */
bool cell_count(const char *cell, uint64_t *count);
/* Empty, or a sign such as "-" that people put where a matrix has no entry. */
bool cell_is_void(const char *cell);
/* Neither void nor a number. */
bool cell_is_word(const char *cell);
/* What programs print for cells that they lack or leave out, such as NaN and "...". */
bool cell_is_missing(const char *cell);

/* These report faults in the current row through `in`, since a sheet may have several readers. */

/* A cell that must not be empty. */
jensen_status row_text(import *in, const sheet *grid, size_t column, const char *what, char **text);
/* A finite quantity. */
jensen_status row_number(import *in, const sheet *grid, size_t column, const char *what,
                         decimal_marks *marks, written_number *number);
/* Refuses more cells than this. */
jensen_status row_check_width(import *in, const sheet *grid, size_t width);

#endif
