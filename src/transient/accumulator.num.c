/* Weighting each epoch's distribution for each time. */
#include "transient/accumulator.h"

#include "base/mutant.h"
#include "measures/result.h"

#include <string.h>

enum {
    /* Each target's means need its values as a vector: more would outweigh the matrix in memory. */
    MAX_DENSE_TARGETS = 16,
    /* Steps that are weighted together: enough for long vector loops, few enough for the cache. */
    PENDING_BATCH = 4096,
    /* States that are summed together, near the square root of a large chain's number, where the
     * roundings that one term meets are fewest. */
    TARGET_BATCH = 1024
};

bool TYPED(accumulator_prefers_means)(const transient_job *job, double sharing)
{
    return !job->options->vector && job->target_count <= MAX_DENSE_TARGETS &&
           (double)job->target_count < sharing;
}

jensen_num *TYPED(target_vector)(const target *f, const jensen_chain *chain,
                                 const jensen_meter *meter)
{
    jensen_num *values = TYPED(state_vector)(chain);
    for (size_t state = 0; values && state < chain->states; state++)
        values[state] = NUM(target_at(f, state));
    return values;
}

jensen_status TYPED(accumulator_open)(accumulator *m, const transient_job *job,
                                      accumulator_mode mode, jensen_meter *meter,
                                      jensen_error *error)
{
    *m = (accumulator){.job = job, .mode = mode};
    m->slots = array_zeros(job->time_count, sizeof *m->slots);
    m->means = array_zeros(job->target_count, sizeof *m->means);
    m->dense = array_zeros(job->target_count, sizeof(jensen_num *));
    if (!m->slots || !m->means || !m->dense)
        return NO_MEMORY(error);
    for (size_t i = 0; i < job->time_count; i++) {
        m->slots[i].w.average = job->kind == JENSEN_AVERAGE;
        m->slots[i].meter.rule = meter->rule;
    }
    for (size_t j = 0; mode == ACCUMULATE_MEANS && j < job->target_count; j++) {
        if (!(m->dense[j] = TYPED(target_vector)(&job->targets[j], job->chain, meter)))
            return NO_MEMORY(error);
    }
    return JENSEN_OK;
}

static void release_slot(slot *one)
{
    TYPED(weights_release)(&one->w);
    TYPED(vector_free)(one->sum);
    one->sum = NULL;
}

void TYPED(accumulator_release)(accumulator *m)
{
    for (size_t i = 0; m->slots && i < m->job->time_count; i++)
        release_slot(&m->slots[i]);
    for (size_t j = 0; m->dense && j < m->job->target_count; j++)
        TYPED(vector_free)(m->dense[j]);
    free(m->slots);
    free(m->means);
    free(m->dense);
    free(m->pending);
    *m = (accumulator){0};
}

static void charge(const accumulator *m, size_t time, const jensen_meter *shared)
{
    jensen_meter *total = &m->job->runs[time].meter;
    total->rule = shared->rule;
    jensen_meter_add(total, &m->slots[time].meter);
    jensen_meter_add(total, shared);
}

void TYPED(accumulator_abandon)(accumulator *m, const jensen_meter *shared)
{
    for (size_t i = 0; m->slots && i < m->job->time_count; i++) {
        if (!m->slots[i].finished)
            charge(m, i, shared);
    }
}

void TYPED(accumulator_set_window)(accumulator *m, size_t time, window span)
{
    slot *one = &m->slots[time];
    TYPED(weights_release)(&one->w);
    one->w.span = span;
    one->weight_error =
        fmax(one->weight_error, ERROR_TERM("accumulator.weights", weights_error(&one->w)));
    one->excess = fmax(one->excess, ERROR_TERM("accumulator.excess", span.tail));
    one->loss = jensen_add_up(one->loss, ERROR_TERM("accumulator.tails", span.tail));
}

static bool overlaps(const slot *one, uint64_t first, size_t count)
{
    return !one->finished && first <= one->w.span.right && first + count > weights_start(&one->w);
}

static jensen_status need_sum(const accumulator *m, slot *one, jensen_error *error)
{
    size_t length = m->mode == ACCUMULATE_VECTORS ? m->job->chain->states : m->job->target_count;
    if (!one->sum && !(one->sum = TYPED(vector_new)(length)))
        return NO_MEMORY(error);
    return JENSEN_OK;
}

jensen_status TYPED(accumulator_add_weighted)(accumulator *m, size_t time, jensen_num weight,
                                              const jensen_num *x, extent where,
                                              jensen_error *error)
{
    slot *one = &m->slots[time];
    jensen_meter *meter = &one->meter;
    if (m->negligible > 0 && VALUE(weight) < m->negligible) {
        one->loss = jensen_add_up(one->loss,
                                  ERROR_TERM("accumulator.negligible", jensen_up(VALUE(weight))));
        return JENSEN_OK;
    }
    TRY(need_sum(m, one, error));
    PHASE(SOL);
    TYPED(dense_axpy)(meter, where, weight, x, one->sum);
    one->additions++;
    return JENSEN_OK;
}

