/* The initial states of a bound model, and the successors of each state. */
#ifndef MODEL_SUCCESSORS_H
#define MODEL_SUCCESSORS_H

#include "model/guards.h"

/* Emits the initial states, each with weight 1. */
jensen_status emit_initial_states(const bound_model *bound, jensen_explorer *explorer,
                                  jensen_error *error);

/* One thread's room for expanding a state at a time. */
typedef struct expansion expansion;

/* NULL for lack of memory. The arguments must outlast it. `unexpanded` is as in build_options. */
expansion *expansion_new(const bound_model *bound, const guard_table *guards,
                         const expr *unexpanded);
void expansion_free(expansion *s);

/* A state in which the condition has no value is expanded, and left for its owner to report. */
bool is_left_unexpanded(expansion *s, const uint64_t *state);

/* Emits the state's transitions, with their rewards. */
jensen_status emit_successors(expansion *s, const uint64_t *state, jensen_explorer *explorer,
                              jensen_error *error);

#endif
