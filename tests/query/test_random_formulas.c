/* Random nested formulas against MPFR. JENSEN_RANDOM_FORMULAS sets how many. */
#include "tests/support/random_formulas.h"
#include "tests/support/source.h"

#include <stdio.h>

static jensen_result *ask(jensen_chain *chain, const char *formula)
{
    jensen_error error;
    jensen_result *result;
    char text[2 * FORMULA_SIZE + 40];
    (void)snprintf(text, sizeof text, "filter(printall, %s); %s", formula, formula);
    jensen_options options = {.eps = 1e-8, .rel = JENSEN_AUTO_REL};
    assert_ok(check_text(chain, text, NULL, &options, &result, &error));
    jensen_chain_free(chain);
    return result;
}

TEST(every_interval_and_verdict_is_right)
{
    check_random_formulas(from_environment("JENSEN_RANDOM_FORMULAS", 1000), ask);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_interval_and_verdict_is_right)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
