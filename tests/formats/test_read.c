/* One chain in every format and spelling, and the faults that each reader must name. */
#include "tests/formats/models.h"

#define MARKET "%%MatrixMarket matrix "
#define DRN_HEAD "@type: CTMC\n@parameters\n\n@reward_models\n\n@nr_states\n"

static const double rates[3][3] = {{0, 1.5, 2}, {0.25, 0, 1}, {6, 0, 0}};

static const char *const spellings[] = {
    "3 5\n0 1 1.5\n0 2 2\n1 0 0.25\n1 2 1\n2 0 6\n",
    "My model\r\n# Transitions (CTMC)\r\n\r\n 3\t6\r\n2 0 4 go\r\n0 1 3/2\r\n1  0 0,25\r\n"
    "1 2 1 # why\r\n0 2 .2E1\r\n2 0 2",
    "3 5\n0 1.5:1 2:2:act\n1 0.25:0 1:2\n2 6:0\n",
    "CTMC\n0 1 1.5\n0 2 2\n1 0 0.25\n1 2 1\n2 0 6\n",
    "States 3\nTRANSITIONS 5\n1 2 1.5\n1 3 2\n2 1 0.25\n2 3 1\n3 1 6\n",
    "1\n3\n1\n2\n1.5e+00\n3\n2\n0\n2\n1 0.25\n3 1\n0\n3\n1\n6\n0\n",
    "// c\n" DRN_HEAD "3\n@model\nstate 0 !3.5 init\naction 0\n1 : 1.5\n2 : 2\n// c\n"
    "state 1 !1.25\naction 0\n0 : 1/4\n2 : 1\nstate 2 !6\naction 0\n0 : 6\n",
    MARKET "coordinate real general\n%\n3 3 6\n1 1 -3.5\n1 2 1.5\n1 3 2\n2 1 .25\n2 3 1\n3 1 6\n",
    MARKET "array real general\n3 3\n-3.5\n0.25\n6\n1.5\n-1.25\n0\n2\n1\n-6\n",
    "from,to,rate\n0,1,1.5\n0,2,2\n1,0,0.25\n1,2,1\n2,0,6\n",
    "\"\",\"from\",\"to\",\"rate\"\n\"1\",1,2,1.5\n\"2\",1,3,2\n\"3\",2,1,0.25\n\"4\",2,3,1\n"
    "\"5\",3,1,6\n",
    "\xef\xbb\xbfsep=;\nRates, 2024;;\n;;\nRate (1/h);FROM;To\n1,5;a;\"b;c\"\n2;a;d\n"
    "0,25;\"b;c\";a\n1;\"b;c\";d\n6;d;a\n;;\n",
    "up\thalf down\t1.5\nup\tdown\t2\nhalf down\tup\t25%\nhalf down\tdown\t1\ndown\tup\t6\n",
    "0.0e+00 1.0e+00 1.5\n0 2 2\n1 0 0.25\n1 2 1\n2 0 6\n",
    ",,from,to,rate\n,,0,1,1.5\n,,0,x,2\n,,1,0,0.25\n,,1,x,1\n,,x,0,6\n",
    "-3.5,1.5,2\n0.25,-1.25,1\n6,0,-6\n",
    "0,1.5,2\n0.25,0,1\n6,0,0\n",
    "  -3.5  1.5  2\n  0.25  -1.25  1\n  6  0  -6\n",
    "a,b,c\n-3.5,1.5,2\n0.25,-1.25,1\n6,0,-6\n",
    "0,1,2\n-3.5,1.5,2.0\n0.25,-1.25,1.0\n6.0,0.0,-6.0\n",
    ",0,1,2\n0,-3.5,1.5,2\n1,0.25,-1.25,1\n2,6,0,-6\n",
    "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",-3.5,1.5,2\n\"2\",0.25,-1.25,1\n\"3\",6,0,-6\n",
    "Title\nstate;A;B;C\nc;6;;-\na;-3,5;1,5;2\nb;0,25;-1,25;1\n",
    "a,-3.5,1.5,2\nb,0.25,-1.25,1\nc,6,0,-6\n",
    "```\n\"a\" \"b\" \"c\"\n\"a\" -3.5 1.5 2\n\"b\" 0.25 -1.25 1\n\"c\" 6 0 -6\n```\n",
};

