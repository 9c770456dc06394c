/* Putting the command's flags into the library's messages. */
#include "cli/flags.h"

#include "cli/options.h"

#include <string.h>

/* The length of the option's setting, if `text` begins with it; else 0. */
static size_t match_setting(const option_spec *option, const char *text)
{
    const char *setting = option->setting ? option->setting : option->name;
    size_t length = strlen(setting);
    bool matches =
        strncmp(text, setting, length) == 0 && (text[length] == '`' || text[length] == '=');
    return matches ? length : 0;
}

/* The option for the setting after this backquote, and what follows its name. */
static const option_spec *find_option(const char *open, const char **value)
{
    const option_spec *option;
    for (size_t i = 0; (option = shared_option_at(i)); i++) {
        size_t length = match_setting(option, open + 1);
        if (length > 0) {
            *value = open + 1 + length;
            break;
        }
    }
    return option;
}

void flags_for_settings(const char *message, char *text, size_t size)
{
    size_t used = 0;
    for (const char *at = message; *at && used + 1 < size; at++) {
        /* A backquote that follows no space is the user's own, as in a quoted heading. */
        bool opens = *at == '`' && (at == message || at[-1] == ' ');
        const char *close = opens ? strchr(at + 1, '`') : NULL, *value;
        const option_spec *option = close ? find_option(at, &value) : NULL;
        if (!option) {
            text[used++] = *at;
            continue;
        }
        bool has_value = *value == '=';
        (void)snprintf(text + used, size - used, "--%s%s%.*s", option->name, has_value ? " " : "",
                       (int)(close - value) - has_value, value + has_value);
        used += strlen(text + used);
        at = close;
    }
    text[used] = '\0';
}
