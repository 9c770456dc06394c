/* Expressions over values that are known only within intervals: N4 of docs/queries.md. */
#ifndef QUERY_ARITHMETIC_H
#define QUERY_ARITHMETIC_H

#include "expr/evaluate.h"
#include "measures/bounds.h"
#include "query/query.h"

/* A truth value is 0 or 1, so one that is undecided is [0, 1]. A number that may not exist, such as
 * 0/0, is the whole line. */
typedef struct enclosed {
    double value, lower, upper;
} enclosed;

static inline enclosed enclosed_at(double value)
{
    return (enclosed){value, value, value};
}

static inline bool is_point(enclosed x)
{
    return x.lower == x.upper;
}

/* Its value is the middle, or the finite end; the whole line's is NaN. */
enclosed enclosed_between(double lower, double upper);

static inline enclosed enclosed_in(const state_bounds *bounds, size_t state)
{
    return enclosed_between(bounds->lower[state], bounds->upper[state]);
}

/* Any operator that `combine` takes. */
enclosed enclosed_combine(expr_op op, enclosed a, enclosed b);
/* The same on one operand from each rank. */
enclosed enclosed_across(const rank_group *ranks, expr_op op, enclosed own);
/* An increasing function of the C library. */
enclosed enclosed_apply(double (*increasing)(double), enclosed x);
/* The exact number, given one that is stored, not negative, and within this relative error. */
enclosed enclosed_of_stored(double stored, double relative_error);

/* The mean of the bounds under the chain's initial distribution. */
enclosed enclosed_mean(const jensen_chain *chain, const state_bounds *bounds);

typedef struct enclosed_frame {
    frame now;
    /* The value of a query in the frame's state. */
    enclosed (*leaf)(const struct enclosed_frame *at, const bound_query *inner);
    const void *context;
} enclosed_frame;

/* What holds no query is evaluated in doubles, as in a model. A fault is left in the frame. */
enclosed evaluate_enclosed(const expr *e, enclosed_frame *at);

#endif
