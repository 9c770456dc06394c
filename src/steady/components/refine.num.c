/* A solve with a bound on each entry: B4 of docs/components.md.
 *
 * x is refined until each state's residual is a tiny share of that state's own flow w. Then the
 * error is at most that share of the solution z for w, of which a rough one will do. */
#include "steady/components/excursions.h"

#include "kernels/compensated.h"
#include "steady/proof.h"

#include <string.h>

/* Smaller flows count as this, so that tiny shares of them stay clear of underflow. */
#define LEAST_FLOW 0x1p-930
#define MOST_FLOW 0x1p1000
/* Entries whose flows are within this factor of the least do not steer the refinement. */
#define NEAR_LEAST_FLOW 0x1p80
/* Sweeps only add, so they find each entry's size. They hand over once entries move by less than
 * ROUGH and a sweep leaves more than SLOW of the last one's change, or by round-off alone. */
#define ROUGH 0.3
#define SLOW 0.7
#define SETTLED 1e-14
/* With residuals below this share of their flows, the flows are near enough to solve for z. */
#define BALANCED 1e-6
/* Double-double residuals end not far below this share. */
#define FINEST_SHARE 1e-28
/* The share of w that z may miss. It at most doubles the bound. */
#define SUPERSOLUTION_RESIDUAL 0.5

/* The neighbours whose entries act on this state's. */
static inline sparse_row neighbours(const excursions *e, size_t state)
{
    return e->solver.side == FORWARD ? chain_column(&e->problem.incoming, state)
                                     : chain_row(e->chain, state);
}

static inline double least_flow(const excursions *e, size_t state)
{
    return e->exit[state] > 1 ? LEAST_FLOW * e->exit[state] : LEAST_FLOW;
}

double TYPED(excursions_sweep)(excursions *e)
{
    jensen_meter *meter = &e->run.meter;
    double *x = e->x.high, change = 0;
    PHASE(MVM);
    for (size_t k = 0; k < 2 * e->unknowns; k++) {
        size_t i = k < e->unknowns ? k : 2 * e->unknowns - 1 - k;
        sparse_row from = neighbours(e, i);
        double flow = e->given[i];
        for (size_t n = 0; n < from.count; n++)
            flow = PLUS(flow, TIMES(x[from.state[n]], from.rate[n]));
        double moved = fabs(flow - x[i] * e->exit[i]), size = flow + least_flow(e, i);
        change = moved > change * size ? moved / size : change;
        x[i] = OVER(flow, e->exit[i]);
    }
    problem_charge(&e->problem, 2);
    return change;
}

typedef struct long_sum {
    jensen_num high, low;
    double size;
} long_sum;

static inline void add_term(jensen_meter *meter, long_sum *sum, pairs v, size_t state, double rate)
{
    num_pair product = pair_product(meter, NUM(v.high[state]), NUM(rate));
    num_pair total = exact_sum(meter, sum->high, product.high);
    jensen_num small = ADD(ADD(total.low, product.low), MUL(NUM(v.low[state]), NUM(rate)));
    *sum = (long_sum){total.high, ADD(sum->low, small), sum->size + fabs(VALUE(product.high))};
}

WITH_FMA static double find_residual(excursions *e, pairs v)
{
    jensen_meter *meter = &e->run.meter;
    double largest = LEAST_FLOW;
    PHASE(CHK);
    for (size_t i = 0; i < e->unknowns; i++) {
        sparse_row from = neighbours(e, i), out = chain_row(e->chain, i);
        long_sum sum = {NUM(e->given[i]), NUM(0), e->given[i]};
        for (size_t k = 0; k < from.count; k++)
            // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): these columns have rates
            add_term(meter, &sum, v, from.state[k], from.rate[k]);
        for (size_t k = 0; k < out.count; k++)
            add_term(meter, &sum, v, i, -out.rate[k]);
        e->residual[i] = VALUE(ADD(sum.high, sum.low));
        double terms = (double)(from.count + out.count) + 4, share = terms * JENSEN_U;
        double bound = fabs(e->residual[i]) +
                       ERROR_TERM("excursions.low_parts", 2 * share * share * sum.size) +
                       ERROR_TERM("excursions.underflow", 16 * DBL_MIN * terms);
        double weighted = bound * e->weight[i];
        largest = weighted <= largest ? largest : isnan(weighted) ? INFINITY : weighted;
    }
    return largest * (1 + ERROR_TERM("excursions.rounding", 8 * JENSEN_U));
}

