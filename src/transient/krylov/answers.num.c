/* From the error of a vector to intervals: K9 of docs/krylov.md. */
#include "transient/krylov/answers.h"

#include "base/mutant.h"
#include "transient/perturbation.h"

/* The probability of the paths that a bound on the stored rates leaves out. The allowance for
 * underflow has room for it. */
#define UNLIKELY_PATHS (UNDERFLOW_ALLOWANCE / 16)

static double multiple_of(const target *f, const double *envelope, size_t states)
{
    double most = envelope ? 0 : target_size(f);
    for (size_t i = 0; envelope && i < states; i++)
        most = fmax(most, jensen_div_up(fabs(target_at(f, i)), envelope[i]));
    return most;
}

jensen_status TYPED(reader_open)(answer_reader *reader, const transient_job *job,
                                 const double *envelope, jensen_error *error)
{
    size_t count = job->target_count;
    *reader = (answer_reader){.job = *job,
                              .options = *job->options,
                              .meter.rule = job->options->rule,
                              .multiples = array_new(count, sizeof(double)),
                              .spreads = array_new(count, sizeof(double)),
                              .earlier = array_new(count, sizeof(enclosure))};
    reader->job.options = &reader->options;
    reader->options.vector &= !envelope;
    if (!reader->multiples || !reader->spreads || !reader->earlier)
        return NO_MEMORY(error);
    for (size_t j = 0; j < count; j++)
        reader->multiples[j] = multiple_of(&job->targets[j], envelope, job->chain->states);
    return TYPED(accumulator_open)(&reader->sums, &reader->job, ACCUMULATE_VECTORS, &reader->meter,
                                   error);
}

void TYPED(reader_release)(answer_reader *reader)
{
    TYPED(accumulator_release)(&reader->sums);
    free(reader->multiples);
    free(reader->spreads);
    free(reader->earlier);
}

/* The error of x is `bound`, and that of the result's terms. */
static jensen_status read_once(answer_reader *reader, size_t time, const jensen_num *x,
                               double bound, outcome result, jensen_error *error)
{
    const transient_job *job = &reader->job;
    const jensen_meter *meter = &reader->meter;
    enclosure *answers = job->answers + time * job->target_count;
    jensen_run *run = &job->runs[time];
    for (size_t j = 0; j < job->target_count; j++) {
        reader->earlier[j] = answers[j];
        reader->spreads[j] =
            ERROR_TERM("krylov.spread", jensen_mul_up(bound, reader->multiples[j]));
    }
    double vector_error = run->vector_error;
    if (job->options->vector) {
        free(run->vector); /* it is this same x */
        run->vector = NULL;
    }
    reader->sums.slots[time].finished = false; /* an earlier reading may have finished it */
    TRY(TYPED(accumulator_add_weighted)(&reader->sums, time, NUM(1), x, whole(job->chain->states),
                                        error));
    TRY(TYPED(accumulator_finish)(&reader->sums, time, result, error));
    if (job->options->vector)
        vector_error = fmin(vector_error,
                            jensen_combine(run->vector_error, ERROR_TERM("krylov.vector", bound)));
    run->vector_error = vector_error;
    for (size_t j = 0; j < job->target_count; j++) {
        const enclosure *earlier = &reader->earlier[j];
        answers[j].roundoff += reader->spreads[j];
        if (earlier->method && !(enclosure_width(&answers[j]) < enclosure_width(earlier)))
            answers[j] = *earlier;
    }
    return JENSEN_OK;
}

/* A discrete chain's chance of staying is 1 less its exit rate here, so it takes all of their
 * error. */
static double error_by_paths(const jensen_chain *chain, double time)
{
    double top = 1.001 * jensen_chain_max_rate(chain);
    if (chain->clock == JENSEN_CONTINUOUS)
        return perturbation_error(chain->rate_error, 1 + top * time, UNLIKELY_PATHS);
    double staying = top < 1 ? top / (1 - top) : INFINITY;
    double error = chain->rate_error * fmax(1, ERROR_TERM("krylov.staying", staying));
    return perturbation_error(error, time, UNLIKELY_PATHS);
}

/* The error in the stored rates is bounded by their flow, and where that matters, also by how much
 * likelier it can make a path. */
jensen_status TYPED(reader_take)(answer_reader *reader, size_t time, jensen_num *x,
                                 split_error bound, uint64_t steps, jensen_error *error)
{
    const jensen_chain *chain = reader->job.chain;
    const jensen_meter *meter = &reader->meter;
    for (size_t i = 0; i < chain->states; i++) {
        if (!(VALUE(x[i]) > 0 && bound.own < INFINITY))
            x[i] = NUM(0);
#ifdef JENSEN_TRACKED
        x[i].bound = 0; /* the proof has no use for it, and it has long since exploded */
#endif
    }
    outcome result = {KRYLOV_NAME, steps, {.proven = true}, reader->spreads, meter};
    if (bound.rates > bound.own) {
        outcome by_paths = result;
        by_paths.terms.relative =
            ERROR_TERM("krylov.rates_by_paths", error_by_paths(chain, reader->job.times[time]));
        TRY(read_once(reader, time, x, bound.own, by_paths, error));
    }
    double by_flow = bound.own + ERROR_TERM("krylov.rates_by_flow", bound.rates);
    return read_once(reader, time, x, by_flow, result, error);
}
