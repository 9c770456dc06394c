/* Writing PRISM's explicit files, and clearing away those that an earlier model left. */
#include "formats/explicit/export.h"
#include "formats/explicit/sides.h"

/* Sets aside whatever a reader would take for a side file that the new model does not have. */
static jensen_status clear_side(export_job *job, side_kind kind, size_t number)
{
    side_name name;
    for (size_t skip = 0; side_find(NULL, job->path, kind, number, skip, name); skip++)
        TRY(output_set_aside(&job->files, name, job->error));
    return JENSEN_OK;
}

static jensen_status open_side(export_job *job, side_kind kind, size_t number)
{
    side_name name;
    side_usual_name(job->path, kind, number, name);
    return export_open_side(job, name);
}

static jensen_status write_labels(export_job *job)
{
    const jensen_chain *chain = job->chain;
    TRY(open_side(job, SIDE_LABELS, 0));
    bool add_init = !job->start_label;
    (void)fputs(add_init ? "0=\"init\"" : "", job->stream);
    for (size_t m = 0, number = add_init; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label) {
            (void)fprintf(job->stream, "%s%zu=\"%s\"", number ? " " : "", number,
                          export_name(job, m));
            number++;
        }
    }
    for (size_t i = 0; i < chain->states; i++) {
        bool begun = add_init && chain->initial[i] > 0;
        if (begun)
            (void)fprintf(job->stream, "\n%zu: 0", i);
        for (size_t m = 0, number = add_init; m < chain->measure_count; m++) {
            const measure *label = &chain->measures[m];
            if (label->is_label && label->member[i]) {
                if (!begun)
                    (void)fprintf(job->stream, "\n%zu:", i);
                (void)fprintf(job->stream, " %zu", number);
                begun = true;
            }
            number += label->is_label;
        }
    }
    (void)fputc('\n', job->stream);
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label)
            export_true_name(job, m, "#");
    }
    return JENSEN_OK;
}

static void write_value(FILE *stream, const jensen_variable *variable, int64_t value)
{
    char text[DECIMAL_SIZE] = "-";
    *decimal_put_count(value < 0 ? -(uint64_t)value : (uint64_t)value, text + (value < 0)) = '\0';
    (void)fputs_unlocked(!variable->is_bool ? text : value ? "true" : "false", stream);
}

static jensen_status write_states(export_job *job)
{
    const jensen_chain *chain = job->chain;
    if (chain->variable_count == 0)
        return clear_side(job, SIDE_STATES, 0);
    TRY(open_side(job, SIDE_STATES, 0));
    for (size_t v = 0; v < chain->variable_count; v++)
        (void)fprintf(job->stream, "%c%s", v ? ',' : '(', chain->variables[v].name);
    for (size_t i = 0; i < chain->states; i++) {
        (void)fprintf(job->stream, ")\n%zu:", i);
        for (size_t v = 0; v < chain->variable_count; v++) {
            (void)fputc_unlocked(v ? ',' : '(', job->stream);
            write_value(job->stream, &chain->variables[v],
                        chain_variable(chain, i, &chain->variables[v]));
        }
    }
    (void)fputs(")\n", job->stream);
    return JENSEN_OK;
}

static void write_reward_header(export_job *job, const measure *reward, const char *kind,
                                size_t count)
{
    (void)fprintf(job->stream, "# Reward structure \"%s\"\n# %s rewards\n%zu %zu\n",
                  export_name(job, (size_t)(reward - job->chain->measures)), kind,
                  job->chain->states, count);
}

static jensen_status write_state_rewards(export_job *job, const measure *reward, size_t number)
{
    size_t states = reward->rate ? job->chain->states : 0, count = 0;
    for (size_t i = 0; i < states; i++)
        count += reward->rate[i] != 0;
    TRY(open_side(job, SIDE_STATE_REWARDS, number));
    write_reward_header(job, reward, "State", count);
    for (size_t i = 0; i < states; i++) {
        if (reward->rate[i] != 0)
            (void)fprintf(job->stream, "%zu %s\n", i, export_number(job, reward->rate[i]));
    }
    return JENSEN_OK;
}

