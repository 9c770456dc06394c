/* The complex Schur form of Arnoldi's small matrix, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_SCHUR_H
#define TRANSIENT_KRYLOV_SCHUR_H

#include "transient/krylov/complex_num.h"
#include "transient/krylov/relation.h"

/* The transpose of the square part of h is U T U*, with U unitary and T upper triangular. */
typedef struct schur_form {
    size_t dimension;
    complex_num t[MAX_DIMENSION][MAX_DIMENSION];
    complex_num vector[MAX_DIMENSION][MAX_DIMENSION]; /* the columns of U */
} schur_form;

/* False if the iteration does not converge, as when h holds a NaN. */
bool TYPED(schur_find)(schur_form *form, jensen_meter *meter, const arnoldi_relation *relation);

#endif
