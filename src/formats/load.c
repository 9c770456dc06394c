/* Handing a model to the front end that reads it. */
#include "base/memory.h"
#include "base/settings.h"
#include "formats/builtin.h"
#include "formats/explicit/import.h"
#include "formats/explicit/sides.h"
#include "formats/jani/jani.h"
#include "formats/part_loader.h"
#include "formats/petri/petri.h"
#include "formats/prism/lang.h"
#include "formats/reload.h"
#include "formats/sbml/sbml.h"
#include "formats/source_model.h"
#include "query/query.h"

#include <string.h>

/* Room for the comments above a model: some thousands of lines. */
enum { PEEKED_BYTES = 1 << 18 };

/* A language whose files cannot be mistaken for anything else, given their start. */
typedef struct front_end {
    bool (*recognises)(const char *start);
    model_reader *read;
} front_end;

static const front_end front_ends[] = {
    {jani_recognises, jani_read},
    {petri_recognises, petri_read},
    {sbml_recognises, sbml_read},
    {NULL, NULL},
};

/* An explicit file has no parameters, so only the queries can use a setting. */
static jensen_status check_settings(const import *in)
{
    settings list;
    jensen_status status = settings_parse(in->options->settings, &list, in->error);
    for (size_t i = 0; i < list.count && status == JENSEN_OK; i++) {
        if (!queries_know(in->options->queries, list.items[i].name))
            status = FAIL(in->error, JENSEN_BAD_ARGUMENT,
                          "%s: unknown parameter \"%s\"; an explicit model has none", in->path,
                          list.items[i].name);
    }
    settings_release(&list);
    return status;
}

/* An option that would have no effect must not pass for one that had. */
static jensen_status check_table_options(const import *in, import_reader *reader)
{
    const jensen_read_options *read = in->read;
    bool for_table = read->layout != JENSEN_LAYOUT_ANY || read->columns || read->headings;
    if (reader != read_table && (for_table || (read->transposed && reader != read_matrix_market)))
        return FAIL(
            in->error, JENSEN_BAD_ARGUMENT,
            "%s: this is no table, so `layout`, `columns`, `headings` and `transposed=yes` do "
            "not apply",
            in->path);
    if (read->columns && read->layout > JENSEN_LAYOUT_LIST)
        return FAIL(in->error, JENSEN_BAD_ARGUMENT,
                    "the option `columns` is for a list, not a matrix");
    return JENSEN_OK;
}

/* Such files name states by the numbers that one process gives them in exploring. */
static jensen_status check_state_files(const import *in)
{
    if (!in->read->parts || !(in->options->initial_file || in->options->holding_file))
        return JENSEN_OK;
    return FAIL(in->error, JENSEN_BAD_ARGUMENT,
                "across ranks, `%s` needs an explicit chain: ranks number a model's states in "
                "their own way",
                in->options->initial_file ? "initial_file" : "holding_file");
}

static jensen_status load_builtin(import *in, const builtin_model *builtin)
{
    TRY(check_table_options(in, NULL));
    TRY(check_state_files(in));
    const part_loader *parts = in->read->parts;
    return builtin_load(builtin, in->options, parts ? parts->explore_built_in : jensen_explore,
                        &in->chain, in->error);
}

/* Finds either the front end for the open file, or its explicit reader. PRISM source and tables
 * have no sure mark, so they come last. */
static jensen_status recognise(import *in, model_reader **language, import_reader **reader)
{
    const char *start;
    TRY(text_peek(in->text, PEEKED_BYTES, &start, in->error));
    for (const front_end *one = front_ends; one->read; one++) {
        if (one->recognises(start)) {
            *language = one->read;
            return JENSEN_OK;
        }
    }
    if (strncmp(start + strspn(start, " \t\n"), "<?xml", 5) == 0)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: this XML is neither SBML nor a GreatSPN project: its root element is not "
                    "<sbml> or <project>",
                    in->path);
    *language = lang_read;
    if (lang_recognises(start, text_name(in->text)) && !path_has_extension(in->path, "csv"))
        return JENSEN_OK;
    return import_detect(in, reader);
}

static jensen_status load_file(import *in)
{
    if (in->read->again && in->read->again->model)
        return load_source_model(NULL, NULL, in->options, in->read, &in->chain, in->error);
    if (!strpbrk(in->path, "./") && !path_exists(in->path))
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s: no such file, and no such built-in model (emr, csma)", in->path);
    import_reader *reader;
    TRY(import_open_model(in, &reader));
    model_reader *language = NULL;
    if (!reader)
        TRY(recognise(in, &language, &reader));
    TRY(check_table_options(in, reader));
    if (!reader) {
        TRY(check_state_files(in));
        return load_source_model(language, in->text, in->options, in->read, &in->chain, in->error);
    }
    TRY(check_settings(in));
    return import_read(in, reader);
}

jensen_status jensen_load(const char *model, const jensen_load_options *options,
                          jensen_chain **chain, jensen_error *error)
{
    return jensen_load_with(model, options, NULL, chain, error);
}

jensen_status jensen_load_with(const char *model, const jensen_load_options *options,
                               const jensen_read_options *read, jensen_chain **chain,
                               jensen_error *error)
{
    static const jensen_load_options defaults = {0};
    static const jensen_read_options unsettled = {0};
    options = options ? options : &defaults;
    read = read ? read : &unsettled;
import in = {.path = model, .options = options, .read = read, .error = error };
    import_assume_type(&in);
    const builtin_model *builtin = builtin_find(model);
    jensen_status status = builtin ? load_builtin(&in, builtin) : load_file(&in);
    /* Source and built-in models always have a type of their own. */
    if (status == JENSEN_OK && in.chain)
        status = import_set_type(&in, in.chain->clock);
    if (status == JENSEN_OK && in.chain)
        status = import_apply_options(&in);
    if (status == JENSEN_OK && in.chain && read->parts)
        status = read->parts->finish(&in.chain, options, error);
    *chain = NULL;
    if (status == JENSEN_OK) {
        *chain = in.chain;
        in.chain = NULL;
    }
    size_t states = in.chain ? in.chain->states : in.states;
    size_t transitions = in.chain ? chain_entries(in.chain) : 0;
    if (transitions < in.edges.count)
        transitions = in.edges.count;
    import_release(&in);
    if (status == JENSEN_LIMIT && builtin && error)
        return FAIL(error, status, "%s: %s", model, error->message);
    if (status == JENSEN_NO_MEMORY)
        memory_explain_failure(error, model, "while loading, at", states, transitions);
    return status;
}
