/* The .tra files of PRISM, Storm and MRMC, which differ in their headers and their first state. */
#include "formats/explicit/fields.h"
#include "formats/explicit/rewards.h"
#include "formats/explicit/sides.h"

#include <float.h>
#include <string.h>

#define NOT_PROMISED UINT64_MAX

typedef struct tra_file {
    transition_lines lines;
    uint32_t *actions; /* of the first `action_count` transitions */
    size_t action_count, action_capacity;
} tra_file;

static jensen_status add_transition(import *in, tra_file *file, size_t from, size_t to, double rate,
                                    const char *action)
{
    if (*action) {
        size_t number;
        TRY(names_add(&file->lines.actions, action, &number, in->error));
        if (!array_reserve(&file->actions, &file->action_capacity, in->edges.count + 1,
                           sizeof *file->actions))
            return NO_MEMORY(in->error);
        while (file->action_count < in->edges.count)
            file->actions[file->action_count++] = 0;
        file->actions[file->action_count++] = (uint32_t)number + 1;
    }
    return import_edge(in, from, to, rate);
}

/* Takes a line as programs write it, and gives its action, which may be empty. Any other line gives
 * NULL, and goes to the careful reader, which explains faults. */
static inline const char *parse_usual_line(const import *in, size_t limit, uint64_t *from,
                                           uint64_t *to, double *rate)
{
    const char *at = decimal_parse_count(in->at, from);
    if (!at || !is_blank(*at) || !(at = decimal_parse_count(at + 1, to)) || !is_blank(*at) ||
        !(at = decimal_parse(at + 1, rate)))
        return NULL;
    *from -= in->first;
    *to -= in->first;
    if (*from >= limit || *to >= limit || !(*rate >= DBL_MIN && *rate <= DBL_MAX))
        return NULL;
    return !*at ? at : is_blank(*at) && at[1] >= 'A' && !strpbrk(at + 1, " \t") ? at + 1 : NULL;
}

bool is_row_form(import *in, bool has_counts)
{
    return field_is_last(in) ? has_counts : in->at[strcspn(in->at, ": \t")] == ':';
}

jensen_status read_row_entry(import *in, size_t *to, const char **action)
{
    TRY(field_mark(in, ':'));
    TRY(field_state(in, to));
    *action = "";
    if (*in->at != ':' || !*++in->at || is_blank(*in->at))
        return JENSEN_OK;
    return field_name(in, action);
}

static jensen_status read_unusual_line(import *in, tra_file *file)
{
    size_t from, to;
    double rate, more;
    const char *action = "";
    TRY(field_state(in, &from));
    if (is_row_form(in, in->has_counts)) {
        while (!field_is_last(in)) {
            TRY(field_rate(in, &rate, NULL));
            TRY(read_row_entry(in, &to, &action));
            TRY(add_transition(in, file, from, to, rate, action));
        }
        return JENSEN_OK;
    }
    TRY(field_state(in, &to));
    TRY(field_rate(in, &rate, NULL));
    if (!field_is_last(in) && decimal_parse(in->at, &more))
        return BAD_INPUT(in, "there is a number after the rate; a line is \"from to rate\", and an "
                             "MDP cannot be read");
    if (!field_is_last(in))
        TRY(field_name(in, &action));
    TRY(field_end(in));
    return add_transition(in, file, from, to, rate, action);
}

/* Until all the promised transitions have come, a heading is a comment like any other. */
static jensen_status read_lines(import *in, tra_file *file, uint64_t promised)
{
    size_t limit = in->states ? in->states : import_max_states(in);
    while (in->edges.count <= promised) {
        if (in->edges.count == promised && in->has_counts)
            text_divide(in->text, is_section_heading);
        TRY(text_line(in->text, &in->at, in->error));
        if (!in->at)
            break;
        uint64_t from, to;
        double rate;
        const char *action = parse_usual_line(in, limit, &from, &to, &rate);
        if (action)
            TRY(add_transition(in, file, from, to, rate, action));
        else if (!field_is_last(in))
            TRY(read_unusual_line(in, file));
    }
    return promised == NOT_PROMISED
               ? JENSEN_OK
               : import_check_count(in, in->edges.count, promised, "transitions");
}

