/* Reading a table in all the ways that it allows at once, and taking the one that alone fits. */
#include "formats/tables/reading.h"

#include <string.h>

jensen_status readings_add(readings *all, const sheet *grid, layout shape, reading **added)
{
    import *in = grid->in;
    if (all->count == MOST_READINGS)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: the table can be read in too many ways; give `columns=FROM,TO,VALUE` for "
                    "a list, or `layout=matrix`",
                    in->path);
    if (!array_reserve(&all->items, &all->capacity, all->count + 1, sizeof *all->items))
        return NO_MEMORY(in->error);
    *added = &all->items[all->count++];
    **added = (reading){.layout = shape, .in = *in};
    (*added)->in.error = &(*added)->error;
    return JENSEN_OK;
}

static void reading_release(reading *one)
{
    /* A reading owns its edges and names, and only borrows the rest. */
    import_release(&(import){.names = one->in.names, .edges = one->in.edges});
    balance_release(&one->sums);
    free(one->list.spellings);
    names_release(&one->matrix.headings);
    names_release(&one->matrix.keys);
    names_release(&one->matrix.labels);
    free(one->matrix.rows);
    free(one->matrix.filled);
}

static jensen_status take_row(reading *one, const sheet *grid)
{
    size_t first = one->layout.first_row;
    if (first == grid->sampled || text_line_number(grid->in->text) < grid->sample[first].line)
        return JENSEN_OK;
    if (one->rows > 0 && row_is_footnote(grid, &grid->row)) {
        one->ended = true;
        return JENSEN_OK;
    }
    if (one->ended)
        return BAD_INPUT(&one->in, "there are more rows after the table's totals or footnote");
    return one->layout.is_list ? list_take_row(one, grid) : matrix_take_row(one, grid);
}

/* Gives each reading that still fits the current row, or else the end of the table. */
static jensen_status advance(readings *all, const sheet *grid, size_t *fitting)
{
    *fitting = 0;
    for (reading *one = all->items; one < all->items + all->count; one++) {
        if (one->status != JENSEN_OK)
            continue;
        one->in.error = &one->error;
        if (grid->row.count > 0)
            one->status = take_row(one, grid);
        else
            one->status = one->layout.is_list ? list_finish(one, grid) : matrix_finish(one);
        if (one->status == JENSEN_NO_MEMORY)
            return NO_MEMORY(grid->in->error);
        *fitting += one->status == JENSEN_OK;
    }
    return JENSEN_OK;
}

/* Whether the failure of one reading casts doubt on another that fits. */
static bool overrules(const reading *failed, const reading *fit)
{
    if (failed->evidence >= EVIDENCE_NAMES && fit->evidence < EVIDENCE_NAMES)
        return true;
    if (!failed->had_shape)
        return false;
    if (failed->layout.is_list)
        return fit->layout.is_list && failed->evidence >= fit->evidence &&
               (failed->layout.needs_overlap || failed->evidence > fit->evidence);
    return fit->layout.is_list && (fit->evidence < EVIDENCE_NONE ||
                                   (failed->sums.near_miss && fit->evidence < EVIDENCE_NAMES));
}

static bool matches_words(const reading *one)
{
    return one->matrix.matched > 0 &&
           cell_is_word(layout_heading(&one->layout, one->layout.width - 1));
}

/* Which of two failures says more about what is wrong with the table. */
static bool explains_better(const reading *one, const reading *other)
{
    if ((one->evidence >= EVIDENCE_NAMES) != (other->evidence >= EVIDENCE_NAMES))
        return one->evidence >= EVIDENCE_NAMES;
    if (one->had_shape != other->had_shape)
        return one->had_shape;
    if (matches_words(one) != matches_words(other))
        return matches_words(one);
    if (one->rows != other->rows)
        return one->rows > other->rows;
    return one->layout.is_list && one->layout.width == LIST_COLUMNS && !other->layout.is_list &&
           !other->matrix.matched;
}

static jensen_status refuse_as(import *in, const reading *failed, const reading *fit)
{
    const char *advice = "";
    if (fit && fit->layout.is_list != failed->layout.is_list)
        advice = fit->layout.is_list ? "; if this is a list of transitions, give `layout=list`"
                                     : "; if this is a matrix, give `layout=matrix`";
    else if (fit && fit->layout.headings && !failed->layout.headings)
        advice = "; if the first row holds headings, give `headings=yes`";
    return FAIL(in->error, failed->status, "%s%s", failed->error.message, advice);
}

static jensen_status refuse_both(import *in, const layout *one, const layout *other)
{
    if (one->is_list != other->is_list)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: this could be a matrix or a list of transitions; give `layout=matrix` or "
                    "`layout=list`",
                    in->path);
    if (!one->headings != !other->headings)
        return BAD_TABLE(
            in, (one->headings ? one : other)->headings->line, "%s",
            "this row could be headings or data; give `headings=yes` or `headings=no`");
    if (!one->is_list || one->first_row != other->first_row)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: it is not clear where the table begins; make comments of any titles, and "
                    "give `headings=yes` or `headings=no`",
                    in->path);
    return FAIL(in->error, JENSEN_BAD_MODEL,
                "%s: more than one choice of columns fits; give `columns=%zu,%zu,%zu` or "
                "`columns=%zu,%zu,%zu`",
                in->path, one->from + 1, one->to + 1, one->value + 1, other->from + 1,
                other->to + 1, other->value + 1);
}

