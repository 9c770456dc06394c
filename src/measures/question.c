/* Choosing measures by name. */
#include "measures/question.h"

#include "model/origin.h"

#include <stdio.h>
#include <string.h>

static bool counts_impulses(question_scope scope)
{
    return scope == ASK_EARNINGS || scope == ASK_UNTIL;
}

static jensen_status ask(question *q, const jensen_chain *chain, const measure *source,
                         question_scope scope, jensen_error *error)
{
    for (size_t m = 0; m < q->measure_count; m++) {
        if (q->measures[m].source == source)
            return JENSEN_OK;
    }
    target *f = &q->targets[q->measure_count];
    asked_measure *next = &q->measures[q->measure_count++];
    next->source = source;
    const char *prefix = "";
    if (chain_find_measure(chain, source->name, !source->is_label))
        prefix = source->is_label ? "label:" : "reward:";
    size_t size = strlen(prefix) + strlen(source->name) + 1;
    if (!(next->name = array_new(size, 1)))
        return NO_MEMORY(error);
    (void)snprintf(next->name, size, "%s%s", prefix, source->name);
    return target_of_measure(chain, source, counts_impulses(scope), f, error);
}

bool measure_is_named(jensen_measure_spec candidate, const char *name)
{
    const char *prefix = candidate.is_label ? "label:" : "reward:";
    size_t length = strlen(prefix);
    return strcmp(name, candidate.name) == 0 ||
           (strncmp(name, prefix, length) == 0 && strcmp(name + length, candidate.name) == 0);
}

static bool is_named(const measure *candidate, const char *name)
{
    return measure_is_named((jensen_measure_spec){candidate->name, candidate->is_label}, name);
}

/* A chain whose states were not all expanded serves only for reaching labels that hold in those. */
static bool was_built_for(const question *q, const jensen_chain *chain, question_scope scope)
{
    const model_origin *origin = chain_origin(chain);
    if (origin && origin->lacks_transition_rewards && counts_impulses(scope))
        return false;
    if (!origin || !origin->unexpanded || scope == ASK_UNTIL)
        return true;
    bool serves = scope == ASK_LABELS;
    for (size_t m = 0; serves && m < q->measure_count; m++) {
        for (size_t i = 0; i < chain->states; i++)
            serves &= !origin->unexpanded[i] || q->measures[m].source->member[i];
    }
    return ranks_all(chain->ranks, serves);
}

/* Reaction networks and Petri nets have no labels. */
#define GOAL_IN_QUERY                                                                              \
    "a query takes any condition, as in T=? [ F x=0 ] or P=? [ F<=1 \"deadlock\" ]"

static jensen_status unknown_measure(const jensen_chain *chain, const char *name,
                                     question_scope scope, jensen_error *error)
{
    char known[512] = "";
    size_t used = 0;
    for (size_t m = 0; m < chain->measure_count; m++) {
        const measure *candidate = &chain->measures[m];
        if (is_named(candidate, name))
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "\"%s\" is a reward, and only a label can be reached; " GOAL_IN_QUERY,
                        name);
        if ((scope != ASK_LABELS || candidate->is_label) && used < sizeof known)
            used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "",
                                     candidate->name);
    }
    if (scope == ASK_LABELS && !used)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "unknown measure \"%s\"; the model has no labels, but " GOAL_IN_QUERY, name);
    return FAIL(error, JENSEN_BAD_ARGUMENT, "unknown measure \"%s\"; the model has %s", name,
                used ? known : "none");
}

jensen_status question_open(question *q, const jensen_chain *chain, const jensen_options *options,
                            question_scope scope, jensen_error *error)
{
    *q = (question){0};
    TRY(chain_require_whole(chain, "this question", error));
    return question_choose(q, chain, options, scope, error);
}

jensen_status question_choose(question *q, const jensen_chain *chain, const jensen_options *options,
                              question_scope scope, jensen_error *error)
{
    *q = (question){.measures = array_zeros(chain->measure_count, sizeof *q->measures),
                    .targets = array_zeros(chain->measure_count, sizeof *q->targets)};
    if (!q->measures || !q->targets)
        return NO_MEMORY(error);
    size_t name_count = options->measure_count;
    for (size_t n = 0; n < name_count || n == 0; n++) {
        bool found = false;
        for (size_t m = 0; m < chain->measure_count; m++) {
            const measure *candidate = &chain->measures[m];
            if ((scope == ASK_LABELS && !candidate->is_label) ||
                (name_count > 0 && !is_named(candidate, options->measures[n])))
                continue;
            TRY(ask(q, chain, candidate, scope, error));
            found = true;
        }
        if (!found && name_count > 0)
            return unknown_measure(chain, options->measures[n], scope, error);
    }
    return was_built_for(q, chain, scope) ? JENSEN_OK
                                          : FAIL(error, JENSEN_BAD_ARGUMENT, BUILT_FOR_ANOTHER);
}

void question_release(question *q)
{
    for (size_t m = 0; m < q->measure_count; m++) {
        free(q->measures[m].name);
        target_release(&q->targets[m]);
    }
    free(q->measures);
    free(q->targets);
    *q = (question){0};
}

static double initial_mean(const jensen_chain *chain, const target *f)
{
    double mean = 0;
    for (size_t i = 0; i < chain->states; i++)
        mean += chain->initial[i] * target_at(f, i);
    return ranks_sum(chain->ranks, mean);
}

jensen_status question_list(const question *q, const jensen_chain *chain,
                            const jensen_options *options, quantities *list, jensen_error *error)
{
    for (size_t m = 0; m < q->measure_count; m++) {
        const asked_measure *one = &q->measures[m];
        const target *f = &q->targets[m];
        TRY(quantities_add_mean(list, one->name, f, error));
        if (options->variance && !one->source->is_label)
            TRY(quantities_add_variance(list, one->name, f, initial_mean(chain, f), error));
        if (options->distribution && !one->source->is_label)
            TRY(quantities_add_levels(list, one->name, f, error));
    }
    return JENSEN_OK;
}
