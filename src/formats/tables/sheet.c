/* Rows of cells, as spreadsheets, pandas, R and people write them. */
#include "formats/tables/sheet.h"

#include "formats/tables/printed.h"

#include <string.h>

/* Bytes that hold the sample of most tables. A wide matrix takes PEEK_GROWTH times more, and so on.
 */
enum { FIRST_PEEK = 1 << 16, PEEK_GROWTH = 4 };
/* The fewest lines whose majority outvotes one odd line, such as a footer. */
enum { VOTING_LINES = 3 };

/* A spreadsheet's error values begin as comments do, and so does the heading "#". */
static bool is_remark(const char *line)
{
    static const char *const cells[] = {"#div/0!", "#n/a",   "#ref!", "#value!", "#name?",
                                        "#num!",   "#null!", "#,",    "#;"};
    /* A spreadsheet puts a comment in quotes, but alone in its row. */
    const char *end = *line == '"' ? strrchr(line, '"') : NULL, *close = line;
    while (end && (close = strchr(close + 1, '"')) && close[1] == '"')
        close++;
    if (end && close && close[1 + strspn(close + 1, " \t,;|\"")])
        return false;
    line += *line == '"';
    for (size_t k = 0; *line == '#' && k < COUNT_OF(cells); k++) {
        if (after_text(line, cells[k]))
            return false;
    }
    return is_comment(line) || after_text(line, "```");
}

/* Whether `mark` stands outside quotes and brackets. A tab only counts between two cells, not as
 * padding. */
static bool separates(const char *line, char mark)
{
    bool quoted = false, bracketed = false;
    for (const char *c = skip_blanks(line); *c; c++) {
        quoted ^= *c == '"';
        bracketed = *c == '[' || *c == '(' || (bracketed && *c != ']' && *c != ')');
        if (quoted || (bracketed && mark == ',') || *c != mark)
            continue;
        const char *next = skip_blanks(c);
        if (mark != '\t' || (*next && !strchr(",;", *next) && !strchr(",;", c[-1])))
            return true;
    }
    return false;
}

/* Titles may hold any mark, so the last lines decide. A comma loses a tie: it may be decimal. */
static char find_delimiter(char *const *lines, size_t count, char otherwise)
{
    /* pandas ends a Series with "Name: p, dtype: float64". */
    count -= count > 1 && strstr(lines[count - 1], "dtype: ");
    size_t from = count > VOTING_LINES + 1 ? count - VOTING_LINES : count / 2,
           most = (count - from - 1) / 2;
    char found = otherwise;
    for (const char *mark = ";\t|,"; *mark; mark++) {
        size_t votes = 0;
        for (size_t k = from; k < count; k++)
            votes += separates(lines[k], *mark);
        if (votes > most) {
            most = votes;
            found = *mark;
        }
    }
    return found;
}

