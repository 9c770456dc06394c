/* The values of a UMB model's variables: a string of bits for each state, which the index divides
 * into fields. */
#include "formats/explicit/umb.h"
#include "formats/explicit/variables.h"

#include <string.h>

/* Keeps the sum of the fields' sizes far from overflow. */
#define MOST_FIELD_BITS ((json_int_t)UINT32_MAX)

typedef struct field {
    const char *name;
    size_t first, bits;
    bool optional; /* the bit before `first` says whether there is a value */
    bool is_bool, is_signed;
    int64_t offset, low, high;
} field;

typedef struct layout {
    field *fields; /* those of whole numbers and truth values */
    size_t count, bits;
    umb_array values;
    int64_t *high;
} layout;

static json_int_t default_bits(const char *kind)
{
    return strcmp(kind, "bool") == 0 ? 1 : strcmp(kind, "rational") == 0 ? 128 : 64;
}

static void leave_out(const umb *file, const char *name)
{
    import_notice(file->in,
                  "%s: queries cannot name the variable %s, which is not a whole number of 64 bits "
                  "or a truth value in every state",
                  file->in->path, name);
}

static jensen_status add_field(const umb *file, const json_t *entry, layout *all)
{
    const json_t *padding = json_object_get(entry, "padding");
    const json_t *type = json_object_get(entry, "type");
    /* The specification's examples put the type's members in the variable itself. */
    type = json_is_object(type) ? type : entry;
    const json_t *size = padding ? padding : json_object_get(type, "size");
    const char *kind = umb_text(type, "type"), *name = umb_text(entry, "name");
    json_int_t bits = size ? json_integer_value(size) : default_bits(kind);
    if ((size && !json_is_integer(size)) || bits < 0 || bits > MOST_FIELD_BITS ||
        (!padding && (!*name || !*kind)))
        return BAD_UMB(file, "%s", "a variable in the index lacks its name, its type or its size");
    field added = {.name = name,
                   .bits = (size_t)bits,
                   .optional = json_is_true(json_object_get(entry, "is-optional")),
                   .is_bool = strcmp(kind, "bool") == 0,
                   .is_signed = strcmp(kind, "int") == 0,
                   .offset = json_integer_value(json_object_get(entry, "offset"))};
    added.first = all->bits + added.optional;
    all->bits = added.first + added.bits;
    if (padding)
        return JENSEN_OK;
    if (bits <= 64 && (added.is_bool || added.is_signed || strcmp(kind, "uint") == 0))
        all->fields[all->count++] = added;
    else
        leave_out(file, name);
    return JENSEN_OK;
}

/* False if the state has no value, or one beyond 64 signed bits. */
static bool read_value(const layout *all, const field *variable, size_t state, int64_t *value)
{
    const unsigned char *bytes = all->values.bytes + state * all->values.width;
    uint64_t code = umb_bits(bytes, variable->first, variable->bits);
    uint64_t sign = variable->is_signed && variable->bits ? (uint64_t)1 << (variable->bits - 1) : 0;
    *value = code != 0;
    if (variable->optional && !umb_bits(bytes, variable->first - 1, 1))
        return false;
    if (variable->is_bool)
        return true;
    return sign ? !__builtin_add_overflow((int64_t)((code ^ sign) - sign), variable->offset, value)
                : !__builtin_add_overflow(code, variable->offset, value);
}

static bool find_range(const layout *all, field *variable, size_t states)
{
    variable->low = variable->is_bool ? 0 : INT64_MAX;
    variable->high = INT64_MIN;
    for (size_t i = 0; i < states; i++) {
        int64_t value;
        if (!read_value(all, variable, i, &value))
            return false;
        variable->low = value < variable->low ? value : variable->low;
        variable->high = value > variable->high ? value : variable->high;
    }
    return true;
}

static jensen_status add_variables(const umb *file, layout *all)
{
    jensen_chain *chain = file->in->chain;
    jensen_error *error = file->in->error;
    for (size_t k = 0, capacity = 0; k < all->count; k++) {
        field *variable = &all->fields[k];
        if (!find_range(all, variable, chain->states)) {
            leave_out(file, variable->name);
            continue;
        }
        size_t v = chain->variable_count;
        TRY(import_locate(file->in, variable_add(chain, &capacity, variable->name,
                                                 strlen(variable->name), error)));
        chain->variables[v].low = variable->low;
        chain->variables[v].is_bool = variable->is_bool;
        all->high[v] = variable->high;
        all->fields[v] = *variable;
    }
    if (chain->variable_count == 0)
        return JENSEN_OK;
    TRY(variables_lay_out(chain, all->high, error));
    for (size_t i = 0; i < chain->states; i++) {
        for (size_t v = 0; v < chain->variable_count; v++) {
            int64_t value;
            (void)read_value(all, &all->fields[v], i, &value);
            variable_store(chain, i, v, (uint64_t)value);
        }
    }
    return JENSEN_OK;
}

static jensen_status read_class(const umb *file, const json_t *entries, layout *all)
{
    size_t count = json_array_size(entries);
    all->fields = array_new(count, sizeof *all->fields);
    all->high = array_new(count, sizeof *all->high);
    if (!all->fields || !all->high)
        return NO_MEMORY(file->in->error);
    for (size_t k = 0; k < count; k++)
        TRY(add_field(file, json_array_get(entries, k), all));
    if (all->bits % 8 != 0)
        return BAD_UMB(file, "a state's variables take %zu bits, not whole bytes", all->bits);
    if (all->bits == 0)
        return JENSEN_OK;
    TRY(umb_find(file, &all->values, file->in->states, all->bits / 8,
                 "valuations/states/valuations.bin"));
    return all->values.bytes ? add_variables(file, all)
                             : BAD_UMB(file, "%s", "valuations/states/valuations.bin is missing");
}

jensen_status umb_read_valuations(const umb *file)
{
    const json_t *states = json_object_get(json_object_get(file->index, "valuations"), "states");
    const json_t *classes = json_object_get(states, "classes");
    if (json_array_size(classes) > 1)
        import_notice(file->in, "%s: the states have different variables, so queries can name none",
                      file->in->path);
    if (json_array_size(classes) != 1)
        return JENSEN_OK;
    layout all = {0};
    jensen_status status =
        read_class(file, json_object_get(json_array_get(classes, 0), "variables"), &all);
    free(all.fields);
    free(all.high);
    return status;
}
