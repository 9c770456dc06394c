/* su and lu as published: their answers, their bits and their operation counts. */
#include "tests/support/solve.h"

static jensen_error error;

/* The means come from 80-bit uniformization outside this project, to 15 digits. The long runs are
 * left to the fast methods unless JENSEN_FULL is set. */
TEST(methods_match_the_reference_means)
{
    static const struct {
        const char *settings;
        double components, time, mean;
        bool is_long;
    } cases[] = {
        {"K=20", 20, 0.1, 1.90321025651896, false},
        {"K=20", 20, 0.5, 5.80507301174124, false},
        {"K=20", 20, 1, 4.99968174596404, false},
        {"K=50", 50, 0.6, 22.5594004400446, false},
        {"K=50,start=10", 50, 0.6, 4.67308545177946, false},
        {LARGE_EMR, 250, 0.4, 82.4199884910902, true},
        {LARGE_EMR, 250, 1, 30.5029052259259, true},
        {LARGE_EMR, 250, 2, 63.1879810370358, true},
    };
    static const char *const methods[] = {"su", "lu", "auto"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        jensen_chain *chain = must_load("emr", cases[i].settings);
        for (size_t m = cases[i].is_long && !getenv("JENSEN_FULL") ? 2 : 0; m < 3; m++) {
            jensen_options options = {.method = methods[m], .eps = 1e-8, ONLY("failed")};
            jensen_result *result = must_solve(chain, JENSEN_INSTANT, cases[i].time, options);
            const jensen_row *row = result->rows;
            assert_near(row->value, cases[i].mean, 1.001e-8 * cases[i].components);
            assert_between(cases[i].mean, row->lower - 1e-13, row->upper + 1e-13);
            assert_int_equal(row->guarantee, JENSEN_PROVEN);
            jensen_result_free(result);
        }
        jensen_chain_free(chain);
    }
}

TEST(plain_and_tracked_values_have_the_same_bits)
{
    static const char *const methods[] = {"su", "lu", "auto"};
    jensen_chain *chain = must_load("emr", "K=12,r=4,mu=80.3,nu=100.7,c=0.3");
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++) {
        jensen_options options = {.method = methods[m], .eps = 1e-10, .vector = true};
        options.kernel = JENSEN_KERNEL_REFERENCE;
        jensen_result *plain = must_solve(chain, JENSEN_INSTANT, 0.7, options);
        options.numbers = JENSEN_NUMBERS_TRACKED;
        jensen_result *tracked = must_solve(chain, JENSEN_INSTANT, 0.7, options);
        assert_memory_equal(plain->runs->vector, tracked->runs->vector,
                            jensen_chain_states(chain) * sizeof(double));
        for (size_t r = 0; r < plain->row_count; r++)
            assert_memory_equal(&plain->rows[r].value, &tracked->rows[r].value, sizeof(double));
        jensen_result_free(plain);
        jensen_result_free(tracked);
    }
    jensen_chain_free(chain);
}

static void expect_counts(const jensen_run *run, jensen_phase phase, jensen_counts expected)
{
    const jensen_counts *counts = &run->meter.counts[phase];
    assert_int_equal(counts->add, expected.add);
    assert_int_equal(counts->sub, expected.sub);
    assert_int_equal(counts->mul, expected.mul);
    assert_int_equal(counts->div, expected.div);
}

/* Three states and four transitions. Their exit rates are 2, 4 and 0. */
static jensen_chain *tiny_chain(void)
{
    static const jensen_transition moves[] = {{0, 1, 1}, {0, 2, 1}, {1, 0, 3}, {1, 2, 1}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 3, moves, 4, &chain, &error));
    return chain;
}

