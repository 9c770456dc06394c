/* The long-run average from each state: that of each closed class, and from the other states the
 * mean of those over the class in which the chain ends. */
#include "steady/job.h"
#include "steady/part_solvers.h"
#include "steady/parts.h"
#include "steady/statewise.h"

#include <math.h>

/* The classes get this share of the tolerance, and leave the rest to the weighting. */
#define CLASS_SHARE 0.25

static jensen_status solve_part(const steady_job *job, const uint32_t *members, size_t count,
                                const uint32_t *place, const target *f, enclosure *found,
                                jensen_error *error)
{
    jensen_options options = *job->options;
    options.eps *= CLASS_SHARE;
    options.rel *= CLASS_SHARE;
    jensen_chain *part = NULL;
    jensen_status status = class_chain(job->chain, members, count, place, &part, error);
    steady_job one = {
        part, f, 1, &options, .answers = found, .work = job->work, .work_limit = job->work_limit};
    if (status == JENSEN_OK)
        status = steady_solve(&one, error);
    jensen_chain_free(part);
    /* An interval that is too wide is still an interval. */
    return status == JENSEN_METHOD_FAILED && found->method ? JENSEN_OK : status;
}

/* `values` has room for the class. */
static jensen_status solve_class(const steady_job *job, const class_list *classes, size_t c,
                                 double *values, state_bounds *bounds, jensen_error *error)
{
    const uint32_t *members = classes->members + classes->first[c];
    size_t count = classes->first[c + 1] - classes->first[c];
    for (size_t k = 0; k < count; k++)
        values[k] = target_at(job->targets, members[k]);
    target f = {.value = values,
                .relative_error = job->targets->relative_error,
                .absolute_error = job->targets->absolute_error};
    target_find_range(&f, count);
    enclosure found = {.lower = f.min, .upper = f.max};
    if (f.min == f.max) {
        enclosure_settle(&found, &f);
    } else {
        TRY(solve_part(job, members, count, classes->place, &f, &found, error));
        bounds->method = found.method;
        bounds->steps += found.steps;
    }
    for (size_t k = 0; k < count; k++) {
        bounds->lower[members[k]] = found.lower;
        bounds->upper[members[k]] = found.upper;
    }
    return JENSEN_OK;
}

/* A mean of the classes' averages lies among them, so one class, or many alike, need no solve. */
static jensen_status weigh_classes(const steady_job *job, const class_list *classes, bool *passing,
                                   state_bounds *bounds, jensen_error *error)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < bounds->states; i++) {
        passing[i] = classes->class_of[i] == NO_CLASS;
        least = passing[i] ? least : fmin(least, bounds->lower[i]);
        most = passing[i] ? most : fmax(most, bounds->upper[i]);
    }
    bool solves = classes->count > 1 && least < most;
    steady_job ending = *job;
    ending.target_count = 0;
    if (solves)
        TRY(steady_statewise_until(&ending, passing, bounds, error));
    for (size_t i = 0; i < bounds->states; i++) {
        if (passing[i] && !solves) {
            bounds->lower[i] = least;
            bounds->upper[i] = most;
        }
        state_bounds_narrow(bounds, i, least, most);
    }
    return JENSEN_OK;
}

jensen_status steady_statewise(const steady_job *job, state_bounds *bounds, jensen_error *error)
{
    ASSERT(bounds->states == job->chain->states && job->target_count == 1);
    if (job->chain->part)
        return solvers_of_part(job)->statewise(job, bounds, error);
    class_list classes;
    jensen_status status = class_list_open(&classes, job->chain, false, error);
    double *values = array_new(bounds->states, sizeof *values);
    bool *passing = array_new(bounds->states, sizeof *passing);
    if (status == JENSEN_OK && (!values || !passing))
        status = NO_MEMORY(error);
    for (size_t c = 0; status == JENSEN_OK && c < classes.count; c++)
        status = solve_class(job, &classes, c, values, bounds, error);
    if (status == JENSEN_OK)
        status = weigh_classes(job, &classes, passing, bounds, error);
    free(values);
    free(passing);
    class_list_release(&classes);
    return status;
}
