/* jensen verify: transient methods against exact answers, on random chains. */
#include "verify/verify.h"
#include "cli/method_names.h"
#include "cli/save.h"
#include "cli/terminal.h"
#include "formats/explicit/export.h"
#include "transient/method.h"

#include <inttypes.h>
#include <math.h>

enum { DEFAULT_CHAINS = 100 };

/* Refusing must not pass for being right. ACE, the weakest built-in method, answers over half. */
#define LEAST_ANSWERED 0.25

typedef struct verify_settings {
    text_list methods;
    uint64_t chains;
    const char *path;
} verify_settings;

#define AT(field) offsetof(verify_settings, field)

static const option_spec options[] = {
    {"method", OPTION_LIST, AT(methods), .argument = "LIST",
     .help = "transient methods, as in mine,rk4; repeatable; default all those of the plug-ins"},
    {"chains", OPTION_COUNT, AT(chains), .argument = "N", .positive = true,
     .help = "how many chains, whose seeds count up from --seed; default 100"},
    {"output", OPTION_TEXT, AT(path), .argument = "FILE", .letter = 'o',
     .help = "write the first method's first chain, as export does, to study a miss"},
    {0},
};

static void set_defaults(void *settings)
{
    ((verify_settings *)settings)->chains = DEFAULT_CHAINS;
}

typedef struct chosen_methods {
    const jensen_method *items[MAX_NAMES];
    size_t count;
} chosen_methods;

static jensen_status choose(const invocation *call, chosen_methods *chosen, jensen_error *error)
{
    const verify_settings *own = call->settings;
    method_names names = {0};
    TRY(split_methods(&own->methods, &names, error));
    for (size_t i = 0; i < names.count; i++) {
        const method_entry *found;
        TRY(transient_method_find(call->solver, names.items[i], &found, error));
        chosen->items[chosen->count++] = &found->descriptor;
    }
    const jensen_method *method;
    for (size_t i = 0; names.count == 0 && (method = jensen_solver_method(call->solver, i)); i++) {
        if (chosen->count == MAX_NAMES)
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "the plug-ins have more than %d methods; name some with --method",
                        MAX_NAMES);
        if (method_is_added(method))
            chosen->items[chosen->count++] = method;
    }
    if (chosen->count == 0)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "verify needs --plugin FILE or --method LIST");
    return JENSEN_OK;
}

static jensen_status write_chain(const invocation *call, const jensen_method *method,
                                 const char *path, jensen_error *error)
{
    verify_sample s;
    sample_for_method(&s, method, call->seed);
    jensen_chain *chain;
    jensen_status status = sample_build(&s, &chain, error);
    if (status == JENSEN_OK)
        status = export_chain(chain, path, call->load.notice, call->load.listener, error);
    jensen_chain_free(chain);
    return status;
}

static void add_tally(table *t, const jensen_method *method, sample_family family,
                      const verify_tally *tally)
{
    bool answered = tally->worst_eps > 0, proven = method->traits & JENSEN_HAS_PROOF;
    table_text(t, "method", method->name);
    table_text(t, "guarantee", jensen_guarantee_name(proven ? JENSEN_PROVEN : JENSEN_ESTIMATE));
    table_text(t, "family", sample_family_name(family));
    table_count(t, "chains", tally->chains);
    table_count(t, "runs", tally->runs);
    table_count(t, "refused", tally->refused);
    table_count(t, "missed", tally->missed);
    table_bound(t, "worst_error", answered ? tally->worst_error : NAN);
    table_number(t, "at_eps", answered ? tally->worst_eps : NAN);
    if (answered)
        table_count(t, "at_seed", tally->worst_seed);
    else
        table_text(t, "at_seed", NULL);
    table_end_row(t);
}

/* Fails with JENSEN_METHOD_FAILED only for its verdict on the method. */
static jensen_status verify_method(const invocation *call, const jensen_method *method, table *t,
                                   jensen_error *error)
{
    const verify_settings *own = call->settings;
    verify_tally tallies[FAMILIES] = {0}, all = {0};
    for (uint64_t i = 0; i < own->chains; i++) {
        char miss[MISS_SIZE];
        TRY(verify_chain(call->solver, method, call->seed + i, tallies, miss, error));
        if (miss[0])
            say("note: %s missed with --seed %" PRIu64 " --chains 1: %s", method->name,
                call->seed + i, miss);
        if (call->options.progress)
            call->options.progress(call->options.listener, (double)(i + 1) / (double)own->chains);
    }
    for (sample_family family = 0; family < FAMILIES; family++) {
        if (tallies[family].chains > 0)
            add_tally(t, method, family, &tallies[family]);
        all.runs += tallies[family].runs;
        all.refused += tallies[family].refused;
        all.missed += tallies[family].missed;
    }
    if (all.missed > 0)
        return FAIL(error, JENSEN_METHOD_FAILED, "%s missed in %" PRIu64 " of %" PRIu64 " runs",
                    method->name, all.missed, all.runs);
    if ((double)(all.runs - all.refused) < LEAST_ANSWERED * (double)all.runs)
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "%s refused %" PRIu64 " of %" PRIu64 " runs, too many to call it right",
                    method->name, all.refused, all.runs);
    return JENSEN_OK;
}

static jensen_status run(invocation *call, jensen_error *error)
{
    const verify_settings *own = call->settings;
    chosen_methods chosen = {0};
    TRY(choose(call, &chosen, error));
    TRY(save_check(own->path, error));
    if (own->path)
        TRY(write_chain(call, chosen.items[0], own->path, error));
    table t = {0};
    jensen_status status = JENSEN_OK;
    for (size_t m = 0; m < chosen.count && has_answers(status); m++) {
        jensen_error why;
        jensen_status next = verify_method(call, chosen.items[m], &t, &why);
        if (next != JENSEN_OK && next != status)
            status = FAIL(error, next, "%s", why.message);
    }
    terminal_clear_progress();
    jensen_status printed =
        has_answers(status) ? table_print(&t, call->format, stdout, error) : JENSEN_OK;
    table_release(&t);
    return printed == JENSEN_OK ? status : printed;
}

const command verify_command = {
    .name = "verify",
    .usage = "--plugin FILE",
    .summary = "methods against exact answers, on random chains",
    .description =
        "Tests transient methods by what they declare, on seeded random chains: small, stiff, "
        "absorbing, larger and discrete ones, with each kind of measure and number type. A proven "
        "interval must hold the exact answer, and an estimate must come within ten times eps. A "
        "method may refuse a run only if it declares that it may cancel.\n"
        "Each chain with a miss gets a note, with the options that repeat it, and the exit code is "
        "then 3. Errors are relative to the measure's largest size, and the worst is the largest "
        "multiple of its eps.",
    .example = "--method lu --chains 8",
    .takes = TAKES_FORMAT | TAKES_PLUGINS,
    .has_no_model = true,
    .options = options,
    .settings_size = sizeof(verify_settings),
    .defaults = set_defaults,
    .run = run,
};
