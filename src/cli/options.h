/* The shared options, and reading a command line. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/command.h"

/* An invocation, and the raw values that it is made from. */
typedef struct arguments {
    invocation call;
    text_list settings, measures, plugins;
    char *joined_settings;
    uint64_t max_states, threads;
    int numbers; /* -1 until given */
    int rule;
    bool dtmc, ctmc, transpose, no_transpose;
    int layout, headings, first_state; /* -1 until given */
    const char *columns;
    bool help;
} arguments;

/* The command's option number `index`, or NULL past the last. */
const option_spec *option_at(const command *cmd, size_t index);
/* The same among all the shared options. */
const option_spec *shared_option_at(size_t index);
/* The option's allowed value number `index`, or NULL past the last. */
const char *option_choice(const command *cmd, const option_spec *option, size_t index);
/* The field that the option fills. */
void *option_field(const command *cmd, const option_spec *option, arguments *args);

/* argv[0] is the command's name. Release the arguments whether or not this succeeds. */
jensen_status arguments_parse(const command *cmd, int argc, char **argv, arguments *args,
                              jensen_error *error);
void arguments_release(const command *cmd, arguments *args);

#endif
