/* Arnoldi's process on (I - shift Q)^-1, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_ARNOLDI_H
#define TRANSIENT_KRYLOV_ARNOLDI_H

#include "transient/krylov/relation.h"
#include "transient/krylov/resolvent.h"

/* Starts as all zeros. */
typedef struct arnoldi {
    arnoldi_relation relation;
    jensen_num *basis[MAX_DIMENSION + 1];
    /* The distance of v_0 from the span of the w_j. It is 1 / |x|, where h x = 0 and x_0 = 1. */
    double distance;
    jensen_num null[MAX_DIMENSION + 1]; /* that x */
    bool exhausted; /* the last vector is only round-off, so more would not help */
} arnoldi;

/* Starts a basis from y, which becomes start[0] times its first vector. *lost is the error in that,
 * in the proof's norm. */
jensen_status TYPED(arnoldi_start)(arnoldi *process, jensen_meter *meter, const norms *space,
                                   const jensen_num *y, jensen_num *start, double *lost,
                                   jensen_error *error);

/* Adds a vector, by a solve whose residual should be at most `goal`. */
jensen_status TYPED(arnoldi_extend)(arnoldi *process, resolvent *inverse, const norms *space,
                                    double goal, jensen_error *error);

/* x += the vector with these coordinates. Returns the round-off that its terms meet. */
double TYPED(arnoldi_expand)(const arnoldi *process, jensen_meter *meter, size_t states,
                             const jensen_num *coordinates, jensen_num *x);

void TYPED(arnoldi_release)(arnoldi *process);

#endif
