/* The first jump goes to each state with its share of the rates, whenever it comes. A self-loop is
 * a jump, and a state without transitions is taken to have one that comes after any time. */
#include "query/next.h"

#include "base/mutant.h"
#include "chain/part.h"
#include "query/arithmetic.h"

/* The rates into the goal and out of it, or the chances of a jump within the times and outside. */
typedef struct split {
    enclosed hit, miss;
    bool may_hit, may_miss;
} split;

static void add_rate(split *rates, const jensen_chain *chain, double rate, bool hits)
{
    enclosed *sum = hits ? &rates->hit : &rates->miss;
    *sum = enclosed_combine(OP_ADD, *sum,
                            enclosed_of_stored(rate, ERROR_TERM("next.rates", chain->rate_error)));
    *(hits ? &rates->may_hit : &rates->may_miss) |= rate > 0;
}

static split split_rates(const jensen_chain *chain, size_t state, const bool *goal)
{
    split rates = {0};
    sparse_row row = chain_row(chain, state);
    for (size_t k = 0; k < row.count; k++)
        add_rate(&rates, chain, row.rate[k], goal[row.state[k]]);
    add_rate(&rates, chain, chain_rate(chain, state, state), goal[state]);
    return rates;
}

/* part / (part + rest), which rises with the one and falls with the other. */
static enclosed share_of(enclosed part, enclosed rest)
{
    enclosed low = enclosed_at(part.lower), high = enclosed_at(part.upper);
    low = enclosed_combine(OP_DIVIDE, low, enclosed_combine(OP_ADD, low, enclosed_at(rest.upper)));
    high =
        enclosed_combine(OP_DIVIDE, high, enclosed_combine(OP_ADD, high, enclosed_at(rest.lower)));
    return enclosed_between(fmax(low.lower, 0), fmin(high.upper, 1));
}

/* The chances that a jump at this rate comes within the time, and later. */
static split split_at(enclosed rate, enclosed time)
{
    if (time.upper == 0 || isinf(time.lower))
        return (split){.hit = enclosed_at(time.upper > 0), .miss = enclosed_at(time.upper == 0)};
    enclosed zero = enclosed_at(0);
    enclosed exponent =
        enclosed_combine(OP_SUBTRACT, zero, enclosed_combine(OP_MULTIPLY, rate, time));
    return (split){.hit = enclosed_combine(OP_SUBTRACT, zero, enclosed_apply(expm1, exponent)),
                   .miss = enclosed_apply(exp, exponent)};
}

static enclosed times(enclosed a, enclosed b)
{
    return enclosed_combine(OP_MULTIPLY, a, b);
}

static split split_times(const jensen_chain *chain, const bound_query *asked, split rates)
{
    bool unbounded = isinf(asked->to), jumps = rates.may_hit || rates.may_miss;
    if (chain->clock != JENSEN_CONTINUOUS || !jumps) {
        bool within =
            chain->clock == JENSEN_DISCRETE ? asked->from <= 1 && asked->to >= 1 : unbounded;
        return (split){enclosed_at(within), enclosed_at(!within), within, !within};
    }
    enclosed rate = enclosed_combine(OP_ADD, rates.hit, rates.miss);
    enclosed from = enclosed_at(asked->from);
    split early = split_at(rate, from);
    split rest = split_at(rate, enclosed_combine(OP_SUBTRACT, enclosed_at(asked->to), from));
    return (split){times(early.miss, rest.hit),
                   enclosed_combine(OP_ADD, early.hit, times(early.miss, rest.miss)),
                   asked->from<asked->to, asked->from> 0 || !unbounded};
}

void solve_next(const jensen_chain *chain, const bound_query *asked, const bool *goal,
                state_bounds *bounds, qualitative *graph)
{
    qualitative own = asked->negated ? qualitative_negated(*graph) : *graph;
    chain_update_ghosts(chain, GHOST_TARGETS, goal, sizeof *goal);
    for (size_t i = 0; i < chain->states; i++) {
        split rates = split_rates(chain, i, goal), when = split_times(chain, asked, rates);
        if (!rates.may_hit && !rates.may_miss)
            add_rate(&rates, chain, 1, goal[i]);
        own.above_zero[i] = when.may_hit && rates.may_hit;
        own.below_one[i] = when.may_miss || rates.may_miss;
        enclosed x = times(when.hit, asked->negated ? share_of(rates.miss, rates.hit)
                                                    : share_of(rates.hit, rates.miss));
        x = asked->negated ? enclosed_combine(OP_ADD, when.miss, x) : x;
        bounds->lower[i] = x.lower;
        bounds->upper[i] = x.upper;
    }
    graph->known = true;
    bounds->method = "direct";
}
