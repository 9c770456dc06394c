/* GTH on a small dense system, for files that are compiled for each number type. */
#ifndef STEADY_COMPONENTS_DENSE_H
#define STEADY_COMPONENTS_DENSE_H

#include "steady/components/ball.h"

/* Up to here, dense elimination takes less than finding a sparse order would. */
enum { DENSE_STATES = 64 };
/* Each well costs a solve and a vector, and is a state of a dense system. */
enum { MAX_WELLS = 128 };

/* Row i has the rates to each state, and last the rate of leaving them all. The diagonal is not
 * read. */
typedef struct dense_system {
    size_t size;
    double *rate;
    double roundings; /* what the rates' and the factors' errors do to a solution, in roundings */
} dense_system;

static inline double *dense_row(const dense_system *a, size_t i)
{
    return a->rate + i * (a->size + 1);
}

/* Replaces the rates by the factors. False if a pivot vanishes or a number leaves the range. */
bool TYPED(dense_factor)(dense_system *a, jensen_meter *meter);
/* Turns the right-hand side into the solution. */
void TYPED(dense_solve)(const dense_system *a, side direction, ball *x, jensen_meter *meter);

/* Both steps, for rates that are balls, laid out as in `a`, which is only room. Says whether the
 * solution has a bound. */
bool TYPED(dense_solve_inexact)(dense_system *a, const ball *rates, side direction, ball *x,
                                jensen_meter *meter);

#endif
