/* The rewards that go with a .tra file: "state reward", and "from to reward" or its row form. */
#include "formats/explicit/rewards.h"

#include "formats/explicit/fields.h"
#include "formats/explicit/identifiers.h"
#include "formats/explicit/sides.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The structure being read, which its first file adds to the chain. */
typedef struct structure {
    size_t number;
    measure *reward;
} structure;

static jensen_status name_structure(import *in, structure *current, const char *name)
{
    char unnamed[32];
    (void)snprintf(unnamed, sizeof unnamed, "reward%.0zu", current->number);
    if (current->reward && (!*name || strcmp(name, current->reward->name) == 0))
        return JENSEN_OK;
    if (current->reward && strcmp(current->reward->name, unnamed) == 0)
        return measure_rename(in, current->reward, name);
    TRY(import_measure(in, *name ? name : unnamed, false));
    current->reward = &in->chain->measures[in->chain->measure_count - 1];
    return JENSEN_OK;
}

jensen_status read_reward_name(import *in, const char **name)
{
    char *rest = after_word(in->at + strspn(in->at, "# \t"), "reward structure");
    *name = "";
    return rest && (in->at = strchr(rest, '"')) ? field_name(in, name) : JENSEN_OK;
}

/* Reads down to the first line of numbers, and takes the name from the comments on the way. */
static jensen_status read_preamble(import *in, structure *current)
{
    for (;;) {
        TRY(field_raw_line(in));
        if (!in->at || is_digit(*in->at) || *in->at == '-' || after_word(in->at, "transitions"))
            return name_structure(in, current, "");
        const char *name;
        TRY(read_reward_name(in, &name));
        if (*name)
            TRY(name_structure(in, current, name));
    }
}

/* PRISM's header is the numbers of states and entries, MRMC's is "TRANSITIONS n", and Storm has
 * none. A header among state rewards shows by its first number, which is no state's. */
static jensen_status read_header(import *in, bool on_transitions, bool *found, uint64_t *promised)
{
    char *line = in->at, *mrmc = after_word(line, "transitions");
    uint64_t states = in->states;
    const char *path = text_name(in->text);
    bool expected =
        (path_has_extension(path, "srew") || strcmp(path, in->path) == 0) && in->first == 0;
    const char *rest = mrmc ? mrmc : decimal_parse_count(line, &states);
    *found = rest && (rest = decimal_parse_count(skip_blanks(rest), promised));
    if (*found)
        in->at = (char *)rest;
    *found = *found && field_is_last(in) &&
             (on_transitions || (in->first == 0 && (states == in->states || in->has_counts)));
    if (*found && states != in->states && (on_transitions || expected || states > in->states))
        return BAD_INPUT(in, "these rewards are for %" PRIu64 " states, but %s has %zu", states,
                         in->path, in->states);
    *found = *found && states == in->states;
    in->at = line;
    return *found ? field_line_with_names(in) : JENSEN_OK;
}

/* One file or section. */
typedef struct entries {
    transition_lines *lines;
    measure *reward;
    bool has_header;
    uint64_t count;
    parallel_reward *waiting;
    size_t waiting_count, waiting_capacity;
} entries;

static jensen_status read_state_entry(import *in, entries *all)
{
    measure *reward = all->reward;
    size_t state;
    double amount;
    TRY(field_state(in, &state));
    TRY(field_number(in, "reward", &amount, NULL));
    if (!reward->rate && !(reward->rate = array_zeros(in->states, sizeof *reward->rate)))
        return NO_MEMORY(in->error);
    reward->rate[state] += amount;
    all->count++;
    return isfinite(reward->rate[state]) ? field_end(in) : BAD_INPUT(in, "the reward overflows");
}

