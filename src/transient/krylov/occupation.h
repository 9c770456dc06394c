/* The distribution at an exponentially distributed time, in the number type of the including file.
 * The chain can take it no further than a known factor above itself. */
#ifndef TRANSIENT_KRYLOV_OCCUPATION_H
#define TRANSIENT_KRYLOV_OCCUPATION_H

#include "transient/krylov/resolvent.h"
#include "transient/solve.h"

/* A smaller mass counts as none. */
#define SMALLEST_MASS 0x1p-930

/* For s up to the horizon and 0 <= F <= 1, mass exp(Qs) F <= exp(growth s) (mass F + excess). */
typedef struct occupation {
    double *mass;                 /* not negative */
    double shift, growth, excess; /* the growth is at least 1 / shift */
} occupation;

/* Chooses the shift that gives the least such bound on the rarest of the `wanted` targets. Free
 * found->mass even after a failure. */
jensen_status TYPED(occupation_find)(occupation *found, const transient_job *job,
                                     const bool *wanted, double horizon, resolvent *inverse,
                                     jensen_num *room, jensen_error *error);

/* About the mean of |f| under the mass, over the size of f. */
double TYPED(occupation_share)(const occupation *found, const target *f, size_t states);

#endif
