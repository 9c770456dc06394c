/* Tables as consoles print them, rewritten as plain rows: arrays in brackets, R's vectors,
 * sparse matrices, edge lists, tibbles, and aligned columns whose cells hold blanks or are empty.
 */
#include "formats/tables/printed.h"

#include "formats/explicit/fields.h"

#include <stdio.h>
#include <string.h>

/* Consoles leave out the middle of anything near this size. */
enum { LARGEST_PRINT = 1 << 20 };

static size_t line_length(const char *line)
{
    return strcspn(line, "\n");
}

static const char *line_after(const char *line)
{
    line += line_length(line);
    return line + (*line != '\0');
}

/* Where NumPy's print or repr, or a Python list, begins; NULL if the text is none. */
static const char *find_array(const char *text)
{
    while (*text && (is_comment(skip_blanks(text)) || *skip_blanks(text) == '\n'))
        text = line_after(text);
    text = skip_blanks(text);
    const char *open = after_text(text, "array(");
    open = open || (open = after_text(text, "matrix(")) ? open : text;
    const char *end = open + strspn(open, "[]0123456789.eE+-, \t\n");
    bool closed = !*end || *end == ')' || after_text(end, "dtype");
    while (end > open && strchr(", \t\n", end[-1]))
        end--;
    return *open == '[' && closed && end[-1] == ']' ? open : NULL;
}

/* Each innermost bracket is a row, however many lines it takes. */
static void rewrite_array(const char *text, const char *open, char *out)
{
    for (; text < open; text++)
        *out++ = *text == '\n' ? '\n' : ' ';
    size_t owed = 0;
    bool in_row = false;
    for (; *text && *text != ')' && *text != 'd'; text++) {
        in_row = *text == '[' || (in_row && *text != ']');
        owed += *text == '\n';
        if (*text == ']')
            *out++ = '\n';
        else if (*text != '\n' || in_row || owed > 1)
            *out++ = (char)(*text == '\n' && !in_row ? '\n' : strchr("[,\n", *text) ? ' ' : *text);
        if (*text == '\n' && !in_row) {
            for (; owed > 2; owed--)
                *out++ = '\n';
            owed = 0;
        }
    }
    *out = '\0';
}

/* R begins each line of a vector with the position of its first value: "[1] 0.5 0.5". */
static bool rewrite_r_vector(const char *text, char *out)
{
    if (!after_text(skip_blanks(text), "[1] "))
        return false;
    for (bool in_position = false; *text; text++) {
        in_position |= *text == '[';
        *out++ = (char)(in_position || *text == '\n' ? ' ' : *text);
        in_position &= *text != ']';
    }
    *out = '\0';
    return true;
}

static bool is_idle(const char *line)
{
    line = skip_blanks(line);
    return line_length(line) == 0 || is_comment(line);
}

/* MATLAB's "Q = [-2 2; 3 -3];", where a semicolon or a line's end closes a row. */
static bool rewrite_literal(const char *text, char *out)
{
    const char *line = text;
    while (*line && is_idle(line))
        line = line_after(line);
    const char *open = line + strcspn(line, "=[\n");
    open = skip_blanks(*open == '=' ? open + 1 : line);
    if (*open != '[')
        return false;
    const char *close = open + 1 + strspn(open + 1, "0123456789.eE+-/,; \t\n");
    if (*close != ']' || close[1 + strspn(close + 1, "; \t\n")] ||
        !memchr(open, ';', (size_t)(close - open)))
        return false;
    while (text < line)
        *out++ = *text++;
    for (const char *c = open + 1; c < close; c++) {
        bool ends_row = *c == '\n' || (*c == ';' && *skip_blanks(c + 1) != '\n');
        *out++ = (char)(ends_row ? '\n' : strchr(",;\t", *c) ? ' ' : *c);
    }
    memcpy(out, "\n", sizeof "\n");
    return true;
}

/* A line with more than this is no single entry. The formats below leave room for the '\0'. */
enum { ENTRY_SIZE = 128 };

typedef struct entry {
    char from[ENTRY_SIZE], to[ENTRY_SIZE], name[ENTRY_SIZE], value[ENTRY_SIZE];
} entry;

/* SciPy's and MATLAB's "(1, 2) 0.5", or networkx's "a b {'weight': 0.5}". */
static bool parse_entry(const char *line, entry *found)
{
    int end = 0;
    *found = (entry){.name = "value"};
    if (sscanf(line, " (%127[0-9], %127[0-9]) %127s %n", found->from, found->to, found->value,
               &end) == 3)
        return !line[end];
    return sscanf(line, " %127[^ \t,]%*[ \t,]%127[^ \t,]%*[ \t,]{'%127[^' ]': %127[^ ,}]} %n",
                  found->from, found->to, found->name, found->value, &end) == 4 &&
           end > 0 && !line[end];
}

/* What MATLAB and SciPy print above the entries. */
static bool introduces_entries(const char *line)
{
    const char *equals = strchr(line, '=');
    return (equals && !*skip_blanks(equals + 1)) || strstr(line, " sparse ") ||
           strstr(line, " stored elements") || after_text(skip_blanks(line), "Coords");
}

