/* Giving an imported chain its variables. */
#include "formats/explicit/variables.h"

#include <string.h>

enum { MOST_VARIABLES = 10000 };

jensen_status variable_add(jensen_chain *chain, size_t *capacity, const char *name, size_t length,
                           jensen_error *error)
{
    if (chain->variable_count == MOST_VARIABLES)
        return FAIL(error, JENSEN_LIMIT, "there are more variables than the limit of %d",
                    MOST_VARIABLES);
    char *copy = array_copy(name, length + 1, 1);
    if (!copy || !array_reserve(&chain->variables, capacity, chain->variable_count + 1,
                                sizeof *chain->variables)) {
        free(copy);
        return NO_MEMORY(error);
    }
    copy[length] = '\0';
    chain->variables[chain->variable_count++] = (jensen_variable){.name = copy};
    for (size_t v = 0; v + 1 < chain->variable_count; v++) {
        if (strcmp(chain->variables[v].name, copy) == 0)
            return FAIL(error, JENSEN_BAD_MODEL, "there are two variables named %s", copy);
    }
    return JENSEN_OK;
}

jensen_status variables_lay_out(jensen_chain *chain, const int64_t *high, jensen_error *error)
{
    unsigned offset = 0;
    for (size_t v = 0; v < chain->variable_count; v++) {
        jensen_variable *variable = &chain->variables[v];
        uint64_t range = (uint64_t)high[v] - (uint64_t)variable->low;
        variable->bits = 64 - (unsigned)__builtin_clzll(range | 1);
        if (offset % 64 + variable->bits > 64)
            offset += 64 - offset % 64;
        variable->offset = offset;
        offset += variable->bits;
    }
    chain->words = (offset + 63) / 64;
    chain->packed = array_zeros(chain->states, chain->words * sizeof *chain->packed);
    return chain->packed ? JENSEN_OK : NO_MEMORY(error);
}
