/* The explorer, on graphs whose breadth-first order is known. */
#include "chain/chain.h"
#include "tests/support/check.h"

#include <pthread.h>

enum { FAN = 21 };

/* Node n has the children fan * n + 1 to fan * n + fan, which is their breadth-first order. It also
 * has two edges to its parent. The number is kept in the last word. */
typedef struct tree {
    size_t words;
    uint64_t fan, nodes;
} tree;

static void emit_node(const tree *t, jensen_explorer *explorer, uint64_t node, double rate)
{
    uint64_t state[3] = {0};
    state[t->words - 1] = node;
    jensen_emit(explorer, state, rate);
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    (void)error;
    emit_node(model, explorer, 0, 1);
    emit_node(model, explorer, 1, 2);
    emit_node(model, explorer, 1, 1);
    return JENSEN_OK;
}

static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)error;
    const tree *t = model;
    uint64_t node = state[t->words - 1];
    for (uint64_t child = t->fan * node + 1; child <= t->fan * (node + 1); child++) {
        emit_node(t, explorer, child, child < t->nodes ? (double)child : 0);
        jensen_emit_impulse(explorer, 1, (double)(child + node));
    }
    for (int k = 1; node > 0 && k <= 2; k++)
        emit_node(t, explorer, (node - 1) / t->fan, k);
    values[0] = node % 3 == 0;
    if (node > 5 && node % 2)
        values[1] = (double)node;
    return JENSEN_OK;
}

static jensen_generator generator_of(tree *t)
{
    static const jensen_measure_spec measures[] = {{"third", true}, {"odd", false}};
    return (jensen_generator){.words = t->words,
                              .model = t,
                              .initial = initial,
                              .expand = expand,
                              .measures = measures,
                              .measure_count = 2};
}

static void assert_tree(tree t, int threads)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_generator generator = generator_of(&t);
    assert_ok(jensen_explore_on_threads(&generator, t.nodes, threads, &chain, &error));
    assert_int_equal(chain->states, t.nodes);
    assert_int_equal(jensen_chain_transitions(chain), 2 * (t.nodes - 1));
    assert_int_equal(chain->measures[1].impulse_count, t.nodes - 1);
    assert_near(chain->initial[0], 0.25, 0);
    for (size_t i = 1; i < t.nodes; i++) {
        size_t parent = (i - 1) / t.fan;
        impulse paid = measure_impulse(&chain->measures[1], i - 1);
        assert_int_equal(chain->packed[(i + 1) * t.words - 1], i);
        assert_true(chain_rate(chain, parent, i) == (double)i && chain_rate(chain, i, parent) == 3);
        assert_true(paid.from == parent && paid.to == i && paid.rate == (double)i &&
                    paid.amount == (double)(i + parent));
        assert_int_equal(chain->measures[0].member[i], i % 3 == 0);
        assert_near(chain->measures[1].rate[i], i > 5 && i % 2 ? (double)i : 0, 0);
        assert_near(chain->initial[i], i == 1 ? 0.75 : 0, 0);
    }
    jensen_chain_free(chain);
}

TEST(states_are_numbered_breadth_first)
{
    for (uint64_t fan = 1; fan <= FAN; fan++)
        assert_tree((tree){1 + fan % 3, fan, 3000}, 1);
    assert_tree((tree){1, 1000, 3000}, 1);
    assert_tree((tree){1, 3, 200000}, 1);
}

/* With the wider fan, a few states in a row fill a batch. */
TEST(threads_do_not_change_the_numbers)
{
    assert_tree((tree){2, 3, 200000}, 2);
    assert_tree((tree){1, 300, 200000}, 20);
}

TEST(one_state_too_many_is_refused)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_generator generator = generator_of(&(tree){1, 2, 1001});
    assert_fails(jensen_explore(&generator, 1000, &chain, &error), JENSEN_LIMIT,
                 "more than 1000 states");
    assert_null(chain);
}

typedef struct cube {
    unsigned dimensions;
    size_t expanded;
} cube;

static jensen_status start_at_zero(void *model, jensen_explorer *explorer, jensen_error *error)
{
    (void)model, (void)error;
    jensen_emit(explorer, &(uint64_t){0}, 1);
    return JENSEN_OK;
}

static jensen_status flip_each_bit(void *model, const uint64_t *state, double *values,
                                   jensen_explorer *explorer, jensen_error *error)
{
    (void)values, (void)error;
    cube *c = model;
    c->expanded++;
    for (unsigned bit = 0; bit < c->dimensions; bit++)
        jensen_emit(explorer, &(uint64_t){*state ^ (uint64_t)1 << bit}, 1);
    return JENSEN_OK;
}

