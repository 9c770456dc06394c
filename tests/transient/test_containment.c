/* No exact value lies outside a proven interval, on seeded random chains. Each method, built in or
 * an example, gets the cases that its traits allow, and must answer most of each class of them
 * well.
 *
 * JENSEN_CHAINS sets how many chains there are, and JENSEN_FIRST_CHAIN the first seed. */
#include "tests/support/check.h"
#include "tests/support/examples.h"
#include "tests/support/random_transient.h"
#include "transient/proof.h"

#include <stdio.h>

enum { QUICK_CHAINS = 160, MAX_METHODS = 32, FEWEST_ASKED = 20 };

/* The most steps that a method is given, by how its cost grows. */
static const double most_steps[] = {[JENSEN_GROWTH_STEEP] = 150,
                                    [JENSEN_GROWTH_LINEAR] = 3e4,
                                    [JENSEN_GROWTH_LOGARITHMIC] = INFINITY};

/* Relative to the measure's size: how wide a proven interval may be beyond what eps allows, and how
 * far an estimate may miss, for the answer to count as good. */
#define GOOD_WIDTH 1e-5
#define GOOD_MISS 1e-2

typedef enum chain_class { DISCRETE, SMALL, LARGE, LONG_RUN, EXTREME, CLASSES } chain_class;
static const char *const class_names[] = {"discrete", "small", "large", "long-run", "extreme"};

typedef struct tally {
    size_t intervals, tiny, misses;
    size_t asked[MAX_METHODS][CLASSES], good[MAX_METHODS][CLASSES];
} tally;

static jensen_error error;
static jensen_solver *solver;

static chain_class class_of(const sample *s)
{
    if (s->extreme)
        return EXTREME;
    if (s->problem.clock == JENSEN_DISCRETE)
        return DISCRETE;
    if (s->scaled_time > most_steps[JENSEN_GROWTH_LINEAR])
        return LONG_RUN;
    return s->problem.states > 8 ? LARGE : SMALL;
}

static bool takes_class(const jensen_method *method, chain_class class)
{
    if (class == DISCRETE)
        return method->traits & JENSEN_TAKES_DISCRETE;
    return class != LONG_RUN || method->growth == JENSEN_GROWTH_LOGARITHMIC;
}

static bool takes(const jensen_method *method, const sample *s)
{
    /* Rates that are too small are raised, and then count for more steps. */
    double scaled = fmax(s->scaled_time, s->times[0] * SMALLEST_RATE);
    return (s->problem.clock != JENSEN_DISCRETE || takes_class(method, DISCRETE)) &&
           scaled <= most_steps[method->growth];
}

static double measure_size(const sample *s, int m, jensen_kind kind, double time)
{
    double size = m == LABEL;
    for (size_t i = 0; m == REWARD && i < s->problem.states; i++)
        size = fmax(size, fabs(s->reward[i]));
    for (size_t k = 0; m == REWARD && k < s->problem.count; k++)
        size += fabs(s->impulse[k]) * s->moves[k].rate;
    return kind == JENSEN_CUMULATIVE ? size * time : size;
}

/* Counts a proven interval that misses. Returns whether the answer is a good one. */
static bool check_row(const sample *s, const reference *r, jensen_kind kind, const jensen_row *row,
                      double eps, tally *found)
{
    int m = strcmp(row->measure, "label") == 0 ? LABEL : REWARD;
    double size = measure_size(s, m, kind, row->time);
    if (row->guarantee != JENSEN_PROVEN)
        return exact_within(r->mean[kind][m], r->size[kind][m],
                            row->value - (GOOD_MISS + eps) * size,
                            row->value + (GOOD_MISS + eps) * size);
    assert_between(row->value, row->lower, row->upper);
    found->intervals++;
    found->tiny += row->lower > 0 && row->upper < 1e-80;
    if (!exact_within(r->mean[kind][m], r->size[kind][m], row->lower, row->upper)) {
        found->misses++;
        char exact[64];
        mpfr_snprintf(exact, sizeof exact, "%.17Rg", r->mean[kind][m]);
        print_error("chain %llu, %s, %s %s at %g: %s is outside [%.17g, %.17g]\n",
                    (unsigned long long)s->number, row->method, row->kind, row->measure, row->time,
                    exact, row->lower, row->upper);
    }
    return row->upper - row->lower <= (GOOD_WIDTH + 4 * eps) * size;
}

/* Whether there are answers at every checked time, and all are good. */
static bool check_result(const sample *s, const jensen_method *method, jensen_kind kind,
                         const jensen_result *result, double eps, tally *found)
{
    bool good = true;
    for (const reference *r = s->references; r < s->references + s->reference_count; r++) {
        size_t rows = 0;
        for (const jensen_row *row = result->rows; row < result->rows + result->row_count; row++) {
            if (row->time != s->times[r->time])
                continue;
            rows++;
            assert_int_equal(row->guarantee,
                             method->traits & JENSEN_HAS_PROOF ? JENSEN_PROVEN : JENSEN_ESTIMATE);
            good &= check_row(s, r, kind, row, eps, found);
        }
        good &= rows >= (kind == JENSEN_REACH ? 1 : MEASURES);
        if (result->runs[r->time].vector && isfinite(result->runs[r->time].vector_error))
            sample_check_vector(s, &result->runs[r->time], &r->vector[kind]);
    }
    return good;
}

