/* Random nested formulas across ranks, against MPFR. JENSEN_RANDOM_FORMULAS sets how many. */
#include "tests/mpi/on_ranks.h"
#include "tests/support/random_formulas.h"
#include "tests/support/source.h"

#include <stdio.h>

/* No rank can list the states, so each is asked about by itself. */
static jensen_result *ask(jensen_chain *chain, const char *formula)
{
    jensen_error error;
    jensen_result *result;
    size_t states = jensen_chain_states(chain), size;
    char *text;
    FILE *queries = open_memstream(&text, &size);
    assert_non_null(queries);
    for (size_t i = 0; i < states; i++)
        (void)fprintf(queries, "filter(state, %s, \"s%zu\"); ", formula, i);
    (void)fprintf(queries, "true; %s", formula);
    assert_int_equal(fclose(queries), 0);
    assert_ok(divide_chain(&chain, &error));
    jensen_options options = {.eps = 1e-8, .rel = JENSEN_AUTO_REL, .threads = 1};
    assert_ok(check_text(chain, text, NULL, &options, &result, &error));
    jensen_chain_free(chain);
    free(text);
    return result;
}

TEST(every_interval_and_verdict_is_right)
{
    check_random_formulas(from_environment("JENSEN_RANDOM_FORMULAS", 60), ask);
}

int main(int argc __attribute__((unused)), char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_interval_and_verdict_is_right)};
    ranks_begin(argv);
    return ranks_end(cmocka_run_group_tests(tests, NULL, NULL));
}
