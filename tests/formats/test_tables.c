/* Tables as particular programs write them, the options that settle a doubt, and files of values.
 */
#include "tests/formats/models.h"

typedef struct told {
    bool dtmc, ctmc, transpose, no_transpose, headings, no_headings, from_zero, from_one;
    jensen_layout layout;
    const char *columns[3];
    const char *initial, *holding;
} told;

static jensen_status load_table(const char *text, told say, jensen_chain **chain)
{
    jensen_read_options *read;
    assert_ok(jensen_read_options_new(&read, &error));
    if (say.dtmc || say.ctmc)
        assert_ok(
            jensen_read_set_clock(read, say.dtmc ? JENSEN_DISCRETE : JENSEN_CONTINUOUS, &error));
    if (say.transpose || say.no_transpose)
        jensen_read_set_transposed(read, say.transpose);
    if (say.headings || say.no_headings)
        jensen_read_set_headings(read, say.headings);
    if (say.from_zero || say.from_one)
        assert_ok(jensen_read_set_first_state(read, say.from_one, &error));
    if (say.columns[0])
        assert_ok(
            jensen_read_set_columns(read, say.columns[0], say.columns[1], say.columns[2], &error));
    assert_ok(jensen_read_set_layout(read, say.layout, &error));
    jensen_load_options options = {
        .initial_file = say.initial ? scratch_write("start", say.initial) : NULL,
        .holding_file = say.holding ? scratch_write("hold", say.holding) : NULL,
        .notice = hear};
    notices[0] = '\0';
    jensen_status status =
        jensen_load_with(scratch_write("t", text), &options, read, chain, &error);
    jensen_read_options_free(read);
    return status;
}

/* As "a b | 0>1 2, 1>0 3": the labels, and each transition to six digits. */
static const char *describe(const jensen_chain *chain)
{
    static char text[1024];
    char *at = text;
    for (size_t m = 0; m < chain->measure_count; m++)
        at += sprintf(at, "%s ", chain->measures[m].name);
    at += sprintf(at, chain->clock == JENSEN_CONTINUOUS ? "|" : "| jumps");
    for (size_t pair = 0; pair < chain->states * chain->states; pair++) {
        size_t from = pair / chain->states, to = pair % chain->states;
        if (chain_rate(chain, from, to) > 0)
            at += sprintf(at, " %zu>%zu %g,", from, to, chain_rate(chain, from, to));
    }
    return text;
}

typedef struct table_case {
    const char *text, *expected; /* a description, or after "!" words of the refusal */
    told say;
    const char *note;
} table_case;

static void check_cases(const table_case *cases, size_t count)
{
    for (const table_case *one = cases; one < cases + count; one++) {
        jensen_chain *chain;
        bool loaded = load_table(one->text, one->say, &chain) == JENSEN_OK;
        const char *found = loaded ? describe(chain) : error.message;
        bool right = *one->expected == '!' ? !loaded && strstr(found, one->expected + 1)
                                           : loaded && strcmp(found, one->expected) == 0;
        if (!right || (one->note && !strstr(notices, one->note)))
            fail_msg("%s\ngave %s\n%snot %s", one->text, found, notices, one->expected);
        jensen_chain_free(chain);
    }
}

#define NAMED "a b | 0>1 2, 1>0 3,"
#define FROM_0 "state_0 state_1 | 0>1 2, 1>0 3,"
#define FROM_1 "state_1 state_2 | 0>1 2, 1>0 3,"
#define CASE(text_, expected_, ...)                                                                \
    {                                                                                              \
        .text = text_, .expected = expected_, __VA_ARGS__                                          \
    }

