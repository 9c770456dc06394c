/* Proven weights, from an occupation vector and first-step analysis: K2 of docs/krylov.md. Like the
 * rest of the proof, they are found in doubles and not counted. */
#include "transient/krylov/importance.h"

#include "base/mutant.h"
#include "transient/krylov/cost.h"
#include "transient/krylov/occupation.h"
#include "transient/krylov/tolerance.h"
#include "transient/proof.h"

/* Sweeps go on while a pair of them leaves less than this share of the weighted flow. */
#define USEFUL_SWEEP 0.8
enum { MOST_SWEEPS = 64 };

/* The bound that the mass gives is some times the mean, which an earlier pass may know better. */
static double guess_mean(const transient_job *job, const occupation *usual, size_t last, size_t j,
                         double share)
{
    const target *f = &job->targets[j];
    const enclosure *known = &job->answers[last * job->target_count + j];
    double exponent = usual->growth * job->times[last],
           guess = share * exp(exponent) / (1 + exponent);
    if (known->method)
        guess = fmin(guess, fmax(-known->lower, known->upper) / target_size(f));
    return fmin(guess, 1);
}

/* Each target is scaled by the error that it may have, so that one budget serves them all. */
static void find_envelope(importance *found, const transient_job *job, const bool *wanted,
                          bool *unreached, const occupation *usual, size_t last)
{
    size_t states = job->chain->states;
    double largest = 0;
    for (size_t j = 0; j < job->target_count; j++) {
        const target *f = &job->targets[j];
        double size = target_size(f);
        if (!wanted[j] || size == 0)
            continue;
        double share = TYPED(occupation_share)(usual, f, states);
        unreached[j] = !(share > SMALLEST_MASS);
        double allowed =
            error_wanted(job->options, unreached[j] ? 1 : guess_mean(job, usual, last, j, share));
        largest = fmax(largest, 1 / allowed);
        for (size_t i = 0; i < states; i++)
            found->envelope[i] = fmax(found->envelope[i], fabs(target_at(f, i)) / size / allowed);
    }
    found->budget = largest > 0 ? 1 / largest : 1;
    for (size_t i = 0; i < states; i++)
        found->envelope[i] = fmin(fmax(found->envelope[i] * found->budget, UNDERFLOW_ALLOWANCE), 1);
}

/* A state holds no more than the mass does, scaled up to 1 there. Returns the bound on the whole.
 */
static double weigh_by_mass(importance *found, const occupation *usual, size_t states)
{
    double total = UNDERFLOW_ALLOWANCE + ERROR_TERM("krylov.weights.excess", usual->excess);
    for (size_t i = 0; i < states; i++)
        total += usual->mass[i] * found->envelope[i];
    for (size_t i = 0; i < states; i++) {
        double weight = 1.001 * total / usual->mass[i];
        found->weight[i] = weight < 1 ? fmax(weight, found->envelope[i]) : 1;
    }
    return total;
}

/* A state is worth its own envelope, or what its successors are. Returns the sum of the mass and of
 * its flow, weighted, which is what round-off and rounded rates are charged by. */
static double lower_weights(importance *found, const jensen_chain *chain, const occupation *usual,
                            bool rising)
{
    double total = 0, underflow = flow_underflow(usual->shift, 1);
    for (size_t visit = 0; visit < chain->states; visit++) {
        size_t i = rising ? visit : chain->states - 1 - visit;
        sparse_row row = chain_row(chain, i);
        double onward = 0, leaving = 1, terms = (double)row.count + 4;
        for (size_t k = 0; k < row.count; k++) {
            double rate = usual->shift * row.rate[k];
            onward += rate * found->weight[row.state[k]];
            leaving += rate;
        }
        double doubt = ERROR_TERM("krylov.weights.stored_rates", 3 * chain->rate_error) +
                       ERROR_TERM("krylov.weights.rounding", 3 * terms * JENSEN_U);
        double worth = onward / leaving * (1 + doubt) +
                       ERROR_TERM("krylov.weights.underflow", 2 * terms * underflow);
        if (worth < found->weight[i] && leaving < INFINITY)
            found->weight[i] =
                fmax(worth, ERROR_TERM("krylov.weights.envelope", found->envelope[i]));
        total += usual->mass[i] * leaving * found->weight[i];
    }
    return total;
}

/* With the scale sqrt(weight / mass), a vector's length is near its norm in the proof if it is
 * shaped like the mass, and above it otherwise. Each state gets at least an equal share of the
 * weighted mass, since a tiny mass is only noise of the solve. */
static void find_scale(importance *found, const occupation *usual, size_t states, double total)
{
    for (size_t i = 0; i < states; i++) {
        double weight = found->weight[i] / total + 1;
        found->scale[i] = sqrt(weight) / sqrt(usual->mass[i] + 1 / weight / (double)states);
    }
}

jensen_status TYPED(importance_find)(importance *found, const transient_job *job,
                                     const bool *wanted, bool *unreached, size_t last,
                                     resolvent *inverse, jensen_num *room, jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    *found = (importance){.envelope = array_zeros(chain->states, sizeof(double)),
                          .weight = array_new(chain->states, sizeof(double)),
                          .scale = array_new(chain->states, sizeof(double))};
    if (!found->envelope || !found->weight || !found->scale)
        return NO_MEMORY(error);
    occupation usual;
    jensen_status status =
        TYPED(occupation_find)(&usual, job, wanted, job->times[last], inverse, room, error);
    if (status == JENSEN_OK) {
        found->growth = usual.growth;
        find_envelope(found, job, wanted, unreached, &usual, last);
        double total = weigh_by_mass(found, &usual, chain->states), flow = INFINITY;
        for (size_t sweeps = 0; sweeps < MOST_SWEEPS; sweeps += 2) {
            double before = flow;
            (void)lower_weights(found, chain, &usual, true);
            flow = lower_weights(found, chain, &usual, false);
            inverse->system.cost += 3 * cost_of_sweep(chain);
            if (!(flow < USEFUL_SWEEP * before))
                break;
        }
        find_scale(found, &usual, chain->states, fmin(total, 1));
    }
    free(usual.mass);
    return status;
}

void TYPED(importance_release)(importance *found)
{
    free(found->envelope);
    free(found->weight);
    free(found->scale);
    *found = (importance){0};
}
