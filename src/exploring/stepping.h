/* A stage that is being solved by steps, in the number type of the including file. */
#ifndef EXPLORING_STEPPING_H
#define EXPLORING_STEPPING_H

#include "exploring/growing.h"
#include "transient/epochs.h"

typedef struct stepping {
    const stage_job *stage;
    transient_job job;
    epochs run;
    growing set;
    bool is_discrete, may_give_way;
    jensen_num *means; /* room for each value's mean, if the times sum those and not vectors */
    double slowest;    /* the lowest positive rate that an epoch has needed */
    double spent, store_work, weighing;
    uint64_t next_forecast;
    size_t expansions_then; /* at the last forecast */
    size_t most_places;
} stepping;

static inline const char *method_name(const stepping *s)
{
    return s->is_discrete ? "power" : "au";
}

/* The uniformization steps that have been made for certain, and all that there will be. */
static inline double steps_made(const stepping *s)
{
    return (double)(s->is_discrete ? s->set.steps : s->run.jumps.first);
}

static inline double steps_in_all(const stepping *s)
{
    const window *span = &s->run.jumps.span;
    return s->is_discrete ? s->run.last_time
                          : fmax((double)span->right, span->rate * s->run.last_time);
}

static inline double steps_to_come(const stepping *s)
{
    return fmax(steps_in_all(s) - steps_made(s), 0) + 1;
}

#endif
