/* Export and import agree to the bit, and export loses none of the files around it. */
#include "formats/explicit/export.h"
#include "tests/formats/models.h"

#include <unistd.h>

enum { MOST_STATES = 9 };

static void add_random_measures(jensen_chain *chain, uint64_t *seed, size_t rewards)
{
    bool member[MOST_STATES];
    double values[MOST_STATES];
    for (size_t i = 0; i < chain->states; i++) {
        member[i] = random_below(seed, 3) == 0;
        values[i] = (double)random_below(seed, 3);
    }
    values[random_below(seed, chain->states)] = 1;
    assert_ok(jensen_chain_set_initial(chain, values, &error));
    assert_ok(jensen_chain_add_label(chain, "a label", member, &error));
    for (size_t r = 0; r < rewards; r++) {
        for (size_t i = 0; i < chain->states; i++)
            values[i] = random_unit(seed) - 0.5;
        assert_ok(jensen_chain_add_reward(chain, r ? "a label" : "cost", values, &error));
        for (size_t k = 0; k < chain->states * chain->states; k++) {
            size_t from = k / chain->states, to = k % chain->states;
            if (chain_rate(chain, from, to) > 0 && random_below(seed, 2))
                assert_ok(
                    jensen_chain_add_impulse(chain, r + 1, from, to, random_unit(seed), &error));
        }
    }
}

static jensen_chain *random_chain(uint64_t *seed, jensen_clock clock, size_t rewards)
{
    jensen_transition moves[3 * MOST_STATES];
    size_t states = 1 + random_below(seed, MOST_STATES), count = 0;
    for (size_t i = 0; i < states; i++) {
        size_t out = random_below(seed, 4);
        for (size_t k = 0; k < out; k++)
            moves[count++] = (jensen_transition){(uint32_t)i, (uint32_t)random_below(seed, states),
                                                 clock == JENSEN_DISCRETE
                                                     ? (1 + 1e-7 * random_unit(seed)) / (double)out
                                                     : random_magnitude(seed, 1e-40, 1e40)};
    }
    jensen_chain *chain;
    assert_ok(jensen_chain_new(clock, states, moves, count, &chain, &error));
    add_random_measures(chain, seed, rewards);
    return chain;
}

static void assert_same_values(const jensen_chain *chain, const jensen_chain *copy, double slack)
{
    for (size_t m = 0; m < chain->measure_count; m++) {
        const measure *old = &chain->measures[m], *new = named(copy, old->name, old->is_label);
        for (size_t i = 0; i < chain->states; i++) {
            assert_true(jensen_chain_measure_value(chain, m, i) ==
                        jensen_chain_measure_value(copy, (size_t)(new - copy->measures), i));
            assert_near(earning_rate(new, i), earning_rate(old, i), slack * earning_rate(old, i));
        }
    }
}

/* Each model overwrites the last, whose side files differ. */
TEST(random_chains_come_back_to_the_bit)
{
    const char *const paths[] = {"m.tra", "m.tra.gz", "m.drn",   "m.umb",
                                 "m.mtx", "m.csv",    "m.CSV.gz"};
    uint64_t seed = 5;
    for (size_t trial = 0; trial < 24; trial++) {
        jensen_chain *chain =
            random_chain(&seed, trial % 4 ? JENSEN_CONTINUOUS : JENSEN_DISCRETE, trial % 3);
        for (size_t p = 0; p < COUNT_OF(paths); p++) {
            assert_ok(jensen_export(chain, paths[p], &error));
            jensen_chain *copy = load(paths[p]);
            assert_true(copy->states == chain->states && copy->clock == chain->clock);
            for (size_t i = 0; i < chain->states; i++) {
                assert_near(copy->initial[i], chain->initial[i], 1e-15);
                bool gains_loop = (p == 2 || p == 3) && chain->clock == JENSEN_DISCRETE &&
                                  chain_row(chain, i).count == 0 && chain_rate(chain, i, i) == 0;
                for (size_t j = 0; j < chain->states; j++)
                    assert_true(chain_rate(copy, i, j) ==
                                (gains_loop && i == j ? 1 : chain_rate(chain, i, j)));
            }
            if (p < 4) {
                assert_int_equal(copy->measure_count, chain->measure_count + 1);
                assert_same_values(chain, copy, p == 2 ? 1e-15 : 0);
            }
            jensen_chain_free(copy);
        }
        jensen_chain_free(chain);
    }
}

TEST(files_of_other_models_are_kept)
{
    uint64_t seed = 6;
    jensen_chain *two = random_chain(&seed, JENSEN_CONTINUOUS, 2);
    jensen_chain *none = random_chain(&seed, JENSEN_CONTINUOUS, 0);
    scratch_clear();
    scratch_write("m.lab", "notes");
    scratch_write("m.rew", "precious");
    scratch_write("m.rew.bak", "older");
    assert_ok(jensen_export(two, "m.tra", &error));
    assert_file_holds("m.lab.bak", "notes");
    assert_file_holds("m.rew.bak", "older");
    assert_file_holds("m.rew.bak2", "precious");
    assert_fails(jensen_export(none, "m1.tra", &error), JENSEN_IO, "a reward file of m.tra");
    assert_ok(jensen_export(none, "n2.tra", &error));
    assert_fails(jensen_export(two, "n.tra", &error), JENSEN_IO, "those of n2.tra");
    assert_int_not_equal(access("n1.srew", F_OK), 0);
    assert_fails(jensen_export(two, "m.xlsx", &error), JENSEN_BAD_ARGUMENT, "names no format");
    jensen_chain_free(two);
    jensen_chain_free(none);
}

