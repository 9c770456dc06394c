/* Widths against their aims. */
#include "mpi/aim.h"

#include "measures/tolerance.h"
#include "query/arithmetic.h"

double aim_excess(const width_aim *aim, double value, double width)
{
    if (width < SMALLEST_EPS)
        return 0;
    double size = fabs(value), allowed = aim->eps * (size > aim->unit ? size : aim->unit);
    allowed = aim->rel > 0 && aim->rel * size < allowed ? aim->rel * size : allowed;
    allowed = allowed < FINEST_WIDTH * size ? FINEST_WIDTH * size : allowed;
    return width < INFINITY && size < INFINITY ? width / allowed : INFINITY;
}

double aim_excess_in(const width_aim *aim, const state_bounds *bounds, size_t state)
{
    enclosed x = enclosed_in(bounds, state);
    return is_point(x) ? 0 : aim_excess(aim, x.value, x.upper - x.lower);
}

double aim_worst(const width_aim *aim, const jensen_chain *chain, const state_bounds *bounds)
{
    double worst = 0;
    for (size_t i = 0; i < chain->states; i++) {
        if (is_in_focus(aim, i))
            worst = fmax(worst, aim_excess_in(aim, bounds, i));
    }
    return ranks_greatest(chain->ranks, worst);
}

jensen_status bounds_open_on(state_bounds *bounds, const jensen_chain *chain, jensen_error *error)
{
    jensen_status status = state_bounds_open(bounds, chain_room(chain), error);
    bounds->states = chain->states;
    return status;
}
