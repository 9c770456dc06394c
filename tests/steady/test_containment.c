/* Seeded random chains against MPFR: no exact value may fall outside a proven interval, and a
 * method that reports success must be as close as was asked. JENSEN_CHAINS sets how many. */
#include "tests/support/check.h"
#include "tests/support/random_steady.h"

#include "measures/tolerance.h"
#include "steady/poisson_equation.h"

#include <stdio.h>

static jensen_error error;

/* A method, with one setting of the options that it declares that it reads. */
typedef struct variant {
    const jensen_method *method;
    size_t pivot_rows;
    double drop_tolerance, omega;
} variant;

enum { MAX_VARIANTS = 64 };
static variant variants[MAX_VARIANTS];
static size_t variant_count;

static int list_variants(void **unused __attribute__((unused)))
{
    const jensen_method *method;
    for (size_t m = 0; (method = method_at(steady_methods(), m)); m++) {
        const variant all[] = {{method, 0, 0, 0.8},
                               {method, 0, 0, 1.4},
                               {method, 3, 0, 0.8},
                               {method, 0, 0.5, 0.8},
                               {method, 2, 0.1, 0.8}};
        for (size_t k = 0; k < COUNT_OF(all); k++) {
            if (variant_count == MAX_VARIANTS)
                return 1;
            if (k == 0 || method->traits & (k == 1 ? METHOD_RELAXES : METHOD_PIVOTS))
                variants[variant_count++] = all[k];
        }
    }
    return variant_count == 0;
}

typedef struct tally {
    size_t intervals, outside, narrowed_outside, solves[MAX_VARIANTS], failures[MAX_VARIANTS];
    size_t by_poisson; /* averages that met the tolerance */
} tally;

static void check_row(tally *found, const jensen_row *row, bracket exact)
{
    found->intervals++;
    found->outside += !row_encloses(row, exact);
    found->narrowed_outside += exact.above < row->value - (row->value - row->lower) / 8 ||
                               exact.below > row->value + (row->upper - row->value) / 8;
}

static void check_vector(const trial *t, const jensen_run *run)
{
    double distance = 0;
    for (size_t i = 0; i < t->model.states; i++)
        distance +=
            fmax(fmax(t->limit[i].below - run->vector[i], run->vector[i] - t->limit[i].above), 0);
    assert_between(distance, 0, run->vector_error);
}

static void check_solve(tally *found, const trial *t, uint64_t *seed, size_t v, int kind)
{
    static const double tolerances[] = {1e-3, 1e-8, 1e-8, 1e-12};
    jensen_options options = jensen_default_options();
    options.method = variants[v].method->name;
    options.eps = tolerances[random_below(seed, 4)];
    options.rel = random_below(seed, 4) ? 0 : 1e-6;
    options.numbers = random_below(seed, 4) ? 0 : random_below(seed, 3);
    options.vector = kind == STEADY && random_below(seed, 2);
    jensen_steady_options settings = jensen_default_steady_options();
    settings.pivot_rows = variants[v].pivot_rows;
    settings.drop_tolerance = variants[v].drop_tolerance;
    settings.omega = variants[v].omega;
    bool falls_back = variants[v].method->traits & METHOD_FALLS_BACK;
    settings.max_iterations = falls_back ? 0 : random_below(seed, 8) ? 400 : 3;
    jensen_result *result;
    jensen_status status = trial_solve(t, kind, &options, &settings, &result, &error);
    /* Large gains and losses may cancel to less than doubles can narrow. */
    bool cancels =
        status == JENSEN_METHOD_FAILED && kind == UNTIL && strstr(error.message, "signed");
    if (status != JENSEN_METHOD_FAILED || (falls_back && t->solvable && !cancels))
        assert_ok(status);
    found->solves[v]++;
    found->failures[v] += status != JENSEN_OK;
    assert_int_equal(result->row_count, kind == REACH ? 1 : MEASURES + (kind == UNTIL));
    for (size_t r = 0; r < result->row_count; r++) {
        const jensen_row *row = &result->rows[r];
        assert_int_equal(row->guarantee, method_guarantee(variants[v].method));
        check_row(found, row, t->exact[kind][r]);
        if (status != JENSEN_OK || row->lower == row->upper)
            continue;
        assert_between(row->upper - row->lower, 0,
                       (options.eps + FINEST_WIDTH) * fmax(fabs(row->value), 1));
        if (options.rel > 0)
            assert_between(row->upper - row->lower, 0, options.rel * fabs(row->value));
    }
    if (options.vector)
        check_vector(t, result->runs);
    jensen_result_free(result);
}

