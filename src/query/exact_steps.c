/* Backward steps by the operations of arithmetic.c. */
#include "query/exact_steps.h"

#include "base/mutant.h"
#include "chain/graph.h"
#include "chain/part.h"

#include <jensen_round.h>

/* Steps times transitions: about a tenth of a second. Longer runs seldom stay exact. */
#define MOST_EXACT_WORK 5e5

bool wants_exact_steps(const jensen_chain *chain, const bound_query *asked, const answer *found)
{
    if (chain->clock != JENSEN_DISCRETE || chain_is_open(chain) || !query_is_timed(asked) ||
        asked->kind == QUERY_NEXT || asked->discounted ||
        found->interval.guarantee != JENSEN_PROVEN)
        return false;
    double steps = isinf(asked->to) ? asked->from : asked->to;
    return steps * (double)(chain_total_entries(chain) + chain_total_states(chain)) <=
               MOST_EXACT_WORK &&
           threshold_verdict(asked, found) == JENSEN_UNDECIDED;
}

static enclosed value_of(const target *f, size_t state)
{
    double value = target_at(f, state);
    if (f->absolute_error == 0 && (f->relative_error == 0 || value == 0))
        return enclosed_at(value);
    double error = jensen_add_up(
        ERROR_TERM("exact_steps.relative", jensen_mul_up(fabs(value), f->relative_error)),
        ERROR_TERM("exact_steps.absolute", f->absolute_error));
    return enclosed_between(jensen_sub_down(value, error), jensen_add_up(value, error));
}

typedef struct weighted_sum {
    enclosed sum;
    double least, most; /* of the terms */
} weighted_sum;

static void add_term(weighted_sum *mean, enclosed weight, enclosed x)
{
    mean->sum = enclosed_combine(OP_ADD, mean->sum, enclosed_combine(OP_MULTIPLY, weight, x));
    mean->least = fmin(mean->least, x.lower);
    mean->most = fmax(mean->most, x.upper);
}

/* A mean lies among its terms, so it is exact if they agree, however their weights were rounded. */
static enclosed mean_after_step(const jensen_chain *chain, size_t state, const state_bounds *values)
{
    weighted_sum mean = {enclosed_at(0), INFINITY, -INFINITY};
    enclosed stay = enclosed_at(1);
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++) {
        enclosed weight =
            enclosed_of_stored(row.rate[k], ERROR_TERM("exact_steps.rates", chain->rate_error));
        add_term(&mean, weight, enclosed_in(values, row.state[k]));
        stay = enclosed_combine(OP_SUBTRACT, stay, weight);
    }
    if (graph_may_stay(chain, state))
        add_term(&mean, stay, enclosed_in(values, state));
    return enclosed_between(fmax(mean.sum.lower, mean.least), fmin(mean.sum.upper, mean.most));
}

static void store(state_bounds *bounds, size_t state, enclosed x)
{
    bounds->lower[state] = x.lower;
    bounds->upper[state] = x.upper;
}

jensen_status step_exactly(const jensen_chain *chain, const bool *stopped, const target *f,
                           jensen_kind kind, double steps, state_bounds *bounds,
                           jensen_error *error)
{
    bool sums = kind == JENSEN_CUMULATIVE;
    state_bounds before;
    jensen_status status = state_bounds_open(&before, chain_room(chain), error);
    for (size_t i = 0; f && i < bounds->states; i++)
        store(bounds, i, sums ? enclosed_at(0) : value_of(f, i));
    for (uint64_t n = 0; status == JENSEN_OK && n < (uint64_t)steps; n++) {
        for (size_t i = 0; i < bounds->states; i++)
            store(&before, i, enclosed_in(bounds, i));
        chain_update_ghosts(chain, GHOST_TARGETS, before.lower, sizeof *before.lower);
        chain_update_ghosts(chain, GHOST_TARGETS, before.upper, sizeof *before.upper);
        for (size_t i = 0; i < bounds->states; i++) {
            enclosed x = stopped && stopped[i] ? enclosed_in(&before, i)
                                               : mean_after_step(chain, i, &before);
            store(bounds, i, sums ? enclosed_combine(OP_ADD, x, value_of(f, i)) : x);
        }
    }
    state_bounds_release(&before);
    return status;
}
