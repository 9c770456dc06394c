/* The classical fourth-order Runge-Kutta method, with step control.
 *
 * On the linear equation x' = xQ, its four stages multiply x by the Taylor polynomial of exp(hQ) of
 * degree 4. With P = I + Q / rate and z = h rate, hQ is z (P - I). So a step is a
 * weighted sum of x, xP, ..., xP^4, and up to z = 1 no weight is negative: the method is stable,
 * and a tracked bound does not grow exponentially as it would through the stages. One more product
 * gives the first term left out, z^5 x (P - I)^5 / 120, which sets the step before it is taken. */
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/uniform.h"

enum { ORDER = 4, POWERS = ORDER + 2 };
/* Times here are scaled by the rate. This method is only for comparison, so it refuses a run of
 * more than minutes, and stops one whose steps turn out less than half as long as stability allows.
 */
enum { LONGEST_SCALED_TIME = 10000000, MOST_RK4_STEPS = 2 * LONGEST_SCALED_TIME };

/* Steps are multiples of this scaled time, so that their sum is exact. */
#define GRAIN 0x1p-24
/* The roundings in a step's weights and in its sum, beside those of its products. */
#define STEP_ROUNDS 32

typedef struct stepper {
    const transient_job *job;
    jensen_meter meter;
    chain_operator p;
    jensen_num *power[POWERS]; /* x P^k */
    jensen_num *scratch;
    jensen_num *integral; /* of x over the scaled time so far; only for averages */
    jensen_num **targets;
    double *spreads;
    const double **times; /* the job's, rising */
    double scaled_time, truncation;
    uint64_t steps;
} stepper;

static extent everywhere(const stepper *s)
{
    return TYPED(operator_extent)(&s->p);
}

static void clear(const stepper *s, jensen_num *x, const jensen_meter *meter)
{
    for (size_t i = 0; i < s->job->chain->states; i++)
        x[i] = NUM(0);
}

/* Adds to `sum` x after a step of length z or, with `integrate`, x's integral over that step. */
static void add_step(const stepper *s, jensen_num z, bool integrate, jensen_num *sum,
                     jensen_meter *meter)
{
    static const int binomial[ORDER + 1][ORDER + 1] = {
        {1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}, {1, -4, 6, -4, 1}};
    PHASE(JPR);
    jensen_num weight[ORDER + 1], term = integrate ? z : NUM(1);
    weight[0] = term;
    for (int m = 1; m <= ORDER; m++) {
        term = DIV(MUL(term, z), NUM(m + integrate));
        weight[m] = term;
        for (int k = 0; k < m; k++)
            weight[k] = ADD(weight[k], MUL(term, NUM(binomial[m][k])));
    }
    PHASE(SOL);
    for (int k = 0; k <= ORDER; k++)
        TYPED(dense_axpy)(meter, everywhere(s), weight[k], s->power[k], sum);
}

/* Finds the powers, and returns the 1-norm of x (P - I)^5 / 120: a step's error over z^5. */
static double look_ahead(stepper *s)
{
    static const int binomial[POWERS] = {-1, 5, -10, 10, -5, 1};
    jensen_meter *meter = &s->meter;
    PHASE(MVM);
    for (int k = 1; k < POWERS; k++)
        TYPED(operator_apply)(&s->p, meter, s->power[k - 1], s->power[k]);
    PHASE(SOL);
    jensen_num *difference = s->power[POWERS - 1];
    for (int k = 0; k < POWERS - 1; k++)
        TYPED(dense_axpy)(meter, everywhere(s), NUM(binomial[k]), s->power[k], difference);
    jensen_num norm = NUM(0);
    for (size_t i = 0; i < s->job->chain->states; i++)
        norm = ADD(norm, ABS(difference[i]));
    return VALUE(TYPED(dense_total)(meter, s->job->chain->ranks, norm)) / 120;
}

/* Leaves in `scratch` the job's answer, a scaled time `z` past the start of the step. */
static void find_distribution(const stepper *s, jensen_num scaled_time, jensen_num z,
                              jensen_meter *meter)
{
    bool average = s->integral && VALUE(scaled_time) > NUM_U;
    clear(s, s->scratch, meter);
    add_step(s, z, average, s->scratch, meter);
    for (size_t i = 0; average && i < s->job->chain->states; i++)
        s->scratch[i] = DIV(ADD(s->scratch[i], s->integral[i]), scaled_time);
}

static jensen_status finish_time(const stepper *s, size_t time, double error_rate,
                                 jensen_error *error)
{
    const transient_job *job = s->job;
    jensen_run *run = &job->runs[time];
    jensen_meter own = s->meter, *meter = &own;
    PHASE(JPR);
    jensen_num scaled_time = MUL(NUM(s->p.rate), NUM(job->times[time])),
               z = SUB(scaled_time, NUM(s->scaled_time));
    find_distribution(s, scaled_time, z, meter);
    if (job->options->vector && !(run->vector = array_new(job->chain->states, sizeof(double))))
        return NO_MEMORY(error);
    for (size_t i = 0; run->vector && i < job->chain->states; i++)
        run->vector[i] = fmax(VALUE(s->scratch[i]), 0);

    double truncation = s->truncation + error_rate * pow(fabs(VALUE(z)), ORDER + 1);
    jensen_meter uncounted = {.rule = meter->rule}; /* as in the other methods */
    for (size_t j = 0; j < job->target_count; j++) {
        jensen_num mean = TYPED(dense_dot)(&uncounted, everywhere(s), s->scratch, s->targets[j]);
        enclosure *answer = &job->answers[time * job->target_count + j];
        answer->value = VALUE(mean);
        answer->roundoff = job->options->numbers == JENSEN_NUMBERS_TRACKED ? BOUND(mean) : NAN;
        s->spreads[j] = truncation * target_size(&job->targets[j]);
    }
    uint64_t steps = s->steps + (VALUE(z) > 0);
    error_terms terms =
        TYPED(forward_terms)(&s->p, ORDER * steps, VALUE(scaled_time), job->times[time]);
    terms.absolute += NUM_U * (STEP_ROUNDS * (double)(steps + 1) + state_sum_roundings(job->chain));
    proof_finish(job, time, &terms, s->spreads, "rk4", steps);
    run_note(run, "step_error", truncation);
    jensen_meter_add(&run->meter, meter);
    return JENSEN_OK;
}

