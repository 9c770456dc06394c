/* From a vector's error bound to answers, on exact vectors that lie at the very edge of that error
 * bound. */
#include "tests/support/check.h"
#include "tests/support/exact_bound.h"

#include "steady/job.h"

#include <jensen_round.h>

static jensen_error error;

enum { STATES = 3, TRIALS = 2000 };

/* An estimate with one error bound, and an exact vector that it allows. */
typedef struct edge {
    estimate x;
    double high[STATES], low[STATES];
    mpfr_t exact[STATES];
} edge;

static double sometimes(uint64_t *seed, double low, double high)
{
    return random_below(seed, 2) ? random_magnitude(seed, low, high) : 0;
}

/* All of the absolute error bound goes to one entry, and each entry moves by all of the relative
 * one. */
static void edge_open(edge *e, uint64_t *seed, error_bound s)
{
    e->x = (estimate){.states = STATES, .high = e->high, .low = e->low};
    estimate_forget(&e->x);
    e->x.bounds[BY_RESIDUAL] = s;
    size_t moved = random_below(seed, STATES);
    for (size_t i = 0; i < STATES; i++) {
        e->high[i] = i == 0 ? 1 + random_unit(seed) : sometimes(seed, 1e-6, 1);
        e->low[i] = 0;
        mpfr_init2(e->exact[i], EXACT_BITS);
        mpfr_set_d(e->exact[i], e->high[i], MPFR_RNDN);
        double sign = e->high[i] > s.absolute && random_below(seed, 2) ? -1 : 1;
        exact_add_product(e->exact[i], i == moved ? sign : 0, s.absolute);
        EXACT(share);
        mpfr_set_d(share, random_below(seed, 2) ? s.relative : -s.relative, MPFR_RNDN);
        mpfr_fma(e->exact[i], e->exact[i], share, e->exact[i], MPFR_RNDN);
    }
}

static error_bound random_bound(uint64_t *seed)
{
    return (error_bound){sometimes(seed, 1e-6, 0.1), sometimes(seed, 1e-6, 0.01)};
}

static void edge_close(edge *e)
{
    for (size_t i = 0; i < STATES; i++)
        mpfr_clear(e->exact[i]);
}

static void normalise_exact(edge *e)
{
    EXACT(total);
    for (size_t i = 0; i < STATES; i++)
        mpfr_add(total, total, e->exact[i], MPFR_RNDN);
    for (size_t i = 0; i < STATES; i++)
        mpfr_div(e->exact[i], e->exact[i], total, MPFR_RNDN);
}

TEST(a_weighted_sum_is_within_its_error_and_its_size)
{
    enum { TERMS = 2000 };
    static double high[TERMS], low[TERMS], values[TERMS];
    estimate x = {.states = TERMS, .high = high, .low = low};
    for (uint64_t trial = 0, seed = 1; trial < 40; trial++) {
        double scale = trial % 2 ? 1 : 1e-170;
        EXACT(sum);
        EXACT(size);
        for (size_t i = 0; i < TERMS; i++) {
            high[i] = scale * (1 + random_unit(&seed));
            low[i] = high[i] * JENSEN_U / 2;
            values[i] = scale * (random_unit(&seed) - 0.1);
            exact_add_product(sum, high[i], values[i]);
            exact_add_product(sum, low[i], values[i]);
            exact_add_product(size, high[i], fabs(values[i]));
        }
        weighted_sum w = estimate_sum(&x, (span){0, TERMS, &(target){.value = values}, NULL});
        mpfr_sub_d(sum, sum, w.sum, MPFR_RNDN);
        assert_true(mpfr_cmp_d(sum, w.error) <= 0 && mpfr_cmp_d(sum, -w.error) >= 0);
        assert_true(mpfr_cmp_d(size, scale == 1 ? w.size : w.size + w.error) <= 0);
    }
}

TEST(a_ratio_holds_at_the_edge_of_the_bound)
{
    for (uint64_t trial = 0, seed = 2; trial < TRIALS; trial++) {
        edge e;
        edge_open(&e, &seed, random_bound(&seed));
        double weight = 4 * random_unit(&seed) - 2;
        weighted_sum above = estimate_sum(&e.x, (span){1, 1, &(target){.value = &weight}, NULL});
        weighted_sum below = estimate_sum(&e.x, (span){.count = 1});
        enclosure answer = estimate_ratio(&e.x, &above, &below);
        EXACT(ratio);
        mpfr_div(ratio, e.exact[1], e.exact[0], MPFR_RNDN);
        mpfr_mul_d(ratio, ratio, weight, MPFR_RNDN);
        assert_true(mpfr_cmp_d(ratio, answer.lower) >= 0 && mpfr_cmp_d(ratio, answer.upper) <= 0);
        edge_close(&e);
    }
}