static jensen_status read_side(import *in, side_kind kind, import_reader *reader)
{
    side_name name;
    if (!side_find(in->folder, in->path, kind, 0, 0, name))
        return JENSEN_OK;
    TRY(import_open(in, name));
    return reader(in);
}

static size_t states_mentioned(const transition_list *edges)
{
    size_t states = 0;
    for (size_t k = 0; k < edges->count; k++) {
        size_t larger = edges->from[k] > edges->to[k] ? edges->from[k] : edges->to[k];
        states = larger >= states ? larger + 1 : states;
    }
    return states;
}

/* Reward files are numbered up to the first gap. */
static bool has_transition_reward_file(const import *in)
{
    side_name name;
    for (size_t number = 0;; number++) {
        if (side_find(in->folder, in->path, SIDE_TRANSITION_REWARDS, number, 0, name))
            return true;
        if (number > 0 && !side_find(in->folder, in->path, SIDE_STATE_REWARDS, number, 0, name))
            return false;
    }
}

static jensen_status read_files(import *in, tra_file *file, uint64_t promised)
{
    parallel_list *parallel = &file->lines.parallel;
    TRY(read_lines(in, file, promised));
    if (in->states == 0)
        in->states = states_mentioned(&in->edges);
    char *heading = text_next_section(in->text);
    if (heading || has_transition_reward_file(in))
        TRY(parallel_collect(in, parallel));
    for (size_t k = 0; k < parallel->count; k++) {
        if (parallel->items[k].place < file->action_count)
            parallel->items[k].action = file->actions[parallel->items[k].place];
    }
    TRY(import_build(in));
    TRY(parallel_scale(in, parallel));
    if (heading)
        return read_sections(in, &file->lines, heading);
    TRY(read_side(in, SIDE_LABELS, read_label_file));
    TRY(read_side(in, SIDE_STATES, read_state_file));
    return read_reward_files(in, &file->lines);
}

/* Reads all that follows the header. */
static jensen_status read_body(import *in, uint64_t promised)
{
    tra_file file = {0};
    jensen_status status = read_files(in, &file, promised);
    free(file.lines.parallel.items);
    names_release(&file.lines.actions);
    free(file.actions);
    return status;
}

static jensen_status read_promise(import *in, uint64_t *promised)
{
    TRY(field_count(in, "the number of transitions", promised));
    *promised -= *promised == NOT_PROMISED;
    return JENSEN_OK;
}

jensen_status read_prism_transitions(import *in)
{
    uint64_t states, promised;
    in->has_counts = true;
    TRY(field_needed_line(in, "the header"));
    TRY(field_count(in, "the number of states", &states));
    TRY(read_promise(in, &promised));
    if (!field_is_last(in))
        return BAD_INPUT(in, "the header must be two numbers, states and transitions: either it is "
                             "missing, or this is an MDP, which cannot be read");
    TRY(import_set_states(in, states));
    return read_body(in, promised);
}

jensen_status read_storm_transitions(import *in)
{
    TRY(field_needed_line(in, "the header"));
    if (!after_word(in->at, "ctmc") && !after_word(in->at, "dtmc"))
        return BAD_INPUT(in, "the model's type is %.20s; only a CTMC or a DTMC can be read",
                         in->at);
    return read_body(in, NOT_PROMISED);
}

static jensen_status read_heading(import *in, const char *word, const char *what)
{
    TRY(field_needed_line(in, what));
    char *rest = after_word(in->at, word);
    if (!rest)
        return FIELD_EXPECTED(in, what);
    in->at = rest;
    return JENSEN_OK;
}

jensen_status read_mrmc_transitions(import *in)
{
    uint64_t states, promised;
    in->first = 1;
    TRY(read_heading(in, "states", "\"STATES n\""));
    TRY(field_count(in, "the number of states", &states));
    TRY(import_set_states(in, states));
    TRY(read_heading(in, "transitions", "\"TRANSITIONS m\""));
    TRY(read_promise(in, &promised));
    TRY(field_end(in));
    return read_body(in, promised);
}
