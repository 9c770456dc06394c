/* The rewards that go with a .tra file, in files of their own or in sections of the model's. */
#ifndef FORMATS_EXPLICIT_REWARDS_H
#define FORMATS_EXPLICIT_REWARDS_H

#include "formats/explicit/parallel.h"

/* What a reward needs to know of the lines of the .tra file. */
typedef struct transition_lines {
    parallel_list parallel;
    name_table actions; /* action k + 1 is name k */
} transition_lines;

/* PRISM's row form is "from value:to value:to:action". These take the line after `from`, where an
 * empty row counts only in a file that would show if it were cut off, and after each `value`. */
bool is_row_form(import *in, bool has_counts);
jensen_status read_row_entry(import *in, size_t *to, const char **action);

jensen_status read_reward_files(import *in, transition_lines *lines);
/* Reads the numbers of one file or section into `reward`, from the current line on. */
jensen_status read_reward_entries(import *in, transition_lines *lines, measure *reward,
                                  bool on_transitions);
/* The name in `# Reward structure "name"` on the current line; empty if there is none. */
jensen_status read_reward_name(import *in, const char **name);

/* A reward for one of a pair's parallel transitions. Which one shows only at the file's end. */
typedef struct parallel_reward {
    parallel_transition *first; /* of the pair */
    uint32_t action;
    size_t place, line;
    double amount;
} parallel_reward;

/* Gives each reward to its own transition, or refuses a pair that has two readings. */
jensen_status match_parallel_rewards(import *in, const parallel_list *list,
                                     parallel_reward *rewards, size_t count, measure *reward);

/* Whether the line begins a section of PRISM's one-file form. */
bool is_section_heading(const char *line);
/* Reads all the sections after the transitions, from this heading on. */
jensen_status read_sections(import *in, transition_lines *lines, char *heading);

#endif