TEST(a_normalised_vector_is_within_its_bound_and_its_distance)
{
    EXACT(one);
    mpfr_set_ui(one, 1, MPFR_RNDN);
    for (uint64_t trial = 0, seed = 3; trial < TRIALS; trial++) {
        edge e;
        edge_open(&e, &seed, trial ? random_bound(&seed) : (error_bound){0, 0});
        if (trial == 0) { /* a quotient that underflows */
            mpfr_set_d(e.exact[0], e.high[0] = 1e200, MPFR_RNDN);
            mpfr_set_d(e.exact[1], e.high[1] = 1e-200, MPFR_RNDN);
        }
        normalise_exact(&e);
        double bound = estimate_normalise(&e.x), distance = 0;
        assert_true(error_bound_holds_at(&e.x, e.x.bounds[BY_RESIDUAL], e.exact, one));
        for (size_t i = 0; i < STATES; i++)
            distance += fabs(mpfr_get_d(e.exact[i], MPFR_RNDN) - e.high[i]);
        assert_between(distance, 0, bound);
        edge_close(&e);
    }
}

/* The bound on the total has room enough to hide this, so it is taken off first. */
TEST(normalising_charges_the_rounding_of_its_quotients)
{
    double high[] = {1, 2}, low[2] = {0};
    estimate x = {.states = 2, .high = high, .low = low};
    weighted_sum total = estimate_sum(&x, (span){.count = 2});
    estimate_normalise(&x);
    double rounding = fabs(fma(high[0], 3, -1));
    assert_true(rounding > 0);
    assert_between(x.bounds[BY_ENTRY].relative - total.error / total.sum, rounding, 4 * JENSEN_U);
}

/* The part of the whole vector that lies in class 1. */
TEST(a_mixture_of_classes_is_within_its_bound)
{
    EXACT(one);
    mpfr_set_ui(one, 1, MPFR_RNDN);
    for (uint64_t trial = 0, seed = 4; trial < TRIALS; trial++) {
        edge weights, within;
        edge_open(&weights, &seed, random_bound(&seed));
        edge_open(&within, &seed, random_bound(&seed));
        double high[STATES], low[STATES] = {0};
        for (size_t i = 0; i < STATES; i++) {
            within.high[i] /= 4; /* so that the entries sum to at most 1 */
            high[i] = weights.high[1] * within.high[i];
            mpfr_mul(within.exact[i], within.exact[i], weights.exact[1], MPFR_RNDN);
            mpfr_div_ui(within.exact[i], within.exact[i], 4, MPFR_RNDN);
        }
        error_bound inner = within.x.bounds[BY_RESIDUAL];
        inner.absolute /= 4;
        error_bound whole =
            error_bound_of_mixture(weights.x.bounds[BY_RESIDUAL], weights.high[1], inner, STATES);
        estimate x = {.states = STATES, .high = high, .low = low};
        assert_true(error_bound_holds_at(&x, whole, within.exact, one));
        edge_close(&weights);
        edge_close(&within);
    }
}

TEST(a_mixture_allows_for_underflow_and_for_two_absolute_errors_at_once)
{
    assert_true(
        error_bound_of_mixture((error_bound){0, 0}, 1e-200, (error_bound){0, 0}, 1).absolute >=
        DBL_MIN);
    /* A weight of 0 that may be 0.25, on entries that sum to 1 and may sum to 1.5. */
    assert_between(
        error_bound_of_mixture((error_bound){0, 0.25}, 0, (error_bound){0, 0.5}, 1).absolute, 0.375,
        0.4);
}

TEST(a_vector_without_a_bound_proves_nothing_but_the_sign)
{
    estimate x;
    assert_ok(estimate_open(&x, 2, false, &error));
    x.high[0] = x.high[1] = 0.5;
    weighted_sum part = estimate_sum(&x, (span){.count = 1}),
                 all = estimate_sum(&x, (span){.count = 2});
    enclosure answer = estimate_ratio(&x, &part, &all);
    assert_true(answer.lower == 0 && answer.upper == INFINITY);
    estimate_release(&x);
}

TEST(an_answer_that_no_method_gave_is_not_proven)
{
    enclosure answer = {0};
    jensen_options options = {.method = "none", .eps = 1e-8};
    jensen_chain chain = {0};
    target unread = {0};
    steady_job job = {.chain = &chain,
                      .targets = &unread,
                      .target_count = 1,
                      .options = &options,
                      .answers = &answer};
    assert_fails(steady_solve(&job, &error), JENSEN_BAD_ARGUMENT, "unknown long-run method");
    assert_int_equal(answer.guarantee, JENSEN_ESTIMATE);
    assert_true(answer.lower == -INFINITY && answer.upper == INFINITY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weighted_sum_is_within_its_error_and_its_size),
        cmocka_unit_test(a_ratio_holds_at_the_edge_of_the_bound),
        cmocka_unit_test(a_normalised_vector_is_within_its_bound_and_its_distance),
        cmocka_unit_test(normalising_charges_the_rounding_of_its_quotients),
        cmocka_unit_test(a_mixture_of_classes_is_within_its_bound),
        cmocka_unit_test(a_mixture_allows_for_underflow_and_for_two_absolute_errors_at_once),
        cmocka_unit_test(a_vector_without_a_bound_proves_nothing_but_the_sign),
        cmocka_unit_test(an_answer_that_no_method_gave_is_not_proven),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
