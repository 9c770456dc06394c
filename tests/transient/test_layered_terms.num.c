/* lu's jump probabilities lie within their bounds of MPFR's. Round-off decides that in doubles, and
 * the truncation of the birth process in quad. */
#include "tests/support/check.h"
#include "tests/support/exact_transient.h"
#include "transient/jump.h"

enum { EPOCHS = 30 };

static jensen_error error;

/* The second epoch is at the top rate, and so are all later ones. */
static void check_birth(const double rates[2], double time, size_t epochs)
{
    jensen_transition moves[EPOCHS];
    for (uint32_t n = 0; n < epochs; n++)
        moves[n] = (jensen_transition){n, n + 1, rates[n > 0]};
    exact_problem problem = {
        JENSEN_CONTINUOUS, epochs + 1, epochs, moves, (const double[EPOCHS + 1]){1}, NULL};
    exact_vector exact, spent;
    exact_vector_init(&exact, problem.states);
    exact_vector_init(&spent, problem.states);
    exact_transient(&problem, time, &exact, &spent);

    jensen_meter *meter = &(jensen_meter){0};
    void *state;
    assert_ok(TYPED(jump_layered)
                  .open(&state, &(jump_setup){time, rates[1], .eps = 1e-8}, meter, &error));
    double omitted = 0, missing = 0;
    for (size_t n = 0; n < epochs; n++) {
        jump_term term;
        assert_ok(TYPED(jump_layered).next(state, rates[n > 0], &term, meter, &error));
        double value = VALUE(term.probability), allowed = term.relative * value;
        mpfr_sub_d(exact.at[n], exact.at[n], value, MPFR_RNDN);
        double gap = mpfr_get_d(exact.at[n], MPFR_RNDN) - VALUE(SUB(term.probability, NUM(value)));
        omitted += term.omitted;
        missing += fmax(gap - allowed, 0);
        assert_true(gap >= -allowed && missing <= omitted);
    }
    TYPED(jump_layered).close(state);
    exact_vector_clear(&exact, problem.states);
    exact_vector_clear(&spent, problem.states);
    mpfr_free_cache();
}

TEST(terms_in_and_beyond_a_short_window)
{
    check_birth((const double[]){0.3, 1}, 1, EPOCHS);
    check_birth((const double[]){1, 1}, 1, EPOCHS);
}

/* The chance of staying in a slow epoch is rounded once, and then used at every step. */
TEST(a_slow_epoch_over_many_steps)
{
    double steps = NUM_U < JENSEN_U ? 1e4 : 1e6;
    for (int k = 1; k <= 4; k++)
        check_birth((const double[]){k / steps, 1}, steps, 2);
}

/* The steps' term hides that of the weights, so their sum is held to the derivation: five roundings
 * for each step, and eight for each weight in the window. That starts at 0 for so small a mean. */
TEST(the_bound_has_the_weights_error)
{
    jensen_meter *meter = &(jensen_meter){0};
    void *state;
    jump_term term;
    assert_ok(TYPED(jump_layered).open(&state, &(jump_setup){10, 1, .eps = 1e-60}, meter, &error));
    double last_step = -1;
    do {
        assert_ok(TYPED(jump_layered).next(state, 1, &term, meter, &error));
        last_step += VALUE(term.probability) > 0;
    } while (VALUE(term.probability) > 0);
    assert_true(last_step > 10 && term.relative >= (5 + 8) * last_step * NUM_U);
    TYPED(jump_layered).close(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(terms_in_and_beyond_a_short_window),
        cmocka_unit_test(a_slow_epoch_over_many_steps),
        cmocka_unit_test(the_bound_has_the_weights_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
