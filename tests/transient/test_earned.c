/* A new method is an estimate until it says otherwise: forward Euler, added in each of the ways
 * that docs/architecture.md describes. */
#include "tests/support/job.h"
#include "transient/accumulator.h"
#include "transient/jump.h"
#include "transient/uniform.h"

enum { STEPS = 100 };

static jensen_error error;

typedef enum statement { NO_TERMS, PRODUCTS_ONLY, CLAIMS_PROOF, BY_HAND } statement;
static statement stated;

/* A step of length h multiplies by I + Q h, which is P at the rate 1 / h. */
static jensen_status solve_euler(const transient_job *job, jensen_error *failure)
{
    (void)failure;
    jensen_meter meter = {0};
    chain_operator p;
    accumulator accumulated;
    assert_ok(operator_open_plain(&p, job->chain, OPERATOR_FORWARD, job->options, &meter, &error));
    assert_ok(accumulator_open_plain(&accumulated, job, ACCUMULATE_VECTORS, &meter, &error));
    assert_ok(operator_set_p_plain(&p, STEPS / job->times[0], STEPS, &meter, &error));
    double *x = initial_vector_plain(job->chain, &meter), *y = vector_new_plain(job->chain->states);
    for (int step = 0; step < STEPS; step++) {
        operator_apply_plain(&p, &meter, x, y);
        vector_swap(&x, &y);
    }
    outcome result = {"euler", STEPS, .meter = &meter};
    if (stated != NO_TERMS)
        result.terms = forward_terms_plain(&p, STEPS, STEPS, job->times[0]);
    if (stated == CLAIMS_PROOF)
        result.terms.proven = true;
    assert_ok(
        accumulator_add_weighted_plain(&accumulated, 0, 1, x, whole(job->chain->states), &error));
    if (stated == BY_HAND) {
        job->answers[0] = (enclosure){x[0], x[0], x[0], .method = "euler"};
        job->runs[0] = (jensen_run){.method = "euler"};
    } else {
        assert_ok(accumulator_finish_plain(&accumulated, 0, result, &error));
    }
    vector_free_plain(x);
    vector_free_plain(y);
    accumulator_release_plain(&accumulated);
    operator_release_plain(&p);
    return JENSEN_OK;
}

/* The same for the birth process: each epoch's probability at each step. */
typedef struct euler_birth {
    double step, inflow[STEPS];
    bool first;
} euler_birth;

static jensen_status birth_open(void **state, const jump_setup *setup, jensen_meter *meter,
                                jensen_error *failure)
{
    (void)meter, (void)failure;
    static euler_birth birth;
    birth = (euler_birth){setup->time / STEPS, .first = true};
    *state = &birth;
    return JENSEN_OK;
}

static jensen_status birth_next(void *state, double rate, jump_term *term, jensen_meter *meter,
                                jensen_error *failure)
{
    (void)meter, (void)failure;
    euler_birth *birth = state;
    double held = birth->first;
    for (int k = 0; k < STEPS; k++) {
        double outflow = held * rate * birth->step;
        held += birth->inflow[k] - outflow;
        birth->inflow[k] = outflow;
    }
    birth->first = false;
    term->probability = held;
    return JENSEN_OK;
}

static void birth_close(void *state)
{
    (void)state;
}

static jensen_status solve_euler_jumps(const transient_job *job, jensen_error *failure)
{
    static const jump_method jumps = {birth_open, birth_next, birth_close, false};
    return solve_adaptive_plain(job, "euler", &jumps, failure);
}

/* One jump at rate 1: Euler stays with probability 0.99^100, and the chain with 1/e. */
static void expect_estimate(transient_method *solve, unsigned traits, jensen_kind kind)
{
    jensen_chain *chain = must_build(JENSEN_CONTINUOUS, 2, &(jensen_transition){0, 1, 1}, 1);
    single_job s;
    single_job_open(&s, chain, (const double[]){1, 0}, kind, 1);
    s.options.vector = true;
    assert_ok(transient_run(&(method_entry){{.name = "euler", .traits = traits}, {solve}, false},
                            &s.job, &error));
    double stays = pow(0.99, STEPS);
    assert_near(s.answer.value, kind == JENSEN_INSTANT ? stays : 1 - stays, 1e-12);
    assert_int_equal(s.answer.guarantee, JENSEN_ESTIMATE);
    assert_true(isinf(s.run.vector_error));
    free(s.run.vector);
    jensen_chain_free(chain);
}

TEST(a_method_that_declares_no_proof_gives_estimates)
{
    for (stated = NO_TERMS; stated <= BY_HAND; stated++)
        expect_estimate(solve_euler, 0, JENSEN_INSTANT);
}

TEST(declaring_a_proof_is_not_enough)
{
    static const statement unfounded[] = {NO_TERMS, PRODUCTS_ONLY, BY_HAND};
    for (size_t i = 0; i < COUNT_OF(unfounded); i++) {
        stated = unfounded[i];
        expect_estimate(solve_euler, JENSEN_HAS_PROOF, JENSEN_INSTANT);
    }
}

TEST(jump_probabilities_without_errors_give_estimates)
{
    expect_estimate(solve_euler_jumps, JENSEN_HAS_PROOF, JENSEN_INSTANT);
    expect_estimate(solve_euler_jumps, JENSEN_HAS_PROOF, JENSEN_CUMULATIVE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_method_that_declares_no_proof_gives_estimates),
        cmocka_unit_test(declaring_a_proof_is_not_enough),
        cmocka_unit_test(jump_probabilities_without_errors_give_estimates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