double TYPED(excursions_residual)(excursions *e, pairs v)
{
    problem_charge(&e->problem, SWEEPS_PER_RESIDUAL);
    return find_residual(e, v);
}

void TYPED(excursions_correct)(excursions *e, pairs v, double reduction)
{
    uint64_t before = e->solver.steps;
    e->solver.apply(&e->solver, e->residual, reduction, e->step);
    e->steps += e->solver.steps - before;
    TYPED(add_to_pairs)(&e->run.meter, e->unknowns, e->step, v.high, v.low);
}

/* Counts the rounds that have not halved a residual. */
typedef struct progress {
    double best;
    unsigned stalled;
} progress;

static bool goes_on(const excursions *e, progress *made, double share)
{
    made->stalled = share < made->best / 2 ? 0 : made->stalled + 1;
    made->best = made->stalled ? made->best : share;
    return share < INFINITY && made->stalled <= e->solver.stall_limit &&
           linear_solver_has_steps(&e->solver, &e->problem);
}

/* Gives x entries of about the right sizes, starting from those that are positive. */
static void find_sizes(excursions *e)
{
    for (size_t i = 0; i < e->unknowns; i++) {
        e->x.high[i] = e->x.high[i] > 0 ? e->x.high[i] : 0;
        e->x.low[i] = 0;
    }
    double last = INFINITY;
    for (uint64_t k = 0; k < e->solver.max_steps && budget_affords(e->problem.budget, 0); k++) {
        double change = TYPED(excursions_sweep)(e);
        if (change <= SETTLED || (change < ROUGH && change > SLOW * last))
            break;
        last = change;
    }
}

/* Each weight is a power of two. Returns whether the flows are in range. */
static bool weigh_by_flows(excursions *e)
{
    bool in_range = true;
    for (size_t i = 0; i < e->unknowns; i++) {
        double flow = fabs(e->x.high[i]) * e->exit[i] + least_flow(e, i);
        in_range &= flow < MOST_FLOW;
        e->weight[i] = in_range ? ldexp(1, -ilogb(flow)) : 0;
    }
    return in_range;
}

static bool has_negative_entry(const excursions *e)
{
    for (size_t i = 0; i < e->unknowns; i++) {
        if (e->x.high[i] * e->exit[i] < -least_flow(e, i))
            return true;
    }
    return false;
}

static void clear(const excursions *e, pairs v)
{
    memset(v.high, 0, e->unknowns * sizeof *v.high);
    memset(v.low, 0, e->unknowns * sizeof *v.low);
}

/* Refines x, with weights that follow it, until the weights are near its flows. */
static bool balance(excursions *e)
{
    clear(e, e->x);
    if (e->factored)
        e->solver.apply(&e->solver, e->given, 0, e->x.high);
    else
        find_sizes(e);
    for (progress made = {INFINITY, 0}; weigh_by_flows(e);) {
        double share = TYPED(excursions_residual)(e, e->x);
        if (share <= BALANCED)
            return true;
        if (!goes_on(e, &made, share))
            return false;
        TYPED(excursions_correct)(e, e->x, LEAST_REDUCTION);
        if (has_negative_entry(e))
            find_sizes(e);
    }
    return false;
}

/* Finds z, and returns a c > 0 with A z >= c w; or 0. This overwrites `given`. It is the proof's
 * work, and is not counted. */
