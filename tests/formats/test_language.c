/* Each construct of the PRISM language, on models small enough to work out by hand. */
#include "chain/chain.h"
#include "tests/support/same_rows.h"
#include "tests/support/solve.h"
#include "tests/support/source.h"

#include <stdio.h>

/* The number of the state with these values of the variables, in their order. */
#define STATE(...) find_values(chain, (const int64_t[]){__VA_ARGS__})

static size_t find_values(const jensen_chain *chain, const int64_t *values)
{
    for (size_t i = 0; i < chain->states; i++) {
        size_t v = 0;
        while (v < chain->variable_count &&
               chain_variable(chain, i, &chain->variables[v]) == values[v])
            v++;
        if (v == chain->variable_count)
            return i;
    }
    fail_msg("there is no such state");
    return 0;
}

static void assert_size(const jensen_chain *chain, size_t states, size_t transitions)
{
    assert_int_equal(jensen_chain_states(chain), states);
    assert_int_equal(jensen_chain_transitions(chain), transitions);
}

#define assert_rate(from, to, rate) assert_near(chain_rate(chain, from, to), rate, 0)

/* The value as a reward, and as a rate, which the other evaluator computes. */
static void assert_value(const char *expression, double expected)
{
    char text[1000];
    (void)snprintf(text, sizeof text,
                   "ctmc const two = 2; module m x : [-5..5] init 3; b : bool init true;"
                   "[] true -> 1000 + (%s) : true; endmodule rewards true : %s; endrewards",
                   expression, expression);
    jensen_chain *chain = must_build(text, NULL);
    double reward = jensen_chain_measure_value(chain, 0, 0);
    if (reward != expected || chain->loop[0] != 1000 + expected)
        fail_msg("%s is %.17g, not %.17g", expression, reward, expected);
    jensen_chain_free(chain);
}

TEST(arithmetic_follows_the_manual)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + x * 2", 7},
        {"10 - x - 2", 5},
        {"10 - x + 2", 9},
        {"x / two", 1.5},
        {"12 / x / 2", 2},
        {"12 / x * 2", 8},
        {"22 / 8", 2.75},
        {"-x * -2", 6},
        {"- - x", 3},
        {"2 * x ^ 2", 18},
        {"-x ^ 2", 9},
        {"2 ^ x ^ 2", 512},
        {"2 ^ x ^ 2 / 4", 128},
        {"min(x) + max(0.5)", 3.5},
        {".5 + 2.5e1 + 1E-0", 26.5},
        {"min(5, x, 4)", 3},
        {"max(x, 3.5)", 3.5},
        {"floor(-x / 2)", -2},
        {"ceil(-x / 2)", -1},
        {"ceil(x)", 3},
        {"round(-x / 2)", -1},
        {"round(x / 2)", 2},
        {"round(x / 7)", 0},
        {"pow(2, x)", 8},
        {"pow(2.0, -x)", 0.125},
        {"pow(x * x, 0.5)", 3},
        {"mod(-7, x)", 2},
        {"mod(1977, 100)", 77},
        {"log(x + 1, 2)", 2},
        {"func(floor, x / 2)", 1},
        {"func(max, 1, x, 2)", 3},
        {"b ? 1 : 2 + 3", 1},
        {"!b ? 1 : x = 3 ? 2 : 3", 2},
        {"b ? !b ? 1 : 2 : 3", 2},
        {"x > 3 ? mod(1, x - 3) : 4", 4},
        {"two = 2 ? 1 : mod(1, 0)", 1},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_value(cases[i].text, cases[i].value);
}

TEST(an_underflow_on_the_way_does_no_harm)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + 1e-200 * 1e-200", 1},
        {"x - x * 1e-200 * 1e-200", 3},
        {"1 - pow(0.5, 100000 * x)", 1},
        {"1 - 1 / (1 + pow(2.7, 1000 * x))", 1},
        {"x * 2.0^-600 * 2.0^-600 * 2.0^1000 * 2.0^200", 3},
        {"x * 2.0^-1000 / 2.0^74 * 1.5 * 2.0^1000 * 2.0^74", 4.5},
        {"pow(-0.5, 1001 * x) / pow(0.5, 1001 * x + 2)", -4},
        {"2.0^1000 / (x * 2.0^600 * 2.0^400 * 2.0^24) * x * 2.0^24", 1},
        {"round(log(pow(0.5, 1000 * x), 0.5))", 3000},
        {"(x - 3) * (1e-200 * 1e-200)", 0},
        {"1 / (1 / (x - 3))", 0},
        {"log(x - 2, 2)", 0},
        {"max(x, 1e-200 * 1e-200) + min(0, 1e-200 * 1e-200)", 3},
        {"ceil(x * 1e-200 * 1e-200) - floor(-x * 1e-200 * 1e-200)", 2},
        {"x * 1e-200 * 1e-200 > 0 & !(0.1^400 <= 0.1^401 | !b) ? mod(7, x) : 2", 1},
        {"(0.1^400 = 0 => mod(1, x - 3) = 0) ? 1 : 0.1^400", 1},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_value(cases[i].text, cases[i].value);
    jensen_chain *chain = must_build(
        "ctmc module m x : [0..7]; endmodule init x * 1e-200 * 1e-200 > 0 endinit", NULL);
    assert_size(chain, 7, 0);
    jensen_chain_free(chain);
}

