/* The numbering of large models, which is the same on any number of threads. Each state must have
 * the rates and rewards that its variables call for. */
#include "chain/chain.h"
#include "formats/read_options.h"
#include "measures/target.h"
#include "tests/support/source.h"

#include <stdio.h>

enum { COUNTERS = 6, VALUES = 5, STATES = 15625 };

static jensen_status load_on(const char *text, int threads, jensen_chain **chain,
                             jensen_error *error)
{
    text_reader *reader;
    TRY(text_open_memory("m", text, strlen(text), &reader, error));
    jensen_status status =
        load_source_model(lang_read, reader, &(jensen_load_options){0},
                          &(jensen_read_options){.threads = threads}, chain, error);
    text_close(reader);
    return status;
}

static int64_t value_of(const jensen_chain *chain, size_t state, size_t v)
{
    return chain_variable(chain, state, &chain->variables[v]);
}

/* Counter c steps up at the rate c + 1 plus a tenth of the next counter, and down at rate 0.5. */
static const char counters[] =
    "ctmc module a a : [0..4] init 3; [turn] true -> 1 + b / 10 : (a'=mod(a+1, 5));"
    "  [] a > 0 -> 0.5 : (a'=a-1) + a : true; endmodule "
    "module b b : [0..4] init 1; [] true -> 2 + c / 10 : (b'=mod(b+1, 5));"
    "  [] b > 0 -> 0.5 : (b'=b-1); endmodule "
    "module c = b [b=c, c=d] endmodule module d = b [b=d, c=e] endmodule "
    "module e = b [b=e, c=f] endmodule module f = b [b=f, c=a] endmodule "
    "label \"two\" = b = 2; rewards true : f; [turn] true : 7 * c; endrewards";

/* In the order of the variables, a state's number has the counters as its digits. */
static void assert_counter_row(const jensen_chain *chain, size_t i)
{
    size_t digits[COUNTERS], entries = 0;
    for (size_t c = COUNTERS, rest = i; c-- > 0; rest /= VALUES) {
        digits[c] = rest % VALUES;
        assert_int_equal(value_of(chain, i, c), digits[c]);
    }
    for (size_t c = COUNTERS, unit = 1; c-- > 0; unit *= VALUES) {
        size_t up = digits[c] + 1 < VALUES ? i + unit : i - digits[c] * unit;
        assert_near(chain_rate(chain, i, up), (c ? 2 : 1) + (double)digits[(c + 1) % COUNTERS] / 10,
                    0);
        if (digits[c] > 0)
            assert_near(chain_rate(chain, i, i - unit), 0.5, 0);
        entries += 1 + (digits[c] > 0);
    }
    assert_int_equal(chain_row(chain, i).count, entries);
    assert_near(chain_rate(chain, i, i), (double)digits[0], 0);
    assert_near(chain->initial[i], i == 3 * 3125 + 781, 0);
    assert_near(jensen_chain_measure_value(chain, 0, i), digits[1] == 2, 0);
    assert_near(jensen_chain_measure_value(chain, 1, i), (double)digits[5], 0);
}

TEST(a_product_of_modules_is_ordered_by_its_variables)
{
    for (int threads = 1; threads <= 5; threads += 2) {
        jensen_error error;
        jensen_chain *chain = NULL;
        assert_ok(load_on(counters, threads, &chain, &error));
        assert_int_equal(chain->states, STATES);
        target earned;
        assert_ok(target_of_measure(chain, &chain->measures[1], true, &earned, &error));
        for (size_t i = 0; i < STATES; i++) {
            assert_counter_row(chain, i);
            double turns = 1 + (double)value_of(chain, i, 1) / 10;
            assert_near(target_at(&earned, i),
                        (double)value_of(chain, i, 5) + turns * 7 * (double)value_of(chain, i, 2),
                        1e-13);
        }
        target_release(&earned);
        jensen_chain_free(chain);
    }
}

/* Sixteen bits that can each be set, after the variables and commands in `more`. */
static const char *cube_with(const char *more)
{
    static char text[2000];
    int used = snprintf(text, sizeof text, "ctmc %s formula set = 0", more);
    for (int bit = 0; bit < 16; bit++)
        used += snprintf(text + used, sizeof text - (size_t)used, "+x%d", bit);
    used += snprintf(text + used, sizeof text - (size_t)used, "; module cube ");
    for (int bit = 0; bit < 16; bit++)
        used += snprintf(text + used, sizeof text - (size_t)used,
                         "x%d : [0..1]; [] x%d=0 -> %d : (x%d'=1);", bit, bit, bit + 1, bit);
    (void)snprintf(text + used, sizeof text - (size_t)used, " endmodule");
    return text;
}

/* The bits are the last sixteen variables. */
static size_t bits_of(const jensen_chain *chain, size_t state)
{
    size_t bits = 0;
    for (size_t v = chain->variable_count - 16; v < chain->variable_count; v++)
        bits = 2 * bits + (size_t)value_of(chain, state, v);
    return bits;
}

