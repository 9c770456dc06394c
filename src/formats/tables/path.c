/* Reading a recorded path, in constant memory. */
#include "formats/tables/path.h"

#include "formats/tables/headings.h"

#include <float.h>
#include <string.h>

static const char *const headings[] = {"state", "states", "path", NULL};

static jensen_status read_holding_times(path_reader *path, const char *file)
{
    import *in = &path->in;
    TRY(import_open(in, file));
    TRY(read_state_values(in, VALUES_HOLDING, true, &path->holding));
    if (in->states == 0)
        return BAD_INPUT(in, "the file holds no holding times");
    for (size_t i = 0; i < in->states; i++) {
        if (!(path->holding[i] > 0))
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s: the holding time of state %.60s is not positive", file,
                        names_at(&in->names, i));
        if (path->holding[i] < DBL_MIN)
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s: the holding time of state %.60s is too small for a double", file,
                        names_at(&in->names, i));
    }
    return JENSEN_OK;
}

/* A number may be written in more than one way, as 3 or 3.0. */
static size_t find(const name_table *names, const char *cell)
{
    size_t state = names_number(names, cell);
    uint64_t number;
    if (state != NO_SUCH_NAME || !cell_count(cell, &number))
        return state;
    char plain[DECIMAL_SIZE];
    *decimal_put_count(number, plain) = '\0';
    return names_number(names, plain);
}

static size_t find_heading(const sheet_row *row)
{
    size_t found = NO_COLUMN;
    heading_match best = MATCH_NONE;
    for (size_t column = 0; column < row->count; column++) {
        heading_match match = heading_begins(row->cells[column], headings);
        if (match > best) {
            best = match;
            found = column;
        }
    }
    return found;
}

/* The first row of states, below any title and heading. */
static size_t find_first_row(path_reader *path)
{
    const sheet *grid = &path->grid;
    for (size_t k = 0; k < grid->sampled; k++) {
        const sheet_row *row = &grid->sample[k];
        size_t headed = find_heading(row);
        if (headed != NO_COLUMN && find(&path->in.names, row->cells[headed]) == NO_SUCH_NAME &&
            (k + 1 == grid->sampled || find_heading(row + 1) == NO_COLUMN ||
             find(&path->in.names, row_cell(row + 1, headed)) != NO_SUCH_NAME)) {
            path->column = headed;
            return k + 1;
        }
        const char *first = row_cell(row, 0);
        if (cell_is_number(first) || find(&path->in.names, first) != NO_SUCH_NAME)
            return k;
    }
    return 0;
}

jensen_status path_open(path_reader *path, const char *path_file, const char *holding_file,
                        jensen_error *error)
{
    static const jensen_load_options defaults = {0};
    static const jensen_read_options unsettled = {0};
    *path = (path_reader){
        .in = {.path = path_file, .options = &defaults, .read = &unsettled, .error = error},
        .column = NO_COLUMN};
    TRY(read_holding_times(path, holding_file));
    bool blanks_in_names = memchr(path->in.names.text, ' ', path->in.names.used);
    TRY(import_open(&path->in, path_file));
    TRY(sheet_begin(&path->grid, &path->in, !blanks_in_names));
    return sheet_seek(&path->grid, find_first_row(path));
}

jensen_status path_read(void *reader, uint32_t *states, size_t room, size_t *count)
{
    path_reader *path = reader;
    sheet *grid = &path->grid;
    for (*count = 0; *count < room && grid->row.count > 0;) {
        char *name;
        TRY(row_text(&path->in, grid, path->column == NO_COLUMN ? path->cell : path->column,
                     "state", &name));
        size_t state = find(&path->in.names, name);
        if (state == NO_SUCH_NAME)
            return BAD_INPUT(&path->in, "state \"%.60s\" has no holding time%s", name,
                             path->cell > 0 ? "; if only one column holds states, head it \"state\""
                                            : "");
        states[(*count)++] = (uint32_t)state;
        if (path->column != NO_COLUMN || ++path->cell == grid->row.count) {
            path->cell = 0;
            TRY(sheet_next(grid));
        }
    }
    path->length += *count;
    return path->length > 0 ? JENSEN_OK : BAD_INPUT(&path->in, "the path holds no states");
}

void path_release(path_reader *path)
{
    sheet_release(&path->grid);
    import_release(&path->in);
    free(path->holding);
}
