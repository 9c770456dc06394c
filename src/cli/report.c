/* A solver's result: rows on standard output, and the files that were asked for. */
#include "base/decimal.h"
#include "cli/command.h"
#include "cli/save.h"
#include "cli/terminal.h"
#include "measures/tolerance.h"

#include <math.h>

#define THREE_DIGITS 1e-3

/* The columns that appear only when some row has them. */
typedef struct extras {
    bool level, verdict, cycles, roundoff;
} extras;

static void add_row(table *t, const jensen_row *row, extras has)
{
    static const char *const verdicts[] = {NULL, "true", "false", "undecided"};
    table_text(t, "measure", row->measure);
    table_text(t, "kind", row->kind);
    table_number(t, "time", row->time);
    table_number(t, "value", row->value);
    table_lower(t, "lower", row->lower);
    table_upper(t, "upper", row->upper);
    table_text(t, "guarantee", jensen_guarantee_name(row->guarantee));
    table_text(t, "method", row->method);
    table_count(t, "steps", row->steps);
    if (has.roundoff)
        table_bound(t, "roundoff", row->roundoff);
    if (has.level)
        table_number(t, "level", row->level);
    if (has.verdict)
        table_text(t, "verdict", verdicts[row->verdict]);
    if (has.cycles)
        table_count(t, "cycles", row->cycles);
    table_end_row(t);
}

/* Whether rounding a row's ends outward could make it wider than a tolerance that it meets. */
static bool needs_all_digits(const jensen_options *options, const jensen_result *result)
{
    for (size_t i = 0; i < result->row_count; i++) {
        const jensen_row *row = &result->rows[i];
        double size = fabs(row->value), width = row->upper - row->lower;
        double shown = width + 2 * TABLE_ROUNDING * fmax(fabs(row->lower), fabs(row->upper));
        double by_eps = width_for_eps(options->eps, size), by_rel = options->rel * size;
        if ((width <= by_eps && shown > by_eps) || (width <= by_rel && shown > by_rel))
            return true;
    }
    return false;
}

/* With no tolerance given, nothing else would tell the reader that a value's digits are noise. */
static void note_few_digits(const jensen_result *result)
{
    const jensen_row *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < result->row_count; i++) {
        const jensen_row *row = &result->rows[i];
        if (row->upper - row->lower > THREE_DIGITS * fabs(row->value) && count++ == 0)
            first = row;
    }
    if (!first)
        return;
    char when[2 * DECIMAL_SIZE] = "", others[2 * DECIMAL_SIZE] = "";
    if (isfinite(first->time))
        snprintf(when, sizeof when, " at time %g", first->time);
    if (count > 1)
        snprintf(others, sizeof others, ", and for %zu more %s", count - 1,
                 count > 2 ? "rows" : "row");
    say("note: fewer than three digits are known for %s (%s)%s%s; --rel 1e-6 asks for six",
        first->measure, first->kind, when, others);
}

static jensen_status print_rows(const invocation *call, const jensen_result *result,
                                jensen_error *error)
{
    extras has = {.roundoff = call->options.numbers == JENSEN_NUMBERS_TRACKED};
    for (size_t i = 0; i < result->row_count; i++) {
        const jensen_row *row = &result->rows[i];
        has.level |= !isnan(row->level);
        has.verdict |= row->verdict != JENSEN_NO_VERDICT;
        has.cycles |= row->guarantee == JENSEN_CONFIDENCE || row->cycles > 0;
    }
    table t = {.headings_only = result->row_count == 0,
               .all_digits = needs_all_digits(&call->options, result)};
    if (t.headings_only)
        add_row(&t, &(jensen_row){0}, has);
    for (size_t i = 0; i < result->row_count; i++)
        add_row(&t, &result->rows[i], has);
    jensen_status status = table_print(&t, call->format, stdout, error);
    table_release(&t);
    fflush(stdout);
    return status;
}

static void add_counts(table *t, const jensen_run *run)
{
    for (jensen_phase phase = 0; phase < JENSEN_PHASES; phase++) {
        const jensen_counts *counts = &run->meter.counts[phase];
        if ((int)phase >= JENSEN_TRANSIENT_PHASES && jensen_counts_total(counts) == 0)
            continue;
        table_text(t, "method", run->method);
        table_number(t, "time", run->time);
        table_text(t, "phase", jensen_phase_name(phase));
        table_count(t, "add", counts->add);
        table_count(t, "sub", counts->sub);
        table_count(t, "mul", counts->mul);
        table_count(t, "div", counts->div);
        table_count(t, "total", jensen_counts_total(counts));
        table_end_row(t);
    }
}

static void add_statistic(table *t, const jensen_run *run, const char *name, double value)
{
    table_text(t, "method", run->method);
    table_number(t, "time", run->time);
    table_text(t, "statistic", name);
    table_number(t, "value", value);
    table_end_row(t);
}

static void add_statistics(table *t, const jensen_run *run)
{
    add_statistic(t, run, "steps", (double)run->steps);
    for (size_t i = 0; i < run->statistic_count; i++)
        add_statistic(t, run, run->statistics[i].name, run->statistics[i].value);
    if (run->vector)
        add_statistic(t, run, "vector_error", run->vector_error);
}

static jensen_status save_runs(const char *path, void (*add)(table *, const jensen_run *),
                               const jensen_result *result, jensen_error *error)
{
    if (!path)
        return JENSEN_OK;
    table t = {0};
    for (size_t i = 0; i < result->run_count; i++) {
        if (result->runs[i].method)
            add(&t, &result->runs[i]);
    }
    jensen_status status = t.count || t.failed ? save_table(path, &t, error) : JENSEN_OK;
    table_release(&t);
    return status;
}

typedef struct vectors {
    const jensen_result *result;
    size_t states;
} vectors;

/* Written directly, since a table of millions of states would not fit. */
static jensen_status write_vectors(FILE *stream, const void *content, jensen_error *error)
{
    (void)error;
    const vectors *all = content;
    fputs("time,state,probability\n", stream);
    for (size_t i = 0; i < all->result->run_count && !ferror(stream); i++) {
        const jensen_run *run = &all->result->runs[i];
        char time[DECIMAL_SIZE], probability[DECIMAL_SIZE];
        decimal_format(run->time, time);
        for (size_t state = 0; run->vector && state < all->states; state++)
            fprintf(stream, "%s,%zu,%s\n", time, state,
                    decimal_format(run->vector[state], probability));
    }
    return JENSEN_OK;
}

jensen_status report_result(const invocation *call, const jensen_chain *chain,
                            const jensen_result *result, jensen_status solved, jensen_error *error)
{
    terminal_clear_progress();
    if (!result || (solved != JENSEN_OK && result->row_count == 0))
        return solved;
    if (result->row_count == 0 && !call->vector_path)
        say("note: the model has no labels or rewards; --vector FILE writes its distribution");
    TRY(print_rows(call, result, error));
    for (size_t i = 0; jensen_result_note(result, i); i++)
        say("note: %s", jensen_result_note(result, i));
    if (solved == JENSEN_OK && call->options.rel == JENSEN_AUTO_REL)
        note_few_digits(result);
    TRY(save_runs(call->ops_path, add_counts, result, error));
    TRY(save_runs(call->stats_path, add_statistics, result, error));
    /* A vector shows no interval, so only one that met the tolerance is written. */
    if (call->vector_path && chain && solved == JENSEN_OK) {
        vectors all = {result, jensen_chain_states(chain)};
        TRY(save_file(call->vector_path, write_vectors, &all, error));
    }
    return solved;
}
