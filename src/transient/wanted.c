/* The widths that a job asks for. measures/tolerance.c has the last word on them. */
#include "transient/wanted.h"

#include "transient/method.h"

/* Leaves room for what is done to an answer afterwards, such as scaling it by the time. */
#define WIDTH_SHARE 0.99
/* eps does not bound round-off. Uniformization has about this much of it for each step, relative to
 * the answer, and an interval need not beat that; nor need it have more digits, or fewer, than
 * these. */
#define STEP_ROUNDOFF 4e-15
#define FINEST_FLOOR 1e-9
#define COARSEST_FLOOR (DEFAULT_REL / 2)

static double relative_floor(const transient_job *job)
{
    if (job->options->numbers == JENSEN_NUMBERS_QUAD)
        return FINEST_WIDTH;
    return fmin(fmax(STEP_ROUNDOFF * job_steps(job), FINEST_FLOOR), COARSEST_FLOOR);
}

width_goal width_goal_of(const transient_job *job)
{
    return (width_goal){job->options->eps, job->options->rel, relative_floor(job)};
}

double width_wanted(width_goal goal, const target *f, const enclosure *answer)
{
    double least = enclosure_least_size(answer);
    double width = fmax(goal.eps * target_size(f), goal.floor * least);
    return WIDTH_SHARE * (goal.rel > 0 ? fmin(width, goal.rel * least) : width);
}

bool job_is_narrow(const transient_job *job)
{
    width_goal goal = width_goal_of(job);
    for (size_t k = 0; k < job->time_count * job->target_count; k++) {
        const enclosure *answer = &job->answers[k];
        if (!(enclosure_width(answer) <=
              width_wanted(goal, &job->targets[k % job->target_count], answer)))
            return false;
    }
    for (size_t i = 0; job->options->vector && i < job->time_count; i++) {
        if (!(job->runs[i].vector_error <= fmax(goal.eps, goal.floor)))
            return false;
    }
    return true;
}
