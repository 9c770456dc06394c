/* One measurement of the benchmark, printed as name=value pairs for the shell.
 *
 *   probe solve MODEL SETTINGS MEASURE TIME WAY...      `textbook`, or ways to solve that race
 *   probe dump MODEL SETTINGS MEASURE      the chain as doubles, for SciPy
 *   probe run COMMAND...                   a whole process, which must succeed
 *   probe try FILE COMMAND...              one that may fail, with its output in the file
 *   probe bandwidth                        what two threads can stream from memory */
#include "experiments/bench/textbook.h"

#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MAX_TIMES = 1000, MAX_ENTRANTS = 8, STREAM_LENGTH = 1 << 24 };

static jensen_error error;

static double now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Solves are repeated for this many seconds, and the quickest counts. */
static double repeat_for(void)
{
    const char *given = getenv("PROBE_SECONDS");
    return given ? strtod(given, NULL) : 1.5;
}

static void require(bool condition)
{
    if (!condition) {
        (void)fprintf(stderr, "probe: %s\n", error.status ? error.message : "failed");
        exit(1);
    }
}

static jensen_chain *load(char **words, size_t *measure)
{
    jensen_chain *chain;
    require(!jensen_load(words[0], &(jensen_load_options){.settings = words[1]}, &chain, &error));
    for (*measure = 0;; ++*measure) {
        require(*measure < jensen_chain_measures(chain));
        if (strcmp(jensen_chain_measure_name(chain, *measure), words[2]) == 0)
            return chain;
    }
}

static double time_textbook(const jensen_chain *chain, size_t measure, double time)
{
    uint64_t steps = 0;
    double start = now(), value = textbook_solve(chain, measure, time, 1e-8, &steps);
    double seconds = now() - start;
    require(!isnan(value));
    printf("picked=textbook steps=%llu value=%.17g width= bytes= ", (unsigned long long)steps,
           value);
    return seconds;
}

/* One way to solve: METHOD[,threads=N][,times=N][,tracked][,reference]. */
typedef struct entrant {
    jensen_options options;
    size_t times;
    double best;
    jensen_result *result;
} entrant;

static entrant enter(char *text, char **measure)
{
    entrant one = {jensen_default_options(), 1, INFINITY, NULL};
    one.options.measures = (const char *const *)measure;
    one.options.measure_count = 1;
    one.options.method = strsep(&text, ",");
    for (const char *word; (word = strsep(&text, ","));) {
        if (strncmp(word, "threads=", 8) == 0)
            one.options.threads = (int)strtol(word + 8, NULL, 10);
        else if (strncmp(word, "times=", 6) == 0)
            one.times = strtoul(word + 6, NULL, 10);
        else if (strcmp(word, "tracked") == 0)
            one.options.numbers = JENSEN_NUMBERS_TRACKED;
        else if (strcmp(word, "reference") == 0)
            one.options.kernel = JENSEN_KERNEL_REFERENCE;
        else
            require(false);
    }
    require(one.times >= 1 && one.times <= MAX_TIMES);
    return one;
}

static void attempt(const jensen_chain *chain, double time, entrant *one)
{
    double times[MAX_TIMES];
    for (size_t i = 0; i < one->times; i++)
        times[i] = time * (double)(i + 1) / (double)one->times;
    jensen_result_free(one->result);
    double start = now();
    require(!jensen_transient(chain, JENSEN_INSTANT, times, one->times, &one->options, &one->result,
                              &error));
    one->best = fmin(one->best, now() - start);
}

/* The entrants take turns, so that the machine's moods reach them alike. Returns the first one's
 * time, and prints it over the best of the others', of which the hopeless soon drop out. */
static double time_library(const jensen_chain *chain, double time, char **words)
{
    entrant all[MAX_ENTRANTS];
    size_t count = 0;
    for (; words[4 + count]; count++) {
        require(count < MAX_ENTRANTS);
        all[count] = enter(words[4 + count], words + 2);
    }
    require(count > 0);
    double rival = INFINITY, began = now();
    for (int round = 0; round < (count > 1 ? 3 : 1) || now() - began < repeat_for(); round++) {
        for (size_t i = 0; i < count; i++) {
            if (i == 0 || round == 0 || all[i].best < 2 * rival)
                attempt(chain, time, &all[i]);
            rival = i > 0 ? fmin(rival, all[i].best) : rival;
        }
    }
    const jensen_row *row = &all->result->rows[all->times - 1];
    printf("picked=%s steps=%llu value=%.17g width=%.3g bytes=%.6g ratio=%.4g ", row->method,
           (unsigned long long)row->steps, row->value, row->upper - row->lower,
           fmax(jensen_run_statistic(all->result->runs, "bytes_moved"), 0), all->best / rival);
    for (size_t i = 0; i < count; i++)
        jensen_result_free(all[i].result);
    return all->best;
}

