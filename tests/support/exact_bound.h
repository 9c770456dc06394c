/* Checks of a long-run proof's parts, in MPFR with enough bits that sums of doubles are exact. */
#ifndef TESTS_SUPPORT_EXACT_BOUND_H
#define TESTS_SUPPORT_EXACT_BOUND_H

#include "steady/estimate.h"
#include "tests/support/exact_steady.h"

enum { EXACT_BITS = 4400 };

/* Declares a number that is 0, and is freed at the end of its block. */
#define EXACT(name)                                                                                \
    MPFR_DECL_INIT(name, EXACT_BITS);                                                              \
    mpfr_set_zero(name, 1)

/* sum += a b. */
void exact_add_product(mpfr_t sum, double a, double b);

/* Whether `multiple` times `exact` has the entries (x_i + e_i)(1 + t_i) that the error bound
 * allows. */
bool error_bound_holds_at(const estimate *x, error_bound s, mpfr_t *exact, mpfr_t multiple);
/* Whether some multiple has. */
bool error_bound_holds(const estimate *x, error_bound s, mpfr_t *exact);

#endif
