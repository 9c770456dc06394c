/* A = -Q on the inner states of a chain, solved in MPFR by plain Gaussian elimination. */
#ifndef TESTS_SUPPORT_EXACT_ABSORBING_H
#define TESTS_SUPPORT_EXACT_ABSORBING_H

#include "steady/components/components.h"

#include <mpfr.h>

/* Subtraction may lose the digits of the rarest event, 1e-300, and as many must remain. */
enum { ABSORBING_BITS = 2112 };

/* The states from `inner` on absorb. Transition k has its rate times 1 + off[k], unless `off` is
 * NULL. x has an entry for each state, with the meanings of solve_topological. */
void exact_absorbing_solve(const jensen_transition *transitions, const double *off, size_t count,
                           size_t inner, side direction, mpfr_t *x);

mpfr_t *exact_vector_new(size_t count);
void exact_vector_free(mpfr_t *x, size_t count);

bool ball_holds(ball found, mpfr_t exact);

#endif
