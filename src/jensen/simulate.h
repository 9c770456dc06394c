/* Long-run measures by regenerative simulation. */
#ifndef JENSEN_SIMULATE_H
#define JENSEN_SIMULATE_H

#include "chain.h"
#include "options.h"
#include "result.h"

/* Start from jensen_default_simulate_options(). */
typedef struct jensen_simulate_options {
    uint64_t steps; /* jumps to simulate; a recorded path is always read whole */
    uint64_t seed;
    double confidence;      /* the level of the intervals, such as 0.99 */
    bool states;            /* add a row for each state; a model without measures always has them */
    uint64_t resamples;     /* bvasd: the number of bootstrap samples */
    uint64_t resample_size; /* bvasd: a state's cycles in each; 0 is as many as were seen */
    bool deviations; /* bvasd: follow each state's row with one of kind "bootstrap-deviation" */
} jensen_simulate_options;

JENSEN_API jensen_simulate_options jensen_default_simulate_options(void);

/* Estimates the long-run average of each measure from one path of the jump chain. Either set of
 * options may be NULL. The result has one run, and rows of these kinds:
 *
 *   "steady"      an estimate with a confidence interval
 *   "unvisited"   the path never came to this state or label, so the value is NaN
 *   "unresolved"  an estimate from too few cycles, or from cycles that never differed
 *
 * The last two span the measure's whole range. What the graph alone decides is JENSEN_PROVEN. The
 * call returns JENSEN_METHOD_FAILED if the start leads to several closed classes, or if the path
 * holds too few cycles for the measures. */
JENSEN_API jensen_status jensen_simulate(const jensen_chain *chain, const jensen_options *options,
                                         const jensen_simulate_options *tuning,
                                         jensen_result **result, jensen_error *error);

/* The same for each state of a recorded path. `holding_file` names the states and gives their mean
 * holding times, and `path_file` lists the states as they were visited. */
JENSEN_API jensen_status jensen_simulate_path(const char *path_file, const char *holding_file,
                                              const jensen_options *options,
                                              const jensen_simulate_options *tuning,
                                              jensen_result **result, jensen_error *error);

/* The name of method number `index`, or NULL past the last. */
JENSEN_API const char *jensen_simulate_method(size_t index);

#endif
