/* Adaptive uniformization as published: the right side of Diener and Sanders' Figure 1.
 *
 *   INIT  the exit rates; pi_0
 *   JPR   U_n(t), the probability of n jumps of a birth process with rates lambda_0, lambda_1, ...
 *   SOL   pi(t) += U_n(t) pi_n, until 1 - sum U_n < eps
 *   QP    P_n = I + Q_n / lambda_n on the active states, until lambda_n is the largest rate of all
 *   MVM   pi_(n+1) = pi_n P_n
 *
 * This is the main loop of ace, mace and lu, which differ only in their jump probabilities. Every
 * epoch multiplies by the whole matrix and adds the whole vector into the solution. */
#include "base/mutant.h"
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/jump.h"
#include "transient/method.h"
#include "transient/uniform.h"

/* Nearer the unit round-off, the published test 1 - sum < eps would pass or fail by chance. */
#define SMALLEST_TESTED_EPS (64 * NUM_U)

/* The states that an epoch can be in. They are found from the graph, since their probabilities
 * may underflow. A part lists its source ghosts among them. */
typedef struct active_set {
    uint32_t *states, *next;
    size_t count;
    bool *listed;
} active_set;

/* A sum of jump terms, and what is known of its error. */
typedef struct term_sum {
    jensen_num total;
    double size, count; /* the sum of the terms' sizes, and their number */
    double relative, absolute, omitted;
    bool estimated;
} term_sum;

typedef struct adaptive {
    const transient_job *job;
    const char *name;
    const jump_method *jumps;
    void *jump_state;
    size_t time;
    accumulator *accumulated;
    jensen_meter meter;
    chain_operator p;
    active_set active;
    jensen_num *x, *y;
    term_sum sum;     /* of the weights used */
    term_sum instant; /* of the U_n, where the weights are averages worked out from them */
    double largest;   /* of the rates so far */
} adaptive;

static void list_state(active_set *active, size_t *count, uint32_t state)
{
    if (!active->listed[state]) {
        active->listed[state] = true;
        active->next[(*count)++] = state;
    }
}

/* Makes the listed states the active ones, and returns their rate. */
static double adopt_listed(adaptive *a, size_t count)
{
    active_set *active = &a->active;
    const jensen_chain *chain = a->job->chain;
    double rate = 0;
    for (size_t i = 0; i < count; i++)
        rate = fmax(rate, rate_covering(a->p.leaving.rate[active->next[i]]));
    chain_update_ghosts(chain, GHOST_SOURCES, active->listed, sizeof *active->listed);
    for (size_t ghost = chain->states; ghost < chain_with_ghosts(chain, GHOST_SOURCES); ghost++) {
        if (active->listed[ghost])
            active->next[count++] = (uint32_t)ghost;
    }
    for (size_t i = 0; i < count; i++)
        active->listed[active->states[i] = active->next[i]] = false;
    active->count = count;
    return ranks_greatest(chain->ranks, rate);
}

static double first_rate(adaptive *a)
{
    size_t count = 0;
    for (size_t i = 0; i < a->job->chain->states; i++) {
        if (a->job->chain->initial[i] > 0)
            list_state(&a->active, &count, (uint32_t)i);
    }
    return adopt_listed(a, count);
}

static double next_rate(adaptive *a, double rate)
{
    const jensen_chain *chain = a->job->chain;
    size_t count = 0;
    for (size_t i = 0; i < a->active.count; i++) {
        uint32_t state = a->active.states[i];
        if (state < chain->states && JENSEN_RAW(a->p.leaving.rate[state]) < rate)
            list_state(&a->active, &count, state);
        sparse_row row = chain_inward_row(chain, state);
        for (size_t k = 0; k < row.count; k++)
            list_state(&a->active, &count, row.state[k]);
    }
    return adopt_listed(a, count);
}

static void add_term(term_sum *sum, const jump_term *term, jensen_meter *meter)
{
    sum->total = sum->count++ == 0 ? term->probability : ADD(sum->total, term->probability);
    sum->size = jensen_add_up(sum->size, jensen_up(fabs(VALUE(term->probability))));
    sum->relative = fmax(sum->relative, term->relative);
    sum->absolute = jensen_add_up(sum->absolute, term->absolute);
    sum->omitted = jensen_add_up(sum->omitted, term->omitted);
    sum->estimated = sum->estimated || !(term->proven || MUTANT("earned.jumps"));
}

