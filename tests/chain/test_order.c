/* Renumbering keeps the chain: each state has the rates and rewards that its variables call for. */
#include "chain/chain.h"
#include "tests/support/check.h"

static jensen_error error;

enum { COUNTERS = 6, BITS = 3, VALUES = 5, STATES = 15625 };

static unsigned counter(uint64_t state, unsigned c)
{
    return (state >> BITS * c) % (1 << BITS);
}

static uint64_t advanced(uint64_t state, unsigned c, unsigned by)
{
    uint64_t next = (counter(state, c) + by) % VALUES;
    return state ^ (next ^ counter(state, c)) << BITS * c;
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *failure)
{
    (void)model, (void)failure;
    jensen_emit(explorer, &(uint64_t){012341}, 1);
    return JENSEN_OK;
}

/* Independent counters that step round a circle, the first of them with an impulse and a loop. */
static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *failure)
{
    (void)model, (void)failure;
    values[0] = counter(*state, 1) == 2;
    values[1] = (double)*state;
    jensen_emit(explorer, state, counter(*state, 0));
    for (unsigned k = 0; k < 2 * COUNTERS; k++) {
        unsigned c = (k / 2 + (unsigned)(*state % 7)) % COUNTERS;
        jensen_emit(explorer, &(uint64_t){advanced(*state, c, 1 + k % 2)}, c + 1 + 0.5 * (k % 2));
        if (c == 0 && k % 2 == 0)
            jensen_emit_impulse(explorer, 1, 7);
    }
    return JENSEN_OK;
}

static void check_row(const jensen_chain *chain, size_t i)
{
    uint64_t state = chain->packed[i];
    assert_int_equal(chain_row(chain, i).count, 2 * COUNTERS);
    sparse_row row = chain_row(chain, i);
    for (size_t k = 0; k < row.count; k++) {
        double rate = row.rate[k];
        assert_int_equal(chain->packed[row.state[k]],
                         advanced(state, (unsigned)rate - 1, rate == floor(rate) ? 1 : 2));
        assert_true(k == 0 || row.state[k - 1] < row.state[k]);
    }
    assert_true(chain->loop[i] == counter(state, 0));
    assert_true(chain->initial[i] == (state == 012341));
    assert_true(chain->measures[0].member[i] == (counter(state, 1) == 2));
    assert_true(chain->measures[1].rate[i] == (double)state);
}

TEST(a_product_of_modules_is_ordered_by_its_variables)
{
    static const char *const names[COUNTERS] = {"a", "b", "c", "d", "e", "f"};
    static const jensen_measure_spec measures[] = {{"two", true}, {"code", false}};
    jensen_variable variables[COUNTERS];
    for (unsigned c = 0; c < COUNTERS; c++)
        variables[c] = (jensen_variable){names[c], BITS * (COUNTERS - 1 - c), BITS, 0, false};
    jensen_generator generator = {JENSEN_CONTINUOUS, 1, NULL,      initial, expand,
                                  measures,          2, variables, COUNTERS};
    jensen_chain *chain;
    assert_ok(jensen_explore(&generator, 0, &chain, &error));
    assert_ok(chain_improve_order(chain, &error));
    assert_int_equal(chain->states, STATES);
    for (size_t i = 0; i < STATES; i++) {
        assert_true(i == 0 || chain->packed[i - 1] < chain->packed[i]);
        check_row(chain, i);
    }
    const measure *reward = &chain->measures[1];
    assert_int_equal(reward->impulse_count, STATES);
    for (size_t k = 0; k < STATES; k++)
        assert_int_equal(chain->packed[measure_impulse(reward, k).to],
                         advanced(chain->packed[measure_impulse(reward, k).from], 0, 1));
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_product_of_modules_is_ordered_by_its_variables)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
