/* jensen transient: measures at given times. */
#include "cli/command.h"
#include "cli/gnuplot.h"
#include "cli/plot.h"

typedef struct transient_settings {
    const char *plot_path;
} transient_settings;

static const option_spec options[] = {
    {"plot", OPTION_TEXT, offsetof(transient_settings, plot_path), .argument = "FILE",
     .help = "draw the measures against time, with their intervals: .png, .svg or .pdf"},
    {0},
};

static jensen_status run(invocation *call, jensen_error *error)
{
    const transient_settings *settings = call->settings;
    TRY(gnuplot_check(settings->plot_path, error));
    jensen_chain *chain;
    jensen_question question = call->kind == JENSEN_INSTANT ? JENSEN_ASK_INSTANT
                               : call->kind == JENSEN_REACH ? JENSEN_ASK_REACH
                                                            : JENSEN_ASK_EARNED;
    TRY(jensen_read_set_question(call->read, question, &call->options, NULL, error));
    TRY(load_model(call, &chain, error));
    jensen_result *result;
    jensen_status status =
        jensen_transient_with(chain, call->kind, call->times.items, call->times.count,
                              &call->options, call->solver, &result, error);
    status = report_result(call, chain, result, status, error);
    if (status == JENSEN_OK && settings->plot_path)
        status = plot_result(call, settings->plot_path, result, error);
    jensen_result_free(result);
    jensen_chain_free(chain);
    return status;
}

const command transient_command = {
    .name = "transient",
    .usage = "MODEL -t TIMES",
    .summary = "measures at the given times",
    .description =
        "Computes the probability of each label and the expected value of each reward at the given "
        "times, in one pass. For a discrete chain, times count steps.\n"
        "The default method picks a solver, and the output names it. su, ace, mace and lu are the "
        "published algorithms: standard uniformization, ACE, modified ACE and layered "
        "uniformization. au is our adaptive uniformization, backward iterates on the measures, "
        "squaring suits small stiff chains and chebyshev and krylov large ones, and rk4 is "
        "Runge-Kutta with step "
        "control.",
    .example = "emr -t 0:0.25:1 --measure failed",
    .takes = TAKES_SOLVER | TAKES_TIMES | TAKES_PLUGINS,
    .method = jensen_transient_method,
    .options = options,
    .settings_size = sizeof(transient_settings),
    .run = run,
};
