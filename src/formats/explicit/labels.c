/* Label files: PRISM's numbers its labels, while Storm's and MRMC's declares them by name. */
#include "formats/explicit/fields.h"
#include "formats/explicit/identifiers.h"

#include <string.h>

/* `keys` holds what the lines call each label, in the order of the chain's last measures. */
static jensen_status declare(import *in, name_table *keys, const char *key, const char *name)
{
    size_t known = keys->count, number;
    TRY(import_measure(in, name, true));
    TRY(names_add(keys, key, &number, in->error));
    return number == known ? JENSEN_OK : BAD_INPUT(in, "two labels have the number %s", key);
}

static jensen_status declare_numbered(import *in, name_table *keys)
{
    while (!field_is_last(in)) {
        uint64_t number;
        const char *name;
        char key[DECIMAL_SIZE];
        TRY(field_count(in, "a declaration such as 0=\"init\"", &number));
        TRY(field_mark(in, '='));
        TRY(field_name(in, &name));
        *decimal_put_count(number, key) = '\0';
        TRY(declare(in, keys, key, name));
    }
    return JENSEN_OK;
}

static jensen_status declare_named(import *in, name_table *keys)
{
    for (in->at = after_word(in->at, "#declaration"); !after_word(in->at, "#end");) {
        const char *name;
        if (!field_is_last(in)) {
            TRY(field_name(in, &name));
            TRY(declare(in, keys, name, name));
            in->at = skip_blanks(in->at);
        } else if (!after_word(in->at, "#end")) {
            TRY(field_raw_line(in));
        }
        if (!in->at)
            return BAD_INPUT(in, "the file is cut off: it ends before #END");
    }
    return JENSEN_OK;
}

static jensen_status read_members(import *in, const name_table *keys)
{
    size_t state;
    TRY(field_state(in, &state));
    field_accept(in, ':');
    while (!field_is_last(in)) {
        const char *key;
        TRY(field_name(in, &key));
        size_t label = names_number(keys, key);
        if (label == NO_SUCH_NAME)
            return BAD_INPUT(in, "label %s is not declared at the top of the file", key);
        in->chain->measures[in->chain->measure_count - keys->count + label].member[state] = true;
    }
    return JENSEN_OK;
}

static jensen_status read_labels(import *in, name_table *keys)
{
    do
        TRY(field_raw_line(in));
    while (in->at && !is_digit(*in->at) && !after_word(in->at, "#declaration"));
    if (!in->at)
        return BAD_INPUT(in, "the file declares no labels: expected 0=\"init\" or #DECLARATION");
    TRY(*in->at == '#' ? declare_named(in, keys) : declare_numbered(in, keys));
    for (;;) {
        TRY(field_line_with_names(in));
        if (!in->at)
            return import_start_from_label(in);
        TRY(read_members(in, keys));
    }
}

jensen_status read_label_file(import *in)
{
    name_table keys = {0};
    jensen_status status = read_labels(in, &keys);
    names_release(&keys);
    return status;
}
