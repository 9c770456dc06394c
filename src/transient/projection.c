/* Each target is solved twice on the sub-chain: with its least value in the sink for the lower end
 * of its interval, and with its greatest for the upper. */
#include "transient/projection.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "chain/builder.h"
#include "measures/result.h"
#include "transient/cost.h"
#include "transient/visits.h"
#include "transient/wanted.h"

#include <jensen_round.h>

/* A subset of more than this share of the states saves too little for the risk of a second run. */
#define LARGEST_SHARE 0.5
/* Each subset is at least this much larger than the last, so all cost a few times the last. */
#define LEAST_GROWTH 1.5
/* The method on the sub-chain gets this share of each width, and the sink the rest. */
#define INNER_SHARE 0.5
/* After a subset that lost too much, the next aims this far below what would just have done. */
#define RETRY_MARGIN 1e-2

/* A product with fewer states takes microseconds; more targets would take too much memory. */
enum { FEWEST_STATES = 2048, MOST_TARGETS = 32 };

typedef struct projection {
    const transient_job *job;
    transient_job inner;
    jensen_options options;
    jensen_chain *chain;
    uint32_t *place; /* of each state in the sub-chain, whose last is the sink */
    size_t sink;
    target *targets; /* two for each of the job's */
    double *values;
} projection;

static jensen_status copy_rows(projection *p, jensen_error *error)
{
    const jensen_chain *whole = p->job->chain;
    chain_builder rows = builder_open(p->chain, ROWS_NORMALIZED);
    size_t entries = 0;
    for (size_t i = 0; i < whole->states; i++)
        entries += p->place[i] < p->sink ? chain_row(whole, i).count : 0;
    jensen_status status = builder_expect(&rows, entries, error);
    p->chain->initial[0] = 0;
    for (size_t i = 0; status == JENSEN_OK && i < whole->states; i++) {
        ASSERT(p->place[i] < p->sink || whole->initial[i] == 0);
        if (p->place[i] == p->sink)
            continue;
        p->chain->initial[p->place[i]] = whole->initial[i];
        status = builder_add_row(&rows, p->place[i], chain_row(whole, i), p->place, error);
    }
    return builder_close(&rows, status, error);
}

