/* Cycles start and end in each class's most visited state: M6 of docs/mpi-proofs.md. */
#include "mpi/renewal.h"

#include "chain/graph.h"
#include "mpi/absorbing.h"
#include "mpi/wells.h"

#include <string.h>

/* The reward and the time each get this share of the width. */
#define CYCLE_SHARE 0.25

typedef struct cycles {
    const part_classes *classes;
    const jensen_chain *chain;
    const bool *open;
    bool *inner, *focus; /* the open states but those where cycles start; and where those lead */
    state_bounds earned, time; /* until the cycle ends */
} cycles;

/* Of a class's most visited states, the one with the greatest number. */
static jensen_status choose_starts(cycles *c, solve_effort *effort, jensen_error *error)
{
    const jensen_chain *chain = c->chain;
    double *visits = c->earned.lower, *best = c->earned.upper;
    TRY(count_visits(chain, c->open, effort, visits, &(double){0}, error));
    memcpy(best, visits, chain->states * sizeof *best);
    spread_greatest(c->classes, best);
    for (size_t i = 0; i < chain->states; i++)
        best[i] = c->open[i] && visits[i] == best[i] ? (double)chain_whole_number(chain, i) : -1;
    spread_greatest(c->classes, best);
    for (size_t i = 0; i < chain->states; i++) {
        c->focus[i] = c->open[i] && best[i] == (double)chain_whole_number(chain, i);
        c->inner[i] = c->open[i] && !c->focus[i];
    }
    return graph_search_run(&(graph_search){.chain = chain, .max_jumps = &(double){1}}, c->focus,
                            error);
}

static jensen_status enclose_rest(const cycles *c, absorbing_solver *solver, const target *f,
                                  width_aim aim, state_bounds *bounds, jensen_error *error)
{
    for (size_t i = 0; i < c->chain->states; i++) {
        bounds->lower[i] = c->inner[i] && f->min < 0 ? -INFINITY : 0;
        bounds->upper[i] = c->inner[i] ? INFINITY : 0;
    }
    TRY(absorbing_enclose(solver, f, aim, bounds, error));
    bounds_update_ghosts(c->chain, bounds);
    return JENSEN_OK;
}

static jensen_status narrow_by_cycles(cycles *c, const target *f, state_bounds *bounds,
                                      jensen_error *error)
{
    const jensen_chain *chain = c->chain;
    const target unit = target_of_time();
    state_bounds ratio;
    jensen_status status = bounds_open_on(&ratio, chain, error);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        enclosed x = {NAN, INFINITY, -INFINITY};
        if (c->open[i] && !c->inner[i])
            x = enclosed_combine(OP_DIVIDE, flow_from(chain, i, f, &c->earned),
                                 flow_from(chain, i, &unit, &c->time));
        ratio.lower[i] = x.lower;
        ratio.upper[i] = x.upper;
    }
    if (status == JENSEN_OK) {
        spread_least(c->classes, ratio.lower);
        spread_greatest(c->classes, ratio.upper);
    }
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        if (c->open[i])
            state_bounds_narrow(bounds, i, ratio.lower[i], ratio.upper[i]);
    }
    state_bounds_release(&ratio);
    return status;
}

static jensen_status solve_cycles(cycles *c, const target *f, width_aim aim, solve_effort *effort,
                                  jensen_error *error)
{
    TRY(bounds_open_on(&c->earned, c->chain, error));
    TRY(bounds_open_on(&c->time, c->chain, error));
    TRY(choose_starts(c, effort, error));
    double rel = aim.rel > 0 ? fmin(aim.rel, aim.eps) : aim.eps;
    aim = (width_aim){c->focus, CYCLE_SHARE * rel, 0, 0};
    const target unit = target_of_time();
    absorbing_solver solver;
    jensen_status status = absorbing_open(&solver, c->chain, c->inner, effort, error);
    if (status == JENSEN_OK)
        status = enclose_rest(c, &solver, &unit, aim, &c->time, error);
    if (status == JENSEN_OK)
        status = enclose_rest(c, &solver, f, aim, &c->earned, error);
    absorbing_release(&solver);
    return status;
}

jensen_status renewal_enclose(const part_classes *classes, const bool *open, const target *f,
                              width_aim aim, solve_effort *effort, state_bounds *bounds,
                              jensen_error *error)
{
    const jensen_chain *chain = classes->chain;
    target bare = *f;
    bare.relative_error = bare.absolute_error = 0;
    cycles c = {classes, chain, open, .inner = array_new(chain->states, sizeof(bool)),
                .focus = array_new(chain->states, sizeof(bool))};
    jensen_status status =
        c.inner && c.focus ? solve_cycles(&c, &bare, aim, effort, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status = narrow_by_cycles(&c, &bare, bounds, error);
    state_bounds_release(&c.earned);
    state_bounds_release(&c.time);
    free(c.inner);
    free(c.focus);
    return status;
}
