/* Carrying a distribution and its error from one stage of a path formula to the next. */
#include "query/staged_path.h"

#include "base/mutant.h"
#include "chain/part.h"
#include "query/arithmetic.h"

#include <jensen_round.h>

/* Scaling a weight below this could underflow. */
#define LEAST_WEIGHT 0x1p-1000

enum { PAIRWISE_LEAF = 8 };

/* Pairwise, so that the two ends stay some 2 log2(n) roundings apart. */
static void enclose_sum(const double *values, size_t count, double *lower, double *upper)
{
    *lower = *upper = 0;
    if (count <= PAIRWISE_LEAF) {
        for (size_t i = 0; i < count; i++) {
            *lower = jensen_add_down(*lower, values[i]);
            *upper = jensen_add_up(*upper, values[i]);
        }
        return;
    }
    double low, high;
    enclose_sum(values, count / 2, lower, upper);
    enclose_sum(values + count / 2, count - count / 2, &low, &high);
    *lower = jensen_add_down(*lower, low);
    *upper = jensen_add_up(*upper, high);
}

/* Paths are given up only in the first stage, whose mass is 1. */
static void count_lost(staged_path *j, double weight)
{
    j->lost.value += weight;
    j->lost.lower = jensen_add_down(j->lost.lower, ERROR_TERM("path.lost_below", weight));
    j->lost.upper = jensen_add_up(j->lost.upper, ERROR_TERM("path.lost_above", weight));
}

static void add_up_ranks(const staged_path *j, double *value, double *lower, double *upper)
{
    enclosed sum = enclosed_across(j->now.ranks, OP_ADD, (enclosed){*value, *lower, *upper});
    *value = sum.value;
    *lower = sum.lower;
    *upper = sum.upper;
}

jensen_status staged_path_restart(staged_path *j, double *weights, const bool *lost, double error)
{
    size_t states = j->now.states;
    free(j->owned);
    j->now.initial = j->owned = weights;
    for (size_t i = 0; i < states; i++) {
        if (lost && lost[i] && j->counts_lost && weights[i] > LEAST_WEIGHT)
            count_lost(j, weights[i]);
        if ((lost && lost[i]) || !(weights[i] > LEAST_WEIGHT))
            weights[i] = 0;
    }
    if (lost)
        add_up_ranks(j, &j->lost.value, &j->lost.lower, &j->lost.upper);
    double dropped = (double)chain_total_states(&j->now) * LEAST_WEIGHT;
    error =
        jensen_add_up(ERROR_TERM("path.wait", error), ERROR_TERM("path.dropped_weights", dropped));
    j->error = jensen_add_up(j->error, jensen_mul_up(j->mass.upper, error));
    double lower, upper;
    enclose_sum(weights, states, &lower, &upper);
    add_up_ranks(j, &(double){0}, &lower, &upper);
    if (MUTANT("path.mass_rounding"))
        lower = upper = (lower + upper) / 2;
    j->mass.value *= (lower + upper) / 2;
    j->mass.lower = fmax(jensen_mul_down(j->mass.lower, lower), 0);
    j->mass.upper = jensen_mul_up(j->mass.upper, upper);
    return upper > 0 ? jensen_chain_set_initial(&j->now, weights, j->c->error) : JENSEN_OK;
}

/* A probability moves by at most the largest rate times the time's error. This is Q2 of
 * docs/queries.md. */
static double duration_error(const jensen_chain *chain, const bound_query *asked)
{
    double time = asked->to - asked->from, rate = 0;
    double lost = (asked->to - time) - asked->from; /* exact, since to >= from (Dekker) */
    for (size_t i = 0; lost != 0 && i < chain->states; i++)
        rate = fmax(rate, chain_exit_bound(chain, i));
    return jensen_mul_up(ranks_greatest(chain->ranks, rate), fabs(lost));
}

void widen_for_duration(const jensen_chain *chain, const bound_query *asked, state_bounds *bounds)
{
    double error = ERROR_TERM("path.duration_in_each", duration_error(chain, asked));
    for (size_t i = 0; error > 0 && i < bounds->states; i++) {
        bounds->lower[i] = jensen_sub_down(bounds->lower[i], error);
        bounds->upper[i] = jensen_add_up(bounds->upper[i], error);
    }
}

double staged_path_time_left(staged_path *j, const bound_query *asked)
{
    double error = ERROR_TERM("path.duration", duration_error(&j->now, asked));
    j->error = jensen_add_up(j->error, jensen_mul_up(j->mass.upper, error));
    return asked->to - asked->from;
}

/* The second run's interval times the mass, widened by the first run's error: Q1 of
 * docs/queries.md. */
void staged_path_finish(const staged_path *j, enclosure *found)
{
    double below = jensen_sub_up(ERROR_TERM("path.error_below", j->error), j->lost.lower);
    double above = jensen_add_up(ERROR_TERM("path.error_above", j->error), j->lost.upper);
    found->lower = fmax(jensen_sub_down(jensen_mul_down(j->mass.lower, found->lower), below), 0);
    found->upper = fmin(jensen_add_up(jensen_mul_up(j->mass.upper, found->upper), above), 1);
    found->value =
        fmin(fmax(j->mass.value * found->value + j->lost.value, found->lower), found->upper);
    found->roundoff = NAN;
    if (found->steps == 0 && j->mass.method)
        found->method = j->mass.method;
    found->steps += j->mass.steps;
}