static double find_supersolution(excursions *e)
{
    jensen_meter counted = e->run.meter;
    uint64_t steps = e->steps;
    clear(e, e->z);
    for (size_t i = 0; i < e->unknowns; i++)
        e->given[i] = e->residual[i] = 1 / e->weight[i];
    double missed = 1;
    for (progress made = {INFINITY, 0};
         missed > SUPERSOLUTION_RESIDUAL && goes_on(e, &made, missed);) {
        TYPED(excursions_correct)(e, e->z, SUPERSOLUTION_RESIDUAL / 2 / missed);
        missed = TYPED(excursions_residual)(e, e->z);
    }
    e->run.meter = counted;
    e->steps = steps;
    return missed < 1 ? jensen_sub_down(1, ERROR_TERM("excursions.supersolution", missed)) : 0;
}

/* The largest z_i / x_i: about the jumps that a run takes. */
static double amplification(const excursions *e)
{
    double largest = 1;
    for (size_t i = 0; i < e->unknowns; i++) {
        if (e->x.high[i] * e->exit[i] > NEAR_LEAST_FLOW * least_flow(e, i))
            largest = fmax(largest, e->z.high[i] / e->x.high[i]);
    }
    return largest;
}

static void take_midpoints(excursions *e, const ball *b)
{
    for (size_t i = 0; i < e->unknowns; i++)
        e->given[i] = b[i].value;
}

static void take_absolute_radii(excursions *e, const ball *b)
{
    for (size_t i = 0; i < e->unknowns; i++)
        e->given[i] = ball_is_relative(b[i]) ? 0 : b[i].radius;
}

/* Solves for the right-hand side that `take` finds in b. Returns the multiple of z that bounds the
 * error of x, or infinity. */
static double solve_exact(excursions *e, const ball *b, void (*take)(excursions *, const ball *),
                          double aim)
{
    e->solver.steps = 0;
    take(e, b);
    if (!balance(e))
        return INFINITY;
    double covered = find_supersolution(e);
    if (!(covered > 0))
        return INFINITY;
    double level = fmax(aim * covered / amplification(e), FINEST_SHARE);
    take(e, b);
    for (progress made = {INFINITY, 0};;) {
        double share = TYPED(excursions_residual)(e, e->x);
        if (share <= level || !goes_on(e, &made, share))
            return jensen_div_up(share, covered);
        TYPED(excursions_correct)(e, e->x, reduction_for(share / level));
    }
}

static ball entry_of_solution(const excursions *e, size_t i, double multiple)
{
    double error = ERROR_TERM("excursions.error", multiple * (e->z.high[i] + e->z.low[i]));
    return (ball){fmax(e->x.high[i], 0),
                  radius_up(error + ERROR_TERM("excursions.low_part", fabs(e->x.low[i])))};
}

/* Most radii of the right-hand side are a share of it, and so of the solution. The others get a
 * solve of their own, whose result waits in their place. */
bool TYPED(excursions_solve)(excursions *e, double aim, ball *x)
{
    double relative = 0;
    bool any_absolute = false;
    for (size_t i = 0; i < e->unknowns; i++) {
        if (ball_is_relative(x[i]))
            relative = fmax(relative, jensen_up(x[i].radius / x[i].value));
        else
            any_absolute |= x[i].radius != 0;
    }
    double multiple = any_absolute ? solve_exact(e, x, take_absolute_radii, BALANCED) : 0;
    if (multiple == INFINITY)
        return false;
    for (size_t i = 0; i < e->unknowns; i++) {
        ball carried = any_absolute ? entry_of_solution(e, i, multiple) : (ball){0};
        x[i].radius = ERROR_TERM("excursions.absolute_input", carried.value + carried.radius);
    }
    /* With factors, all the digits cost one more solve. */
    multiple = solve_exact(e, x, take_midpoints, e->factored ? JENSEN_U : aim);
    for (size_t i = 0; multiple < INFINITY && i < e->unknowns; i++) {
        ball own = ball_widen(entry_of_solution(e, i, multiple),
                              ERROR_TERM("excursions.relative_input", relative));
        x[i] = (ball){own.value, radius_up(own.radius + x[i].radius)};
    }
    return multiple < INFINITY;
}
