/* Storm's direct encoding, DRN. */
#include "formats/explicit/fields.h"
#include "formats/explicit/identifiers.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The reward of a state's action. */
typedef struct earning {
    uint32_t state, reward;
    double amount;
} earning;

typedef struct drn {
    name_table rewards, labels; /* the chain's measures, in this order */
    char *reward_line;          /* the rewards' names, as they were written */
    double *amounts;            /* the last list in brackets */
    earning *earnings;
    size_t earning_count, earning_capacity;
    bool *listed;
    size_t seen;

    /* The current state. */
    size_t state, first_edge, line;
    bool has_action;
    double exit_rate, slack; /* the rate is NaN if the state gives none */
} drn;

static jensen_status add_names(import *in, name_table *names)
{
    while (!field_is_last(in)) {
        const char *name;
        size_t number;
        TRY(field_name(in, &name));
        TRY(names_add(names, name, &number, in->error));
        if (number + 1 != names->count)
            return BAD_INPUT(in, "the name \"%s\" is given twice", name);
    }
    return JENSEN_OK;
}

/* Moves to a section's value, on its own line or the next. If that is blank, this arrives at the
 * next section. */
static jensen_status find_value(import *in, char *rest)
{
    in->at = rest;
    field_accept(in, ':');
    return field_is_last(in) ? field_needed_line(in, "@model") : JENSEN_OK;
}

static jensen_status read_type(import *in)
{
    if (!after_word(in->at, "ctmc") && !after_word(in->at, "dtmc"))
        return BAD_INPUT(in, "the model's type is %.20s; only a CTMC or a DTMC can be read",
                         in->at);
    return import_set_type(in, after_word(in->at, "dtmc") ? JENSEN_DISCRETE : JENSEN_CONTINUOUS);
}

/* Blanks count on this line, so it is kept until the first state shows how many rewards it names.
 */
static jensen_status read_reward_line(import *in, drn *file, char *rest, bool *advanced)
{
    in->at = rest;
    field_accept(in, ':');
    char *line = in->at;
    while (field_is_last(in)) {
        TRY(text_line(in->text, &line, in->error));
        if (!(in->at = line))
            return BAD_INPUT(in, "the file is cut off: it ends before @model");
    }
    *advanced = *in->at == '@';
    if (*advanced)
        return JENSEN_OK;
    if (file->reward_line)
        return BAD_INPUT(in, "@reward_models comes a second time");
    if (!(file->reward_line = array_copy(line, strlen(line) + 1, 1)))
        return NO_MEMORY(in->error);
    return add_names(in, &file->rewards);
}

static jensen_status read_section(import *in, drn *file, bool *advanced)
{
    static const char *const sections[] = {"@type",          "@nr_states",  "@parameters",
                                           "@reward_models", "@value_type", "@nr_choices",
                                           "@placeholders"};
    enum { TYPE, STATES, PARAMETERS, REWARDS, VALUE_TYPE, CHOICES, PLACEHOLDERS };
    size_t which = 0;
    while (which < COUNT_OF(sections) && !after_word(in->at, sections[which]))
        which++;
    if (which == COUNT_OF(sections))
        return FIELD_EXPECTED(in, "a section such as @nr_states or @model");
    char *rest = after_word(in->at, sections[which]);
    if (which == REWARDS)
        return read_reward_line(in, file, rest, advanced);
    TRY(find_value(in, rest));
    *advanced = *in->at == '@' && which != TYPE && which != STATES;
    uint64_t states;
    switch (*advanced ? CHOICES : which) {
    case TYPE:
        return read_type(in);
    case STATES:
        TRY(field_count(in, "the number of states", &states));
        return import_set_states(in, states);
    case PARAMETERS:
    case PLACEHOLDERS:
        return BAD_INPUT(in, "the model is parametric (%.40s), and cannot be read", in->at);
    case VALUE_TYPE:
        return strcasestr(in->at, "interval")
                   ? BAD_INPUT(in, "the values are intervals; an interval model cannot be read")
                   : JENSEN_OK;
    default:
        return JENSEN_OK;
    }
}

static jensen_status read_header(import *in, drn *file)
{
    for (bool advanced = false;;) {
        if (!advanced)
            TRY(field_needed_line(in, "@model"));
        if (after_word(in->at, "@model"))
            return in->states ? JENSEN_OK : BAD_INPUT(in, "@nr_states is missing before @model");
        TRY(read_section(in, file, &advanced));
    }
}

