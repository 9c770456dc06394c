/* Errors in stored numbers cancel in the mean, so intervals widen with the root of the jumps. */
#include "tests/support/job.h"
#include "transient/perturbation.h"

static jensen_error error;

/* A counter is the worst case: k jumps are (1 + e)^k exp(-e mean) times as likely at the other
 * rate. The counts beyond those that the bound covers must fit in its tail. */
TEST(the_bound_covers_a_poisson_counter)
{
    static const double means[] = {0.5, 30, 1e4, 1e7}, tails[] = {1e-3, 1e-30, 1e-250};
    for (size_t k = 0; k < 2 * COUNT_OF(means) * COUNT_OF(tails); k++) {
        double mean = means[k / 2 % COUNT_OF(means)], tail = tails[k / 2 / COUNT_OF(means)];
        double e = k % 2 ? 1e-9 : -1e-9, bound = perturbation_error(fabs(e), 1.001 * mean, tail);
        double reach = 40 * sqrt(mean) + 300, uncovered = 0;
        for (long n = (long)fmax(mean - reach, 0); n < (long)(mean + reach); n++) {
            double count = (double)n, change = fabs(expm1(count * log1p(e) - e * mean));
            if (change > bound)
                uncovered += exp(count * log(mean) - mean - lgamma(count + 1));
        }
        assert_between(uncovered, 0, tail);
        assert_true(bound < 2 * fabs(e) * (sqrt(-log(tail) * mean) - 2 * log(tail)));
    }
}

/* Two states swap at the rates 1 and 3, and each leaks: exp(-leak t) of the mass is left. */
static jensen_chain *leaky_pair(double leak)
{
    const jensen_transition moves[] = {{0, 1, 1}, {1, 0, 3}, {0, 2, leak}, {1, 2, leak}};
    return must_build(JENSEN_CONTINUOUS, 3, moves, COUNT_OF(moves));
}

TEST(no_method_charges_the_stored_rates_at_every_step)
{
    static const char *const methods[] = {"su", "au", "backward", "squaring"};
    double time = 3e4, leak = 1e-5;
    jensen_chain *chain = leaky_pair(leak);
    chain->rate_error = 1e-11;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        single_job s;
        single_job_open(&s, chain, (const double[]){1, 1, 0}, JENSEN_INSTANT, time);
        s.options.method = methods[m];
        assert_ok(transient_solve(&s.job, &error));
        assert_between(exp(-leak * time), s.answer.lower, s.answer.upper);
        assert_near(s.answer.upper, s.answer.lower, 3 * time * chain->rate_error / 3);
    }
    jensen_chain_free(chain);
}

/* Without scaled rows, round-off alone would add or lose a tenth of the mass in the last case. */
TEST(squaring_in_doubles_keeps_digits_over_many_steps)
{
    static const double times[] = {1e9, 1e13, 1e16}, widths[] = {1e-7, 1e-5, 1e-3};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        jensen_chain *chain = leaky_pair(1 / times[i]);
        for (jensen_kind kind = JENSEN_INSTANT; kind <= JENSEN_AVERAGE; kind += JENSEN_AVERAGE) {
            single_job s;
            single_job_open(&s, chain, (const double[]){1, 1, 0}, kind, times[i]);
            s.options.method = "squaring";
            assert_true(has_answers(transient_solve(&s.job, &error)));
            double exact = kind == JENSEN_INSTANT ? exp(-1) : -expm1(-1);
            assert_between(exact, s.answer.lower, s.answer.upper);
            assert_near(s.answer.upper, s.answer.lower, widths[i]);
        }
        jensen_chain_free(chain);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_covers_a_poisson_counter),
        cmocka_unit_test(no_method_charges_the_stored_rates_at_every_step),
        cmocka_unit_test(squaring_in_doubles_keeps_digits_over_many_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