/* How far the total may lie from the sum of the exact terms, omissions apart. */
static double sum_error(const term_sum *sum)
{
    double relative =
        jensen_combine(ERROR_TERM("adaptive.sum_relative", sum->relative),
                       ERROR_TERM("adaptive.sum_rounding", jensen_compound(NUM_U, sum->count)));
    return jensen_add_up(jensen_mul_up(relative, sum->size),
                         ERROR_TERM("adaptive.sum_absolute", sum->absolute));
}

/* The time in epoch n is the probability of having left it, over its rate. This cancels when rate
 * times time is small, and the error says so. The epoch that never ends gets what is left. */
static void average_term(adaptive *a, double rate, jump_term *term)
{
    jensen_meter *meter = &a->meter;
    double time = a->job->times[a->time];
    add_term(&a->instant, term, meter);
    const term_sum *spent = rate > 0 ? &a->instant : &a->sum;
    jensen_num rest = SUB(NUM(1), spent->total);
    double absolute = jensen_add_up(ERROR_TERM("adaptive.average_carried", sum_error(spent)),
                                    ERROR_TERM("adaptive.average_omitted", spent->omitted));
    if (rate > 0) {
        rest = DIV(DIV(rest, NUM(rate)), NUM(time));
        absolute = jensen_div_up(jensen_div_up(jensen_up(absolute), rate), time);
    }
    *term = (jump_term){rest, ERROR_TERM("adaptive.average_rounding", jensen_compound(NUM_U, 3)),
                        absolute, 0, !a->instant.estimated};
}

static jensen_status next_weight(adaptive *a, double rate, jump_term *term, jensen_error *error)
{
    jensen_meter *meter = &a->meter;
    PHASE(JPR);
    *term = (jump_term){.probability = NUM(1), .proven = !a->jump_state};
    if (a->jump_state) {
        TRY(a->jumps->next(a->jump_state, rate, term, meter, error));
        if (a->job->kind == JENSEN_AVERAGE && !a->jumps->averages)
            average_term(a, rate, term);
    }
    add_term(&a->sum, term, meter);
    return JENSEN_OK;
}

/* `beyond` bounds the weight of the epochs not reached, if more is known than the sum tells. The
 * error terms are those of T11 in docs/transient-proofs.md. */
static jensen_status finish(adaptive *a, uint64_t epoch, double beyond, jensen_error *error)
{
    const term_sum *sum = &a->sum;
    double time = a->job->times[a->time];
    outcome result = {a->name, epoch, .meter = &a->meter};
    result.terms = TYPED(forward_terms)(
        &a->p, epoch, ERROR_TERM("adaptive.exposure", jensen_mul_up(a->largest, time)), time);
    result.terms.relative =
        jensen_combine(result.terms.relative,
                       ERROR_TERM("adaptive.jump_relative", jensen_compound(sum->relative, 1)));
    result.terms.absolute =
        jensen_add_up(result.terms.absolute, ERROR_TERM("adaptive.jump_absolute", sum->absolute));
    double missing = jensen_add_up(
        ERROR_TERM("adaptive.unreached", jensen_sub_up(1, jensen_down(VALUE(sum->total)))),
        sum_error(sum));
    result.terms.loss =
        fmin(fmax(missing, 0), jensen_add_up(beyond, ERROR_TERM("adaptive.omitted", sum->omitted)));
    result.terms.proven = !sum->estimated;
    run_note(&a->job->runs[a->time], "rate", a->largest);
    return TYPED(accumulator_finish)(a->accumulated, a->time, result, error);
}

static jensen_status converge(adaptive *a, uint64_t epoch, const window *span, jensen_error *error)
{
    TRY(TYPED(operator_set_p)(&a->p, span->rate, (double)(span->right - epoch), &a->meter, error));
    run_note(&a->job->runs[a->time], "converged_epoch", (double)epoch);
    error_terms terms =
        TYPED(forward_terms)(&a->p, span->right, jensen_mul_up(span->rate, span->time), span->time);
    TRY(proof_foresee(a->job, a->name, &terms, span, error));
    job_forecast(a->job, a->name, cost_of_steps(a->job->chain, (double)(span->right - epoch)));
    return JENSEN_OK;
}

