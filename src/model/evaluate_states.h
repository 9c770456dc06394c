/* Evaluating a bound expression in all the states of a chain. */
#ifndef MODEL_EVALUATE_STATES_H
#define MODEL_EVALUATE_STATES_H

#include "expr/evaluate.h"

/* Fills `member` or `values`, whichever is not NULL, for each state. A value must be finite; `at`
 * is where to point if one is not. */
jensen_status evaluate_states(const expr *e, place at, const jensen_chain *chain, bool *member,
                              double *values, jensen_error *error);

#endif
