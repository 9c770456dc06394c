/* Iterative refinement around GMRES or elimination.
 *
 * What GMRES costs is not known beforehand, and finding what elimination costs takes an ordering.
 * So GMRES starts. The states are ordered once it has cost as much as that does, and elimination
 * takes over at the first solve in which GMRES costs more, or once it has stalled too often. */
#include "transient/krylov/resolvent.h"

#include "transient/krylov/cost.h"

#include <string.h>

/* A chain of up to this many states is eliminated at once: its dense factors cost little. */
enum { SMALL_CHAIN = 100 };
/* The most steps of refinement, each of which is one cycle of GMRES. */
enum { MOST_REFINEMENTS = 25 };
/* Refinement has stalled if a step leaves this share of the residual. */
#define STALLED 0.7
/* A stalled solve cuts its window short, so it stands for this many times its own cost. */
#define WASTE_WEIGHT 8.0
/* An iteration with coarser levels costs about three without, and some ten are needed. So they are
 * made after a cycle of this many iterations; and made anew after one of the second number, but not
 * before so many sweeps have been spent with them. */
enum { SLOW_WITHOUT_LEVELS = 32, SLOW_WITH_LEVELS = 16, SWEEPS_PER_REBUILD = 600 };
/* What a solve with them costs if all goes well. */
enum { SWEEPS_WITH_LEVELS = 80 };
/* How much of the earlier solutions' sizes each new one keeps; and the least share of a state. */
#define MASS_KEPT 0.9
#define LEAST_MASS 1e-200
/* GMRES sees the residual in another norm than the goal's, so it aims this much lower; */
#define NORM_MARGIN 0.25
/* and one cycle cannot get much further than this in doubles. */
#define FINEST_REDUCTION 1e-13

jensen_status TYPED(resolvent_open)(resolvent *r, const jensen_chain *chain,
                                    const jensen_options *options, jensen_meter *meter,
                                    jensen_error *error)
{
    *r = (resolvent){.options = options, .cost_limit = INFINITY};
    TRY(TYPED(shifted_open)(&r->system, chain, meter, error));
    if (!(r->step = TYPED(vector_new)(chain->states)))
        return NO_MEMORY(error);
    TYPED(resolvent_restart)(r);
    return r->eliminates ? TYPED(direct_new)(&r->direct, &r->system, options, &r->forecast, error)
                         : JENSEN_OK;
}

static void release_iterative(resolvent *r)
{
    TYPED(gmres_release)(&r->iterative);
    TYPED(preconditioner_free)(r->rough);
    r->rough = NULL;
}

void TYPED(resolvent_restart)(resolvent *r)
{
    r->eliminates = r->system.chain->states <= SMALL_CHAIN;
    free(r->mass);
    r->mass = NULL;
    r->rough_shift = 0;
}

void TYPED(resolvent_release)(resolvent *r)
{
    TYPED(shifted_release)(&r->system);
    release_iterative(r);
    free(r->mass);
    TYPED(direct_free)(r->direct);
    TYPED(vector_free)(r->step);
    *r = (resolvent){0};
}

/* `spent` is the cost of the present solve so far, by the present means. */
static jensen_status choose_solver(resolvent *r, double spent, bool stalled, jensen_error *error)
{
    shifted_system *system = &r->system;
    if (r->eliminates)
        return JENSEN_OK;
    if (!r->direct &&
        (stalled || system->cost > 2 * SWEEPS_TO_ORDER * cost_of_sweep(system->chain)))
        TRY(TYPED(direct_new)(&r->direct, system, r->options, &r->forecast, error));
    r->wasted += stalled ? spent : 0;
    if (!r->mass) /* the coarser levels are still to be tried */
        spent = fmin(spent, SWEEPS_WITH_LEVELS * cost_of_sweep(system->chain));
    double window = USUAL_SOLVES * r->forecast.cost;
    r->eliminates = r->direct && (r->forecast.cost < spent || window < WASTE_WEIGHT * r->wasted) &&
                    system->cost + window <= r->cost_limit;
    if (r->eliminates)
        release_iterative(r);
    return JENSEN_OK;
}

/* All solutions are spread alike over states that exchange mass quickly, so the sizes of the recent
 * ones say how to lump. `iterations` is the last cycle's. */
