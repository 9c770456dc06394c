/* Following the small problem of one window piece by piece, in the number type of the including
 * file. */
#ifndef TRANSIENT_KRYLOV_MARCH_H
#define TRANSIENT_KRYLOV_MARCH_H

#include "transient/krylov/piece.h"

/* No piece starts or ends between 0 and this time, so no length underflows. */
#define SHORTEST_TIME 0x1p-900

typedef struct small_problem {
    jensen_meter *meter;
    const arnoldi_relation *relation;
    schur_form form;
    piece current;
    bool discrete, averages;
    double shift;
    double growth;    /* an error grows by at most exp(growth * time) */
    double opening;   /* the time at which the window starts, */
    jensen_num start; /* and the multiple of the first basis vector that it starts from */
    double allowance; /* the error that it should stay within, as of its opening */
    double cost;      /* of the work on it so far */
} small_problem;

typedef struct march {
    double now, length;              /* the length is the next piece's */
    jensen_num z[MAX_DIMENSION + 1]; /* the coordinates of y */
    split_error error;               /* that the pieces have added, as of now */
    /* The window's share of the average of y since time 0, and the round-off in that. */
    jensen_num average[MAX_DIMENSION + 1];
    double average_error;
} march;

/* An error that has been carried for this long: K1 of docs/krylov.md. */
split_error TYPED(carried)(split_error error, double growth, double time);

/* average = (from average + (to - from) mean) / to. Returns the round-off, given the sum of the two
 * vectors' norms. */
double TYPED(extend_average)(jensen_meter *meter, size_t count, jensen_num *average, double from,
                             double to, const jensen_num *mean, double norms_sum);

void TYPED(march_start)(march *m, const small_problem *small);

/* Goes on to this time, whatever the error. */
void TYPED(march_advance)(march *m, small_problem *small, double time);

/* How far a march gets within the allowance, up to `horizon`. *wants_basis tells whether a larger
 * basis would take it further. */
double TYPED(march_reach)(small_problem *small, double horizon, bool *wants_basis);

#endif
