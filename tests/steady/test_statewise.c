/* Long-run intervals for every state at once, against MPFR and closed forms. */
#include "steady/backward_row.h"
#include "steady/statewise.h"
#include "tests/support/each_state.h"

#include <float.h>

enum { CHAINS = 200 };

static jensen_status solve(const jensen_chain *chain, target *f, const bool *inner, double eps,
                           state_bounds *bounds)
{
    if (f)
        target_find_range(f, chain->states);
    steady_job job = {chain, f, f != NULL, .options = &(jensen_options){.eps = eps}};
    return inner ? steady_statewise_until(&job, inner, bounds, NULL)
                 : steady_statewise(&job, bounds, NULL);
}

/* With rates down to 1e-8, times reach 1e30 and probabilities 1e-30. */
TEST(each_interval_holds_the_exact_answer)
{
    size_t solved = 0;
    for (uint64_t trial = 0; trial < CHAINS; trial++) {
        uint64_t seed = trial;
        small_model model = random_small_model(
            &seed, trial % 3 ? JENSEN_CONTINUOUS : JENSEN_DISCRETE, trial % 2 ? 0.01 : 1e-8);
        bool total = trial % 4 < 2, stopped[MOST_STATES], inner[MOST_STATES];
        double values[MOST_STATES], sizes[MOST_STATES];
        for (size_t i = 0; i < model.states; i++) {
            values[i] = random_below(&seed, 3) ? random_unit(&seed) - (trial % 5 == 0) * 0.5 : 0;
            sizes[i] = fabs(values[i]);
            stopped[i] = total && (i == 0 || random_below(&seed, 4) == 0);
        }
        bracket exact[MOST_STATES];
        for (size_t i = 0; i < model.states; i++) {
            exact[i] = exact_long_run(model, i, stopped, values, total);
            inner[i] = !stopped[i] && isfinite(exact[i].below);
        }
        jensen_chain *chain = chain_of(&model);
        state_bounds bounds = must_open_bounds(model.states);
        assert_int_equal(
            solve(chain, &(target){.value = values}, total ? inner : NULL, 1e-10, &bounds),
            JENSEN_OK);
        for (size_t i = 0; i < model.states; i++) {
            if (!inner[i])
                continue;
            double size = exact_long_run(model, i, stopped, sizes, total).above;
            assert_encloses(&bounds, i, exact[i], 1e-9 * size + 1e-20, trial);
            solved += bounds.lower[i] < bounds.upper[i];
        }
        state_bounds_release(&bounds);
        jensen_chain_free(chain);
    }
    assert_true(solved > CHAINS);
}

/* Gambler's ruin with odds of 1 to 1024: from i, the top is reached with probability
 * (1024^i - 1) / (1024^20 - 1). */
TEST(a_rare_probability_keeps_its_digits)
{
    enum { TOP = 20 };
    small_model model = {JENSEN_CONTINUOUS, .states = TOP + 1};
    bool inner[TOP + 1] = {0};
    for (uint32_t i = 1; i < TOP; i++) {
        model.transitions[model.count++] = (jensen_transition){i, i + 1, 1};
        model.transitions[model.count++] = (jensen_transition){i, i - 1, 1024};
        inner[i] = true;
    }
    jensen_chain *chain = chain_of(&model);
    state_bounds bounds = must_open_bounds(model.states);
    state_bounds_fix(&bounds, TOP, 1);
    assert_int_equal(solve(chain, NULL, inner, 1e-8, &bounds), JENSEN_OK);
    for (int i = 1; i <= 5; i++) {
        double exact = ldexp(ldexp(1, 10 * i) - 1, -10 * TOP);
        assert_encloses(&bounds, (size_t)i, (bracket){exact, exact}, 1e-12 * exact, 0);
    }
    state_bounds_release(&bounds);
    jensen_chain_free(chain);
}

/* A cube is too wide to eliminate. Each of its bits that is set clears at rate 1, and the others do
 * not change; but any two may swap. So from k set bits, all are clear after 1 + 1/2 + ... + 1/k.
 * The states with k bits are a component. If each clear bit is also set at rate 1, all are one, and
 * the time from k bits to k - 1 is (1 + (BITS - k) times that from k + 1) / k. */
