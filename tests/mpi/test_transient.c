/* Transient answers of seeded random chains across ranks, against MPFR. JENSEN_CHAINS sets how many
 * chains there are. */
#include "tests/mpi/on_ranks.h"
#include "tests/support/random_transient.h"
#include "transient/proof.h"

static jensen_error error;

/* Each step is an exchange among the ranks, so the runs are short. */
static const struct {
    const char *name;
    double most_steps;
    bool takes_discrete;
} methods[] = {{"auto", 1000, true},      {"su", 300, true},  {"backward", 300, true},
               {"lu", 60, false},         {"ace", 20, false}, {"mace", 20, false},
               {"chebyshev", 3000, false}};

typedef struct tally {
    size_t intervals, solves, failures, with_empty_rank;
} tally;

static void check_rows(const sample *s, int kind, const jensen_result *result, tally *found)
{
    for (const reference *r = s->references; r < s->references + s->reference_count; r++) {
        for (const jensen_row *row = result->rows; row < result->rows + result->row_count; row++) {
            if (row->time != s->times[r->time])
                continue;
            int m = strcmp(row->measure, "label") == 0 ? LABEL : REWARD;
            assert_int_equal(row->guarantee, JENSEN_PROVEN);
            if (!exact_within(r->mean[kind][m], r->size[kind][m], row->lower, row->upper))
                fail_msg("chain %zu, %s: %s %s at %g misses", (size_t)s->number, row->method,
                         row->kind, row->measure, row->time);
            found->intervals++;
        }
    }
}

static void check_method(sample *s, const char *method, tally *found)
{
    static const double tolerances[] = {1e-2, 1e-8, 1e-8, 1e-13};
    for (int kind = 0; kind < KINDS; kind++) {
        jensen_options options = {.method = method,
                                  .eps = tolerances[random_below(&s->seed, COUNT_OF(tolerances))],
                                  .rel = one_in(s, 3) ? JENSEN_AUTO_REL : 0,
                                  .threads = 1};
        options.numbers = one_in(s, 4) ? random_below(&s->seed, 3) : JENSEN_NUMBERS_PLAIN;
        jensen_result *result;
        jensen_status status = jensen_transient(s->chain, (jensen_kind)kind, s->times,
                                                s->time_count, &options, &result, &error);
        if (status != JENSEN_METHOD_FAILED && !(s->extreme && status == JENSEN_LIMIT))
            assert_ok(status);
        found->solves++;
        found->failures += status != JENSEN_OK;
        if (result)
            check_rows(s, kind, result, found);
        jensen_result_free(result);
    }
}

static void check_chains(bool extreme, uint64_t chains, double least_success)
{
    static sample s;
    tally found = {0};
    for (uint64_t number = 0; number < chains; number++) {
        if (sample_draw(&s, number, extreme)) {
            assert_ok(divide_chain(&s.chain, &error));
            found.with_empty_rank += s.problem.states < world_ranks()->count;
            double steps = fmax(s.scaled_time, s.times[0] * SMALLEST_RATE);
            for (size_t m = 0; m < COUNT_OF(methods); m++) {
                if (steps <= methods[m].most_steps &&
                    (s.problem.clock == JENSEN_CONTINUOUS || methods[m].takes_discrete))
                    check_method(&s, methods[m].name, &found);
            }
        }
        sample_release(&s);
    }
    print_message("%zu intervals hold; %zu of %zu solves gave up; %zu chains had an empty rank\n",
                  found.intervals, found.failures, found.solves, found.with_empty_rank);
    assert_between((double)found.failures / (double)found.solves, 0, 1 - least_success);
    assert_true(found.with_empty_rank > 0 || world_ranks()->count == 1);
}

TEST(proven_intervals_hold_the_exact_value)
{
    check_chains(false, from_environment("JENSEN_CHAINS", 30), 0.85);
}

TEST(they_hold_it_over_the_whole_range_of_doubles)
{
    check_chains(true, from_environment("JENSEN_CHAINS", 30) / 2, 0.4);
}

int main(int argc __attribute__((unused)), char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(proven_intervals_hold_the_exact_value),
        cmocka_unit_test(they_hold_it_over_the_whole_range_of_doubles)};
    ranks_begin(argv);
    return ranks_end(cmocka_run_group_tests(tests, NULL, NULL));
}
