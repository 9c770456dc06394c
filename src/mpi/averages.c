/* Each closed class by Odoni's bounds, or where those fall short by renewal. From any other state,
 * the mean of those averages over the class in which the chain ends. */
#include "mpi/averages.h"

#include "base/mutant.h"
#include "mpi/absorbing.h"
#include "mpi/renewal.h"
#include "steady/backward_residual.h"

/* The classes get this share of the width where there are several, and leave the rest to their
 * weights. */
#define CLASS_SHARE 0.25

jensen_status averager_open(averager *a, const jensen_chain *chain, bool reachable_only,
                            solve_effort *effort, jensen_error *error)
{
    *a = (averager){chain, effort, .moving = array_new(chain->states, sizeof(bool))};
    if (!a->moving)
        return NO_MEMORY(error);
    TRY(part_classes_open(&a->classes, chain, reachable_only, error));
    for (size_t i = 0; i < chain->states; i++)
        a->moving[i] = a->classes.closed[i] && chain_row(chain, i).count > 0;
    return JENSEN_OK;
}

void averager_release(averager *a)
{
    ksp_release(&a->poisson);
    part_classes_release(&a->classes);
    free(a->moving);
    *a = (averager){0};
}

/* Gives each state the hull of the intervals in the closed states that it leads to. */
static void spread_hull(const averager *a, state_bounds *bounds)
{
    for (size_t i = 0; i < bounds->states; i++) {
        bounds->lower[i] = a->classes.closed[i] ? bounds->lower[i] : INFINITY;
        bounds->upper[i] = a->classes.closed[i] ? bounds->upper[i] : -INFINITY;
    }
    spread_least(&a->classes, bounds->lower);
    spread_greatest(&a->classes, bounds->upper);
}

/* Marks the closed states whose class is too wide, and returns by how much at most. */
static double find_open(const averager *a, const width_aim *aim, const state_bounds *bounds,
                        bool *open)
{
    double worst = 0;
    for (size_t i = 0; i < bounds->states; i++) {
        double excess = a->moving[i] ? aim_excess_in(aim, bounds, i) : 0;
        open[i] = excess > 1;
        worst = excess > worst ? excess : worst;
    }
    return ranks_greatest(a->chain->ranks, worst);
}

typedef struct bias {
    pairs h;
    double *residual;   /* f + Q h */
    double noise;       /* the widest of its own intervals */
    state_bounds range; /* of the exact residual over each class */
} bias;

/* Odoni's bounds, class by class: M2 of docs/mpi-proofs.md. */
static void judge_bias(const averager *a, const target *f, const bool *open, bias *b,
                       state_bounds *bounds)
{
    pairs_update_ghosts(a->chain, b->h);
    b->noise = 0;
    for (size_t i = 0; i < bounds->states; i++) {
        state_residual own =
            open[i] ? backward_residual_at(a->chain, f, b->h, i) : (state_residual){0};
        b->residual[i] = own.value;
        b->range.lower[i] = own.lower;
        b->range.upper[i] = own.upper;
        b->noise = own.upper - own.lower > b->noise ? own.upper - own.lower : b->noise;
    }
    b->noise = ranks_greatest(a->chain->ranks, b->noise);
    if (!MUTANT("mpi.odoni.own_state"))
        spread_hull(a, &b->range);
    for (size_t i = 0; i < bounds->states; i++) {
        if (open[i])
            state_bounds_narrow(bounds, i, b->range.lower[i], b->range.upper[i]);
    }
}

/* The residual is taken from the middle of its range. Returns the widest range. */
static double set_given(averager *a, const bool *open, const bias *b)
{
    double widest = 0;
    for (size_t k = 0; k < a->poisson.rows; k++) {
        size_t i = a->poisson.state[k];
        double width = open[i] ? b->range.upper[i] - b->range.lower[i] : 0;
        double middle = b->range.lower[i] + width / 2;
        a->poisson.given[i] = open[i] ? (b->residual[i] - middle) / a->poisson.exit[i] : 0;
        widest = width > widest ? width : widest;
    }
    return ranks_greatest(a->chain->ranks, widest);
}

