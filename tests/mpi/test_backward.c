/* Each step of the backward system's proof, on guesses that are poor on purpose. The chain is a
 * line of states that ends in an absorbing one, so every exact answer is a short sum. */
#include "mpi/absorbing.h"
#include "tests/mpi/on_ranks.h"

enum { INNER = 11 };
/* The exact rates and rewards may be this far from the stored ones. */
#define OFF 0x1p-12

static jensen_error error;

typedef struct line {
    jensen_chain *chain;
    bool inner[INNER + 1];
    solve_effort effort;
    backward_system system;
} line;

static double rate_from(size_t state)
{
    return 1 + (double)state;
}

static void line_open(line *l)
{
    jensen_transition moves[INNER];
    for (uint32_t i = 0; i < INNER; i++)
        moves[i] = (jensen_transition){i, i + 1, rate_from(i)};
    *l = (line){.effort.budget.limit = INFINITY};
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, INNER + 1, moves, INNER, &l->chain, &error));
    l->chain->rate_error = 1.01 * OFF;
    assert_ok(divide_chain(&l->chain, &error));
    for (size_t i = 0; i < l->chain->states; i++)
        l->inner[i] = chain_whole_number(l->chain, i) < INNER;
    assert_ok(backward_system_open(&l->system, l->chain, l->inner, &l->effort, &error));
}

static void line_release(line *l)
{
    backward_system_release(&l->system);
    jensen_chain_free(l->chain);
}

/* The guess falls by `first` in the jump from state 0, and by `other` in each later one. */
static void guess(const line *l, pairs v, double first, double other)
{
    for (size_t i = 0; i < l->chain->states; i++) {
        size_t number = chain_whole_number(l->chain, i);
        v.high[i] = other * (double)(INNER - number) + (number == 0 ? first - other : 0);
        v.low[i] = 0;
    }
    pairs_update_ghosts(l->chain, v);
}

/* A t >= w asks that t fall by at least 1 / (1 - OFF) in each jump, also in that from state 0. */
TEST(any_falling_guess_bounds_the_jumps)
{
    static const double falls[][2] = {{1, 1}, {0.25, 0.25}, {0.25, 1}};
    line l;
    line_open(&l);
    for (size_t k = 0; k < COUNT_OF(falls); k++) {
        guess(&l, l.system.y, falls[k][0], falls[k][1]);
        bound_jumps(&l.system);
        assert_true(l.system.is_bounded);
        for (size_t i = 0; i < l.chain->states; i++) {
            double needed = l.system.y.high[i] / falls[k][0] / (1 - OFF);
            if (l.inner[i])
                assert_between(l.system.jumps[i], needed, 1.01 * needed);
        }
    }
    guess(&l, l.system.y, -1, 1);
    bound_jumps(&l.system);
    assert_false(l.system.is_bounded);
    line_release(&l);
}

/* Each state earns its exit rate, so the stored system's solution falls by 1 in each jump. */
TEST(the_residual_covers_the_guess_the_rates_and_the_target)
{
    static const double cases[][2] = {
        {1, 0}, {1, 0.125}, {0.5, 0}}; /* a fall; the target's error */
    line l;
    line_open(&l);
    double earned[INNER + 1], removable;
    for (size_t i = 0; i < l.chain->states; i++)
        earned[i] = rate_from(chain_whole_number(l.chain, i));
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        guess(&l, l.system.x, cases[k][0], cases[k][0]);
        target f = {.value = earned, .relative_error = cases[k][1]};
        double worst = 1 + cases[k][1] - cases[k][0] * (1 - OFF);
        assert_between(bound_residual(&l.system, &f, &removable), worst, 3 * worst);
        for (size_t i = 0; i < l.chain->states; i++)
            assert_true(!l.inner[i] || l.system.residual_bound[i] >= worst * earned[i]);
    }
    line_release(&l);
}

TEST(the_shortfall_covers_the_rates)
{
    line l;
    line_open(&l);
    for (size_t i = 0; i < l.chain->states; i++)
        l.system.residual_bound[i] = rate_from(chain_whole_number(l.chain, i));
    guess(&l, l.system.y, 1, 1);
    assert_between(bound_shortfall(&l.system, &(double){0}), OFF, 3 * OFF);
    line_release(&l);
}

TEST(a_flow_covers_the_rates_and_the_target)
{
    line l;
    line_open(&l);
    state_bounds ones;
    assert_ok(bounds_open_on(&ones, l.chain, &error));
    for (size_t i = 0; i < l.chain->states; i++)
        state_bounds_fix(&ones, i, 1);
    bounds_update_ghosts(l.chain, &ones);
    for (size_t i = 0; i < l.chain->states && l.inner[i]; i++) {
        double rate = rate_from(chain_whole_number(l.chain, i)), top = rate * (1 + OFF) + 0.5;
        enclosed flow = flow_from(l.chain, i, &(target){.absolute_error = 0.5}, &ones);
        assert_between(flow.upper, top, top + rate * OFF * 4);
        assert_true(flow.lower <= rate * (1 - OFF) - 0.5);
    }
    state_bounds_release(&ones);
    line_release(&l);
}

/* Without a reward, each state's answer is the value at the end of the line. */
TEST(an_interval_outside_is_carried_whole)
{
    line l;
    line_open(&l);
    state_bounds bounds;
    assert_ok(bounds_open_on(&bounds, l.chain, &error));
    for (size_t i = 0; i < l.chain->states; i++) {
        bounds.lower[i] = l.inner[i] ? -INFINITY : 2;
        bounds.upper[i] = l.inner[i] ? INFINITY : 3;
    }
    backward_enclose(&l.system, &(target){0}, (width_aim){NULL, 1e-6, 1, 0}, &bounds);
    for (size_t i = 0; i < l.chain->states; i++) {
        assert_between(bounds.lower[i], 2 - 1e-6, 2);
        assert_between(bounds.upper[i], 3, 3 + 1e-6);
    }
    state_bounds_release(&bounds);
    line_release(&l);
}

int main(int argc __attribute__((unused)), char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_falling_guess_bounds_the_jumps),
        cmocka_unit_test(the_residual_covers_the_guess_the_rates_and_the_target),
        cmocka_unit_test(the_shortfall_covers_the_rates),
        cmocka_unit_test(a_flow_covers_the_rates_and_the_target),
        cmocka_unit_test(an_interval_outside_is_carried_whole)};
    ranks_begin(argv);
    return ranks_end(cmocka_run_group_tests(tests, NULL, NULL));
}
