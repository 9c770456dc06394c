/* The backward system A x = f on the inner states, solved by refinement and proven by its residual.
 *
 * The inverse of A has no negative entry. So if A y >= |f - A x| for some y, no entry of x is off
 * by more than that of y. None of this depends on where x and y came from. */
#include "steady/statewise.h"

#include "base/mutant.h"
#include "steady/backward_row.h"
#include "steady/components/statewise.h"
#include "steady/part_solvers.h"
#include "steady/parts.h"
#include "steady/proof.h"

#include <jensen_round.h>
#include <string.h>

/* Without a limit from the job: about five minutes. */
#define DEFAULT_WORK 3e11
/* Errors are held to this share of eps, since a later stage may add its own, */
#define EPS_SHARE (1.0 / 64)
/* but to no less than this share of the value. */
#define FINEST_SHARE (64 * JENSEN_U)

/* y aims at twice the bound on the residual, so a solve may leave this share of that. */
#define BOUND_REDUCTION 0.25

/* Each round gains digits, so only a solver that has stalled needs more. */
enum { MAX_ROUNDS = 40 };

typedef struct backward_system {
    const steady_job *job;
    uint32_t *members; /* the inner states, which the solvers number from 0 */
    size_t count;
    jensen_chain *merged; /* they, and one last state for all the others */
    problem p;
    jensen_run run;
    work_budget budget;
    linear_solver solver;
    bool factored;
    pairs x, y;             /* by the chain's numbering */
    double *given, *step;   /* by the solvers', as are the next two */
    double *residual_bound; /* bounds on the sizes of the exact residual */
    double *time;           /* when iterating: bounds on the mean times to leave */
    bool met;               /* the errors are as small as was aimed for */
    bool solved;            /* some method has given bounds */
} backward_system;

/* The last state's self-loop gives it a row of zeros, which keeps its entry at 0. */
static jensen_status merge_outside(backward_system *s, const bool *inner, jensen_error *error)
{
    const jensen_chain *chain = s->job->chain;
    uint32_t *place = array_new(chain->states, sizeof *place);
    if (!place)
        return NO_MEMORY(error);
    for (size_t i = 0, k = 0; i < chain->states; i++) {
        place[i] = (uint32_t)(inner[i] ? k : s->count);
        if (inner[i])
            s->members[k++] = (uint32_t)i;
    }
    chain_builder rows;
    jensen_status status =
        copy_members(chain, s->members, s->count, place, 1, 1, &s->merged, &rows, error);
    free(place);
    if (status == JENSEN_OK)
        status = builder_add(&rows, s->count, s->count, 1, error);
    return builder_close(&rows, status, error);
}

static jensen_status system_open(backward_system *s, const bool *inner, jensen_error *error)
{
    const steady_job *job = s->job;
    size_t states = job->chain->states;
    s->members = array_new(s->count, sizeof *s->members);
    s->x.high = array_zeros(states, 4 * sizeof(double));
    s->given = array_zeros(s->count + 1, 4 * sizeof(double));
    if (!s->members || !s->x.high || !s->given)
        return NO_MEMORY(error);
    s->x.low = s->x.high + states;
    s->y = (pairs){s->x.high + 2 * states, s->x.high + 3 * states};
    s->step = s->given + s->count + 1;
    s->residual_bound = s->step + s->count + 1;
    s->time = s->residual_bound + s->count + 1;
    TRY(merge_outside(s, inner, error));
    s->p = (problem){
        .chain = s->merged, .options = job->options, .run = &s->run, .budget = &s->budget};
    return chain_columns(s->merged, &s->p.incoming, error);
}

static void system_release(backward_system *s)
{
    linear_solver_release(&s->solver);
    columns_release(&s->p.incoming);
    jensen_chain_free(s->merged);
    free(s->members);
    free(s->x.high);
    free(s->given);
}

/* Counts the rounds that have not halved a residual. */
typedef struct progress {
    double best;
    unsigned rounds, stalled;
} progress;

static bool goes_on(const backward_system *s, progress *made, double residual)
{
    made->stalled = residual < made->best / 2 ? 0 : made->stalled + 1;
    made->best = made->stalled ? made->best : residual;
    return isfinite(residual) && made->stalled <= s->solver.stall_limit &&
           made->rounds++ < MAX_ROUNDS && linear_solver_has_steps(&s->solver, &s->p);
}

/* Adds to v the solution for `given`, of whose residual the share `reduction` may remain. */
static void correct(backward_system *s, pairs v, double reduction)
{
    problem_charge(&s->p, SWEEPS_PER_RESIDUAL);
    s->solver.apply(&s->solver, s->given, reduction, s->step);
    for (size_t k = 0; k < s->count; k++) {
        size_t i = s->members[k];
        add_to_pairs_plain(&s->run.meter, 1, &s->step[k], &v.high[i], &v.low[i]);
    }
}

static double size_or_infinity(double x)
{
    return isnan(x) ? INFINITY : fabs(x);
}