static jensen_status write_transition_rewards(export_job *job, const measure *reward, size_t number)
{
    TRY(open_side(job, SIDE_TRANSITION_REWARDS, number));
    impulse *pairs;
    size_t count;
    jensen_status status = export_impulses(job, reward, &pairs, &count);
    if (status == JENSEN_OK)
        write_reward_header(job, reward, "Transition", count);
    for (size_t k = 0; status == JENSEN_OK && k < count; k++)
        export_entry(job, pairs[k].from, pairs[k].to, pairs[k].amount, ' ');
    free(pairs);
    return status;
}

/* Clears the reward files of this number, unless they are another model's. */
static jensen_status clear_rewards(export_job *job, size_t number, bool *found)
{
    side_name name;
    *found = side_find(NULL, job->path, SIDE_STATE_REWARDS, number, 0, name) ||
             side_find(NULL, job->path, SIDE_TRANSITION_REWARDS, number, 0, name);
    if (side_is_claimed(NULL, job->path, number, name))
        return JENSEN_OK;
    TRY(clear_side(job, SIDE_STATE_REWARDS, number));
    return clear_side(job, SIDE_TRANSITION_REWARDS, number);
}

/* One reward goes in base.srew, and several in base1.srew, base2.srew and so on. PRISM pairs
 * the .srew and .trew files by their order, so if one reward has a .trew, all do. */
static jensen_status write_rewards(export_job *job)
{
    const jensen_chain *chain = job->chain;
    size_t count = 0, number = 0;
    bool any_impulse = false;
    for (size_t m = 0; m < chain->measure_count; m++) {
        count += !chain->measures[m].is_label;
        any_impulse |= chain->measures[m].impulse_count > 0;
    }
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label)
            continue;
        number += count > 1;
        side_name owner;
        if (side_is_claimed(NULL, job->path, number, owner))
            return FAIL(job->error, JENSEN_IO,
                        "%s: its reward files would have the names of those of %s; choose another "
                        "name",
                        job->path, owner);
        TRY(write_state_rewards(job, &chain->measures[m], number));
        TRY(any_impulse ? write_transition_rewards(job, &chain->measures[m], number)
                        : clear_side(job, SIDE_TRANSITION_REWARDS, number));
        export_true_name(job, m, "#");
    }
    bool found;
    if (count != 1)
        TRY(clear_rewards(job, 0, &found));
    do
        TRY(clear_rewards(job, ++number, &found));
    while (found);
    return JENSEN_OK;
}

/* A new m1.tra would claim m1.srew, which may hold the first reward of m.tra. */
static jensen_status check_neighbours(const export_job *job)
{
    side_name name, shorter, owner;
    if (path_exists(job->path) ||
        (!side_find(NULL, job->path, SIDE_STATE_REWARDS, 0, 0, name) &&
         !side_find(NULL, job->path, SIDE_TRANSITION_REWARDS, 0, 0, name)))
        return JENSEN_OK;
    for (int base = path_split(job->path).base; base > 1 && is_digit(job->path[base - 1]); base--) {
        (void)snprintf(shorter, sizeof shorter, "%.*s.tra", base - 1, job->path);
        (void)snprintf(owner, sizeof owner, "%.*s.tra.gz", base - 1, job->path);
        if (path_exists(shorter) || path_exists(owner))
            return FAIL(job->error, JENSEN_IO,
                        "%s: it would take over %s, a reward file of %s; choose another name",
                        job->path, name, path_exists(shorter) ? shorter : owner);
    }
    return JENSEN_OK;
}

jensen_status write_prism(export_job *job)
{
    const jensen_chain *chain = job->chain;
    TRY(export_check_names(job));
    TRY(check_neighbours(job));
    TRY(export_choose_names(job, true));
    (void)fprintf(job->stream, "# Transitions (%s)\n%zu %zu\n",
                  chain->clock == JENSEN_DISCRETE ? "DTMC" : "CTMC", chain->states,
                  jensen_chain_transitions(chain));
    for (size_t i = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin(chain, i); row_next(chain, &walk);)
            export_entry(job, i, walk.to, walk.rate, ' ');
    }
    TRY(write_labels(job));
    TRY(write_states(job));
    return write_rewards(job);
}
