/* A recorded path: the states as they were visited, and the mean time that a visit to each lasts.
 */
#ifndef SIMULATE_PATH_H
#define SIMULATE_PATH_H

#include "base/names.h"

typedef struct recorded_path {
    const name_table *names; /* one for each state */
    const double *holding;
    /* Gives the next states: at least one at first, and fewer than `room` only at the end. */
    jensen_status (*read)(void *reader, uint32_t *states, size_t room, size_t *count);
    void *reader;
} recorded_path;

/* Checks the arguments of simulate_path, so that no file need be read to find a fault in them. */
jensen_status simulate_path_check(const jensen_options *options,
                                  const jensen_simulate_options *settings, jensen_error *error);
jensen_status simulate_path(const recorded_path *path, const jensen_options *options,
                            const jensen_simulate_options *settings, jensen_result **result,
                            jensen_error *error);

#endif
