/* What is earned until the inner states are left, however long that takes.
 *
 * A highly reliable system makes 1e20 jumps before it fails, and its backward system is singular in
 * doubles. So where a solve falls short, the most visited state becomes a *reference state*, at
 * which paths end too. The runs between reference states are short, and the tiny chain on those
 * states is solved without subtraction. All ranks call these functions. */
#ifndef MPI_ABSORBING_H
#define MPI_ABSORBING_H

#include "mpi/backward.h"
#include "query/arithmetic.h"

/* Each costs a solve, and two numbers for every state. */
enum { MOST_REFERENCES = 8 };

typedef struct absorbing_solver {
    const jensen_chain *chain;
    const bool *inner;
    solve_effort *effort;
    bool *between; /* the inner states that are no reference states */
    backward_system system;
    size_t reference[MOST_REFERENCES]; /* each a state, or STATE_ELSEWHERE */
    size_t count;
    bool is_exhausted; /* another reference state would not help */
    /* The chance of hitting each reference state first, and then that of leaving first. */
    state_bounds first[MOST_REFERENCES + 1];
} absorbing_solver;

/* Each inner state must lead to one that is not. The solver keeps `inner`, and must not be moved.
 * Release it whether or not this succeeds. */
jensen_status absorbing_open(absorbing_solver *s, const jensen_chain *chain, const bool *inner,
                             solve_effort *effort, jensen_error *error);
void absorbing_release(absorbing_solver *s);

/* As backward_enclose. All calls on one solver have the same focus and widths. */
jensen_status absorbing_enclose(absorbing_solver *s, const target *f, width_aim aim,
                                state_bounds *bounds, jensen_error *error);

/* f in a state, plus the sum of its rates times the values that they lead to. The values must have
 * their ghosts. This alone involves no other rank. */
enclosed flow_from(const jensen_chain *chain, size_t state, const target *f,
                   const state_bounds *values);
void bounds_update_ghosts(const jensen_chain *chain, const state_bounds *values);

#endif
