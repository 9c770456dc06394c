/* The two ways of cutting a path into cycles. For files that are compiled for each number type. */
#ifndef SIMULATE_ESTIMATORS_H
#define SIMULATE_ESTIMATORS_H

#include "simulate/simulation.h"

#include <jensen_number.h>

/* The cycles of one state, the regeneration state, gathered in a bounded number of batches. */
typedef struct batches {
    simulation *job;
    const jensen_num *holding;
    struct batch_visits *counts;
    uint32_t *touched; /* the states of the open batch */
    size_t touched_count;
    jensen_num *sums; /* a row for each batch: its time, each target, and perhaps each state */
    jensen_num *head,
        *tail; /* such rows for what comes before the first cycle and after the last */
    size_t width, filled;
    uint64_t cycle;             /* the current one, from 1 */
    uint64_t size, open_cycles; /* in a full batch, and in the open one */
} batches;

jensen_status TYPED(batches_open)(batches *all, simulation *job, const jensen_num *holding,
                                  jensen_error *error);
void TYPED(batches_add)(batches *all, const uint32_t *states, size_t count);
/* Fills in the targets' estimates, and for the standard method those of the states. */
void TYPED(batches_conclude)(batches *all);
void TYPED(batches_release)(batches *all);

/* The cycles of every state at once: Nasroallah's VASD and BVASD. */
typedef struct returns {
    simulation *job;
    const jensen_num *holding;
    struct state_returns *of;
    jensen_num clock;
} returns;

jensen_status TYPED(returns_open)(returns *all, simulation *job, const jensen_num *holding,
                                  jensen_error *error);
jensen_status TYPED(returns_add)(returns *all, const uint32_t *states, size_t count,
                                 jensen_error *error);
/* Fills in the states' estimates. */
void TYPED(returns_conclude)(returns *all);
void TYPED(returns_release)(returns *all);

/* A running mean and sum of squared distances from it, by Welford's method. */
typedef struct moments {
    jensen_num mean, squares;
    double count;
} moments;

static inline void moments_add(jensen_meter *meter, moments *sample, jensen_num x)
{
    jensen_num step = SUB(x, sample->mean);
    sample->count++;
    sample->mean = ADD(sample->mean, DIV(step, NUM(sample->count)));
    sample->squares = ADD(sample->squares, MUL(step, SUB(x, sample->mean)));
}

static inline double moments_deviation(const moments *sample)
{
    return sqrt(fmax(VALUE(sample->squares), 0) / (sample->count - 1));
}

#endif
