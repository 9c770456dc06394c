/* Each error term of docs/components.md, on inputs where it dominates. */
#include "tests/support/check.h"
#include "tests/support/exact_absorbing.h"
#include "tests/support/exact_bound.h"

#include "base/flush.h"
#include "steady/components/excursions.h"
#include "steady/solve.h"

static jensen_error error;
static jensen_meter meter;

enum { TRIALS = 3000, STATES = 4 };

static ball draw_ball(uint64_t *seed, double scale, double width)
{
    double value = scale * (1 + random_unit(seed) / 8);
    return (ball){value, value * width * (1 + random_unit(seed))};
}

static void set_upper_end(mpfr_t end, ball x)
{
    mpfr_set_d(end, x.value, MPFR_RNDN);
    mpfr_add_d(end, end, x.radius, MPFR_RNDN);
}

TEST(each_operation_on_balls_holds_the_exact_result)
{
    static const double widths[] = {0, 0.5, 1e20};
    unsigned mode = flush_begin();
    for (uint64_t trial = 0, seed = 1; trial < TRIALS; trial++) {
        double width = widths[trial % 3], scale = trial % 7 ? 1 : 1e-170;
        ball x = draw_ball(&seed, scale, width), y = draw_ball(&seed, scale, width);
        ball sum = draw_ball(&seed, scale * scale * random_magnitude(&seed, 0.01, 10), width),
             scaled = sum, product = sum;
        EXACT(a);
        EXACT(b);
        EXACT(exact);
        set_upper_end(a, x);
        ball_add_product(&meter, &product, x, y.value);
        set_upper_end(exact, sum);
        mpfr_mul_d(b, a, y.value, MPFR_RNDN);
        mpfr_add(b, b, exact, MPFR_RNDN);
        assert_true(ball_holds(product, b));
        ball_add_scaled(&meter, &scaled, x, y);
        set_upper_end(b, y);
        mpfr_fma(exact, a, b, exact, MPFR_RNDN);
        assert_true(ball_holds(scaled, exact));
        mpfr_div_d(exact, a, y.value, MPFR_RNDN);
        assert_true(ball_holds(ball_divide(&meter, x, y.value), exact));
        mpfr_mul_d(exact, a, 1.25, MPFR_RNDN);
        assert_true(ball_holds(ball_widen(x, 0.25), exact));
    }
    flush_end(mode);
}

/* A chain whose last two states absorb, with all that a solve needs. It must not move. */
typedef struct bench {
    jensen_transition moves[64];
    double off[64];
    size_t count, inner;
    jensen_chain *chain;
    jensen_options options;
    jensen_run run;
    problem p;
    uint32_t members[STATES], place[STATES + 2];
    block whole;
} bench;

static void bench_open(bench *b, size_t states, side direction)
{
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, states, b->moves, b->count, &b->chain, &error));
    b->options = jensen_default_options();
    b->p = (problem){.chain = b->chain, .options = &b->options, .run = &b->run};
    for (uint32_t i = 0; i < STATES + 2; i++)
        b->place[i] = i < b->inner ? b->members[i] = i : (uint32_t)b->inner;
    b->whole = (block){&b->p, b->members, b->inner, b->place, direction, 1e-9, INFINITY, false};
}

/* Each inner state leads to every later state, and if `cyclic` to every earlier one. The rates are
 * off by this share, up or down. */
static void bench_draw(bench *b, uint64_t *seed, size_t inner, bool cyclic, double off,
                       side direction)
{
    *b = (bench){.inner = inner};
    for (uint32_t i = 0; i < inner; i++) {
        for (uint32_t j = cyclic ? 0 : i; j < inner + 2; j++) {
            b->off[b->count] = random_below(seed, 2) ? off : -off;
            if (j != i)
                b->moves[b->count++] = (jensen_transition){i, j, random_magnitude(seed, 1e-3, 1)};
        }
    }
    bench_open(b, inner + 2, direction);
    b->chain->rate_error = 1.001 * off;
}

