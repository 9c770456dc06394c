/* From a simulation's estimates to the rows of a result. */
#ifndef SIMULATE_ROWS_H
#define SIMULATE_ROWS_H

#include "measures/question.h"
#include "simulate/simulation.h"

/* `class_of` marks the states outside the closed class; it is NULL for a recorded path. */
jensen_status simulation_report(const simulation *job, const question *asking,
                                const uint32_t *class_of, jensen_result *result,
                                jensen_error *error);

#endif
