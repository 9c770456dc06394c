/* The Poisson mixture of the vectors P^n f, whose entry i is the answer from state i. */
#include "transient/mixture.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "transient/accumulator.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/uniform.h"

/* A run that cannot afford to reach its time spends this share of its budget on stopping early. */
#define TRIAL_SHARE 0.1

/* Watching for absorption doubles the cost of a step, which only a long run can win back. */
enum { LONG_RUN = 1024 };

typedef struct mixture {
    transient_job job;
    const target *f;
    jensen_meter meter;
    chain_operator p;
    accumulator accumulated;
    jensen_num *iterate, *spare;
    jensen_num *unabsorbed; /* the probability of that after as many steps; NULL if not watched */
    uint64_t steps;
    double spread; /* how far any later iterate may be from the last */
} mixture;

static jensen_status watch_absorption(mixture *m, jensen_error *error)
{
    const jensen_chain *chain = m->job.chain;
    jensen_meter *meter = &m->meter;
    size_t i = 0;
    while (i < chain->states && chain_row(chain, i).count > 0)
        i++;
    if (ranks_all(chain->ranks, i == chain->states))
        return JENSEN_OK;
    if (!(m->unabsorbed = TYPED(state_vector)(chain)))
        return NO_MEMORY(error);
    for (i = 0; i < chain->states; i++)
        m->unabsorbed[i] = NUM(chain_row(chain, i).count > 0);
    return JENSEN_OK;
}

static jensen_status prepare(mixture *m, jensen_error *error)
{
    const transient_job *job = &m->job;
    TRY(TYPED(backward_open)(&m->p, job, &m->meter, error));
    m->iterate = TYPED(target_vector)(m->f, job->chain, &m->meter);
    m->spare = TYPED(state_vector)(job->chain);
    if (!m->iterate || !m->spare)
        return NO_MEMORY(error);
    TRY(TYPED(accumulator_open)(&m->accumulated, job, ACCUMULATE_VECTORS, &m->meter, error));
    window span =
        job->chain->clock == JENSEN_DISCRETE
            ? window_point(*job->times, job->kind == JENSEN_AVERAGE)
            : window_tight(m->p.rate, *job->times, job->options->eps * BACKWARD_EPS_SHARE);
    TYPED(accumulator_set_window)(&m->accumulated, 0, span);
    return span.right > LONG_RUN ? watch_absorption(m, error) : JENSEN_OK;
}

/* An upper bound on the greatest entry less the least. */
static double width_of(entry_range range, jensen_meter *meter)
{
    return jensen_up(jensen_up(VALUE(SUB(range.most, range.least))));
}

/* Each later entry is a mean of the present ones, and differs from its own present value only on
 * the paths that are not yet absorbed. Returns whether either leaves little to gain. The two bounds
 * are W4 of docs/statewise.md. */
static bool has_settled(mixture *m)
{
    jensen_meter *meter = &m->meter;
    extent all = TYPED(operator_extent)(&m->p);
    error_terms terms = TYPED(backward_terms)(&m->p, m->steps, *m->job.times);
    double range = jensen_sub_up(m->f->max, m->f->min);
    double wanted = m->job.options->eps * BACKWARD_EPS_SHARE * range;
    entry_range entries = TYPED(dense_range)(meter, all, m->iterate);
    double spread = width_of(entries, meter);
    if (spread <=
        fmax(wanted, BACKWARD_NOISE_SHARE * terms.product_norm * fabs(VALUE(entries.most)))) {
        m->spread = ERROR_TERM("statewise.spread", spread);
        return true;
    }
    if (!m->unabsorbed || !(jensen_combine(terms.product_relative, terms.relative) < 1))
        return false;
    /* Its least entry is 0, and the computed ones are at least half of the exact. */
    double open = jensen_add_up(2 * width_of(TYPED(dense_range)(meter, all, m->unabsorbed), meter),
                                jensen_add_up(terms.absolute, UNDERFLOW_ALLOWANCE));
    spread = jensen_mul_up(open, range);
    if (!(spread <= wanted))
        return false;
    m->spread = ERROR_TERM("statewise.unabsorbed", spread);
    return true;
}