/* x is the solution for the upper ends of `given`. */
static void assert_solution(const bench *b, const ball *given, const ball *x, size_t count)
{
    size_t states = b->chain->states;
    mpfr_t *exact = exact_vector_new(states);
    for (size_t i = 0; i < count; i++)
        set_upper_end(exact[i], given[i]);
    exact_absorbing_solve(b->moves, b->off, b->count, b->inner, b->whole.side, exact);
    for (size_t i = 0; i < count; i++)
        assert_true(ball_holds(x[i], exact[i]));
    exact_vector_free(exact, states);
}

static bool solve_in_order(bench *b, ball *x)
{
    bool inner[64] = {0}, solved;
    memset(inner, true, b->inner);
    component_order order;
    assert_ok(components_find(b->chain, inner, false, &order, &error));
    assert_ok(solve_topological_plain(&b->p, &order, b->whole.side, x, &solved, &error));
    components_release(&order);
    return solved;
}

TEST(rounded_rates_are_allowed_for)
{
    for (uint64_t trial = 0, seed = 2; trial < 400; trial++) {
        bench b;
        side direction = trial % 2 ? FORWARD : BACKWARD;
        bench_draw(&b, &seed, 1 + random_below(&seed, 2), trial % 4 < 2, 0x1p-20, direction);
        ball given[STATES + 2] = {0}, x[STATES + 2];
        given[direction == FORWARD ? 0 : b.inner].value = 1;
        assert_true(solve_in_order(&b, memcpy(x, given, sizeof x)));
        assert_solution(&b, given, x, b.inner + 2);
        bool solved;
        given[b.inner].value = 0;
        given[0].value = 1;
        assert_ok(solve_block_plain(&b.whole, memcpy(x, given, sizeof x), &solved, &error));
        assert_true(solved);
        assert_solution(&b, given, x, b.inner);
        jensen_chain_free(b.chain);
    }
}

/* State 0 has a rate of 1, and then 40 that a sum loses. It is alone, or in a cycle with state 1.
 */
TEST(a_long_sum_of_rates_is_allowed_for)
{
    enum { SMALL = 40 };
    for (size_t inner = 1; inner <= 2; inner++) {
        bench b = {.inner = inner};
        for (uint32_t k = 0; k <= SMALL; k++)
            b.moves[b.count++] = (jensen_transition){0, 2 + k, k ? 0.99 * JENSEN_U : 1};
        b.moves[b.count] = (jensen_transition){0, 1, 1e-30};
        b.moves[b.count + 1] = (jensen_transition){1, 0, 1};
        b.count += inner == 2 ? 2 : 0;
        bench_open(&b, SMALL + 3, FORWARD);
        ball given[SMALL + 3] = {{1, 0}}, x[SMALL + 3] = {{1, 0}};
        assert_true(solve_in_order(&b, x));
        assert_solution(&b, given, x, inner);
        jensen_chain_free(b.chain);
    }
}

TEST(a_subnormal_rate_is_left_to_other_methods)
{
    bench b = {.moves = {{0, 1, 1e-310}}, .count = 1, .inner = 1};
    bench_open(&b, 2, FORWARD);
    assert_false(solve_in_order(&b, (ball[2]){{1e-300, 0}}));
    jensen_chain_free(b.chain);
}

/* Real errors stay far below this bound, so it is held to the table of B3. Among three states that
 * all meet and leave, the pivots have 3, 2 and 1 rates, and 2, 1 and 0 rows enter them:
 * N = (20 + 6) + (8 + 4) + 2. */
TEST(the_roundings_of_dense_elimination_match_a_hand_count)
{
    dense_system a = {3, (double[]){0, 1, 2, 3, 4, 0, 5, 6, 7, 8, 0, 9}, 0};
    assert_true(dense_factor_plain(&a, &meter));
    assert_near(a.roundings, 40, 0);
    ball x[] = {{1, 0}, {0, 0}, {0, 0}};
    dense_solve_plain(&a, FORWARD, x, &meter);
    assert_between(x[0].radius / x[0].value / JENSEN_U, 40, 60);
}