/* Looks for a y that is 0 outside and has A y >= residual_bound, and leaves upper bounds on it in
 * `bound`. It aims well above that bound, so that a rough solution will do. By W7 of
 * docs/statewise.md, y bounds the error. */
static bool find_supersolution(backward_system *s, double *bound)
{
    const jensen_chain *chain = s->job->chain;
    memset(s->y.high, 0, 2 * chain->states * sizeof(double));
    for (progress made = {.best = INFINITY};;) {
        bool dominates = true;
        double largest = 0;
        for (size_t k = 0; k < s->count; k++) {
            backward_row d = backward_row_at(chain, s->y, s->members[k]);
            dominates &= jensen_sub_down(d.value, d.error) >= s->residual_bound[k];
            s->given[k] =
                2 * s->residual_bound[k] + 4 * (d.error + d.noise) + 8 * DBL_MIN - d.value;
            largest = fmax(largest, size_or_infinity(s->given[k]));
        }
        if (dominates)
            break;
        if (!goes_on(s, &made, largest))
            return false;
        correct(s, s->y, BOUND_REDUCTION * fmin(s->residual_bound[0] / largest, 1));
    }
    for (size_t k = 0; k < s->count; k++)
        bound[k] = jensen_add_up(s->y.high[s->members[k]], s->y.low[s->members[k]]);
    return true;
}

/* Sets `given` to the residual of x, and its bounds. Returns the largest of those, and says
 * whether round-off explains all of the residual. See W6 of docs/statewise.md. */
static double bound_residual(backward_system *s, bool *finished)
{
    const target *f = s->job->target_count > 0 ? s->job->targets : &(target){0};
    double largest = 0;
    *finished = true;
    for (size_t k = 0; k < s->count; k++) {
        backward_row d = backward_row_at(s->job->chain, s->x, s->members[k]);
        double earned = target_at(f, s->members[k]);
        double own =
            jensen_add_up(jensen_mul_up(f->relative_error, fabs(earned)), f->absolute_error);
        s->given[k] = earned - d.value;
        double errors = jensen_add_up(ERROR_TERM("backward_system.row", d.error),
                                      ERROR_TERM("backward_system.target", own));
        s->residual_bound[k] = jensen_add_up(
            ERROR_TERM("backward_system.residual", jensen_up(fabs(s->given[k]))), errors);
        *finished &= fabs(s->given[k]) <= d.error + d.noise;
        largest = fmax(largest, size_or_infinity(s->residual_bound[k]));
    }
    return largest;
}

/* How many times too large the errors are, if they are `scale` times `error`. */
static double width_ratio_of(const backward_system *s, double scale, const double *error)
{
    double worst = 0, eps = s->job->options->eps * EPS_SHARE;
    for (size_t k = 0; k < s->count; k++) {
        double size = fabs(s->x.high[s->members[k]]);
        worst = fmax(worst, scale * error[k] / fmax(eps * fmax(size, 1), FINEST_SHARE * size));
    }
    return worst;
}

/* Refines x, and leaves bounds on its errors in `step`. Factors give each entry a bound of its own.
 * An iteration cannot resolve such a right-hand side, so it takes the largest residual throughout.
 */
static bool refine(backward_system *s)
{
    double largest;
    for (progress made = {.best = INFINITY};;) {
        bool finished;
        largest = bound_residual(s, &finished);
        double over = s->factored ? INFINITY : width_ratio_of(s, largest, s->time);
        if (finished || over <= 1 || !goes_on(s, &made, largest))
            break;
        correct(s, s->x, REDUCTION_MARGIN / fmax(over, 1));
    }
    if (!isfinite(largest))
        return false;
    if (s->factored)
        return find_supersolution(s, s->step);
    for (size_t k = 0; k < s->count; k++)
        s->step[k] = jensen_mul_up(largest, s->time[k]);
    return true;
}

/* Narrows the ends that are not NULL, for these values outside. */
static bool solve_for(backward_system *s, const double *outside, double *lower, double *upper)
{
    size_t states = s->job->chain->states;
    memcpy(s->x.high, outside, states * sizeof(double));
    memset(s->x.low, 0, states * sizeof(double));
    for (size_t k = 0; k < s->count; k++)
        s->x.high[s->members[k]] = 0;
    if (!refine(s))
        return false;
    s->met &= width_ratio_of(s, 1, s->step) <= 1 / EPS_SHARE;
    for (size_t k = 0; k < s->count; k++) {
        size_t i = s->members[k];
        double error = ERROR_TERM("backward_system.error", s->step[k]);
        if (lower)
            lower[i] =
                fmax(lower[i], jensen_add_down(s->x.high[i], jensen_sub_down(s->x.low[i], error)));
        if (upper)
            upper[i] =
                fmin(upper[i], jensen_add_up(s->x.high[i], jensen_add_up(s->x.low[i], error)));
    }
    return true;
}

