/* From PRISM source to a chain. */
#include "formats/prism/lang.h"

#include "chain/chain.h"
#include "formats/prism/lexer.h"
#include "formats/prism/query.h"
#include "formats/prism/renaming.h"
#include "model/program.h"

#include <stdio.h>
#include <string.h>

/* Room for the comments above a model. */
enum { PEEKED_BYTES = 1 << 18 };

static void free_model_source(void *kept)
{
    model_source *model = kept;
    if (model)
        pool_release(&model->memory);
    free(model);
}

const model_source *source_of_chain(const jensen_chain *chain)
{
    return chain->free_source == free_model_source ? chain->source : NULL;
}

/* Storm's explicit format starts with "ctmc" too, but goes on with numbers. */
static bool starts_like_source(const char *start)
{
    static const char *const later_words[] = {"const",   "formula", "global", "module", "label",
                                              "rewards", "init",    "system", "rate",   "prob"};
    /* "rate" and "prob" also head a table's column, where no "=" or ";" follows the next word. */
    enum { FIRST_TYPE_WORD = 8 };
    for (int words = 0; words < 2; words++) {
        start = skip_blanks(start);
        size_t length = strspn(start, "abcdefghijklmnopqrstuvwxyz");
        const char *next = skip_blanks(start + length);
        bool goes_on = next > start + length && (is_letter(*next) || *next == '"' || *next == '(');
        for (size_t i = 0; goes_on && i < COUNT_OF(later_words); i++) {
            if (strlen(later_words[i]) == length && strncmp(start, later_words[i], length) == 0)
                return i < FIRST_TYPE_WORD || strchr("=;", next[strcspn(next, "=;\n")]);
        }
        start += length;
    }
    return false;
}

static bool is_named_like_source(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && (strcasecmp(dot, ".prism") == 0 || strcasecmp(dot, ".sm") == 0 ||
                   strcasecmp(dot, ".pm") == 0 || strcasecmp(dot, ".nm") == 0);
}

/* The name counts too, so that a slip in the first line gets the parser's message. */
jensen_status lang_recognises(text_reader *reader, bool *is_source, jensen_error *error)
{
    const char *start;
    TRY(text_peek(reader, PEEKED_BYTES, &start, error));
    *is_source = starts_like_source(start) || is_named_like_source(text_name(reader));
    return JENSEN_OK;
}

static jensen_status refuse_unknown(const scope *s, const char *file, const char *name)
{
    char open[200] = "";
    for (const symbol *one = s->first; one; one = one->next) {
        size_t used = strlen(open);
        if (one->defined && !one->defined->body)
            (void)snprintf(open + used, sizeof open - used, "%s%s", used ? ", " : "",
                           one->defined->name);
    }
    return FAIL(s->error, JENSEN_BAD_ARGUMENT,
                "%s: unknown constant \"%s\"; the model leaves %s open", file, name,
                *open ? open : "none");
}

static jensen_status set_constants(scope *s, const char *file, const settings *list,
                                   const jensen_queries *queries)
{
    for (size_t i = 0; i < list->count; i++) {
        const char *name = list->items[i].name;
        if (!names_find(&s->symbols, name) && !queries_know(queries, name))
            return refuse_unknown(s, file, name);
    }
    return scope_set(s, list, NULL);
}

static jensen_status compile(scope *s, const model_source *kept, const settings *list,
                             const jensen_queries *queries, program *compiled)
{
    const model_syntax *model = &kept->syntax;
    const module_syntax **bodies;
    POOL_NEW(s->memory, bodies, model->module_count, s->error);
    for (size_t d = 0; d < model->defined.count; d++)
        TRY(scope_define(s, &model->defined.items[d]));
    TRY(resolve_renamings(s, model, bodies));
    TRY(declare_variables(s, model, bodies, compiled));
    TRY(set_constants(s, kept->text->name, list, queries));
    TRY(bind_definitions(s));
    TRY(lay_out_variables(s, model, compiled));
    TRY(compile_commands(s, model, bodies, compiled));
    compiled->clock = model->clock;
    return compile_measures(s, model, compiled);
}

/* The explorer's own failures do not name the file. */
static void name_file(const char *file, jensen_error *error)
{
    if (error && strncmp(error->message, file, strlen(file)) != 0)
        (void)jensen_fail(error, error->status, "%s: %s", file, error->message);
}

static jensen_status build(const model_source *kept, const jensen_load_options *options,
                           jensen_chain **chain, jensen_error *error)
{
    pool memory = {0};
    scope s = {.memory = &memory, .error = error};
    program compiled = {0};
    settings list;
    jensen_status status = settings_parse(kept->settings, &list, error);
    if (status == JENSEN_OK)
        status = compile(&s, kept, &list, options->queries, &compiled);
    if (status == JENSEN_OK) {
        status = explore_program(&memory, &compiled, options->max_states, chain, error);
        if (status != JENSEN_OK)
            name_file(kept->text->name, error);
    }
    settings_release(&list);
    pool_release(&memory);
    return status;
}

static jensen_status read_model(text_reader *reader, const char *given, model_source *kept,
                                jensen_error *error)
{
    if (given && !(kept->settings = pool_text(&kept->memory, given, strlen(given))))
        return pool_failure(&kept->memory, error);
    TRY(source_of_reader(&kept->memory, reader, &kept->text, error));
    return parse_model(&kept->memory, kept->text, &kept->syntax, error);
}

jensen_status lang_load(text_reader *reader, const jensen_load_options *options,
                        jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    model_source *kept = array_zeros(1, sizeof *kept);
    if (!kept)
        return NO_MEMORY(error);
    jensen_status status = read_model(reader, options->settings, kept, error);
    if (status == JENSEN_OK)
        status = build(kept, options, chain, error);
    if (status != JENSEN_OK) {
        free_model_source(kept);
        jensen_chain_free(*chain);
        *chain = NULL;
        return status;
    }
    (*chain)->source = kept;
    (*chain)->free_source = free_model_source;
    return JENSEN_OK;
}