TEST(dense_elimination_notices_underflow)
{
    dense_system quotient = {2, (double[]){0, 1e-200, 1e200, 0, 0, 1}, 0};
    dense_system product = {2, (double[]){0, 1, 1e-200, 1e-200, 0, 1e-300}, 0};
    assert_false(dense_factor_plain(&quotient, &meter));
    assert_false(dense_factor_plain(&product, &meter));
}

/* The exact rates lie at the ends of their balls. Half of the time, one has hardly a digit. */
TEST(rates_that_are_balls_are_allowed_for)
{
    enum { INNER = 2 };
    for (uint64_t trial = 0, seed = 3; trial < 200; trial++) {
        bench b = {.inner = INNER};
        ball rates[INNER][INNER + 1] = {0};
        for (uint32_t k = 0; k < INNER * (INNER + 1); k++) {
            uint32_t i = k / (INNER + 1), j = k % (INNER + 1);
            if (i == j)
                continue;
            bool vague = trial % 4 < 2 && k == 1;
            double rate = vague ? 1e-3 : random_magnitude(&seed, 0.3, 1),
                   off = vague ? 0.5 : 0x1p-20;
            rates[i][j] = (ball){rate, rate * off};
            b.off[b.count] = random_below(&seed, 2) ? off : -off;
            b.moves[b.count++] = (jensen_transition){i, j, rate};
        }
        bench_open(&b, INNER + 1, trial % 2 ? FORWARD : BACKWARD);
        ball given[INNER] = {{1, 0}}, x[INNER] = {{1, 0}};
        dense_system a = {INNER, (double[INNER * (INNER + 1)]){0}, 0};
        assert_true(dense_solve_inexact_plain(&a, rates[0], b.whole.side, x, &meter));
        assert_solution(&b, given, x, INNER);
        jensen_chain_free(b.chain);
    }
}

static void open_excursions(excursions *e, const bench *b)
{
    assert_ok(excursions_open_plain(e, &b->whole, &error));
    assert_ok(excursions_prepare_plain(e, INFINITY, false, &error));
    e->solver.side = b->whole.side;
    assert_true(e->factored);
}

/* A solver that gives 0.6 of what the one in its state does. */
static void fall_short(linear_solver *self, const double *b, double reduction, double *x)
{
    linear_solver *whole = self->state;
    whole->apply(whole, b, reduction, x);
    for (size_t i = 0; i <= STATES; i++)
        x[i] *= 0.6;
    self->steps++;
}

/* The right-hand side is exact, has a relative error or has an absolute one; or the solver is
 * rough, and stops early. */
TEST(a_solve_by_residuals_holds_each_entry)
{
    static const double widths[] = {0, 0x1p-20, 1, 0};
    for (uint64_t trial = 0, seed = 4; trial < 80; trial++) {
        bench b;
        bench_draw(&b, &seed, STATES, false, 0, trial / 4 % 2 ? FORWARD : BACKWARD);
        excursions e;
        open_excursions(&e, &b);
        linear_solver factors = e.solver;
        if (trial % 4 == 3)
            e.solver = (linear_solver){fall_short, .state = &factors, .side = factors.side,
                                       .max_steps = 20};
        ball given[STATES + 1] = {0}, x[STATES + 1];
        for (size_t i = 0; i < STATES; i++)
            given[i] = draw_ball(&seed, 1, widths[trial % 4]);
        assert_true(excursions_solve_plain(&e, 1e-9, memcpy(x, given, sizeof x)));
        assert_solution(&b, given, x, STATES);
        e.solver = factors;
        excursions_release_plain(&e);
        jensen_chain_free(b.chain);
    }
}