static void check_cube(bool sets_bits, const char *method)
{
    enum { BITS = 15, STATES = 1 << BITS };
    jensen_transition *moves = array_new(STATES, 2 * BITS * sizeof *moves);
    bool *inner = array_new(STATES, sizeof *inner);
    size_t count = 0;
    for (uint32_t i = 0; i < STATES; i++) {
        inner[i] = i > 0;
        for (uint32_t bit = 1; bit < STATES; bit *= 2) {
            uint32_t next = 2 * bit % STATES ? 2 * bit : 1;
            if (i & bit || (sets_bits && i > 0))
                moves[count++] = (jensen_transition){i, i ^ bit, 1};
            if (i & bit && !(i & next))
                moves[count++] = (jensen_transition){i, i ^ bit ^ next, 5};
        }
    }
    jensen_error error;
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, count, &chain, &error));
    state_bounds bounds = must_open_bounds(STATES);
    assert_int_equal(solve(chain, &(target){.member = inner}, inner, 1e-3, &bounds), JENSEN_OK);
    assert_string_equal(bounds.method, method);
    for (uint32_t i = 0; i < STATES; i++) {
        long double sum = 0, down = 0;
        for (int k = BITS; k > 0; k--) {
            down = (1 + (sets_bits ? BITS - k : 0) * down) / k;
            sum += k <= __builtin_popcount(i) ? down : 0;
        }
        assert_encloses(&bounds, i, (bracket){(double)sum, (double)sum},
                        1e-3 * fmax((double)sum, 1), 0);
    }
    state_bounds_release(&bounds);
    jensen_chain_free(chain);
    free(moves);
    free(inner);
}

TEST(a_large_chain_is_iterated)
{
    check_cube(true, "bicgstab");
    check_cube(false, "components");
}

/* States 0 and 3 are left at rate 4, for one of two absorbing states. Moves between them change no
 * answer, but make them one component. */
static void assert_split(double rate_error, target f, double outside, bracket exact)
{
    for (size_t count = 4; count <= 6; count += 2) {
        small_model model = {
            JENSEN_CONTINUOUS, 4, count,
            .transitions = {{0, 1, 1}, {0, 2, 3}, {3, 1, 1}, {3, 2, 3}, {0, 3, 1}, {3, 0, 1}}};
        jensen_chain *chain = chain_of(&model);
        chain->rate_error = rate_error;
        state_bounds bounds = must_open_bounds(model.states);
        bounds.upper[1] = outside;
        assert_int_equal(solve(chain, &f, (bool[]){true, false, false, true}, 0.9, &bounds),
                         JENSEN_OK);
        assert_string_equal(bounds.method, count == 4 ? "components" : "gth");
        assert_encloses(&bounds, 0, exact, 5 * (exact.above - exact.below), 0);
        state_bounds_release(&bounds);
        jensen_chain_free(chain);
    }
}

TEST(errors_in_the_input_are_carried)
{
    const double four[] = {4, 0, 0, 4};
    assert_split(1e-4, (target){.value = four}, 0, (bracket){1 / 1.0001, 1 / 0.9999});
    assert_split(0, (target){.value = four, .relative_error = 1e-3}, 0, (bracket){0.999, 1.001});
    assert_split(0, (target){.value = four, .absolute_error = 0.25}, 0, (bracket){0.9375, 1.0625});
    assert_split(0, (target){.value = four}, 1, (bracket){1, 1.25});
}

/* The row out of state 0 to state 1, when the exact rate is `surplus` above the stored one. */
static void assert_row(double rate, double surplus, pairs x)
{
    small_model model = {JENSEN_CONTINUOUS, 2, 1, .transitions = {{0, 1, rate}}};
    jensen_chain *chain = chain_of(&model);
    backward_row found = backward_row_at(chain, x, 0);
    mpfr_t gap, exact;
    mpfr_inits2(4096, gap, exact, NULL);
    mpfr_set_d(gap, x.high[0], MPFR_RNDN);
    mpfr_add_d(gap, gap, x.low[0], MPFR_RNDN);
    mpfr_sub_d(gap, gap, x.high[1], MPFR_RNDN);
    mpfr_sub_d(gap, gap, x.low[1], MPFR_RNDN);
    mpfr_set_d(exact, rate, MPFR_RNDN);
    mpfr_add_d(exact, exact, surplus, MPFR_RNDN);
    mpfr_mul(exact, exact, gap, MPFR_RNDN);
    mpfr_sub_d(exact, exact, found.value, MPFR_RNDN);
    mpfr_abs(exact, exact, MPFR_RNDN);
    assert_true(mpfr_sgn(exact) > 0 && mpfr_cmp_d(exact, found.error) <= 0);
    mpfr_clears(gap, exact, NULL);
    jensen_chain_free(chain);
}

TEST(the_error_of_a_row_covers_each_cause)
{
    double none[2] = {0};
    assert_row(0.1, 0, (pairs){(double[]){1.0 / 3, 1e-3}, (double[]){1e-18, 0}});
    assert_row(1e-200, 0, (pairs){(double[]){1e-200, 0}, none});
    assert_row(DBL_TRUE_MIN, DBL_TRUE_MIN, (pairs){(double[]){1e300, 0}, none});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_interval_holds_the_exact_answer),
        cmocka_unit_test(a_rare_probability_keeps_its_digits),
        cmocka_unit_test(a_large_chain_is_iterated),
        cmocka_unit_test(errors_in_the_input_are_carried),
        cmocka_unit_test(the_error_of_a_row_covers_each_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
