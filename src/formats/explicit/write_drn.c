/* Writing Storm's direct encoding, DRN. */
#include "formats/explicit/export.h"

#include <string.h>

typedef struct earnings {
    impulse *pairs;
    size_t count, next;
} earnings;

static void write_name(FILE *stream, const char *name)
{
    bool plain = *name && !strpbrk(name, " \t[]") && !strchr("#%/@!", *name);
    (void)fprintf(stream, plain ? "%s" : "\"%s\"", name);
}

static void write_header(export_job *job)
{
    const jensen_chain *chain = job->chain;
    (void)fprintf(job->stream, "@type: %s\n@parameters\n\n@reward_models\n",
                  chain->clock == JENSEN_DISCRETE ? "DTMC" : "CTMC");
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (!chain->measures[m].is_label)
            (void)fprintf(job->stream, "%s ", export_name(job, m));
    }
    (void)fprintf(job->stream, "\n@nr_states\n%zu\n@nr_choices\n%zu\n@model\n", chain->states,
                  chain->states);
}

/* DRN has one reward for all of a state's transitions, so it gets their mean for one firing. */
static jensen_status action_reward(const export_job *job, earnings *reward, size_t state,
                                   size_t transitions, double exit_rate, double *mean)
{
    size_t first = reward->next;
    bool alike = true;
    for (; reward->next < reward->count && reward->pairs[reward->next].from == state;
         reward->next++)
        alike &= reward->pairs[reward->next].amount == reward->pairs[first].amount;
    alike &= transitions > 0 && reward->next - first == transitions;
    *mean = alike ? reward->pairs[first].amount : 0;
    for (size_t k = first; !alike && k < reward->next; k++)
        TRY(export_add_share(job, &reward->pairs[k], exit_rate, mean));
    return JENSEN_OK;
}

/* The state's own rewards, or with `earned` those of its action. */
static jensen_status write_rewards(export_job *job, size_t state, earnings *earned,
                                   size_t transitions, double exit_rate)
{
    const char *before = " [";
    for (size_t m = 0; m < job->chain->measure_count; m++) {
        if (job->chain->measures[m].is_label)
            continue;
        double amount = jensen_chain_measure_value(job->chain, m, state);
        if (earned)
            TRY(action_reward(job, &earned[m], state, transitions, exit_rate, &amount));
        (void)fprintf(job->stream, "%s%s", before, export_number(job, amount));
        before = ", ";
    }
    (void)fputs(*before == ',' ? "]" : "", job->stream);
    return JENSEN_OK;
}

static jensen_status write_state(export_job *job, size_t state, earnings *earned)
{
    const jensen_chain *chain = job->chain;
    double exit_rate = 0;
    size_t transitions = 0;
    for (row_walk walk = row_begin(chain, state); row_next(chain, &walk); transitions++)
        exit_rate += walk.rate;
    (void)fprintf(job->stream, "state %zu", state);
    if (chain->clock != JENSEN_DISCRETE)
        (void)fprintf(job->stream, " !%s", export_number(job, exit_rate));
    TRY(write_rewards(job, state, NULL, 0, 0));
    (void)fputs(!job->start_label && chain->initial[state] > 0 ? " init" : "", job->stream);
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label && chain->measures[m].member[state]) {
            (void)fputc(' ', job->stream);
            write_name(job->stream, export_name(job, m));
        }
    }
    (void)fputs("\n\taction 0", job->stream);
    TRY(write_rewards(job, state, earned, transitions, exit_rate));
    (void)fputc('\n', job->stream);
    for (row_walk walk = row_begin_stochastic(chain, state); row_next(chain, &walk);)
        (void)fprintf(job->stream, "\t\t%zu : %s\n", walk.to, export_number(job, walk.rate));
    return JENSEN_OK;
}

/* DRN names a label only where it holds. Our reader finds the others in this comment. */
static void write_unused_labels(export_job *job)
{
    const jensen_chain *chain = job->chain;
    for (size_t m = 0; m < chain->measure_count; m++) {
        const measure *label = &chain->measures[m];
        if (label->is_label && !memchr(label->member, true, chain->states))
            (void)fprintf(job->stream, "// labels without states: \"%s\"\n", export_name(job, m));
    }
}

jensen_status write_drn(export_job *job)
{
    const jensen_chain *chain = job->chain;
    TRY(export_check_names(job));
    TRY(export_choose_names(job, false));
    earnings *earned = array_zeros(chain->measure_count, sizeof *earned);
    if (!earned)
        return NO_MEMORY(job->error);
    jensen_status status = JENSEN_OK;
    for (size_t m = 0; m < chain->measure_count && status == JENSEN_OK; m++)
        status = export_impulses(job, &chain->measures[m], &earned[m].pairs, &earned[m].count);
    write_header(job);
    for (size_t i = 0; i < chain->states && status == JENSEN_OK; i++)
        status = write_state(job, i, earned);
    write_unused_labels(job);
    for (size_t m = 0; m < chain->measure_count; m++)
        export_true_name(job, m, "//");
    for (size_t m = 0; m < chain->measure_count; m++)
        free(earned[m].pairs);
    free(earned);
    return status;
}