static void note_length(accumulator *m, size_t length)
{
    if ((double)length > m->longest)
        m->longest = (double)length;
}

/* Weights the first `count` pending steps, and moves the rest to the front. */
static jensen_status weigh_pending(accumulator *m, size_t count, jensen_error *error)
{
    size_t targets = m->job->target_count;
    note_length(m, count);
    for (size_t i = 0; i < m->job->time_count; i++) {
        slot *one = &m->slots[i];
        jensen_meter *meter = &one->meter;
        if (!overlaps(one, m->base, count))
            continue;
        TRY(need_sum(m, one, error));
        TRY(TYPED(weights_load)(&one->w, meter, error));
        PHASE(SOL);
        for (size_t j = 0; j < targets; j++) {
            column sums = {m->base, count, m->pending + j * m->room};
            one->sum[j] = ADD(one->sum[j], TYPED(weights_dot)(&one->w, meter, sums));
        }
        one->additions++;
        if (one->w.span.right < m->base + count)
            TYPED(weights_release)(&one->w);
    }
    m->used -= count;
    m->base += count;
    for (size_t j = 0; j < targets; j++) {
        jensen_num *sums = m->pending + j * m->room;
        memmove(sums, sums + count, m->used * sizeof *sums);
        memset(sums + m->used, 0, count * sizeof *sums);
    }
    return JENSEN_OK;
}

jensen_status TYPED(accumulator_flush)(accumulator *m, jensen_error *error)
{
    return m->used > 0 ? weigh_pending(m, m->used, error) : JENSEN_OK;
}

/* Makes room for the steps from `first` to `end`. No later epoch adds to those before `first`. */
static jensen_status reserve_pending(accumulator *m, uint64_t first, uint64_t end,
                                     jensen_error *error)
{
    if (m->used > 0 && end - m->base > m->room)
        TRY(weigh_pending(m, first - m->base < m->used ? first - m->base : m->used, error));
    if (m->used == 0)
        m->base = first;
    size_t needed = end - m->base, targets = m->job->target_count;
    if (needed > m->room) {
        size_t room = 2 * needed + PENDING_BATCH;
        jensen_num *larger = array_zeros(room * targets, sizeof *larger);
        if (!larger)
            return NO_MEMORY(error);
        for (size_t j = 0; j < targets && m->used > 0; j++)
            memcpy(larger + j * room, m->pending + j * m->room, m->used * sizeof *larger);
        free(m->pending);
        m->pending = larger;
        m->room = room;
    }
    if (needed > m->used)
        m->used = needed;
    return JENSEN_OK;
}

static const jensen_num *find_means(accumulator *m, const jensen_num *x, extent where,
                                    jensen_meter *meter)
{
    if (m->mode == ACCUMULATE_GIVEN)
        return x;
    PHASE(SOL);
    for (size_t j = 0; j < m->job->target_count; j++)
        m->means[j] = TYPED(dense_dot)(meter, where, x, m->dense[j]);
    return m->means;
}

static jensen_status add_means(accumulator *m, column held, const jensen_num *x, extent where,
                               jensen_meter *meter, jensen_error *error)
{
    size_t i = 0;
    while (i < m->job->time_count && !overlaps(&m->slots[i], held.first, held.count))
        i++;
    if (i == m->job->time_count)
        return JENSEN_OK;
    TRY(reserve_pending(m, held.first, held.first + held.count, error));
    const jensen_num *means = find_means(m, x, where, meter);
    PHASE(SOL);
    for (size_t j = 0; j < m->job->target_count; j++) {
        jensen_num *sums = m->pending + j * m->room + (held.first - m->base);
        if (held.value)
            TYPED(dense_axpy)(meter, whole(held.count), means[j], held.value, sums);
        else
            *sums = means[j];
    }
    return JENSEN_OK;
}

jensen_status TYPED(accumulator_add)(accumulator *m, column held, const jensen_num *x, extent where,
                                     jensen_meter *meter, jensen_error *error)
{
    if (m->mode != ACCUMULATE_VECTORS)
        return add_means(m, held, x, where, meter, error);
    note_length(m, held.count);
    for (size_t i = 0; i < m->job->time_count; i++) {
        slot *one = &m->slots[i];
        if (!overlaps(one, held.first, held.count))
            continue;
        TRY(TYPED(weights_load)(&one->w, &one->meter, error));
        one->meter.phase = JENSEN_PHASE_JPR;
        jensen_num weight = held.value ? TYPED(weights_dot)(&one->w, &one->meter, held)
                                       : weights_at(&one->w, held.first);
        TRY(TYPED(accumulator_add_weighted)(m, i, weight, x, where, error));
    }
    return JENSEN_OK;
}

