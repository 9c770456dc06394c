/* Incomplete factors of the shifted system, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_INCOMPLETE_H
#define TRANSIENT_KRYLOV_INCOMPLETE_H

#include "transient/krylov/shifted.h"

typedef struct incomplete_factors {
    jensen_num *inverse_pivot;
    jensen_num *excess; /* each diagonal entry less its pivot */
    uint32_t *earlier;  /* how many of each state's sources come before it */
} incomplete_factors;

/* For the system's present shift. Release them even after a failure. */
jensen_status TYPED(incomplete_open)(incomplete_factors *factors, shifted_system *system,
                                     jensen_error *error);
void TYPED(incomplete_release)(incomplete_factors *factors);

/* z = v M^-1 for the product M of the factors, and image = z (I - shift Q). */
void TYPED(incomplete_apply)(const incomplete_factors *factors, shifted_system *system,
                             const jensen_num *v, jensen_num *z, jensen_num *image);

#endif