TEST(logic_follows_the_manual)
{
    static const char *const truths[] = {
        "b | b & !b",
        "!(!b & b | !b)",
        "!x = 4",
        "x < 4 = b",
        "b != (x >= 4)",
        "x <= 3 & x > 2.5",
        "x = 3.0",
        "!(b => !b)",
        "!b => !b <=> b",
        "!(b | b <=> false)",
        "!!b",
        "!b => b => !b",
        "!(b | b => false)",
        "b | mod(1, x - 3) = 0",
        "!b => mod(1, x - 3) = 0",
    };
    for (size_t i = 0; i < COUNT_OF(truths); i++) {
        char text[100];
        (void)snprintf(text, sizeof text, "%s ? 1 : 0", truths[i]);
        assert_value(text, 1);
    }
}

TEST(constants_may_be_open_late_or_old_style)
{
    jensen_chain *chain = must_build(
        "stochastic const int top = 2 * N; const double unused; // comment\n"
        "module m x : [0..top] init N; [] on & x < top -> r * p * q * half : (x'=top); endmodule\n"
        "const N; const bool on; rate r = 3; prob p; const rate q = 4; const half = 0.5;",
        "N=1e1, on=true, p=1/4, r=3");
    assert_size(chain, 2, 1);
    assert_rate(STATE(10), STATE(20), 1.5);
    jensen_chain_free(chain);
}

TEST(commands_race_and_branches_add_up)
{
    jensen_chain *chain =
        must_build("ctmc module m x : [-2..2] init 0; y : [7..7];"
                   "[] x = 0 -> 2 : (x'=x+1) + 3 : (x'=x-2) + 4 : (x'=1) + 5 : true;"
                   "[solo] x = 0 -> (x'=1);"
                   "[] x = 1 -> true;"
                   "[] x = 1 -> x - 1 : (x'=99) + 0 : (x'=2);"
                   "[] false -> -1 : (x'=2); endmodule",
                   NULL);
    assert_size(chain, 3, 4);
    assert_rate(STATE(0, 7), STATE(1, 7), 7);
    assert_rate(STATE(0, 7), STATE(-2, 7), 3);
    assert_rate(STATE(0, 7), STATE(0, 7), 5);
    assert_rate(STATE(1, 7), STATE(1, 7), 1);
    jensen_chain_free(chain);
}

TEST(updates_read_the_old_state)
{
    jensen_chain *chain = must_build("ctmc module m x : [0..2] init 1; y : [0..2] init 2; b : bool;"
                                     "[] !b -> (x'=y) & (y'=x) & (b'=x<y); endmodule",
                                     NULL);
    assert_rate(STATE(1, 2, 0), STATE(2, 1, 1), 1);
    jensen_chain_free(chain);
}

TEST(synchronised_rates_multiply)
{
    jensen_chain *chain = must_build(
        "ctmc module a x : [0..3];"
        "  [go] x = 0 -> 2 : (x'=1) + 3 : (x'=2); [never] true -> (x'=4); [go] x = 0 -> 5 : (x'=3);"
        "endmodule "
        "module bystander w : bool; endmodule "
        "module b y : [0..2]; [go] y = 0 -> 7 : (y'=1); [go] x + y = 0 -> 11 : (y'=2); endmodule "
        "module c [go] true -> 0.5 : true; [never] x + y > 9 -> true; endmodule",
        NULL);
    assert_size(chain, 7, 6);
    for (int64_t x = 1; x <= 3; x++) {
        assert_rate(0, STATE(x, 0, 1), (x == 3 ? 5 : (double)x + 1) * 3.5);
        assert_rate(0, STATE(x, 0, 2), (x == 3 ? 5 : (double)x + 1) * 5.5);
    }
    jensen_chain_free(chain);
}

