/* The weight of each number of uniformization steps in an answer, in the number type of the
 * including file. */
#ifndef TRANSIENT_WEIGHTS_H
#define TRANSIENT_WEIGHTS_H

#include "base/mutant.h"
#include "transient/poisson.h"

#include <jensen_number.h>

/* For an instant, the probability of k steps by time t. For an average, the share of [0, t] during
 * which k steps have been made. Either way they are scaled to sum to 1 over the window. */
typedef struct weights {
    window span;
    bool average;
    jensen_num *inside; /* from span.left to span.right; NULL until weights_load */
    jensen_num before;  /* the weight of each k below span.left */
} weights;

/* Numbers for `count` steps in a row. */
typedef struct column {
    uint64_t first;
    size_t count;
    const jensen_num *value;
} column;

/* The most steps that a method keeps numbers for: a gigabyte of doubles. */
#define MAX_COLUMN ((uint64_t)1 << 27)

/* The first step that has a weight. */
static inline uint64_t weights_start(const weights *w)
{
    return w->average ? 0 : w->span.left;
}

/* A bound on each weight's relative round-off: three roundings for each step from the mode, in the
 * term and in the total, and one for each term of the total and of an average's sum. This is T6 of
 * docs/transient-proofs.md. */
static inline double weights_error(const weights *w)
{
    return ERROR_TERM("poisson.weights",
                      jensen_compound(NUM_U, 8 * (double)(w->span.right - w->span.left) + 4));
}

/* Computes the weights, in phase JPR, unless that has been done. Release with weights_release. */
jensen_status TYPED(weights_load)(weights *w, jensen_meter *meter, jensen_error *error);
void TYPED(weights_release)(weights *w);

/* These need loaded weights. */
static inline jensen_num weights_at(const weights *w, uint64_t step)
{
    ASSERT(w->inside && step <= w->span.right);
    return step < w->span.left ? w->before : w->inside[step - w->span.left];
}
/* The sum of each entry times its step's weight. */
jensen_num TYPED(weights_dot)(const weights *w, jensen_meter *meter, column entries);
/* The sum of each entry times the weight of its step and all later ones. */
jensen_num TYPED(weights_dot_onward)(const weights *w, jensen_meter *meter, column entries);

#endif
