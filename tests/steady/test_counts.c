/* The operations of the long-run methods, against counts worked out by hand. */
#include "tests/support/solve.h"

#include "steady/proof.h"

static jensen_error error;

/* Three states that all meet: each has two transitions in and two out. */
static const jensen_transition triangle[] = {{0, 1, 1}, {0, 2, 0.01}, {1, 0, 0.02},
                                             {1, 2, 2}, {2, 0, 3},    {2, 1, 0.03}};

#define assert_counts(meter, phase, adds, subs, muls, divs)                                        \
    do {                                                                                           \
        jensen_counts seen = (meter).counts[JENSEN_PHASE_##phase];                                 \
        assert_int_equal(seen.add, adds);                                                          \
        assert_int_equal(seen.sub, subs);                                                          \
        assert_int_equal(seen.mul, muls);                                                          \
        assert_int_equal(seen.div, divs);                                                          \
    } while (0)

static jensen_chain *make(size_t states, const jensen_transition *transitions, size_t count)
{
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, states, transitions, count, &chain, &error));
    assert_ok(jensen_chain_add_label(chain, "first", (bool[4]){true}, &error));
    return chain;
}

static jensen_meter count(jensen_chain *chain, const char *method, jensen_numbers numbers)
{
    jensen_options options = {.method = method, .eps = 1e-8, .numbers = numbers};
    jensen_result *result;
    assert_ok(jensen_steady(chain, &options, NULL, &result, &error));
    jensen_meter meter = result->runs->meter;
    jensen_result_free(result);
    jensen_chain_free(chain);
    return meter;
}

/* The guess takes 1 sum for each exit rate, and 17 passes over 3 transitions, with a product and a
 * sum for each. 16 of them also take a sum and a quotient for each state.
 * The first pivot takes 1 sum, 2 quotients and a 2 by 2 update, and the second 1
 * quotient and a 1 by 1 update. Substitution takes 3 products and 2 quotients, and scaling 3
 * quotients. */
TEST(gth_counts_its_guess_and_holds_no_subtraction)
{
    jensen_meter meter = count(make(3, triangle, 6), "gth", JENSEN_NUMBERS_TRACKED);
    assert_counts(meter, INIT, 3, 0, 0, 0);
    assert_counts(meter, MVM, 17 * 3 + 48, 0, 17 * 3, 48);
    assert_counts(meter, FAC, 6, 0, 5, 3);
    assert_counts(meter, TRI, 3, 0, 3, 2);
    assert_counts(meter, SOL, 0, 0, 0, 3);
    assert_int_equal(jensen_meter_total(&meter), 3 + 198 + 14 + 8 + 3);
}

/* Two guesses solve this chain, so there is no iteration. The exit rates are found for each guess
 * and for the diagonal. Each incomplete pivot takes 1 product and 1 quotient, and each of the 3
 * pairs of states 2 products and 1 difference. The residual has 12 flows. Each takes 2 products, a
 * fused product and difference, a two-sum of 2 sums and 4 differences, and 3 more sums. Each state
 * takes 2 sums, for its entry and the norm. */
TEST(bicgstab_counts_the_guess_that_solves_a_small_chain)
{
    jensen_meter meter = count(make(3, triangle, 6), "bicgstab", JENSEN_NUMBERS_TRACKED);
    assert_counts(meter, INIT, 9, 0, 0, 0);
    assert_counts(meter, MVM, 2 * 99, 0, 2 * 51, 2 * 48);
    assert_counts(meter, FAC, 0, 3, 3 + 6, 3);
    assert_counts(meter, CHK, 12 * 5 + 6, 12 * 5, 12 * 3, 0);
    assert_int_equal(jensen_meter_total(&meter), 9 + 396 + 15 + 162);
}

/* An iteration takes two steps. Their solves take a product and a sum for each transition, and 3
 * products and 2 sums for each state; that leaves half of the transitions for the product. The
 * residual is then found afresh, by a whole product and a difference, and its norm is taken 5
 * times. The two moves and the new direction take 2 products, a sum and a difference for each
 * state. There are 5 dot products, and 4 quotients and a product of scalars. Scaling takes 2
 * quotients and a product for each state. */
