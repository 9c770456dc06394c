/* Censoring on the reference states: M5 of docs/mpi-proofs.md. */
#include "mpi/absorbing.h"

#include "base/mutant.h"
#include "chain/graph.h"
#include "mpi/wells.h"

#include <jensen_round.h>

/* Where paths are shorter than this many jumps, it is not their length that a solve fails by. */
#define SHORTEST_WELL 1e3
/* The solves between reference states get this share of the width, and half as much for each. */
#define RUN_SHARE (1.0 / 16)

/* A reference state's row of the censored chain: its rates to each of them and out, and its reward.
 */
typedef struct censored_row {
    enclosed rate[MOST_REFERENCES + 1], earned;
} censored_row;

static const target no_reward = {0};

static enclosed plus(enclosed a, enclosed b)
{
    return enclosed_combine(OP_ADD, a, b);
}

static enclosed times(enclosed a, enclosed b)
{
    return enclosed_combine(OP_MULTIPLY, a, b);
}

enclosed flow_from(const jensen_chain *chain, size_t state, const target *f,
                   const state_bounds *values)
{
    double earned = target_at(f, state);
    double own =
        ERROR_TERM("mpi.flow.target", jensen_add_up(jensen_mul_up(f->relative_error, fabs(earned)),
                                                    f->absolute_error));
    enclosed sum = enclosed_between(jensen_sub_down(earned, own), jensen_add_up(earned, own));
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++) {
        enclosed rate =
            enclosed_of_stored(row.rate[k], ERROR_TERM("mpi.flow.rates", chain->rate_error));
        sum = plus(sum, times(rate, enclosed_in(values, row.state[k])));
    }
    return sum;
}

void bounds_update_ghosts(const jensen_chain *chain, const state_bounds *values)
{
    chain_update_ghosts(chain, GHOST_TARGETS, values->lower, sizeof *values->lower);
    chain_update_ghosts(chain, GHOST_TARGETS, values->upper, sizeof *values->upper);
}

jensen_status absorbing_open(absorbing_solver *s, const jensen_chain *chain, const bool *inner,
                             solve_effort *effort, jensen_error *error)
{
    *s = (absorbing_solver){chain, inner, effort,
                            .between = array_copy(inner, chain->states, sizeof *inner)};
    return s->between ? backward_system_open(&s->system, chain, s->between, effort, error)
                      : NO_MEMORY(error);
}

static void forget_runs(absorbing_solver *s)
{
    backward_system_release(&s->system);
    for (size_t r = 0; r <= s->count; r++)
        state_bounds_release(&s->first[r]);
}

void absorbing_release(absorbing_solver *s)
{
    forget_runs(s);
    free(s->between);
    *s = (absorbing_solver){0};
}

static jensen_status add_reference(absorbing_solver *s, jensen_error *error)
{
    const jensen_chain *chain = s->chain;
    double *visits = array_new(chain->states, sizeof *visits), length = 0;
    if (!visits)
        return NO_MEMORY(error);
    jensen_status status = count_visits(chain, s->between, s->effort, visits, &length, error);
    size_t most = 0;
    for (size_t i = 1; i < chain->states; i++)
        most = visits[i] > visits[most] ? i : most;
    bool offers = chain->states > 0 && s->between[most];
    double key = offers ? -visits[most] : 0;
    free(visits);
    TRY(status);
    if ((s->is_exhausted = !(length > SHORTEST_WELL)))
        return JENSEN_OK;
    forget_runs(s);
    bool owns = ranks_is_least(chain->ranks, offers, key);
    if (owns)
        s->between[most] = false;
    s->reference[s->count++] = owns ? most : STATE_ELSEWHERE;
    return backward_system_open(&s->system, chain, s->between, s->effort, error);
}

/* Paths end in `end`: a reference state, or with that the number of them, outside. */
static jensen_status find_first(absorbing_solver *s, size_t end, width_aim aim, jensen_error *error)
{
    state_bounds *chance = &s->first[end];
    TRY(bounds_open_on(chance, s->chain, error));
    for (size_t i = 0; i < s->chain->states; i++) {
        chance->lower[i] = end == s->count ? !s->inner[i] : i == s->reference[end];
        chance->upper[i] = s->between[i] ? 1 : chance->lower[i];
    }
    backward_enclose(&s->system, &no_reward, aim, chance);
    bounds_update_ghosts(s->chain, chance);
    return JENSEN_OK;
}