static jensen_status learn_mass(resolvent *r, uint64_t iterations, jensen_error *error)
{
    const shifted_system *system = &r->system;
    size_t states = system->chain->states;
    if (r->eliminates || (!r->mass && iterations < SLOW_WITHOUT_LEVELS))
        return JENSEN_OK;
    bool stale = system->cost - r->rough_cost > SWEEPS_PER_REBUILD * cost_of_sweep(system->chain);
    if (!r->mass || (stale && iterations > SLOW_WITH_LEVELS))
        r->rough_shift = 0;
    if (!r->mass && !(r->mass = array_zeros(states, sizeof *r->mass)))
        return NO_MEMORY(error);
    double total = 0;
    for (size_t i = 0; i < states; i++)
        total += size_of(system->x[i].high);
    for (size_t i = 0; i < states; i++) {
        double share = size_of(system->x[i].high) / total;
        r->mass[i] = MASS_KEPT * r->mass[i] + (share > LEAST_MASS ? share : LEAST_MASS);
    }
    return JENSEN_OK;
}

static jensen_status iterate(resolvent *r, const norms *space, double reduction,
                             jensen_error *error)
{
    shifted_system *system = &r->system;
    if (r->rough_shift != system->shift) {
        TYPED(preconditioner_free)(r->rough);
        TRY(TYPED(preconditioner_new)(&r->rough, system, r->mass, error));
        r->rough_shift = system->shift;
        r->rough_cost = system->cost;
    }
    return TYPED(gmres_solve)(&r->iterative, system, r->rough, space,
                              fmax(NORM_MARGIN * reduction, FINEST_REDUCTION), r->step,
                              &r->iterations, error);
}

static jensen_status refine(resolvent *r, const norms *space, double reduction, jensen_error *error)
{
    shifted_system *system = &r->system;
    jensen_meter *meter = system->meter;
    if (r->eliminates)
        TRY(TYPED(direct_solve)(r->direct, system, r->step, error));
    else
        TRY(iterate(r, space, reduction, error));
    PHASE(SOL);
    for (size_t i = 0; i < space->states; i++) {
        num_pair sum = exact_sum(meter, system->x[i].high, r->step[i]);
        sum = exact_sum(meter, sum.high, ADD(sum.low, system->x[i].low));
        /* The proof needs a low part below the last place, which a flush inside the sum can spoil.
         */
        if (size_of(sum.high) < 0x1p-900)
            sum.low = NUM(0);
        system->x[i] = sum;
    }
    return JENSEN_OK;
}

jensen_status TYPED(resolvent_apply)(resolvent *r, const norms *space, const jensen_num *b,
                                     const jensen_num *start, double goal, residual_size *left,
                                     jensen_error *error)
{
    shifted_system *system = &r->system;
    double spent = 0;
    r->steps++;
    TYPED(shifted_start)(system, start);
    if (start) {
        *left = TYPED(shifted_residual)(system, space, b);
    } else {
        memcpy(system->residual, b, space->states * sizeof *b);
        *left = (residual_size){.computed = TYPED(weighted_norm)(space, b)};
    }
    for (size_t round = 0; round < MOST_REFINEMENTS; round++) {
        double before = left->computed, cost = system->cost;
        bool eliminated = r->eliminates, lumped = r->mass;
        uint64_t iterations = r->iterations;
        TRY(refine(r, space, fmin(goal / before, 1), error));
        *left = TYPED(shifted_residual)(system, space, b);
        spent += system->cost - cost;
        /* The first solve with a vast shift can leave a residual far above b, and be right. */
        bool met = left->computed <= fmax(goal, left->rounding);
        bool stalled = !met && ((round > 0 && !(left->computed < STALLED * before)) ||
                                round + 1 == MOST_REFINEMENTS);
        TRY(choose_solver(r, spent, stalled, error));
        TRY(learn_mass(r, r->iterations - iterations, error));
        bool changed = r->eliminates != eliminated || (r->mass && !lumped);
        spent = changed ? 0 : spent;
        if (met || (stalled && !changed) || resolvent_over_limit(r))
            break;
    }
    return JENSEN_OK;
}
