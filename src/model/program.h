/* A model compiled for exploration: packed variables, commands by action, and measures. */
#ifndef MODEL_PROGRAM_H
#define MODEL_PROGRAM_H

#include "expr/evaluate.h"
#include "formats/prism/scope.h"

enum { MAX_STATE_WORDS = 64, MAX_BRANCHES_IN_STATE = 10000000 };

/* What the language knows of a variable, beside its jensen_variable. */
typedef struct variable {
    const variable_syntax *written;
    const module_syntax *owner; /* NULL for a global */
    expr *leaf;
    uint64_t span, initial; /* both as distances from the lowest value */
} variable;

/* When `simple`, the new bits are (old bits & keep) + amount, which covers x'=3 and x'=x-1. */
typedef struct assignment {
    field bits;
    uint64_t span, keep, amount;
    bool simple;
    const expr *value;
    size_t variable;
    place at;
} assignment;

typedef struct branch {
    const expr *rate;
    assignment *assignments;
    size_t assignment_count;
    place at;
} branch;

/* What one reward structure pays for each firing of an action. */
typedef struct earning {
    size_t measure;
    const expr *amount;
    place at;
} earning;

/* The modules that use an action are its parties, and it fires when a command of each is enabled.
 * Commands without an action make up the first action, with one party. */
typedef struct action {
    const char *name;
    size_t parties;
    const module_syntax *last_party;
    struct command *commands; /* party by party */
    size_t command_count;
    names globals_written; /* each global that it updates, and the module that does */
    earning *earnings;
    size_t earning_count;
} action;

typedef struct command {
    const action *action;
    size_t party;
    const expr *guard;
    const expr *untested; /* the part of the guard that the sieve leaves, or NULL */
    branch *branches;
    size_t branch_count;
    place at;
} command;

/* A label's states, or a reward's rate; NULL if it has only transition rewards. */
typedef struct state_function {
    const expr *value;
    place at;
} state_function;

typedef struct program {
    jensen_clock clock;
    size_t words;
    variable *variables;
    jensen_variable *layout;
    size_t variable_count;

    action **actions;
    size_t action_count, command_count;
    names action_names;

    jensen_measure_spec *measures;
    state_function *functions;
    size_t measure_count;

    const expr *initial; /* init ... endinit, or NULL */
    place initial_at;
} program;

/* The steps of compiling, in their order. `bodies[m]` holds the text of module m: itself, or the
 * module that it renames. Constants get their values between the first two. */
jensen_status declare_variables(scope *s, const model_syntax *model,
                                const module_syntax *const *bodies, program *compiled);
jensen_status lay_out_variables(scope *s, const model_syntax *model, program *compiled);
jensen_status compile_commands(scope *s, const model_syntax *model,
                               const module_syntax *const *bodies, program *compiled);
jensen_status compile_measures(scope *s, const model_syntax *model, program *compiled);

/* Emits the initial states, each with weight 1. */
jensen_status emit_initial_states(const program *compiled, jensen_explorer *explorer,
                                  jensen_error *error);
/* Builds the chain, with its labels and rewards. */
jensen_status explore_program(pool *memory, const program *compiled, size_t max_states,
                              jensen_chain **chain, jensen_error *error);

#endif
