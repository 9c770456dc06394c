/* One way to read a table. layouts.c lists the ways that the first rows allow, and table.c feeds
 * every row to each of them, and takes one only if no other fits as well. */
#ifndef FORMATS_TABLES_READING_H
#define FORMATS_TABLES_READING_H

#include "formats/tables/balance.h"
#include "formats/tables/headings.h"

typedef struct layout {
    bool is_list;
    const sheet_row *headings; /* NULL if there are none */
    size_t shift;              /* 1 if the first column has no cell among the headings */
    size_t first_row;          /* in the sheet's sample */
    size_t width;

    size_t from, to, value; /* a list's columns */
    size_t unit;            /* the column of the values' units, or NO_COLUMN */
    bool is_plain;          /* three columns that say what they are leave nothing to choose */
    bool needs_overlap;     /* only a state that is in both tells `from` and `to` from others */

    size_t first_column, size; /* of a matrix; its rows' labels are in the column before */
    bool by_position;          /* labels and headings both count, but from 0 and from 1 */
    bool has_totals;           /* in the column after it */
} layout;

/* What speaks for a reading, beyond the fact that it fits. */
typedef enum evidence {
    EVIDENCE_WEAK = -1, /* it leaves columns or a heading unexplained */
    EVIDENCE_NONE,
    EVIDENCE_HEADING, /* the first row differs from the rest as a heading does */
    EVIDENCE_NAMES,   /* headings name a list's columns, or a matrix's rows match its headings */
    EVIDENCE_TOTALS   /* and its totals add up */
} evidence;

typedef struct list_progress {
    spelling *spellings; /* of each edge's value */
    size_t capacity;
    size_t first_name_line; /* where names took over from numbers, if they did */
    bool has_negative, has_word[2], has_number[2];
    size_t bare, pointed;   /* how many values are spelled as 2 is, and as 2.5 is */
    bool has_whole_pointed; /* as 2.0 */
    size_t unmentioned;     /* states that an export left out */
    bool had_totals;
    char unit[KEY_SIZE]; /* the first that was given */
} list_progress;

typedef struct matrix_progress {
    name_table headings, keys; /* of the columns; keys has fewer if two are alike */
    name_table labels;         /* of the rows, in the order read */
    uint32_t *rows;            /* the state of each label */
    size_t capacity;
    bool *filled; /* for each column, whether its state has a row */
    size_t matched, unmatched;
    bool has_diagonal;
    bool has_na, has_na_off_diagonal, has_zero_off_diagonal;
    size_t summed;        /* rows whose last entry is the sum of the others */
    bool says_transposed; /* the rows are titled "to" */
} matrix_progress;

typedef struct reading {
    layout layout;
import in; /* its own edges, names and clock; the file is shared */
    jensen_error error;
    jensen_status status;
    evidence evidence;
    /* A failed reading that was right about the shape: the table is faulty, not something else. */
    bool had_shape;
    size_t rows;
    bool ended; /* by a row of totals or a footnote */
    decimal_marks marks;
    balance sums;
    list_progress list;
    matrix_progress matrix;
} reading;

/* A list has at least a source, a target and a value. */
enum { LIST_COLUMNS = 3 };

/* More readings than this mean that the columns must be named. */
enum { MOST_READINGS = 64 };

typedef struct readings {
    reading *items;
    size_t count, capacity;
} readings;

/* Adds a reading, and points `added` at it until the next is added. */
jensen_status readings_add(readings *all, const sheet *grid, layout shape, reading **added);
jensen_status layouts_enumerate(const sheet *grid, readings *all);
/* Adds the ways to pick a list's columns, given its rows, width and headings. */
jensen_status columns_enumerate(const sheet *grid, layout shape, readings *all);

jensen_status list_take_row(reading *list, const sheet *grid);
jensen_status list_finish(reading *list, const sheet *grid);
/* Turns the numbers in a list's edges into states from 0. */
jensen_status list_number_states(reading *list, const sheet *grid);
/* Takes out a state such as "Sum" whose entries are the sums of the others. */
jensen_status list_drop_totals(reading *list);
void list_notice(const reading *list, const import *in);

jensen_status matrix_take_row(reading *matrix, const sheet *grid);
jensen_status matrix_finish(reading *matrix);
void matrix_notice(const reading *matrix, const import *in);

static inline const char *layout_heading(const layout *shape, size_t column)
{
    return shape->headings && column >= shape->shift
               ? row_cell(shape->headings, column - shape->shift)
               : "";
}

/* A fault of the whole table, which has no line of its own. */
#define BAD_TABLE(in, line, format, ...)                                                           \
    FAIL((in)->error, JENSEN_BAD_MODEL, "%s:%zu: " format, (in)->path, (size_t)(line), __VA_ARGS__)

#endif
