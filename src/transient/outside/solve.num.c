/* Running an added method: serving it P and Q, and turning its distribution into answers.
 * The error terms are T17 of docs/transient-proofs.md. */
#include "base/mutant.h"
#include "transient/accumulator.h"
#include "transient/method.h"
#include "transient/outside/problem.h"
#include "transient/uniform.h"

typedef struct typed_problem {
    jensen_problem shown;
    jensen_meter meter;
    chain_operator with_p;
    chain_operator with_q; /* opened when first asked for */
    uint64_t p_products, q_products;
    jensen_num **arrays; /* that the method has asked for */
    size_t array_count, array_capacity;
} typed_problem;

jensen_num *jensen_problem_numbers(jensen_problem *problem, size_t count)
{
    typed_problem *p = (typed_problem *)problem;
    if (count > PTRDIFF_MAX / sizeof(jensen_num) ||
        !array_reserve((void *)&p->arrays, &p->array_capacity, p->array_count + 1,
                       sizeof *p->arrays))
        return NULL;
    return p->arrays[p->array_count++] = TYPED(vector_new)(count);
}

/* How many products will follow is not known, so as many are expected as have been done. */
static jensen_status multiply(typed_problem *p, chain_operator *a, uint64_t *products,
                              const jensen_num *x, jensen_num *y, jensen_error *error)
{
    if (x == y)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "a product cannot overwrite its own operand");
    TRY(TYPED(operator_expect)(a, (double)++*products, error));
    jensen_phase phase = p->meter.phase;
    p->meter.phase = JENSEN_PHASE_MVM;
    TYPED(operator_apply)(a, &p->meter, x, y);
    p->meter.phase = phase;
    return JENSEN_OK;
}

jensen_status jensen_problem_times_p(jensen_problem *problem, const jensen_num *x, jensen_num *y,
                                     jensen_error *error)
{
    typed_problem *p = (typed_problem *)problem;
    if (p->with_p.rate == 0) {
        jensen_phase phase = p->meter.phase;
        jensen_status status =
            TYPED(operator_set_p)(&p->with_p, problem->rate, 0, &p->meter, error);
        p->meter.phase = phase;
        TRY(status);
    }
    return multiply(p, &p->with_p, &p->p_products, x, y, error);
}

/* The exit rates have been counted once already, so this has its own meter. */
static jensen_status open_q(typed_problem *p, jensen_error *error)
{
    const transient_job *job = p->shown.job;
    jensen_meter uncounted = {.rule = p->meter.rule};
    jensen_status status = TYPED(operator_open)(&p->with_q, job->chain, OPERATOR_FORWARD,
                                                job->options, &uncounted, error);
    if (status == JENSEN_OK)
        status = TYPED(operator_set_q)(&p->with_q, 0, &uncounted, error);
    if (status != JENSEN_OK)
        TYPED(operator_release)(&p->with_q);
    return status;
}

jensen_status jensen_problem_times_q(jensen_problem *problem, const jensen_num *x, jensen_num *y,
                                     jensen_error *error)
{
    typed_problem *p = (typed_problem *)problem;
    if (!p->with_q.chain)
        TRY(open_q(p, error));
    return multiply(p, &p->with_q, &p->q_products, x, y, error);
}

size_t jensen_problem_row(const jensen_problem *problem, size_t state, size_t *to,
                          jensen_num *rates)
{
    const typed_problem *p = (const typed_problem *)problem;
    return TYPED(operator_row)(&p->with_p, state, to, rates, &p->meter);
}

/* The rate covers the exact exit rates too, so that the exact P is stochastic. */
static double choose_rate(const chain_operator *op)
{
    if (jensen_chain_clock(op->chain) == JENSEN_DISCRETE)
        return 1;
    double rate = op->leaving.top;
    for (size_t i = 0; i < jensen_chain_states(op->chain); i++)
        rate = fmax(rate, chain_exit_bound(op->chain, i));
    return rate;
}

/* (1 + g)(1 + k)^2 - 1. Here g bounds the roundings of a term: 4 on the diagonal, and m + 2 in a
 * state with m sources. k is the error of an exit rate, relative to `rate`. */
static double product_error(const chain_operator *op, double rate)
{
    double sources = fmax((double)TYPED(operator_most_terms)(op), 2);
    double rounding = ERROR_TERM("outside.product_rounding", jensen_compound(NUM_U, sources + 2));
    double stored =
        ERROR_TERM("outside.product_stored",
                   jensen_add_up(op->leaving.error, jensen_div_up(op->leaving.flushed, rate)));
    return jensen_combine(rounding, jensen_combine(stored, stored));
}

/* Sets negative entries to 0, which brings x nearer to any distribution. Returns how far x was at
 * least from all of them, in the 1-norm: not a finite number if an entry is not. */
static double clip(const jensen_chain *chain, jensen_num *x)
{
    size_t states = jensen_chain_states(chain);
    double positive = 0, negative = 0;
    for (size_t i = 0; i < states; i++) {
        if (JENSEN_RAW(x[i]) < 0) {
            negative -= VALUE(x[i]);
            JENSEN_RAW(x[i]) = 0;
        }
        positive += VALUE(x[i]);
    }
    double rounding = jensen_compound(JENSEN_U, (double)states + 4) + chain->initial_error;
    return negative + fabs(positive - 1) - rounding * (negative + positive + 1);
}

