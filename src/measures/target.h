/* What solvers are asked for, and what they give back: expectations of functions of the state. */
#ifndef MEASURES_TARGET_H
#define MEASURES_TARGET_H

#include "chain/chain.h"

/* Keeps a sum of weighted values far from overflow. */
#define LARGEST_VALUE 1e300

/* A value v as the target shows it, given a level c. */
typedef enum target_view {
    VIEW_AS_IS,
    VIEW_ABOVE,    /* max(v - c, 0) */
    VIEW_BELOW,    /* max(c - v, 0) */
    VIEW_SQUARED,  /* (v - c)^2 */
    VIEW_EQUAL_TO, /* whether v lies between `lowest` and c */
    VIEW_AT_MOST
} target_view;

/* A function of the state. Its exact value in a state lies within
 * relative_error * |target_at| + absolute_error of target_at. */
typedef struct target {
    const bool *member;  /* either a set of states, */
    const double *value; /* or a value for each, seen through `view`; neither is all zeros */
    target_view view;
    double level, lowest;
    double relative_error, absolute_error;
    double min, max; /* the range of target_at over all states */
    bool is_probability;
    double *owned; /* what target_release frees */
    /* If impulses and rates of both signs were added up: the two sums, and their own errors. */
    const double *gains, *losses;
    double part_relative_error, part_absolute_error;
} target;

static inline double target_at(const target *f, size_t state)
{
    if (f->member)
        return f->member[state];
    double value = f->value ? f->value[state] : 0;
    switch (f->view) {
    case VIEW_ABOVE:
        return value > f->level ? value - f->level : 0;
    case VIEW_BELOW:
        return value < f->level ? f->level - value : 0;
    case VIEW_SQUARED:
        return (value - f->level) * (value - f->level);
    case VIEW_EQUAL_TO:
        return value >= f->lowest && value <= f->level;
    case VIEW_AT_MOST:
        return value <= f->level;
    default:
        return value;
    }
}

/* The largest size of target_at. */
static inline double target_size(const target *f)
{
    return f->max > -f->min ? f->max : -f->min;
}

/* The indicator of a set, which must outlive it. Needs no release. */
target target_of_set(const bool *member, size_t states);
/* The same on a chain that ranks may share. */
target target_of_states(const jensen_chain *chain, const bool *member);
/* 1 in every state, so that what it earns is the time. */
static inline target target_of_time(void)
{
    return (target){.view = VIEW_AT_MOST, .min = 1, .max = 1};
}

/* A label's indicator or a reward's rate. With `impulses`, the rate includes what jumps earn. */
jensen_status target_of_measure(const jensen_chain *chain, const measure *source, bool impulses,
                                target *f, jensen_error *error);
/* A bound on what underflow leaves unknown of an impulse's rate times its amount. */
double impulse_underflow(const impulse *jump);

/* How a reward's values were added up in each state. */
typedef struct reward_sums {
    bool has_losses;
    double terms, underflow; /* the most terms of one sum, and what one of them may have lost */
    double rate_error;
} reward_sums;

/* Completes a target, but for its range. `owned` has its gains; or, with losses, room for its
 * values, and then its gains and its losses. */
jensen_status target_of_sums(target *f, size_t states, reward_sums sums, const char *name,
                             jensen_error *error);

static inline bool target_has_losses(const target *f)
{
    return f->min < 0 || f->losses;
}

/* f = gains - losses, neither of which is ever negative. They borrow f's values. */
void target_split(const target *f, size_t states, target *gains, target *losses);
/* Sets min and max from the values. */
void target_find_range(target *f, size_t states);
/* Makes the range and the errors, which were those of this rank's states, cover all ranks'. */
void target_unite(target *f, const rank_group *ranks);
void target_release(target *f);

/* A solver's answer for one target. */
typedef struct enclosure {
    double value, lower, upper;
    double roundoff; /* the tracked bound; NaN for the other number types */
    jensen_guarantee guarantee;
    const char *method;
    uint64_t steps;
} enclosure;

/* Takes an enclosure of the expectation of target_at, and makes it one for the exact function:
 * widens it by the target's own error, then cuts it, and its value, to the target's range. */
void enclosure_settle(enclosure *answer, const target *f);

static inline double enclosure_width(const enclosure *answer)
{
    return answer->lower == answer->upper ? 0 : answer->upper - answer->lower;
}

/* The least size of a number in the interval. */
static inline double enclosure_least_size(const enclosure *answer)
{
    return answer->lower > 0 ? answer->lower : answer->upper < 0 ? -answer->upper : 0;
}

/* Whether a solver's status leaves honest answers behind. */
static inline bool has_answers(jensen_status status)
{
    return status == JENSEN_OK || status == JENSEN_METHOD_FAILED;
}

/* Of 1 minus the quantity. */
enclosure enclosure_complement(enclosure answer);

/* Whether the interval is at most `rel` times as wide as its value is large. */
bool enclosure_is_within(const enclosure *answer, double rel);

#endif