static jensen_status add_label(import *in, drn *file, const char *name, measure **label)
{
    size_t known = file->labels.count, number;
    TRY(names_add(&file->labels, name, &number, in->error));
    if (number == known)
        TRY(import_measure(in, name, true));
    *label = &in->chain->measures[file->rewards.count + number];
    return JENSEN_OK;
}

/* The length of the list in brackets on a state's line, before any label in quotation marks. */
static size_t count_rewards(const char *line)
{
    line += strcspn(line, "[\"");
    if (*line != '[' || *skip_blanks(line + 1) == ']')
        return 0;
    size_t count = 1;
    for (; *line && *line != ']'; line++)
        count += *line == ',';
    return count;
}

/* A reward without a name is an empty word: Storm puts one blank after each name, and PRISM one
 * between two. If the words do not fit the count, the names stay as they are. */
static jensen_status name_unnamed(import *in, drn *file, size_t count)
{
    char *words = file->reward_line;
    if (words && strpbrk(words, "\"\t"))
        return JENSEN_OK;
    size_t blanks = 0, last = 0;
    for (const char *c = words; c && *c; c++) {
        blanks += *c == ' ';
        last = *c == ' ' ? last : blanks;
    }
    if (words && (last >= count || blanks + 1 < count || blanks > count))
        return JENSEN_OK;
    names_release(&file->rewards);
    for (size_t k = 0, number; k < count && k <= IMPORT_MAX_MEASURES; k++) {
        char numbered[32];
        const char *word = words ? strsep(&words, " ") : "";
        (void)snprintf(numbered, sizeof numbered, "reward%.0zu", count > 1 ? k + 1 : 0);
        TRY(names_add(&file->rewards, *word ? word : numbered, &number, in->error));
        if (number != k)
            return BAD_INPUT(in, "there are two rewards named \"%s\"", *word ? word : numbered);
    }
    return JENSEN_OK;
}

static jensen_status add_rewards(import *in, drn *file)
{
    size_t count = in->at ? count_rewards(in->at) : 0;
    if (count > file->rewards.count)
        TRY(name_unnamed(in, file, count));
    for (size_t k = 0; k < file->rewards.count; k++)
        TRY(import_measure(in, names_at(&file->rewards, k), false));
    file->amounts = array_zeros(file->rewards.count, sizeof *file->amounts);
    return file->amounts ? JENSEN_OK : NO_MEMORY(in->error);
}

/* Reads "[a, b]" into file->amounts, which is all zeros if there is no such list. */
static jensen_status read_rewards(import *in, drn *file)
{
    memset(file->amounts, 0, file->rewards.count * sizeof *file->amounts);
    if (!field_accept(in, '[') || (file->rewards.count == 0 && field_accept(in, ']')))
        return JENSEN_OK;
    size_t count = 0;
    do {
        if (count == file->rewards.count)
            return BAD_INPUT(in, "there are more rewards than the %zu of @reward_models", count);
        TRY(field_number(in, "reward", &file->amounts[count++], NULL));
    } while (field_accept(in, ','));
    TRY(field_mark(in, ']'));
    return count == file->rewards.count ? JENSEN_OK
                                        : BAD_INPUT(in,
                                                    "there are %zu rewards, not the %zu of "
                                                    "@reward_models",
                                                    count, file->rewards.count);
}

static jensen_status end_state(import *in, const drn *file)
{
    const transition_list *edges = &in->edges;
    double sum = 0;
    for (size_t k = file->first_edge; k < edges->count; k++)
        sum += edges->rate[k];
    double rounding = DBL_EPSILON * (double)(edges->count - file->first_edge + 1) * sum;
    if (fabs(sum - file->exit_rate) > file->slack + rounding)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s:%zu: the rates out of state %zu add up to %.10g, not to its exit rate of "
                    "%.10g%s",
                    in->path, file->line, file->state, sum, file->exit_rate,
                    in->at ? "" : "; the file may be cut off");
    return JENSEN_OK;
}

static jensen_status begin_state(import *in, drn *file)
{
    TRY(field_state(in, &file->state));
    if (file->listed[file->state])
        return BAD_INPUT(in, "state %zu is listed twice", file->state);
    file->listed[file->state] = true;
    file->seen++;
    file->has_action = false;
    file->first_edge = in->edges.count;
    file->line = text_line_number(in->text);
    file->exit_rate = NAN;
    if (field_accept(in, '!'))
        TRY(field_rate(in, &file->exit_rate, &file->slack));
    TRY(read_rewards(in, file));
    for (size_t m = 0; m < file->rewards.count; m++) {
        measure *reward = &in->chain->measures[m];
        if (!reward->rate && !(reward->rate = array_zeros(in->states, sizeof *reward->rate)))
            return NO_MEMORY(in->error);
        reward->rate[file->state] = file->amounts[m];
    }
    while (!field_is_last(in)) {
        const char *name;
        measure *label;
        TRY(field_name(in, &name));
        TRY(add_label(in, file, name, &label));
        label->member[file->state] = true;
    }
    return JENSEN_OK;
}

