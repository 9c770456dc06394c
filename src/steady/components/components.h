/* Solving A = -Q on states that are all left in the end, with a bound on each entry's error. The
 * right-hand sides are not negative. docs/components.md has the derivations. */
#ifndef STEADY_COMPONENTS_COMPONENTS_H
#define STEADY_COMPONENTS_COMPONENTS_H

#include "chain/components.h"
#include "steady/problem.h"

/* The exact number lies within `radius` of `value`. The value is never negative. */
typedef struct ball {
    double value, radius;
} ball;

/* A smaller value may owe its radius to underflow, and so may one with a larger share. */
#define LEAST_RELATIVE_VALUE 0x1p-850
#define MOST_RELATIVE_RADIUS 0x1p-10

/* Whether the radius is best taken as a share of the value. */
static inline bool ball_is_relative(ball x)
{
    return x.value >= LEAST_RELATIVE_VALUE && x.radius <= MOST_RELATIVE_RADIUS * x.value;
}

/* Sets one entry of x, and widens its bounds to match. Start from estimate_expect_balls. */
void estimate_expect_balls(estimate *x);
void estimate_set_ball(estimate *x, size_t entry, ball found);

/* The relative error to aim at, so that answers meet these tolerances. */
double ball_aim(const jensen_options *options);

/* Some states of p->chain, as one system. */
typedef struct block {
    const problem *problem; /* only its chain, options, run and budget are read */
    const uint32_t *members;
    size_t count;
    const uint32_t *place; /* in `members`; `count` for any other state that a member leads to */
    side side;
    double aim;            /* the relative error that will do */
    double max_operations; /* of an elimination; with 0 it only iterates */
    bool only_with_wells;  /* give up, unless some states are left too seldom for a residual */
} block;

/* Turns the right-hand side x, an entry for each member, into the solution. Unless `solved`, x is
 * void. A radius may be wider than was aimed at, or not finite. No rate may be subnormal. */
typedef jensen_status block_solver(const block *b, ball *x, bool *solved, jensen_error *error);
DECLARE_TYPED(block_solver, solve_block);

/* Solves the components one after another. x has an entry for each state of p->chain.
 *
 *   FORWARD    in: the initial distribution. Out: the mean time spent in each state of `order`, and
 *              for each other state the probability of ending there.
 *   BACKWARD   in: the reward rates on `order`, and the values of the other states. Out, on
 * `order`: what is earned until it is left, plus the value of the state then entered.
 *
 * Unless `solved`, x is void. */
typedef jensen_status topological_solver(const problem *p, component_order *order, side direction,
                                         ball *x, bool *solved, jensen_error *error);
DECLARE_TYPED(topological_solver, solve_topological);

/* Whether that is likely to be faster than solving all the states as one system. */
bool components_are_small(const component_order *order);

/* The stationary vector of p's chain, by solve_block on all states but one. */
jensen_status solve_by_censoring(const problem *p, double max_operations, bool only_with_wells,
                                 estimate *x, width_ratio *left, jensen_error *error);

/* Whether an irreducible chain seems to have a well in which x has no mass. */
bool walks_are_trapped(const jensen_chain *chain, const estimate *x);

/* Whether the proofs here cover the chain's rates. */
bool rates_suit_balls(const jensen_chain *chain);

#endif
