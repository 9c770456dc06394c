/* Weights for the residual that follow how much each state matters to some rare targets, in the
 * number type of the including file. */
#ifndef TRANSIENT_KRYLOV_IMPORTANCE_H
#define TRANSIENT_KRYLOV_IMPORTANCE_H

#include "transient/krylov/resolvent.h"
#include "transient/solve.h"

/* Up to the horizon, exp(Qs) envelope <= exp(growth s) weight in every state: K2 of docs/krylov.md.
 */
typedef struct importance {
    double *envelope, *weight; /* 0 < envelope <= weight <= 1 */
    double growth;
    double *scale; /* for the inner product: the root of the weight over the state's usual mass */
    double budget; /* an error that is small enough for each of the targets */
} importance;

/* For the job's targets that are marked in `wanted`, up to its time number `last`. Marks as
 * `unreached` those that no mass reaches. Release it even after a failure. `room` is a vector to
 * work in. */
jensen_status TYPED(importance_find)(importance *found, const transient_job *job,
                                     const bool *wanted, bool *unreached, size_t last,
                                     resolvent *inverse, jensen_num *room, jensen_error *error);
void TYPED(importance_release)(importance *found);

#endif