static void assert_cube_row(const jensen_chain *chain, size_t i)
{
    sparse_row row = chain_row(chain, i);
    size_t bits = bits_of(chain, i);
    assert_int_equal(row.count, 16 - __builtin_popcountll(bits));
    for (size_t k = 0; k < row.count; k++)
        assert_int_equal(bits_of(chain, row.state[k]), bits + (1U << (16 - (int)row.rate[k])));
}

/* The cube looks shallow for long enough that its rows are given up, and a long queue follows. */
TEST(a_deep_chain_keeps_breadth_first_numbers)
{
    const char *text = cube_with("module q n : [0..500]; [] set=16 & n<500 -> (n'=n+1); endmodule");
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_on(text, 3, &chain, &error));
    assert_int_equal(chain->states, 65536 + 500);
    for (size_t i = 0; i < 65535; i += 7) {
        assert_cube_row(chain, i);
        assert_true(__builtin_popcountll(bits_of(chain, i)) <=
                    __builtin_popcountll(bits_of(chain, i + 1)));
    }
    for (size_t i = 65535; i + 1 < chain->states; i++)
        assert_near(chain_rate(chain, i, i + 1), 1, 0);
    jensen_chain_free(chain);
}

/* Two wide variables leave room for three bits under 64. The fourth fills the word, and the others
 * lie in the next. */
TEST(states_with_the_same_first_variables_stay_breadth_first)
{
    const char *text = cube_with("global u : [0..1000000000]; global v : [0..1000000000];");
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_on(text, 2, &chain, &error));
    assert_true(chain->states == 65536 && chain->words == 2);
    for (size_t i = 0; i < 65535; i += 7) {
        assert_cube_row(chain, i);
        assert_int_equal(bits_of(chain, i) >> 13, i >> 13);
        assert_true((i + 1) % 8192 == 0 || __builtin_popcountll(bits_of(chain, i)) <=
                                               __builtin_popcountll(bits_of(chain, i + 1)));
    }
    jensen_chain_free(chain);
}

/* Some states have a thousand loops, so batches fill up before their rows are done. */
TEST(a_sudden_fan_out_loses_no_state)
{
    const char *text = cube_with(
        "module p [s] set=13 -> true + true + true + true; endmodule module q = p [s=s] endmodule "
        "module r = p [s=s] endmodule module t = p [s=s] endmodule module u = p [s=s] endmodule");
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_on(text, 3, &chain, &error));
    assert_int_equal(chain->states, 65536);
    for (size_t i = 0; i < chain->states; i++) {
        assert_int_equal(bits_of(chain, i), i);
        assert_near(chain_rate(chain, i, i), __builtin_popcountll(i) == 13 ? 1024 : 0, 0);
    }
    jensen_chain_free(chain);
}

TEST(targets_that_follow_no_pattern_are_found)
{
    static const char text[] =
        "ctmc module m x : [0..16383]; [] true -> 1 : (x'=mod(x*x+1, 16384))"
        " + 2 : (x'=mod(2*x, 16384)) + 4 : (x'=mod(2*x+1, 16384)); endmodule";
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_on(text, 2, &chain, &error));
    assert_int_equal(chain->states, 16384);
    for (size_t x = 0; x < chain->states; x++) {
        size_t to = (x * x + 1) % 16384;
        assert_near(chain_rate(chain, x, to),
                    1 + 2 * (to == 2 * x % 16384) + 4 * (to == (2 * x + 1) % 16384), 0);
    }
    jensen_chain_free(chain);
}

/* Breadth first, the first state with nine bits has the first nine. */
TEST(any_number_of_threads_reports_the_first_mistake)
{
    const char *text = cube_with("module bad [] set=9 -> -1 : true; endmodule");
    for (int threads = 1; threads <= 4; threads++) {
        jensen_error error;
        jensen_chain *chain = NULL;
        assert_fails(load_on(text, threads, &chain, &error), JENSEN_BAD_MODEL,
                     "(x0=1, x1=1, x2=1, x3=1, x4=1, x5=1, x6=1, x7=1, x8=1, x9=0,");
    }
}

/* A team's threads flush subnormal numbers to zero, unless the explorer stops them. */
TEST(any_number_of_threads_evaluates_alike)
{
    const char *text =
        cube_with("module tiny [] min(set + 1, 3e-308) - 2.9e-308 != 0 -> true; endmodule");
    jensen_error error;
    jensen_chain *chain = NULL;
    assert_ok(load_on(text, 4, &chain, &error));
    for (size_t i = 0; i < chain->states; i++)
        assert_near(chain_rate(chain, i, i), 1, 0);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_product_of_modules_is_ordered_by_its_variables),
        cmocka_unit_test(a_deep_chain_keeps_breadth_first_numbers),
        cmocka_unit_test(states_with_the_same_first_variables_stay_breadth_first),
        cmocka_unit_test(a_sudden_fan_out_loses_no_state),
        cmocka_unit_test(targets_that_follow_no_pattern_are_found),
        cmocka_unit_test(any_number_of_threads_reports_the_first_mistake),
        cmocka_unit_test(any_number_of_threads_evaluates_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