/* The vector is a refined solution, or has nothing to do with one, or its products underflow. */
TEST(the_bound_on_a_residual_covers_the_exact_one)
{
    for (uint64_t trial = 0, seed = 5; trial < 300; trial++) {
        bench b;
        bench_draw(&b, &seed, STATES, true, 0, BACKWARD);
        excursions e;
        open_excursions(&e, &b);
        assert_true(excursions_solve_plain(&e, 0, (ball[STATES + 1]){{1, 0}}));
        for (size_t i = 0; i < e.unknowns; i++) {
            e.weight[i] = i == 1 ? 0x1p500 : 0;
            if (trial % 3) {
                e.x.high[i] = (trial % 3 == 1 ? 1 : DBL_MIN) * (1 + random_unit(&seed));
                e.x.low[i] = 0;
            }
        }
        unsigned mode = flush_begin();
        double bound = excursions_residual_plain(&e, e.x);
        flush_end(mode);
        EXACT(residual);
        sparse_row row = chain_row(e.chain, 1);
        for (size_t k = 0; k < row.count; k++) {
            exact_add_product(residual, row.rate[k], e.x.high[row.state[k]]);
            exact_add_product(residual, row.rate[k], e.x.low[row.state[k]]);
            exact_add_product(residual, -row.rate[k], e.x.high[1]);
            exact_add_product(residual, -row.rate[k], e.x.low[1]);
        }
        mpfr_abs(residual, residual, MPFR_RNDN);
        mpfr_mul_2ui(residual, residual, 500, MPFR_RNDN);
        assert_true(mpfr_cmp_d(residual, bound) <= 0);
        excursions_release_plain(&e);
        jensen_chain_free(b.chain);
    }
}

TEST(balls_become_a_relative_and_an_absolute_bound)
{
    estimate x;
    assert_ok(estimate_open(&x, 2, false, &error));
    estimate_expect_balls(&x);
    estimate_set_ball(&x, 0, (ball){4, 4e-6});
    estimate_set_ball(&x, 1, (ball){1e-9, 2e-9});
    assert_between(x.bounds[BY_ENTRY].relative, 1e-6, 1.001e-6);
    assert_between(x.bounds[BY_ENTRY].absolute, 2e-9, 2.001e-9);
    assert_between(x.bounds[BY_EXACT_RESIDUAL].absolute, 4.002e-6, 4.003e-6);
    estimate_set_ball(&x, 1, (ball){NAN, 0});
    assert_false(error_bound_is_known(x.bounds[BY_ENTRY]));
    estimate_release(&x);
}

/* The chain starts in one of two absorbing states, with weights that may each be off by 1e-6. */
TEST(an_inexact_start_is_allowed_for)
{
    static const char *const methods[] = {"components", "censoring"};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, NULL, 0, &chain, &error));
    assert_ok(jensen_chain_set_initial(chain, (double[]){1, 3}, &error));
    chain->initial_error = 1e-6;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        enclosure answer;
        steady_job job = {chain, .options = &(jensen_options){.method = methods[m], .eps = 1e-3},
                          .answers = &answer};
        assert_ok(steady_reach(&job, NULL, (bool[]){true, false}, &error));
        assert_string_equal(answer.method, methods[m]);
        assert_between(answer.upper, 0.25 * (1 + 1e-6), 0.25 * (1 + 1e-5));
    }
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_operation_on_balls_holds_the_exact_result),
        cmocka_unit_test(rounded_rates_are_allowed_for),
        cmocka_unit_test(a_long_sum_of_rates_is_allowed_for),
        cmocka_unit_test(a_subnormal_rate_is_left_to_other_methods),
        cmocka_unit_test(the_roundings_of_dense_elimination_match_a_hand_count),
        cmocka_unit_test(dense_elimination_notices_underflow),
        cmocka_unit_test(rates_that_are_balls_are_allowed_for),
        cmocka_unit_test(a_solve_by_residuals_holds_each_entry),
        cmocka_unit_test(the_bound_on_a_residual_covers_the_exact_one),
        cmocka_unit_test(balls_become_a_relative_and_an_absolute_bound),
        cmocka_unit_test(an_inexact_start_is_allowed_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