TEST(every_spelling_gives_the_same_chain)
{
    for (size_t k = 0; k < COUNT_OF(spellings); k++) {
        jensen_chain *chain = load(scratch_write("model", spellings[k]));
        bool same =
            chain->states == 3 && chain->clock == JENSEN_CONTINUOUS && chain->initial[0] == 1;
        for (size_t pair = 0; same && pair < 9; pair++)
            same = chain_rate(chain, pair / 3, pair % 3) == rates[pair / 3][pair % 3];
        if (!same)
            fail_msg("misread:\n%s", spellings[k]);
        jensen_chain_free(chain);
    }
}

TEST(faults_are_named_with_their_line)
{
    static const char *const cases[][3] = {
        {"m.tra", "2 1\n0 1 -2\n", "m.tra:2: the rate -2 is negative"},
        {"m.tra", "2 1\n0 2 1\n", "m.tra:2: state 2 is out of range: the states are 0 to 1"},
        {"m.tra", "2 1\n-1 0 1\n", "state -1 is out of range"},
        {"m.tra", "2 2\n0 1 1\n", "m.tra:2: the file is cut off: it ends after 1 of 2"},
        {"m.tra", "2 2\n0 1 1\n1 0", "m.tra:3: the file is cut off"},
        {"m.tra", "2 1\n0 1 1\n1 0 1\n", "m.tra:3: there are more transitions than the 1"},
        {"m.tra", "2 1\n0 1 nan\n", "not \"nan\""},
        {"m.tra", "2 1\n0 1 1e999\n", "not a finite number"},
        {"m.tra", "2 1\n0 1 1e-999%\n", "too small"},
        {"m.tra", "2 1\n0 1 1,234\n", "decimals or thousands"},
        {"m.tra", "1000000000000 1\n0 1 1\n", "m.tra:1: 1000000000000 states are more than"},
        {"m.tra", "2 1000000000000\n0 1 1\n", "cut off"},
        {"m.tra", "ctmc\n0 1000000000000 1\n", "more than the limit"},
        {"m.tra", "2 2 2\n0 0 1 1\n", "MDP"},
        {"m.tra", "mdp\n0 0 1 1\n", "only a CTMC or a DTMC"},
        {"m.tra", "# Transitions (DTMC)\n2 1\n0 1 0.5\n", "add up to 0.5"},
        {"m.tra", "STATES 2\nTRANSITIONS 1\n0 1 1\n", "the states are 1 to 2"},
        {"m.tra", "0 1 0.5\n", "header is missing"},
        {"m.tra", "\n", "empty"},
        {"m.lab", "0=\"init\"\n0: 0\n", "name the .tra file"},
        {"m.drn", DRN_HEAD "2\n@model\nstate 0 !1\naction 0\n1 : 1\n", "after 1 of 2 states"},
        {"m.drn", DRN_HEAD "1\n@model\nstate 0 !3\naction 0\n0 : 1\n", "m.drn:9: the rates out"},
        {"m.drn", "@type: CTMC\n@parameters\np q\n", "parametric"},
        {"m.rbm", "1\n2\n1\n2\n1.5\n", "m.rbm:5: the file is cut off"},
        {"m.mtx", MARKET "coordinate real general\n2 3 0\n", "must be square"},
        {"m.mtx", MARKET "coordinate complex general\n", "not \"complex\""},
        {"m.mtx", MARKET "array real general\n2 2\n-1\n1\n2\n-2\n", "looks transposed"},
        {"m.csv", "-1,2\n1,-2\n", "looks transposed"},
        {"m.csv", "-3,1,1\n1,-1,0\n1,0,-1\n", "m.csv:1: the diagonal entry of state 0 is -3"},
        {"m.csv", "-0.69,0.33,0.33\n1,-1,0\n1,0,-1\n", "diagonal"},
        {"m.csv", "0.5,0.5\n0.1,0.9\n", "DTMC"},
        {"m.csv", "-1,1,0,0\n1,-1,0,0\n", "cut off, or not square"},
        {"m.csv", "0,1,2\n1,0,1\n2,1,0\n", "could be a matrix or a list"},
        {"m.csv", "from,to,rate\na,b,0,5\n", "m.csv:2: the row has 4 cells"},
        {"m.csv", "from;to;rate\na;b;1.200\nb;a;0,5\n", "\"1.200\" could separate"},
        {"m.csv", "from,to,rate\na,b,-1\n", "m.csv:2: the rate -1 is negative"},
        {"m.csv", "a,b,NaN\nb,a,1\nb,c,1\n", "m.csv:1: expected a number for the rate"},
        {"m.csv", ",a,b,c\na,n/a,1.5,2\nb,1,-1,0\nc,1,0,-1\n", "m.csv:2: expected a number"},
        {"m.csv", "rate,from,to\n1,a,b\n#DIV/0!,b,a\n", "m.csv:3: expected a number"},
        {"m.txt", "hello\n", "not recognised"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        scratch_clear();
        assert_refused(scratch_write(cases[k][0], cases[k][1]), cases[k][2]);
    }
}

TEST(rounded_diagonals_symmetry_and_marked_clocks_are_accepted)
{
    jensen_chain *chain = load(scratch_write("m", "-0.67,0.33,0.33\n1,-1,0\n2,0,-2\n"));
    assert_true(chain_rate(chain, 0, 1) == 0.33);
    jensen_chain_free(chain);
    chain = load(scratch_write("m", MARKET "array integer symmetric\n2 2\n-3\n3\n-3\n"));
    assert_true(chain_rate(chain, 0, 1) == 3 && chain_rate(chain, 1, 0) == 3);
    jensen_chain_free(chain);
    const char *const discrete[] = {"dtmc\n0 1 1\n", "# DTMC\n0,1\n0.5,0.5\n",
                                    "from,to,probability\n0,1,1\n"};
    for (size_t k = 0; k < COUNT_OF(discrete); k++) {
        chain = load(scratch_write("m", discrete[k]));
        assert_int_equal(chain->clock, JENSEN_DISCRETE);
        assert_non_null(strstr(notices, "starts in state 0"));
        jensen_chain_free(chain);
    }
}

TEST(side_files_give_labels_variables_and_rewards)
{
    scratch_clear();
    scratch_write("m.lab", "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"a b\"\n1: 0 2\n2: 0\n");
    scratch_write("m.sta", "(n,b)\n0:(-7,true)\n2:(5000000000,false)\n1:(0,true)\n");
    scratch_write("m1.srew", "# Reward structure: \"cost\"\n3 1\n2 -1.5\n");
    scratch_write("m1.trew", "3 1\n0 2 7\n");
    scratch_write("m2.trew", "3 0\n");
    jensen_chain *chain = load(scratch_write("m.tra", spellings[0]));
    assert_true(chain->initial[0] == 0 && chain->initial[1] == 0.5 && chain->initial[2] == 0.5);
    assert_true(named(chain, "a b", true)->member[1] && !named(chain, "deadlock", true)->member[1]);
    assert_int_equal(chain_variable(chain, 0, &chain->variables[0]), -7);
    assert_int_equal(chain_variable(chain, 2, &chain->variables[0]), 5000000000);
    assert_int_equal(chain_variable(chain, 1, &chain->variables[1]), 1);
    const measure *cost = named(chain, "cost", false);
    assert_true(cost->rate[2] == -1.5 && measure_impulse(cost, 0).rate == 2 &&
                measure_impulse(cost, 0).amount == 7);
    named(chain, "reward2", false);
    jensen_chain_free(chain);
    scratch_write("m2.trew", "3 1\n2 1 1\n");
    assert_refused("m.tra", "m2.trew:2: m.tra has no transition from state 2 to state 1");
    scratch_write("m1.srew", "4 0\n");
    assert_refused("m.tra", "m1.srew:1: these rewards are for 4 states");
    scratch_write("m.sta", "(n)\n0:(1)\n");
    assert_refused("m.tra", "m.sta:2: the file is cut off");
    scratch_write("m.lab", "0=\"init\"\n0: 3\n");
    assert_refused("m.tra", "m.lab:2: label 3 is not declared");
}

TEST(mrmc_and_ultrasan_count_from_one)
{
    scratch_clear();
    scratch_write("m.lab", "#DECLARATION\ninit up\n#END\n3 init up\n");
    scratch_write("m.rew", "3 4\n");
    jensen_chain *chain = load(scratch_write("m.tra", spellings[4]));
    assert_true(chain->initial[2] == 1 && named(chain, "reward", false)->rate[2] == 4);
    jensen_chain_free(chain);
    scratch_write("u.pv", "queue length\nbusy\n1\n0\n1\n0\n0\n2\n0.5\n2\n0\n1\n");
    chain = load(scratch_write("u.rbm", "2\n2\n1\n2\n1\n0\n2\n0\n"));
    assert_true(chain->initial[1] == 1 && named(chain, "queue length", false)->rate[1] == 2.5);
    jensen_chain_free(chain);
}

TEST(initial_distributions_and_holding_times_apply)
{
    const char *const starts[] = {
        "state,probability\nb,0.25\n2,0.75\n", "0\n1\n3\n", "0 0.25 0.75\n",
        "time,state,probability\n1,0,1\n2,1,0.25\n2,2,0.75\n", "b;25\nc;75\n"};
    jensen_load_options options = {.initial_file = "start", .holding_file = "hold"};
    scratch_write("m.csv", "a,b,1\nb,c,0.5\nb,a,0.5\nc,a,1\n");
    scratch_write("hold", "State,Mean holding time\nc,4\nb,2\na,1\n");
    jensen_chain *chain;
    for (size_t k = 0; k < COUNT_OF(starts); k++) {
        scratch_write("start", starts[k]);
        assert_ok(try_load("m.csv", options, &chain));
        assert_true(chain->initial[1] == 0.25 && chain->initial[2] == 0.75);
        assert_true(chain->clock == JENSEN_SEMI_MARKOV && chain_rate(chain, 1, 2) == 0.25);
        jensen_chain_free(chain);
    }
    scratch_write("hold", "a,1\nb,2\n");
    assert_fails(try_load("m.csv", options, &chain), JENSEN_BAD_MODEL, "state 2 has no holding");
    const char *const bad[][2] = {{"state,probability\na,n/a\nb,1\n", "start:2: expected a number"},
                                  {"a,NaN\nb,1\n", "start:1: expected a number"},
                                  {"3,1\n", "start:1: state 3 is out of range"},
                                  {"0.5\n0.5\n", "2 values for the model's 3 states"}};
    for (size_t k = 0; k < COUNT_OF(bad); k++) {
        scratch_write("start", bad[k][0]);
        assert_fails(try_load("m.csv", options, &chain), JENSEN_BAD_MODEL, bad[k][1]);
    }
    assert_fails(try_load("m.csv", (jensen_load_options){.max_states = 2}, &chain), JENSEN_LIMIT,
                 "m.csv:2: 3 states are more than the limit of 2");
    assert_fails(try_load("m.csv", (jensen_load_options){.settings = "K=1"}, &chain),
                 JENSEN_BAD_ARGUMENT, "unknown parameter \"K\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_chain),
        cmocka_unit_test(faults_are_named_with_their_line),
        cmocka_unit_test(rounded_diagonals_symmetry_and_marked_clocks_are_accepted),
        cmocka_unit_test(side_files_give_labels_variables_and_rewards),
        cmocka_unit_test(mrmc_and_ultrasan_count_from_one),
        cmocka_unit_test(initial_distributions_and_holding_times_apply),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