/* The solution rises with the values outside, so each end can be taken alone. This is W2 of
 * docs/statewise.md. */
static void solve(backward_system *s, bool exact_outside, state_bounds *bounds)
{
    s->met = true;
    bool done = exact_outside || MUTANT("backward_system.one_end")
                    ? solve_for(s, bounds->lower, bounds->lower, bounds->upper)
                    : solve_for(s, bounds->lower, bounds->lower, NULL) &&
                          solve_for(s, bounds->upper, NULL, bounds->upper);
    s->met &= done;
    s->solved |= done;
    bounds->steps += s->solver.steps;
    if (done)
        bounds->method = s->factored ? "gth" : "bicgstab";
}

/* Bounds the times to leave, and if it can, solves. */
static jensen_status try_iteration(backward_system *s, const statewise_task *task,
                                   uint64_t max_steps, jensen_error *error)
{
    if (s->met)
        return JENSEN_OK;
    linear_solver_release(&s->solver);
    problem_charge(&s->p, SWEEPS_PER_SETUP);
    TRY(reordered_krylov_open(&s->p, s->count, &s->run.meter, &s->solver, error));
    s->solver.max_steps = max_steps;
    for (size_t k = 0; k < s->count; k++)
        s->residual_bound[k] = 1;
    if (find_supersolution(s, s->time))
        solve(s, task->exact_outside, task->bounds);
    return JENSEN_OK;
}

/* Says whether the factors were affordable, and had no pivot that vanished. */
static jensen_status open_factors(backward_system *s, ordering *order, bool *ready,
                                  jensen_error *error)
{
    *ready = false;
    linear_solver_release(&s->solver);
    if (!order->state && !budget_affords(&s->budget, cost_of_sweeps(s->merged, JENSEN_NUMBERS_PLAIN,
                                                                    SWEEPS_PER_ORDERING)))
        return JENSEN_OK;
    TRY(ordering_find(order, &s->p, error));
    jensen_status status =
        factorise_absorbing(&s->p, order, JENSEN_NUMBERS_PLAIN, &s->solver, error);
    s->solver.side = BACKWARD;
    s->solver.max_steps = UINT64_MAX;
    *ready = s->factored = status == JENSEN_OK && s->solver.apply;
    return status;
}

/* Components and censoring, which are tried at most once. */
static jensen_status try_components(backward_system *s, statewise_task *task, jensen_error *error)
{
    if (s->met || task->tried)
        return JENSEN_OK;
    TRY(statewise_by_components(task, error));
    s->met = task->met;
    s->solved |= task->solved;
    return JENSEN_OK;
}

/* Elimination if it is cheap. Otherwise iteration; if that falls short, censoring, for the wells
 * that may be the cause; and then more iteration, and elimination. */
static jensen_status try_methods(backward_system *s, ordering *order, statewise_task *task,
                                 jensen_error *error)
{
    bool cheap, ready = false;
    TRY(system_open(s, task->inner, error));
    TRY(ordering_is_cheap(order, &s->p, &cheap, error));
    if (!cheap) {
        TRY(try_iteration(s, task, problem_first_steps(&s->p), error));
        TRY(try_components(s, task, error));
        TRY(try_iteration(s, task, problem_most_steps(&s->p), error));
    }
    if (s->met)
        return JENSEN_OK;
    TRY(open_factors(s, order, &ready, error));
    if (ready)
        solve(s, task->exact_outside, task->bounds);
    return try_components(s, task, error);
}

jensen_status steady_statewise_until(const steady_job *job, const bool *inner, state_bounds *bounds,
                                     jensen_error *error)
{
    ASSERT(bounds->states == job->chain->states && job->target_count <= 1);
    if (job->chain->part)
        return solvers_of_part(job)->statewise_until(job, inner, bounds, error);
    backward_system s = {.job = job, .budget = budget_of(job->work, job->work_limit, DEFAULT_WORK)};
    statewise_task task = {job, inner, bounds, &s.budget, .exact_outside = true};
    for (size_t i = 0; i < bounds->states; i++) {
        s.count += inner[i];
        task.exact_outside &= inner[i] || bounds->lower[i] == bounds->upper[i];
        bounds->lower[i] = inner[i] ? -INFINITY : bounds->lower[i];
        bounds->upper[i] = inner[i] ? INFINITY : bounds->upper[i];
    }
    if (s.count == 0)
        return JENSEN_OK;
    ordering order = {0};
    jensen_status status = components_find(job->chain, inner, false, &task.order, error);
    if (status == JENSEN_OK && components_are_small(&task.order))
        status = try_components(&s, &task, error);
    if (status == JENSEN_OK && !s.met)
        status = try_methods(&s, &order, &task, error);
    if (job->work)
        *job->work += s.budget.spent;
    free(order.state);
    components_release(&task.order);
    system_release(&s);
    if (status == JENSEN_OK && !s.solved)
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "the equations for all states at once are too stiff or too large to bound");
    return status;
}
