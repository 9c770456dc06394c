/* Standard error: messages, and a progress line that they do not collide with. */
#include "cli/terminal.h"

#include "base/names.h"
#include "cli/flags.h"
#include "cli/quote.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double QUIET_SECONDS = 1, REDRAW_SECONDS = 0.2, LEAST_RISE = 2;

/* There is one terminal, so there is one of these. */
static struct {
    bool on_terminal, started, is_silent;
    size_t point, points; /* of a sweep; 0 without one */
    double start_time, start_done, last_done, drawn_time;
    double forecast; /* the seconds of the last one that was shown */
    int width;       /* of the line on the screen */
} progress;

void terminal_clear_progress(void)
{
    if (progress.width > 0)
        fprintf(stderr, "\r%*s\r", progress.width, "");
    progress.width = 0;
}

void terminal_set_silent(bool is_silent)
{
    progress.is_silent = is_silent;
}

void say(const char *format, ...)
{
    if (progress.is_silent)
        return;
    char formatted[2048], message[sizeof formatted];
    va_list values;
    va_start(values, format);
    vsnprintf(formatted, sizeof formatted, format, values);
    va_end(values);
    flags_for_settings(formatted, message, sizeof message);
    terminal_clear_progress();
    fputs("jensen: ", stderr);
    /* An error in a model's source goes on to show the line, and a caret beneath it. */
    for (char *rest = message; rest;) {
        char *line = strsep(&rest, "\n");
        for (char *tab = line; (tab = strchr(tab, '\t'));)
            *tab = ' ';
        quote_terminal(stderr, line);
        fputc('\n', stderr);
    }
}

bool terminal_is_news(const char *message)
{
    static name_table said;
    size_t known = said.count, number;
    return names_add(&said, message, &number, NULL) != JENSEN_OK || number == known;
}

static void hear_notice(void *listener, const char *message)
{
    (void)listener;
    if (terminal_is_news(message))
        say("note: %s", message);
}

/* A command may make many runs, and those like the first are no news. */
static void hear_forecast(void *listener, double seconds, const char *message)
{
    if (seconds < LEAST_RISE * progress.forecast)
        return;
    progress.forecast = seconds;
    hear_notice(listener, message);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void draw_progress(double done, double seconds_left)
{
    terminal_clear_progress();
    progress.width = progress.points
                         ? fprintf(stderr, "jensen: point %zu of %zu, %.0f%% done",
                                   progress.point + 1, progress.points, floor(100 * done))
                         : fprintf(stderr, "jensen: %.0f%% done", floor(100 * done));
    if (!isfinite(seconds_left))
        return;
    double unit = seconds_left < 120 ? 1 : seconds_left < 7200 ? 60 : 3600;
    const char *name = unit == 1 ? "s" : unit == 60 ? "min" : "h";
    progress.width += fprintf(stderr, ", about %.4g %s left", ceil(seconds_left / unit), name);
}

static void hear_progress(void *listener, double done)
{
    (void)listener;
    double now = seconds_now();
    if (progress.points)
        done = ((double)progress.point + done) / (double)progress.points;
    /* A share that falls means a new pass, such as the next query, with its own pace. */
    if (!progress.started || (done < progress.last_done && !progress.points)) {
        if (!progress.started)
            progress.drawn_time = now + QUIET_SECONDS;
        progress.started = true;
        progress.start_time = now;
        progress.start_done = done;
    }
    progress.last_done = done;
    if (done >= 1) {
        terminal_clear_progress();
    } else if (now - progress.drawn_time >= (progress.width ? REDRAW_SECONDS : 0)) {
        progress.drawn_time = now;
        draw_progress(done,
                      (now - progress.start_time) * (1 - done) / (done - progress.start_done));
    }
}

void terminal_begin_point(size_t point, size_t points)
{
    progress.point = point;
    progress.points = points;
    if (progress.on_terminal)
        hear_progress(NULL, 0);
}

void terminal_attach(invocation *call)
{
    call->load.notice = hear_notice;
    jensen_solver_set_forecast(call->solver, hear_forecast, NULL);
    if ((progress.on_terminal = !progress.is_silent && isatty(STDERR_FILENO)))
        call->options.progress = hear_progress;
}
