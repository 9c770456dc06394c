/* Threads that load and solve at once get the bits and the counts that they get alone. */
#include "tests/support/check.h"

#include <pthread.h>

enum { WORKERS = 4, ROUNDS = 2 };

static jensen_error error;

typedef struct worker {
    const char *model, *settings;
    const jensen_chain *shared;    /* solved in place of the model, if set */
    const jensen_queries *queries; /* of the shared chain, which is then simulated too */
    jensen_numbers numbers;
    jensen_rule rule;
    pthread_barrier_t *start;
    jensen_status status;
    jensen_error error;
    uint64_t digest, operations;
} worker;

static void mix(worker *w, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    w->digest ^= bits;
    w->digest = random_bits(&w->digest);
}

static void absorb(worker *w, jensen_status status, jensen_result *const *result)
{
    if (status != JENSEN_OK)
        w->status = status;
    for (size_t i = 0; *result && i < (*result)->row_count; i++) {
        const jensen_row *row = &(*result)->rows[i];
        mix(w, row->value);
        mix(w, row->lower);
        mix(w, row->upper);
        mix(w, row->roundoff);
    }
    for (size_t i = 0; *result && i < (*result)->run_count; i++)
        w->operations += jensen_meter_total(&(*result)->runs[i].meter);
    jensen_result_free(*result);
}

static void solve(worker *w, const jensen_chain *chain)
{
    static const char *const methods[] = {"auto",     "su",     "lu",        "au", "backward",
                                          "squaring", "krylov", "chebyshev", "rk4"};
    const double time = 0.1;
    jensen_options options = jensen_default_options();
    options.numbers = w->numbers;
    options.rule = w->rule;
    jensen_result *result;
    absorb(w, jensen_steady(chain, &options, NULL, &result, &w->error), &result);
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++) {
        options.method = methods[m];
        absorb(w, jensen_transient(chain, JENSEN_INSTANT, &time, 1, &options, &result, &w->error),
               &result);
    }
}

static void simulate_and_check(worker *w, const jensen_chain *chain)
{
    jensen_simulate_options tuning = jensen_default_simulate_options();
    tuning.steps = 5000;
    jensen_result *result;
    absorb(w, jensen_simulate(chain, NULL, &tuning, &result, &w->error), &result);
    absorb(w, jensen_check(chain, w->queries, NULL, NULL, &result, &w->error), &result);
}

static void *work(void *argument)
{
    worker *w = argument;
    if (w->start)
        pthread_barrier_wait(w->start);
    for (int round = 0; round < ROUNDS && w->status == JENSEN_OK; round++) {
        jensen_chain *own = NULL;
        jensen_load_options load = {.settings = w->settings};
        if (!w->shared)
            w->status = jensen_load(w->model, &load, &own, &w->error);
        if (w->status == JENSEN_OK)
            solve(w, w->shared ? w->shared : own);
        if (w->queries)
            simulate_and_check(w, w->shared);
        jensen_chain_free(own);
    }
    return NULL;
}

static void expect_same_together_as_alone(const worker *plans)
{
    worker together[WORKERS];
    pthread_t threads[WORKERS];
    pthread_barrier_t start;
    assert_int_equal(pthread_barrier_init(&start, NULL, WORKERS), 0);
    for (int i = 0; i < WORKERS; i++) {
        together[i] = plans[i];
        together[i].start = &start;
        assert_int_equal(pthread_create(&threads[i], NULL, work, &together[i]), 0);
    }
    for (int i = 0; i < WORKERS; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    pthread_barrier_destroy(&start);
    for (int i = 0; i < WORKERS; i++) {
        worker alone = plans[i];
        work(&alone);
        if (alone.status != JENSEN_OK || together[i].status != JENSEN_OK)
            fail_msg("%s%s", alone.error.message, together[i].error.message);
        assert_int_equal(together[i].digest, alone.digest);
        assert_int_equal(together[i].operations, alone.operations);
        assert_true((alone.operations > 0) == (alone.numbers == JENSEN_NUMBERS_TRACKED));
    }
}

TEST(different_models_at_once)
{
    expect_same_together_as_alone((worker[WORKERS]){
        {"emr", "K=8,r=4", .numbers = JENSEN_NUMBERS_TRACKED},
        {"csma", "N=3", .numbers = JENSEN_NUMBERS_TRACKED, .rule = JENSEN_RULE_PAPER},
        {"tests/cases/emr.prism", "K=8,r=4,mu=80,nu=100", .numbers = JENSEN_NUMBERS_PLAIN},
        {"tests/cases/cycle.tra", .numbers = JENSEN_NUMBERS_QUAD},
    });
}

TEST(one_chain_shared)
{
    jensen_chain *chain;
    assert_ok(jensen_load("emr", &(jensen_load_options){.settings = "K=8,r=4"}, &chain, &error));
    expect_same_together_as_alone((worker[WORKERS]){
        {.shared = chain, .numbers = JENSEN_NUMBERS_TRACKED},
        {.shared = chain, .numbers = JENSEN_NUMBERS_TRACKED, .rule = JENSEN_RULE_PAPER},
        {.shared = chain, .numbers = JENSEN_NUMBERS_PLAIN},
        {.shared = chain, .numbers = JENSEN_NUMBERS_PLAIN},
    });
    jensen_chain_free(chain);
}

TEST(one_model_and_its_queries_shared)
{
    jensen_chain *chain;
    jensen_queries *queries;
    assert_ok(jensen_load("models/tmr.prism", NULL, &chain, &error));
    assert_ok(jensen_queries_new(&queries, &error));
    assert_ok(jensen_queries_add(queries, "P=? [ F<=10 \"down\" ]; S>0.9 [ \"up\" ]", &error));
    const worker plan = {.shared = chain, .queries = queries};
    expect_same_together_as_alone((worker[WORKERS]){plan, plan, plan, plan});
    jensen_queries_free(queries);
    jensen_chain_free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(different_models_at_once),
        cmocka_unit_test(one_chain_shared),
        cmocka_unit_test(one_model_and_its_queries_shared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
