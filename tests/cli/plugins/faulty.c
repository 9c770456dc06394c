/* A right method for both clocks, and wrong ones made from it. */
#include <jensen_plugin.h>

/* Uniformization in steps of 1 / rate or less; on a discrete chain, the power method. */
static jensen_status advance(jensen_problem *problem, double time, jensen_num *x,
                             jensen_meter *meter, jensen_error *error)
{
    enum { TERMS = 18 };
    size_t states = jensen_problem_states(problem);
    bool discrete = jensen_problem_is_discrete(problem);
    jensen_num *term = jensen_problem_numbers(problem, 2 * states);
    if (!term)
        return JENSEN_NO_MEMORY;
    jensen_num *product = term + states;
    double scaled = jensen_problem_rate(problem) * time, steps = ceil(scaled), z = scaled / steps;
    for (size_t step = 0; step < (size_t)steps; step++) {
        for (size_t i = 0; i < states; i++)
            term[i] = x[i] = MUL(x[i], NUM(discrete ? 1 : exp(-z)));
        for (int k = 1; k <= (discrete ? 1 : TERMS); k++) {
            jensen_status status = jensen_problem_times_p(problem, term, product, error);
            if (status != JENSEN_OK)
                return status;
            for (size_t i = 0; i < states; i++) {
                term[i] = MUL(product[i], NUM(z / k));
                x[i] = discrete ? term[i] : ADD(x[i], term[i]);
            }
        }
    }
    return JENSEN_OK;
}

/* It counts one division under FAC. */
static jensen_status right(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                           jensen_error *error)
{
    PHASE(FAC);
    x[0] = DIV(x[0], NUM(1));
    PHASE(SOL);
    return advance(problem, jensen_problem_time(problem), x, meter, error);
}

/* Its answer is a distribution, so only an exact answer shows the fault. */
static jensen_status late(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                          jensen_error *error)
{
    return advance(problem, 1.001 * jensen_problem_time(problem), x, meter, error);
}

/* Good enough for an estimate, but not for the errors that it states. */
static jensen_status boastful(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                              jensen_error *error)
{
    jensen_problem_set_errors(problem, 0, 1e-12);
    return advance(problem, (1 + 1e-9) * jensen_problem_time(problem), x, meter, error);
}

/* It takes a discrete chain one step too far. */
static jensen_status overstep(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                              jensen_error *error)
{
    return advance(problem, jensen_problem_time(problem) + jensen_problem_is_discrete(problem), x,
                   meter, error);
}

static jensen_status undefined(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                               jensen_error *error)
{
    (void)problem, (void)error;
    x[0] = NUM(NAN);
    return JENSEN_OK;
}

static jensen_status failing(jensen_problem *problem, jensen_num *x, jensen_meter *meter,
                             jensen_error *error)
{
    (void)x, (void)meter;
    if (jensen_problem_time(problem) > 1)
        return JENSEN_LIMIT;
    return jensen_fail(error, JENSEN_BAD_MODEL, "no pivot in row %d", 7);
}

/* Poisson's probabilities, which are right only if every rate is the top one. */
static jensen_status poisson(jensen_birth *birth, jensen_num *probability, jensen_meter *meter,
                             jensen_error *error)
{
    (void)error;
    double mean = jensen_birth_top_rate(birth) * jensen_birth_time(birth);
    double n = (double)jensen_birth_epoch(birth);
    *probability = NUM(exp(n * log(mean) - mean - lgamma(n + 1)));
    return JENSEN_OK;
}

JENSEN_TRANSIENT_METHOD(right, right, .traits = JENSEN_TAKES_DISCRETE);
JENSEN_TRANSIENT_METHOD(late, late, .traits = 0);
JENSEN_TRANSIENT_METHOD(boastful, boastful, .traits = JENSEN_HAS_PROOF);
JENSEN_TRANSIENT_METHOD(modest, boastful, .traits = 0);
JENSEN_TRANSIENT_METHOD(unfounded, right, .traits = JENSEN_HAS_PROOF);
JENSEN_TRANSIENT_METHOD(no_mean, right, .traits = JENSEN_TAKES_AVERAGES);
JENSEN_TRANSIENT_METHOD(overstep, overstep, .traits = JENSEN_TAKES_DISCRETE);
JENSEN_TRANSIENT_METHOD(undefined, undefined, .traits = 0);
JENSEN_TRANSIENT_METHOD(failing, failing, .traits = 0);
JENSEN_TRANSIENT_METHOD(refusing, failing, .traits = JENSEN_MAY_CANCEL);
JENSEN_JUMP_METHOD(poisson, poisson, .traits = 0);
JENSEN_PLUGIN(&right_method, &late_method, &boastful_method, &modest_method, &unfounded_method,
              &no_mean_method, &overstep_method, &undefined_method, &failing_method,
              &refusing_method, &poisson_method);
