/* PRISM's .sta file: the values of the model's variables in each state. */
#include "formats/explicit/fields.h"
#include "formats/explicit/variables.h"

#include <string.h>

/* 64 bits, at seven in each byte. */
enum { LONGEST_CODE = 10 };

/* How to pack the values is known only at the end. Until then each line's state and values wait in
 * `codes`, seven bits to a byte, which is mostly one byte for each. */
typedef struct valuations {
    size_t variable_capacity;
    int64_t *high;
    bool *seen;
    unsigned char *codes;
    size_t used, capacity, lines;
} valuations;

static void put_code(valuations *all, uint64_t code)
{
    for (; code >= 0x80; code >>= 7)
        all->codes[all->used++] = (unsigned char)(code | 0x80);
    all->codes[all->used++] = (unsigned char)code;
}

static uint64_t take_code(const unsigned char **codes)
{
    uint64_t code = 0;
    for (int shift = 0;; shift += 7) {
        code |= (uint64_t)(**codes & 0x7f) << shift;
        if (*(*codes)++ < 0x80)
            return code;
    }
}

static jensen_status read_header(import *in, valuations *all)
{
    do
        TRY(field_needed_line(in, "the variables' names"));
    while (*in->at != '(' && !is_digit(*in->at));
    TRY(field_mark(in, '('));
    do {
        in->at = skip_blanks(in->at);
        size_t length = strcspn(in->at, ",) \t");
        if (length == 0)
            return FIELD_EXPECTED(in, "a variable's name");
        TRY(import_locate(
            in, variable_add(in->chain, &all->variable_capacity, in->at, length, in->error)));
        in->at += length;
    } while (field_accept(in, ','));
    TRY(field_mark(in, ')'));
    return field_end(in);
}

static jensen_status read_value(import *in, valuations *all, size_t v)
{
    jensen_variable *variable = &in->chain->variables[v];
    const char *text = skip_blanks(in->at), *end;
    bool negative = *text == '-', is_bool = false;
    uint64_t size = 0;
    if (!(end = decimal_parse_count(text + negative, &size))) {
        is_bool = true;
        size = (end = after_text(text, "true")) != NULL;
        end = end ? end : after_text(text, "false");
    }
    if (!end || size > INT64_MAX)
        return FIELD_EXPECTED(in, "a whole number, true or false");
    int64_t value = negative ? -(int64_t)size : (int64_t)size;
    if (all->lines > 0 && is_bool != variable->is_bool)
        return BAD_INPUT(in, "%s has both numbers and truth values", variable->name);
    variable->is_bool = is_bool;
    if (all->lines == 0 || value < variable->low)
        variable->low = is_bool ? 0 : value;
    if (all->lines == 0 || value > all->high[v])
        all->high[v] = value;
    put_code(all, size << 1 | negative);
    in->at = (char *)end;
    return JENSEN_OK;
}

static jensen_status read_state(import *in, valuations *all)
{
    size_t state, count = in->chain->variable_count;
    TRY(field_state(in, &state));
    if (all->seen[state])
        return BAD_INPUT(in, "state %zu is listed twice", state + in->first);
    all->seen[state] = true;
    if (!array_reserve(&all->codes, &all->capacity, all->used + (count + 1) * LONGEST_CODE, 1))
        return NO_MEMORY(in->error);
    put_code(all, state);
    TRY(field_mark(in, ':'));
    for (size_t v = 0; v < count; v++) {
        TRY(field_mark(in, v == 0 ? '(' : ','));
        TRY(read_value(in, all, v));
    }
    all->lines++;
    TRY(field_mark(in, ')'));
    return field_end(in);
}

static jensen_status pack(jensen_chain *chain, const valuations *all, jensen_error *error)
{
    TRY(variables_lay_out(chain, all->high, error));
    const unsigned char *codes = all->codes;
    for (size_t line = 0; line < all->lines; line++) {
        size_t state = take_code(&codes);
        for (size_t v = 0; v < chain->variable_count; v++) {
            uint64_t code = take_code(&codes);
            variable_store(chain, state, v, code & 1 ? -(code >> 1) : code >> 1);
        }
    }
    return JENSEN_OK;
}

static jensen_status read_states(import *in, valuations *all)
{
    TRY(read_header(in, all));
    all->high = array_zeros(in->chain->variable_count, sizeof *all->high);
    all->seen = array_zeros(in->states, sizeof *all->seen);
    if (!all->high || !all->seen)
        return NO_MEMORY(in->error);
    for (;;) {
        TRY(field_line(in));
        if (!in->at)
            break;
        TRY(read_state(in, all));
    }
    TRY(import_check_count(in, all->lines, in->states, "states"));
    return pack(in->chain, all, in->error);
}

jensen_status read_state_file(import *in)
{
    valuations all = {0};
    jensen_status status = read_states(in, &all);
    free(all.high);
    free(all.seen);
    free(all.codes);
    return status;
}
