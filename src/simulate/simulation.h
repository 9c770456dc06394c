/* One simulation: what goes in, and the estimates that come out. */
#ifndef SIMULATE_SIMULATION_H
#define SIMULATE_SIMULATION_H

#include "base/typed.h"
#include "measures/registry.h"
#include "measures/target.h"
#include "simulate/interval.h"
#include "simulate/path.h"
#include "simulate/walk.h"

typedef enum estimator { ESTIMATOR_VASD, ESTIMATOR_BVASD, ESTIMATOR_STANDARD } estimator;

/* Fewer cycles than this give no interval. */
enum { FEWEST_CYCLES = 10 };

/* The path before a state's first visit is a warm-up, since the start was chosen and not drawn.
 * Beyond this share of the path it may as well be an excursion that will come again. */
#define LONGEST_WARM_UP 0.01

typedef enum evidence {
    EVIDENCE_TOO_LITTLE,
    EVIDENCE_FLAT, /* the cycles never differed, so the interval covers round-off alone */
    EVIDENCE_ENOUGH
} evidence;

typedef struct sample_estimate {
    evidence basis;
    double value, lower, upper, roundoff;
    double deviation;       /* of the bootstrap samples' estimates */
    double effective_terms; /* of the variance: see power_sums_effective_terms. Only with enough
                               evidence */
    uint64_t cycles;
} sample_estimate;

typedef struct simulation {
    estimator method;
    const jensen_method *descriptor;
    const jensen_options *options;
    const jensen_simulate_options *settings;
    quantiles level;
    size_t states;
    jump_walk *walk; /* or else */
    const recorded_path *path;
    const target *targets;
    size_t target_count;
    bool state_rows;
    random_stream random; /* for the bootstrap */

    /* Out. The arrays start as zeros. */
    jensen_meter *meter;
    uint64_t length; /* of the path, in states */
    uint64_t *visits;
    sample_estimate *of_state, *of_target;
    size_t regeneration; /* the state whose cycles serve the measures */
    uint64_t regeneration_cycles;
} simulation;

typedef jensen_status simulation_runner(simulation *job, jensen_error *error);
DECLARE_TYPED(simulation_runner, simulation_run);

/* Differences of clock readings are off by up to this, relative to a mean cycle. */
static inline double simulation_noise(const simulation *job)
{
    return 0x1p-51 * (double)(job->length + 8);
}

#endif
