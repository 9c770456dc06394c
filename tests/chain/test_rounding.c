/* The errors that a chain states for its stored numbers cover the actual ones, and nothing that is
 * positive is stored as 0. */
#include "chain/chain.h"
#include "tests/support/check.h"

#include <float.h>
#include <mpfr.h>

enum { BITS = 256, ENTRIES = 12, TRIALS = 200 };

static jensen_error error;

static void assert_within(double stored, double relative, const mpfr_t exact)
{
    MPFR_DECL_INIT(off, BITS);
    mpfr_div_d(off, exact, stored, MPFR_RNDN);
    mpfr_sub_ui(off, off, 1, MPFR_RNDN);
    assert_between(fabs(mpfr_get_d(off, MPFR_RNDA)), 0, relative);
}

static void draw(uint64_t *seed, double *values, mpfr_t total)
{
    mpfr_set_zero(total, 1);
    for (size_t k = 0; k < ENTRIES; k++) {
        values[k] = random_unit(seed);
        mpfr_add_d(total, total, values[k], MPFR_RNDN);
    }
}

static jensen_chain *fan(jensen_clock clock, const double *rates, bool one_target)
{
    jensen_transition moves[ENTRIES];
    for (uint32_t k = 0; k < ENTRIES; k++)
        moves[k] = (jensen_transition){0, one_target ? 1 : k + 1, rates[k]};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(clock, ENTRIES + 1, moves, ENTRIES, &chain, &error));
    return chain;
}

TEST(repeated_pairs_and_initial_weights)
{
    uint64_t seed = 1;
    MPFR_DECL_INIT(total, BITS);
    for (int trial = 0; trial < TRIALS; trial++) {
        double values[ENTRIES + 1] = {0};
        draw(&seed, values, total);
        jensen_chain *chain = fan(JENSEN_CONTINUOUS, values, true);
        assert_within(chain_row(chain, 0).rate[0], chain->rate_error, total);
        assert_true(mpfr_cmp_d(total, chain_exit_bound(chain, 0)) <= 0);
        assert_ok(jensen_chain_set_initial(chain, values, &error));
        mpfr_d_div(total, values[0], total, MPFR_RNDN);
        assert_within(chain->initial[0], chain->initial_error, total);
        jensen_chain_free(chain);
    }
}

TEST(scaled_rows)
{
    uint64_t seed = 2;
    MPFR_DECL_INIT(total, BITS);
    for (int trial = 0; trial < TRIALS; trial++) {
        double values[ENTRIES];
        draw(&seed, values, total);
        double sum = mpfr_get_d(total, MPFR_RNDN) * (trial % 2 ? 1 + 1e-6 : 1);
        mpfr_set_zero(total, 1);
        for (size_t k = 0; k < ENTRIES; k++) {
            /* With few bits the row's sum is exact, and only the division rounds. */
            values[k] =
                trial % 4 == 1 ? ldexp(floor(ldexp(values[k] / sum, 30)), -30) : values[k] / sum;
            mpfr_add_d(total, total, values[k], MPFR_RNDN);
        }
        jensen_chain *chain = fan(JENSEN_DISCRETE, values, false);
        mpfr_d_div(total, values[0], total, MPFR_RNDN);
        assert_within(chain_row(chain, 0).rate[0], chain->rate_error, total);
        jensen_chain_free(chain);
    }
}

TEST(holding_times)
{
    jensen_chain *chain;
    assert_ok(
        jensen_chain_new(JENSEN_DISCRETE, 2, &(jensen_transition){0, 1, 1}, 1, &chain, &error));
    assert_fails(jensen_chain_set_holding_times(chain, (double[]){1e-310, 1}, &error), JENSEN_LIMIT,
                 "too small");
    assert_ok(jensen_chain_set_holding_times(chain, (double[]){3, 1}, &error));
    MPFR_DECL_INIT(third, BITS);
    mpfr_set_ui(third, 1, MPFR_RNDN);
    mpfr_div_ui(third, third, 3, MPFR_RNDN);
    assert_within(chain_row(chain, 0).rate[0], chain->rate_error, third);
    jensen_chain_free(chain);
}

TEST(what_underflows_stays_positive_or_is_refused)
{
    jensen_chain *chain;
    jensen_transition twice[] = {{0, 1, DBL_TRUE_MIN}, {0, 1, DBL_TRUE_MIN}};
    assert_fails(jensen_chain_new(JENSEN_CONTINUOUS, 2, twice, 2, &chain, &error), JENSEN_LIMIT,
                 "too small");
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, twice, 1, &chain, &error));
    assert_int_equal(jensen_chain_transitions(chain), 1);
    assert_ok(jensen_chain_set_initial(chain, (double[]){1e200, 1e-200}, &error));
    assert_between(jensen_chain_initial(chain, 1), DBL_TRUE_MIN, DBL_TRUE_MIN);
    assert_fails(jensen_chain_set_initial(chain, (double[]){1e-30, DBL_TRUE_MIN}, &error),
                 JENSEN_LIMIT, "too small");
    assert_fails(jensen_chain_set_initial(chain, (double[]){1e-320, 2e-320}, &error), JENSEN_LIMIT,
                 "too small");
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeated_pairs_and_initial_weights),
        cmocka_unit_test(scaled_rows),
        cmocka_unit_test(holding_times),
        cmocka_unit_test(what_underflows_stays_positive_or_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
