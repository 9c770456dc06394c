/* Measures against time, with their intervals. */
#include "cli/plot.h"

#include "cli/command.h"
#include "cli/gnuplot.h"
#include "cli/quote.h"
#include "formats/builtin.h"

#include <math.h>
#include <string.h>

enum { MAX_PANELS = 12, MAX_MARKED_POINTS = 60 };

typedef struct panels {
    const invocation *call;
    jensen_row *rows; /* those without a level, by rising time; the names are borrowed */
    size_t row_count;
    const jensen_row *first[MAX_PANELS];
    size_t count, columns;
} panels;

static bool same_curve(const jensen_row *a, const jensen_row *b)
{
    return strcmp(a->measure, b->measure) == 0 && strcmp(a->kind, b->kind) == 0;
}

static int by_time(const void *a, const void *b)
{
    double x = ((const jensen_row *)a)->time, y = ((const jensen_row *)b)->time;
    return (x > y) - (x < y);
}

/* Tiny probabilities span many orders of magnitude, and need a logarithmic axis. */
static void write_scale(FILE *stream, const panels *all, const jensen_row *first)
{
    double least = INFINITY, most = -INFINITY;
    bool positive = true;
    for (const jensen_row *row = all->rows; row < all->rows + all->row_count; row++) {
        if (same_curve(row, first) && row->time > 0) {
            positive &= row->lower > 0;
            least = fmin(least, row->lower);
            most = fmax(most, row->upper);
        }
    }
    bool logarithmic = positive && most > 1e4 * least && most < 1e-2;
    fputs(logarithmic ? "set logscale y\n" : "unset logscale y\n", stream);
}

static size_t write_data(FILE *stream, const panels *all, size_t panel)
{
    size_t points = 0;
    fprintf(stream, "$curve%zu << END\n", panel);
    for (const jensen_row *row = all->rows; row < all->rows + all->row_count; row++) {
        if (same_curve(row, all->first[panel])) {
            fprintf(stream, "%.17g %.17g %.17g %.17g\n", row->time, row->value, row->lower,
                    row->upper);
            points++;
        }
    }
    fputs("END\n", stream);
    return points;
}

static void write_panel(FILE *stream, const panels *all, size_t panel, bool marked)
{
    const jensen_row *first = all->first[panel];
    write_scale(stream, all, first);
    fputs("set title ", stream);
    quote_gnuplot(stream, first->measure);
    fprintf(stream, " noenhanced\nset ylabel '%s'\nset xlabel 'time'\n",
            strcmp(first->kind, "instant") == 0 ? "value" : first->kind);
    fprintf(stream,
            "plot $curve%zu using 1:3:4 with filledcurves linecolor '#b8d4e8', \\\n"
            "    '' using 1:2 with lines linewidth 2 linecolor '#0072b2'",
            panel);
    if (marked)
        fputs(", \\\n    '' using 1:2:3:4 with yerrorbars pointtype 7 pointsize 0.5 "
              "linecolor '#0072b2'",
              stream);
    fputc('\n', stream);
}

/* gnuplot warns of an empty range, so a constant curve or a single time gets margins. */
static void write_ranges(FILE *stream, const panels *all, size_t panel)
{
    double start = all->rows[0].time, stop = all->rows[all->row_count - 1].time;
    double least = INFINITY, most = -INFINITY;
    for (const jensen_row *row = all->rows; row < all->rows + all->row_count; row++) {
        if (same_curve(row, all->first[panel])) {
            least = fmin(least, row->lower);
            most = fmax(most, row->upper);
        }
    }
    if (start == stop)
        fprintf(stream, "set xrange [0:%.17g]\n", stop > 0 ? 2 * stop : 1);
    else
        fprintf(stream, "set xrange [%.17g:%.17g]\n", start, stop);
    double margin = most == 0 ? 1 : 0.1 * fabs(most);
    if (isfinite(most) && most - least <= 1e-5 * fabs(most))
        fprintf(stream, "set yrange [%.17g:%.17g]\n", least - margin, most + margin);
    else
        fputs("set yrange [*:*]\n", stream);
}

void plot_heading(FILE *stream, const invocation *call, const char *detail)
{
    const char *slash = strrchr(call->model, '/'), *given = call->load.settings;
    quote_gnuplot(stream, slash ? slash + 1 : call->model);
    if (given && *given) {
        fputs(" . ' with ' . ", stream);
        quote_gnuplot(stream, given);
    }
    fprintf(stream, " . '%s; %s %g'",
            given && *given             ? ""
            : builtin_find(call->model) ? " with its default parameters"
                                        : "",
            call->options.rel > 0 ? "rel" : "eps",
            call->options.rel > 0 ? call->options.rel : call->options.eps);
    if (detail) {
        fputs(" . \"\\n\" . ", stream);
        quote_gnuplot(stream, detail);
    }
}

static jensen_status write_panels(FILE *stream, const void *content, jensen_error *error)
{
    (void)error;
    const panels *all = content;
    bool marked = true;
    for (size_t panel = 0; panel < all->count; panel++)
        marked &= write_data(stream, all, panel) <= MAX_MARKED_POINTS;
    fputs("set grid linetype 1 linecolor '#e4e4e4'\nset pointintervalbox 0\n", stream);
    fputs("unset key\nset format y '%g'\nset lmargin 12\n", stream);
    fprintf(stream, "set multiplot layout %zu,%zu title ",
            (all->count + all->columns - 1) / all->columns, all->columns);
    plot_heading(stream, all->call, NULL);
    fputs(" noenhanced\n", stream);
    for (size_t panel = 0; panel < all->count; panel++) {
        write_ranges(stream, all, panel);
        write_panel(stream, all, panel, marked);
    }
    fputs("unset multiplot\n", stream);
    return JENSEN_OK;
}

/* False if some curve found no panel. */
static bool gather(panels *all, const jensen_result *result)
{
    bool complete = true;
    for (const jensen_row *row = result->rows; row < result->rows + result->row_count; row++) {
        if (!isnan(row->level))
            continue;
        size_t panel = 0;
        while (panel < all->count && !same_curve(row, all->first[panel]))
            panel++;
        if (panel == MAX_PANELS) {
            complete = false;
            continue;
        }
        if (panel == all->count)
            all->first[all->count++] = row;
        all->rows[all->row_count++] = *row;
    }
    qsort(all->rows, all->row_count, sizeof *all->rows, by_time);
    return complete;
}

jensen_status plot_result(const invocation *call, const char *path, const jensen_result *result,
                          jensen_error *error)
{
    if (result->row_count == 0)
        return FAIL(error, JENSEN_BAD_MODEL, "%s: the model has no label or reward to plot", path);
    panels all = {.call = call, .rows = array_new(result->row_count, sizeof *all.rows)};
    if (!all.rows)
        return NO_MEMORY(error);
    if (!gather(&all, result))
        say("note: the plot shows the first %d measures; choose others with --measure", MAX_PANELS);
    all.columns = all.count > 2 ? 2 : 1;
    size_t lines = (all.count + all.columns - 1) / all.columns;
    double inches_high = lines == 1 ? 5 : 3 * (double)lines;
    jensen_status status = gnuplot_draw(path, inches_high, write_panels, &all, error);
    free(all.rows);
    return status;
}