TEST(what_programs_write_and_print)
{
    static const table_case cases[] = {
        CASE("[[-2.  2.]\n [ 3.\n  -3.]]\n", FROM_0, ),
        CASE("array([[-2.,  2.],\n       [ 3., -3.]], dtype=float32)", FROM_0, ),
        CASE("# rate,to,from\n2,1,0\n3,0,1\n", FROM_0, ),
        CASE("     [,1] [,2]\n[1,]   -2    2\n[2,]    3   -3\n", FROM_1, ),
        CASE("   1  2\n1 -2  2\n2  3 -3\n", FROM_1, ),
        CASE("\"to\" \"from\" \"rate\"\n\"1\" \"b\" \"a\" 2\n\"2\" \"a\" \"b\" 3\n", NAMED, ),
        CASE("\"\",\"X1st\",\"a.b\"\n\"a b\",3,-3\n\"1st\",-2,2\n", "1st a b | 0>1 2, 1>0 3,", ),
        CASE("to    a  b\nfrom      \na     0  2\nb     3  0\n", NAMED, ),
        CASE("           a  half down\na         -2          2\nhalf down  3         -3\n",
             "a half down | 0>1 2, 1>0 3,", ),
        CASE("a  a   -2\n   b    2\nb  a    3\n   b   -3\n", NAMED, ),
        CASE(",state,a,b\n0,a,-2,2\n1,b,3,-3\n", NAMED, ),
        CASE(",a,b,Total,Note\na,-2,2,0,checked\nb,3,-3,0,\n", NAMED, ),
        CASE(",1,2\n0,-2,2\n1,3,-3\n", FROM_1, ),
        CASE(",0,1\na,-2,2\nb,3,-3\n", "state_0 state_1 " NAMED, ),
        CASE("from,a,b,All\na,,2,2\nb,3,,3\nAll,3,2,5\n", NAMED, .note = "totals"),
        CASE(",Some,All\nSome,-2,2\nAll,3,-3\n", "Some All | 0>1 2, 1>0 3,", ),
        CASE("Pump 7;;\n;To a;To b\nFrom a;-2,0;2,0\nFrom b;3,0;-3,0\nSource: handbook;;\n",
             "From a From b | 0>1 2, 1>0 3,", ),
        CASE("from,to,log_rate\na,b,2\nb,a,3\n", "!`columns", ),
        CASE("from,to,rate_se\na,b,2\nb,a,3\n", "!`columns", ),
        {"from,to,error_rate\na,b,2\nb,a,3\n", NAMED, .note = "error_rate"},
        {"case,from,to,rate\nx,a,b,1\nx,b,a,3\ny,a,b,1\n", NAMED, .note = "added up"},
        CASE("from,to,rate,unit\na,b,2,1/h\nb,a,3,1/H\n", NAMED, ),
        CASE("from,to,rate,unit\na,b,2,per year\nb,a,3,per hour\n", "!one unit", ),
        CASE("Q =\n\n  Common scale factor: 1.0e-03\n\n  -2  2\n  3  -3\n", "!scale factor", ),
        CASE("Q =\n\n  1.0e+03 *\n\n  -2  2\n  3  -3\n", "!scale factor", ),
        CASE("From,To,Rate\n,,1/h\na,b,2\nb,a,3\nTotal,,5\n", NAMED, ),
        CASE("| from | to | rate |\n|---|---|---|\n| a | b | 2 |\n| b | a | 3 |\n", NAMED, ),
        CASE("# name: Q\n# type: sparse matrix\n# nnz: 2\n# rows: 3\n# columns: 3\n2 1 3\n1 2 2\n",
             "state_1 state_2 state_3 | 0>1 2, 1>0 3,", ),
        CASE("\"\",\"a\",\"b\"\n\"a\",NA,2\n\"b\",3,NA\n", NAMED, .note = "empty cells"),
        CASE("to     a    b    c\nfrom               \na    NaN  2.0  NaN\nb    NaN  NaN  1.0\nc   "
             " 4.0  NaN  NaN\n",
             "a b c | 0>1 2, 1>2 1, 2>0 4,", .note = "empty cells"),
        CASE(",a,b,c\na,NA,2,0\nb,3,NA,1\nc,4,NA,NA\n", "!unknown", ),
        CASE("  (0, 1)\t2.0\n  (1, 0)\t3.0\n", FROM_0, ),
        CASE("Q =\n\n   (2,1)       3.0000\n   (1,2)       2.0000\n\n", FROM_1, ),
        CASE("  (0, 1)\t2.0\n  :\t:\n  (1, 0)\t3.0\n", "!t:", ),
        CASE("Q =\n   1.0e+03 *\n   (2,1)   3.0000\n   (1,2)   2.0000\n", "!scale factor", ),
        CASE("0 1 {'weight': 2}\n1 0 {'weight': 3.0}\n", FROM_0, ),
        CASE("a b {'cost': 2}\nb a {'cost': 3}\n", "!`columns", ),
        CASE("# A tibble: 2 x 3\n  from  to     rate\n  <chr> <chr> <dbl>\n1 a     b         2\n2 "
             "b     a         3\n",
             NAMED, ),
        CASE("  from  to     rate\n  <chr> <chr> <dbl>\n1 a     b         2\n2 b     a         "
             "3\n# i 5 more rows\n",
             "!t:", ),
        CASE("Q = [-2 2; 3 -3];", FROM_0, ),
        CASE("Q = [-2, 2;\n     3, -3]\n", FROM_0, ),
        CASE("a -> b 2\nb -> a 3\n", NAMED, ),
        CASE("a,b,2,fails\nb,a,3,repair\n", NAMED, .note = "from column 1 to column 2"),
        CASE("state,previous,rate\nb,a,2\na,b,3\n", NAMED, ),
        CASE("x,y,z\n0,1,2\n1,0,3\n", FROM_0, ),
        CASE("from,to,2024\na,b,2\nb,a,3\n", NAMED, ),
        CASE("source,target,2\ntarget,source,3\n", "source target | 0>1 2, 1>0 3,", ),
        CASE("0,1,2\n1,0,3\n", FROM_0, ),
        CASE("0,1,2.0\n0,0,0.0\n1,0,3.0\n", FROM_0, ),
        CASE("0,1,2\n0,1,2.0\n1,0,3.0\n", FROM_0, .note = "with headings"),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(doubts_are_refused_and_their_options_settle_them)
{
    static const char three[] = "0,1,2\n1,0,3\n1,0,0\n", counted[] = "0,1,2\n0,1,2\n1,0,3\n";
    static const char bounds[] = "from,to,rate_lo,rate_hi\na,b,1,2\nb,a,1,3\n";
    static const char crosstab[] = "from,b,c\na,2,0\nb,0,3\n", titled[] = "to,a,b\na,0,3\nb,2,0\n";
    static const table_case cases[] = {
        CASE(three, "!`layout=list`", ),
        CASE(three, FROM_0, .say = {.layout = JENSEN_LAYOUT_LIST, .no_headings = true}),
        CASE(three, "state_0 state_1 state_2 | 0>1 1, 0>2 2, 1>0 1, 1>2 3, 2>0 1,",
             .say.layout = JENSEN_LAYOUT_MATRIX),
        CASE("0,1,2\n0.0,1.0,0.0\n0.0,0.0,2.0\n3.0,0.0,0.0\n", "!`layout=matrix`", ),
        CASE(counted, "!`headings=yes`", ),
        CASE(counted, FROM_0, .say.headings = true),
        CASE(counted, "state_0 state_1 | 0>1 4, 1>0 3,", .say.no_headings = true),
        CASE(bounds, "!`columns", ),
        CASE(bounds, NAMED, .say.columns = {"from", "to", "rate_hi"}),
        CASE(bounds, NAMED, .say.columns = {"1", "2", "4"}),
        CASE(bounds, "!does not name", .say.columns = {"from", "to", "rate"}),
        CASE("from,to,estimate,rate_se\na,b,2,1\nb,a,3,1\n", "!`columns", ),
        CASE("from,to,mttf\na,b,2\nb,a,3\n", "!`columns", ),
        CASE("from_id,from_name,to_id,to_name,rate\n0,a,1,b,2\n1,b,0,a,3\n", "!`columns=1,3,5`", ),
        CASE("0,1,2,5\n1,0,3,5\n", "!not square", ),
        CASE("-2,3\n2,-3\n", "!`transposed=yes`", ),
        CASE("-2,3\n2,-3\n", FROM_0, .say.transpose = true),
        CASE("from,to,rate\na,a,-2\nb,a,2\na,b,3\nb,b,-3\n", "!`transposed=yes`", ),
        CASE(",From,\n,a,b\na,0,3\nb,2,0\n", "!`transposed=yes`", ),
        CASE("from,to,low,high\na,b,1,2\nb,a,1,3\n", "!`columns", ),
        CASE(titled, "!`transposed=no`", ),
        CASE(titled, NAMED, .say.transpose = true),
        CASE(titled, "a b | 0>1 3, 1>0 2,", .say.no_transpose = true),
        CASE(crosstab, "!`layout=crosstab`", ),
        CASE(crosstab, "b c a | 0>1 3, 2>0 2,", .say.layout = JENSEN_LAYOUT_CROSSTAB),
        CASE("from,to,rate\n-1,0,2\n0,-1,3\n", "!`columns", ),
        CASE("from,to,rate\n-1,0,2\n0,-1,3\n", "-1 0 | 0>1 2, 1>0 3,",
             .say.columns = {"1", "2", "3"}),
        CASE("from,to,rate\na,#1,2\n#1,a,3\n", "!quotes", ),
        CASE("from,to,rate\na,b,2\n#DIV/0!,a,3\n", "!expected a state", ),
        CASE("1.0e+03 *\n-2 2\n3 -3\n", "!t:", ),
        CASE("0 1 ... 2\n1 0 ... 2\n... ... ... ...\n1 1 ... 0\n", "!t:", ),
        CASE("2 2\n0 1 2\n1 0 3\n", "!no table", .say.transpose = true),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(headings_tell_states_from_rates_and_sources_from_targets)
{
#define QUEUE "\n0,2,0\n1,2,3\n2,2,3\n3,0,3\n"
#define SQUARE "\n0,1,2\n1,0,3\n2,1,0\n"
#define BACKWARDS ",rate\nb,a,2\na,b,3\n"
    static const table_case cases[] = {
        CASE("state,lambda,mu\n0,0.3,0\n1,0.2,1\n2,0.1,2\n3,0,2\n", "!headed as a rate", ),
        CASE("state,lambda,mu" QUEUE, "!headed as a rate", ),
        CASE("n,lambda,mu" QUEUE, "!headed as a rate", ),
        CASE("i,lambda_i,mu_i" QUEUE, "!headed as a rate", ),
        CASE("state,birth,death" QUEUE, "!headed as a rate", ),
        CASE("departure,arrival,rate\na,b,2\nb,a,3\n", NAMED, ),
        CASE("from,to,mu\n0,1,0.5\n1,0,2\n2,1,0\n", "!`columns", ),
        CASE("from,to,mu\n1,2,2\n2,3,3\n3,1,4\n", "!`columns", ),
        CASE("from,to,k" SQUARE, "!`columns", ),
        CASE("src,dst,w" SQUARE, "!`columns", ),
        CASE("EndNodes_1,EndNodes_2,Weight" SQUARE, "state_0 state_1 state_2 | 0>1 2, 1>0 3,", ),
        CASE("EndNodes_1,EndNodes_2,Weight\n1,2,0.5\n2,3,0.25\n3,1,4\n",
             "state_1 state_2 state_3 | 0>1 0.5, 1>2 0.25, 2>0 4,", ),
        CASE("EndNodes_1,EndNodes_2,Weight\n1,2,1\n2,1,1\n1,2,1\n2,1,2\n", FROM_1, ),
        CASE("final,initial" BACKWARDS, NAMED, ),
        CASE("state,prior_state" BACKWARDS, NAMED, ),
        CASE("state,last_state" BACKWARDS, NAMED, ),
        CASE("state,lag_state" BACKWARDS, NAMED, ),
        CASE("successor,state" BACKWARDS, NAMED, ),
        CASE("into,out_of" BACKWARDS, NAMED, ),
        CASE("nach,von" BACKWARDS, NAMED, ),
        CASE("state_t1,state_t" BACKWARDS, "!`columns", ),
        CASE("state_t,state_t-1" BACKWARDS, "!`columns", ),
        CASE("state2,state1" BACKWARDS, "!`columns", ),
        CASE("state_t,state_t1,rate\na,b,2\nb,a,3\n", NAMED, ),
        CASE("from,to,rate,reverse_rate\nup,down,0.5,2\n", "!`columns", ),
        CASE("from,to,rate,rate_back\nup,down,0.5,2\n", "!`columns", ),
        CASE("from,to,lambda,mu\nup,down,0.5,2\n", "!`columns", ),
        CASE("from,to,rate,repair_cost\na,b,2,7\nb,a,3,7\n", NAMED, ),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(totals_do_not_become_states)
{
#define LIST "from,to,rate\na,b,2\nb,a,3\n"
    static const char exits[] = "state,a,b,exit\na,0,2,2\nb,3,0,3\n";
    static const table_case cases[] = {
        CASE(LIST "a,Sum,2\nb,Sum,3\nSum,a,3\nSum,b,2\nSum,Sum,5\n", NAMED, .note = "totals"),
        CASE(LIST "Total,Total,5\n", NAMED, ),
        CASE(LIST "All,All,5\n", NAMED, ),
        CASE(LIST "Total,-,5\n", NAMED, ),
        CASE("from,to,rate\n2,1,3\n1,2,2\nTotal,Total,5\n", FROM_1, ),
        CASE(LIST "a,Sum,2\nb,Sum,3\n", "!`layout=list`", ),
        CASE(LIST "a,all,2\nb,all,3\n", "a b all | 0>1 2, 0>2 2, 1>0 3, 1>2 3,",
             .say.layout = JENSEN_LAYOUT_LIST),
        CASE(LIST "a,all,1\nall,b,3\n", "a b all | 0>1 2, 0>2 1, 1>0 3, 2>1 3,", ),
        CASE(LIST "a,total failure,2\n", "a b total failure | 0>1 2, 0>2 2, 1>0 3,", ),
        CASE(exits, "!each row's sum", ),
        CASE(exits, "a b exit | 0>1 2, 0>2 2, 1>0 3, 1>2 3,", .say.layout = JENSEN_LAYOUT_CROSSTAB,
             .note = "each row's sum"),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(no_state_is_invented_and_no_export_loses_one)
{
    static const table_case cases[] = {
        CASE("from,to,rate\n20,10,3\n10,20,2\n", "state_10 state_20 | 0>1 2, 1>0 3,",
             .note = "gaps"),
        CASE("from,to,rate\n0,10,2\n10,0,3\n", "state_0 state_10 | 0>1 2, 1>0 3,", ),
        CASE("1,3,2\n3,1,3\n", "state_1 state_3 | 0>1 2, 1>0 3,", ),
        CASE("1,3,2\n3,1,3\n", "state_1 state_2 state_3 | 0>2 2, 2>0 3,", .say.from_one = true),
        CASE("7,4000000000,2\n4000000000,7,3\n", "state_7 state_4000000000 | 0>1 2, 1>0 3,", ),
        CASE("from,to,rate\n0,2,2\n2,0,3\n", "state_0 state_1 state_2 | 0>2 2, 2>0 3,", ),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(the_type_comes_from_the_options_or_the_file_and_they_must_agree)
{
    static const char list[] = "a,b,1\nb,a,0.5\nb,b,0.5\n";
    static const char headed[] = "from,to,probability\na,b,1\nb,a,1\n";
    static const table_case cases[] = {
        CASE(list, "a b | 0>1 1, 1>0 0.5, 1>1 0.5,", .note = "`clock=discrete`"),
        CASE(list, "a b | jumps 0>1 1, 1>0 0.5, 1>1 0.5,", .say.dtmc = true),
        CASE(headed, "!against `clock=continuous`", .say.ctmc = true),
        CASE(headed, "a b | 0>1 1, 1>0 1,", .say = {.ctmc = true, .columns = {"1", "2", "3"}}),
        CASE("ctmc\n0 1 1\n1 0 1\n", "!against `clock=discrete`", .say.dtmc = true),
        CASE("dtmc\nmodule m x:bool; [] true -> (x'=!x); endmodule\n",
             "!against `clock=continuous`", .say.ctmc = true),
        CASE("0.5,0.5\n0.1,0.9\n", "!`clock=discrete`", ),
    };
    check_cases(cases, COUNT_OF(cases));
}

TEST(rounding_is_allowed_for_as_far_as_the_digits_explain_it)
{
#define THIRDS "state_0 state_1 | jumps 0>0 0.333333, 0>1 0.666667, 1>1 1,"
    static const table_case cases[] = {
        CASE("# DTMC\n0.33,0.66\n0,1\n", THIRDS, .note = "rescaled"),
        CASE("# DTMC\n33,66\n0,100\n", THIRDS, .note = "percentages"),
        CASE("# DTMC\n33,3 %;66,6 %\n0 %;100 %\n", THIRDS, .note = "rescaled"),
        CASE("# DTMC\n0.3,0.6\n0,1\n", "!add up to 0.9", ),
        CASE("# DTMC\n0.330,0.660\n0,1\n", "!add up to 0.99", ),
        CASE("# DTMC\n33,67\n0,1\n", "!not 100", ),
        CASE("# DTMC\n1e-307,100\n0,100\n", "!range of doubles", ),
        CASE("-1.000000119209290e+00,1.000000000000000e+00\n0,0\n", "state_0 state_1 | 0>1 1,", ),
        CASE("-1.000000100000000e+00,1.000000000000000e+00\n0,0\n", "!diagonal", ),
    };
    check_cases(cases, COUNT_OF(cases));
    /* The stored numbers must lie within rate_error of the exact quotients. */
    static const struct {
        const char *text;
        long double exact;
    } scaled[] = {{"# DTMC\n0.33,0.66\n0,1\n", 0.66L / 0.99L}, {"a,b,0.7%\n", 0.007L}};
    for (size_t k = 0; k < COUNT_OF(scaled); k++) {
        jensen_chain *chain;
        assert_ok(load_table(scaled[k].text, (told){0}, &chain));
        long double off = fabsl(chain_rate(chain, 0, 1) / scaled[k].exact - 1);
        assert_true(off > 0 && off <= chain->rate_error && chain->rate_error < 1e-14);
        jensen_chain_free(chain);
    }
}

TEST(initial_distributions_in_each_form_reach_the_right_states)
{
    static const char named[] = "a,b,1\nb,c,2\nc,a,3\n", one[] = "1,2,1\n2,3,2\n3,1,3\n";
    static const char codes[] = "2,3,1\n3,4,2\n4,2,3\n";
    static const char *const cases[][2] = {
        {named, ",0\nc,0.75\nb,0.25\n"},
        {named, "State,Share\nb,25%\nc,75%\nTotal,100%\n"},
        {named, "0\n0.0\n0.25\n0.75\n"},
        {named, "a    0.00\nb    0.25\nc    0.75\ndtype: float64\n"},
        {named, "\"\",\"x\"\n\"1\",0\n\"2\",0.25\n\"3\",0.75\n"},
        {named, "\"x\"\n\"b\" 0.25\n\"c\" 0.75\n"},
        {named, "a    0.00\nb    0.25\nc    0.75\nName: p, dtype: float64\n"},
        {named, "[1] 0.00 0.25\n[3] 0.75\n"},
        {named, "[0.   0.25 0.75]\n"},
        {named, "   c    b \n0.75 0.25 \n"},
        {named, ",c,a,b\n0,0.75,0,0.25\n"},
        {named, "0,1,2\n0,0.25,0.75\n"},
        {named, ",state,p\n0,c,0.75\n1,b,0.25\n"},
        {named, "state,holding,initial\nb,9,0.25\nc,9,0.75\n"},
        {one, "state,probability\n2,0.25\n3,0.75\n"},
        {one, "state_2,0.25\nstate_3,0.75\n"},
        {one, "time,state,probability\n0,0,0\n0,1,0.25\n0,2,0.75\n"},
        {codes, "3,0.25\n4,0.75\n"},
        {codes, "time,state,probability\n0,0,0\n0,1,0.25\n0,2,0.75\n"},
        {codes, "time,state,probability\n0,0,0\n0,1,0\n0,2,0\n0,3,0.25\n0,4,0.75\n"},
    };
    jensen_chain *chain;
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        if (load_table(cases[k][0], (told){.initial = cases[k][1]}, &chain) != JENSEN_OK)
            fail_msg("%s\n%s", cases[k][1], error.message);
        if (chain->initial[1] != 0.25 || chain->initial[2] != 0.75)
            fail_msg("misread:\n%s", cases[k][1]);
        jensen_chain_free(chain);
    }
    told say = {.initial = "state,probability\n1,1\n"};
    assert_fails(load_table(one, say, &chain), JENSEN_BAD_MODEL, "`first_state=0`");
    for (size_t first = 0; first < 2; first++) {
        say.from_zero = !(say.from_one = first);
        assert_ok(load_table(one, say, &chain));
        assert_true(chain->initial[1 - first] == 1);
        jensen_chain_free(chain);
    }
    assert_ok(load_table("a,b,1\nb,a,1\n",
                         (told){.holding = "state,initial,holding\na,1,4\nb,0,2\n"}, &chain));
    assert_true(chain_rate(chain, 0, 1) == 0.25);
    jensen_chain_free(chain);
    assert_fails(load_table("a,b,1\nb,a,1\n", (told){.holding = "state,rate\na,4\nb,2\n"}, &chain),
                 JENSEN_BAD_MODEL, "head it \"holding\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_programs_write_and_print),
        cmocka_unit_test(doubts_are_refused_and_their_options_settle_them),
        cmocka_unit_test(headings_tell_states_from_rates_and_sources_from_targets),
        cmocka_unit_test(totals_do_not_become_states),
        cmocka_unit_test(no_state_is_invented_and_no_export_loses_one),
        cmocka_unit_test(the_type_comes_from_the_options_or_the_file_and_they_must_agree),
        cmocka_unit_test(rounding_is_allowed_for_as_far_as_the_digits_explain_it),
        cmocka_unit_test(initial_distributions_in_each_form_reach_the_right_states),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