/* Adding up the rates into the sink rounds, on top of the errors that the numbers came with. */
static jensen_status make_chain(projection *p, const bool *kept, jensen_error *error)
{
    const jensen_chain *whole = p->job->chain;
    if (!(p->place = array_new(whole->states, sizeof *p->place)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < whole->states; i++)
        p->sink += kept[i];
    for (size_t i = 0, next = 0; i < whole->states; i++)
        p->place[i] = (uint32_t)(kept[i] ? next++ : p->sink);
    TRY(chain_new(JENSEN_CONTINUOUS, p->sink + 1, &p->chain, error));
    TRY(copy_rows(p, error));
    p->chain->rate_error = jensen_combine(ERROR_TERM("projection.sums", p->chain->rate_error),
                                          ERROR_TERM("projection.rates", whole->rate_error));
    p->chain->initial_error = ERROR_TERM("projection.initial", whole->initial_error);
    return JENSEN_OK;
}

static jensen_status make_job(projection *p, jensen_error *error)
{
    const transient_job *job = p->job;
    size_t count = 2 * job->target_count, states = p->sink + 1;
    p->options = *job->options;
    p->options.eps *= INNER_SHARE;
    p->options.rel *= p->options.rel > 0 ? INNER_SHARE : 1;
    p->inner = *job;
    p->inner.chain = p->chain;
    p->inner.same_rates = false;
    p->inner.options = &p->options;
    p->inner.target_count = count;
    p->inner.targets = p->targets = array_zeros(count, sizeof *p->targets);
    p->inner.answers = array_new(job->time_count, count * sizeof(enclosure));
    p->values = array_new(states, count * sizeof *p->values);
    if (!p->targets || !p->inner.answers || !p->values)
        return NO_MEMORY(error);
    for (size_t j = 0; j < count; j++) {
        const target *f = &job->targets[j / 2];
        double *values = p->values + j * states;
        for (size_t i = 0; i < job->chain->states; i++) {
            if (p->place[i] < p->sink)
                values[p->place[i]] = target_at(f, i);
        }
        values[p->sink] = j % 2 ? ERROR_TERM("projection.greatest", f->max)
                                : ERROR_TERM("projection.least", f->min);
        p->targets[j] = (target){
            .value = values, .min = f->min, .max = f->max, .is_probability = f->is_probability};
    }
    return JENSEN_OK;
}

/* What the sink adds to a width, over what it may. It is no obstacle while the method's own is
 * more. */
static double excess_of(double added, double wanted, double own)
{
    return added > 0 ? added / fmax((1 - INNER_SHARE) * wanted, own) : 0;
}

static double join_answers(const projection *p, width_goal goal, size_t time)
{
    const transient_job *job = p->job;
    double excess = 0;
    for (size_t j = 0, k = time * job->target_count; j < job->target_count; j++, k++) {
        const enclosure *low = &p->inner.answers[2 * k], *high = low + 1;
        enclosure *answer = &job->answers[k];
        if (!low->method || !high->method)
            continue;
        *answer = *low;
        answer->upper = high->upper;
        answer->value += (high->value - low->value) / 2;
        answer->guarantee = high->guarantee == JENSEN_PROVEN ? low->guarantee : high->guarantee;
        if (!MUTANT("projection.target_error"))
            enclosure_settle(answer, &job->targets[j]);
        excess = fmax(excess, excess_of(high->value - low->value,
                                        width_wanted(goal, &job->targets[j], answer),
                                        fmax(enclosure_width(low), enclosure_width(high))));
    }
    return excess;
}

/* The vector lacks what the sink holds. */
static jensen_status spread_vector(const projection *p, width_goal goal, jensen_run *run,
                                   double *excess, jensen_error *error)
{
    double *inner = run->vector, lost = fabs(inner[p->sink]);
    run->vector = array_new(p->job->chain->states, sizeof *run->vector);
    for (size_t i = 0; run->vector && i < p->job->chain->states; i++)
        run->vector[i] = p->place[i] < p->sink ? inner[p->place[i]] : 0;
    free(inner);
    *excess = fmax(*excess, excess_of(lost, goal.eps, run->vector_error));
    run->vector_error = jensen_add_up(run->vector_error, ERROR_TERM("projection.vector", lost));
    return run->vector ? JENSEN_OK : NO_MEMORY(error);
}

static jensen_status take_answers(const projection *p, double *excess, jensen_error *error)
{
    width_goal goal = width_goal_of(p->job);
    for (size_t i = 0; i < p->job->time_count; i++) {
        jensen_run *run = &p->job->runs[i];
        *excess = fmax(*excess, join_answers(p, goal, i));
        if (run->vector)
            TRY(spread_vector(p, goal, run, excess, error));
        run_note(run, "kept_states", (double)p->sink);
    }
    return JENSEN_OK;
}

/* Subnormal rates and rewards must keep their values, so only the method runs with flushing on. */
jensen_status attempt_on_subset(transient_attempt *inner, const transient_job *job,
                                const bool *kept, double cost_limit, double *remaining,
                                double *excess, jensen_error *error)
{
    ASSERT(job->chain->clock == JENSEN_CONTINUOUS);
    projection p = {.job = job};
    *remaining = *excess = 0;
    job_clear(job);
    unsigned mode = flush_pause();
    jensen_status status = make_chain(&p, kept, error);
    if (status == JENSEN_OK)
        status = make_job(&p, error);
    if (status == JENSEN_OK) {
        job_clear(&p.inner);
        flush_end(mode);
        status = inner(&p.inner, cost_limit, remaining, error);
        (void)flush_pause();
        if (has_answers(status) && take_answers(&p, excess, error) != JENSEN_OK)
            status = JENSEN_NO_MEMORY;
    }
    flush_end(mode);
    if (!has_answers(status))
        job_clear(job); /* its vectors may be the sub-chain's */
    jensen_chain_free(p.chain);
    free(p.place);
    free(p.targets);
    free(p.values);
    free(p.inner.answers);
    return status;
}

/* Sets *settled unless the whole chain is needed after all. */
static jensen_status grow_subset(transient_attempt *inner, visits *v, bool *kept, double cost_limit,
                                 double *remaining, bool *settled, jensen_error *error)
{
    const transient_job *job = v->job;
    size_t most = (size_t)(LARGEST_SHARE * (double)job->chain->states), count = 0;
    double start = *job->work, excess;
    while ((count = visits_choose(v, (size_t)(LEAST_GROWTH * (double)count), most, kept))) {
        double spent = (*job->work - start) / slowdown(job);
        jensen_status status =
            attempt_on_subset(inner, job, kept, cost_limit - spent, remaining, &excess, error);
        if (status == JENSEN_LIMIT) /* subnormal rates do not add up */
            return JENSEN_OK;
        if ((*settled = !has_answers(status) || *remaining > 0 || excess <= 1))
            return status;
        v->loss *= RETRY_MARGIN / fmin(excess, 1 / DBL_EPSILON);
    }
    return JENSEN_OK;
}

jensen_status attempt_projected(transient_attempt *inner, const transient_job *job,
                                double cost_limit, double *remaining, jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    if (chain->clock != JENSEN_CONTINUOUS || chain->part || chain->states < FEWEST_STATES ||
        job->target_count > MOST_TARGETS || job_last_time(job) < DBL_MIN)
        return inner(job, cost_limit, remaining, error);
    double own_work = 0;
    transient_job counted = *job;
    counted.work = job->work ? job->work : &own_work;
    counted.work_limit = job->work ? job->work_limit : 0;
    double start = *counted.work;
    visits v;
    bool *kept = array_zeros(chain->states, sizeof *kept), settled = false;
    jensen_status status = visits_open(&v, &counted, error);
    if (status == JENSEN_OK)
        status = kept ? grow_subset(inner, &v, kept, cost_limit, remaining, &settled, error)
                      : NO_MEMORY(error);
    visits_release(&v);
    free(kept);
    if (status != JENSEN_OK || settled)
        return status;
    job_clear(job);
    return inner(job, cost_limit - (*counted.work - start) / slowdown(job), remaining, error);
}