jensen_status TYPED(accumulator_add_last)(accumulator *m, column arrivals, const jensen_num *x,
                                          extent where, jensen_meter *meter, jensen_error *error)
{
    if (m->mode != ACCUMULATE_VECTORS) {
        x = find_means(m, x, where, meter);
        where = whole(m->job->target_count);
    }
    for (size_t i = 0; i < m->job->time_count; i++) {
        slot *one = &m->slots[i];
        if (one->finished || arrivals.first > one->w.span.right)
            continue;
        note_length(m, ERROR_TERM("accumulator.last_epoch",
                                  arrivals.count + (one->w.span.right - one->w.span.left) + 4));
        TRY(TYPED(weights_load)(&one->w, &one->meter, error));
        one->meter.phase = JENSEN_PHASE_JPR;
        jensen_num weight = TYPED(weights_dot_onward)(&one->w, &one->meter, arrivals);
        TRY(TYPED(accumulator_add_weighted)(m, i, weight, x, where, error));
    }
    return JENSEN_OK;
}

/* Reading a measure off the solution is no part of the published counts, so has its own meter. */
static jensen_num target_mean(const target *f, const jensen_num *x, const jensen_chain *chain,
                              jensen_rule rule)
{
    size_t states = chain->states;
    jensen_meter *meter = &(jensen_meter){.rule = rule};
    jensen_num sum = NUM(0);
    for (size_t first = 0; first < states; first += TARGET_BATCH) {
        size_t end = states - first < TARGET_BATCH ? states : first + TARGET_BATCH;
        jensen_num part = NUM(0);
        for (size_t i = first; i < end; i++) {
            double value = JENSEN_RAW(x[i]) != 0 || BOUND(x[i]) > 0 ? target_at(f, i) : 0;
            if (value != 0)
                part = ADD(part, value == 1 ? x[i] : MUL(x[i], NUM(value)));
        }
        sum = ADD(sum, part);
    }
    return TYPED(dense_total)(meter, chain->ranks, sum);
}

/* Adds the weights' errors, and the round-off of the sums: T7 of docs/transient-proofs.md. */
error_terms TYPED(accumulator_terms)(const accumulator *m, const slot *one, error_terms terms,
                                     uint64_t steps)
{
    const jensen_chain *chain = m->job->chain;
    size_t states = chain_total_states(chain);
    size_t batches = states / TARGET_BATCH + ranks_count(chain->ranks) - 1;
    double over_states = (double)((states < TARGET_BATCH ? states : TARGET_BATCH) + batches);
    /* With means, each pending step may have had a term from every epoch. */
    double rounds =
        ERROR_TERM("accumulator.sum_of_states", fmax(over_states, state_sum_roundings(chain)) + 8) +
        ERROR_TERM("accumulator.sum_of_epochs", one->additions) +
        ERROR_TERM("accumulator.sum_of_steps", m->longest) +
        (m->mode == ACCUMULATE_MEANS ? ERROR_TERM("accumulator.sum_of_means", (double)steps) : 0);
    terms.relative = jensen_combine(
        terms.relative, jensen_combine(one->weight_error, jensen_compound(NUM_U, rounds)));
    terms.excess = jensen_combine(terms.excess, one->excess);
    terms.loss = jensen_add_up(terms.loss, one->loss);
    return terms;
}

jensen_status TYPED(accumulator_finish)(accumulator *m, size_t time, outcome result,
                                        jensen_error *error)
{
    const transient_job *job = m->job;
    slot *one = &m->slots[time];
    jensen_run *run = &job->runs[time];
    size_t states = job->chain->states;
    ASSERT(!one->finished && (m->mode == ACCUMULATE_VECTORS || !job->options->vector));
    TRY(need_sum(m, one, error));
    if (job->options->vector) {
        if (!(run->vector = array_new(states, sizeof *run->vector)))
            return NO_MEMORY(error);
        for (size_t i = 0; i < states; i++)
            run->vector[i] = VALUE(one->sum[i]);
    }
    for (size_t j = 0; j < job->target_count; j++) {
        jensen_num mean = m->mode == ACCUMULATE_VECTORS
                              ? target_mean(&job->targets[j], one->sum, job->chain, one->meter.rule)
                              : one->sum[j];
        enclosure *answer = &job->answers[time * job->target_count + j];
        answer->value = VALUE(mean);
        answer->roundoff = job->options->numbers == JENSEN_NUMBERS_TRACKED ? BOUND(mean) : NAN;
    }
    charge(m, time, result.meter);
    error_terms terms = TYPED(accumulator_terms)(m, one, result.terms, result.steps);
    proof_finish(job, time, &terms, result.spreads, result.method, result.steps);
    release_slot(one);
    one->finished = true;
    return JENSEN_OK;
}
