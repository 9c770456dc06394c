/* Iterative refinement around GMRES or elimination.
 *
 * What GMRES costs is not known beforehand, and finding what elimination costs takes an ordering.
 * So GMRES starts. The states are ordered once it has cost as much as that does, and elimination
 * takes over at the first solve in which GMRES costs more, or once stalled solves have cost as much
 * as a window of it would. */
#include "transient/krylov/resolvent.h"

#include "transient/krylov/cost.h"

#include <string.h>

/* A chain of up to this many states is eliminated at once: its dense factors cost little. */
enum { SMALL_CHAIN = 100 };
/* The most steps of refinement, each of which is one cycle of GMRES. */
enum { MOST_REFINEMENTS = 25 };
/* Refinement has stalled if a step leaves this share of the residual. */
#define STALLED 0.7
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

void TYPED(resolvent_restart)(resolvent *r)
{
    r->eliminates = r->system.chain->states <= SMALL_CHAIN;
}

void TYPED(resolvent_release)(resolvent *r)
{
    TYPED(shifted_release)(&r->system);
    TYPED(gmres_release)(&r->iterative);
    TYPED(direct_free)(r->direct);
    TYPED(vector_free)(r->step);
    *r = (resolvent){0};
}

/* `spent` is the cost of the present solve so far. */
static jensen_status choose_solver(resolvent *r, double spent, bool stalled, jensen_error *error)
{
    shifted_system *system = &r->system;
    if (r->eliminates)
        return JENSEN_OK;
    if (!r->direct &&
        (stalled || system->cost > 2 * SWEEPS_TO_ORDER * cost_of_sweep(system->chain)))
        TRY(TYPED(direct_new)(&r->direct, system, r->options, &r->forecast, error));
    r->wasted += stalled ? spent : 0;
    double window = USUAL_SOLVES * r->forecast.cost;
    r->eliminates = r->direct && (r->forecast.cost < spent || window < r->wasted) &&
                    system->cost + window <= r->cost_limit;
    if (r->eliminates)
        TYPED(gmres_release)(&r->iterative);
    return JENSEN_OK;
}

static jensen_status refine(resolvent *r, const norms *space, double reduction, jensen_error *error)
{
    shifted_system *system = &r->system;
    jensen_meter *meter = system->meter;
    if (r->eliminates)
        TRY(TYPED(direct_solve)(r->direct, system, r->step, error));
    else
        TRY(TYPED(gmres_solve)(&r->iterative, system, space,
                               fmax(NORM_MARGIN * reduction, FINEST_REDUCTION), r->step,
                               &r->iterations, error));
    PHASE(SOL);
    for (size_t i = 0; i < space->states; i++) {
        num_pair sum = exact_sum(meter, system->x[i].high, r->step[i]);
        system->x[i] = exact_sum(meter, sum.high, ADD(sum.low, system->x[i].low));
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
        bool eliminated = r->eliminates;
        TRY(refine(r, space, fmin(goal / before, 1), error));
        *left = TYPED(shifted_residual)(system, space, b);
        spent += system->cost - cost;
        /* The first solve with a vast shift can leave a residual far above b, and be right. */
        bool met = left->computed <= fmax(goal, left->rounding);
        bool stalled = !met && round > 0 && !(left->computed < STALLED * before);
        TRY(choose_solver(r, spent, stalled, error));
        if (met || (stalled && r->eliminates == eliminated) || resolvent_over_limit(r))
            break;
    }
    return JENSEN_OK;
}
