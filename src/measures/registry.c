/* Listing methods, and finding one by its name. */
#include "measures/registry.h"

#include <stdio.h>
#include <string.h>

const jensen_method *method_at(method_registry methods, size_t index)
{
    ASSERT(!methods.list != !methods.table);
    if (methods.list)
        return methods.list(methods.solver, index);
    return index < methods.count ? &methods.table[index] : NULL;
}

const char *method_name_at(method_registry methods, size_t index)
{
    const jensen_method *method = method_at(methods, index);
    return method ? method->name : NULL;
}

size_t method_index(method_registry methods, const char *name)
{
    const char *own;
    for (size_t i = 0; (own = method_name_at(methods, i)); i++) {
        if (!name || strcmp(own, name) == 0)
            return i;
    }
    return NO_METHOD;
}

jensen_status method_find(method_registry methods, const char *name, size_t *index,
                          jensen_error *error)
{
    *index = method_index(methods, name);
    return *index == NO_METHOD ? method_unknown(&methods, 1, name, error) : JENSEN_OK;
}

static bool is_in_any(const method_registry *registries, size_t count, const char *name)
{
    for (size_t r = 0; r < count; r++) {
        if (method_index(registries[r], name) != NO_METHOD)
            return true;
    }
    return false;
}

jensen_status method_unknown(const method_registry *registries, size_t count, const char *name,
                             jensen_error *error)
{
    ASSERT(name && !is_in_any(registries, count, name));
    char known[sizeof error->message] = "";
    const char *own;
    for (size_t r = 0; r < count; r++) {
        for (size_t i = 0; (own = method_name_at(registries[r], i)); i++) {
            size_t used = strlen(known);
            if (!is_in_any(registries, r, own))
                (void)snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", own);
        }
    }
    return FAIL(error, JENSEN_BAD_ARGUMENT, "unknown %s%smethod \"%.100s\"; there are %s",
                count == 1 ? registries->kind : "", count == 1 ? " " : "", name, known);
}