static jensen_options draw_options(sample *s, const jensen_method *method)
{
    static const double tolerances[] = {1e-2, 1e-5, 1e-8, 1e-8, 1e-13, 1e-25, 1e-150};
    /* The last few are of no use without a proof. */
    size_t usable = method->traits & JENSEN_HAS_PROOF ? COUNT_OF(tolerances) : 4;
    jensen_options options = {.method = method->name,
                              .eps = tolerances[random_below(&s->seed, usable)]};
    if (one_in(s, 4))
        options.numbers = one_in(s, 2) ? JENSEN_NUMBERS_TRACKED : JENSEN_NUMBERS_QUAD;
    options.kernel = (jensen_kernel)random_below(&s->seed, JENSEN_KERNEL_AVX512 + 1);
    if (!jensen_kernel_available(options.kernel))
        options.kernel = JENSEN_KERNEL_AUTO;
    options.threads = 1 + (int)random_below(&s->seed, 3);
    options.rel = one_in(s, 10) && method->traits & JENSEN_HAS_PROOF ? 1e-5 : 0;
    options.vector = one_in(s, 5) && !(method->traits & JENSEN_GIVES_NO_VECTOR);
    return options;
}

/* Only cancellation, a long run, an answer near 0 or the range of doubles may stop a method. */
static bool may_fail(const sample *s, const jensen_method *method, const jensen_options *options,
                     jensen_status status)
{
    if (s->extreme)
        return status == JENSEN_METHOD_FAILED || status == JENSEN_LIMIT;
    return status == JENSEN_METHOD_FAILED &&
           (method->traits & JENSEN_MAY_CANCEL || options->rel > 0 || options->eps < 1e-13 ||
            s->scaled_time >= 1e6);
}

static void check_method(sample *s, size_t index, tally *found)
{
    const jensen_method *method = jensen_solver_method(solver, index);
    for (int kind = 0; kind < KINDS; kind++) {
        jensen_options options = draw_options(s, method);
        /* When not even quad numbers have the digits, a method may step for seconds in vain. */
        double scaled = fmax(s->scaled_time, s->times[0] * SMALLEST_RATE);
        if (scaled > 1e6 && (options.numbers == JENSEN_NUMBERS_TRACKED ||
                             scaled * fmax(s->chain->rate_error, 1e-27) > 1e-8))
            continue;
        jensen_result *result;
        jensen_status status =
            jensen_transient_with(s->chain, (jensen_kind)kind, s->times, s->time_count, &options,
                                  solver, &result, &error);
        if (status != JENSEN_OK && !may_fail(s, method, &options, status))
            fail_msg("chain %llu, %s: %s", (unsigned long long)s->number, method->name,
                     error.message);
        found->asked[index][class_of(s)]++;
        found->good[index][class_of(s)] +=
            result && check_result(s, method, (jensen_kind)kind, result, options.eps, found);
        jensen_result_free(result);
    }
}

/* Refusing, or answering with the whole range, must not pass for being right. */
static void check_shares(const tally *found, chain_class class)
{
    const jensen_method *method;
    for (size_t m = 0; (method = jensen_solver_method(solver, m)); m++) {
        size_t asked = found->asked[m][class], good = found->good[m][class];
        double share =
            method->traits & JENSEN_MAY_CANCEL || class == LONG_RUN || class == EXTREME ? 0.4 : 0.9;
        if (takes_class(method, class) &&
            (asked < FEWEST_ASKED || (double)good < share * (double)asked))
            fail_msg("%s answered %zu of %zu questions on %s chains well", method->name, good,
                     asked, class_names[class]);
    }
}

static void check_chains(bool extreme)
{
    uint64_t first = from_environment("JENSEN_FIRST_CHAIN", 0);
    uint64_t chains = from_environment("JENSEN_CHAINS", QUICK_CHAINS);
    static sample s;
    tally found = {0};
    assert_ok(solver_with_examples(&solver, &error));
    assert_null(jensen_solver_method(solver, MAX_METHODS));
    for (uint64_t number = first; number < first + chains; number++) {
        bool drawn = sample_draw(&s, number, extreme);
        for (size_t m = 0; drawn && jensen_solver_method(solver, m); m++) {
            if (takes(jensen_solver_method(solver, m), &s))
                check_method(&s, m, &found);
        }
        sample_release(&s);
    }
    mpfr_free_cache();
    print_message("%zu intervals, %zu of them tiny; %zu missed\n", found.intervals, found.tiny,
                  found.misses);
    assert_int_equal(found.misses, 0);
    for (chain_class class = 0; chains >= QUICK_CHAINS && class < CLASSES; class ++) {
        if ((class == EXTREME) == extreme)
            check_shares(&found, class);
    }
    assert_true(chains < QUICK_CHAINS || found.tiny > 0);
    jensen_solver_free(solver);
}

TEST(proven_intervals_hold_the_exact_value)
{
    check_chains(false);
}

TEST(they_hold_it_over_the_whole_range_of_doubles)
{
    check_chains(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(proven_intervals_hold_the_exact_value),
        cmocka_unit_test(they_hold_it_over_the_whole_range_of_doubles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
