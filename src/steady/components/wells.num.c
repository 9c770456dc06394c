/* Finding the wells of a block: sets of states that a run takes very many jumps to leave. Each gets
 * a reference state, where its flow is largest. No proof rests on this choice.
 *
 * Mass is put in every state, and corrected towards x A = 0. Where runs are short, that solution is
 * 0. In a well the quasi-stationary distribution stays, since its residual is next to nothing. */
#include "steady/components/excursions.h"

/* Each state starts with a flow of 1. Once all are below this, no mass is held back. */
#define DRAINED_FLOW 1e-2
/* A residual below this share of the largest flow shows a well, of about one over so many jumps. */
#define WELL_RESIDUAL 1e-9
/* Where iteration stalls, a shallower well is what stops it. */
#define STALLED_RESIDUAL 1e-4
/* Factors prove runs of up to some 1e20 jumps, so they need a reference state only beyond this. */
#define FACTORED_JUMPS 1e17

/* Enough to damp the roughness of the start, which BiCGSTAB would turn into negative mass. */
enum { SMOOTHING_SWEEPS = 4 };

#define NO_WELL SIZE_MAX

typedef struct flows {
    double largest, total;
    size_t mode;
} flows;

static flows measure_flows(const excursions *e)
{
    flows found = {0};
    for (size_t i = 0; i < e->unknowns; i++) {
        double flow = e->ends_run[i] ? 0 : fabs(e->x.high[i]) * e->exit[i];
        found.total += flow;
        if (flow > found.largest) {
            found.largest = flow;
            found.mode = i;
        }
    }
    return found;
}

/* With a source in each state, the total flow counts the jumps of all their runs. */
static bool search_by_factors(excursions *e, size_t *well)
{
    for (size_t i = 0; i < e->unknowns; i++)
        e->given[i] = 1;
    e->solver.apply(&e->solver, e->given, 0, e->x.high);
    flows found = measure_flows(e);
    *well = found.total < FACTORED_JUMPS ? NO_WELL : found.mode;
    return found.largest > 0;
}

static void spread_mass(excursions *e)
{
    for (size_t i = 0; i < e->unknowns; i++) {
        e->x.high[i] = 1 / e->exit[i];
        e->x.low[i] = e->given[i] = 0;
    }
    for (int k = 0; k < SMOOTHING_SWEEPS; k++)
        TYPED(excursions_sweep)(e);
}

/* Goes on from the mass that earlier searches left. Returns whether it could tell. */
static bool search_by_iteration(excursions *e, size_t *well)
{
    for (size_t i = 0; i < e->unknowns; i++)
        e->weight[i] = !e->ends_run[i];
    for (double last = INFINITY;;) {
        double residual = TYPED(excursions_residual)(e, e->x);
        flows found = measure_flows(e);
        if (!isfinite(residual + found.total))
            return false;
        *well = found.largest < DRAINED_FLOW ? NO_WELL : found.mode;
        if (*well == NO_WELL || residual <= WELL_RESIDUAL * found.largest)
            return true;
        if (!(residual < last / 2) || !linear_solver_has_steps(&e->solver, &e->problem))
            return residual <= STALLED_RESIDUAL * found.largest;
        last = residual;
        TYPED(excursions_correct)(e, e->x, WELL_RESIDUAL / 2 * found.largest / residual);
    }
}

jensen_status TYPED(find_wells)(excursions *e, double max_operations, bool iterate, bool *found,
                                jensen_error *error)
{
    *found = false;
    for (bool has_mass = false;; has_mass = !e->factored) {
        TRY(TYPED(excursions_prepare)(e, max_operations, iterate, error));
        if (!e->solver.apply)
            return JENSEN_OK;
        if (!e->factored && !has_mass)
            spread_mass(e);
        size_t well;
        if (!(e->factored ? search_by_factors : search_by_iteration)(e, &well))
            return JENSEN_OK;
        if (well == NO_WELL)
            break;
        if (e->wells == MAX_WELLS)
            return JENSEN_OK;
        e->reference[e->wells++] = (uint32_t)well;
        e->ends_run[well] = true;
    }
    e->solver.side = e->block->side;
    *found = true;
    return JENSEN_OK;
}