/* GTH on intervals: a state's rate of leaving is the sum of its rates, never a difference. */
static void solve_censored(censored_row *rows, size_t count, enclosed *values)
{
    enclosed leaving[MOST_REFERENCES];
    for (size_t k = count; k-- > 0;) {
        leaving[k] = rows[k].rate[count];
        for (size_t j = 0; j < k; j++)
            leaving[k] = plus(leaving[k], rows[k].rate[j]);
        for (size_t i = 0; i < k; i++) {
            enclosed share = enclosed_combine(OP_DIVIDE, rows[i].rate[k], leaving[k]);
            for (size_t j = 0; j < k; j++)
                rows[i].rate[j] = plus(rows[i].rate[j], times(share, rows[k].rate[j]));
            rows[i].rate[count] = plus(rows[i].rate[count], times(share, rows[k].rate[count]));
            rows[i].earned = plus(rows[i].earned, times(share, rows[k].earned));
        }
    }
    for (size_t k = 0; k < count; k++) {
        enclosed sum = rows[k].earned;
        for (size_t j = 0; j < k; j++)
            sum = plus(sum, times(rows[k].rate[j], values[j]));
        values[k] = enclosed_combine(OP_DIVIDE, sum, leaving[k]);
    }
}

/* `run` encloses what is earned until a path ends, where a reference state has the value 0. */
static void join_runs(const absorbing_solver *s, const target *f, const state_bounds *run,
                      state_bounds *bounds)
{
    const jensen_chain *chain = s->chain;
    censored_row rows[MOST_REFERENCES] = {0};
    for (size_t r = 0; r < s->count; r++) {
        bool owns = s->reference[r] != STATE_ELSEWHERE;
        for (size_t end = 0; owns && end <= s->count; end++)
            rows[r].rate[end] = flow_from(chain, s->reference[r], &no_reward, &s->first[end]);
        if (owns)
            rows[r].earned = flow_from(chain, s->reference[r], f, run);
        ranks_share(chain->ranks, owns, &rows[r], sizeof rows[r]);
    }
    enclosed values[MOST_REFERENCES];
    solve_censored(rows, s->count, values);
    for (size_t i = 0; i < chain->states; i++) {
        if (!s->inner[i])
            continue;
        enclosed x = enclosed_in(run, i);
        for (size_t r = 0; r < s->count; r++)
            x = plus(x, times(enclosed_in(&s->first[r], i), values[r]));
        state_bounds_narrow(bounds, i, x.lower, x.upper);
    }
}

/* The rates of the censored chain may be tiny, and need their relative widths. */
static jensen_status aim_for_runs(const absorbing_solver *s, width_aim *aim, bool *focus,
                                  jensen_error *error)
{
    const jensen_chain *chain = s->chain;
    for (size_t i = 0; i < chain->states; i++)
        focus[i] = s->inner[i] && !s->between[i];
    TRY(graph_search_run(&(graph_search){.chain = chain, .max_jumps = &(double){1}}, focus, error));
    for (size_t i = 0; i < chain->states; i++)
        focus[i] |= is_in_focus(aim, i);
    double rel = aim->rel > 0 ? fmin(aim->rel, aim->eps) : aim->eps;
    *aim = (width_aim){focus, ldexp(RUN_SHARE * rel, -(int)s->count), 0, 0};
    return JENSEN_OK;
}

static jensen_status enclose_by_runs(absorbing_solver *s, const target *f, width_aim aim,
                                     state_bounds *bounds, jensen_error *error)
{
    state_bounds run;
    bool *focus = array_new(s->chain->states, sizeof *focus);
    jensen_status status = bounds_open_on(&run, s->chain, error);
    if (status == JENSEN_OK)
        status = focus ? aim_for_runs(s, &aim, focus, error) : NO_MEMORY(error);
    for (size_t end = 0; status == JENSEN_OK && end <= s->count; end++)
        status = s->first[end].lower ? JENSEN_OK : find_first(s, end, aim, error);
    for (size_t i = 0; status == JENSEN_OK && i < s->chain->states; i++) {
        run.lower[i] = s->between[i] ? -INFINITY : s->inner[i] ? 0 : bounds->lower[i];
        run.upper[i] = s->between[i] ? INFINITY : s->inner[i] ? 0 : bounds->upper[i];
    }
    if (status == JENSEN_OK) {
        backward_enclose(&s->system, f, aim, &run);
        bounds_update_ghosts(s->chain, &run);
        join_runs(s, f, &run, bounds);
    }
    state_bounds_release(&run);
    free(focus);
    return status;
}

jensen_status absorbing_enclose(absorbing_solver *s, const target *f, width_aim aim,
                                state_bounds *bounds, jensen_error *error)
{
    for (size_t solved_with = SIZE_MAX; solved_with != s->count;) {
        solved_with = s->count;
        if (s->count == 0)
            backward_enclose(&s->system, f, aim_share(aim, 0.5), bounds);
        else if (s->system.is_bounded)
            TRY(enclose_by_runs(s, f, aim, bounds, error));
        bool may_help = !s->is_exhausted && s->count < MOST_REFERENCES && s->system.linear.matrix &&
                        budget_affords(&s->effort->budget, 0);
        if (may_help && aim_worst(&aim, s->chain, bounds) > 1)
            TRY(add_reference(s, error));
    }
    return JENSEN_OK;
}
