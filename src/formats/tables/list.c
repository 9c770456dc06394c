/* Reading a table as a list of transitions, whose states are numbers or names. */
#include "formats/tables/reading.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SOURCE, TARGET };

static jensen_status name_number(import *in, uint32_t *state)
{
    char name[DECIMAL_SIZE];
    size_t number;
    *decimal_put_count(*state, name) = '\0';
    TRY(names_add(&in->names, name, &number, in->error));
    *state = (uint32_t)number;
    return JENSEN_OK;
}

/* One name makes names of all the states, those already read included. */
static jensen_status switch_to_names(reading *list)
{
    import *in = &list->in;
    if (in->edges.count > 0)
        list->list.first_name_line = text_line_number(in->text);
    for (size_t k = 0; k < in->edges.count; k++) {
        TRY(name_number(in, &in->edges.from[k]));
        TRY(name_number(in, &in->edges.to[k]));
    }
    return JENSEN_OK;
}

/* Gives the numbers of a row's two states: as written, or else in in->names. */
static jensen_status read_states(reading *list, char *const cells[2], uint64_t states[2])
{
    import *in = &list->in;
    bool named = in->names.count > 0, were_named = named;
    for (int end = SOURCE; end <= TARGET; end++) {
        bool is_word = *cells[end] > '9';
        bool counted = !is_word && cell_count(cells[end], &states[end]);
        is_word = is_word || (!counted && !cell_is_number(cells[end]));
        if (!counted && !is_word && !(were_named && list->evidence >= EVIDENCE_NAMES) &&
            !in->read->columns)
            return BAD_INPUT(in,
                             "state %.40s is out of range: states are whole numbers from 0, or "
                             "names; with `columns=FROM,TO,VALUE` any number is a name",
                             cells[end]);
        if (is_word && cell_is_missing(cells[end]))
            return BAD_INPUT(in, "expected a state, not \"%.40s\"", cells[end]);
        (is_word ? list->list.has_word : list->list.has_number)[end] = true;
        named |= !counted || states[end] >= UINT32_MAX;
    }
    if (named && !were_named)
        TRY(switch_to_names(list));
    for (int end = SOURCE; named && end <= TARGET; end++) {
        size_t number;
        TRY(names_add(&in->names, cells[end], &number, in->error));
        TRY(import_check_states(in, in->names.count));
        states[end] = number;
    }
    return JENSEN_OK;
}

static jensen_status keep_entry(reading *list, const uint64_t states[2], written_number entry)
{
    list_progress *progress = &list->list;
    size_t count = list->in.edges.count;
    if (count == progress->capacity && !array_reserve(&progress->spellings, &progress->capacity,
                                                      count + 1, sizeof *progress->spellings))
        return NO_MEMORY(list->in.error);
    progress->spellings[count] = entry.written;
    progress->has_negative |= entry.value < 0;
    bool pointed = entry.written.has_point || entry.written.place != 0;
    *(pointed ? &progress->pointed : &progress->bare) += 1;
    progress->has_whole_pointed |= entry.written.place == -1 && entry.value == floor(entry.value);
    list->rows++;
    return import_edge(&list->in, states[SOURCE], states[TARGET], entry.value);
}

/* Units may stand under the headings, and a total under the values. */
static bool is_margin(reading *list, const sheet_row *row)
{
    const layout *shape = &list->layout;
    const char *from = row_cell(row, shape->from), *to = row_cell(row, shape->to);
    if (list->rows > 0 && cell_is_void(to) && names_number(&list->in.names, to) == NO_SUCH_NAME)
        to = "";
    if (list->rows > 0 && cell_is_void(from) && names_number(&list->in.names, from) == NO_SUCH_NAME)
        from = "";
    if (*from && *to)
        return false;
    if (list->rows == 0)
        return shape->headings && !*from && !*to && !cell_is_number(row_cell(row, shape->value));
    const char *title = *from ? from : *to ? to : row->cells[0];
    list->ended = heading_is_total(title) && names_number(&list->in.names, title) == NO_SUCH_NAME;
    return list->ended;
}