static jensen_status read_action(import *in, drn *file)
{
    if (file->has_action)
        return BAD_INPUT(in, "state %zu has a second action; an MDP cannot be read", file->state);
    file->has_action = true;
    in->at += strcspn(in->at, "[");
    TRY(read_rewards(in, file));
    for (size_t m = 0; m < file->rewards.count; m++) {
        if (file->amounts[m] == 0)
            continue;
        if (!array_reserve(&file->earnings, &file->earning_capacity, file->earning_count + 1,
                           sizeof *file->earnings))
            return NO_MEMORY(in->error);
        file->earnings[file->earning_count++] =
            (earning){(uint32_t)file->state, (uint32_t)m, file->amounts[m]};
    }
    return JENSEN_OK;
}

static jensen_status read_transition(import *in, drn *file)
{
    size_t to;
    double rate, slack;
    TRY(field_state(in, &to));
    TRY(field_mark(in, ':'));
    TRY(field_rate(in, &rate, &slack));
    file->slack += slack;
    TRY(field_end(in));
    return import_edge(in, file->state, to, rate);
}

static jensen_status read_model_line(import *in, drn *file)
{
    char *state = after_word(in->at, "state"), *action = after_word(in->at, "action");
    char *unused = after_text(in->at, "// labels without states:");
    if (unused) {
        const char *name;
        measure *label;
        for (in->at = unused; !field_is_last(in);) {
            TRY(field_name(in, &name));
            TRY(add_label(in, file, name, &label));
        }
    }
    if (field_is_last(in))
        return unused ? JENSEN_OK : read_true_name(in);
    if (state) {
        TRY(end_state(in, file));
        in->at = state;
        return begin_state(in, file);
    }
    if (file->seen == 0)
        return FIELD_EXPECTED(in, "\"state 0\"");
    return action ? read_action(in, file) : read_transition(in, file);
}

/* An action's reward is earned on each of its transitions. */
static jensen_status spread(import *in, const earning *entry)
{
    const jensen_chain *chain = in->chain;
    measure *reward = &chain->measures[entry->reward];
    uint32_t from = entry->state;
    sparse_row row = chain_row(chain, from);
    for (size_t k = 0; k < row.count; k++)
        TRY(measure_add_impulse(reward, (impulse){from, row.state[k], row.rate[k], entry->amount},
                                in->error));
    return measure_add_impulse(
        reward, (impulse){from, from, chain_rate(chain, from, from), entry->amount}, in->error);
}

/* The measures gather in a chain without transitions, and move to the real one at the end. */
static jensen_status build(import *in, const drn *file)
{
    jensen_chain *holder = in->chain;
    jensen_status status = import_build(in);
    if (status == JENSEN_OK) {
        in->chain->measures = holder->measures;
        in->chain->measure_count = holder->measure_count;
        in->chain->measure_capacity = holder->measure_capacity;
        holder->measures = NULL;
        holder->measure_count = 0;
    }
    jensen_chain_free(holder);
    TRY(status);
    for (size_t k = 0; k < file->earning_count; k++)
        TRY(spread(in, &file->earnings[k]));
    return import_start_from_label(in);
}

static jensen_status read_model(import *in, drn *file)
{
    TRY(read_header(in, file));
    TRY(chain_new(in->clock, in->states, &in->chain, in->error));
    if (!(file->listed = array_zeros(in->states, sizeof *file->listed)))
        return NO_MEMORY(in->error);
    TRY(field_line(in));
    TRY(add_rewards(in, file));
    while (in->at) {
        TRY(read_model_line(in, file));
        TRY(field_raw_line(in));
    }
    TRY(import_check_count(in, file->seen, in->states, "states"));
    TRY(end_state(in, file));
    return build(in, file);
}

jensen_status read_drn(import *in)
{
    drn file = {.exit_rate = NAN};
    jensen_status status = read_model(in, &file);
    names_release(&file.rewards);
    names_release(&file.labels);
    free(file.reward_line);
    free(file.amounts);
    free(file.earnings);
    free(file.listed);
    return status;
}
