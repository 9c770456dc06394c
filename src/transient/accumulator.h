/* Adding up the answers for many times in one pass, in the number type of the including file. */
#ifndef TRANSIENT_ACCUMULATOR_H
#define TRANSIENT_ACCUMULATOR_H

#include "kernels/operator.h"
#include "transient/proof.h"
#include "transient/weights.h"

typedef enum accumulator_mode {
    ACCUMULATE_VECTORS, /* each time sums whole distributions, and takes the means at the end */
    ACCUMULATE_MEANS,   /* each epoch takes the targets' means, and the times sum those */
    ACCUMULATE_GIVEN    /* the same, with means that the solver has found itself */
} accumulator_mode;

/* The state of one of the job's times. */
typedef struct slot {
    weights w;
    jensen_num *sum;    /* a distribution, or a number for each target; NULL until needed */
    jensen_meter meter; /* the operations done for this time alone */
    double additions;   /* to `sum` */
    double weight_error, excess, loss; /* over all the windows that it has had */
    bool finished;
} slot;

typedef struct accumulator {
    const transient_job *job;
    accumulator_mode mode;
    slot *slots;
    double negligible;  /* a distribution whose weight is below this counts as lost instead */
    double longest;     /* the most terms in a sum over uniformization steps */
    jensen_num **dense; /* ACCUMULATE_MEANS: each target's values */
    jensen_num *means;
    /* For each target, `room` sums by step from step `base` on, not yet weighted. */
    jensen_num *pending;
    uint64_t base;
    size_t used, room;
} accumulator;

/* Whether ACCUMULATE_MEANS would do less work than ACCUMULATE_VECTORS, if about `sharing` times
 * want each epoch. */
bool TYPED(accumulator_prefers_means)(const transient_job *job, double sharing);

/* Release with accumulator_release, even after a failure. */
jensen_status TYPED(accumulator_open)(accumulator *m, const transient_job *job,
                                      accumulator_mode mode, jensen_meter *meter,
                                      jensen_error *error);
void TYPED(accumulator_release)(accumulator *m);

/* Charges the operations of a run that has stopped short to the times that it did not finish. */
void TYPED(accumulator_abandon)(accumulator *m, const jensen_meter *shared);

/* A target's value in each state, or NULL for lack of memory. Release with vector_free. */
jensen_num *TYPED(target_vector)(const target *f, const jensen_chain *chain,
                                 const jensen_meter *meter);

/* Gives a time its window, in place of any it had. Call accumulator_flush first if it had one. */
void TYPED(accumulator_set_window)(accumulator *m, size_t time, window span);

/* Adds an epoch with distribution x. `held` has the probability of being in this epoch after each
 * number of uniformization steps, or no values if each such step is an epoch. From call to call its
 * first step rises. With ACCUMULATE_GIVEN, x holds the means. */
jensen_status TYPED(accumulator_add)(accumulator *m, column held, const jensen_num *x, extent where,
                                     jensen_meter *meter, jensen_error *error);
/* Adds an epoch that never ends. `arrivals` has the probability of entering it at each step. */
jensen_status TYPED(accumulator_add_last)(accumulator *m, column arrivals, const jensen_num *x,
                                          extent where, jensen_meter *meter, jensen_error *error);
/* With ACCUMULATE_VECTORS, adds x with a weight that the solver has found itself. */
jensen_status TYPED(accumulator_add_weighted)(accumulator *m, size_t time, jensen_num weight,
                                              const jensen_num *x, extent where,
                                              jensen_error *error);
/* Weights whatever is pending. */
jensen_status TYPED(accumulator_flush)(accumulator *m, jensen_error *error);

/* What a solver knows about the epochs behind one time. */
typedef struct outcome {
    const char *method;
    uint64_t steps;
    error_terms terms;         /* the accumulator adds its own */
    const double *spreads;     /* as in proof_finish */
    const jensen_meter *meter; /* the operations that the times share */
} outcome;

/* A solver's terms, with those of the weights and of this time's sums. */
error_terms TYPED(accumulator_terms)(const accumulator *m, const slot *one, error_terms terms,
                                     uint64_t steps);

/* Writes the answers and the run for one time, after any accumulator_flush that it needs. */
jensen_status TYPED(accumulator_finish)(accumulator *m, size_t time, outcome result,
                                        jensen_error *error);

#endif
