/* Building a chain from an initial state and a successor function. */
#ifndef JENSEN_EXPLORE_H
#define JENSEN_EXPLORE_H

#include "chain.h"

typedef struct jensen_explorer jensen_explorer;

typedef struct jensen_measure_spec {
    const char *name;
    bool is_label;
} jensen_measure_spec;

/* Where a state keeps a variable that queries may name: `low` plus the `bits` bits that start at
 * bit `offset % 64` of word `offset / 64`. A variable lies within one word. */
typedef struct jensen_variable {
    const char *name;
    unsigned offset, bits;
    int64_t low;
    bool is_bool;
} jensen_variable;

/* A state is `words` 64-bit words. Two states are the same when all their bits are. */
typedef struct jensen_generator {
    jensen_clock clock;
    size_t words;
    void *model; /* handed to the callbacks */
    /* Emits each initial state, with its weight as the rate. */
    jensen_status (*initial)(void *model, jensen_explorer *explorer, jensen_error *error);
    /* Emits each successor of `state`, and sets values[m], which starts at 0, for each measure.
     * It may be called more than once for a state. */
    jensen_status (*expand)(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error);
    const jensen_measure_spec *measures;
    size_t measure_count;
    const jensen_variable *variables; /* optional */
    size_t variable_count;
} jensen_generator;

/* These two keep the first failure, and jensen_explore returns it. A rate of 0 adds nothing. */
JENSEN_API void jensen_emit(jensen_explorer *explorer, const uint64_t *state, double rate);
/* Adds to reward `measure` an amount earned on each firing of the transition emitted last. */
JENSEN_API void jensen_emit_impulse(jensen_explorer *explorer, size_t measure, double amount);
/* That failure, or JENSEN_OK: a callback that emits very many states can stop early. */
JENSEN_API jensen_status jensen_explorer_status(const jensen_explorer *explorer);

/* Numbers the reachable states breadth first. A `max_states` of 0 is JENSEN_DEFAULT_MAX_STATES.
 * Returns JENSEN_LIMIT for more states or transitions than allowed, or when the chain would pass
 * three quarters of the available memory. */
JENSEN_API jensen_status jensen_explore(const jensen_generator *generator, size_t max_states,
                                        jensen_chain **chain, jensen_error *error);
/* The same chain, for a generator whose `expand` may run on this many threads at once; 0 is the
 * cores available. jensen_explore calls it on the caller's thread alone. */
JENSEN_API jensen_status jensen_explore_on_threads(const jensen_generator *generator,
                                                   size_t max_states, int threads,
                                                   jensen_chain **chain, jensen_error *error);

#define JENSEN_DEFAULT_MAX_STATES 50000000
#define JENSEN_MAX_EXPLORED_TRANSITIONS 2000000000

#endif
