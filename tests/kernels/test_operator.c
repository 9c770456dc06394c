/* The operator's products against a plain loop over the rows, bit for bit, however it lays them
 * out. */
#include "base/flush.h"
#include "kernels/active.h"
#include "tests/support/job.h"

static jensen_error error;
static jensen_meter meter;

enum { MOST_STATES = 1500, LONGEST_ROW = 6, KERNELS = JENSEN_KERNEL_AVX512 + 1 };

/* Targets are near their source or anywhere, and some states absorb. */
static jensen_chain *draw_chain(size_t states, uint64_t *seed)
{
    static jensen_transition moves[MOST_STATES * LONGEST_ROW];
    size_t count = 0, reach = random_below(seed, 2) ? 20 : states;
    for (uint32_t i = 0; i < states; i++) {
        for (size_t k = i == 0 ? LONGEST_ROW : random_below(seed, LONGEST_ROW); k > 0; k--)
            moves[count++] = (jensen_transition){
                i, (uint32_t)((i + 1 + random_below(seed, reach)) % states), 1 + random_unit(seed)};
    }
    return must_build(JENSEN_CONTINUOUS, states, moves, count);
}

/* With the rate 0, the matrix is Q. */
static void check_product(const chain_operator *op, double rate, const double *x, const double *y)
{
    double sums[MOST_STATES] = {0}, own[MOST_STATES];
    bool forward = op->direction == OPERATOR_FORWARD;
    for (size_t i = 0; i < op->chain->states; i++) {
        sparse_row row = chain_row(op->chain, i);
        double exit = 0;
        for (size_t k = 0; k < row.count; k++) {
            double entry = rate > 0 ? row.rate[k] / rate : row.rate[k];
            sums[forward ? row.state[k] : i] += entry * x[forward ? i : row.state[k]];
            exit += row.rate[k];
        }
        own[i] = (rate > 0 ? (rate - exit) / rate : -exit) * x[i];
    }
    for (size_t i = 0; i < op->chain->states; i++)
        assert_near(y[i], sums[i] + own[i], 0);
}

TEST(products_with_p_and_q_in_both_directions)
{
    static const size_t sizes[] = {2, 15, 16, 127, 128, 129, 1024, MOST_STATES};
    uint64_t seed = 1;
    for (size_t n = 0; n < COUNT_OF(sizes); n++) {
        jensen_chain *chain = draw_chain(sizes[n], &seed);
        double *x = vector_new_plain(sizes[n]), *y = vector_new_plain(sizes[n]);
        for (size_t i = 0; i < sizes[n]; i++)
            x[i] = random_unit(&seed);
        for (int way = 0; way < 4 * KERNELS; way++) {
            jensen_options options = {.kernel = (jensen_kernel)(way / 4)};
            if (!jensen_kernel_available(options.kernel))
                continue;
            chain_operator op;
            double products = way / 2 % 2 ? INFINITY : 1;
            assert_ok(operator_open_plain(&op, chain, (operator_direction)(way % 2), &options,
                                          &meter, &error));
            assert_ok(operator_set_p_plain(&op, 20, products, &meter, &error));
            operator_apply_plain(&op, &meter, x, y);
            check_product(&op, 20, x, y);
            assert_ok(operator_set_q_plain(&op, 1, &meter, &error));
            assert_ok(operator_expect_plain(&op, products, &error));
            operator_apply_plain(&op, &meter, x, y);
            check_product(&op, 0, x, y);
            operator_release_plain(&op);
        }
        vector_free_plain(x);
        vector_free_plain(y);
        jensen_chain_free(chain);
    }
}

static void take_steps(active *mass, int steps, double negligible)
{
    for (int step = 0; step < steps; step++)
        assert_ok(active_step_plain(mass, 20, negligible, &meter, &error));
}

TEST(a_restart_leaves_nothing_of_the_run_before)
{
    uint64_t seed = 2;
    unsigned mode = flush_begin();
    for (int trial = 0; trial < 4 * KERNELS; trial++) {
        jensen_options options = {.kernel = (jensen_kernel)(trial % KERNELS)};
        if (!jensen_kernel_available(options.kernel))
            continue;
        jensen_chain *chain = draw_chain(MOST_STATES, &seed);
        active fresh, again;
        assert_ok(active_open_plain(&fresh, chain, &options, &meter, &error));
        assert_ok(active_open_plain(&again, chain, &options, &meter, &error));
        take_steps(&again, 40 + trial, 1e-6);
        assert_ok(active_restart_plain(&again, chain, &meter, &error));
        take_steps(&fresh, 35, 1e-12);
        take_steps(&again, 35, 1e-12);
        assert_true(fresh.tally.kept > 1 && again.tally.kept == fresh.tally.kept);
        assert_memory_equal(again.x, fresh.x, MOST_STATES * sizeof(double));
        active_release_plain(&fresh);
        active_release_plain(&again);
        jensen_chain_free(chain);
    }
    flush_end(mode);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_with_p_and_q_in_both_directions),
        cmocka_unit_test(a_restart_leaves_nothing_of_the_run_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
