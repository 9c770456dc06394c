/* The birth process of `au`, kept between epochs, in the number type of the including file.
 *
 * It is uniformized at a rate at least that of every epoch so far. All that is kept is one column:
 * at which uniformization step the current epoch begins. An epoch at the uniformization rate lasts
 * one step and costs nothing; a slower one costs one pass over the column. */
#ifndef TRANSIENT_BIRTH_H
#define TRANSIENT_BIRTH_H

#include "transient/weights.h"

typedef struct epoch_run {
    double rate;
    uint64_t epochs;
} epoch_run;

typedef struct birth {
    window span;      /* the window of the last time */
    double allowance; /* what each epoch may trim from each end of the column */
    double front_credit, back_credit;
    double lost;        /* by trimming, at all the uniformization rates so far */
    uint64_t last_step; /* the latest that the column has reached at this rate */
    double replayed;    /* the entries passed over in changing rates */

    jensen_num *store;
    size_t offset, count, capacity;
    uint64_t first;

    epoch_run *history;
    size_t run_count, history_capacity;
} birth;

/* All zeros is a process in its first epoch, not yet uniformized. */
void TYPED(birth_release)(birth *b);

/* Takes a window at a higher rate, and goes through the past epochs again. Trimming at that rate
 * will lose at most `share` at each end. Phase JPR, as are the others. */
jensen_status TYPED(birth_set_window)(birth *b, window span, double share, jensen_meter *meter,
                                      jensen_error *error);

/* Before birth_hold, the probability of entering the epoch at each step; after it, of being in the
 * epoch. It is empty once the epoch is too late to matter. */
static inline column birth_column(const birth *b)
{
    return (column){b->first, b->count, b->store + b->offset};
}

/* Each epoch is one of these two calls in turn, with its rate: positive, and at most the
 * uniformization rate.
 */
jensen_status TYPED(birth_hold)(birth *b, double rate, jensen_meter *meter, jensen_error *error);
jensen_status TYPED(birth_leave)(birth *b, double rate, jensen_meter *meter, jensen_error *error);

#endif
