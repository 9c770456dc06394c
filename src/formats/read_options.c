/* What the caller says about a file that the file leaves open. */
#include "formats/read_options.h"

#include <string.h>

jensen_status jensen_read_options_new(jensen_read_options **read, jensen_error *error)
{
    *read = array_zeros(1, sizeof **read);
    return *read ? JENSEN_OK : NO_MEMORY(error);
}

void jensen_read_options_free(jensen_read_options *read)
{
    if (read)
        free(read->columns);
    free(read);
}

jensen_status jensen_read_set_clock(jensen_read_options *read, jensen_clock clock,
                                    jensen_error *error)
{
    if (clock != JENSEN_CONTINUOUS && clock != JENSEN_DISCRETE)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a file is continuous or discrete; holding times make it semi-Markov");
    read->has_clock = true;
    read->clock = clock;
    return JENSEN_OK;
}

jensen_status jensen_read_set_layout(jensen_read_options *read, jensen_layout layout,
                                     jensen_error *error)
{
    if ((unsigned)layout > JENSEN_LAYOUT_CROSSTAB)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "there is no layout %d", (int)layout);
    read->layout = layout;
    return JENSEN_OK;
}

jensen_status jensen_read_set_columns(jensen_read_options *read, const char *from, const char *to,
                                      const char *value, jensen_error *error)
{
    const char *const names[] = {from, to, value};
    size_t size = 0;
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        if (!names[k] || !*names[k])
            return FAIL(error, JENSEN_BAD_ARGUMENT, "each of the three columns needs a name");
        size += strlen(names[k]) + 1;
    }
    char *text = array_new(size, 1);
    if (!text)
        return NO_MEMORY(error);
    free(read->columns);
    read->columns = text;
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        read->column_names[k] = text;
        text = stpcpy(text, names[k]) + 1;
    }
    return JENSEN_OK;
}

void jensen_read_set_headings(jensen_read_options *read, bool has_headings)
{
    read->headings = has_headings ? ANSWER_YES : ANSWER_NO;
}

void jensen_read_set_transposed(jensen_read_options *read, bool transposed)
{
    read->transposed = transposed ? ANSWER_YES : ANSWER_NO;
}

jensen_status jensen_read_set_first_state(jensen_read_options *read, size_t first,
                                          jensen_error *error)
{
    if (first > 1)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "states count from 0 or from 1, not %zu", first);
    read->has_first_state = true;
    read->first_state = first;
    return JENSEN_OK;
}
