/* What PRISM and Storm write: parallel transitions, row forms, the one-file form, unnamed rewards.
 */
#include "tests/formats/models.h"

#define TWO_ACTIONS "2 3\n0 1 3 shock\n0 1 1 wear\n1 0 4 fix\n"
#define ONE_STATE "# Transitions (CTMC)\n1 1\n0 0 2\n"

TEST(a_reward_is_earned_at_the_rate_of_its_own_line)
{
    static const struct {
        const char *tra, *trew;
        double earned; /* in state 0, for a unit of time */
        const char *note;
    } cases[] = {
        {TWO_ACTIONS, "2 2\n0 1 100\n0 1 10\n", 310, ""},
        {TWO_ACTIONS, "2 2\n0 1 0\n0 1 10\n", 10, ""},
        {TWO_ACTIONS, "2 1\n0 1 0\n", 0, ""},
        {TWO_ACTIONS, "2 1\n0 1 10 wear\n", 10, ""},
        {TWO_ACTIONS, "2 2\n0 1 10 wear\n0 1 100 shock\n", 310, ""},
        {TWO_ACTIONS, "2 2\n0 100:1 10:1\n1\n", 310, ""},
        {"2 2\n0 3:1:shock 1:1:wear\n1\n", "2 1\n0 10:1:shock\n1\n", 30, ""},
        {"2 3\n0 1 1 wear\n1 0 4\n0 1 3 shock\n", "2 2\n0 1 100\n0 1 10\n", 130, ""},
        {"2 2\n0 0 3 a\n0 0 1\n", "2 2\n0 0 100\n0 0 10\n", 310, ""},
        {"2 2\n0 1 0 a\n0 1 1 b\n", "2 2\n0 1 100\n0 1 10\n", 10, ""},
        {"2 3\n0 1 2 a\n0 1 2 b\n0 1 2 c\n", "2 2\n0 1 10\n0 1 1\n", 22, ""},
        {"2 1\n0 1 2\n", "2 2\n0 1 10\n0 1 1\n", 22, ""},
        {"2 2\n0 1 3\n0 1 1\n", "2 1\n0 1 10\n", 40, "earned on each"},
        {"ctmc\n0 1 2\n0 1 2\n", "0 1 10\n", 40, "earned on each"},
        /* These probabilities add up to 1 + 2^-20, and are scaled. */
        {"# Transitions (DTMC)\n2 2\n0 1 0.75000095367431640625 a\n0 1 0.25 b\n",
         "2 2\n0 1 0\n0 1 4\n", 1 / (1 + 0x1p-20), ""},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        scratch_write("m.trew", cases[k].trew);
        jensen_chain *chain = load(scratch_write("m.tra", cases[k].tra));
        assert_near(earning_rate(named(chain, "reward", false), 0), cases[k].earned, 1e-15);
        assert_non_null(strstr(notices, cases[k].note));
        assert_true(*cases[k].note || !strstr(notices, "parallel"));
        jensen_chain_free(chain);
    }
}

/* A part's exact rate is its share of the stored pair's, and the stated error must grow by at least
 * the distance to that. */
TEST(scaling_parallel_probabilities_is_charged)
{
    uint64_t seed = 12;
    for (int trial = 0; trial < 50; trial++) {
        double a = 0.3 * random_unit(&seed), b = 0.3 * random_unit(&seed);
        char text[256];
        (void)snprintf(text, sizeof text, "# DTMC\n2 3\n0 1 %.17g a\n0 1 %.17g b\n0 0 %.6f\n", a, b,
                       1 - a - b);
        scratch_clear();
        jensen_chain *plain = load(scratch_write("m.tra", text));
        scratch_write("m.trew", "2 1\n0 1 1 a\n");
        jensen_chain *chain = load("m.tra");
        long double exact = a / ((long double)a + b) * chain_rate(chain, 0, 1);
        assert_between(
            (double)fabsl(measure_impulse(named(chain, "reward", false), 0).rate / exact - 1), 0,
            chain->rate_error - plain->rate_error);
        jensen_chain_free(plain);
        jensen_chain_free(chain);
    }
}

