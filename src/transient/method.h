/* The transient methods. Each is compiled for the three number types. */
#ifndef TRANSIENT_METHOD_H
#define TRANSIENT_METHOD_H

#include "base/typed.h"
#include "measures/registry.h"
#include "transient/solve.h"

/* The job has been checked, and its kind is JENSEN_INSTANT or JENSEN_AVERAGE. A method adds its
 * operations to the runs' meters, and runs with subnormal results flushed to zero. */
typedef jensen_status transient_method(const transient_job *job, jensen_error *error);

/* A method's public descriptor, and what runs it. */
typedef struct method_entry {
    jensen_method descriptor;
    transient_method *solve[3]; /* by number type */
    bool takes_parts;           /* it runs on a chain that ranks share */
} method_entry;

/* Here and below, `solver` may be NULL. */
method_registry transient_methods(const jensen_solver *solver);
/* NULL past the last. */
const method_entry *transient_method_at(const jensen_solver *solver, size_t index);
/* NULL if there is none. The name NULL is the default method's. */
const method_entry *transient_method_named(const jensen_solver *solver, const char *name);
/* The same, but a failure lists the names that there are. */
jensen_status transient_method_find(const jensen_solver *solver, const char *name,
                                    const method_entry **found, jensen_error *error);

static inline bool method_is_added(const jensen_method *method)
{
    return method->solve[0] || method->jump[0];
}

/* Fails if the method does not declare this clock or this kind. */
jensen_status transient_method_check(const jensen_method *method, jensen_clock clock,
                                     jensen_kind kind, jensen_error *error);

/* Fails, and names those that do, unless the method runs on a chain that ranks share. */
jensen_status transient_method_check_parts(const method_entry *method, jensen_error *error);

/* transient_solve with this method, for a cleared job whose options and clock suit it. */
jensen_status transient_run(const method_entry *method, const transient_job *job,
                            jensen_error *error);

DECLARE_TYPED(transient_method, solve_su);
DECLARE_TYPED(transient_method, solve_ace);
DECLARE_TYPED(transient_method, solve_mace);
DECLARE_TYPED(transient_method, solve_lu);
DECLARE_TYPED(transient_method, solve_au);
DECLARE_TYPED(transient_method, solve_backward);
DECLARE_TYPED(transient_method, solve_squaring);
DECLARE_TYPED(transient_method, solve_krylov);
DECLARE_TYPED(transient_method, solve_rk4);
/* These two run the routines of job->method. */
DECLARE_TYPED(transient_method, solve_outside);
DECLARE_TYPED(transient_method, solve_outside_jumps);
transient_method solve_auto, solve_chebyshev;
/* The least that auto forecasts before any trial, in the units of cost.h. */
double cost_of_auto(const transient_job *job);
/* squaring in doubles, and again in quad if those have too few digits and the limit on work allows;
 * and the cost of the first, which is infinite if the chain is too large. */
transient_method solve_by_squaring;
double cost_of_squaring(const transient_job *job);

/* A method that gives up once it foresees a cost above `cost_limit`, in the units of cost.h. It
 * then sets *remaining to the cost still to come, and otherwise to 0. */
typedef jensen_status transient_attempt(const transient_job *job, double cost_limit,
                                        double *remaining, jensen_error *error);

DECLARE_TYPED(transient_attempt, attempt_au);
DECLARE_TYPED(transient_attempt, attempt_backward);
DECLARE_TYPED(transient_attempt, attempt_krylov);
/* What krylov usually costs. Waves, cycles and hard linear systems can make it far more. */
double cost_of_krylov(const transient_job *job);
/* In the job's number type, on the states that hold mass. It fails if it ends with answers that are
 * wider than eps and rel ask; those, like the answers that it leaves on giving up, are honest. */
transient_attempt attempt_chebyshev;
/* Its usual cost, from the largest rate and the time alone: infinite if it cannot serve. */
double cost_of_chebyshev(const transient_job *job);

enum {
    /* squaring's first span has between half this many steps and this many, on average. A shorter
     * one would take more dense products, and round more often in all. */
    SQUARING_SPAN_STEPS = 32,
    /* Its three dense matrices then take 400 MB, and each product several seconds. */
    SQUARING_MAX_STATES = 4096,
    /* backward makes a product for each target, so with more a forward method always wins. */
    BACKWARD_MAX_TARGETS = 64,
    /* Often enough for a progress bar, and seldom enough to cost nothing on a small chain. */
    STEPS_BETWEEN_REPORTS = 32
};

static inline bool backward_applies(const transient_job *job)
{
    return !job->options->vector && job->target_count <= BACKWARD_MAX_TARGETS;
}

/* When digits are wanted and a wider window costs little, eps is made this small at once. */
#define EPS_FOR_RARE_EVENTS 1e-100

/* Blanks the answers and runs for a new attempt. The operations counted so far stay. */
void job_clear(const transient_job *job);

static inline double job_last_time(const transient_job *job)
{
    double last = 0;
    for (size_t i = 0; i < job->time_count; i++)
        last = job->times[i] > last ? job->times[i] : last;
    return last;
}

/* The largest exit rate, for forecasts only. auto finds it once, since that takes a pass. */
static inline double job_max_rate(const transient_job *job)
{
    return job->max_rate > 0 ? job->max_rate : jensen_chain_max_rate(job->chain);
}

/* The largest exit rate times the last time; for a discrete chain, that time. */
static inline double job_steps(const transient_job *job)
{
    double time = job_last_time(job);
    return job->chain->clock == JENSEN_DISCRETE ? time : time * job_max_rate(job);
}

/* Says that this method has about this cost before it, in the units of cost.h. The solver's
 * listener hears of it if that is long, and far more than it has heard already. */
void job_forecast(const transient_job *job, const char *method, double cost);
void solver_tell_forecast(const jensen_solver *solver, double seconds, const char *message);

/* Tells the listener, now and then, how much is done. */
static inline void job_progress(const transient_job *job, uint64_t step, double done)
{
    if (job->options->progress && step % STEPS_BETWEEN_REPORTS == 0)
        job->options->progress(job->options->listener, done < 1 ? done : 1);
}

#endif