static jensen_status add_transition_entry(import *in, entries *all, size_t from, size_t to,
                                          double amount, const char *action)
{
    double rate = chain_rate(in->chain, from, to);
    if (rate == 0 && amount != 0)
        return BAD_INPUT(in, "%s has no transition from state %zu to state %zu", in->path,
                         from + in->first, to + in->first);
    all->count++;
    parallel_transition *first = parallel_find(&all->lines->parallel, from, to, 0);
    if (!first)
        return measure_add_impulse(
            all->reward, (impulse){(uint32_t)from, (uint32_t)to, rate, amount}, in->error);
    size_t known = *action ? names_number(&all->lines->actions, action) : 0;
    uint32_t number = known == NO_SUCH_NAME ? UINT32_MAX : (uint32_t)known + (*action != '\0');
    if (!array_reserve(&all->waiting, &all->waiting_capacity, all->waiting_count + 1,
                       sizeof *all->waiting))
        return NO_MEMORY(in->error);
    all->waiting[all->waiting_count++] =
        (parallel_reward){first, number, all->count, text_line_number(in->text), amount};
    return JENSEN_OK;
}

/* In the row form, a state without rewards stands alone on its line. */
static jensen_status read_transition_entries(import *in, entries *all)
{
    size_t from, to;
    double amount, more;
    const char *action = "";
    TRY(field_state(in, &from));
    if (is_row_form(in, all->has_header)) {
        while (!field_is_last(in)) {
            TRY(field_number(in, "reward", &amount, NULL));
            TRY(read_row_entry(in, &to, &action));
            TRY(add_transition_entry(in, all, from, to, amount, action));
        }
        return JENSEN_OK;
    }
    TRY(field_state(in, &to));
    TRY(field_number(in, "reward", &amount, NULL));
    if (!field_is_last(in) && decimal_parse(in->at, &more))
        return field_end(in);
    if (!field_is_last(in))
        TRY(field_name(in, &action));
    return add_transition_entry(in, all, from, to, amount, action);
}

static jensen_status read_entries(import *in, entries *all, bool on_transitions)
{
    uint64_t promised = 0;
    if (in->at)
        TRY(read_header(in, on_transitions, &all->has_header, &promised));
    else if (in->has_counts)
        return BAD_INPUT(in, "the file is cut off: it ends before the header");
    while (in->at) {
        TRY(on_transitions ? read_transition_entries(in, all) : read_state_entry(in, all));
        if (all->has_header && all->count > promised)
            break;
        TRY(field_line_with_names(in));
    }
    if (all->has_header)
        TRY(import_check_count(in, all->count, promised, "rewards"));
    return match_parallel_rewards(in, &all->lines->parallel, all->waiting, all->waiting_count,
                                  all->reward);
}

jensen_status read_reward_entries(import *in, transition_lines *lines, measure *reward,
                                  bool on_transitions)
{
    entries all = {.lines = lines, .reward = reward};
    jensen_status status = read_entries(in, &all, on_transitions);
    free(all.waiting);
    return status;
}

static jensen_status read_file(import *in, transition_lines *lines, structure *current,
                               const char *path, bool on_transitions)
{
    TRY(import_open(in, path));
    TRY(read_preamble(in, current));
    return read_reward_entries(in, lines, current->reward, on_transitions);
}

jensen_status read_reward_files(import *in, transition_lines *lines)
{
    for (size_t number = 0;; number++) {
        side_name rates, impulses, owner;
        bool has_rates = side_find(in->folder, in->path, SIDE_STATE_REWARDS, number, 0, rates);
        bool has_impulses =
            side_find(in->folder, in->path, SIDE_TRANSITION_REWARDS, number, 0, impulses);
        if (number > 0 && !has_rates && !has_impulses)
            return JENSEN_OK;
        if (side_is_claimed(in->folder, in->path, number, owner)) {
            import_notice(in, "%s: %s is taken to belong to %s", in->path,
                          has_rates ? rates : impulses, owner);
            continue;
        }
        structure current = {.number = number};
        if (has_rates)
            TRY(read_file(in, lines, &current, rates, false));
        if (has_impulses)
            TRY(read_file(in, lines, &current, impulses, true));
    }
}
