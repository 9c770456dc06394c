/* Keeping answers between attempts. Every interval holds, so each answer may be any attempt's. */
#include "transient/standby.h"

#include "transient/method.h"
#include "transient/proof.h"

bool job_is_tolerable(const transient_job *job)
{
    double floor = transient_eps_floor(job->options->eps);
    for (size_t i = 0; i < job->time_count; i++) {
        const jensen_run *run = &job->runs[i];
        if (!(jensen_run_statistic(run, ROUNDOFF_STATISTIC) <= proof_tolerated(job->options)) ||
            (job->options->vector && !(run->vector && run->vector_error <= floor)))
            return false;
    }
    for (size_t k = 0; k < job->time_count * job->target_count; k++) {
        double allowed =
            fmax(floor * target_size(&job->targets[k % job->target_count]), SMALLEST_EPS);
        if (!job->answers[k].method || !(enclosure_width(&job->answers[k]) <= allowed))
            return false;
    }
    return true;
}

/* Operations are counted in the job's runs alone, whichever attempt made them. */
static void swap_runs(jensen_run *kept, jensen_run *own)
{
    jensen_run earlier = *kept;
    earlier.meter = own->meter;
    *kept = *own;
    *own = earlier;
}

jensen_status standby_take(standby *kept, const transient_job *job, jensen_error *error)
{
    bool tolerable = job_is_tolerable(job);
    if (!kept->runs) {
        kept->answers = array_zeros(job->time_count, job->target_count * sizeof *kept->answers);
        kept->runs = array_zeros(job->time_count, sizeof *kept->runs);
    }
    if (!kept->answers || !kept->runs)
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->time_count; i++) {
        if (!job->runs[i].method)
            continue;
        bool better = !kept->runs[i].method || tolerable > kept->tolerable;
        for (size_t k = i * job->target_count; k < (i + 1) * job->target_count; k++) {
            const enclosure *own = &job->answers[k];
            if (own->method && (!kept->answers[k].method ||
                                enclosure_width(own) < enclosure_width(&kept->answers[k]))) {
                kept->answers[k] = *own;
                better |= tolerable == kept->tolerable;
            }
        }
        if (better)
            swap_runs(&kept->runs[i], &job->runs[i]);
    }
    kept->tolerable |= tolerable;
    job_clear(job);
    return JENSEN_OK;
}

void standby_restore(standby *kept, const transient_job *job)
{
    for (size_t i = 0; kept->runs && i < job->time_count; i++) {
        if (!kept->runs[i].method)
            continue;
        swap_runs(&kept->runs[i], &job->runs[i]);
        for (size_t k = i * job->target_count; k < (i + 1) * job->target_count; k++)
            job->answers[k] = kept->answers[k].method ? kept->answers[k] : job->answers[k];
    }
}

void standby_release(standby *kept, const transient_job *job)
{
    for (size_t i = 0; kept->runs && i < job->time_count; i++)
        free(kept->runs[i].vector);
    free(kept->answers);
    free(kept->runs);
    *kept = (standby){0};
}
