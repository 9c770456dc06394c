/* Seeded random models, against a direct reading of their commands in C. This checks the guard
 * tables, the packed updates, synchronisation, init ... endinit and the block evaluator at once. */
#include "chain/chain.h"
#include "tests/support/source.h"

#include <stdio.h>

enum { MODULES = 3, VARIABLES = 2 * MODULES, COMMANDS = 90, ACTIONS = 4, TESTS = 3, VALUES = 3 };
enum { ALL_STATES = 729, LOW = -1, MODELS = 60 };

/* first + second compared with a constant; `second` may be absent. */
typedef struct comparison {
    size_t first, second, relation;
    int constant;
} comparison;

typedef struct rule {
    size_t module, action, target, source; /* action 0 is none */
    comparison tests[TESTS];
    int rate;
} rule;

static comparison random_comparison(uint64_t *seed)
{
    return (comparison){random_below(seed, VARIABLES), random_below(seed, 4 * (size_t)VARIABLES),
                        random_below(seed, 6), LOW + (int)random_below(seed, VALUES)};
}

static void print_comparison(FILE *out, comparison c, const char *after)
{
    static const char *const relations[] = {"=", "!=", "<", "<=", ">", ">="};
    (void)fprintf(out, "v%zu", c.first);
    if (c.second < VARIABLES)
        (void)fprintf(out, " + v%zu", c.second);
    (void)fprintf(out, " %s %d%s", relations[c.relation], c.constant, after);
}

static bool holds(comparison c, const int *v)
{
    int a = v[c.first] + (c.second < VARIABLES ? v[c.second] : 0), b = c.constant;
    return (const bool[]){a == b, a != b, (a < b), a <= b, (a > b), a >= b}[c.relation];
}

static bool all_hold(const comparison *tests, const int *v)
{
    return holds(tests[0], v) && holds(tests[1], v) && holds(tests[2], v);
}

static char *print_model(uint64_t *seed, const rule *rules, size_t count, const comparison *start)
{
    char *text;
    size_t size, widest = 1 + random_below(seed, 28);
    FILE *out = open_memstream(&text, &size);
    (void)fputs("ctmc formula start = ", out);
    print_comparison(out, start[0], " & ");
    print_comparison(out, start[1], " | !");
    print_comparison(out, start[2], " | v0 = 0;\nlabel \"start\" = start;\n");
    (void)fputs("init start & pad0 + pad1 + pad2 + pad3 + pad4 + pad5 = 0 endinit\n", out);
    for (size_t m = 0; m < MODULES; m++) {
        (void)fprintf(out, "module m%zu\n", m);
        /* Unused room moves the variables across windows and words. */
        for (size_t v = 2 * m; v < 2 * m + 2; v++)
            (void)fprintf(out, "v%zu : [-1..1]; pad%zu : [0..%d];\n", v, v,
                          1 << random_below(seed, widest));
        for (const rule *r = rules; r < rules + count; r++) {
            if (r->module != m)
                continue;
            (void)fprintf(out, "[%.*s] ", (int)r->action, "aaaa");
            for (size_t t = 0; t < TESTS; t++)
                print_comparison(out, r->tests[t], t + 1 < TESTS ? " & " : " -> ");
            if (r->source < VARIABLES)
                (void)fprintf(out, "%d : (v%zu'=v%zu);\n", r->rate, r->target, r->source);
            else
                (void)fprintf(out, "%d : (v%zu'=%d);\n", r->rate, r->target,
                              r->rate % VALUES + LOW);
        }
        (void)fputs("endmodule\n", out);
    }
    assert_int_equal(fclose(out), 0);
    return text;
}

static size_t code_of(const int *v)
{
    size_t code = 0;
    for (size_t k = 0; k < VARIABLES; k++)
        code = code * VALUES + (size_t)(v[k] - LOW);
    return code;
}

typedef struct oracle {
    const rule *rules, *end;
    int now[VARIABLES], next[VARIABLES];
    double rates[ALL_STATES];
} oracle;

/* Lets each module from `module` on take its part in the action; without one, any single rule. */
static void fire(oracle *o, size_t action, size_t module, double rate, bool moved)
{
    if (module == MODULES) {
        o->rates[code_of(o->next)] += moved ? rate : 0;
        return;
    }
    bool takes_part = false;
    for (const rule *r = o->rules; r < o->end; r++) {
        if (r->module != module || r->action != action)
            continue;
        takes_part = action != 0;
        if (!all_hold(r->tests, o->now))
            continue;
        o->next[r->target] = r->source < VARIABLES ? o->now[r->source] : r->rate % VALUES + LOW;
        fire(o, action, action ? module + 1 : MODULES, rate * r->rate, true);
        o->next[r->target] = o->now[r->target];
    }
    if (!takes_part)
        fire(o, action, module + 1, rate, moved);
}

static void read_state(const jensen_chain *chain, size_t state, int *v)
{
    for (size_t k = 0; k < VARIABLES; k++)
        v[k] = (int)chain_variable(chain, state, &chain->variables[2 * k]);
}

static bool starts(const comparison *start, const int *v)
{
    return (holds(start[0], v) && holds(start[1], v)) || !holds(start[2], v) || v[0] == 0;
}

static void compare(const jensen_chain *chain, const rule *rules, size_t count,
                    const comparison *start)
{
    size_t initial = 0;
    for (size_t i = 0; i < chain->states; i++) {
        oracle o = {.rules = rules, .end = rules + count};
        read_state(chain, i, o.now);
        read_state(chain, i, o.next);
        assert_int_equal(chain->initial[i] > 0, starts(start, o.now));
        assert_int_equal(chain->measures[0].member[i], starts(start, o.now));
        initial += chain->initial[i] > 0;
        for (size_t action = 0; action < ACTIONS; action++)
            fire(&o, action, 0, 1, false);
        o.rates[code_of(o.now)] -= chain_rate(chain, i, i);
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++) {
            read_state(chain, row.state[k], o.next);
            o.rates[code_of(o.next)] -= row.rate[k];
        }
        for (size_t code = 0; code < ALL_STATES; code++) {
            if (o.rates[code] != 0)
                fail_msg("a rate out of state %zu is off by %g", i, o.rates[code]);
        }
    }
    for (size_t code = 0; code < ALL_STATES; code++) {
        int v[VARIABLES];
        for (size_t k = 0, rest = code; k < VARIABLES; k++, rest /= VALUES)
            v[k] = (int)(rest % VALUES) + LOW;
        initial -= starts(start, v);
    }
    assert_int_equal(initial, 0);
}

TEST(random_models_mean_what_their_commands_say)
{
    for (uint64_t model = 0; model < MODELS; model++) {
        uint64_t seed = model;
        rule rules[COMMANDS];
        size_t count = 1 + random_below(&seed, COMMANDS);
        for (rule *r = rules; r < rules + count; r++) {
            r->module = random_below(&seed, MODULES);
            r->action = random_below(&seed, ACTIONS);
            r->target = 2 * r->module + random_below(&seed, 2);
            r->source = random_below(&seed, 2 * (size_t)VARIABLES);
            r->rate = (int)random_below(&seed, 9);
            for (size_t t = 0; t < TESTS; t++)
                r->tests[t] = random_comparison(&seed);
        }
        comparison start[3];
        for (size_t t = 0; t < COUNT_OF(start); t++)
            start[t] = random_comparison(&seed);
        char *text = print_model(&seed, rules, count, start);
        jensen_chain *chain = must_build(text, NULL);
        compare(chain, rules, count, start);
        jensen_chain_free(chain);
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_models_mean_what_their_commands_say),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
