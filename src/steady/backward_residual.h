/* What the two solves have in common that prove one answer of a large chain by the range of a
 * backward residual: poisson_equation.h and backward_until.h. */
#ifndef STEADY_BACKWARD_RESIDUAL_H
#define STEADY_BACKWARD_RESIDUAL_H

#include "base/team.h"
#include "steady/job.h"

/* The first solve may have misjudged the answer's size, and the second its own round-off. An answer
 * that needs more is so rare that the proof entry by entry suits it better. */
enum { MOST_BACKWARD_SOLVES = 3 };
/* Residuals lie on both sides, so each may take half of the width; a little is left over. */
#define RESIDUAL_SHARE 0.4

/* Whether such a solve is worth a try before a stationary vector. */
bool backward_solve_suits(const steady_job *job);
/* The tolerance that it must meet. */
jensen_options backward_solve_aim(const jensen_options *options);

/* f + Q x in one state, and bounds on its exact value. */
typedef struct state_residual {
    double value, lower, upper;
} state_residual;

state_residual backward_residual_at(const jensen_chain *chain, const target *f, pairs x,
                                    size_t state);

/* Sets the residual to f + Q x in the inner states, and to 0 in the others; NULL is all states.
 * Returns bounds on the exact residual of those states, as `lower` and `upper`. */
enclosure backward_residual(const jensen_chain *chain, const bool *inner, const target *f, pairs x,
                            team *crew, double *residual);

#endif
