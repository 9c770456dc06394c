/* Rows of cells, printed as aligned text, CSV or JSON. */
#include "cli/table.h"

#include "base/decimal.h"
#include "cli/quote.h"

#include <fenv.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef enum cell_type { CELL_EMPTY, CELL_TEXT, CELL_COUNT, CELL_NUMBER } cell_type;

typedef struct cell {
    const char *column;
    cell_type type;
    bool brief;
    short rounding;
    union {
        char *text;
        uint64_t count;
        double number;
    };
} cell;

enum { DIGITS = 12, BOUND_DIGITS = 3, CELL_SIZE = 40 };

static void append(table *t, cell next)
{
    t->failed = t->failed || !array_reserve(&t->cells, &t->capacity, t->count + 1, sizeof next);
    if (!t->failed)
        t->cells[t->count++] = next;
}

void table_text(table *t, const char *column, const char *text)
{
    append(t, (cell){.column = column, .type = text ? CELL_TEXT : CELL_EMPTY});
    if (text && !t->failed) {
        t->cells[t->count - 1].text = strdup(text);
        t->failed = !t->cells[t->count - 1].text;
    }
}

void table_count(table *t, const char *column, uint64_t count)
{
    append(t, (cell){.column = column, .type = CELL_COUNT, .count = count});
}

static void append_number(table *t, const char *column, double number, bool brief, short rounding)
{
    cell_type type = isnan(number) ? CELL_EMPTY : CELL_NUMBER;
    append(t, (cell){column, type, brief, rounding, .number = number == 0 ? 0 : number});
}

void table_number(table *t, const char *column, double number)
{
    append_number(t, column, number, false, FE_TONEAREST);
}

void table_lower(table *t, const char *column, double number)
{
    append_number(t, column, number, false, FE_DOWNWARD);
}

void table_upper(table *t, const char *column, double number)
{
    append_number(t, column, number, false, FE_UPWARD);
}

void table_bound(table *t, const char *column, double number)
{
    append_number(t, column, number, true, FE_UPWARD);
}

void table_end_row(table *t)
{
    if (t->columns == 0)
        t->columns = t->count;
}

void table_release(table *t)
{
    for (size_t i = 0; i < t->count; i++) {
        if (t->cells[i].type == CELL_TEXT)
            free(t->cells[i].text);
    }
    free(t->cells);
    *t = (table){0};
}

/* printf rounds in the current direction (ISO C, F.5), so a printed bound is still a bound. */
static const char *rounded(const cell *c, int digits, char buffer[CELL_SIZE])
{
    int before = fegetround();
    fesetround(c->rounding);
    snprintf(buffer, CELL_SIZE, "%.*g", c->brief ? BOUND_DIGITS : digits, c->number);
    fesetround(before);
    return buffer;
}

static const char *shown(const table *t, const cell *c, table_format format, char buffer[CELL_SIZE])
{
    switch (c->type) {
    case CELL_TEXT:
        return c->text;
    case CELL_COUNT:
        snprintf(buffer, CELL_SIZE, "%" PRIu64, c->count);
        return buffer;
    case CELL_NUMBER:
        return format == FORMAT_TABLE ? rounded(c, t->all_digits ? DBL_DECIMAL_DIG : DIGITS, buffer)
                                      : decimal_format(c->number, buffer);
    default:
        return format == FORMAT_TABLE ? "-" : format == FORMAT_JSON ? "null" : "";
    }
}

static void print_padded(const table *t, size_t index, const char *text, const size_t *widths,
                         FILE *stream)
{
    size_t column = index % t->columns;
    quote_terminal(stream, text);
    if (column + 1 == t->columns)
        fputc('\n', stream);
    else
        fprintf(stream, "%*s", (int)(widths[column] - text_width(text) + 2), "");
}

static jensen_status print_aligned(const table *t, size_t count, FILE *stream, jensen_error *error)
{
    size_t *widths = array_new(t->columns, sizeof *widths);
    if (!widths)
        return NO_MEMORY(error);
    char buffer[CELL_SIZE];
    for (size_t i = 0; i < t->columns; i++)
        widths[i] = text_width(t->cells[i].column);
    for (size_t i = 0; i < count; i++) {
        size_t width = text_width(shown(t, &t->cells[i], FORMAT_TABLE, buffer));
        if (width > widths[i % t->columns])
            widths[i % t->columns] = width;
    }
    for (size_t i = 0; i < t->columns; i++)
        print_padded(t, i, t->cells[i].column, widths, stream);
    for (size_t i = 0; i < count; i++)
        print_padded(t, i, shown(t, &t->cells[i], FORMAT_TABLE, buffer), widths, stream);
    free(widths);
    return JENSEN_OK;
}

static void print_upright(const table *t, size_t count, FILE *stream)
{
    char buffer[CELL_SIZE];
    size_t width = 0;
    for (size_t i = 0; i < t->columns; i++) {
        if (strlen(t->cells[i].column) > width)
            width = strlen(t->cells[i].column);
    }
    for (size_t i = 0; i < count; i++) {
        fprintf(stream, "%-*s  ", (int)width, t->cells[i].column);
        quote_terminal(stream, shown(t, &t->cells[i], FORMAT_TABLE, buffer));
        fputc('\n', stream);
    }
}

static void print_csv(const table *t, size_t count, FILE *stream)
{
    char buffer[CELL_SIZE];
    for (size_t i = 0; i < t->columns; i++)
        fprintf(stream, "%s%c", t->cells[i].column, i + 1 < t->columns ? ',' : '\n');
    for (size_t i = 0; i < count; i++) {
        const cell *c = &t->cells[i];
        if (c->type == CELL_TEXT)
            quote_csv(stream, c->text);
        else
            fputs(shown(t, c, FORMAT_CSV, buffer), stream);
        fputc((i + 1) % t->columns ? ',' : '\n', stream);
    }
}

/* JSON has no infinite numbers, so they go as the strings "inf" and "-inf". */
static void print_json(const table *t, size_t count, FILE *stream)
{
    char buffer[CELL_SIZE];
    fputc('[', stream);
    for (size_t i = 0; i < count; i++) {
        const cell *c = &t->cells[i];
        fputs(i == 0 ? "\n  {" : i % t->columns ? ", " : "},\n  {", stream);
        fprintf(stream, "\"%s\": ", c->column);
        if (c->type == CELL_TEXT || (c->type == CELL_NUMBER && isinf(c->number)))
            quote_json(stream, shown(t, c, FORMAT_JSON, buffer));
        else
            fputs(shown(t, c, FORMAT_JSON, buffer), stream);
    }
    fputs(count ? "}\n]\n" : "]\n", stream);
}

jensen_status table_print(const table *t, table_format format, FILE *stream, jensen_error *error)
{
    if (t->failed)
        return NO_MEMORY(error);
    size_t count = t->headings_only || t->columns == 0 ? 0 : t->count;
    if (format == FORMAT_JSON)
        print_json(t, count, stream);
    else if (format == FORMAT_CSV)
        print_csv(t, count, stream);
    else if (t->upright)
        print_upright(t, count, stream);
    else
        return print_aligned(t, count, stream, error);
    return JENSEN_OK;
}
