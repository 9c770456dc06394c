/* Totals among a list's rows, as R's addmargins and pandas' margins leave them. */
#include "formats/tables/reading.h"

#include <math.h>

/* Totals of rounded entries may be this far off. Without a grand total to confirm them, only sums
 * that agree to six digits raise a doubt. */
static const double ROUNDED = 0.02, EXACT = 1e-6;

typedef struct tally {
    double sum, size, total;
    bool has_total;
} tally;

static void count_entry(tally *line, double value)
{
    line->sum += value;
    line->size += fabs(value);
}

/* `lines` has each state's row and then its column. The row of `margin` holds the grand total. */
static void tally_up(const transition_list *edges, size_t margin, tally *lines)
{
    for (size_t k = 0; k < edges->count; k++) {
        size_t from = edges->from[k], to = edges->to[k];
        tally *row = &lines[2 * from], *column = &lines[2 * to + 1];
        if (from == margin || to == margin) {
            tally *line = to == margin ? row : column;
            line->total += edges->rate[k];
            line->has_total = true;
        } else {
            count_entry(row, edges->rate[k]);
            count_entry(column, edges->rate[k]);
            count_entry(&lines[2 * margin], edges->rate[k]);
        }
    }
}

/* How many totals there are, or 0 if one is not its sum. */
static size_t count_totals(const tally *lines, size_t count, double tolerance)
{
    size_t totals = 0;
    for (const tally *line = lines; line < lines + count; line++) {
        if (line->has_total && !(fabs(line->total - line->sum) <= tolerance * line->size))
            return 0;
        totals += line->has_total && line->size > 0;
    }
    return totals;
}

/* The other states become numbers again if the margin's was the only name. */
static jensen_status drop_state(reading *list, size_t margin)
{
    import *in = &list->in;
    transition_list *edges = &in->edges;
    name_table old = in->names;
    in->names = (name_table){0};
    uint64_t number = 0;
    bool numbered = true;
    for (size_t i = 0; i < old.count; i++)
        numbered &= i == margin || (cell_count(names_at(&old, i), &number) && number < UINT32_MAX);
    jensen_status status = JENSEN_OK;
    size_t kept = 0;
    for (size_t k = 0; k < edges->count; k++) {
        if (edges->from[k] == margin || edges->to[k] == margin)
            continue;
        uint32_t *const ends[] = {edges->from, edges->to};
        for (size_t end = 0, state = 0; end < COUNT_OF(ends) && status == JENSEN_OK; end++) {
            const char *name = names_at(&old, ends[end][k]);
            if (numbered && cell_count(name, &number))
                state = number;
            else
                status = names_add(&in->names, name, &state, in->error);
            ends[end][kept] = (uint32_t)state;
        }
        edges->rate[kept] = edges->rate[k];
        list->list.spellings[kept++] = list->list.spellings[k];
    }
    list->rows = edges->count = kept;
    list->list.first_name_line = numbered ? 0 : list->list.first_name_line;
    list->list.had_totals = true;
    names_release(&old);
    return status;
}

jensen_status list_drop_totals(reading *list)
{
    import *in = &list->in;
    size_t margin = in->names.count, count = 2 * margin;
    while (margin > 0 && !heading_is_only_total(names_at(&in->names, margin - 1)))
        margin--;
    if (margin-- == 0)
        return JENSEN_OK;
    tally *lines = array_zeros(count, sizeof *lines);
    if (!lines)
        return NO_MEMORY(in->error);
    tally_up(&in->edges, margin, lines);
    bool sure = lines[2 * margin].has_total && count_totals(lines, count, ROUNDED) > 0;
    bool possible = count_totals(lines, count, EXACT) > 1;
    free(lines);
    if (sure)
        return drop_state(list, margin);
    if (!possible || in->read->layout == JENSEN_LAYOUT_LIST)
        return JENSEN_OK;
    list->had_shape = true;
    return FAIL(in->error, JENSEN_BAD_MODEL,
                "%s: the entries of \"%.60s\" are the sums of the others; remove them if they are "
                "totals, or give `layout=list` if it is a state",
                in->path, names_at(&in->names, margin));
}
