/* Standard uniformization: the left side of Diener and Sanders' Figure 1.
 *
 *   INIT  lambda = the largest exit rate; pi_0
 *   QP    P = I + Q / lambda
 *   JPR   U_n(t) = Poisson(n; lambda t), for n between Fox and Glynn's left and right points
 *   MVM   pi_n = pi_(n-1) P
 *   SOL   pi(t) = the sum of U_n(t) pi_n
 *
 * One pass serves all the times. On a discrete chain the windows are single steps, which leaves
 * the power method. */
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/uniform.h"

typedef struct standard {
    const transient_job *job;
    const char *name;
    jensen_meter meter;
    chain_operator p;
    accumulator accumulated;
    window *spans;
    size_t longest; /* the time whose window ends last */
    jensen_num *x, *y;
} standard;

static error_terms terms_for(const standard *s, const window *span)
{
    error_terms terms =
        TYPED(forward_terms)(&s->p, span->right, jensen_mul_up(span->rate, span->time), span->time);
    terms.proven = true;
    return terms;
}

/* Summing means in place of vectors is a liberty of the tuned path: it changes the counts, and the
 * last bits. */
static accumulator_mode choose_mode(const standard *s)
{
    const transient_job *job = s->job;
    if (job->options->numbers != JENSEN_NUMBERS_PLAIN ||
        job->options->kernel == JENSEN_KERNEL_REFERENCE)
        return ACCUMULATE_VECTORS;
    double wanted = 0;
    for (size_t i = 0; i < job->time_count; i++)
        wanted +=
            (double)(s->spans[i].right + 1 - (job->kind == JENSEN_AVERAGE ? 0 : s->spans[i].left));
    double sharing = wanted / (double)(s->spans[s->longest].right + 1);
    return TYPED(accumulator_prefers_means)(job, sharing) ? ACCUMULATE_MEANS : ACCUMULATE_VECTORS;
}

static jensen_status prepare(standard *s, jensen_error *error)
{
    const transient_job *job = s->job;
    bool discrete = job->chain->clock == JENSEN_DISCRETE;
    /* INIT. */
    TRY(TYPED(operator_open)(&s->p, job->chain, OPERATOR_FORWARD, job->options, &s->meter, error));
    double rate = discrete ? 1 : s->p.leaving.top;

    s->spans = array_new(job->time_count, sizeof *s->spans);
    s->x = TYPED(initial_vector)(job->chain, &s->meter);
    s->y = TYPED(state_vector)(job->chain);
    if (!s->spans || !s->x || !s->y)
        return NO_MEMORY(error);
    /* The truncation points. JPR is counted when the accumulator first needs a weight. */
    for (size_t i = 0; i < job->time_count; i++) {
        s->spans[i] = discrete ? window_point(job->times[i], job->kind == JENSEN_AVERAGE)
                               : window_fox_glynn(rate, job->times[i], job->options->eps);
        if (s->spans[i].right > s->spans[s->longest].right)
            s->longest = i;
    }
    const window *last = &s->spans[s->longest];
    /* QP. */
    if (rate > 0)
        TRY(TYPED(operator_set_p)(&s->p, rate, (double)last->right, &s->meter, error));
    error_terms terms = terms_for(s, last);
    TRY(proof_foresee(job, s->name, &terms, last, error));
    job_forecast(job, s->name, cost_of_steps(job->chain, (double)last->right));
    TRY(TYPED(accumulator_open)(&s->accumulated, job, choose_mode(s), &s->meter, error));
    for (size_t i = 0; i < job->time_count; i++)
        TYPED(accumulator_set_window)(&s->accumulated, i, s->spans[i]);
    return JENSEN_OK;
}

/* Finishes the times whose windows have ended by `step`, and finds when the next one does. */
static jensen_status finish_ended(standard *s, uint64_t step, uint64_t *next, jensen_error *error)
{
    *next = UINT64_MAX;
    TRY(TYPED(accumulator_flush)(&s->accumulated, error));
    for (size_t i = 0; i < s->job->time_count; i++) {
        const window *span = &s->spans[i];
        if (span->right > step && span->right < *next)
            *next = span->right;
        if (span->right != step)
            continue;
        outcome result = {s->name, step, terms_for(s, span), NULL, &s->meter};
        TRY(TYPED(accumulator_finish)(&s->accumulated, i, result, error));
        run_note(&s->job->runs[i], "rate", span->rate);
        run_note(&s->job->runs[i], "left", (double)span->left);
        run_note(&s->job->runs[i], "right", (double)span->right);
    }
    return JENSEN_OK;
}

static jensen_status iterate(standard *s, jensen_error *error)
{
    jensen_meter *meter = &s->meter;
    uint64_t last = s->spans[s->longest].right, next_end = 0;
    const extent all = TYPED(operator_extent)(&s->p);
    for (uint64_t step = 0;; step++) {
        /* SOL: pi(t) += U_n(t) pi_n, for each time whose window holds n. */
        TRY(TYPED(accumulator_add)(&s->accumulated, (column){step, 1, NULL}, s->x, all, meter,
                                   error));
        if (step == next_end)
            TRY(finish_ended(s, step, &next_end, error));
        if (step == last)
            return JENSEN_OK;
        PHASE(MVM);
        TYPED(operator_apply)(&s->p, meter, s->x, s->y);
        vector_swap(&s->x, &s->y);
        job_progress(s->job, step, (double)step / (double)last);
    }
}

jensen_status TYPED(solve_su)(const transient_job *job, jensen_error *error)
{
    standard s = {
        .job = job,
        .name = job->chain->clock == JENSEN_DISCRETE ? "power" : "su",
        .meter.rule = job->options->rule,
    };
    jensen_status status = prepare(&s, error);
    if (status == JENSEN_OK)
        status = iterate(&s, error);
    TYPED(accumulator_release)(&s.accumulated);
    TYPED(operator_release)(&s.p);
    TYPED(vector_free)(s.x);
    TYPED(vector_free)(s.y);
    free(s.spans);
    return status;
}
