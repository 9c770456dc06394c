/* Running the methods of a comparison: tracked for the counts and bounds, plain for the CPU time,
 * and quad for the true errors. */
#include "compare/compare.h"

#include "measures/tolerance.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* The reference's truncation, as a share of the smaller of eps and the default eps. */
#define REFERENCE_SHARE 1e-12
/* A run shorter than this is repeated, and the fastest counts. */
#define SHORTEST_TIMING 0.02
enum { MOST_TIMINGS = 20 };

/* Rough costs of a run in each number type, which only shape the progress reports. */
static const double efforts[] = {
    [JENSEN_NUMBERS_PLAIN] = 1, [JENSEN_NUMBERS_TRACKED] = 5, [JENSEN_NUMBERS_QUAD] = 60};

typedef struct batch {
    const comparison_job *comparison_job;
    const double *times; /* rising */
    size_t time_count;
    jensen_trial *trials;
    double planned, finished, current; /* effort */
} batch;

/* One pass of su counts for each time just what that time alone would. */
static bool shares_a_pass(const char *method)
{
    return strcmp(method, "su") == 0;
}

static double plan(const batch *b)
{
    const jensen_compare_options *wanted = &b->comparison_job->wanted;
    double all = 0, last = b->times[b->time_count - 1];
    for (size_t i = 0; i < b->time_count; i++)
        all += b->times[i];
    double quad = wanted->quad ? efforts[JENSEN_NUMBERS_QUAD] : 0, total = quad * last;
    for (size_t m = 0; m < wanted->method_count; m++) {
        total += (efforts[JENSEN_NUMBERS_TRACKED] + quad) *
                 (shares_a_pass(wanted->methods[m]) ? last : all);
        total += wanted->cpu ? efforts[JENSEN_NUMBERS_PLAIN] * all : 0;
    }
    return total;
}

static void hear_progress(void *listener, double done)
{
    const batch *b = listener;
    const jensen_options *options = &b->comparison_job->options;
    double share = (b->finished + done * b->current) / b->planned;
    options->progress(options->listener, share < 1 ? share : 1);
}

static jensen_options options_for(const batch *b, const char *method, jensen_numbers numbers)
{
    jensen_options options = b->comparison_job->options;
    options.method = method;
    options.numbers = numbers;
    return options;
}

static jensen_status solve(batch *b, jensen_options options, size_t first, size_t count,
                           jensen_result **result, jensen_error *error)
{
    b->current = efforts[options.numbers] * b->times[first + count - 1];
    options.progress = options.progress ? hear_progress : NULL;
    options.listener = b;
    const comparison_job *c = b->comparison_job;
    jensen_status status = jensen_transient_with(c->chain, c->kind, b->times + first, count,
                                                 &options, c->solver, result, error);
    b->finished += b->current;
    return status;
}

static jensen_trial *trial_at(const batch *b, size_t time, size_t method)
{
    return &b->trials[time * b->comparison_job->wanted.method_count + method];
}

static double weigh(const jensen_meter *meter, jensen_weights weights)
{
    double cost = 0;
    for (const jensen_counts *n = meter->counts; n < meter->counts + JENSEN_PHASES; n++)
        cost += weights.add * (double)n->add + weights.sub * (double)n->sub +
                weights.mul * (double)n->mul + weights.div * (double)n->div;
    return cost;
}

/* Takes the run and the rows of the trial's time out of a tracked result. */
static jensen_status keep(jensen_trial *trial, const jensen_run *run, jensen_result *result,
                          jensen_weights weights, jensen_error *error)
{
    if (!run->method)
        return JENSEN_OK;
    if (!(trial->answers =
              array_new(result->row_count / result->run_count, sizeof(jensen_accuracy))))
        return NO_MEMORY(error);
    for (size_t r = 0; r < result->row_count; r++) {
        if (result->rows[r].time == trial->run.time) {
            trial->answers[trial->answer_count++] = (jensen_accuracy){result->rows[r], NAN, NAN};
            result->rows[r].measure = NULL;
        }
    }
    trial->run = *run;
    trial->cost = weigh(&run->meter, weights);
    return JENSEN_OK;
}

/* Fails with JENSEN_METHOD_FAILED only for several times, since it cannot tell whose fault it is.
 */
static jensen_status count(batch *b, size_t method, size_t first, size_t times, jensen_error *error)
{
    jensen_trial *trial = trial_at(b, first, method);
    jensen_result *result;
    jensen_status status = solve(b, options_for(b, trial->method, JENSEN_NUMBERS_TRACKED), first,
                                 times, &result, error);
    if (status == JENSEN_METHOD_FAILED && times == 1) {
        trial->failure = array_copy(error->message, strlen(error->message) + 1, 1);
        status = trial->failure ? JENSEN_OK : NO_MEMORY(error);
    }
    for (size_t i = 0; result && i < times && status == JENSEN_OK; i++)
        status = keep(trial_at(b, first + i, method), &result->runs[i], result,
                      b->comparison_job->wanted.weights, error);
    jensen_result_free(result);
    return status;
}