/* Ends when round-off is most of the range. Leaves in `open` the classes that are still too wide.
 */
static void refine_bias(averager *a, const target *f, const width_aim *aim, bias *b, bool *open,
                        state_bounds *bounds)
{
    for (size_t i = 0; i < bounds->states; i++) {
        b->residual[i] = target_at(f, i);
        b->range.lower[i] = bounds->lower[i];
        b->range.upper[i] = bounds->upper[i];
    }
    refinement made = {0};
    for (double excess; (excess = find_open(a, aim, bounds, open)) > 1;) {
        double widest = set_given(a, open, b);
        if (widest <= 2 * b->noise || !ksp_refine(&a->poisson, &made, widest, 1 / excess, b->h))
            return;
        judge_bias(a, f, open, b, bounds);
    }
}

static jensen_status solve_poisson(averager *a, const target *f, const width_aim *aim, bool *open,
                                   state_bounds *bounds, jensen_error *error)
{
    const jensen_chain *chain = a->chain;
    if (!a->poisson.matrix) {
        a->poisson = (ksp_system){chain, a->moving, a->effort, .classes = &a->classes};
        TRY(ksp_open(&a->poisson, error));
    }
    bias b = {pairs_new(chain), .residual = array_new(chain->states, sizeof(double))};
    jensen_status status =
        b.h.high && b.residual ? bounds_open_on(&b.range, chain, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        refine_bias(a, f, aim, &b, open, bounds);
    free(b.h.high);
    free(b.residual);
    state_bounds_release(&b.range);
    return status;
}

static jensen_status solve_classes(averager *a, const target *f, width_aim aim, bool *open,
                                   state_bounds *bounds, jensen_error *error)
{
    if (find_open(a, &aim, bounds, open) > 1)
        TRY(solve_poisson(a, f, &aim, open, bounds, error));
    if (find_open(a, &aim, bounds, open) <= 1 || !budget_affords(&a->effort->budget, 0))
        return JENSEN_OK;
    ksp_release(&a->poisson); /* for its memory */
    return renewal_enclose(&a->classes, open, f, aim, a->effort, bounds, error);
}

/* A state whose classes all have much the same average needs no solve. */
static jensen_status weigh_classes(averager *a, width_aim aim, bool *inner, state_bounds *bounds,
                                   jensen_error *error)
{
    if (a->classes.count == 1 || aim_worst(&aim, a->chain, bounds) <= 1)
        return JENSEN_OK;
    width_aim half = aim_share(aim, 0.5);
    for (size_t i = 0; i < bounds->states; i++) {
        if (bounds->lower[i] > bounds->upper[i]) /* out of reach */
            state_bounds_fix(bounds, i, 0);
        inner[i] = !a->classes.closed[i] && aim_excess_in(&half, bounds, i) > 1;
    }
    absorbing_solver ending;
    jensen_status status = absorbing_open(&ending, a->chain, inner, a->effort, error);
    if (status == JENSEN_OK)
        status = absorbing_enclose(&ending, &(target){0}, aim, bounds, error);
    absorbing_release(&ending);
    return status;
}

jensen_status averager_enclose(averager *a, const target *f, width_aim aim, state_bounds *bounds,
                               jensen_error *error)
{
    bool *marks = array_new(bounds->states, sizeof *marks);
    if (!marks)
        return NO_MEMORY(error);
    for (size_t i = 0; i < bounds->states; i++)
        state_bounds_fix(bounds, i, target_at(f, i));
    spread_hull(a, bounds);
    jensen_status status = solve_classes(
        a, f, aim_share(aim, a->classes.count > 1 ? CLASS_SHARE : 1), marks, bounds, error);
    if (status == JENSEN_OK) {
        spread_hull(a, bounds);
        status = weigh_classes(a, aim, marks, bounds, error);
    }
    free(marks);
    return status;
}
