/* jensen export: the chain in another format. */
#include "formats/explicit/export.h"
#include "cli/command.h"
#include "cli/save.h"

typedef struct export_settings {
    const char *path;
} export_settings;

static const option_spec options[] = {
    {"output", OPTION_TEXT, offsetof(export_settings, path), .argument = "FILE", .letter = 'o',
     .help = "the file to write; its extension names the format"},
    {0},
};

static jensen_status run(invocation *call, jensen_error *error)
{
    const export_settings *settings = call->settings;
    if (!settings->path)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "export needs a file to write, as in -o model.tra");
    TRY(save_check(settings->path, error));
    jensen_chain *chain;
    TRY(load_model(call, &chain, error));
    jensen_status status =
        export_chain(chain, settings->path, call->load.notice, call->load.listener, error);
    jensen_chain_free(chain);
    return status;
}

const command export_command = {
    .name = "export",
    .usage = "MODEL -o FILE",
    .summary = "the chain in the format of FILE's extension",
    .description =
        "Writes the chain as PRISM explicit files (.tra, with its labels and rewards "
        "beside it), Storm's DRN (.drn), UMB (.umb), Matrix Market (.mtx), CSV (.csv) or Graphviz "
        "(.dot). A further .gz compresses it. Every rate reads back to the same double.",
    .example = "emr -o emr.tra",
    .options = options,
    .settings_size = sizeof(export_settings),
    .run = run,
};