/* With mean 1, P(N > 4) = 0.0037 and P(N > 3) = 0.019, so eps = 0.01 needs steps 0 to 4. */
TEST(su_counts_are_those_worked_out_on_paper)
{
    jensen_chain *chain = tiny_chain();
    jensen_result *result = must_solve(
        chain, JENSEN_INSTANT, 0.25,
        (jensen_options){.method = "su", .eps = 0.01, .numbers = JENSEN_NUMBERS_TRACKED});
    const jensen_run *run = result->runs;
    assert_int_equal(run->steps, 4);
    /* Two rows add two rates. */
    expect_counts(run, JENSEN_PHASE_INIT, (jensen_counts){.add = 2});
    /* The mean; four ratios of a division and a product; their total; five scalings. */
    expect_counts(run, JENSEN_PHASE_JPR, (jensen_counts){.add = 4, .mul = 1 + 4, .div = 4 + 5});
    /* Four entries, and three diagonal ones. */
    expect_counts(run, JENSEN_PHASE_QP, (jensen_counts){.sub = 3, .div = 4 + 3});
    /* Four products of seven terms in three rows. */
    expect_counts(run, JENSEN_PHASE_MVM, (jensen_counts){.add = 16, .mul = 28});
    /* Five vectors of three. */
    expect_counts(run, JENSEN_PHASE_SOL, (jensen_counts){.add = 15, .mul = 15});
    jensen_result_free(result);
    jensen_chain_free(chain);
}

/* The rates are 2, 4, 4, ..., so by t = 0.25 the U_n sum to 0.607, 0.845, 0.954, 0.989, 0.998:
 * eps = 0.01 ends at epoch 4. The windows for eps_B = 1e-14 end at step 13 for mean 0.5, and at
 * step 16 for mean 1. */
TEST(lu_counts_are_those_worked_out_on_paper)
{
    jensen_chain *chain = tiny_chain();
    jensen_result *result = must_solve(
        chain, JENSEN_INSTANT, 0.25,
        (jensen_options){.method = "lu", .eps = 0.01, .numbers = JENSEN_NUMBERS_TRACKED});
    const jensen_run *run = result->runs;
    assert_int_equal(run->steps, 4);
    expect_counts(run, JENSEN_PHASE_INIT, (jensen_counts){.add = 2});
    /* Row 0 alone at epoch 0, and all of P at epoch 1. */
    expect_counts(run, JENSEN_PHASE_QP, (jensen_counts){.sub = 1 + 3, .div = 3 + 7});
    expect_counts(run, JENSEN_PHASE_MVM, (jensen_counts){.add = 16, .mul = 28});
    expect_counts(run, JENSEN_PHASE_SOL, (jensen_counts){.add = 15, .mul = 15});
    /* The weights, twice; one stage for 13 steps and two for 16; five sums over steps. */
    const jensen_counts *jumps = &run->meter.counts[JENSEN_PHASE_JPR];
    assert_int_equal(jumps->mul, (14 + 17) + (13 + 3 * 16) + (14 + 17 + 16 + 15 + 14));
    assert_int_equal(jumps->div, (13 + 14 + 16 + 17) + (2 + 4));
    /* Epoch 4 is also the Poisson right truncation point, so it needs no stopping test. */
    assert_int_equal(jumps->sub, (1 + 2) + 4);
    jensen_result_free(result);
    jensen_chain_free(chain);
}

TEST(su_counts_each_time_as_if_it_were_alone)
{
    jensen_chain *chain = tiny_chain();
    const double times[] = {200, 0, 30, 30};
    jensen_options options = {.method = "su", .eps = 1e-8, .numbers = JENSEN_NUMBERS_TRACKED};
    jensen_result *all;
    assert_ok(jensen_transient(chain, JENSEN_INSTANT, times, 4, &options, &all, &error));
    for (size_t i = 0; i < 4; i++) {
        jensen_result *one = must_solve(chain, JENSEN_INSTANT, times[i], options);
        assert_memory_equal(one->runs->meter.counts, all->runs[i].meter.counts,
                            sizeof one->runs->meter.counts);
        jensen_result_free(one);
    }
    jensen_result_free(all);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(methods_match_the_reference_means),
        cmocka_unit_test(plain_and_tracked_values_have_the_same_bits),
        cmocka_unit_test(su_counts_are_those_worked_out_on_paper),
        cmocka_unit_test(lu_counts_are_those_worked_out_on_paper),
        cmocka_unit_test(su_counts_each_time_as_if_it_were_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
