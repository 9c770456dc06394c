/* The splitting Q = L + D + U of a generator or its transpose, for Gauss-Seidel and its relatives,
 * in the number type of the including file. L and U are read where the chain stores them. */
#ifndef KERNELS_SPLITTING_H
#define KERNELS_SPLITTING_H

#include "chain/chain.h"
#include "kernels/block.h"

#include <jensen_number.h>

typedef struct splitting {
    const jensen_chain *chain;
    const columns *incoming;         /* for the transpose; otherwise NULL */
    const jensen_num *diagonal;      /* D */
    const jensen_num *inverse_pivot; /* of a positive diagonal matrix P */
} splitting;

/* Solves (P - L) z = v. */
void TYPED(splitting_solve_lower)(const splitting *q, jensen_meter *meter, const jensen_num *v,
                                  jensen_num *z);
/* Replaces z by (P - U)^-1 P z. On the way it sets y = (D + U) z for that new z, so that the
 * product Q z takes only splitting_add_lower. */
void TYPED(splitting_solve_upper)(const splitting *q, jensen_meter *meter, jensen_num *z,
                                  jensen_num *y);
/* These rows of y = (D + U) z. */
void TYPED(splitting_set_upper)(const splitting *q, jensen_meter *meter, const jensen_num *z,
                                jensen_num *y, index_range rows);
/* These rows of y += L z. An entry from a state to itself counts here. */
void TYPED(splitting_add_lower)(const splitting *q, jensen_meter *meter, const jensen_num *z,
                                jensen_num *y, index_range rows);

#endif