/* `auto` takes this route only on large irreducible chains, but its intervals hold on any. */
static void check_poisson_equation(tally *found, const trial *t, size_t number)
{
    target f;
    enclosure answer;
    job_context s;
    width_ratio left, settled;
    assert_ok(target_of_measure(t->chain, &t->chain->measures[number], true, &f, &error));
    steady_job job = {.chain = t->chain, .targets = &f, .target_count = 1, .answers = &answer};
    assert_ok(job_context_open(&s, &job, 1, &error));
    assert_ok(poisson_equation_solve(&s.job, &left, &settled, &error));
    jensen_row row = {.measure = "by Poisson's equation",
                      .kind = "steady",
                      .method = answer.method,
                      .value = answer.value,
                      .lower = answer.lower,
                      .upper = answer.upper};
    check_row(found, &row, t->exact[STEADY][number]);
    found->by_poisson += settled.needed <= 1;
    target_release(&f);
}

/* Runs one trial in `share` of JENSEN_CHAINS. Giving up is honest, but a method that always did so
 * would pass every other check, so each must succeed at least this often. */
static void check_trials(trial_maker *make, size_t share, double least_success)
{
    const char *size = getenv("JENSEN_CHAINS");
    size_t chains = (size ? strtoul(size, NULL, 10) : 600) / share;
    tally found = {0};
    for (uint64_t number = 0; number < chains; number++) {
        uint64_t seed = number;
        trial t;
        make(&t, &seed, number);
        trial_find_exact(&t);
        for (size_t k = 0; k < variant_count * KINDS; k++)
            check_solve(&found, &t, &seed, k / KINDS, (int)(k % KINDS));
        for (size_t m = 0; m < MEASURES; m++)
            check_poisson_equation(&found, &t, m);
        jensen_chain_free(t.chain);
        if (found.outside > 0)
            fail_msg("chain %zu has an exact value outside its interval", (size_t)number);
    }
    for (size_t v = 0; v < variant_count; v++) {
        if (size)
            printf("%s: gave up on %zu of %zu\n", variants[v].method->name, found.failures[v],
                   found.solves[v]);
        assert_between((double)found.failures[v] / (double)found.solves[v], 0, 1 - least_success);
    }
    assert_true(found.by_poisson > chains / 10);
    /* The check has teeth: intervals an eighth as wide would not pass it. */
    assert_true(found.narrowed_outside > 0);
    printf("%zu intervals hold; %zu would not at an eighth of the width\n", found.intervals,
           found.narrowed_outside);
}

TEST(inexact_rates_and_weights_are_allowed_for)
{
    check_trials(inexact_trial, 6, 0.25);
}

TEST(underflow_and_overflow_are_carried_as_bounds)
{
    check_trials(out_of_range_trial, 3, 0.1);
}

TEST(exact_values_lie_in_proven_intervals)
{
    check_trials(ordinary_trial, 1, 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inexact_rates_and_weights_are_allowed_for),
        cmocka_unit_test(underflow_and_overflow_are_carried_as_bounds),
        cmocka_unit_test(exact_values_lie_in_proven_intervals)};
    return cmocka_run_group_tests(tests, list_variants, NULL);
}
