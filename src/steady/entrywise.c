/* A proof entry by entry, for what is too rare for a bound in the 1-norm.
 *
 * If y A >= |x Q| away from the reference state, then no entry of x is off by more than that of y.
 * So x is refined until each state's residual is a tiny share of that state's own flow, and y is
 * that share of a rough solution of y A = flow. */
#include "steady/iterative/relax.h"
#include "steady/proof.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* Entries this far below the reference state's may be mere noise from a Krylov method. */
#define NOISE 1e-14
/* Sweeps end when no entry moves by more than round-off. They hand over to the linear solver sooner
 * if entries move by less than ROUGH, and a sweep leaves more than SLOW of the last one's change.
 */
#define SETTLED 1e-14
#define ROUGH 0.1
#define SLOW 0.7
/* With residuals below this share of their flows, the flows are near enough to solve for y. */
#define BALANCED 1e-9
/* Double-double residuals end not far below this share. */
#define FINEST_SHARE 1e-26
/* y is doubled, so its equations may be off by this share of their right-hand sides. */
#define SUPERSOLUTION_RESIDUAL 0.5

typedef struct refiner {
    prover *proof;
    estimate x;
    linear_solver *solver;
    uint64_t sweeps_left;
    double *exit;
    double *weight; /* one over the flow out of each state */
    double *unit_y; /* y for a share of 1, once `unit_y_found` */
    double *y;
    bool unit_y_found;
} refiner;

enum { REFINER_ARRAYS = 4 };

double entrywise_image(const problem *p, const double *exit, const double *y, size_t j)
{
    sparse_row in = chain_column(&p->incoming, j);
    double out = y[j] * exit[j], back = 0, subnormal = 0;
    for (size_t k = 0; k < in.count; k++) {
        back += y[in.state[k]] * in.rate[k];
        subnormal += in.rate[k] < DBL_MIN ? y[in.state[k]] : 0;
    }
    double terms = (double)(chain_row(p->chain, j).count + in.count) + 4;
    double allowance =
        ERROR_TERM("steady.entrywise.rounding", 2 * terms * JENSEN_U * (out + back)) +
        ERROR_TERM("steady.entrywise.underflow", 4 * terms * DBL_MIN * (1 + y[j])) +
        ERROR_TERM("steady.entrywise.subnormal_rates", subnormal_allowance(subnormal));
    return jensen_down(out - back - allowance);
}

/* The bound on each entry: S7 of docs/steady-proofs.md. */
error_bound entrywise_bound(const prover *proof, const estimate *x, const double *exit,
                            const double *y)
{
    double relative = 0, absolute = 0;
    for (size_t j = 0; j < x->states; j++) {
        if (j == proof->reference)
            continue;
        double lacking =
            jensen_sub_up(proof->residual_bound[j], entrywise_image(proof->problem, exit, y, j));
        if (!(y[j] >= 0 && isfinite(lacking)))
            return (error_bound){INFINITY, INFINITY};
        double moved = jensen_mul_up(fmax(lacking, 0), proof->time[j]);
        absolute = jensen_add_up(absolute, ERROR_TERM("steady.entrywise.lacking", moved));
        if (x->high[j] >= LEAST_ENTRY && y[j] < x->high[j] / 4)
            relative = fmax(relative, ERROR_TERM("steady.entrywise.relative", y[j] / x->high[j]));
        else
            absolute = jensen_add_up(absolute, ERROR_TERM("steady.entrywise.small_entries", y[j]));
    }
    relative = jensen_up(relative * (1 + ERROR_TERM("steady.entrywise.quotient", 4 * JENSEN_U)));
    double input = ERROR_TERM("steady.entrywise.input", problem_input_error(proof->problem));
    /* Writing x + e + d as (x + e')(1 + t) can enlarge e, by less than a half. */
    return (error_bound){
        jensen_combine(relative, input),
        jensen_mul_up(absolute, 1 + ERROR_TERM("steady.entrywise.regrouping", 0.5))};
}

/* Sweeps from x, with its entries up to `noise` cleared, until all have about their right sizes. */
static void smooth(refiner *r, double noise)
{
    const problem *p = r->proof->problem;
    estimate_forget(&r->x);
    estimate_lose_roundoff(&r->x);
    for (size_t i = 0; i < r->x.states; i++) {
        r->x.high[i] = r->x.high[i] > noise ? r->x.high[i] : 0;
        r->x.low[i] = 0;
    }
    relaxer *relax = SELECT_TYPED(relax, p->options->numbers);
    relaxation sweeps = {p, r->exit, r->proof->reference, r->x.high, r->proof->work, false};
    for (double last = INFINITY; r->sweeps_left > 0 && problem_spend(p, 2); r->sweeps_left--) {
        double change = relax(&sweeps, r->y);
        if (change <= SETTLED || (change < ROUGH && change > SLOW * last))
            break;
        last = change;
    }
}

/* The largest share of its flow that a state's residual has. Weights are powers of two. */
static double weigh_flows(refiner *r)
{
    double largest = 0;
    for (size_t j = 0; j < r->x.states; j++) {
        if (!r->unit_y_found) {
            double entry = fmin(fmax(r->x.high[j], LEAST_ENTRY), DBL_MAX);
            int power = ilogb(entry) + ilogb(r->exit[j]);
            r->weight[j] = fmin(ldexp(1, -power), 1 / LEAST_ENTRY);
        }
        double share = r->proof->residual_bound[j] * r->weight[j];
        largest = share <= largest ? largest : isnan(share) ? INFINITY : share;
    }
    return largest;
}