TEST(renaming_is_simultaneous_and_reaches_into_formulas)
{
    jensen_chain *chain =
        must_build("ctmc const r = 2; const s = 30; const twice = 2 * r; const A = 1; const B = 2;"
                   "formula speed = r + twice + crowd; formula crowd = 100 * y;"
                   "module second = first [x=y, y=x, r=s, A=B, up=rise] endmodule "
                   "module first x : [0..A] init A - 1; [up] x < A -> speed : (x'=A); endmodule",
                   NULL);
    assert_size(chain, 4, 4);
    assert_rate(STATE(1, 0), STATE(1, 1), 2 + 4 + 100);
    assert_rate(STATE(1, 0), STATE(2, 0), 30 + 4);
    assert_rate(STATE(1, 1), STATE(2, 1), 30 + 4 + 100);
    jensen_chain_free(chain);
}

TEST(renaming_reaches_functions_and_other_renamings)
{
    jensen_chain *chain = must_build(
        "ctmc const r = 1000; const s = 2000; const t = 3000; formula f = min(1, 2) + pow(7, 2);"
        "module third = second [b=c, max=min, s=t, pow=mod, r=s] endmodule "
        "module first a : bool; [] !a -> f + r + 10 ^ 2 : (a'=true); endmodule "
        "module second = first [a=b, min=max, r=s] endmodule",
        NULL);
    assert_size(chain, 8, 12);
    assert_rate(0, STATE(0, 1, 0), 1 + 49 + 1000 + 100);
    assert_rate(0, STATE(0, 0, 1), 2 + 49 + 2000 + 100);
    assert_rate(0, STATE(1, 0, 0), 1 + 1 + 3000 + 100);
    jensen_chain_free(chain);
}

TEST(any_module_may_update_a_global)
{
    jensen_chain *chain = must_build(
        "ctmc global S : [0..2] init 1;"
        "module two-words [] S = 1 -> 2 : (S'=0); [reset] S = 0 -> 5 : (S'=1); endmodule "
        "module I [] S = 1 -> 3 : (S'=2); [reset] true -> true; endmodule",
        NULL);
    assert_size(chain, 3, 3);
    assert_rate(STATE(1), STATE(2), 3);
    assert_rate(STATE(0), STATE(1), 5);
    jensen_chain_free(chain);
}

TEST(init_gives_a_uniform_start)
{
    jensen_chain *chain =
        must_build("ctmc module m x : [0..1000000000]; y : [-1000000000..1000000000]; b : bool;"
                   "[] x = 5 -> (x'=6); endmodule "
                   "init (x = 5 & y = -7 & !b) | (x + 1 >= 1000000000 & y = 0 & (b <=> mod(x, 2) = "
                   "0)) endinit",
                   NULL);
    assert_size(chain, 4, 1);
    assert_near(jensen_chain_initial(chain, STATE(5, -7, 0)), 1.0 / 3, 0);
    assert_near(jensen_chain_initial(chain, STATE(999999999, 0, 0)), 1.0 / 3, 0);
    assert_near(jensen_chain_initial(chain, STATE(1000000000, 0, 1)), 1.0 / 3, 0);
    jensen_chain_free(chain);
}

TEST(rewards_add_up_and_follow_their_action)
{
    jensen_chain *chain = must_build(
        "ctmc module a x : [0..1]; [go] x = 0 -> 2 : (x'=1); [] x = 0 -> 5 : (x'=1);"
        "[go] x = 1 -> 4 : true; endmodule module b [go] true -> 3 : true; endmodule "
        "rewards true : 1; x = 1 : -0.25; x > 0 : 1 / x; endrewards label \"one\" = x = 1;"
        "rewards \"one\" [go] true : 10; [] true : 7; [go] x = 1 : 100; endrewards "
        "rewards \"empty\" endrewards",
        NULL);
    assert_true(chain_find_measure(chain, "one", true)->member[1]);
    assert_near(chain_find_measure(chain, "reward1", false)->rate[0], 1, 0);
    assert_near(chain_find_measure(chain, "reward1", false)->rate[1], 1.75, 0);
    assert_non_null(chain_find_measure(chain, "empty", false));
    const measure *paid = chain_find_measure(chain, "one", false);
    double earned[2] = {0};
    for (size_t k = 0; k < paid->impulse_count; k++) {
        assert_int_equal(measure_impulse(paid, k).to, 1);
        earned[measure_impulse(paid, k).from] +=
            measure_impulse(paid, k).rate * measure_impulse(paid, k).amount;
    }
    assert_near(earned[0], 6 * 10 + 5 * 7, 0);
    assert_near(earned[1], 12 * 110, 0);
    jensen_chain_free(chain);
}

