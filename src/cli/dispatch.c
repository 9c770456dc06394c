/* Finding the command, and turning its status into an exit code. */
#include "cli/dispatch.h"

#include "cli/gnuplot.h"
#include "cli/help.h"
#include "cli/options.h"
#include "cli/points.h"
#include "cli/save.h"
#include "cli/terminal.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EXIT_BAD_INPUT = 1, EXIT_BAD_USAGE = 2, EXIT_METHOD_FAILED = 3 };

static void print_version(void)
{
    printf("jensen %s\n", jensen_version());
}

static const struct {
    const char *word;
    void (*print)(void);
} pages[] = {
    {"--help", help_overview},        {"-h", help_overview},
    {"help", help_overview},          {"--version", print_version},
    {"--man-page", help_manual_page}, {"--bash-completion", help_completion},
};

static bool same_file(const char *a, const char *b)
{
    struct stat x, y;
    if (!a || !b)
        return false;
    if (stat(a, &x) != 0 || stat(b, &y) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(x.st_mode) && x.st_dev == y.st_dev && x.st_ino == y.st_ino &&
           strncmp(a, "/dev/", strlen("/dev/")) != 0;
}

static jensen_status check_outputs(const invocation *call, jensen_error *error)
{
    enum { OUTPUTS = 4 };
    const char *paths[] = {call->ops_path,         call->vector_path, call->stats_path,
                           call->plot_path,        call->model,       call->load.initial_file,
                           call->load.holding_file};
    for (size_t i = 0; i < OUTPUTS; i++) {
        for (size_t j = i + 1; j < COUNT_OF(paths); j++) {
            if (same_file(paths[i], paths[j]))
                return FAIL(error, JENSEN_BAD_ARGUMENT, "%s: %s", paths[i],
                            j < OUTPUTS ? "two outputs go to this one file"
                                        : "an output would replace this input");
        }
        TRY(save_check(paths[i], error));
    }
    return gnuplot_check(call->plot_path, error);
}

static jensen_status start(const command *cmd, invocation *call, invocation_check *prepare,
                           jensen_error *error)
{
    if (prepare)
        TRY(prepare(cmd, call, error));
    TRY(check_outputs(call, error));
    terminal_attach(call);
    return explain_failure(call, cmd->run(call, error), error);
}

static jensen_status run_command(const command *cmd, int argc, char **argv,
                                 invocation_check *prepare, jensen_error *error)
{
    arguments args;
    jensen_status status = arguments_parse(cmd, argc, argv, &args, error);
    if (status == JENSEN_OK && args.help)
        help_command(cmd);
    else if (status == JENSEN_OK)
        status = start(cmd, &args.call, prepare, error);
    terminal_clear_progress();
    arguments_release(cmd, &args);
    return status;
}

jensen_status dispatch(int argc, char **argv, invocation_check *prepare, jensen_error *error)
{
    /* A limit on file sizes is then a failed write, which is reported and cleaned up. */
    signal(SIGXFSZ, SIG_IGN);
    if (argc < 2)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "no command was given; see jensen --help");
    const command *cmd = command_find(argv[1]);
    if (cmd)
        return run_command(cmd, argc - 1, argv + 1, prepare, error);
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        if (strcmp(argv[1], pages[i].word) != 0)
            continue;
        if (pages[i].print == help_overview && argc > 2 && (cmd = command_find(argv[2])))
            help_command(cmd);
        else
            pages[i].print();
        return JENSEN_OK;
    }
    if (access(argv[1], F_OK) == 0)
        return FAIL(
            error, JENSEN_BAD_ARGUMENT,
            "a command must come before the model, as in jensen check %s; see jensen --help",
            argv[1]);
    return FAIL(error, JENSEN_BAD_ARGUMENT, "unknown command \"%s\"; see jensen --help", argv[1]);
}

static int exit_code(jensen_status status)
{
    switch (status) {
    case JENSEN_OK:
        return EXIT_SUCCESS;
    case JENSEN_BAD_ARGUMENT:
        return EXIT_BAD_USAGE;
    case JENSEN_METHOD_FAILED:
        return EXIT_METHOD_FAILED;
    default:
        return EXIT_BAD_INPUT;
    }
}

int conclude(jensen_status status, const jensen_error *error)
{
    int cause = fflush(stdout) == 0 ? 0 : errno;
    if (status != JENSEN_OK)
        say("%s", error->message);
    if (cause || ferror(stdout)) {
        say("cannot write to standard output%s%s", cause ? ": " : "", cause ? strerror(cause) : "");
        return EXIT_BAD_INPUT;
    }
    return exit_code(status);
}
