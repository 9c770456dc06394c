/* Growing a basis, and trying how far it carries. */
#include "transient/krylov/window.h"

#include "transient/krylov/cost.h"

/* A window of this many shifts is long enough: a new shift then does more than further vectors. */
#define ENOUGH_SPAN 48.0
/* The solves' residuals may take this share of the allowance, in a window of that length. */
#define SOLVES_SHARE 0.25
/* A solve that misses its goal by this share of its vector has failed, and so would the next. */
#define UNSOLVED 1e-9
/* A basis is tried again once it has grown by this factor, however little that cost. */
#define RETRY_GROWTH 1.4

/* The time that the present basis reaches. */
static double try_basis(krylov_window *w, double horizon, bool *wants_basis)
{
    small_problem *small = &w->small;
    jensen_meter *meter = small->meter;
    PHASE(JPR);
    small->cost += cost_of_schur(small->relation->dimension);
    *wants_basis = true;
    if (!TYPED(schur_find)(&small->form, meter, small->relation))
        return small->opening;
    return TYPED(march_reach)(small, horizon, wants_basis);
}

jensen_status TYPED(window_open)(krylov_window *w, resolvent *inverse, const norms *space,
                                 const jensen_num *y, double horizon, jensen_error *error)
{
    arnoldi_relation *relation = &w->process.relation;
    small_problem *small = &w->small;
    jensen_meter *meter = small->meter = inverse->system.meter;
    small->relation = relation;
    small->shift = inverse->system.shift;
    w->end = small->opening;
    TRY(TYPED(arnoldi_start)(&w->process, meter, space, y, &small->start, &w->lost, error));

    double size = size_of(small->start), spans = (horizon - small->opening) / small->shift;
    double goal = SOLVES_SHARE * small->allowance / (size * (1 + fmin(spans, ENOUGH_SPAN)));
    double next_try = 0;
    size_t best = 0, last_tried = 0;
    for (bool done = false; !done && !resolvent_over_limit(inverse);) {
        double least = NUM_U * relation->norm[relation->dimension];
        TRY(TYPED(arnoldi_extend)(&w->process, inverse, space, fmax(goal, least), error));
        size_t m = relation->dimension;
        double distance = w->process.distance;
        bool unsolved = !(relation->residual[m - 1] <= UNSOLVED * relation->norm[m - 1] + goal);
        done = w->process.exhausted || m == MAX_DIMENSION || unsolved;
        bool due =
            inverse->system.cost >= next_try || (double)m >= RETRY_GROWTH * (double)last_tried;
        if (!done && !(due && size * distance * relation->norm[m] <= small->allowance))
            continue;
        bool wants_basis;
        double cost = small->cost, end = try_basis(w, horizon, &wants_basis);
        inverse->system.cost += small->cost - cost;
        next_try = inverse->system.cost + 2 * (small->cost - cost);
        last_tried = m;
        if (end > w->end) {
            w->end = end;
            best = m;
        }
        done |=
            !wants_basis || end == horizon || end - small->opening >= ENOUGH_SPAN * small->shift;
    }
    if (best > 0)
        relation->dimension = best;
    if (best > 0 && best != last_tried)
        (void)TYPED(schur_find)(&small->form, meter, relation);
    return JENSEN_OK;
}