TEST(a_sampled_search_changes_no_chain_that_fits)
{
    jensen_error error;
    jensen_chain *chain;
    cube c = {14, 0};
    jensen_generator generator = {
        .words = 1, .model = &c, .initial = start_at_zero, .expand = flip_each_bit};
    assert_ok(jensen_explore(&generator, 1 << 14, &chain, &error));
    assert_true(c.expanded > 1 << 14);
    assert_int_equal(chain->states, 1 << 14);
    assert_int_equal(jensen_chain_transitions(chain), 14 << 14);
    for (size_t i = 1; i < chain->states; i++)
        assert_true(__builtin_popcountll(chain->packed[i - 1]) <=
                    __builtin_popcountll(chain->packed[i]));
    jensen_chain_free(chain);
}

/* Breadth first, the 200,000th state of this cube lies five flips away, so it comes only after the
 * 10,701 states within three flips have been expanded. */
TEST(a_sampled_search_finds_an_explosion_early)
{
    jensen_error error;
    jensen_chain *chain;
    cube c = {40, 0};
    jensen_generator generator = {
        .words = 1, .model = &c, .initial = start_at_zero, .expand = flip_each_bit};
    assert_fails(jensen_explore(&generator, 200000, &chain, &error), JENSEN_LIMIT, "200000 states");
    assert_true(c.expanded < 10701);
}

/* A ring has one transition for each state, so a sample could only repeat the search. */
static jensen_status step_round_ring(void *model, const uint64_t *state, double *values,
                                     jensen_explorer *explorer, jensen_error *error)
{
    (void)values, (void)error;
    ++*(size_t *)model;
    jensen_emit(explorer, &(uint64_t){(*state + 1) % 1000}, 1);
    return JENSEN_OK;
}

TEST(a_model_that_grows_slowly_is_not_sampled)
{
    jensen_error error;
    jensen_chain *chain;
    size_t expanded = 0;
    jensen_generator generator = {
        .words = 1, .model = &expanded, .initial = start_at_zero, .expand = step_round_ring};
    assert_ok(jensen_explore(&generator, 1000, &chain, &error));
    assert_int_equal(expanded, 1000);
    jensen_chain_free(chain);
}

TEST(a_malformed_generator_is_refused)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_generator generator = generator_of(&(tree){1, 2, 10});
    generator.measures = (const jensen_measure_spec[]){{"a", false}, {"b", true}};
    assert_fails(jensen_explore(&generator, 0, &chain, &error), JENSEN_BAD_ARGUMENT,
                 "not a reward");
    generator.variables = &(jensen_variable){.name = "x", .offset = 60, .bits = 5};
    generator.variable_count = 1;
    assert_fails(jensen_explore(&generator, 0, &chain, &error), JENSEN_BAD_ARGUMENT, "one word");
    generator.words = 0;
    assert_fails(jensen_explore(&generator, 0, &chain, &error), JENSEN_BAD_ARGUMENT, "one word");
}

static jensen_status emit_without_end(void *model, const uint64_t *state, double *values,
                                      jensen_explorer *explorer, jensen_error *error)
{
    (void)model, (void)state, (void)values, (void)error;
    for (uint64_t next = 0; jensen_explorer_status(explorer) == JENSEN_OK; next++)
        jensen_emit(explorer, &(uint64_t){next / 3}, 1);
    return jensen_explorer_status(explorer);
}

TEST(the_limit_stops_a_callback_that_asks)
{
    jensen_error error;
    jensen_chain *chain;
    jensen_generator generator = {.words = 1, .initial = start_at_zero, .expand = emit_without_end};
    assert_fails(jensen_explore(&generator, 5000, &chain, &error), JENSEN_LIMIT, "5000 states");
}

static jensen_status flip_on_one_thread(void *model, const uint64_t *state, double *values,
                                        jensen_explorer *explorer, jensen_error *error)
{
    if (!pthread_equal(pthread_self(), *(pthread_t *)model))
        return jensen_fail(error, JENSEN_BAD_MODEL, "called on another thread");
    return flip_each_bit(&(cube){15, 0}, state, values, explorer, error);
}

TEST(callbacks_stay_on_the_callers_thread)
{
    jensen_error error;
    jensen_chain *chain;
    pthread_t self = pthread_self();
    jensen_generator generator = {
        .words = 1, .model = &self, .initial = start_at_zero, .expand = flip_on_one_thread};
    assert_ok(jensen_explore(&generator, 0, &chain, &error));
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(states_are_numbered_breadth_first),
        cmocka_unit_test(threads_do_not_change_the_numbers),
        cmocka_unit_test(callbacks_stay_on_the_callers_thread),
        cmocka_unit_test(the_limit_stops_a_callback_that_asks),
        cmocka_unit_test(one_state_too_many_is_refused),
        cmocka_unit_test(a_sampled_search_changes_no_chain_that_fits),
        cmocka_unit_test(a_sampled_search_finds_an_explosion_early),
        cmocka_unit_test(a_model_that_grows_slowly_is_not_sampled),
        cmocka_unit_test(a_malformed_generator_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
