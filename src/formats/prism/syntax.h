/* A model as it was written. All of it lives in one pool. */
#ifndef FORMATS_PRISM_SYNTAX_H
#define FORMATS_PRISM_SYNTAX_H

#include "expr/expr.h"

enum { MAX_MODULES = 1000, MAX_MEASURES = 10000 };

typedef enum definition_kind { DEFINES_CONSTANT, DEFINES_FORMULA, DEFINES_LABEL } definition_kind;

typedef struct definition {
    definition_kind kind;
    const char *name;
    place at;
    expr_type type;   /* a constant's, if it names one */
    const expr *body; /* NULL for an open constant */
} definition;

typedef struct definitions {
    definition *items;
    size_t count;
} definitions;

typedef struct variable_syntax {
    const char *name;
    place at;
    const expr *low, *high; /* NULL for a boolean */
    const expr *initial;    /* or NULL */
} variable_syntax;

typedef struct assignment_syntax {
    const char *variable;
    place at;
    const expr *value;
} assignment_syntax;

typedef struct branch_syntax {
    place at;
    const expr *rate; /* NULL is 1 */
    assignment_syntax *assignments;
    size_t assignment_count;
} branch_syntax;

typedef struct command_syntax {
    const char *action; /* "" if it has none */
    place at;
    const expr *guard;
    branch_syntax *branches;
    size_t branch_count;
} command_syntax;

typedef struct replacement {
    const char *old_name, *new_name;
    place at;
} replacement;

typedef struct module_syntax {
    const char *name;
    place at;
    const char *base; /* the module that this one renames, or NULL */
    /* A list and a table of the same pairs. resolve_renamings adds those of a renamed base. */
    replacement *replacements;
    size_t replacement_count;
    names renaming;
    variable_syntax *variables;
    size_t variable_count;
    command_syntax *commands;
    size_t command_count;
} module_syntax;

typedef struct reward_item {
    const char *action; /* NULL for a state reward */
    place at;
    const expr *guard, *value;
} reward_item;

typedef struct rewards_syntax {
    const char *name; /* or NULL */
    place at;
    reward_item *items;
    size_t item_count;
} rewards_syntax;

typedef struct model_syntax {
    jensen_clock clock;
    definitions defined;
    variable_syntax *globals;
    size_t global_count;
    module_syntax *modules;
    size_t module_count;
    rewards_syntax *rewards;
    size_t reward_count;
    const expr *initial; /* init ... endinit, or NULL */
    place initial_at;
} model_syntax;

jensen_status parse_model(pool *memory, const source *text, model_syntax *model,
                          jensen_error *error);

#endif
