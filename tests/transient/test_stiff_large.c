/* The stiff methods on chains of 100,000 states, against closed forms. A chain is five independent
 * groups of nine units, each of which fails and is repaired on its own. So a group's number of
 * failed units is binomial. */
#include "tests/support/check.h"

#include "base/base.h"

#include <mpfr.h>

enum { GROUPS = 5, UNITS = 9, STATES = 100000, BITS = 256 };

static const char *const methods[] = {"chebyshev", "krylov"};

typedef struct plant {
    double failure[GROUPS], repair[GROUPS]; /* small whole numbers times powers of two */
    jensen_chain *chain;
} plant;

static jensen_error error;

static uint32_t stride(size_t group)
{
    return group == 0 ? 1 : (UNITS + 1) * stride(group - 1);
}

static uint32_t failed_in(uint32_t state, size_t group)
{
    return state / stride(group) % (UNITS + 1);
}

/* The reward counts the failed units, and the label is that this many in the first group are. */
static void build(plant *p, uint32_t down)
{
    static jensen_transition moves[2 * GROUPS * STATES];
    static double failed[STATES];
    static bool label[STATES];
    size_t count = 0;
    for (uint32_t state = 0; state < STATES; state++) {
        failed[state] = 0;
        label[state] = failed_in(state, 0) == down;
        for (size_t g = 0; g < GROUPS; g++) {
            uint32_t k = failed_in(state, g);
            failed[state] += k;
            if (k < UNITS)
                moves[count++] =
                    (jensen_transition){state, state + stride(g), (UNITS - k) * p->failure[g]};
            if (k > 0 && p->repair[g] > 0)
                moves[count++] = (jensen_transition){state, state - stride(g), k * p->repair[g]};
        }
    }
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, count, &p->chain, &error));
    assert_ok(jensen_chain_add_reward(p->chain, "failed", failed, &error));
    assert_ok(jensen_chain_add_label(p->chain, "down", label, &error));
}

/* The probability that one unit is down at this time, or its average until then. */
static void unit_down(const plant *p, size_t group, double time, bool average, mpfr_t share)
{
    MPFR_DECL_INIT(x, BITS);
    double rate = p->failure[group] + p->repair[group];
    mpfr_set_d(x, -rate, MPFR_RNDN);
    mpfr_mul_d(x, x, time, MPFR_RNDN);
    mpfr_expm1(share, x, MPFR_RNDN);
    if (average) {
        mpfr_div(share, share, x, MPFR_RNDN);
        mpfr_sub_ui(share, share, 1, MPFR_RNDN);
    }
    mpfr_mul_d(share, share, -p->failure[group], MPFR_RNDN);
    mpfr_div_d(share, share, rate, MPFR_RNDN);
}

static double binomial(const plant *p, size_t group, double time, uint32_t k)
{
    MPFR_DECL_INIT(share, BITS);
    unit_down(p, group, time, false, share);
    double down = mpfr_get_d(share, MPFR_RNDN), ways = 1;
    for (uint32_t i = 0; i < k; i++)
        ways = ways * (UNITS - i) / (i + 1);
    return ways * pow(down, k) * pow(1 - down, UNITS - k);
}

static double mean_failed(const plant *p, double time, bool average)
{
    MPFR_DECL_INIT(share, BITS);
    double sum = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        unit_down(p, g, time, average, share);
        sum += UNITS * mpfr_get_d(share, MPFR_RNDN);
    }
    return sum;
}

/* The closed forms above round a few dozen times. */
#define FORMULA_ERROR 1e-14

static void expect_row(const jensen_row *row, double exact)
{
    assert_int_equal(row->guarantee, JENSEN_PROVEN);
    assert_between(exact, row->lower * (1 - FORMULA_ERROR), row->upper * (1 + FORMULA_ERROR));
    assert_between(row->upper - row->lower, 0, 1e-6 * exact);
}

static void expect_vector(const plant *p, const jensen_run *run)
{
    double shares[GROUPS][UNITS + 1], distance = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        for (uint32_t k = 0; k <= UNITS; k++)
            shares[g][k] = binomial(p, g, run->time, k);
    }
    for (uint32_t state = 0; state < STATES; state++) {
        double exact = 1;
        for (size_t g = 0; g < GROUPS; g++)
            exact *= shares[g][failed_in(state, g)];
        distance += fabs(run->vector[state] - exact);
    }
    assert_between(run->vector_error, distance - FORMULA_ERROR, 1e-8);
}