TEST(one_iteration_of_bicgstab_matches_a_hand_count)
{
    jensen_chain *chain = make(3, triangle, 6);
    jensen_options options = jensen_default_options();
    problem p = {.chain = chain, .options = &options};
    jensen_meter meter = {0};
    linear_solver solver;
    assert_ok(chain_columns(chain, &p.incoming, &error));
    assert_ok(krylov_open_tracked(&p, FORWARD, &meter, &solver, &error));
    solver.max_steps = 1;
    solver.apply(&solver, (double[]){1, 2, 4}, 0, (double[3]){0}); /* which has no solution */
    assert_counts(meter, TRI, 2 * (6 + 6), 0, 2 * (6 + 9), 0);
    assert_counts(meter, MVM, 2 * 3 + 9, 0, 2 * 3 + 9, 0);
    assert_counts(meter, CHK, 5 * 3, 0, 0, 0);
    assert_counts(meter, SOL, 3 * 3 + 5 * 3, 3 * 3 + 3, 3 * 6 + 5 * 3 + 1 + 3, 4 + 6);
    linear_solver_release(&solver);
    columns_release(&p.incoming);
    jensen_chain_free(chain);
}

/* A rate of 2^-1020 is out of the range in which doubles prove an elimination. On two states, each
 * elimination takes 1 quotient and a 1 by 1 update. */
TEST(a_repeat_in_quad_is_counted_in_a_tracked_run_only)
{
    const jensen_transition slow[] = {{0, 1, 0x1p-1020}, {1, 0, 0x1p-1020}};
    jensen_meter meter = count(make(2, slow, 2), "gth", JENSEN_NUMBERS_TRACKED);
    assert_counts(meter, FAC, 2, 0, 2, 2);
    meter = count(make(2, slow, 2), "gth", JENSEN_NUMBERS_PLAIN);
    assert_int_equal(jensen_meter_total(&meter), 0);
}

static void leave_alone(linear_solver *self, const double *b, double reduction, double *x)
{
    (void)self, (void)b, (void)reduction;
    memset(x, 0, 4 * sizeof *x);
}

static width_ratio content(void *context, const estimate *x)
{
    (void)context, (void)x;
    return (width_ratio){0, 0};
}

/* Two pairs of states, with two weak transitions one way and one the other: 7 transitions in all.
 */
TEST(aggregation_and_a_correction_match_a_hand_count)
{
    const jensen_transition moves[] = {{0, 1, 1},    {1, 0, 2},    {2, 3, 3},   {3, 2, 4},
                                       {0, 2, 1e-9}, {1, 3, 1e-9}, {3, 0, 1e-9}};
    jensen_chain *chain = make(4, moves, 7);
    jensen_options options = {.eps = 1e-8, .numbers = JENSEN_NUMBERS_TRACKED};
    jensen_run run = {0};
    problem p = {.chain = chain, .options = &options, .run = &run, .stopping_test = content};
    estimate x = {.states = 4, .high = (double[]){2, 1, 4, 3}, .low = (double[4]){0}};
    partition parts;
    assert_ok(chain_columns(chain, &p.incoming, &error));
    assert_ok(blocks_find(&parts, &p, &error));
    assert_ok(blocks_weigh_tracked(&parts, &x, &error));
    /* 4 sums and 4 quotients for the shares, 3 products for the rates and 1 sum to merge two. */
    assert_counts(run.meter, QP, 5, 0, 3, 4);
    /* The two blocks are eliminated twice, to find the heavier. */
    assert_counts(run.meter, FAC, 2, 0, 2, 2);
    assert_counts(run.meter, TRI, 2, 0, 2, 2);
    assert_counts(run.meter, SOL, 0, 0, 0, 4);

    run.meter = (jensen_meter){0};
    prover proof;
    assert_ok(prover_open(&proof, &p, &error));
    prover_evaluate(&proof, &x);
    assert_int_equal(jensen_meter_total(&run.meter), 0); /* so far, the residual is a proof's */
    linear_solver inner = {.apply = leave_alone, .meter = &run.meter};
    linear_solver outer = blocks_around(&parts, &inner);
    prover_correct(&proof, &x, &outer, 0);
    assert_counts(run.meter, CHK, 14 * 5 + 8, 14 * 5, 14 * 3, 0);
    assert_counts(run.meter, TRI, 2, 0, 2, 1);
    /* What the coarse correction leaves: a product, a difference and a sum for each transition. */
    assert_counts(run.meter, MVM, 7, 7, 7, 0);
    /* For each state: a sum to gather, a product to spread, a sum to add the inner solution, and
     * two two-sums and a sum to add the correction. */
    assert_counts(run.meter, SOL, 4 * (2 + 5), 4 * 8, 4, 0);
    prover_release(&proof);
    blocks_release(&parts);
    columns_release(&p.incoming);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gth_counts_its_guess_and_holds_no_subtraction),
        cmocka_unit_test(bicgstab_counts_the_guess_that_solves_a_small_chain),
        cmocka_unit_test(one_iteration_of_bicgstab_matches_a_hand_count),
        cmocka_unit_test(a_repeat_in_quad_is_counted_in_a_tracked_run_only),
        cmocka_unit_test(aggregation_and_a_correction_match_a_hand_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
