/* Uniformization from the measure's side, which can stop early with a proof.
 *
 * Each entry of P f is a mean of entries of f. So the least and greatest entries of P^n f close in
 * on each other, and enclose the expectation of f at every later step, from any start. */
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/uniform.h"

/* The spread falls slowly at first. So an attempt goes on for this share of its limit on cost, or
 * FAIR_TRIAL steps, whatever its forecast. */
#define TRIAL_SHARE (1.0 / 24)
enum { FAIR_TRIAL = 1 << 17 };

typedef struct backward {
    const transient_job *job;
    jensen_meter meter;
    chain_operator p;
    jensen_num *initial, *spare;
    uint32_t *initial_blocks;
    extent initial_extent;
    size_t only_start; /* the one initial state, or SIZE_MAX if a sum is needed */
    accumulator accumulated;
    /* For each target: P^n f, or NULL once it has closed; its mean; half its spread; and the step
     * at which it closed. */
    jensen_num *iterate[BACKWARD_MAX_TARGETS], means[BACKWARD_MAX_TARGETS];
    double spreads[BACKWARD_MAX_TARGETS];
    uint64_t closed_at[BACKWARD_MAX_TARGETS];
    size_t open;
} backward;

static jensen_status prepare(backward *b, jensen_error *error)
{
    const transient_job *job = b->job;
    jensen_meter *meter = &b->meter;
    size_t states = job->chain->states;
    TRY(TYPED(backward_open)(&b->p, job, meter, error));
    b->initial = TYPED(initial_vector)(job->chain, meter);
    b->spare = TYPED(state_vector)(job->chain);
    b->initial_blocks = array_new(blocks_for(states), sizeof(uint32_t));
    if (!b->initial || !b->spare || !b->initial_blocks)
        return NO_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < states; i++) {
        if (job->chain->initial[i] > 0)
            b->only_start = count == 0 ? i : SIZE_MAX;
        if (job->chain->initial[i] > 0 && (count == 0 || b->initial_blocks[count - 1] != i / BLOCK))
            b->initial_blocks[count++] = (uint32_t)(i / BLOCK);
    }
    b->only_start = job->chain->ranks ? SIZE_MAX : b->only_start;
    b->initial_extent = (extent){states, b->initial_blocks, count, .ranks = job->chain->ranks};
    for (; b->open < job->target_count; b->open++) {
        if (!(b->iterate[b->open] =
                  TYPED(target_vector)(&job->targets[b->open], job->chain, meter)))
            return NO_MEMORY(error);
        b->closed_at[b->open] = UINT64_MAX;
    }
    TRY(TYPED(accumulator_open)(&b->accumulated, job, ACCUMULATE_GIVEN, meter, error));
    for (size_t i = 0; i < job->time_count; i++) {
        window span =
            job->chain->clock == JENSEN_DISCRETE
                ? window_point(job->times[i], job->kind == JENSEN_AVERAGE)
                : window_tight(b->p.rate, job->times[i], job->options->eps * BACKWARD_EPS_SHARE);
        TYPED(accumulator_set_window)(&b->accumulated, i, span);
    }
    return JENSEN_OK;
}

/* Closes a target whose spread is small beside eps, or no longer beside the round-off so far.
 * Returns the factor by which the spread must still shrink. The spread is charged by T15 of
 * docs/transient-proofs.md. */
static double check(backward *b, size_t j, uint64_t step)
{
    jensen_meter *meter = &b->meter;
    entry_range range = TYPED(dense_range)(meter, TYPED(operator_extent)(&b->p), b->iterate[j]);
    jensen_num least = range.least, most = range.most;
    PHASE(SOL);
    double spread = VALUE(SUB(most, least));
    const target *f = &b->job->targets[j];
    double noise = TYPED(backward_terms)(&b->p, step, job_last_time(b->job)).product_norm *
                   fmax(fabs(VALUE(most)), fabs(VALUE(least)));
    double wanted = fmax(b->job->options->eps * BACKWARD_EPS_SHARE * (f->max - f->min),
                         BACKWARD_NOISE_SHARE * noise);
    if (spread > wanted)
        return spread / wanted;
    b->means[j] = SCALE(ADD(least, most), -1);
    b->spreads[j] = ERROR_TERM("backward.spread", jensen_up(jensen_up(spread) / 2));
    b->closed_at[j] = step;
    TYPED(vector_free)(b->iterate[j]);
    b->iterate[j] = NULL;
    b->open--;
    return 1;
}

static double check_all(backward *b, uint64_t step)
{
    double gap = 1;
    for (size_t j = 0; j < b->job->target_count; j++)
        gap = b->iterate[j] ? fmax(gap, check(b, j, step)) : gap;
    return gap;
}