static char *last_source(const import *in, char name[DECIMAL_SIZE])
{
    size_t state = in->edges.from[in->edges.count - 1];
    if (in->names.count > 0)
        return (char *)names_at(&in->names, state);
    *decimal_put_count(state, name) = '\0';
    return name;
}

static jensen_status check_unit(reading *list, const sheet_row *row)
{
    char key[KEY_SIZE], *first = list->list.unit;
    const char *unit = row_cell(row, list->layout.unit);
    if (!*unit)
        return JENSEN_OK;
    if (!*first)
        heading_key(unit, first);
    if (strcmp(first, heading_key(unit, key)) == 0)
        return JENSEN_OK;
    return BAD_INPUT(&list->in,
                     "the unit \"%.40s\" differs from the one above; put all rates in one unit, or "
                     "give `columns=FROM,TO,VALUE` to take them as they are",
                     unit);
}

jensen_status list_take_row(reading *list, const sheet *grid)
{
    import *in = &list->in;
    const layout *shape = &list->layout;
    const sheet_row *row = &grid->row;
    if (is_margin(list, row))
        return JENSEN_OK;
    bool discrete = in->clock == JENSEN_DISCRETE;
    const char *what = discrete ? "probability" : "rate";
    char *cells[2], previous[DECIMAL_SIZE];
    uint64_t states[2] = {0};
    written_number entry = {0};
    /* A gap in columns that have served so far is a fault of the table. */
    list->had_shape = list->rows > 0 && shape->needs_overlap;
    TRY(row_check_width(in, grid, shape->width));
    /* pandas prints a source once for all its rows. */
    if (grid->rewritten_text && list->rows > 0 && !*row_cell(row, shape->from))
        cells[SOURCE] = last_source(in, previous);
    else
        TRY(row_text(in, grid, shape->from, "source state", &cells[SOURCE]));
    TRY(row_text(in, grid, shape->to, "target state", &cells[TARGET]));
    list->had_shape = false;
    if (*row_cell(row, shape->value) || row->written <= shape->value || discrete ||
        strcmp(cells[SOURCE], cells[TARGET]) != 0)
        TRY(row_number(in, grid, shape->value, what, &list->marks, &entry));
    TRY(check_unit(list, row));
    TRY(read_states(list, cells, states));
    if (entry.value < 0 && (discrete || states[SOURCE] != states[TARGET]))
        return BAD_INPUT(in, "the %s %.60s is negative", what, row_cell(row, shape->value));
    return keep_entry(list, states, entry);
}

/* Before the states are numbered: whether the cell is one. */
static bool is_state(const import *in, const char *cell)
{
    uint64_t number;
    if (in->names.count > 0)
        return names_number(&in->names, cell) != NO_SUCH_NAME;
    if (!cell_count(cell, &number))
        return false;
    for (size_t k = 0; k < in->edges.count; k++) {
        if (in->edges.from[k] == number || in->edges.to[k] == number)
            return true;
    }
    return false;
}

/* Whether the list lacks just 0 -> 1 for each state to have a way in and a way out, and would
 * without it start in a state that it cannot leave. */
static jensen_status needs_first_transition(import *in, bool *needed)
{
    enum { WAY_OUT = 1, WAY_IN = 2 };
    const transition_list *edges = &in->edges;
    size_t limit = edges->count + 1;
    uint8_t *ways = array_zeros(limit + 1, sizeof *ways);
    if (!ways)
        return NO_MEMORY(in->error);
    *needed = in->names.count == 0;
    for (size_t k = 0; k < edges->count && *needed; k++) {
        if ((*needed = edges->from[k] > 0 && edges->from[k] < limit && edges->to[k] < limit)) {
            ways[edges->from[k]] |= WAY_OUT;
            ways[edges->to[k]] |= WAY_IN;
        }
    }
    ways[0] |= WAY_OUT;
    ways[1] |= WAY_IN;
    for (size_t i = 0; i < limit; i++)
        *needed &= ways[i] == 0 || ways[i] == (WAY_OUT | WAY_IN);
    free(ways);
    return JENSEN_OK;
}

