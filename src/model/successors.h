/* The initial states of a bound model, and the successors of each state. */
#ifndef MODEL_SUCCESSORS_H
#define MODEL_SUCCESSORS_H

#include "model/guards.h"

/* Emits the initial states, each with weight 1. */
jensen_status emit_initial_states(const bound_model *bound, jensen_explorer *explorer,
                                  jensen_error *error);

/* Room for expanding one state at a time. */
typedef struct expansion expansion;

/* It lives in `memory`, and the model and the table must outlast it. */
jensen_status expansion_new(pool *memory, const bound_model *bound, const guard_table *guards,
                            expansion **made, jensen_error *error);

/* Emits the state's transitions, with their rewards. */
jensen_status emit_successors(expansion *s, const uint64_t *state, jensen_explorer *explorer,
                              jensen_error *error);

#endif
