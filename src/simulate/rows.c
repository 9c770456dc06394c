/* From a simulation's estimates to the rows of a result, saying what the path could not show. */
#include "simulate/rows.h"

#include "chain/graph.h"
#include "measures/result.h"

#include <math.h>
#include <stdio.h>

/* With fewer cycles carrying its variance, an interval is several times the normal one. */
#define FEWEST_EFFECTIVE_TERMS 3

typedef struct reporter {
    const simulation *job;
    const uint32_t *class_of;
    size_t recurrent, unvisited;
    bool exhaustive; /* the path took every transition, so cycles that never differ never will */
    bool too_few_cycles; /* some row wanted the regeneration state's cycles, and there were too few
                          */
    size_t heavy_tailed,
        first_heavy_tailed; /* the rows whose variance few cycles carry, and the first one */
    jensen_result *result;
    jensen_error *error;
} reporter;

/* What is known of a measure or a state apart from its estimate. */
typedef struct known_range {
    double least, most; /* over the closed class */
    bool visited;       /* false only for a label or a state */
} known_range;

static bool is_recurrent(const reporter *out, size_t state)
{
    return !out->class_of || out->class_of[state] != NO_CLASS;
}

static void find_coverage(reporter *out)
{
    const simulation *job = out->job;
    out->exhaustive = true;
    for (size_t i = 0; i < job->states; i++) {
        if (!is_recurrent(out, i))
            continue;
        out->recurrent++;
        out->unvisited += job->visits[i] == 0;
        sparse_row row = job->walk ? chain_row(job->walk->chain, i) : (sparse_row){0};
        for (size_t k = 0; k < row.count; k++)
            out->exhaustive &= job->walk->taken[row.first + k];
    }
    out->exhaustive &= out->unvisited == 0;
}

static jensen_status add_row(reporter *out, const char *name, const target *f, known_range known,
                             const sample_estimate *found)
{
    const simulation *job = out->job;
    bool tracked = job->options->numbers == JENSEN_NUMBERS_TRACKED;
    bool decided = known.least == known.most;
    bool sound =
        found->basis == EVIDENCE_ENOUGH || (found->basis == EVIDENCE_FLAT && out->exhaustive);
    sound = sound && known.visited && isfinite(found->lower) && isfinite(found->upper);
    enclosure answer = {
        .value = decided ? known.least : found->value,
        .lower = sound ? fmax(fmin(found->lower, found->value), known.least) : known.least,
        .upper = sound ? fmin(fmax(found->upper, found->value), known.most) : known.most,
        .roundoff = !tracked  ? NAN
                    : decided ? 0
                              : found->roundoff,
        .guarantee = decided ? JENSEN_PROVEN : method_guarantee(job->descriptor),
        .method = decided ? "graph" : out->result->runs->method,
        .steps = out->result->runs->steps};
    if (decided)
        answer.lower = answer.upper = known.least;
    enclosure_settle(&answer, f);
    if (!decided && (!known.visited || !isfinite(found->value)))
        answer.value = answer.roundoff = NAN;
    const char *kind = !known.visited ? "unvisited" : sound || decided ? "steady" : "unresolved";
    TRY(result_add_row(out->result, name, kind, INFINITY, &answer, out->error));
    out->result->rows[out->result->row_count - 1].cycles =
        known.visited && !decided ? found->cycles : 0;
    if (sound && !decided && found->basis == EVIDENCE_ENOUGH &&
        found->effective_terms < FEWEST_EFFECTIVE_TERMS && out->heavy_tailed++ == 0)
        out->first_heavy_tailed = out->result->row_count - 1;
    out->too_few_cycles |= !decided && !sound && job->regeneration_cycles < FEWEST_CYCLES;
    return JENSEN_OK;
}

/* A label on one state takes that state's own estimate, where the method has one. */
static jensen_status add_measure(reporter *out, const asked_measure *one, size_t index)
{
    const simulation *job = out->job;
    const target *f = &job->targets[index];
    known_range known = {INFINITY, -INFINITY, !f->member};
    size_t members = 0, member = 0;
    for (size_t i = 0; i < job->states; i++) {
        if (!is_recurrent(out, i))
            continue;
        double value = target_at(f, i);
        known.least = fmin(known.least, value);
        known.most = fmax(known.most, value);
        if (f->member && f->member[i]) {
            known.visited |= job->visits[i] > 0;
            members++;
            member = i;
        }
    }
    bool own = members == 1 && job->method != ESTIMATOR_STANDARD;
    return add_row(out, one->name, f, known, own ? &job->of_state[member] : &job->of_target[index]);
}