/* pandas heads unnamed columns 0,1,2, which is also a transition. It writes all of a column's
 * values with a point or all without, never between single blanks, and it alone writes 2.0 below a
 * 2. */
static jensen_status weigh_counting_heading(reading *list, const sheet *grid)
{
    const list_progress *seen = &list->list;
    char *const *cells = list->layout.headings->cells;
    bool needed, single_blanks = grid->delimiter == ' ' && cells[1] == cells[0] + strlen("0 ");
    TRY(needs_first_transition(&list->in, &needed));
    if (seen->bare == 0 && seen->has_whole_pointed && list->evidence < EVIDENCE_HEADING)
        list->evidence = EVIDENCE_HEADING;
    else if ((seen->bare > 0 && seen->pointed > 0) || needed || single_blanks ||
             (list->rows == 1 && list->in.edges.from[0] > 0))
        list->evidence = EVIDENCE_WEAK;
    return JENSEN_OK;
}

/* A row above the body that names one of its states is a transition, whatever is wrong with it. */
static jensen_status weigh_rows_above(reading *list, const sheet *grid)
{
    import *in = &list->in;
    const layout *shape = &list->layout;
    for (size_t k = 0; k < shape->first_row; k++) {
        const sheet_row *row = &grid->sample[k];
        bool is_heading = row == shape->headings;
        if (is_heading ? list->evidence >= EVIDENCE_NAMES || in->read->headings == ANSWER_YES
                       : row->count < 2 || row->count > shape->width)
            continue;
        size_t shift = is_heading ? shape->shift : 0;
        const char *value = row_cell(row, shape->value - shift);
        bool named = is_state(in, row_cell(row, shape->from - shift)) ||
                     is_state(in, row_cell(row, shape->to - shift));
        if (is_heading && !named && cell_is_number(value))
            list->evidence = EVIDENCE_HEADING;
        else if (is_heading && (shift || !*row->cells[0]))
            continue;
        else if (is_heading && headings_count_up(row, 0, row->count))
            TRY(weigh_counting_heading(list, grid));
        else if (named && (!shape->headings || row >= shape->headings || cell_is_number(value)))
            return BAD_TABLE(in, row->line,
                             "expected a number for the rate, not \"%.60s\"; if the row is no "
                             "transition, give `headings=yes` or make it a comment",
                             value);
    }
    return JENSEN_OK;
}

/* A name such as "#1" makes a comment of the rows that begin with it. */
static jensen_status check_comments(import *in, const sheet *grid)
{
    for (size_t k = 0; k < grid->comment_cells.count; k++) {
        const char *name = names_at(&grid->comment_cells, k);
        if (names_number(&in->names, name) != NO_SUCH_NAME)
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s: a line that begins with the state \"%.60s\" is a comment; put the "
                        "name in quotes",
                        in->path, name);
    }
    return JENSEN_OK;
}

/* Columns that have no state in common may be anything, such as part of a matrix. */
static jensen_status check_overlap(reading *list, const sheet *grid)
{
    import *in = &list->in;
    const list_progress *seen = &list->list;
    bool *is_source = array_zeros(in->states, sizeof *is_source), overlap = false, has_zero = false;
    if (!is_source)
        return NO_MEMORY(in->error);
    for (size_t k = 0; k < in->edges.count; k++)
        is_source[in->edges.from[k]] = true;
    for (size_t k = 0; k < in->edges.count && !overlap; k++) {
        overlap = is_source[in->edges.to[k]];
        has_zero |= in->edges.rate[k] == 0;
    }
    free(is_source);
    bool unlike = (!seen->has_word[SOURCE] && !seen->has_number[TARGET]) ||
                  (!seen->has_number[SOURCE] && !seen->has_word[TARGET]);
    bool told = in->read->columns || in->read->layout || grid->sparse.rows ||
                list->evidence >= EVIDENCE_NAMES;
    if (overlap || (!list->layout.needs_overlap && (told || !(unlike || has_zero))))
        return JENSEN_OK;
    return BAD_TABLE(in, grid->sample[list->layout.first_row].line,
                     "columns %zu and %zu have no state in common; name a list's columns with "
                     "`columns=FROM,TO,VALUE`",
                     list->layout.from + 1, list->layout.to + 1);
}

