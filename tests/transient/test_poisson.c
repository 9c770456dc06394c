/* Poisson windows and weights against MPFR. */
#include "tests/support/check.h"
#include "transient/weights.h"

#include <mpfr.h>

static jensen_error error;

enum { BITS = 1200 };

/* Steps `term` from the probability of k - 1 steps to that of k; the first call has k = 0. */
static void next_probability(mpfr_t term, const mpfr_t mean, uint64_t k)
{
    if (k == 0) {
        mpfr_neg(term, mean, MPFR_RNDN);
        mpfr_exp(term, term, MPFR_RNDN);
    } else {
        mpfr_mul(term, term, mean, MPFR_RNDN);
        mpfr_div_ui(term, term, k, MPFR_RNDN);
    }
}

static void check_window(window span, double eps)
{
    MPFR_DECL_INIT(mean, BITS);
    MPFR_DECL_INIT(term, BITS);
    MPFR_DECL_INIT(outside, BITS);
    weights w = {.span = span};
    assert_ok(weights_load_plain(&w, &(jensen_meter){0}, &error));
    mpfr_set_d(mean, span.rate, MPFR_RNDN);
    mpfr_mul_d(mean, mean, span.time, MPFR_RNDN);
    mpfr_set_ui(outside, 1, MPFR_RNDN);
    for (uint64_t k = 0; k <= span.right; k++) {
        if (k % 50 == 0)
            assert_true(poisson_at_least(jensen_mul_up(span.rate, span.time), k) >=
                        mpfr_get_d(outside, MPFR_RNDN) - span.tail);
        next_probability(term, mean, k);
        if (k < span.left)
            continue;
        mpfr_sub(outside, outside, term, MPFR_RNDN);
        double exact = mpfr_get_d(term, MPFR_RNDN);
        assert_near(weights_at(&w, k), exact, (weights_error(&w) + 2 * span.tail) * exact + 1e-300);
    }
    assert_between(span.tail, mpfr_get_d(outside, MPFR_RNDU), eps);
    weights_release_plain(&w);
}

TEST(windows_lose_no_more_than_they_say)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 150; trial++) {
        double time = random_magnitude(&seed, trial % 5 ? 0.1 : 1e-200, trial % 25 ? 2e3 : 1e5);
        double eps = random_magnitude(&seed, trial % 3 ? 1e-15 : 1e-270, 0.1);
        check_window(window_tight(0.7, time, eps), eps);
        check_window(window_fox_glynn(0.7, time, eps), eps);
    }
    check_window(window_fox_glynn(3, 0, 1e-8), 1e-8);
    check_window(window_fox_glynn(3, 25000, 1e-8), 1e-8);
    mpfr_free_cache();
}

/* Adds the geometric series after the term for k steps, with the ratio of the next one to it. */
static void add_series(mpfr_t sum, const mpfr_t mean, uint64_t k, bool upward)
{
    MPFR_DECL_INIT(term, BITS);
    MPFR_DECL_INIT(ratio, BITS);
    for (uint64_t n = 0; n <= k; n++)
        next_probability(term, mean, n);
    if (upward)
        mpfr_div_ui(ratio, mean, k + 1, MPFR_RNDN);
    else
        mpfr_ui_div(ratio, k, mean, MPFR_RNDN);
    mpfr_mul(term, term, ratio, MPFR_RNDN);
    mpfr_ui_sub(ratio, 1, ratio, MPFR_RNDN);
    mpfr_div(term, term, ratio, MPFR_RNDN);
    mpfr_add(sum, sum, term, MPFR_RNDN);
}

/* The series are above the true tails by far more than round-off, which they would otherwise hide.
 */
TEST(the_bound_on_the_tails_covers_its_own_round_off)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 20; trial++) {
        MPFR_DECL_INIT(mean, BITS);
        MPFR_DECL_INIT(series, BITS);
        window span = window_tight(0.7, random_magnitude(&seed, 1e2, 3e3), 1e-200);
        mpfr_set_d(mean, span.rate, MPFR_RNDN);
        mpfr_mul_d(mean, mean, span.time, MPFR_RNDN);
        mpfr_set_zero(series, 1);
        add_series(series, mean, span.left, false);
        add_series(series, mean, span.right, true);
        assert_true(mpfr_cmp_d(series, span.tail) <= 0);
    }
    mpfr_free_cache();
}

/* Few steps are unlikely there, but not impossible. */
TEST(a_far_window_has_a_tail)
{
    window span = window_tight(1e10, 1, 1e-8);
    assert_int_equal(span.shape, WINDOW_FAR);
    assert_true(span.tail > 0);
}

/* For eps = 1e-8 both corollaries need k = 6: 6 sqrt(2 mean) + 3/2 up, 6 sqrt(mean) + 3/2 down. */
TEST(large_means_get_fox_and_glynns_window)
{
    window span = window_fox_glynn(100, 100, 1e-8);
    assert_int_equal(span.left, 9398);
    assert_int_equal(span.right, 10851);
}

/* The UltraSAN thesis, Table 7.9 and appendix A. */
TEST(the_quantile_is_the_thesis_truncation_point)
{
    uint64_t k;
    double tail;
    assert_ok(jensen_poisson_quantile(4 * 110.3, 1e-6, &k, &tail, &error));
    assert_int_equal(k, 545);
    assert_near(tail, 8.148880e-07, 1e-12);
    assert_ok(jensen_poisson_quantile(0, 1e-6, &k, &tail, &error));
    assert_true(k == 0 && tail == 0);
    assert_fails(jensen_poisson_quantile(-1, 1e-6, &k, NULL, &error), JENSEN_BAD_ARGUMENT, "mean");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_lose_no_more_than_they_say),
        cmocka_unit_test(the_bound_on_the_tails_covers_its_own_round_off),
        cmocka_unit_test(a_far_window_has_a_tail),
        cmocka_unit_test(large_means_get_fox_and_glynns_window),
        cmocka_unit_test(the_quantile_is_the_thesis_truncation_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
