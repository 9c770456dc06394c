/* The Chebyshev method as the others see it: its cost, and when it gives way. */
#include "transient/chebyshev/budget.h"
#include "transient/chebyshev/ellipse.h"
#include "transient/chebyshev/whole.h"
#include "transient/projection.h"
#include "transient/wanted.h"

/* What growth, second passes and setting up usually add to the flat ellipse's products. */
#define USUAL_EXCESS 1.5
#define SETUP_PRODUCTS 100.0
/* A run that was asked for by name is never given up before this many products. */
#define FEWEST_ALLOWED 1e6

double cost_of_chebyshev(const transient_job *job)
{
    if (job->chain->clock != JENSEN_CONTINUOUS)
        return INFINITY;
    double top = job_max_rate(job);
    double products = top > 0 ? products_to_cover(&(ellipse){top, top, 0}, job_last_time(job)) : 0;
    double cuts = job->options->vector ? sqrt((double)job->time_count) : 1;
    return (USUAL_EXCESS * cuts * products + SETUP_PRODUCTS) * cost_of_term(job->chain);
}

static jensen_status attempt(const transient_job *job, double cost_limit, double *remaining,
                             jensen_error *error)
{
    return attempt_projected(SELECT_TYPED(attempt_chebyshev_whole, job->options->numbers), job,
                             fmin(cost_limit, cost_allowed(job)), remaining, error);
}

jensen_status attempt_chebyshev(const transient_job *job, double cost_limit, double *remaining,
                                jensen_error *error)
{
    TRY(attempt(job, cost_limit, remaining, error));
    if (*remaining > 0 || job_is_narrow(job))
        return JENSEN_OK;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "the residual of chebyshev stays too large for this tolerance");
}

jensen_status solve_chebyshev(const transient_job *job, jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    double time = job_last_time(job), steps = job_steps(job), remaining;
    double rival = fmin(steps * cost_of_step(chain, chain->states), cost_of_endless(chain));
    TRY(attempt(job, fmax(rival, FEWEST_ALLOWED * cost_of_term(chain)), &remaining, error));
    if (remaining == 0)
        return JENSEN_OK;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "chebyshev gave up: time %g is too far for the chain's eigenvalues, at about %.3g "
                "more products; try the method auto",
                time, remaining / cost_of_term(chain));
}