static void take_step(stepper *s, double z, double error_rate)
{
    jensen_meter *meter = &s->meter;
    if (s->integral)
        add_step(s, NUM(z), true, s->integral, meter);
    clear(s, s->scratch, meter);
    add_step(s, NUM(z), false, s->scratch, meter);
    vector_swap(&s->power[0], &s->scratch);
    s->scaled_time += z;
    s->truncation += error_rate * pow(z, ORDER + 1);
    s->steps++;
}

static jensen_status too_stiff(const stepper *s, double steps, jensen_error *error)
{
    return FAIL(error, JENSEN_METHOD_FAILED,
                "rk4 would take over %.3g steps to reach time %g: the chain is too stiff for it; "
                "try the method auto",
                steps, job_last_time(s->job));
}

/* Each unit of scaled time gets an equal share of eps, but no less than doubles can resolve. */
static jensen_status integrate(stepper *s, jensen_error *error)
{
    const transient_job *job = s->job;
    double last = s->p.rate * job_last_time(job);
    double share = fmax(job->options->eps / fmax(last, GRAIN), JENSEN_U);
    for (size_t next = 0; s->steps < MOST_RK4_STEPS;) {
        double error_rate = last > 0 ? look_ahead(s) : 0;
        double z = error_rate > share ? sqrt(sqrt(share / error_rate)) : 1;
        z = GRAIN * floor(z / GRAIN);
        while (s->p.rate * *s->times[next] <= s->scaled_time + z) {
            TRY(finish_time(s, (size_t)(s->times[next] - job->times), error_rate, error));
            if (++next == job->time_count)
                return JENSEN_OK;
        }
        take_step(s, z, error_rate);
        job_progress(job, s->steps, s->scaled_time / last);
    }
    return too_stiff(s, MOST_RK4_STEPS, error);
}

static int by_time(const void *a, const void *b)
{
    double x = **(const double *const *)a, y = **(const double *const *)b;
    return (x > y) - (x < y);
}

static bool allocate(stepper *s)
{
    const transient_job *job = s->job;
    size_t states = job->chain->states;
    bool enough = (s->power[0] = TYPED(initial_vector)(job->chain, &s->meter)) &&
                  (s->scratch = TYPED(state_vector)(job->chain)) &&
                  (s->targets = array_zeros(job->target_count, sizeof *s->targets)) &&
                  (s->spreads = array_new(job->target_count, sizeof *s->spreads)) &&
                  (s->times = array_new(job->time_count, sizeof *s->times)) &&
                  (job->kind != JENSEN_AVERAGE || (s->integral = TYPED(vector_new)(states)));
    for (int k = 1; enough && k < POWERS; k++)
        enough = (s->power[k] = TYPED(state_vector)(job->chain));
    for (size_t j = 0; enough && j < job->target_count; j++)
        enough = (s->targets[j] = TYPED(target_vector)(&job->targets[j], job->chain, &s->meter));
    return enough;
}

static jensen_status prepare(stepper *s, jensen_error *error)
{
    const transient_job *job = s->job;
    TRY(TYPED(operator_open)(&s->p, job->chain, OPERATOR_FORWARD, job->options, &s->meter, error));
    double rate = s->p.leaving.top, scaled_time = rate * job_last_time(job);
    if (!(scaled_time <= LONGEST_SCALED_TIME))
        return too_stiff(s, scaled_time, error);
    if (rate > 0)
        TRY(TYPED(operator_set_p)(&s->p, rate, POWERS * scaled_time, &s->meter, error));
    job_forecast(job, "rk4", cost_of_steps(job->chain, POWERS * scaled_time));
    if (!allocate(s))
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->time_count; i++)
        s->times[i] = &job->times[i];
    qsort((void *)s->times, job->time_count, sizeof *s->times, by_time);
    return JENSEN_OK;
}

jensen_status TYPED(solve_rk4)(const transient_job *job, jensen_error *error)
{
    stepper s = {.job = job, .meter.rule = job->options->rule};
    jensen_status status = prepare(&s, error);
    if (status == JENSEN_OK)
        status = integrate(&s, error);
    for (size_t j = 0; s.targets && j < job->target_count; j++)
        TYPED(vector_free)(s.targets[j]);
    for (int k = 0; k < POWERS; k++)
        TYPED(vector_free)(s.power[k]);
    TYPED(vector_free)(s.scratch);
    TYPED(vector_free)(s.integral);
    TYPED(operator_release)(&s.p);
    free(s.targets);
    free(s.spreads);
    free((void *)s.times);
    return status;
}
