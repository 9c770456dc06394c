/* Long-run answers of seeded random chains across ranks, against MPFR. The smallest chains leave
 * some ranks without a state. JENSEN_CHAINS sets how many there are. */
#include "measures/tolerance.h"
#include "tests/mpi/on_ranks.h"
#include "tests/support/random_steady.h"

static jensen_error error;

typedef struct tally {
    size_t intervals, solves, failures, with_empty_rank, reducible;
} tally;

static void check_solve(tally *found, const trial *t, uint64_t *seed, int kind)
{
    static const double tolerances[] = {1e-2, 1e-8, 1e-8, 1e-12};
    jensen_options options = jensen_default_options();
    options.eps = tolerances[random_below(seed, COUNT_OF(tolerances))];
    options.rel = random_below(seed, 4) ? 0 : 1e-6;
    jensen_steady_options settings = jensen_default_steady_options();
    jensen_result *result;
    jensen_status status = trial_solve(t, kind, &options, &settings, &result, &error);
    if (status != JENSEN_METHOD_FAILED)
        assert_ok(status);
    found->solves++;
    found->failures += status != JENSEN_OK;
    assert_int_equal(result->row_count, kind == REACH ? 1 : MEASURES + (kind == UNTIL));
    for (const jensen_row *row = result->rows; row < result->rows + result->row_count; row++) {
        assert_int_equal(row->guarantee, JENSEN_PROVEN);
        assert_true(row_encloses(row, t->exact[kind][row - result->rows]));
        found->intervals++;
        if (status == JENSEN_OK && row->lower < row->upper)
            assert_between(row->upper - row->lower, 0,
                           (options.eps + FINEST_WIDTH) * fmax(fabs(row->value), 1));
    }
    jensen_result_free(result);
}

/* The count of the classes is held to Tarjan's search on the whole chain. */
static size_t divide_and_count_classes(trial *t)
{
    size_t whole, shared;
    assert_ok(jensen_closed_classes(t->chain, &whole, &error));
    assert_ok(divide_chain(&t->chain, &error));
    assert_ok(jensen_closed_classes(t->chain, &shared, &error));
    assert_int_equal(shared, whole);
    return whole;
}

/* Giving up is honest, but must not be the rule. */
static tally check_trials(trial_maker *make, size_t share, double least_success)
{
    tally found = {0};
    for (uint64_t number = 0; number < from_environment("JENSEN_CHAINS", 60) / share; number++) {
        uint64_t seed = number;
        trial t;
        make(&t, &seed, number);
        trial_find_exact(&t);
        found.reducible += divide_and_count_classes(&t) > 1;
        found.with_empty_rank += t.model.states < world_ranks()->count;
        for (int kind = 0; kind < KINDS; kind++)
            check_solve(&found, &t, &seed, kind);
        jensen_chain_free(t.chain);
    }
    print_message("%zu intervals hold; %zu of %zu solves gave up; %zu chains had several classes, "
                  "and %zu an empty rank\n",
                  found.intervals, found.failures, found.solves, found.reducible,
                  found.with_empty_rank);
    assert_between((double)found.failures / (double)found.solves, 0, 1 - least_success);
    return found;
}

TEST(exact_values_lie_in_proven_intervals)
{
    tally found = check_trials(ordinary_trial, 1, 0.9);
    assert_true(found.reducible > 0);
    assert_true(found.with_empty_rank > 0 || world_ranks()->count < 3);
}

TEST(inexact_rates_and_weights_are_allowed_for)
{
    check_trials(inexact_trial, 6, 0.25);
}

TEST(underflow_and_overflow_are_carried_as_bounds)
{
    check_trials(out_of_range_trial, 6, 0.1);
}

int main(int argc __attribute__((unused)), char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_values_lie_in_proven_intervals),
        cmocka_unit_test(inexact_rates_and_weights_are_allowed_for),
        cmocka_unit_test(underflow_and_overflow_are_carried_as_bounds)};
    ranks_begin(argv);
    return ranks_end(cmocka_run_group_tests(tests, NULL, NULL));
}
