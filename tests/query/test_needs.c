/* Building only what a question needs: the states that remain, and that the answers do too. */
#include "chain/chain.h"
#include "tests/support/scratch.h"
#include "tests/support/source.h"

#include <stdio.h>

/* x counts up to 20 at rate 1, and stays there. */
static const char counter[] =
    "ctmc module m x : [0..20]; [up] x < 20 -> (x'=x+1); endmodule formula seven = x = 7;"
    "label \"three\" = x = 3; label \"five\" = x = 5;"
    "rewards \"level\" true : x; endrewards rewards \"five\" [up] true : 2; endrewards";

static jensen_status load_for(const char *text, jensen_question question,
                              const jensen_options *options, const char *goal_or_queries,
                              jensen_chain **chain, jensen_error *error)
{
    jensen_read_options *read;
    jensen_queries *queries;
    text_reader *reader;
    bool checks = question == JENSEN_ASK_QUERIES;
    assert_int_equal(jensen_read_options_new(&read, error), JENSEN_OK);
    assert_int_equal(jensen_queries_new(&queries, error), JENSEN_OK);
    assert_int_equal(jensen_queries_add(queries, checks ? goal_or_queries : "", error), JENSEN_OK);
    assert_int_equal(text_open_memory("m", text, strlen(text), &reader, error), JENSEN_OK);
    jensen_status status =
        jensen_read_set_question(read, question, options, checks ? NULL : goal_or_queries, error);
    if (status == JENSEN_OK)
        status = load_source_model(lang_read, reader, &(jensen_load_options){.queries = queries},
                                   read, chain, error);
    text_close(reader);
    jensen_queries_free(queries);
    jensen_read_options_free(read);
    return status;
}

static jensen_chain *for_queries(const char *text, const char *queries)
{
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_for(text, JENSEN_ASK_QUERIES, NULL, queries, &chain, &error));
    return chain;
}

/* Both intervals are proven, so they must meet. Returns the states that the queries needed. */
static size_t assert_same_answers(const char *text, const char *queries)
{
    jensen_error error;
    jensen_chain *part = for_queries(text, queries), *whole = must_build(text, NULL);
    jensen_result *a, *b;
    assert_ok(check_text(part, queries, NULL, NULL, &a, &error));
    assert_ok(check_text(whole, queries, NULL, NULL, &b, &error));
    assert_int_equal(a->row_count, b->row_count);
    for (size_t k = 0; k < a->row_count; k++) {
        if (!(a->rows[k].lower <= b->rows[k].upper && b->rows[k].lower <= a->rows[k].upper))
            fail_msg("%s is %g and not %g in %s", a->rows[k].measure, a->rows[k].value,
                     b->rows[k].value, text);
    }
    size_t states = part->states;
    jensen_result_free(a);
    jensen_result_free(b);
    jensen_chain_free(part);
    jensen_chain_free(whole);
    return states;
}

TEST(a_state_is_expanded_if_some_query_needs_it)
{
    static const struct {
        const char *queries;
        size_t states;
    } cases[] = {
        {"P=? [ F \"three\" ]", 4},
        {"P=? [ F<=2 seven ]", 8},
        {"P=? [ x<2 U<=2 \"five\" ]", 3},
        {"P=? [ G<=2 x<4 ]", 5},
        {"P=? [ G x<4 ]", 5},
        {"R{2}=? [ F x=6 ]", 7},
        {"T=? [ F \"five\" ]", 6},
        {"label \"mine\" = \"five\" | seven; T=? [ F \"mine\" ]", 6},
        {"T=? [ F x>=3 ]; T=? [ F x>=9 ]", 10},
        {"T=? [ F x=3 ]; T=? [ F x=9 ]", 21},
        {"P=? [ x<6 U[1,2] \"three\" ]", 7},
        {"P=? [ x<6 U>0 x=0 ]", 7},
        {"P=? [ F[1,2] \"three\" ]", 21},
        {"P=? [ G[4,5] x!=1 ]", 21},
        {"T=? [ F x=3 ]; S=? [ x=3 ]", 21},
        {"T=? [ F x=3 ]; R=? [ I=1 ]", 21},
        {"T=? [ F x=3 | \"deadlock\" ]", 21},
        {"P=? [ x<3 U[1,2] \"deadlock\" ]", 21},
        {"T=? [ F !\"init\" ]", 21},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        size_t states = assert_same_answers(counter, cases[k].queries);
        if (states != cases[k].states)
            fail_msg("%s took %zu states", cases[k].queries, states);
    }
}

TEST(a_formula_may_name_a_variable_and_not_need_it)
{
    static const char text[] =
        "ctmc const K = 1; formula f = K > 1 ? x : 2; const int C = f; label \"g\" = x = C;"
        "module m x : [0..9]; [] x < 9 -> (x'=x+1); endmodule";
    assert_int_equal(assert_same_answers(text, "T=? [ F \"g\" ]"), 3);
    assert_int_equal(assert_same_answers(text, "P=? [ F<=f \"g\" & f = 2 ]"), 3);
}