/* A list with a negative entry holds a generator's diagonal. In any other, those are self-loops. */
static jensen_status check_sums(reading *list)
{
    import *in = &list->in;
    transition_list *edges = &in->edges;
    bool counted = list->list.has_negative || in->clock == JENSEN_DISCRETE;
    for (size_t k = 0; counted && k < edges->count; k++) {
        written_number entry = {edges->rate[k], list->list.spellings[k]};
        TRY(balance_count(in, &list->sums, edges->from[k], edges->to[k], entry, 0));
        if (in->clock != JENSEN_DISCRETE && edges->from[k] == edges->to[k])
            edges->rate[k] = 0;
    }
    return balance_settle(in, &list->sums);
}

jensen_status list_finish(reading *list, const sheet *grid)
{
    import *in = &list->in;
    if (list->rows == 0)
        return BAD_INPUT(in, "there are no transitions below the header");
    if (grid->sparse.rows)
        TRY(import_check_count(in, list->rows, grid->sparse.entries, "entries"));
    TRY(list_drop_totals(list));
    TRY(weigh_rows_above(list, grid));
    TRY(in->names.count ? import_set_states(in, in->names.count) : list_number_states(list, grid));
    TRY(check_overlap(list, grid));
    list->had_shape = true;
    TRY(check_comments(in, grid));
    return check_sums(list);
}

/* "Up" beside "up" is more often a slip than two states, but genotypes differ in just this way. */
static void notice_near_twins(const import *in)
{
    for (size_t i = 0; i < in->names.count; i++) {
        const char *name = names_at(&in->names, i);
        char lower[64] = "";
        for (size_t k = 0; name[k] && k + 1 < sizeof lower; k++)
            lower[k] = (char)(name[k] >= 'A' && name[k] <= 'Z' ? name[k] - 'A' + 'a' : name[k]);
        size_t twin = strlen(name) < sizeof lower ? names_number(&in->names, lower) : i;
        if (twin != NO_SUCH_NAME && twin != i) {
            import_notice(in, "%s: \"%s\" and \"%s\" are taken as two states", in->path, name,
                          lower);
            return;
        }
    }
}

enum { TITLE_SIZE = 96 };

static const char *column_title(const layout *shape, size_t column, char title[TITLE_SIZE])
{
    const char *heading = layout_heading(shape, column);
    (void)snprintf(title, TITLE_SIZE, *heading ? "%zu (\"%.60s\")" : "%zu%s", column + 1, heading);
    return title;
}

void list_notice(const reading *list, const import *in)
{
    const layout *shape = &list->layout;
    char from[TITLE_SIZE], to[TITLE_SIZE], value[TITLE_SIZE];
    bool transposed = in->read->transposed == ANSWER_YES;
    if (!shape->is_plain)
        import_notice(in,
                      "%s: read as a list %s headings: from column %s to column %s, with the "
                      "%s in column %s",
                      in->path, shape->headings ? "with" : "without",
                      column_title(shape, transposed ? shape->to : shape->from, from),
                      column_title(shape, transposed ? shape->from : shape->to, to),
                      in->clock == JENSEN_DISCRETE ? "probability" : "rate",
                      column_title(shape, shape->value, value));
    if (list->list.first_name_line)
        import_notice(in, "%s:%zu: a state is no number, so all the states are taken as names",
                      in->path, list->list.first_name_line);
    if (in->labels == LABELS_BY_CODE)
        import_notice(in,
                      "%s: the states' numbers have gaps, so only the %zu that occur are states",
                      in->path, in->states);
    if (list->list.unmentioned)
        import_notice(in,
                      "%s: as in an export, the %zu numbers left out are states without "
                      "transitions",
                      in->path, list->list.unmentioned);
    if (list->list.had_totals)
        import_notice(in, "%s: the totals are left out", in->path);
    notice_near_twins(in);
}