static jensen_options options_for(const char *method, const char *const *measure)
{
    jensen_options options = jensen_default_options();
    options.method = method;
    options.rel = 1e-6;
    options.measures = measure;
    options.measure_count = 1;
    return options;
}

static jensen_result *solve(const plant *p, jensen_kind kind, const double *times, size_t count,
                            const jensen_options *options)
{
    jensen_result *result;
    assert_ok(jensen_transient(p->chain, kind, times, count, options, &result, &error));
    assert_string_equal(result->rows[0].method, options->method);
    return result;
}

static const char *const failed[] = {"failed"}, *const down[] = {"down"};

/* The largest rate times the last time is 2e6. */
TEST(rare_failures_are_solved_on_the_few_states_that_hold_mass)
{
    plant p = {.failure = {0x1p-17, 0x1p-18, 0x1p-16, 0x1p-20, 0x1p-29},
               .repair = {0x1p-4, 3, 20, 1, 0x1p-12}};
    build(&p, 4);
    const double times[] = {1e4, 30, 2500, 5000};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        jensen_options options = options_for(methods[m], failed);
        jensen_result *result = solve(&p, JENSEN_AVERAGE, times, COUNT_OF(times), &options);
        for (size_t i = 0; i < COUNT_OF(times); i++)
            expect_row(&result->rows[i], mean_failed(&p, result->rows[i].time, true));
        assert_between(jensen_run_statistic(&result->runs[0], "kept_states"), 1, STATES / 100.0);
        assert_between((double)result->rows[0].steps, 1, 2e4);
        jensen_result_free(result);

        options = options_for(methods[m], down);
        options.vector = true;
        result = solve(&p, JENSEN_INSTANT, times, 1, &options);
        assert_between(binomial(&p, 0, times[0], 4), 1e-14, 1e-13);
        expect_row(&result->rows[0], binomial(&p, 0, times[0], 4));
        expect_vector(&p, &result->runs[0]);
        jensen_result_free(result);
    }
    jensen_chain_free(p.chain);
}

TEST(the_subset_follows_a_group_that_wears_out)
{
    plant p = {.failure = {0x1p-14, 0x1p-7, 0x1p-22, 0x1p-22, 0x1p-22}, .repair = {0, 4, 1, 1, 1}};
    build(&p, UNITS);
    const double time = 2e4;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        jensen_options options = options_for(methods[m], failed);
        jensen_result *result = solve(&p, JENSEN_CUMULATIVE, &time, 1, &options);
        expect_row(&result->rows[0], time * mean_failed(&p, time, true));
        assert_between(jensen_run_statistic(&result->runs[0], "kept_states"), 1, STATES / 4.0);
        jensen_result_free(result);
    }
    jensen_chain_free(p.chain);
}

/* Chebyshev's steps are shared between threads, so this is also where those are compared. */
TEST(mass_in_every_state_gives_the_same_bits_on_any_kernel_and_threads)
{
    plant p = {.failure = {1, 0.5, 0.25, 2, 0.125}, .repair = {1, 0.75, 0.25, 3, 0.125}};
    build(&p, 1);
    const double time = 6;
    jensen_options options = options_for("chebyshev", failed);
    options.vector = true;
    options.threads = 3;
    jensen_result *first = solve(&p, JENSEN_INSTANT, &time, 1, &options);
    expect_row(&first->rows[0], mean_failed(&p, time, false));
    expect_vector(&p, &first->runs[0]);
    assert_true(isnan(jensen_run_statistic(&first->runs[0], "kept_states")));
    options.threads = 1;
    const jensen_kernel kernels[] = {JENSEN_KERNEL_REFERENCE, JENSEN_KERNEL_AVX2};
    for (size_t k = 0; k < COUNT_OF(kernels) && jensen_kernel_available(kernels[k]); k++) {
        options.kernel = kernels[k];
        jensen_result *other = solve(&p, JENSEN_INSTANT, &time, 1, &options);
        assert_true(other->rows[0].lower == first->rows[0].lower &&
                    other->rows[0].upper == first->rows[0].upper);
        assert_memory_equal(other->runs[0].vector, first->runs[0].vector, STATES * sizeof(double));
        jensen_result_free(other);
    }
    jensen_result_free(first);
    jensen_chain_free(p.chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rare_failures_are_solved_on_the_few_states_that_hold_mass),
        cmocka_unit_test(the_subset_follows_a_group_that_wears_out),
        cmocka_unit_test(mass_in_every_state_gives_the_same_bits_on_any_kernel_and_threads),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    mpfr_free_cache();
    return failures;
}