/* Headings go above the entries, since three of them could otherwise be a matrix. */
static bool rewrite_entries(const char *text, char *out)
{
    entry first = {0}, next;
    for (const char *start = out; *text; text = line_after(text)) {
        char line[ENTRY_SIZE] = "";
        size_t length = line_length(text);
        if (is_idle(text)) {
            out += sprintf(out, "%.*s\n", (int)length, text);
            continue;
        }
        if (length >= sizeof line)
            return false;
        if (!parse_entry(memcpy(line, text, length), &next)) {
            if (*first.name || !introduces_entries(line))
                return false;
            *out++ = '\n';
            continue;
        }
        if (!*first.name) {
            first = next;
            /* They take the place of an empty line, if there is one, to keep the lines' numbers. */
            out -= out > start && (out == start + 1 || out[-2] == '\n');
            out += sprintf(out, "from to %s\n", first.name);
        }
        if (strcmp(first.name, next.name) != 0)
            return false;
        out += sprintf(out, "%s %s %s\n", next.from, next.to, next.value);
    }
    return *first.name;
}

/* A tibble has its columns' types under the headings. One that leaves rows or columns out is no
 * whole table. */
static bool rewrite_tibble(const char *text, char *out)
{
    const char *line = text;
    while (*line && is_idle(line))
        line = line_after(line);
    line = line_after(line);
    size_t length = line_length(line);
    if (*skip_blanks(line) != '<' || strspn(line, " <>abcdefghijklmnopqrstuvwxyz") != length ||
        strstr(line, " more row") || strstr(line, " more variable"))
        return false;
    memcpy(out, text, strlen(text) + 1);
    memset(out + (line - text), ' ', length);
    return true;
}

/* The last lines of a text that are equally long, as pandas and R pad them. */
typedef struct block {
    const char *first;
    size_t width, lines;
} block;

static char cell_at(const block *table, size_t line, size_t place)
{
    return place < table->width ? table->first[line * (table->width + 1) + place] : ' ';
}

static bool is_gutter(const block *table, size_t place)
{
    size_t line = 0;
    while (line < table->lines && cell_at(table, line, place) == ' ')
        line++;
    return line == table->lines;
}

/* How many lines below the headings have text between two places. */
static size_t count_filled(const block *table, size_t from, size_t to)
{
    size_t count = 0;
    for (size_t line = 1; line < table->lines; line++)
        count += strspn(table->first + line * (table->width + 1) + from, " ") < to - from;
    return count;
}

/* A lone blank that every line has may still lie within names. It parts columns if a number follows
 * it, if every row has text on both sides, or if a heading ends there. */
static bool parts_columns(const block *table, size_t place)
{
    if (!is_gutter(table, place) || is_gutter(table, place - 1))
        return false;
    size_t left = place, right = place + 1;
    while (left > 0 && !is_gutter(table, left - 1))
        left--;
    while (right < table->width && !is_gutter(table, right))
        right++;
    size_t before = count_filled(table, left, place), after = count_filled(table, place + 1, right);
    if (after == 0 || before == 0)
        return after == 0;
    const char *last = skip_blanks(table->first + (table->lines - 1) * (table->width + 1) + place);
    double value;
    return decimal_parse(last, &value) || (before == table->lines - 1 && after == before) ||
           (cell_at(table, 0, place - 1) != ' ' && cell_at(table, 0, place + 1) == ' ');
}

static size_t count_words(const char *line)
{
    size_t count = 0;
    for (const char *c = line; *c && *c != '\n'; c++)
        count += *c != ' ' && (c == line || c[-1] == ' ');
    return count;
}

static block find_block(const char *text)
{
    block table = {.first = text};
    for (const char *line = text; *line && *line != '\n'; line = line_after(line)) {
        if (line_length(line) != table.width || is_comment(table.first))
            table = (block){line, line_length(line), 0};
        table.lines++;
    }
    return table;
}

/* Blanks serve to part the cells unless the rows have different numbers of words. Otherwise bars go
 * where every line has a blank. */
static bool rewrite_aligned(const char *text, char *out)
{
    block table = find_block(text);
    if (table.lines < 3 || strpbrk(table.first, "\t;|\""))
        return false;
    const char *end = table.first + table.lines * (table.width + 1) - 1;
    size_t words = count_words(table.first + (table.lines - 1) * (table.width + 1)), parts = 1;
    bool ragged = count_words(table.first) > words;
    for (size_t line = 1; line < table.lines; line++)
        ragged |= count_words(table.first + line * (table.width + 1)) != words;
    if (!ragged || end[strspn(end, " \n")] || memchr(end - table.width, ',', table.width))
        return false;
    size_t above = (size_t)(table.first - text);
    memcpy(out, text, strlen(text) + 1);
    for (size_t place = 1; place < table.width; place++) {
        if (!parts_columns(&table, place))
            continue;
        parts++;
        for (size_t line = 0; line < table.lines; line++)
            out[above + line * (table.width + 1) + place] = '|';
    }
    return parts > 2;
}

jensen_status printed_rewrite(import *in, char **rewritten)
{
    const char *text;
    TRY(text_peek(in->text, LARGEST_PRINT, &text, in->error));
    size_t length = strlen(text);
    if (length == 0 || length >= LARGEST_PRINT || text_line_number(in->text) > 0)
        return JENSEN_OK;
    char *plain = array_new(2 * length + ENTRY_SIZE, 1);
    if (!plain)
        return NO_MEMORY(in->error);
    const char *open = find_array(text);
    if (open)
        rewrite_array(text, open, plain);
    if (!open && !rewrite_r_vector(text, plain) && !rewrite_literal(text, plain) &&
        !rewrite_entries(text, plain) && !rewrite_tibble(text, plain) &&
        !rewrite_aligned(text, plain)) {
        free(plain);
        return JENSEN_OK;
    }
    *rewritten = plain;
    text_reader *reader;
    TRY(text_open_memory(text_name(in->text), plain, strlen(plain), &reader, in->error));
    text_close(in->text);
    in->text = reader;
    return JENSEN_OK;
}
