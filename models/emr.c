/* Diener and Sanders' extended machine-repairman model.
 *
 * K components fail at rate rho; a share c of the failures is soft. Repair begins at `start`
 * failures and goes on until none is left, at rate mu for each hard failure and nu for each soft
 * one. With all K failed the system is down for good. */
#include "models/builtin.h"

#include <float.h>
#include <math.h>

enum { COMPONENTS, RESERVE, START, RHO, MU, NU, COVERAGE };
enum { UP, DOWN, REPAIRING, FAILED };
enum { COUNT_BITS = 24, SOFT_AT = COUNT_BITS, REPAIRING_AT = 2 * COUNT_BITS, DEAD_AT };

#define COUNT_MASK (((uint64_t)1 << COUNT_BITS) - 1)

typedef struct emr {
    uint64_t components, start;
    double rho, mu, nu, coverage;
} emr;

static void emit(jensen_explorer *explorer, uint64_t hard, uint64_t soft, bool repairing,
                 double rate)
{
    uint64_t state = hard | soft << SOFT_AT | (uint64_t)repairing << REPAIRING_AT;
    jensen_emit(explorer, &state, rate);
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    (void)model, (void)error;
    emit(explorer, 0, 0, false, 1);
    return JENSEN_OK;
}

static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)error;
    const emr *shop = model;
    const uint64_t dead = (uint64_t)1 << DEAD_AT;
    if (*state == dead) {
        values[DOWN] = 1;
        values[FAILED] = (double)shop->components;
        return JENSEN_OK;
    }
    uint64_t hard = *state & COUNT_MASK, soft = *state >> SOFT_AT & COUNT_MASK;
    uint64_t failed = hard + soft;
    bool repairing = *state >> REPAIRING_AT;
    values[UP] = 1;
    values[REPAIRING] = repairing;
    values[FAILED] = (double)failed;

    double failure = (double)(shop->components - failed) * shop->rho;
    if (failed + 1 < shop->components) {
        bool then = repairing || failed + 1 >= shop->start;
        emit(explorer, hard + 1, soft, then, failure * (1 - shop->coverage));
        emit(explorer, hard, soft + 1, then, failure * shop->coverage);
    } else {
        jensen_emit(explorer, &dead, failure);
    }
    if (repairing && hard > 0)
        emit(explorer, hard - 1, soft, failed > 1, (double)hard * shop->mu);
    if (repairing && soft > 0)
        emit(explorer, hard, soft - 1, failed > 1, (double)soft * shop->nu);
    return JENSEN_OK;
}

static jensen_status build(const double *values, builtin_explorer *explore, size_t max_states,
                           jensen_chain **chain, jensen_error *error)
{
    static const jensen_measure_spec measures[] = {
        {"up", true}, {"down", true}, {"repairing", true}, {"failed", false}};
    static const jensen_variable variables[] = {{"hard", 0, COUNT_BITS, 0, false},
                                                {"soft", SOFT_AT, COUNT_BITS, 0, false},
                                                {"repairing", REPAIRING_AT, 1, 0, true},
                                                {"dead", DEAD_AT, 1, 0, true}};
    /* The paper's state counts show that repair began when r components still worked. */
    double start = isnan(values[START]) ? values[COMPONENTS] - values[RESERVE] : values[START];
    if (start < 0)
        return jensen_fail(error, JENSEN_BAD_ARGUMENT, "emr: r = %g is more than K = %g",
                           values[RESERVE], values[COMPONENTS]);
    double rarer = fmin(values[COVERAGE], 1 - values[COVERAGE]);
    if (values[RHO] > 0 && rarer > 0 && values[RHO] * rarer < DBL_MIN)
        return jensen_fail(error, JENSEN_BAD_ARGUMENT,
                           "emr: a share %g of the rate %g is too small for a double", rarer,
                           values[RHO]);
    emr shop = {(uint64_t)values[COMPONENTS],
                (uint64_t)start,
                values[RHO],
                values[MU],
                values[NU],
                values[COVERAGE]};
    jensen_generator generator = {
        .words = 1,
        .model = &shop,
        .initial = initial,
        .expand = expand,
        .measures = measures,
        .measure_count = sizeof measures / sizeof *measures,
        .variables = variables,
        .variable_count = sizeof variables / sizeof *variables,
    };
    return explore(&generator, max_states, chain, error);
}

const builtin_model builtin_emr = {
    .name = "emr",
    .parameters =
        {
            [COMPONENTS] = {"K", 20, 1, COUNT_MASK, true},
            [RESERVE] = {"r", 10, 0, COUNT_MASK, true},
            [START] = {"start", NAN, 0, COUNT_MASK, true},
            [RHO] = {"rho", 1, 0, DBL_MAX, false},
            [MU] = {"mu", 800, 0, DBL_MAX, false},
            [NU] = {"nu", 1000, 0, DBL_MAX, false},
            [COVERAGE] = {"c", 0.5, 0, 1, false},
        },
    .build = build,
};