/* Checks the stated errors against x. Without a proof they are only raised to what is plain. */
static jensen_status settle_errors(typed_problem *p, jensen_num *x, jensen_error *error)
{
    jensen_problem *shown = &p->shown;
    const transient_job *job = shown->job;
    const char *name = job->method->name;
    double least = clip(job->chain, x);
    if (!isfinite(least))
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "%s gave a probability that is NaN or infinite at time %g", name, shown->time);
    if (!(shown->truncation >= 0 && shown->roundoff >= 0))
        return FAIL(error, JENSEN_METHOD_FAILED, "%s stated the errors %g and %g at time %g", name,
                    shown->truncation, shown->roundoff, shown->time);
    if (shown->stated && job->method->traits & JENSEN_HAS_PROOF) {
        if (least > shown->truncation + shown->roundoff)
            return FAIL(error, JENSEN_METHOD_FAILED,
                        "%s stated an error of %.2g at time %g, but its answer is %.2g away from "
                        "any distribution",
                        name, shown->truncation + shown->roundoff, shown->time, least);
        return JENSEN_OK;
    }
    double products = (double)(p->p_products + p->q_products);
    shown->truncation = fmax(shown->stated ? shown->truncation : job->options->eps, least);
    shown->roundoff = fmax(shown->roundoff, products * shown->product_error);
    return JENSEN_OK;
}

/* The time's sum is x itself, so reading the measures off it adds nothing to the counts. */
static jensen_status finish(const typed_problem *p, accumulator *accumulated, size_t time,
                            jensen_error *error)
{
    const transient_job *job = accumulated->job;
    double truncation = p->shown.truncation;
    double *spreads = array_new(job->target_count, sizeof *spreads);
    if (!spreads)
        return NO_MEMORY(error);
    for (size_t j = 0; j < job->target_count; j++)
        spreads[j] = ERROR_TERM("outside.truncation",
                                jensen_mul_up(truncation, target_size(&job->targets[j])));
    error_terms terms = {.absolute = ERROR_TERM("outside.roundoff", p->shown.roundoff),
                         .proven = p->shown.stated};
    outcome result = {job->method->name, p->p_products + p->q_products, terms, spreads, &p->meter};
    jensen_status status = TYPED(accumulator_finish)(accumulated, time, result, error);
    free(spreads);
    jensen_run *run = &job->runs[time];
    run->vector_error = jensen_combine(run->vector_error, ERROR_TERM("outside.vector", truncation));
    if (status == JENSEN_OK && truncation > job->options->eps + proof_tolerated(job->options))
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "%s has an error of %.2g at time %g, where eps allows %g", job->method->name,
                    truncation, p->shown.time, job->options->eps);
    return status;
}

static jensen_status run_routine(typed_problem *p, accumulator *accumulated, size_t time,
                                 jensen_error *error)
{
    const transient_job *job = accumulated->job;
    TRY(TYPED(operator_open)(&p->with_p, job->chain, OPERATOR_FORWARD, job->options, &p->meter,
                             error));
    jensen_num *x = accumulated->slots[time].sum = TYPED(initial_vector)(job->chain, &p->meter);
    if (!x)
        return NO_MEMORY(error);
    p->shown.rate = choose_rate(&p->with_p);
    p->shown.stated = p->shown.time == 0 || p->shown.rate == 0; /* x is then the answer */
    if (!p->shown.stated) {
        p->shown.product_error = product_error(&p->with_p, p->shown.rate);
        p->meter.phase = JENSEN_PHASE_SOL;
        jensen_error own = {0};
        jensen_status status =
            job->method->solve[job->options->numbers](&p->shown, x, &p->meter, &own);
        if (status != JENSEN_OK)
            return routine_failure(job, p->shown.time, status, &own, error);
        TRY(settle_errors(p, x, error));
    }
    return finish(p, accumulated, time, error);
}

static jensen_status solve_time(accumulator *accumulated, size_t time, jensen_error *error)
{
    const transient_job *job = accumulated->job;
    typed_problem p = {{job, .time = job->times[time]}, .meter.rule = job->options->rule};
    jensen_status status = run_routine(&p, accumulated, time, error);
    TYPED(operator_release)(&p.with_q);
    TYPED(operator_release)(&p.with_p);

    for (size_t i = 0; i < p.array_count; i++)
        TYPED(vector_free)(p.arrays[i]);
    free((void *)p.arrays);
    job_progress(job, 0, (double)(time + 1) / (double)job->time_count);
    return status;
}

/* A failure at one time does not stop the others; the first one's reason is reported. */
jensen_status TYPED(solve_outside)(const transient_job *job, jensen_error *error)
{
    accumulator accumulated;
    jensen_status status = TYPED(accumulator_open)(
        &accumulated, job, ACCUMULATE_VECTORS, &(jensen_meter){.rule = job->options->rule}, error);
    for (size_t time = 0; time < job->time_count && has_answers(status); time++) {
        jensen_error own;
        jensen_status next = solve_time(&accumulated, time, &own);
        if (next != JENSEN_OK && next != status)
            status = FAIL(error, next, "%s", own.message);
    }
    TYPED(accumulator_release)(&accumulated);
    return status;
}
