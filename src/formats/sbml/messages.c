/* Messages that name an element. */
#include "formats/sbml/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CAUSE_SIZE = 600 };

/* What tells an element from its like; NULL if nothing does. */
static const char *identity(const xml_element *element)
{
    static const char *const attributes[] = {"id", "variable", "symbol", "species", "name"};
    const char *found = NULL;
    for (size_t k = 0; !found && k < COUNT_OF(attributes); k++)
        found = xml_value(element, attributes[k]);
    return found;
}

/* The element whose mathematics this is a part of, or else itself. */
static const xml_element *holder(const xml_element *element)
{
    for (const xml_element *one = element; one->parent; one = one->parent) {
        if (xml_is(one, "math"))
            return one->parent;
    }
    return element;
}

static __attribute__((format(printf, 3, 0))) void
describe(const sbml_reader *r, char cause[CAUSE_SIZE], const char *format, va_list arguments)
{
    const xml_element *own = holder(r->element), *owner = own->parent;
    while (owner && !xml_is(owner, "reaction") && !xml_is(owner, "event"))
        owner = owner->parent;
    int used = 0;
    for (const xml_element *one = own; one; one = one == own ? owner : NULL) {
        const char *id = identity(one);
        used += snprintf(cause + used, CAUSE_SIZE - (size_t)used,
                         id ? "%s<%.40s> \"%.60s\"" : "%s<%.40s>", used ? " of " : "",
                         xml_local_name(one->name), id);
    }
    used += snprintf(cause + used, CAUSE_SIZE - (size_t)used, ": ");
    (void)vsnprintf(cause + used, CAUSE_SIZE - (size_t)used, format, arguments);
    squeeze_blanks(cause);
}

const char *sbml_text(sbml_reader *r, const char *format, ...)
{
    if (r->status != JENSEN_OK)
        return NULL;
    va_list arguments;
    va_start(arguments, format);
    char *text = pool_format(&r->model->memory, format, arguments);
    va_end(arguments);
    if (!text)
        r->status = pool_failure(&r->model->memory, r->error);
    return text;
}

const char *sbml_cause(sbml_reader *r, const char *format, ...)
{
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    describe(r, cause, format, arguments);
    va_end(arguments);
    return sbml_text(r, "%s", cause);
}

void sbml_report(sbml_reader *r, jensen_status status, const char *format, ...)
{
    if (r->status != JENSEN_OK)
        return;
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    describe(r, cause, format, arguments);
    va_end(arguments);
    report_at(r->error, r->status = status, sbml_place(r), "%s", cause);
}

static bool has_word(const xml_element *element, const char *word)
{
    const char *url = xml_value(element, "definitionURL");
    const char *text = url ? strrchr(url, '/') : NULL;
    text = text ? text + 1 : element->text + strspn(element->text, " \t\n");
    size_t length = strlen(word);
    return xml_is(element, word) ||
           (strncmp(text, word, length) == 0 && strchr(" \t\n", text[length]));
}

static const xml_element *find_word(const xml_element *within, const char *word)
{
    const xml_element *found = has_word(within, word) ? within : NULL;
    for (const xml_element *child = within->children; child && !found; child = child->next)
        found = find_word(child, word);
    return found;
}

void sbml_point_at(sbml_reader *r, const char *word)
{
    const xml_element *math = xml_child(r->element, "math");
    const xml_element *found = math && word ? find_word(math, word) : NULL;
    r->element = found ? found : r->element;
}
