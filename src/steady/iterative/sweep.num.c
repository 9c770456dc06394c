/* The power method, Jacobi, Gauss-Seidel and SOR on x Q = 0, from the uniform vector, as Haverkort
 * gives them. Iterates that stop moving only prompt a proof; they never end the run. */
#include "steady/numbers.h"
#include "steady/proof.h"

#include "base/flush.h"
#include "kernels/chain_matrix.h"
#include "kernels/row.h"
#include "measures/result.h"

#include <inttypes.h>
#include <string.h>

/* A change this small that sets no new record for this long is round-off. */
#define NOISE 1e-13
enum { STALL_LIMIT = 200 };

/* Entries of both signs this much larger than their sum mean divergence. */
#define DIVERGED 1e12
/* A sweep keeps the sum of a stationary vector. One that changes it by more has found another. */
#define EIGENVALUE_GAP 1e-3
/* An iterate repeats an earlier one if they differ by less than this share of a sweep's change. */
#define CYCLE_MATCH 1e-6
/* Uniformizing this far above the least exit rate gives some state a self-loop. */
#define APERIODIC_MARGIN 1.125

/* The default limit: some ten seconds' visits to transitions, within these numbers of sweeps. */
#define SWEEP_VISITS 1e10
#define FEWEST_SWEEPS 1e4
#define MOST_SWEEPS 1e5

/* Widths fall with the change, so the next proof waits for a little less than the change that
 * should do; but an early width says little, so it waits for no more than three digits. */
#define THRESHOLD_MARGIN 0.9
#define LEAST_THRESHOLD_STEP 1e-3

typedef struct iteration {
    const problem *problem;
    jensen_meter *meter;
    bool in_place;
    matrix next; /* the new x_j is row j of this times x */
    jensen_num *value, *diagonal, *x, *previous;
    jensen_num *checkpoint; /* the iterate at the last power of two */
    prover proof;
} iteration;

/* The largest exit rate, raised if all are alike: the chain could otherwise be periodic. */
static jensen_num uniform_rate(jensen_meter *meter, const jensen_num *exit, size_t states)
{
    jensen_num least = exit[0], most = exit[0];
    for (size_t j = 1; j < states; j++) {
        least = LT(exit[j], least) ? exit[j] : least;
        most = GT(exit[j], most) ? exit[j] : most;
    }
    jensen_num raised = MUL(least, NUM(APERIODIC_MARGIN));
    return GT(raised, most) ? raised : most;
}

static void build(iteration *it, sweep kind)
{
    jensen_meter *meter = it->meter;
    const columns *in = &it->problem->incoming;
    size_t states = it->problem->chain->states;
    jensen_num *exit = it->previous;
    PHASE(INIT);
    for (size_t j = 0; j < states; j++)
        exit[j] = exit_rate(meter, it->problem->chain, j);
    PHASE(QP);
    jensen_num omega = NUM(kind == SWEEP_SOR ? it->problem->settings->omega : 1);
    jensen_num kept = kind == SWEEP_SOR ? SUB(NUM(1), omega) : NUM(0);
    jensen_num rate = kind == SWEEP_POWER ? uniform_rate(meter, exit, states) : NUM(0);
    for (size_t j = 0; j < states; j++) {
        jensen_num scale = DIV(omega, kind == SWEEP_POWER ? rate : exit[j]);
        it->diagonal[j] = kind == SWEEP_POWER ? DIV(SUB(rate, exit[j]), rate) : kept;
        sparse_row column = chain_column(in, j);
        for (size_t k = 0; k < column.count; k++)
            it->value[column.first + k] = MUL(NUM(column.rate[k]), scale);
        it->x[j] = NUM(1 / (double)states);
    }
    it->next = matrix_on_pattern(it->problem->chain, in, it->value, it->diagonal);
}

static void multiply(iteration *it)
{
    jensen_meter *meter = it->meter;
    const matrix *a = &it->next;
    PHASE(MVM);
    if (!it->in_place) {
        jensen_num *spare = it->previous;
        it->previous = it->x;
        it->x = spare;
        TYPED(matrix_apply)(a, meter, it->previous, it->x);
        return;
    }
    for (size_t j = 0; j < a->rows; j++) {
        sparse_row column = chain_column(&it->problem->incoming, j);
        it->previous[j] = it->x[j];
        it->x[j] = row_product(meter, it->diagonal[j], it->x[j], it->value + column.first,
                               column.state, column.count, it->x);
    }
    count_rows(meter, a->rows, chain_entries(it->problem->chain));
}

