/* Backward passes over the components. Each end of the values outside gets its own (W2 of
 * docs/statewise.md), and so do gains and losses, since balls are never negative. */
#include "steady/components/statewise.h"

#include "base/mutant.h"
#include "steady/method_table.h"

#include <jensen_round.h>

/* An error counts at both ends, and a later stage may add its own. */
#define TOLERANCE_SHARE (1.0 / 8)

typedef struct passes {
    statewise_task *task;
    problem problem;
    ball *gains, *losses;
} passes;

/* Solves for the parts of the reward and of the values outside that have this sign. The reward's
 * own error goes with the gains. */
static jensen_status solve_part(passes *s, const double *outside, double sign, ball *x,
                                jensen_error *error)
{
    statewise_task *task = s->task;
    const target *f = task->job->target_count > 0 ? task->job->targets : &(target){0};
    bool any = false, solved = true;
    for (size_t i = 0; i < task->bounds->states; i++) {
        double given = task->inner[i] ? target_at(f, i) : outside[i];
        x[i] = (ball){fmax(sign * given, 0), 0};
        if (task->inner[i] && sign > 0)
            x[i].radius = ERROR_TERM(
                "components.target",
                jensen_add_up(jensen_mul_up(f->relative_error, fabs(given)), f->absolute_error));
        any |= x[i].value > 0 || x[i].radius > 0;
    }
    if (any && task->solved)
        TRY(solve_topological_plain(&s->problem, &task->order, BACKWARD, x, &solved, error));
    task->solved &= solved;
    return JENSEN_OK;
}

static bool is_within_tolerance(const jensen_options *options, double size, double error)
{
    double by_eps = fmax(options->eps * fmax(size, 1), FINEST_WIDTH * size);
    return error <=
           TOLERANCE_SHARE * (options->rel > 0 ? fmax(by_eps, options->rel * size) : by_eps);
}

/* Narrows the ends that are not NULL, for these values outside. */
static jensen_status solve_end(passes *s, const double *outside, double *lower, double *upper,
                               jensen_error *error)
{
    statewise_task *task = s->task;
    TRY(solve_part(s, outside, 1, s->gains, error));
    TRY(solve_part(s, outside, -1, s->losses, error));
    for (size_t k = 0; task->solved && k < task->order.states; k++) {
        size_t i = task->order.state[k];
        double gain = s->gains[i].value, loss = s->losses[i].value;
        double radius = jensen_add_up(s->gains[i].radius, s->losses[i].radius);
        task->met &= is_within_tolerance(task->job->options, fabs(gain - loss), radius);
        if (!isfinite(gain + loss + radius))
            continue;
        radius = ERROR_TERM("components.each_state", radius);
        if (lower)
            lower[i] = fmax(lower[i], jensen_sub_down(jensen_sub_down(gain, loss), radius));
        if (upper)
            upper[i] = fmin(upper[i], jensen_add_up(jensen_sub_up(gain, loss), radius));
    }
    return JENSEN_OK;
}

static jensen_status solve_ends(passes *s, jensen_error *error)
{
    state_bounds *bounds = s->task->bounds;
    if (s->task->exact_outside || MUTANT("components.one_end"))
        return solve_end(s, bounds->lower, bounds->lower, bounds->upper, error);
    TRY(solve_end(s, bounds->lower, bounds->lower, NULL, error));
    return solve_end(s, bounds->upper, NULL, bounds->upper, error);
}

jensen_status statewise_by_components(statewise_task *task, jensen_error *error)
{
    const steady_job *job = task->job;
    jensen_run run = {0};
    passes s = {task,
                {.chain = job->chain, .options = job->options, .run = &run, .budget = task->budget},
                array_new(job->chain->states, sizeof(ball)),
                array_new(job->chain->states, sizeof(ball))};
    task->tried = task->solved = task->met = true;
    jensen_status status = s.gains && s.losses ? solve_ends(&s, error) : NO_MEMORY(error);
    task->met &= task->solved;
    task->bounds->steps += run.steps;
    if (task->solved)
        task->bounds->method = jensen_steady_method(COMPONENTS);
    free(s.gains);
    free(s.losses);
    return status;
}
