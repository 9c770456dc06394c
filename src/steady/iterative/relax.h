/* Symmetric Gauss-Seidel sweeps on x Q = 0, which start an iteration and fill in rare states. They
 * only add, so small entries converge as large ones do. */
#ifndef STEADY_ITERATIVE_RELAX_H
#define STEADY_ITERATIVE_RELAX_H

#include "steady/problem.h"

/* Entries below this have too few digits for a relative error; they are charged absolutely. */
#define LEAST_ENTRY 0x1p-950

typedef void exit_finder(const jensen_chain *chain, jensen_meter *meter, double *exit);
DECLARE_TYPED(exit_finder, find_exits);

/* Sweeps on x that leave state `held` alone. A sweep up and the next one down each find half of the
 * flow into a state, and leave it in `half_flow` for the other (Conrad and Wallach). */
typedef struct relaxation {
    const problem *problem;
    const double *exit;
    size_t held;
    double *x, *half_flow;
    bool started; /* false at first, and after any other change to the two vectors */
} relaxation;

/* One sweep up and one down. With `before`, which is room for a copy of x, it returns the largest
 * relative change of an entry; otherwise 0. */
typedef double relaxer(relaxation *sweeps, double *before);
DECLARE_TYPED(relaxer, relax);

#endif