TEST(rewards_with_two_readings_are_refused)
{
    static const char *const cases[][3] = {
        {TWO_ACTIONS, "2 1\n0 1 10\n", "m.trew:2: the rewards from state 0 to state 1 are ambig"},
        {TWO_ACTIONS, "2 3\n0 1 1\n0 1 2\n0 1 3\n", "3 for 2 parallel"},
        {TWO_ACTIONS, "2 1\n0 1 10 fix\n", "has this line's action"},
        {TWO_ACTIONS, "2 1\n0 1 10 other\n", "has this line's action"},
        {"2 2\n0 1 3\n0 1 1 b\n", "2 1\n0 10:1\n1\n", "ambiguous"},
        {"2 3\n0 1 1\n0 1 2\n0 1 3\n", "2 2\n0 1 1\n0 1 2\n", "ambiguous"},
        {TWO_ACTIONS, "2 3\n0 100:1 10:1\n1", "cut off"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        scratch_write("m.trew", cases[k][1]);
        assert_refused(scratch_write("m.tra", cases[k][0]), cases[k][2]);
    }
}

enum { STATES = 4, ACTIONS = 3, LINES = STATES * STATES * ACTIONS };

/* Writes the values that are not 0 as PRISM does: by state, then target, then action. */
static void write_lines(FILE *stream, const int values[LINES], bool rows, bool with_actions)
{
    int count = 0;
    for (int k = 0; k < LINES; k++)
        count += values[k] != 0;
    (void)fprintf(stream, "%d %d", STATES, count);
    for (int k = 0; k < LINES; k++) {
        int from = k / (STATES * ACTIONS), to = k / ACTIONS % STATES;
        if (rows ? k % (STATES * ACTIONS) == 0 : values[k] != 0)
            (void)fprintf(stream, "\n%d", from);
        if (values[k] != 0)
            (void)fprintf(stream, rows ? " %d:%d" : " %d %d", rows ? values[k] : to,
                          rows ? to : values[k]);
        if (values[k] != 0 && with_actions && k % ACTIONS > 0)
            (void)fprintf(stream, "%ca%d", rows ? ':' : ' ', k % ACTIONS);
    }
    (void)fputc('\n', stream);
}

static const char *write_model(const int rates[LINES], const int rewards[LINES], bool rows,
                               bool one_file)
{
    const char *path = one_file ? "m.pexp" : "m.tra";
    FILE *model = fopen(path, "w"), *side = one_file ? model : fopen("m.trew", "w");
    assert_true(model && side);
    (void)fputs("# Transitions (CTMC)\n", model);
    write_lines(model, rates, rows, true);
    (void)fputs("# Reward structure \"r\"\n# Transition rewards\n", side);
    write_lines(side, rewards, rows, false);
    assert_true(fclose(model) == 0 && (one_file || fclose(side) == 0));
    return path;
}

TEST(random_models_earn_their_true_rewards_or_are_refused)
{
    uint64_t seed = 11;
    int refused = 0;
    for (int trial = 0; trial < 400; trial++) {
        int rates[LINES], rewards[LINES], earned[STATES] = {0};
        bool some_zero = false;
        for (int k = 0; k < LINES; k++) {
            rates[k] = (int)random_below(&seed, 3);
            rewards[k] = rates[k] ? (int)random_below(&seed, 25) : 0;
            some_zero |= rates[k] && !rewards[k];
            earned[k / (STATES * ACTIONS)] += rates[k] * rewards[k];
        }
        const char *path = write_model(rates, rewards, trial & 1, trial & 2);
        jensen_chain *chain;
        if (try_load(path, (jensen_load_options){0}, &chain) != JENSEN_OK) {
            assert_true(some_zero && strstr(error.message, "ambiguous"));
            refused++;
            continue;
        }
        for (size_t i = 0; i < STATES; i++)
            assert_true(earning_rate(named(chain, "r", false), i) == earned[i]);
        jensen_chain_free(chain);
    }
    assert_between(refused, 50, 250);
}

TEST(sections_come_in_any_order_and_side_files_are_not_mixed_in)
{
    scratch_clear();
    scratch_write("m.lab", "0=\"stale\"\n");
    jensen_chain *chain = load(
        scratch_write("m.pexp", "# Transitions (CTMC)\n2 2\n0 1 1\n# States\n1 0 4\n\n"
                                "# Reward structure \"cost\"\n# Transition rewards\n2 1\n1 0 5\n"
                                "# Reward structure\n# State rewards\n2 1\n0 2\n"
                                "# Reward structure\n# State rewards\n2 1\n0 3\n"
                                "# Labels\n0=\"init\" 1=\"up\"\n# a remark\n1: 0 1\n"
                                "# Reward structure\n# Transition rewards\n2 1\n0 1 6\n"
                                "# Reward structure \"cost\"\n# State rewards\n2 1\n1 7\n"
                                "# States\n(n)\n0:(8)\n1:(9)\n"));
    const measure *cost = named(chain, "cost", false), *second = named(chain, "reward2", false);
    assert_true(cost->rate[1] == 7 && earning_rate(cost, 1) == 20);
    assert_true(second->rate[0] == 2 && earning_rate(second, 0) == 6);
    assert_true(named(chain, "reward3", false)->rate[0] == 3 && chain->measure_count == 5);
    assert_true(named(chain, "up", true)->member[1] && chain->initial[1] == 1);
    assert_int_equal(chain_variable(chain, 1, chain->variables), 9);
    jensen_chain_free(chain);
    assert_contradicts("m.pexp", JENSEN_DISCRETE);
    chain = load(scratch_write("m", ONE_STATE "# Reward structure\n# State rewards\n1 1\n0 3\n"));
    assert_true(named(chain, "reward", false)->rate[0] == 3);
    jensen_chain_free(chain);
}

TEST(faults_of_sections_are_named)
{
    static const char *const cases[][2] = {
        {ONE_STATE "# Reward structure \"r\"\n", "cut off"},
        {ONE_STATE "# Reward structure \"r\"\n1 1\n0 1\n", "m.tra:5: expected \"# State rewards\""},
        {ONE_STATE "# Reward structure\n# Labels\n0=\"a\"\n", "has no rewards"},
        {ONE_STATE "# State rewards\n1 1\n# Labels\n0=\"a\"\n", "0 of 1 rewards"},
        {ONE_STATE "# State rewards\n2 0\n", "are for 2 states"},
        {ONE_STATE "# Labels\n0=\"a\"\n# Labels\n0=\"b\"\n",
         "m.tra:6: this section comes a second"},
        {TWO_ACTIONS "# Transition rewards\n2 1\n0 1 10\n", "ambiguous"},
        {ONE_STATE ONE_STATE, "m.tra:4: a second model"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused(scratch_write("m.tra", cases[k][0]), cases[k][1]);
}

static const char *write_drn(const char *names, const char *values)
{
    char text[256];
    (void)snprintf(text, sizeof text,
                   "@type: CTMC\n@reward_models\n%s\n@nr_states\n1\n@model\n"
                   "state 0 !1 [%s] init\naction 0\n0 : 1\n",
                   names, values);
    return scratch_write("m.drn", text);
}

TEST(an_unnamed_drn_reward_is_an_empty_word)
{
    static const char *const cases[][5] = {
        {"cost ", "1, 2", "cost", "reward2"},     {" cost", "1, 2", "reward1", "cost"},
        {"cost  ", "1, 2", "cost", "reward2"},    {" cost ", "1, 2", "reward1", "cost"},
        {"a  b", "1, 2, 3", "a", "reward2", "b"}, {"a  b ", "1, 2", "a", "b"},
        {" ", "1, 2", "reward1", "reward2"},      {" ", "1", "reward"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        jensen_chain *chain = load(write_drn(cases[k][0], cases[k][1]));
        for (size_t r = 2; r < 5 && cases[k][r]; r++)
            assert_true(named(chain, cases[k][r], false)->rate[0] == (double)r - 1);
        jensen_chain_free(chain);
    }
    assert_refused(write_drn("cost", "1, 2"), "more rewards than the 1");
    assert_refused(write_drn("   cost", "1, 2"), "more rewards than the 1");
    assert_contradicts(write_drn("cost", "1"), JENSEN_DISCRETE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reward_is_earned_at_the_rate_of_its_own_line),
        cmocka_unit_test(scaling_parallel_probabilities_is_charged),
        cmocka_unit_test(rewards_with_two_readings_are_refused),
        cmocka_unit_test(random_models_earn_their_true_rewards_or_are_refused),
        cmocka_unit_test(sections_come_in_any_order_and_side_files_are_not_mixed_in),
        cmocka_unit_test(faults_of_sections_are_named),
        cmocka_unit_test(an_unnamed_drn_reward_is_an_empty_word),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
