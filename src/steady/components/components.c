/* Between balls and the rest of the long-run solvers. */
#include "steady/components/components.h"

#include "base/mutant.h"
#include "measures/tolerance.h"
#include "steady/proof.h"

#include <jensen_round.h>

/* An answer is a ratio, and has two ends: four times the error of an entry. The rest is a margin
 * for the errors of the input. */
#define AIM_SHARE (1.0 / 16)
/* Up to this relative error in the rates, terms of second order are below a hundredth. */
#define MAX_RATE_ERROR 0x1p-10
/* A bound on each entry takes a few times the iterations of one in the 1-norm. So one system for
 * all is faster, unless it is this many times the size of the largest component. */
enum { LEAST_PARTS = 5 };

double ball_aim(const jensen_options *options)
{
    double width = options->rel > 0 ? fmin(options->eps, options->rel) : options->eps;
    return AIM_SHARE * fmax(width, FINEST_WIDTH);
}

bool components_are_small(const component_order *order)
{
    return order->largest <= 1 || order->largest * LEAST_PARTS <= order->states;
}

bool rates_suit_balls(const jensen_chain *chain)
{
    bool normal = true;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            normal &= row.rate[k] >= DBL_MIN;
    }
    return (normal || MUTANT("components.subnormal_rates")) && chain->rate_error <= MAX_RATE_ERROR;
}

void estimate_expect_balls(estimate *x)
{
    estimate_forget(x);
    estimate_lose_roundoff(x);
    x->bounds[BY_ENTRY] = x->bounds[BY_EXACT_RESIDUAL] = (error_bound){0, 0};
}

/* One bound is relative where it can be, and the other wholly absolute: B9 of docs/components.md.
 */
void estimate_set_ball(estimate *x, size_t entry, ball found)
{
    error_bound *mixed = &x->bounds[BY_ENTRY], *norm = &x->bounds[BY_EXACT_RESIDUAL];
    if (!isfinite(found.value + found.radius))
        found = (ball){0, INFINITY};
    x->high[entry] = found.value;
    norm->absolute = jensen_add_up(norm->absolute, ERROR_TERM("components.norm", found.radius));
    if (ball_is_relative(found))
        mixed->relative = fmax(mixed->relative, ERROR_TERM("components.relative",
                                                           jensen_up(found.radius / found.value)));
    else
        mixed->absolute =
            jensen_add_up(mixed->absolute, ERROR_TERM("components.absolute", found.radius));
}

/* With x_s = 1, the other entries solve x A = (row s of Q): B8 of docs/components.md. `numbers` has
 * room for the members and their places. */
static jensen_status solve_from_state(block *b, size_t start, uint32_t *numbers, ball *found,
                                      estimate *x, jensen_error *error)
{
    const problem *p = b->problem;
    uint32_t *members = numbers, *place = numbers + x->states;
    for (uint32_t i = 0, k = 0; i < x->states; i++) {
        place[i] = i == start ? (uint32_t)b->count : k++;
        members[place[i]] = i;
    }
    b->members = members;
    b->place = place;
    sparse_row row = chain_row(p->chain, start);
    for (size_t k = 0; k < row.count; k++) {
        ball *entry = &found[place[row.state[k]]];
        double sum = entry->value + row.rate[k];
        *entry = (ball){sum, entry->value > 0 ? jensen_up(entry->radius + JENSEN_U * sum) : 0};
    }
    bool solved;
    TRY(SELECT_TYPED(solve_block, p->options->numbers)(b, found, &solved, error));
    if (!solved)
        return JENSEN_OK;
    found[b->count] = (ball){1, 0};
    estimate_expect_balls(x);
    for (size_t i = 0; i < x->states; i++)
        estimate_set_ball(x, i, found[place[i]]);
    double input = jensen_combine(p->chain->rate_error, p->initial_error);
    for (int proof = 0; proof < PROOFS; proof++)
        x->bounds[proof].relative =
            jensen_combine(x->bounds[proof].relative, ERROR_TERM("censoring.input", input));
    return JENSEN_OK;
}

jensen_status solve_by_censoring(const problem *p, double max_operations, bool only_with_wells,
                                 estimate *x, width_ratio *left, jensen_error *error)
{
    if (!rates_suit_balls(p->chain) || !problem_spend(p, SWEEPS_PER_SETUP))
        return JENSEN_OK;
    prover guesser;
    jensen_status status = prover_open(&guesser, p, error);
    if (status == JENSEN_OK)
        prover_guess(&guesser, x, NO_STATE);
    prover_release(&guesser);
    TRY(status);
    block b = {.problem = p,
               .count = x->states - 1,
               .side = FORWARD,
               .aim = ball_aim(p->options),
               .max_operations = max_operations,
               .only_with_wells = only_with_wells};
    uint32_t *numbers = array_new(x->states, 2 * sizeof *numbers);
    ball *found = array_zeros(x->states, sizeof *found);
    status = numbers && found ? solve_from_state(&b, estimate_mode(x), numbers, found, x, error)
                              : NO_MEMORY(error);
    free(numbers);
    free(found);
    if (status == JENSEN_OK)
        *left = p->stopping_test(p->context, x);
    return status;
}