static jensen_status finish(backward *b, uint64_t steps, jensen_error *error)
{
    const transient_job *job = b->job;
    TRY(TYPED(accumulator_flush)(&b->accumulated, error));
    for (size_t i = 0; i < job->time_count; i++) {
        uint64_t right = b->accumulated.slots[i].w.span.right, used = right < steps ? right : steps;
        double spreads[BACKWARD_MAX_TARGETS];
        for (size_t j = 0; j < job->target_count; j++)
            spreads[j] = b->closed_at[j] <= right ? b->spreads[j] : 0;
        outcome result = {"backward", used, TYPED(backward_terms)(&b->p, used, job->times[i]),
                          spreads, &b->meter};
        run_note(&job->runs[i], "rate", b->p.rate);
        TRY(TYPED(accumulator_finish)(&b->accumulated, i, result, error));
    }
    return JENSEN_OK;
}

static jensen_num initial_mean(backward *b, const jensen_num *f)
{
    jensen_meter *meter = &b->meter;
    return b->only_start < SIZE_MAX ? MUL(b->initial[b->only_start], f[b->only_start])
                                    : TYPED(dense_dot)(meter, b->initial_extent, b->initial, f);
}

/* How far the spread had still to shrink, after some amount of work. */
typedef struct milestone {
    double work, gap;
} milestone;

/* What closing will cost, if the spread keeps shrinking at the pace that it has since `earlier`. */
static double cost_of_closing(milestone earlier, milestone now)
{
    if (now.gap >= earlier.gap)
        return INFINITY;
    return (now.work - earlier.work) * log(now.gap) / log(earlier.gap / now.gap);
}

static jensen_status iterate(backward *b, double cost_limit, double *remaining, jensen_error *error)
{
    const transient_job *job = b->job;
    jensen_meter *meter = &b->meter;
    extent means = whole(job->target_count);
    uint64_t last = 0;
    for (size_t i = 0; i < job->time_count; i++)
        last = b->accumulated.slots[i].w.span.right > last ? b->accumulated.slots[i].w.span.right
                                                           : last;
    double step_cost = cost_of_step(job->chain, job->chain->states), work = 0;
    milestone passed[2] = {0}; /* at the last two steps that were powers of two */
    for (uint64_t step = 0;; step++) {
        double gap = step % BACKWARD_STEPS_BETWEEN_CHECKS == 0 ? check_all(b, step) : 0;
        if (b->open == 0) {
            jensen_num one = NUM(1);
            TRY(TYPED(accumulator_add_last)(&b->accumulated, (column){step, 1, &one}, b->means,
                                            means, meter, error));
            return finish(b, step, error);
        }
        milestone now = {work, gap};
        bool may_give_up = work > TRIAL_SHARE * cost_limit || step >= FAIR_TRIAL;
        if (gap > 0 && (may_give_up || work * slowdown(job) > COST_BEFORE_WARNING)) {
            double cost = fmin(cost_of_closing(passed[0], now),
                               (double)(last - step) * step_cost * (double)b->open);
            if (work + cost <= cost_limit) {
                job_forecast(job, "backward", cost);
            } else if (may_give_up) {
                *remaining = cost;
                return JENSEN_OK;
            }
        }
        if (gap > 0 && (step & (step - 1)) == 0) {
            passed[0] = passed[1];
            passed[1] = now;
        }
        PHASE(SOL);
        for (size_t j = 0; j < job->target_count; j++) {
            if (b->iterate[j])
                b->means[j] = initial_mean(b, b->iterate[j]);
        }
        TRY(TYPED(accumulator_add)(&b->accumulated, (column){step, 1, NULL}, b->means, means, meter,
                                   error));
        if (step == last)
            return finish(b, step, error);
        if (last >= MAX_STEPS && (step >= MAX_STEPS / 2 || work > cost_of_endless(job->chain)))
            return FAIL(error, JENSEN_METHOD_FAILED,
                        "backward has not settled after %.3g steps, and time %g is too far to "
                        "reach; try the method auto",
                        (double)step, job_last_time(job));
        PHASE(MVM);
        for (size_t j = 0; j < job->target_count; j++) {
            if (b->iterate[j]) {
                TYPED(operator_apply)(&b->p, meter, b->iterate[j], b->spare);
                vector_swap(&b->iterate[j], &b->spare);
                work += step_cost;
                cost_spend(job, step_cost);
            }
        }
        job_progress(job, step, (double)step / (double)last);
    }
}

jensen_status TYPED(attempt_backward)(const transient_job *job, double cost_limit,
                                      double *remaining, jensen_error *error)
{
    *remaining = 0;
    if (!backward_applies(job))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "backward finds no whole distribution, and at most %d values for each time",
                    BACKWARD_MAX_TARGETS);
    backward b = {.job = job, .meter.rule = job->options->rule};
    jensen_status status = prepare(&b, error);
    if (status == JENSEN_OK)
        status = iterate(&b, cost_limit, remaining, error);
    TYPED(accumulator_abandon)(&b.accumulated, &b.meter);
    TYPED(accumulator_release)(&b.accumulated);
    TYPED(operator_release)(&b.p);
    for (size_t j = 0; j < job->target_count; j++)
        TYPED(vector_free)(b.iterate[j]);
    TYPED(vector_free)(b.initial);
    TYPED(vector_free)(b.spare);
    free(b.initial_blocks);
    return status;
}

jensen_status TYPED(solve_backward)(const transient_job *job, jensen_error *error)
{
    double remaining;
    return TYPED(attempt_backward)(job, INFINITY, &remaining, error);
}