/* Sets `lack` to flow - unit_y A, with the entry for the reference state that makes the singular
 * system consistent. Returns the largest share of its flow that another entry has. */
static double unit_y_residual(const refiner *r, double *lack)
{
    size_t reference = r->proof->reference;
    double sum = 0, largest = 0;
    for (size_t j = 0; j < r->x.states; j++) {
        if (j == reference)
            continue;
        lack[j] = 1 / r->weight[j] - entrywise_image(r->proof->problem, r->exit, r->unit_y, j);
        sum += lack[j];
        largest = fmax(largest, fabs(lack[j]) * r->weight[j]);
    }
    lack[reference] = -sum;
    return isfinite(sum) ? largest : INFINITY;
}

/* Solves unit_y A = flow to within a half. This is the proof's work, and is not counted. */
static void find_unit_y(refiner *r)
{
    size_t reference = r->proof->reference;
    jensen_meter scratch = {0}, *meter = r->solver->meter;
    double *lack = r->y, *step = r->proof->work, best = INFINITY;
    r->solver->meter = &scratch;
    for (unsigned stalled = 0; linear_solver_has_steps(r->solver, r->proof->problem);) {
        double largest = unit_y_residual(r, lack);
        stalled = largest < best / 2 ? 0 : stalled + 1;
        best = stalled ? best : largest;
        if (largest <= SUPERSOLUTION_RESIDUAL || largest == INFINITY ||
            stalled > r->solver->stall_limit)
            break;
        double reduction = SUPERSOLUTION_RESIDUAL / 2 /
                           fmax(largest, fabs(lack[reference]) * r->weight[reference]);
        r->solver->apply(r->solver, lack, reduction, step);
        /* x is a null vector, and this multiple of it keeps the reference state at 0. */
        double shift = step[reference] / r->x.high[reference];
        for (size_t j = 0; j < r->x.states; j++)
            r->unit_y[j] =
                j == reference ? 0 : fmax(r->unit_y[j] + step[j] - shift * r->x.high[j], 0);
    }
    r->solver->meter = meter;
    r->unit_y_found = true;
}

static width_ratio prove(refiner *r, double share)
{
    const problem *p = r->proof->problem;
    if (!r->unit_y_found)
        find_unit_y(r);
    for (size_t j = 0; j < r->x.states; j++)
        r->y[j] = 2 * share * r->unit_y[j];
    r->x.bounds[BY_ENTRY] = entrywise_bound(r->proof, &r->x, r->exit, r->y);
    return p->stopping_test(p->context, &r->x);
}

static width_ratio refine_entries(refiner *r)
{
    double best = INFINITY;
    for (unsigned stalled = 0;;) {
        width_ratio left = prover_evaluate(r->proof, &r->x);
        double share = weigh_flows(r);
        stalled = share < best / 2 ? 0 : stalled + 1;
        best = stalled ? best : share;
        bool last = !(share > FINEST_SHARE && share < INFINITY) ||
                    stalled > r->solver->stall_limit ||
                    !linear_solver_has_steps(r->solver, r->proof->problem);
        bool balanced = share <= BALANCED || r->unit_y_found;
        if (left.needed > 1 && (balanced || last))
            left = prove(r, share);
        if (left.needed <= 1 || last)
            return left;
        /* A solution that is not yet balanced is corrected by as much as one solve can. */
        prover_correct(r->proof, &r->x, r->solver, balanced ? reduction_for(left.needed) : 0);
        size_t positive = 0;
        for (size_t j = 0; j < r->x.states; j++)
            positive += r->x.high[j] > -LEAST_ENTRY;
        if (positive < r->x.states && r->sweeps_left > 0)
            smooth(r, 0);
    }
}

jensen_status prover_entrywise(prover *proof, estimate *x, linear_solver *forward,
                               uint64_t max_sweeps, width_ratio *left, jensen_error *error)
{
    const problem *p = proof->problem;
    if (left->needed <= 1 || !proof->timed || !(x->high[proof->reference] > 0) ||
        !linear_solver_has_steps(forward, p))
        return JENSEN_OK;
    size_t states = x->states;
    double *room = array_zeros(states, REFINER_ARRAYS * sizeof *room);
    if (!room)
        return NO_MEMORY(error);
    refiner r = {.proof = proof,
                 .solver = forward,
                 .sweeps_left = max_sweeps,
                 .exit = room,
                 .weight = room + states,
                 .unit_y = room + 2 * states,
                 .y = room + 3 * states};
    SELECT_TYPED(find_exits, p->options->numbers)(p->chain, &p->run->meter, r.exit);
    jensen_status status = estimate_copy(x, &r.x, error);
    if (status == JENSEN_OK && max_sweeps > 0)
        smooth(&r, NOISE * x->high[proof->reference]);
    if (status == JENSEN_OK && forward->adapt)
        status = forward->adapt(forward, &r.x, error);
    if (status == JENSEN_OK) {
        forward->weight = r.weight;
        width_ratio now = refine_entries(&r);
        forward->weight = NULL;
        if (now.needed <= left->needed && error_bound_is_known(r.x.bounds[BY_RESIDUAL])) {
            estimate_swap(x, &r.x);
            *left = now;
        }
    }
    estimate_release(&r.x);
    free(room);
    return status;
}