static char *skip_padding(char *at, char delimiter)
{
    while (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        at++;
    return at;
}

/* Ends the cell at *at in place, and moves past it; to NULL after the last. */
static char *cut_cell(char **at, char delimiter)
{
    char *read = skip_padding(*at, delimiter), *cell = read, *write = read;
    if (*read == '"') {
        for (read++; *read && (*read != '"' || *++read == '"');)
            *write++ = *read++;
    }
    while (*read && *read != delimiter && !(delimiter == ' ' && *read == '\t'))
        *write++ = *read++;
    *at = *read ? read + 1 : NULL;
    while (write > cell && is_blank(write[-1]))
        write--;
    *write = '\0';
    return skip_blanks(cell);
}

static bool split(const sheet *grid, char *line, sheet_row *row)
{
    row->count = row->written = 0;
    row->begins_quoted = *skip_blanks(line) == '"';
    for (size_t column = 0; line; column++) {
        char *cell = cut_cell(&line, grid->delimiter);
        if (column < grid->margin && !*cell)
            continue;
        if (!array_reserve(&row->cells, &row->capacity, row->written + 1, sizeof *row->cells))
            return false;
        row->cells[row->written++] = cell;
        if (*cell)
            row->count = row->written;
    }
    return true;
}

static bool is_empty_row(const char *line)
{
    /* Markdown rules off the headings with dashes between bars. */
    bool is_rule = *line == '|' && strstr(line, "---") && !line[strspn(line, "|-:+ ")];
    return is_rule || !line[strspn(line, " \t,;|\"")] || is_remark(skip_blanks(line));
}

/* Takes what Octave says of a sparse matrix, and returns the comment's text. */
static char *note_comment(sheet *grid, char *line)
{
    char *text = line + strspn(line, "#%/ ");
    const char *entries = after_text(text, "nnz: "), *rows = after_text(text, "rows: ");
    if (entries)
        decimal_parse_count(entries, &grid->sparse.entries);
    if (rows && grid->sparse.entries)
        decimal_parse_count(rows, &grid->sparse.rows);
    return text;
}

/* Copies enough of the file to hold the sample, and finds its lines. */
static jensen_status take_sample(sheet *grid, char **lines, char **comment)
{
    import *in = grid->in;
    for (size_t wanted = FIRST_PEEK;; wanted *= PEEK_GROWTH) {
        const char *text;
        TRY(text_peek(in->text, wanted, &text, in->error));
        size_t length = strlen(text), number = text_line_number(in->text);
        bool whole = length < wanted;
        free(grid->sample_text);
        char *line = grid->sample_text = array_copy(text, length + 1, 1);
        if (!line)
            return NO_MEMORY(in->error);
        *comment = NULL;
        for (grid->sampled = 0; *line && grid->sampled < SHEET_SAMPLE;) {
            char *end = line + strcspn(line, "\n"), *next = end + (*end != '\0');
            if (!*end && !whole)
                break;
            *end = '\0';
            grid->sample[grid->sampled].line = ++number;
            if (!is_empty_row(line))
                lines[grid->sampled++] = line;
            else if (grid->sampled == 0 && is_comment(line))
                *comment = note_comment(grid, line);
            line = next;
        }
        if (whole || grid->sampled == SHEET_SAMPLE)
            return JENSEN_OK;
        if (wanted >= TEXT_MAX_LINE)
            return grid->sampled > 0
                       ? JENSEN_OK
                       : TEXT_FAIL(in->text, in->error, JENSEN_LIMIT,
                                   "no row ends within the limit of %zu MiB", TEXT_MAX_LINE >> 20);
    }
}

static void drop_margin(sheet *grid)
{
    size_t margin = SIZE_MAX;
    for (size_t k = 0; k < grid->sampled; k++) {
        const sheet_row *row = &grid->sample[k];
        size_t empty = 0;
        while (empty < row->count && !*row->cells[empty])
            empty++;
        if (row->count > 1 && empty < margin)
            margin = empty;
    }
    grid->margin = margin == SIZE_MAX ? 0 : margin;
    for (size_t k = 0; k < grid->sampled; k++) {
        sheet_row *row = &grid->sample[k];
        if (row->count > grid->margin) {
            row->count -= grid->margin;
            row->written -= grid->margin;
            memmove(row->cells, row->cells + grid->margin, row->written * sizeof *row->cells);
        }
    }
}

jensen_status sheet_begin(sheet *grid, import *in, bool blanks_separate)
{
    *grid = (sheet){.in = in};
    char *lines[SHEET_SAMPLE], *comment;
    if (blanks_separate)
        TRY(printed_rewrite(in, &grid->rewritten_text));
    TRY(take_sample(grid, lines, &comment));
    if (grid->sampled == 0)
        return BAD_INPUT(in, "the file holds no data");
    grid->delimiter = find_delimiter(lines, grid->sampled, blanks_separate ? ' ' : '\n');
    for (size_t k = 0; k < grid->sampled; k++) {
        if (!split(grid, lines[k], &grid->sample[k]))
            return NO_MEMORY(in->error);
    }
    grid->comment.line = grid->sample[0].line - 1;
    if (comment && !split(grid, comment, &grid->comment))
        return NO_MEMORY(in->error);
    drop_margin(grid);
    return JENSEN_OK;
}

void sheet_release(sheet *grid)
{
    for (size_t k = 0; k < SHEET_SAMPLE; k++)
        free(grid->sample[k].cells);
    free(grid->comment.cells);
    names_release(&grid->comment_cells);
    free(grid->rewritten_text);
    free(grid->sample_text);
    free(grid->row.cells);
}

jensen_status sheet_next(sheet *grid)
{
    import *in = grid->in;
    for (grid->row.count = 0; grid->row.count == 0;) {
        TRY(text_line(in->text, &in->at, in->error));
        if (!in->at)
            break;
        size_t number;
        if (is_digit(*in->at) || !is_empty_row(in->at)) {
            if (!split(grid, in->at, &grid->row))
                return NO_MEMORY(in->error);
        } else if (is_comment(skip_blanks(in->at)) && strchr(in->at, grid->delimiter)) {
            char *at = in->at;
            TRY(names_add(&grid->comment_cells, cut_cell(&at, grid->delimiter), &number,
                          in->error));
        }
    }
    return JENSEN_OK;
}

jensen_status sheet_seek(sheet *grid, size_t index)
{
    size_t line =
        index < grid->sampled ? grid->sample[index].line : grid->sample[grid->sampled - 1].line + 1;
    do
        TRY(sheet_next(grid));
    while (grid->row.count > 0 && text_line_number(grid->in->text) < line);
    return JENSEN_OK;
}