TEST(random_queries_keep_their_answers)
{
    static const char *const forms[] = {"P=? [ x!=# U y=# ];",       "P=? [ x!=# U<=3 y=# ];",
                                        "P=? [ x!=# U[2,4] y=# ];",  "P=? [ x!=# U>=2 y=# ];",
                                        "P=? [ x!=# U=2 y=# ];",     "P=? [ G<=3 x!=# & y!=# ];",
                                        "P=? [ G x!=# | y!=# ];",    "R=? [ F x=# | y=# ];",
                                        "P>=0.3 [ x!=# U<=3 y=# ];", "P=? [ G>=1 x!=# | y!=# ];"};
    size_t fewer = 0;
    for (uint64_t trial = 0, seed = 5; trial < 200; trial++) {
        int r[4];
        for (size_t k = 0; k < COUNT_OF(r); k++)
            r[k] = (int)random_below(&seed, 5);
        char text[400], queries[200];
        (void)snprintf(
            text, sizeof text,
            "%s module m x : [0..4]; y : [0..4]; [a] y != %d -> 0.25 : (x'=mod(x+1,5)) + "
            "0.75 : (y'=mod(y+x+%d,5)); [] x = %d -> (y'=0); endmodule "
            "rewards true : x; [a] true : y; endrewards init x = 0 & y <= %d endinit",
            trial % 2 ? "ctmc" : "dtmc", r[0] + 2, r[1], r[2], r[3] / 3);
        (void)snprintf(queries, sizeof queries, "%s%s", forms[random_below(&seed, COUNT_OF(forms))],
                       trial % 3 ? "" : forms[random_below(&seed, COUNT_OF(forms))]);
        for (char *blank; (blank = strchr(queries, '#'));)
            *blank = (char)('0' + random_below(&seed, 5));
        jensen_chain *whole = must_build(text, NULL);
        fewer += assert_same_answers(text, queries) < whole->states;
        jensen_chain_free(whole);
    }
    assert_true(fewer > 50);
}

TEST(a_label_is_reached_without_what_lies_beyond)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_result *result;
    jensen_options options = jensen_default_options();
    options.measures = (const char *[]){"three"};
    options.measure_count = 1;
    assert_ok(load_for(counter, JENSEN_ASK_REACH, &options, NULL, &chain, &error));
    assert_true(chain->states == 4 && chain->measure_count == 1 && !chain->packed);
    assert_ok(jensen_transient(chain, JENSEN_REACH, &(double){2}, 1, &options, &result, &error));
    assert_near(result->rows[0].value, 1 - 5 * exp(-2), 1e-9); /* Erlang's distribution */
    jensen_result_free(result);
    assert_fails(jensen_transient(chain, JENSEN_INSTANT, &(double){2}, 1, NULL, &result, &error),
                 JENSEN_BAD_ARGUMENT, "another question");
    assert_fails(jensen_steady(chain, NULL, NULL, &result, &error), JENSEN_BAD_ARGUMENT,
                 "another question");
    jensen_chain_free(chain);

    options.vector = true;
    assert_ok(load_for(counter, JENSEN_ASK_REACH, &options, NULL, &chain, &error));
    assert_int_equal(chain->states, 21);
    jensen_chain_free(chain);
}

TEST(published_methods_are_counted_on_the_whole_chain)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_options options = {.method = "lu", .numbers = JENSEN_NUMBERS_TRACKED};
    options.measures = (const char *[]){"three"};
    options.measure_count = 1;
    assert_ok(load_for(counter, JENSEN_ASK_REACH, &options, NULL, &chain, &error));
    assert_int_equal(chain->states, 21);
    jensen_chain_free(chain);
}

/* From x = 7 the label lies behind. */
TEST(a_file_may_start_the_chain_beyond_the_goal)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_read_options *read;
    jensen_options options = {.measures = (const char *[]){"three"}, .measure_count = 1};
    assert_ok(jensen_read_options_new(&read, &error));
    assert_ok(jensen_read_set_question(read, JENSEN_ASK_REACH, &options, NULL, &error));
    jensen_load_options load = {
        .initial_file = scratch_write("start.csv", "state,probability\n0,0.25\n7,0.75\n")};
    assert_ok(jensen_load_with(scratch_write("counter.sm", counter), &load, read, &chain, &error));
    jensen_result *result;
    assert_ok(jensen_steady_reach(chain, NULL, NULL, &result, &error));
    assert_near(result->rows[0].value, 0.25, 1e-12);
    jensen_result_free(result);
    jensen_chain_free(chain);
    jensen_read_options_free(read);
}