static jensen_status iterate(adaptive *a, jensen_error *error)
{
    const transient_job *job = a->job;
    jensen_meter *meter = &a->meter;
    double top = a->p.leaving.top, eps = job->options->eps, rate = first_rate(a);
    /* No birth process is faster than the Poisson process at the top rate. */
    window span = window_fox_glynn(top, job->times[a->time], eps);
    bool converged = false;
    for (uint64_t epoch = 0;; epoch++) {
        jump_term term;
        a->largest = fmax(a->largest, rate);
        /* JPR, then SOL. */
        TRY(next_weight(a, rate, &term, error));
        TRY(TYPED(accumulator_add_weighted)(a->accumulated, a->time, term.probability, a->x,
                                            TYPED(operator_extent)(&a->p), error));
        if (rate == 0)
            return finish(a, epoch, 0, error);
        if (epoch == span.right)
            return finish(a, epoch,
                          span.shape == WINDOW_FAR ? 1 : ERROR_TERM("adaptive.tail", span.tail),
                          error);
        if (eps > SMALLEST_TESTED_EPS && LT(SUB(NUM(1), a->sum.total), NUM(eps)))
            return finish(a, epoch, 1, error);

        /* QP: the active rows, or all of them once the rate has converged. */
        if (rate < top)
            TRY(TYPED(operator_set_p_rows)(&a->p, rate, a->active.states, a->active.count, meter,
                                           error));
        else if (!converged)
            TRY(converge(a, epoch, &span, error));
        converged = rate == top;
        PHASE(MVM);
        TYPED(operator_apply)(&a->p, meter, a->x, a->y);
        vector_swap(&a->x, &a->y);
        if (!converged)
            rate = next_rate(a, rate);
        double share = (double)epoch / (double)span.right;
        job_progress(job, epoch, ((double)a->time + share) / (double)job->time_count);
    }
}

static jensen_status prepare(adaptive *a, jensen_error *error)
{
    const transient_job *job = a->job;
    size_t states = chain_with_ghosts(job->chain, GHOST_SOURCES);
    /* INIT. */
    TRY(TYPED(operator_open)(&a->p, job->chain, OPERATOR_FORWARD, job->options, &a->meter, error));
    a->active.states = array_new(states, sizeof(uint32_t));
    a->active.next = array_new(states, sizeof(uint32_t));
    a->active.listed = array_zeros(states, sizeof(bool));
    a->x = TYPED(initial_vector)(job->chain, &a->meter);
    a->y = TYPED(state_vector)(job->chain);
    if (!a->active.states || !a->active.next || !a->active.listed || !a->x || !a->y)
        return NO_MEMORY(error);
    jump_setup setup = {job->times[a->time], a->p.leaving.top, job->options->eps,
                        job->kind == JENSEN_AVERAGE && a->jumps->averages, job};
    if (setup.time == 0 || setup.top_rate == 0)
        return JENSEN_OK; /* nothing jumps, so U_0 is 1 */
    a->meter.phase = JENSEN_PHASE_JPR;
    return a->jumps->open(&a->jump_state, &setup, &a->meter, error);
}

static jensen_status solve_one(adaptive a, jensen_error *error)
{
    jensen_status status = prepare(&a, error);
    if (status == JENSEN_OK)
        status = iterate(&a, error);
    if (a.jump_state)
        a.jumps->close(a.jump_state);
    TYPED(operator_release)(&a.p);
    TYPED(vector_free)(a.x);
    TYPED(vector_free)(a.y);
    free(a.active.states);
    free(a.active.next);
    free(a.active.listed);
    return status;
}

/* A breakdown at one time does not stop the others; the first one's reason is reported. */
jensen_status TYPED(solve_adaptive)(const transient_job *job, const char *name,
                                    const jump_method *jumps, jensen_error *error)
{
    accumulator accumulated;
    adaptive a = {job, name, jumps, .accumulated = &accumulated, .meter.rule = job->options->rule};
    jensen_status status =
        TYPED(accumulator_open)(&accumulated, job, ACCUMULATE_VECTORS, &a.meter, error);
    for (; a.time < job->time_count && (status == JENSEN_OK || status == JENSEN_METHOD_FAILED);
         a.time++) {
        jensen_error own;
        jensen_status next = solve_one(a, &own);
        if (next != JENSEN_OK && next != status)
            status = FAIL(error, next, "%s", own.message);
    }
    TYPED(accumulator_release)(&accumulated);
    return status;
}
