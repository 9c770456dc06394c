/* Running a transient method: what all of them need around them. */
#include "base/flush.h"
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/method.h"
#include "transient/proof.h"
#include "transient/zeros.h"

#include <jensen_round.h>
#include <string.h>

/* The main loop can work averages out from any jump probabilities. */
jensen_status transient_method_check(const jensen_method *method, jensen_clock clock,
                                     jensen_kind kind, jensen_error *error)
{
    if (clock == JENSEN_DISCRETE && !(method->traits & JENSEN_TAKES_DISCRETE))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "%s is for continuous-time chains, and this one is discrete; use auto",
                    method->name);
    bool averages = method->traits & JENSEN_TAKES_AVERAGES || method->jump[0];
    if ((kind == JENSEN_AVERAGE || kind == JENSEN_CUMULATIVE) && !averages)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "%s finds no %s measures, since it does not declare JENSEN_TAKES_AVERAGES",
                    method->name, jensen_kind_name(kind));
    return JENSEN_OK;
}

jensen_status transient_check_times(const jensen_chain *chain, const double *times,
                                    size_t time_count, jensen_error *error)
{
    if (chain->clock == JENSEN_SEMI_MARKOV)
        return FAIL(error, JENSEN_BAD_MODEL,
                    "mean holding times do not say where a semi-Markov chain is at a given time; "
                    "it has long-run measures only");
    if (time_count == 0)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "no time was given");
    for (size_t i = 0; i < time_count; i++) {
        double time = times[i];
        if (!(time >= 0 && time <= DBL_MAX))
            return FAIL(error, JENSEN_BAD_ARGUMENT, "the time %g is %s", time,
                        time < 0 ? "negative" : "not a finite number");
        if (chain->clock == JENSEN_DISCRETE && time != floor(time))
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "the time %g is not a whole number of steps, and the chain is discrete",
                        time);
    }
    return JENSEN_OK;
}

jensen_status transient_job_stop(transient_job *job, const bool *stopped, jensen_chain **copy,
                                 jensen_error *error)
{
    *copy = NULL;
    bool moves = false;
    for (size_t i = 0; stopped && i < job->chain->states && !moves; i++)
        moves = stopped[i] && chain_row(job->chain, i).count > 0;
    if (ranks_any(job->chain->ranks, moves))
        TRY(chain_absorbing_copy(job->chain, stopped, copy, error));
    job->chain = *copy ? *copy : job->chain;
    return JENSEN_OK;
}

void job_clear(const transient_job *job)
{
    for (size_t i = 0; i < job->time_count; i++) {
        jensen_run *run = &job->runs[i];
        free(run->vector);
        jensen_meter counted = run->meter;
        memset(run, 0, sizeof *run);
        run->time = job->times[i];
        run->meter = counted;
        run->vector_error = INFINITY;
    }
    for (size_t k = 0; k < job->time_count * job->target_count; k++)
        job->answers[k] = (enclosure){
            .value = NAN, .lower = -INFINITY, .upper = INFINITY, .guarantee = JENSEN_ESTIMATE};
}

/* JENSEN_PROVEN is 0, so an answer filled in by hand says it by accident. It stands only if the
 * method declares a proof, and the answer went through proof_finish. */
static void demote_unproven(const transient_job *job, const jensen_method *method)
{
    for (size_t i = 0; i < job->time_count; i++) {
        jensen_run *run = &job->runs[i];
        bool declared = method->traits & JENSEN_HAS_PROOF || MUTANT("earned.declared");
        bool bounded =
            !isnan(jensen_run_statistic(run, ROUNDOFF_STATISTIC)) || MUTANT("earned.bounded");
        if (declared && bounded)
            continue;
        run->vector_error = INFINITY;
        for (size_t j = 0; j < job->target_count; j++)
            job->answers[i * job->target_count + j].guarantee = JENSEN_ESTIMATE;
    }
}

static jensen_status check_roundoff(const transient_job *job, jensen_error *error)
{
    for (size_t i = 0; i < job->time_count; i++) {
        const jensen_run *run = &job->runs[i];
        double bound = jensen_run_statistic(run, ROUNDOFF_STATISTIC);
        if (bound > proof_tolerated(job->options))
            return FAIL(error, JENSEN_METHOD_FAILED,
                        "%s lost its digits at time %g: the round-off bound on a probability is "
                        "%.2g, above %g; try quad numbers or another method",
                        run->method, run->time, bound, proof_tolerated(job->options));
    }
    return JENSEN_OK;
}

/* No uniformization rate is below SMALLEST_RATE, so over a vast time there are far more steps
 * than slower rates would need. That, and not the method, is then why a run fails. */