TEST(rewards_are_earned_until_a_goal)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_result *result;
    assert_ok(load_for(counter, JENSEN_ASK_UNTIL, NULL, "five", &chain, &error));
    assert_int_equal(chain->states, 6);
    assert_ok(jensen_steady_until(chain, "five", NULL, NULL, &result, &error));
    const double expected[] = {5, 1, 0, 0 + 1 + 2 + 3 + 4, 2 * 5};
    for (size_t k = 0; k < COUNT_OF(expected); k++)
        assert_near(result->rows[k].value, expected[k], 1e-9);
    jensen_result_free(result);
    assert_fails(jensen_steady_until(chain, "three", NULL, NULL, &result, &error),
                 JENSEN_BAD_ARGUMENT, "another question");
    jensen_chain_free(chain);
    assert_fails(load_for(counter, JENSEN_ASK_UNTIL, NULL, NULL, &chain, &error),
                 JENSEN_BAD_ARGUMENT, "needs a goal");
}

TEST(rows_and_messages_still_know_the_other_measures)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_result *result;
    jensen_options options = jensen_default_options();
    options.measures = (const char *[]){"label:five", "six"};
    options.measure_count = 1;
    assert_ok(load_for(counter, JENSEN_ASK_INSTANT, &options, NULL, &chain, &error));
    assert_ok(jensen_transient(chain, JENSEN_INSTANT, &(double){1}, 1, &options, &result, &error));
    assert_string_equal(result->rows[0].measure, "label:five");
    jensen_result_free(result);
    assert_fails(jensen_transient(chain, JENSEN_CUMULATIVE, &(double){1}, 1, NULL, &result, &error),
                 JENSEN_BAD_ARGUMENT, "another question");
    jensen_chain_free(chain);

    options.measure_count = 2;
    assert_ok(load_for(counter, JENSEN_ASK_EARNED, &options, NULL, &chain, &error));
    assert_fails(jensen_steady(chain, &options, NULL, &result, &error), JENSEN_BAD_ARGUMENT,
                 "the model has three, five, level, five");
    jensen_chain_free(chain);
}

TEST(a_chain_refuses_queries_that_it_was_not_built_for)
{
    static const char *const cases[][2] = {
        {"T=? [ F x=3 ]", "T=? [ F x=4 ]"},
        {"T=? [ F x=3 ]", "P=? [ F[1,2] x=3 ]"},
        {"T=? [ F x=3 ]", "P=? [ F x=3 | \"deadlock\" ]"},
        {"T=? [ F x=3 ]", "R=? [ F x=3 ]"},
        {"S=? [ \"three\" ]", "S=? [ x=3 ]"},
        {"T=? [ F \"three\" ]", "T=? [ F \"three\" | seven ]"},
        {"R{2}=? [ I=1 ]", "R{2}=? [ C<=1 ]"},
        {"R{2}=? [ C<=1 ]", "R{1}=? [ C<=1 ]"},
    };
    jensen_error error;
    jensen_result *result;
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        jensen_chain *chain = for_queries(counter, cases[k][0]);
        assert_fails(check_text(chain, cases[k][1], NULL, NULL, &result, &error),
                     JENSEN_BAD_ARGUMENT, "another question");
        jensen_chain_free(chain);
    }
}

TEST(only_what_is_built_can_be_at_fault)
{
    static const char endless[] = "ctmc module m x : [0..3]; [] true -> (x'=x+1); endmodule "
                                  "rewards true : 1 / x; endrewards";
    jensen_error error;
    jensen_chain *chain = for_queries(endless, "T=? [ F x=3 ]");
    jensen_chain_free(chain);
    assert_fails(load_for(endless, JENSEN_ASK_QUERIES, NULL, "T=? [ F x=4 ]", &chain, &error),
                 JENSEN_BAD_MODEL, "out of its range");
    assert_fails(load_for(endless, JENSEN_ASK_QUERIES, NULL, "T=? [ F y=4 ]", &chain, &error),
                 JENSEN_BAD_MODEL, "unknown name \"y\"");
    jensen_result *result;
    static const char faulty[] = "T=? [ F x=3 | mod(1, x) = 2 ]";
    chain = for_queries(endless, faulty);
    assert_fails(check_text(chain, faulty, NULL, NULL, &result, &error), JENSEN_BAD_MODEL,
                 "positive divisor");
    jensen_result_free(result);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_is_expanded_if_some_query_needs_it),
        cmocka_unit_test(a_formula_may_name_a_variable_and_not_need_it),
        cmocka_unit_test(random_queries_keep_their_answers),
        cmocka_unit_test(a_label_is_reached_without_what_lies_beyond),
        cmocka_unit_test(published_methods_are_counted_on_the_whole_chain),
        cmocka_unit_test(a_file_may_start_the_chain_beyond_the_goal),
        cmocka_unit_test(rewards_are_earned_until_a_goal),
        cmocka_unit_test(rows_and_messages_still_know_the_other_measures),
        cmocka_unit_test(a_chain_refuses_queries_that_it_was_not_built_for),
        cmocka_unit_test(only_what_is_built_can_be_at_fault),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