static void step(mixture *m, jensen_num **x)
{
    TYPED(operator_apply)(&m->p, &m->meter, *x, m->spare);
    vector_swap(x, &m->spare);
}

static jensen_status iterate(mixture *m, double budget, jensen_error *error)
{
    const transient_job *job = &m->job;
    jensen_meter *meter = &m->meter;
    extent all = TYPED(operator_extent)(&m->p);
    uint64_t last = m->accumulated.slots[0].w.span.right;
    double cost = cost_of_step(job->chain, job->chain->states) * (m->unabsorbed ? 2 : 1);
    double most = fmin(budget / cost, (double)MAX_STEPS / 2);
    most *= (double)last > most ? TRIAL_SHARE : 1;
    for (;; m->steps++) {
        if (m->steps % BACKWARD_STEPS_BETWEEN_CHECKS == 0 && m->steps < last && has_settled(m)) {
            jensen_num one = NUM(1);
            return TYPED(accumulator_add_last)(&m->accumulated, (column){m->steps, 1, &one},
                                               m->iterate, all, meter, error);
        }
        TRY(TYPED(accumulator_add)(&m->accumulated, (column){m->steps, 1, NULL}, m->iterate, all,
                                   meter, error));
        if (m->steps == last)
            return JENSEN_OK;
        if ((double)m->steps >= most)
            return FAIL(
                error, JENSEN_METHOD_FAILED,
                "time %g is about %.3g steps away, and the chain has not settled after %.3g",
                *job->times, m->p.rate * *job->times, (double)m->steps);
        if ((double)m->steps * cost * slowdown(job) > COST_BEFORE_WARNING)
            job_forecast(job, "backward", fmin((double)last, most) * cost);
        step(m, &m->iterate);
        if (m->unabsorbed)
            step(m, &m->unabsorbed);
        if (job->work)
            *job->work += cost;
    }
}

/* Each state's entry is a run of `backward` from that state, and has the same error terms. This is
 * W3 of docs/statewise.md. */
static void enclose(const mixture *m, state_bounds *out)
{
    enclosure found;
    jensen_run run = {0};
    transient_job one = {m->job.chain,         m->f,   1,           m->job.kind, m->job.times, 1,
                         &(jensen_options){0}, &found, .runs = &run};
    const slot *sums = &m->accumulated.slots[0];
    error_terms terms = TYPED(accumulator_terms)(
        &m->accumulated, sums, TYPED(backward_terms)(&m->p, m->steps, *m->job.times), m->steps);
    for (size_t i = 0; i < out->states; i++) {
        if (i == 0 || VALUE(sums->sum[i]) != VALUE(sums->sum[i - 1])) {
            found.value = VALUE(sums->sum[i]);
            proof_finish(&one, 0, &terms, &m->spread, "backward", m->steps);
        }
        out->lower[i] = found.lower;
        out->upper[i] = found.upper;
    }
}

jensen_status TYPED(step_statewise)(const transient_job *job, double budget, state_bounds *out,
                                    jensen_error *error)
{
    mixture m = {.job = *job, .f = job->targets};
    m.job.target_count = 0;
    jensen_status status = prepare(&m, error);
    unsigned mode = flush_begin();
    if (status == JENSEN_OK)
        status = iterate(&m, budget, error);
    flush_end(mode);
    if (status == JENSEN_OK)
        enclose(&m, out);
    out->steps += m.steps;
    out->method = "backward";
    TYPED(accumulator_release)(&m.accumulated);
    TYPED(operator_release)(&m.p);
    TYPED(vector_free)(m.iterate);
    TYPED(vector_free)(m.spare);
    TYPED(vector_free)(m.unabsorbed);
    return status;
}