static jensen_status explain_failure(const transient_job *job, jensen_error *error)
{
    double slowest = INFINITY, time = job_last_time(job);
    for (size_t i = 0; time * SMALLEST_RATE > 1 && i < job->chain->states; i++) {
        sparse_row row = chain_row(job->chain, i);
        for (size_t k = 0; k < row.count; k++)
            slowest = fmin(slowest, row.rate[k]);
    }
    if ((slowest = ranks_least(job->chain->ranks, slowest)) >= SMALLEST_RATE)
        return JENSEN_METHOD_FAILED;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "the rate %g is too small to be used until time %g without underflow; measure time "
                "in a longer unit",
                slowest, time);
}

/* At least x times the exact time. */
static double times_up(double x, double time)
{
    double product = MUTANT("cumulative.rounding") ? x * time : jensen_mul_up(x, time);
    return jensen_add_up(product,
                         ERROR_TERM("cumulative.time", jensen_mul_up(fabs(x), time_error(time))));
}

void enclosure_accumulate(enclosure *answer, double time)
{
    double lower = -times_up(-answer->lower, time), upper = times_up(answer->upper, time);
    answer->lower = answer->lower >= 0 ? fmax(lower, 0) + 0.0 : lower;
    answer->upper = answer->upper <= 0 ? fmin(upper, 0) : upper;
    answer->value = answer->value * time + 0.0;
    if (!isnan(answer->roundoff))
        answer->roundoff =
            jensen_add_up(jensen_mul_up(answer->roundoff, time), JENSEN_U * fabs(answer->value));
}

static void scale_by_time(const transient_job *job)
{
    for (size_t i = 0; i < job->time_count; i++) {
        double time = job->times[i];
        for (size_t j = 0; j < job->target_count; j++)
            enclosure_accumulate(&job->answers[i * job->target_count + j], time);
        jensen_run *run = &job->runs[i];
        for (size_t state = 0; run->vector && state < job->chain->states; state++)
            run->vector[state] *= time;
        if (run->vector && !MUTANT("cumulative.vector"))
            run->vector_error =
                times_up(jensen_combine(run->vector_error,
                                        ERROR_TERM("cumulative.vector_rounding", 2 * JENSEN_U)),
                         time);
    }
}

/* Every rank finds the same jump probabilities, so those count once. */
static void add_up_meters(const transient_job *job)
{
    const rank_group *ranks = job->chain->ranks;
    for (size_t i = 0;
         ranks && job->options->numbers == JENSEN_NUMBERS_TRACKED && i < job->time_count; i++) {
        jensen_meter *meter = &job->runs[i].meter;
        const jensen_meter *all = ranks->gather(meter, sizeof *meter);
        *meter = all[0];
        for (size_t r = 1; r < ranks->count; r++)
            jensen_meter_add(meter, &all[r]);
        meter->counts[JENSEN_PHASE_JPR] = all[0].counts[JENSEN_PHASE_JPR];
    }
}

jensen_status transient_solve(const transient_job *job, jensen_error *error)
{
    job_clear(job);
    const method_entry *method;
    TRY(options_check(job->options, error));
    TRY(transient_method_find(job->solver, job->options->method, &method, error));
    TRY(transient_method_check(&method->descriptor, job->chain->clock, job->kind, error));
    if (job->chain->part)
        TRY(transient_method_check_parts(method, error));
    return transient_run(method, job, error);
}

jensen_status transient_run(const method_entry *method, const transient_job *job,
                            jensen_error *error)
{
    ASSERT(job->kind != JENSEN_REACH && job->runs && (job->answers || job->target_count == 0));
    TRY(transient_check_times(job->chain, job->times, job->time_count, error));

    solver_memo own = {0};
    transient_job averaged = *job;
    averaged.memo = job->memo ? job->memo : &own;
    averaged.method = &method->descriptor;
    if (job->kind == JENSEN_CUMULATIVE)
        averaged.kind = JENSEN_AVERAGE;
    unsigned mode = flush_begin();
    jensen_status status = method->solve[job->options->numbers](&averaged, error);
    flush_end(mode);
    memo_drop_layout(&own);
    add_up_meters(job);
    demote_unproven(job, averaged.method);
    if (status == JENSEN_OK)
        status = prove_zeros(&averaged, error);
    if (status == JENSEN_OK)
        status = check_roundoff(job, error);
    if (status == JENSEN_METHOD_FAILED)
        status = explain_failure(job, error);
    if (job->kind == JENSEN_CUMULATIVE)
        scale_by_time(job);
    return status;
}