/* One iteration. Returns the largest change in an entry, or infinity on divergence. */
static double advance(iteration *it)
{
    jensen_meter *meter = it->meter;
    unsigned mode = flush_begin();
    multiply(it);
    PHASE(CHK);
    jensen_num sum = NUM(0);
    for (size_t j = 0; j < it->next.rows; j++)
        sum = ADD(sum, it->x[j]);
    /* Answers do not depend on the scale, so it need not carry its round-off into the entries. */
    jensen_num scale = NUM(VALUE(DIV(NUM(1), sum)));
    double change = 0;
    for (size_t j = 0; j < it->next.rows; j++) {
        it->x[j] = MUL(it->x[j], scale);
        double moved = fabs(VALUE(SUB(it->x[j], it->previous[j])));
        change = moved > change ? moved : change;
    }
    flush_end(mode);
    /* Scaling hides growth: the iterates then settle on an eigenvector that is not stationary. */
    if (change < NOISE && fabs(VALUE(sum) - 1) > EIGENVALUE_GAP)
        return INFINITY;
    return isfinite(VALUE(sum)) && isfinite(VALUE(scale)) && change < DIVERGED ? change : INFINITY;
}

static jensen_status prove(iteration *it, estimate *x, width_ratio *left, jensen_error *error)
{
    for (size_t j = 0; j < x->states; j++)
        estimate_store(x, j, it->x[j]);
    if (!it->proof.timed || !(x->high[it->proof.reference] > x->high[estimate_mode(x)] / 4))
        TRY(bound_hitting_times_afresh(&it->proof, x, error));
    *left = prover_evaluate(&it->proof, x);
    return JENSEN_OK;
}

static uint64_t iteration_limit(const problem *p)
{
    if (p->settings->max_iterations)
        return p->settings->max_iterations;
    return (uint64_t)fmin(fmax(SWEEP_VISITS / (double)chain_entries(p->chain), FEWEST_SWEEPS),
                          MOST_SWEEPS);
}

/* Brent's search for a cycle: whether the iterates move, and yet come back to where they were. */
static bool came_back(iteration *it, uint64_t steps, double change)
{
    jensen_meter *meter = it->meter;
    size_t same = 0, states = it->next.rows;
    PHASE(CHK);
    while (same < states &&
           fabs(VALUE(SUB(it->x[same], it->checkpoint[same]))) < CYCLE_MATCH * change)
        same++;
    if ((steps & (steps - 1)) == 0)
        memcpy(it->checkpoint, it->x, states * sizeof *it->x);
    return same == states && change > NOISE;
}

static jensen_status give_up(const estimate *x, const char *how, jensen_error *error)
{
    return FAIL(error, JENSEN_METHOD_FAILED, "%s %s in %" PRIu64 " iterations; try the method auto",
                x->method, how, x->steps);
}

static jensen_status iterate(iteration *it, estimate *x, jensen_error *error)
{
    const problem *p = it->problem;
    uint64_t limit = iteration_limit(p), least_at = 0;
    double least = INFINITY, threshold = p->options->eps;
    for (x->steps = 1;; x->steps++) {
        double change = advance(it);
        if (change == INFINITY)
            return give_up(x, "diverged", error);
        if (change < least) {
            if (change < p->options->eps && least >= p->options->eps)
                run_note(p->run, "settled", (double)x->steps);
            least = change;
            least_at = x->steps;
            problem_progress(p, log(change) / log(threshold));
        }
        const char *ending = x->steps == limit ? "did not converge" : NULL;
        if (change == 0 || (change < NOISE && x->steps - least_at > STALL_LIMIT))
            ending = "stopped moving, and did not converge";
        if (came_back(it, x->steps, change))
            ending = "oscillates, and did not converge";
        if (!problem_spend(p, 1))
            ending = "reached the limit on work, and did not converge";
        if (change >= threshold && !ending)
            continue;
        width_ratio left;
        TRY(prove(it, x, &left, error));
        if (left.needed <= 1)
            return JENSEN_OK;
        if (ending)
            return give_up(x, ending, error);
        threshold = change * fmax(THRESHOLD_MARGIN / left.needed, LEAST_THRESHOLD_STEP);
    }
}

jensen_status TYPED(sweep_solve)(const problem *p, sweep kind, estimate *x, jensen_error *error)
{
    size_t states = p->chain->states;
    iteration it = {.problem = p,
                    .meter = &p->run->meter,
                    .in_place = kind == SWEEP_GAUSS_SEIDEL || kind == SWEEP_SOR,
                    .value = array_new(chain_entries(p->chain), sizeof *it.value),
                    .diagonal = array_new(states, sizeof *it.diagonal),
                    .x = array_new(states, sizeof *it.x),
                    .previous = array_zeros(states, sizeof *it.previous),
                    .checkpoint = array_zeros(states, sizeof *it.checkpoint)};
    x->truncated = true;
    jensen_status status = prover_open(&it.proof, p, error);
    if (!it.value || !it.diagonal || !it.x || !it.previous || !it.checkpoint)
        status = NO_MEMORY(error);
    if (status == JENSEN_OK)
        build(&it, kind);
    if (status == JENSEN_OK && !it.in_place)
        status = TYPED(matrix_tune)(&it.next, p->options, error);
    if (status == JENSEN_OK)
        status = iterate(&it, x, error);
    TYPED(matrix_release)(&it.next);
    prover_release(&it.proof);
    free(it.value);
    free(it.diagonal);
    free(it.x);
    free(it.previous);
    free(it.checkpoint);
    return status;
}