static double distance(const jensen_row *row, const jensen_row *other)
{
    bool same = row->time == other->time && strcmp(row->measure, other->measure) == 0;
    return same ? fabs(row->value - other->value) : NAN;
}

/* A quad run's rows go time by time, with a row for each of a trial's answers. */
static void measure_against(jensen_trial *trial, const jensen_result *quad, size_t time,
                            bool reference)
{
    size_t rows = quad->row_count / quad->run_count;
    for (size_t r = 0; rows == trial->answer_count && r < rows; r++) {
        jensen_accuracy *answer = &trial->answers[r];
        const jensen_row *other = &quad->rows[time * rows + r];
        if (reference)
            answer->true_error = distance(&answer->row, other);
        else if (strcmp(answer->row.method, other->method) == 0)
            answer->true_roundoff = distance(&answer->row, other);
    }
}

static jensen_status repeat_in_quad(batch *b, size_t method, size_t first, size_t times,
                                    jensen_error *error)
{
    const jensen_trial *trial = trial_at(b, first, method);
    if (!b->comparison_job->wanted.quad || trial->answer_count == 0)
        return JENSEN_OK;
    jensen_result *quad;
    jensen_status status =
        solve(b, options_for(b, trial->method, JENSEN_NUMBERS_QUAD), first, times, &quad, error);
    for (size_t i = 0; i < times && status == JENSEN_OK; i++)
        measure_against(trial_at(b, first + i, method), quad, i, false);
    jensen_result_free(quad);
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}

static jensen_status find_true_errors(batch *b, jensen_error *error)
{
    jensen_options options = options_for(b, NULL, JENSEN_NUMBERS_QUAD);
    options.eps =
        fmax(fmin(options.eps, jensen_default_options().eps) * REFERENCE_SHARE, SMALLEST_EPS);
    jensen_result *quad;
    jensen_status status = solve(b, options, 0, b->time_count, &quad, error);
    size_t methods = b->comparison_job->wanted.method_count;
    for (size_t k = 0; k < b->time_count * methods && status == JENSEN_OK; k++)
        measure_against(&b->trials[k], quad, k / methods, true);
    jensen_result_free(quad);
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}

static double cpu_clock(int threads)
{
    struct timespec now;
    if (clock_gettime(threads > 1 ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_THREAD_CPUTIME_ID, &now) != 0)
        return NAN;
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static jensen_status time_plain(batch *b, size_t method, size_t time, jensen_error *error)
{
    jensen_trial *trial = trial_at(b, time, method);
    jensen_options options = options_for(b, trial->method, JENSEN_NUMBERS_PLAIN);
    options.threads = options.threads > 0 ? options.threads : 1;
    double total = 0, finished = b->finished;
    for (int i = 0; trial->run.method && i < MOST_TIMINGS && total < SHORTEST_TIMING; i++) {
        jensen_result *result;
        b->finished = finished;
        double start = cpu_clock(options.threads);
        jensen_status status = solve(b, options, time, 1, &result, error);
        double seconds = cpu_clock(options.threads) - start;
        jensen_result_free(result);
        if (status != JENSEN_OK && status != JENSEN_METHOD_FAILED)
            return status;
        trial->cpu_seconds = fmin(trial->cpu_seconds, seconds);
        total += seconds;
    }
    return JENSEN_OK;
}

static jensen_status run_method(batch *b, size_t method, jensen_error *error)
{
    bool shared = b->time_count > 1 && shares_a_pass(b->comparison_job->wanted.methods[method]);
    if (shared) {
        jensen_status status = count(b, method, 0, b->time_count, error);
        shared = status != JENSEN_METHOD_FAILED;
        if (shared)
            TRY(status == JENSEN_OK ? repeat_in_quad(b, method, 0, b->time_count, error) : status);
    }
    for (size_t i = 0; i < b->time_count; i++) {
        if (!shared) {
            TRY(count(b, method, i, 1, error));
            TRY(repeat_in_quad(b, method, i, 1, error));
        }
        if (b->comparison_job->wanted.cpu)
            TRY(time_plain(b, method, i, error));
    }
    return JENSEN_OK;
}

jensen_status trials_run(const comparison_job *c, const double *times, size_t time_count,
                         jensen_trial *trials, jensen_error *error)
{
    batch b = {c, times, time_count, .trials = trials};
    b.planned = plan(&b);
    for (size_t i = 0; i < time_count; i++) {
        for (size_t m = 0; m < c->wanted.method_count; m++)
            *trial_at(&b, i, m) = (jensen_trial){c->wanted.methods[m], .run.time = times[i],
                                                 .cost = NAN, .cpu_seconds = NAN};
    }
    for (size_t m = 0; m < c->wanted.method_count; m++)
        TRY(run_method(&b, m, error));
    return c->wanted.quad ? find_true_errors(&b, error) : JENSEN_OK;
}

void trial_release(jensen_trial *trial)
{
    for (size_t r = 0; r < trial->answer_count; r++)
        free(trial->answers[r].row.measure);
    free(trial->answers);
    free(trial->failure);
}
