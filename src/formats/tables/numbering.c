/* The states of a list that gives numbers. Those that run from 0 or from 1 without a gap are
 * positions. Any others are codes: only those that occur are states, in rising order. */
#include "formats/tables/reading.h"

#include <string.h>

static int compare_codes(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Puts the distinct numbers in `codes`, rising. It has room for both ends of every edge. */
static bool collect_codes(const transition_list *edges, uint32_t *codes, size_t *count)
{
    size_t ends = 2 * edges->count, largest = 0;
    for (size_t k = 0; k < edges->count; k++) {
        largest = edges->from[k] > largest ? edges->from[k] : largest;
        largest = edges->to[k] > largest ? edges->to[k] : largest;
    }
    *count = 0;
    /* A byte for each number takes no more room than the edges do, unless they are far apart. */
    if (largest / sizeof(double) > ends) {
        memcpy(codes, edges->from, edges->count * sizeof *codes);
        memcpy(codes + edges->count, edges->to, edges->count * sizeof *codes);
        qsort(codes, ends, sizeof *codes, compare_codes);
        for (size_t k = 0; k < ends; k++) {
            if (*count == 0 || codes[k] != codes[*count - 1])
                codes[(*count)++] = codes[k];
        }
        return true;
    }
    bool *occurs = array_zeros(largest + 1, sizeof *occurs);
    if (!occurs)
        return false;
    for (size_t k = 0; k < edges->count; k++)
        occurs[edges->from[k]] = occurs[edges->to[k]] = true;
    for (size_t number = 0; number <= largest; number++) {
        if (occurs[number])
            codes[(*count)++] = (uint32_t)number;
    }
    free(occurs);
    return true;
}

/* Exports of version 1 leave out isolated states, but for the first and the last, which get a
 * self-loop of 0. Without that sign, a list that leaves out most numbers more likely has codes. */
static bool is_export(const reading *list, const sheet *grid, const uint32_t *codes, size_t count)
{
    const transition_list *edges = &list->in.edges;
    const layout *shape = &list->layout;
    const char *value = layout_heading(shape, 2);
    if (codes[0] != 0 || shape->width != 3 || grid->delimiter != ',' ||
        strcmp(layout_heading(shape, 0), "from") != 0 ||
        strcmp(layout_heading(shape, 1), "to") != 0 || shape->headings->line != 1 ||
        shape->headings->begins_quoted || list->list.has_whole_pointed ||
        (strcmp(value, "rate") != 0 && strcmp(value, "probability") != 0))
        return false;
    bool marked = false;
    for (size_t k = 0; k < edges->count; k++) {
        uint32_t from = edges->from[k];
        bool is_end = from == edges->to[k] && (from == 0 || from == codes[count - 1]);
        if ((k > 0 && from < edges->from[k - 1]) || (edges->rate[k] <= 0 && !is_end))
            return false;
        marked |= edges->rate[k] == 0;
    }
    return marked || codes[count - 1] < 2 * count;
}

static jensen_status take_positions(import *in, size_t first, uint64_t last)
{
    in->first = first;
    for (size_t k = 0; first && k < in->edges.count; k++) {
        in->edges.from[k]--;
        in->edges.to[k]--;
    }
    return import_set_states(in, last + 1 - first);
}

static jensen_status take_codes(import *in, const uint32_t *codes, size_t count)
{
    TRY(import_set_states(in, count));
    for (size_t i = 0, number; i < count; i++) {
        char name[DECIMAL_SIZE];
        *decimal_put_count(codes[i], name) = '\0';
        TRY(names_add(&in->names, name, &number, in->error));
    }
    for (size_t k = 0; k < in->edges.count; k++) {
        in->edges.from[k] = (uint32_t)find_state(codes, count, in->edges.from[k]);
        in->edges.to[k] = (uint32_t)find_state(codes, count, in->edges.to[k]);
    }
    in->labels = LABELS_BY_CODE;
    return JENSEN_OK;
}

static jensen_status take_states(reading *list, const sheet *grid, const uint32_t *codes,
                                 size_t count)
{
    import *in = &list->in;
    size_t first = codes[0], last = codes[count - 1];
    if (grid->sparse.rows && (first == 0 || last > grid->sparse.rows))
        return FAIL(in->error, JENSEN_BAD_MODEL, "%s: state %zu is out of range", in->path,
                    first == 0 ? first : last);
    if (grid->sparse.rows)
        return take_positions(in, 1, grid->sparse.rows);
    bool told = in->read->has_first_state && first == in->read->first_state;
    if (told || (first <= 1 && last + 1 - first == count))
        return take_positions(in, first, last);
    if (!is_export(list, grid, codes, count))
        return take_codes(in, codes, count);
    list->list.unmentioned = last + 1 - count;
    return take_positions(in, 0, last);
}

jensen_status list_number_states(reading *list, const sheet *grid)
{
    uint32_t *codes = array_new(2 * list->in.edges.count, sizeof *codes);
    size_t count;
    jensen_status status = codes && collect_codes(&list->in.edges, codes, &count)
                               ? take_states(list, grid, codes, count)
                               : NO_MEMORY(list->in.error);
    free(codes);
    return status;
}