TEST(a_dtmc_picks_among_choices_evenly)
{
    jensen_chain *chain =
        must_build("dtmc module a x : [0..3]; [] x = 0 -> 0.5 : (x'=1) + 0.5 : true;"
                   "[s] x = 0 -> (x'=2); [] x = 0 -> (x'=3); endmodule "
                   "module b y : [0..2]; [s] true -> (y'=1); [s] true -> 0.25 : (y'=1) + 0.75 : "
                   "(y'=2); endmodule",
                   NULL);
    assert_int_equal(jensen_chain_clock(chain), JENSEN_DISCRETE);
    assert_rate(0, STATE(1, 0), 0.125);
    assert_rate(0, STATE(3, 0), 0.25);
    assert_rate(0, STATE(2, 1), 1.25 / 4);
    assert_rate(0, STATE(2, 2), 0.75 / 4);
    jensen_chain_free(chain);
}

TEST(a_state_may_span_words)
{
    jensen_chain *chain =
        must_build("ctmc const big = pow(2, 40); module m x : [0..big]; y : [-big..big] init big; "
                   "z : [0..300];"
                   "[] z < 300 & y > 0 -> z + 1 : (x'=big - z) & (y'=y-1) & (z'=z+1); endmodule "
                   "rewards true : x - y + z; endrewards",
                   NULL);
    assert_int_equal(chain->words, 2);
    assert_size(chain, 301, 300);
    for (size_t z = 1; z <= 300; z++) {
        assert_rate(z - 1, z, (double)z);
        assert_near(jensen_chain_measure_value(chain, 0, z), (double)z + 1, 0);
    }
    jensen_chain_free(chain);
}

TEST(a_generated_model_may_have_a_command_for_each_state)
{
    enum { STATES = 3000 };
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    (void)fprintf(out, "ctmc module m s : [-1..%d]; [] s = 5 | s = -1 -> (s'=0);\n", STATES);
    for (int s = STATES; s-- > 0;)
        (void)fprintf(out, "[] s = %d & s != 7.5 -> %d : (s'=%d);\n", s, s + 1, s + 1);
    (void)fprintf(out, "[] s = 7.5 -> (s'=0); endmodule label \"even\" = s = 0");
    for (int s = 2; s <= STATES; s += 2)
        (void)fprintf(out, " | s = %d", s);
    assert_true(fputs(";", out) >= 0 && fclose(out) == 0);
    jensen_chain *chain = must_build(text, NULL);
    assert_size(chain, STATES + 2, STATES + 2);
    for (size_t s = 0; s < STATES; s++) {
        assert_rate(s + 1, s + 2, (double)s + 1);
        assert_int_equal(chain->measures[0].member[s + 1], s % 2 == 0);
    }
    jensen_chain_free(chain);
    free(text);
}

TEST(the_repairman_source_gives_the_built_in_chain)
{
    static const char *const cases[] = {"K=20,r=10,mu=800,nu=1000", LARGE_EMR};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        jensen_chain *a = must_load("tests/cases/emr.prism", cases[c]);
        jensen_chain *b = must_load("emr", cases[c]);
        size_t states = b->states, entries = chain_entries(b);
        assert_size(a, states, entries);
        assert_true(have_same_rows(a, b));
        assert_memory_equal(a->initial, b->initial, states * sizeof *a->initial);
        assert_memory_equal(chain_find_measure(a, "down", true)->member,
                            chain_find_measure(b, "down", true)->member, states);
        assert_memory_equal(chain_find_measure(a, "failed", false)->rate,
                            chain_find_measure(b, "failed", false)->rate, states * sizeof(double));
        jensen_chain_free(a);
        jensen_chain_free(b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_follows_the_manual),
        cmocka_unit_test(an_underflow_on_the_way_does_no_harm),
        cmocka_unit_test(logic_follows_the_manual),
        cmocka_unit_test(constants_may_be_open_late_or_old_style),
        cmocka_unit_test(commands_race_and_branches_add_up),
        cmocka_unit_test(updates_read_the_old_state),
        cmocka_unit_test(synchronised_rates_multiply),
        cmocka_unit_test(renaming_is_simultaneous_and_reaches_into_formulas),
        cmocka_unit_test(renaming_reaches_functions_and_other_renamings),
        cmocka_unit_test(any_module_may_update_a_global),
        cmocka_unit_test(init_gives_a_uniform_start),
        cmocka_unit_test(rewards_add_up_and_follow_their_action),
        cmocka_unit_test(a_dtmc_picks_among_choices_evenly),
        cmocka_unit_test(a_state_may_span_words),
        cmocka_unit_test(a_generated_model_may_have_a_command_for_each_state),
        cmocka_unit_test(the_repairman_source_gives_the_built_in_chain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
