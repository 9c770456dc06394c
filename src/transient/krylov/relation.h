/* All that the small problem and its proof know of a Krylov basis v_0 ... v_m: K4 of
 * docs/krylov.md. For each j < m there is a vector w_j with
 *
 *     w_j (I - shift Q) = v_j + e_j   and   w_j = h[j][0] v_0 + ... + h[j][j + 1] v_(j+1) + d_j. */
#ifndef TRANSIENT_KRYLOV_RELATION_H
#define TRANSIENT_KRYLOV_RELATION_H

#include "transient/krylov/norms.h"

/* More vectors lengthen a window less than they add to the cost of each. */
enum { MAX_DIMENSION = 48 };

typedef struct arnoldi_relation {
    size_t dimension; /* m */
    jensen_num h[MAX_DIMENSION][MAX_DIMENSION + 1];
    /* Bounds in the proof's norm: */
    double norm[MAX_DIMENSION + 1]; /* on v_j; */
    double gross[MAX_DIMENSION];    /* on the sum of |h[j][i]| |v_i|; */
    double defect[MAX_DIMENSION];   /* on d_j; */
    double residual[MAX_DIMENSION]; /* on e_j for the stored rates, */
    double rates[MAX_DIMENSION];    /* and on what their error adds to it */
} arnoldi_relation;

/* At least the proof's norm of the vector with these m + 1 coordinates. */
static inline double coordinates_norm(const arnoldi_relation *relation, const jensen_num *z)
{
    double sum = 0;
    for (size_t i = 0; i <= relation->dimension; i++)
        sum += size_of(z[i]) * relation->norm[i];
    return sum;
}

#endif