static jensen_status refuse_unread(const sheet *grid)
{
    import *in = grid->in;
    if (in->read->columns)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: `columns=%s,%s,%s` does not name three of the table's columns", in->path,
                    in->read->column_names[0], in->read->column_names[1],
                    in->read->column_names[2]);
    return BAD_TABLE(in, grid->sample[0].line, "%s",
                     "the format is not recognised: expected the PRISM language, a .tra, DRN, "
                     "UltraSAN or Matrix Market file, a table \"from,to,rate\" or a square matrix");
}

/* Titles of different lengths above one body lead to the same transitions. */
static bool are_alike(const layout *one, const layout *other)
{
    return one->is_list && other->is_list && one->first_row == other->first_row &&
           one->from == other->from && one->to == other->to && one->value == other->value;
}

/* That a first row holds headings says nothing for a list against a matrix under the same row. */
static bool fits_as_well(const reading *one, const reading *best)
{
    if (one == best || one->status != JENSEN_OK || are_alike(&one->layout, &best->layout))
        return false;
    return one->evidence == best->evidence ||
           (best->evidence == EVIDENCE_HEADING && !one->layout.is_list &&
            one->layout.headings == best->layout.headings);
}

static jensen_status choose(const readings *all, const sheet *grid, reading **chosen)
{
    reading *best = NULL, *end = all->items + all->count;
    for (reading *one = all->items; one < end; one++) {
        if (one->status == JENSEN_OK && (!best || one->evidence > best->evidence))
            best = one;
    }
    const reading *failed = NULL;
    for (const reading *one = all->items; one < end; one++) {
        if (best && fits_as_well(one, best))
            return refuse_both(grid->in, &best->layout, &one->layout);
        if (one->status != JENSEN_OK && (!best || overrules(one, best)) &&
            (!failed || explains_better(one, failed)))
            failed = one;
    }
    *chosen = failed ? NULL : best;
    if (failed)
        return refuse_as(grid->in, failed, best);
    return best ? JENSEN_OK : refuse_unread(grid);
}

static void adopt(import *in, reading *chosen)
{
    jensen_error *error = in->error;
    *in = chosen->in;
    in->error = error;
    chosen->in.edges = (transition_list){0};
    chosen->in.names = (name_table){0};
    (chosen->layout.is_list ? list_notice : matrix_notice)(chosen, in);
    balance_notice(in, &chosen->sums);
}

/* Octave and MATLAB may print a factor above a matrix, which must not pass for a title. */
static jensen_status refuse_scale_factor(const sheet *grid)
{
    for (const sheet_row *row = grid->sample; row < grid->sample + grid->sampled; row++) {
        bool octave = row->count == 4 && strcmp(row->cells[2], "factor:") == 0;
        if (octave || (row->count == 2 && strcmp(row->cells[1], "*") == 0))
            return BAD_TABLE(grid->in, row->line, "%s",
                             "a matrix printed with a scale factor has lost the digits of its "
                             "small entries; write it with save or csvwrite");
    }
    return JENSEN_OK;
}

/* Beside other columns, a pair that comes again may be another cause or another scenario. */
static jensen_status build(import *in, bool has_other_columns)
{
    size_t listed = 0;
    for (size_t k = 0; has_other_columns && k < in->edges.count; k++)
        listed += in->edges.rate[k] > 0;
    TRY(import_build(in));
    if (has_other_columns && listed > jensen_chain_transitions(in->chain))
        import_notice(in,
                      "%s: some pairs of states are listed more than once, and were added up; if "
                      "another column tells several models apart, keep only one",
                      in->path);
    return import_label_states(in);
}

static jensen_status weigh(sheet *grid, readings *all, bool *has_other_columns)
{
    TRY(refuse_scale_factor(grid));
    TRY(layouts_enumerate(grid, all));
    if (all->count == 0)
        return refuse_unread(grid);
    size_t fitting;
    do {
        TRY(sheet_next(grid));
        TRY(advance(all, grid, &fitting));
    } while (fitting > 0 && grid->row.count > 0);
    reading *chosen = NULL;
    jensen_status status = choose(all, grid, &chosen);
    if (!chosen)
        return status;
    *has_other_columns = chosen->layout.is_list && chosen->layout.width > 3;
    adopt(grid->in, chosen);
    return JENSEN_OK;
}

jensen_status read_table(import *in)
{
    sheet grid;
    readings all = {0};
    bool has_other_columns = false;
    jensen_status status = sheet_begin(&grid, in, true);
    if (status == JENSEN_OK)
        status = weigh(&grid, &all, &has_other_columns);
    for (size_t k = 0; k < all.count; k++)
        reading_release(&all.items[k]);
    free(all.items);
    sheet_release(&grid);
    TRY(status);
    return build(in, has_other_columns);
}
