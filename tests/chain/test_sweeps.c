/* The components of chains that are large enough for sweeps, and are built around known ones. */
#include "chain/components.h"
#include "chain/sweeps.h"
#include "tests/support/check.h"

static jensen_error error;

enum { STATES = FEWEST_SWEPT_STATES, UNREACHED = 100 };

/* Places are joined into rings, each of which leads to the next. The first UNREACHED places come
 * before the start. `ring` gets each state's ring. */
static jensen_chain *make_rings(const uint32_t *state_at, size_t first_ring, size_t other_rings,
                                uint32_t *ring)
{
    static jensen_transition moves[2 * STATES];
    static double start[STATES];
    size_t count = 0;
    for (uint32_t first = 0, end, number = 0; first < STATES; first = end, number++) {
        size_t size = first < UNREACHED ? 1 : first == UNREACHED ? first_ring : other_rings;
        end = (uint32_t)(first + size < STATES ? first + size : STATES);
        for (uint32_t k = first; k < end; k++) {
            ring[state_at[k]] = number;
            start[state_at[k]] = k == UNREACHED;
            if (k + 1 < STATES)
                moves[count++] = (jensen_transition){state_at[k], state_at[k + 1], 1};
        }
        moves[count++] = (jensen_transition){state_at[end - 1], state_at[first], 1};
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, moves, count, &chain, &error));
    assert_ok(jensen_chain_set_initial(chain, start, &error));
    return chain;
}

static void check_rings(const jensen_chain *chain, const uint32_t *ring, const bool *through,
                        bool reachable_only, size_t states)
{
    component_order order;
    assert_ok(components_find(chain, through, reachable_only, &order, &error));
    assert_int_equal(order.states, states);
    assert_true(order.starts[0] && ring[order.state[0]] == (reachable_only ? UNREACHED : 0));
    for (size_t k = 1; k < order.states; k++)
        assert_int_equal(ring[order.state[k]], ring[order.state[k - 1]] + order.starts[k]);
    components_release(&order);
}

/* In rising or falling order sweeps follow every path. In a scattered one they give up. */
TEST(components_come_in_order_whether_or_not_sweeps_find_them)
{
    static const uint32_t strides[] = {1, STATES - 1, 7919};
    static const size_t sizes[][2] = {{STATES, 1}, {STATES / 3, 1}, {STATES / 3, 5}, {1, 1}};
    static uint32_t state_at[STATES], ring[STATES];
    static bool through[STATES];
    for (size_t c = 0; c < COUNT_OF(strides) * COUNT_OF(sizes); c++) {
        const size_t *size = sizes[c / COUNT_OF(strides)];
        for (uint32_t k = 0; k < STATES; k++) {
            state_at[k] = k * strides[c % COUNT_OF(strides)] % STATES;
            through[state_at[k]] = k != STATES / 2;
        }
        jensen_chain *chain = make_rings(state_at, size[0], size[1], ring);
        check_rings(chain, ring, NULL, true, STATES - UNREACHED);
        check_rings(chain, ring, NULL, false, STATES);
        if (size[0] < STATES / 2 && size[1] == 1)
            check_rings(chain, ring, through, true, STATES / 2 - UNREACHED);
        jensen_chain_free(chain);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(components_come_in_order_whether_or_not_sweeps_find_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
