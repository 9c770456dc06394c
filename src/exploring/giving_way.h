/* When a stage by steps ends early: it gives way to a projection or to the whole chain, by failing
 * as stage_give_up does, or it stops at a limit. No proof rests on this. */
#ifndef EXPLORING_GIVING_WAY_H
#define EXPLORING_GIVING_WAY_H

#include "exploring/stepping.h"

enum { FIRST_FORECAST = 128 }; /* steps; then at each doubling */

/* Charges the work since the last call, and gives up if the run should not go on. */
jensen_status TYPED(giving_way_review)(stepping *s, jensen_error *error);

/* Each of these two sets its flag if it has recorded a limit. The caller then ends the run. */

/* Whether random paths show that the mass would outrun a projection too. */
jensen_status TYPED(giving_way_check_drift)(const stepping *s, bool *is_too_far,
                                            jensen_error *error);
/* Whether the next epoch's rate is too high to step at. A run that may give way does so instead. */
jensen_status TYPED(giving_way_check_rate)(stepping *s, double needed, bool *is_too_high,
                                           jensen_error *error);

#endif