static jensen_chain *named_chain(void)
{
    static const char *const labels[] = {"a b", "a_b", "2nd", "S", "init"};
    const jensen_transition moves[] = {{0, 1, 0.5}, {1, 0, 0.25}};
    jensen_chain *chain;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, 2, moves, 2, &chain, &error));
    for (size_t k = 0; k < COUNT_OF(labels); k++)
        assert_ok(jensen_chain_add_label(chain, labels[k], (bool[]){k % 2, k % 2 == 0}, &error));
    assert_ok(jensen_chain_add_reward(chain, "up", (double[]){1, 0}, &error));
    assert_ok(jensen_chain_add_reward(chain, "cost/h", NULL, &error));
    assert_ok(jensen_chain_add_impulse(chain, COUNT_OF(labels) + 1, 0, 1, 3, &error));
    return chain;
}

/* PRISM takes a file without a type for a DTMC, starts where "init" holds, refuses names that are
 * not identifiers, and pairs the .srew and .trew files by their order. */
TEST(prism_gets_the_chain_that_it_is)
{
    jensen_chain *chain = named_chain();
    scratch_clear();
    notices[0] = '\0';
    assert_ok(export_chain(chain, "m.tra", hear, NULL, &error));
    assert_non_null(strstr(notices, "5 names are changed"));
    assert_file_holds("m.tra", "# Transitions (CTMC)\n2 2\n0 1 0.5\n1 0 0.25\n");
    assert_file_holds("m.lab", "0=\"init\" 1=\"a_b_2\" 2=\"a_b\" 3=\"_2nd\" 4=\"S_\" 5=\"init_\"\n"
                               "0: 0 2 4\n1: 1 3 5\n"
                               "# label \"a_b_2\" stands for \"a b\"\n"
                               "# label \"_2nd\" stands for \"2nd\"\n"
                               "# label \"S_\" stands for \"S\"\n"
                               "# label \"init\" stands for \"initial\"\n"
                               "# label \"init_\" stands for \"init\"\n");
    assert_file_holds("m1.trew", "# Reward structure \"up\"\n# Transition rewards\n2 0\n");
    assert_file_holds("m2.trew", "# Reward structure \"cost_h\"\n# Transition rewards\n2 1\n0 1 3\n"
                                 "# reward \"cost_h\" stands for \"cost/h\"\n");
    assert_fails(jensen_export(chain, "m.tra.xz", &error), JENSEN_BAD_ARGUMENT, "add .gz");
    jensen_chain_free(chain);
}

TEST(changed_names_come_back)
{
    const char *const paths[] = {"n.tra", "n.drn", "n.umb"};
    jensen_chain *chain = named_chain();
    for (size_t p = 0; p < COUNT_OF(paths); p++) {
        assert_ok(jensen_export(chain, paths[p], &error));
        jensen_chain *copy = load(paths[p]);
        assert_same_values(chain, copy, 0);
        assert_true(copy->initial[0] == 1);
        jensen_chain_free(copy);
    }
    jensen_chain_free(chain);
}

TEST(a_mean_reward_that_underflows_is_not_exported)
{
    scratch_clear();
    scratch_write("m.trew", "2 2\n0 1 0\n0 1 1e-200\n");
    jensen_chain *chain = load(scratch_write("m.tra", "2 2\n0 1 1 a\n0 1 1e-200 b\n"));
    assert_fails(jensen_export(chain, "out.tra", &error), JENSEN_LIMIT, "too small");
    assert_fails(jensen_export(chain, "out.drn", &error), JENSEN_LIMIT, "too small");
    jensen_chain_free(chain);
}

TEST(graphviz_keeps_names_as_text)
{
    jensen_chain *chain = load(scratch_write("g.csv", "from,to,rate\n\"a\"\"]\",b\\,0.1\n"));
    assert_ok(jensen_export(chain, "g.dot", &error));
    assert_file_holds("g.dot", "digraph chain {\n    rankdir=LR;\n"
                               "    0 [label=\"0\\na\\\"]\", peripheries=2];\n"
                               "    1 [label=\"1\\nb\\\\\"];\n    0 -> 1 [label=\"0.1\"];\n}\n");
    assert_fails(jensen_export(chain, "g.tra", &error), JENSEN_BAD_MODEL, "quotation mark");
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_chains_come_back_to_the_bit),
        cmocka_unit_test(files_of_other_models_are_kept),
        cmocka_unit_test(prism_gets_the_chain_that_it_is),
        cmocka_unit_test(changed_names_come_back),
        cmocka_unit_test(a_mean_reward_that_underflows_is_not_exported),
        cmocka_unit_test(graphviz_keeps_names_as_text),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
