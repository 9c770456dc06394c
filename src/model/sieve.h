/* Finding the commands that a state may enable, without evaluating every guard.
 *
 * Neighbouring variables form a window of a few bits. For each value of a window, a table holds the
 * set of commands that pass all their tests on those variables. The candidates in a state are the
 * intersection of one set from each window. */
#ifndef MODEL_SIEVE_H
#define MODEL_SIEVE_H

#include "model/program.h"

typedef struct window {
    field bits;
    uint64_t *sets; /* NULL if no guard tests it */
} window;

/* A command that needs these bits of the first word to have this value. */
typedef struct pinned {
    uint64_t mask, value;
    size_t order;
    command *command;
} pinned;

/* Generated models may have a command for each state. Those are found by binary search instead. */
typedef struct pinned_run {
    const pinned *entries; /* with one mask, by rising value */
    size_t count;
} pinned_run;

typedef struct sieve {
    command **commands; /* one for each bit of a set */
    size_t command_count, set_words;
    uint64_t *all;
    window *windows;
    size_t window_count;
    pinned_run *runs;
    size_t run_count;
} sieve;

/* Also sets each command's `untested`. */
jensen_status sieve_build(pool *memory, const program *compiled, sieve *made, jensen_error *error);

/* Lists the enabled commands. Those of an action with several parties come together, in order. */
size_t sieve_enabled(const sieve *guards, frame *now, const command **enabled);

#endif
