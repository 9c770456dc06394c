/* The methods that auto chooses among, and what is known of each before it runs. */
#ifndef TRANSIENT_CHOICE_H
#define TRANSIENT_CHOICE_H

#include "transient/method.h"

typedef enum choice {
    CHOICE_AU,
    CHOICE_BACKWARD,
    CHOICE_SU,
    CHOICE_SQUARING,
    CHOICE_QUAD_SQUARING, /* in a job that is not in quad itself */
    CHOICE_CHEBYSHEV,
    CHOICE_KRYLOV,
    CHOICES
} choice;

/* These take a product for each step, and their round-off grows in proportion. */
static inline bool choice_steps(choice which)
{
    return which <= CHOICE_SU;
}

static inline bool choice_cost_is_known(choice which)
{
    return which >= CHOICE_SU && which <= CHOICE_QUAD_SQUARING;
}

/* These are proven by a residual, and aim for the relative width themselves. */
static inline bool choice_has_residual(choice which)
{
    return which >= CHOICE_CHEBYSHEV;
}

/* The forecast, in the units of cost.h: infinite if the method cannot serve. Those of au and
 * backward, which only a trial can tell, are not asked for. */
double choice_cost(choice which, const transient_job *job);

/* The round-off in a probability of 1, when a method that steps runs at this cost. */
double roundoff_of_stepping(const transient_job *job, double cost);
/* The cost past which that is no longer tolerated. */
double cost_of_longest_stepping(const transient_job *job);

/* As a transient_attempt. Methods whose cost is known ignore the limit. */
jensen_status choice_attempt(choice which, const transient_job *job, double cost_limit,
                             double *remaining, jensen_error *error);

/* Whether round-off leaves the answers that this method has just given narrow enough. */
bool choice_has_digits(choice which, const transient_job *job);

#endif