static jensen_status add_state(reporter *out, size_t state)
{
    static const target probability = {.max = 1, .is_probability = true};
    const simulation *job = out->job;
    char numbered[32];
    (void)snprintf(numbered, sizeof numbered, "state %zu", state);
    const char *name = job->path ? names_at(job->path->names, state) : numbered;
    bool recurrent = is_recurrent(out, state);
    known_range known = {recurrent && out->recurrent == 1, recurrent, job->visits[state] > 0};
    const sample_estimate *found = &job->of_state[state];
    TRY(add_row(out, name, &probability, known, found));
    if (!job->settings->deviations || job->method != ESTIMATOR_BVASD ||
        found->basis != EVIDENCE_ENOUGH)
        return JENSEN_OK;
    enclosure deviation = {
        found->deviation,        NAN, NAN, NAN, JENSEN_ESTIMATE, out->result->runs->method,
        out->result->runs->steps};
    return result_add_row(out->result, name, "bootstrap-deviation", INFINITY, &deviation,
                          out->error);
}

static jensen_status keep_vector(const reporter *out, jensen_run *run)
{
    const simulation *job = out->job;
    if (!(run->vector = array_new(job->states, sizeof *run->vector)))
        return NO_MEMORY(out->error);
    for (size_t i = 0; i < job->states; i++) {
        if (!is_recurrent(out, i) || out->recurrent == 1)
            run->vector[i] = is_recurrent(out, i);
        else
            run->vector[i] = job->visits[i] > 0 ? job->of_state[i].value : NAN;
    }
    run->vector_error = INFINITY;
    return JENSEN_OK;
}

static jensen_status note_heavy_tailed_rows(const reporter *out)
{
    if (out->heavy_tailed == 0)
        return JENSEN_OK;
    char others[64] = "";
    if (out->heavy_tailed > 1)
        (void)snprintf(others, sizeof others, " and %zu more row%s", out->heavy_tailed - 1,
                       out->heavy_tailed > 2 ? "s" : "");
    return result_add_note(
        out->result, out->error,
        "the path is too short for \"%.200s\"%s: fewer than %d rare cycles carry "
        "the variance, so the interval is wide and its level is rough",
        out->result->rows[out->first_heavy_tailed].measure, others, FEWEST_EFFECTIVE_TERMS);
}

jensen_status simulation_report(const simulation *job, const question *asking,
                                const uint32_t *class_of, jensen_result *result,
                                jensen_error *error)
{
    reporter out = {.job = job, .class_of = class_of, .result = result, .error = error};
    find_coverage(&out);
    jensen_run *run = result->runs;
    run->method = job->descriptor->name;
    run->time = INFINITY;
    run->steps = job->length - 1;
    run_note(run, "confidence", job->settings->confidence);
    run_note(run, "regeneration_state", (double)job->regeneration);
    run_note(run, "regeneration_cycles", (double)job->regeneration_cycles);
    run_note(run, "recurrent_states", (double)out.recurrent);
    run_note(run, "unvisited_states", (double)out.unvisited);
    for (size_t m = 0; m < asking->measure_count; m++)
        TRY(add_measure(&out, &asking->measures[m], m));
    for (size_t i = 0; job->state_rows && i < job->states; i++)
        TRY(add_state(&out, i));
    if (job->options->vector)
        TRY(keep_vector(&out, run));
    TRY(note_heavy_tailed_rows(&out));
    if (!out.too_few_cycles)
        return JENSEN_OK;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "%s: the path returned to its regeneration state %d times, and an interval needs "
                "%d; try a longer path%s",
                run->method, (int)job->regeneration_cycles, FEWEST_CYCLES,
                job->method == ESTIMATOR_STANDARD ? ", or vasd, which picks a frequent state" : "");
}