static void solve(char **words)
{
    size_t measure;
    double start = now(), time = strtod(words[3], NULL), size = 0;
    jensen_chain *chain = load(words, &measure);
    printf("build=%.4g ", now() - start);
    double seconds = strcmp(words[4], "textbook") == 0 ? time_textbook(chain, measure, time)
                                                       : time_library(chain, time, words);
    for (size_t i = 0; i < jensen_chain_states(chain); i++)
        size = fmax(size, fabs(jensen_chain_measure_value(chain, measure, i)));
    struct rusage usage;
    require(getrusage(RUSAGE_SELF, &usage) == 0);
    printf("seconds=%.4g megabytes=%ld states=%zu transitions=%zu size=%g\n", seconds,
           usage.ru_maxrss / 1024, jensen_chain_states(chain), jensen_chain_transitions(chain),
           size);
    jensen_chain_free(chain);
}

static void put(double first, double second, double third)
{
    require(fwrite((double[]){first, second, third}, sizeof(double), 3, stdout) == 3);
}

/* Triples: the number of states; each state's initial weight and value; then the transitions. */
static void dump(char **words)
{
    size_t measure;
    jensen_chain *chain = load(words, &measure);
    size_t states = jensen_chain_states(chain);
    put((double)states, 0, 0);
    for (size_t i = 0; i < states; i++)
        put(jensen_chain_initial(chain, i), jensen_chain_measure_value(chain, measure, i), 0);
    for (size_t i = 0; i < states; i++) {
        const uint32_t *to;
        const double *rates;
        for (size_t k = jensen_chain_row(chain, i, &to, &rates); k-- > 0;)
            put((double)i, to[k], rates[k]);
    }
    jensen_chain_free(chain);
}

static int run(const char *output, char **command)
{
    double start = now();
    pid_t child = fork();
    require(child >= 0);
    if (child == 0) {
        require(dup2(open(output, O_WRONLY | O_CREAT | O_TRUNC, 0666), STDOUT_FILENO) >= 0);
        execvp(command[0], command);
        require(false);
    }
    int status;
    struct rusage usage;
    require(wait4(child, &status, 0, &usage) == child);
    printf("seconds=%.4g megabytes=%ld\n", now() - start, usage.ru_maxrss / 1024);
    return status;
}

/* McCalpin's STREAM triad, on arrays far larger than any cache. Leaves its bytes per second. */
static void *stream(void *rate)
{
    double *a = malloc(3 * sizeof *a * STREAM_LENGTH), best = INFINITY;
    require(a != NULL);
    memset(a, 0x3f, 3 * sizeof *a * STREAM_LENGTH);
    const double *b = a + STREAM_LENGTH, *c = b + STREAM_LENGTH;
    for (double began = now(); now() - began < repeat_for();) {
        double start = now();
        for (size_t i = 0; i < STREAM_LENGTH; i++)
            a[i] = b[i] + 3 * c[i];
        __asm__ volatile("" : : "r"(a) : "memory");
        best = fmin(best, now() - start);
    }
    *(double *)rate = 3.0 * sizeof *a * STREAM_LENGTH / best;
    free(a);
    return NULL;
}

static void bandwidth(void)
{
    double rates[2];
    pthread_t other;
    require(pthread_create(&other, NULL, stream, &rates[1]) == 0);
    stream(&rates[0]);
    require(pthread_join(other, NULL) == 0);
    printf("bandwidth=%.4g\n", rates[0] + rates[1]);
}

int main(int count, char **words)
{
    if (count >= 7 && strcmp(words[1], "solve") == 0)
        solve(words + 2);
    else if (count == 5 && strcmp(words[1], "dump") == 0)
        dump(words + 2);
    else if (count >= 3 && strcmp(words[1], "run") == 0)
        require(run("/dev/null", words + 2) == 0);
    else if (count >= 4 && strcmp(words[1], "try") == 0)
        printf("failed=%d\n", run(words[2], words + 3) != 0);
    else if (count == 2 && strcmp(words[1], "bandwidth") == 0)
        bandwidth();
    else
        require(false);
    return 0;
}
