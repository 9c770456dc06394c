/* PRISM's one-file form (.pexp): after the transitions come the contents of the side files, each
 * under a comment that says which it is. */
#include "formats/explicit/fields.h"
#include "formats/explicit/rewards.h"

#include <stdio.h>
#include <string.h>

typedef enum section_kind {
    STATES,
    LABELS,
    STATE_REWARDS,
    TRANSITION_REWARDS,
    REWARD_NAME,
    TRANSITIONS,
    NO_SECTION
} section_kind;

static section_kind kind_of(const char *line)
{
    static const char *const headings[] = {"states",           "labels",
                                           "state rewards",    "transition rewards",
                                           "reward structure", "transitions"};
    line = skip_blanks(line);
    for (size_t kind = 0; *line == '#' && kind < COUNT_OF(headings); kind++) {
        const char *rest = after_word(skip_blanks(line + 1), headings[kind]);
        if (rest && (kind == TRANSITIONS ? *rest == '('
                                         : !*rest || (kind == REWARD_NAME && strchr(rest, '"'))))
            return (section_kind)kind;
    }
    return NO_SECTION;
}

bool is_section_heading(const char *line)
{
    return kind_of(line) != NO_SECTION;
}

/* A structure has a section of each kind. Those with names pair up by name, and the others in the
 * order in which they come. */
typedef struct structure {
    size_t measure;
    bool named, has[2]; /* state rewards, transition rewards */
} structure;

typedef struct sections {
    transition_lines *lines;
    structure *structures;
    size_t count, capacity;
    char *name; /* from the last heading that could give one, until a section takes it */
    bool has_labels, has_states;
} sections;

static jensen_status find_structure(import *in, sections *file, bool on_transitions,
                                    structure **found)
{
    bool named = file->name && *file->name;
    for (size_t k = 0; k < file->count; k++) {
        *found = &file->structures[k];
        if ((*found)->named == named && !(*found)->has[on_transitions] &&
            (!named || strcmp(in->chain->measures[(*found)->measure].name, file->name) == 0))
            return JENSEN_OK;
    }
    char numbered[32];
    (void)snprintf(numbered, sizeof numbered, "reward%zu", file->count + 1);
    if (!array_reserve(&file->structures, &file->capacity, file->count + 1, sizeof **found))
        return NO_MEMORY(in->error);
    *found = &file->structures[file->count++];
    **found = (structure){.measure = in->chain->measure_count, .named = named};
    return import_measure(in, named ? file->name : numbered, false);
}

static jensen_status read_rewards(import *in, sections *file, bool on_transitions)
{
    structure *current;
    TRY(find_structure(in, file, on_transitions, &current));
    current->has[on_transitions] = true;
    free(file->name);
    file->name = NULL;
    TRY(field_line(in));
    return read_reward_entries(in, file->lines, &in->chain->measures[current->measure],
                               on_transitions);
}

static jensen_status read_name(import *in, sections *file)
{
    const char *name;
    TRY(read_reward_name(in, &name));
    if (!(file->name = array_copy(name, strlen(name) + 1, 1)))
        return NO_MEMORY(in->error);
    TRY(field_line(in));
    return in->at ? FIELD_EXPECTED(in, "\"# State rewards\" or \"# Transition rewards\"")
                  : JENSEN_OK;
}

static jensen_status read_once(import *in, bool *seen, import_reader *reader)
{
    if (*seen)
        return BAD_INPUT(in, "this section comes a second time");
    *seen = true;
    return reader(in);
}

static jensen_status read_section(import *in, sections *file)
{
    section_kind kind = kind_of(in->at);
    if (kind == STATE_REWARDS || kind == TRANSITION_REWARDS)
        return read_rewards(in, file, kind == TRANSITION_REWARDS);
    if (file->name)
        return BAD_INPUT(in, "the reward structure above has no rewards");
    if (kind == REWARD_NAME)
        return read_name(in, file);
    if (kind == TRANSITIONS)
        return BAD_INPUT(in, "a second model begins here");
    return kind == LABELS ? read_once(in, &file->has_labels, read_label_file)
                          : read_once(in, &file->has_states, read_state_file);
}

jensen_status read_sections(import *in, transition_lines *lines, char *heading)
{
    sections file = {.lines = lines};
    jensen_status status = JENSEN_OK;
    for (in->at = heading; in->at && status == JENSEN_OK; in->at = text_next_section(in->text))
        status = read_section(in, &file);
    if (status == JENSEN_OK && file.name)
        status = BAD_INPUT(in, "the file is cut off: it ends before the rewards");
    /* As in a side file, a model's only reward needs no number. */
    if (status == JENSEN_OK && file.count == 1 && !file.structures->named)
        in->chain->measures[file.structures->measure].name[strlen("reward")] = '\0';
    free(file.name);
    free(file.structures);
    return status;
}
