/* Functions of the state, and enclosures of their expectations. */
#include "measures/target.h"

#include "base/mutant.h"

#include <jensen_round.h>

void target_find_range(target *f, size_t states)
{
    double min = INFINITY, max = -INFINITY;
    for (size_t i = 0; i < states; i++) {
        double value = target_at(f, i);
        min = value < min ? value : min;
        max = value > max ? value : max;
    }
    f->min = min;
    f->max = max;
}

void target_unite(target *f, const rank_group *ranks)
{
    if (!ranks)
        return;
    const target *all = ranks->gather(f, sizeof *f);
    for (size_t r = 0; r < ranks->count; r++) {
        f->min = fmin(f->min, all[r].min);
        f->max = fmax(f->max, all[r].max);
        f->relative_error = fmax(f->relative_error, all[r].relative_error);
        f->absolute_error = fmax(f->absolute_error, all[r].absolute_error);
        f->part_relative_error = fmax(f->part_relative_error, all[r].part_relative_error);
        f->part_absolute_error = fmax(f->part_absolute_error, all[r].part_absolute_error);
    }
}

target target_of_set(const bool *member, size_t states)
{
    target f = {.member = member, .is_probability = true};
    target_find_range(&f, states);
    return f;
}

target target_of_states(const jensen_chain *chain, const bool *member)
{
    target f = target_of_set(member, chain->states);
    target_unite(&f, chain->ranks);
    return f;
}

/* What a subnormal rate leaves unknown of a reward, or a flush may lose of it. */
static double rate_underflow(const measure *reward, size_t states)
{
    for (size_t i = 0; reward->rate && i < states; i++) {
        if (is_subnormal(reward->rate[i]))
            return ERROR_TERM("reward.subnormal_rate", DBL_MIN);
    }
    return 0;
}

/* The same for what an impulse earns. A subnormal factor is known to within the least double. */
double impulse_underflow(const impulse *jump)
{
    if (jump->rate == 0 || jump->amount == 0)
        return 0;
    double unknown = (is_subnormal(jump->rate) ? fabs(jump->amount) : 0) +
                     (is_subnormal(jump->amount) ? jump->rate : 0);
    double lost = fabs(jump->rate * jump->amount) <= DBL_MIN ? DBL_MIN : 0;
    return ERROR_TERM("reward.impulse_underflow",
                      jensen_add_up(lost, jensen_mul_up(unknown, 2 * DBL_TRUE_MIN)));
}

/* The most impulses that any one state earns. */
static jensen_status count_terms(const measure *reward, size_t states, double *most,
                                 jensen_error *error)
{
    size_t *counts = array_zeros(states, sizeof *counts), largest = 0;
    if (!counts)
        return NO_MEMORY(error);
    for (size_t k = 0; k < reward->impulse_count; k++) {
        size_t count = ++counts[measure_impulse(reward, k).from];
        largest = count > largest ? count : largest;
    }
    free(counts);
    *most = (double)largest;
    return JENSEN_OK;
}

static bool has_negative_term(const measure *reward, size_t states)
{
    bool negative = false;
    for (size_t i = 0; reward->rate && i < states; i++)
        negative |= reward->rate[i] < 0;
    for (size_t k = 0; k < reward->impulse_count; k++)
        negative |= measure_impulse(reward, k).amount < 0;
    return negative;
}

/* Gains and losses are added up apart, so that each sum has a relative error. Their difference has
 * one relative to their total. */
jensen_status target_of_sums(target *f, size_t states, reward_sums sums, const char *name,
                             jensen_error *error)
{
    size_t stride = sums.has_losses ? states : 0;
    const double *gains = f->owned + stride, *losses = gains + stride;
    double total = 0;
    f->value = f->owned;
    for (size_t i = 0; i < states; i++)
        total = fmax(total, sums.has_losses ? gains[i] + losses[i] : gains[i]);
    if (!(total <= LARGEST_VALUE))
        return FAIL(error, JENSEN_LIMIT, "reward \"%s\" overflows the limit of %g", name,
                    LARGEST_VALUE);
    f->relative_error =
        jensen_combine(ERROR_TERM("reward.impulse_sum", jensen_compound(JENSEN_U, sums.terms + 1)),
                       ERROR_TERM("reward.impulse_rates", sums.rate_error));
    f->absolute_error =
        jensen_add_up(f->absolute_error, jensen_mul_up(2 * sums.terms, sums.underflow));
    if (!sums.has_losses)
        return JENSEN_OK;
    for (size_t i = 0; i < states; i++)
        f->owned[i] = gains[i] - losses[i];
    f->gains = gains;
    f->losses = losses;
    f->part_relative_error = f->relative_error;
    f->part_absolute_error = f->absolute_error;
    double cancelled = jensen_mul_up(jensen_combine(f->relative_error, 2 * JENSEN_U), total);
    f->relative_error = 0;
    f->absolute_error =
        jensen_add_up(2 * f->absolute_error, ERROR_TERM("reward.cancellation", cancelled));
    return JENSEN_OK;
}

static jensen_status add_impulses(const jensen_chain *chain, const measure *reward, target *f,
                                  jensen_error *error)
{
    size_t states = chain->states;
    double terms, underflow = 0;
    TRY(count_terms(reward, states, &terms, error));
    bool mixed = ranks_any(chain->ranks, has_negative_term(reward, states));
    if (!(f->owned = array_zeros(states, (mixed ? 3 : 1) * sizeof(double))))
        return NO_MEMORY(error);
    double *gains = f->owned + (mixed ? states : 0), *losses = gains + (mixed ? states : 0);
    for (size_t i = 0; reward->rate && i < states; i++)
        (reward->rate[i] < 0 ? losses : gains)[i] = fabs(reward->rate[i]);
    for (size_t k = 0; k < reward->impulse_count; k++) {
        impulse jump = measure_impulse(reward, k);
        (jump.amount < 0 ? losses : gains)[jump.from] += jump.rate * fabs(jump.amount);
        underflow = fmax(underflow, impulse_underflow(&jump));
    }
    reward_sums sums = {mixed, terms, underflow, chain->rate_error};
    return ranks_agree(chain->ranks, target_of_sums(f, states, sums, reward->name, error), error);
}

jensen_status target_of_measure(const jensen_chain *chain, const measure *source, bool impulses,
                                target *f, jensen_error *error)
{
    if (source->is_label) {
        *f = target_of_states(chain, source->member);
        return JENSEN_OK;
    }
    *f = (target){.value = source->rate, .absolute_error = rate_underflow(source, chain->states)};
    jensen_status status = JENSEN_OK;
    if (impulses && ranks_any(chain->ranks, source->impulse_count > 0))
        status = add_impulses(chain, source, f, error);
    target_find_range(f, chain->states);
    target_unite(f, chain->ranks);
    if (status == JENSEN_OK && target_size(f) > LARGEST_VALUE)
        status = FAIL(error, JENSEN_LIMIT, "reward \"%s\" passes the limit of %g", source->name,
                      LARGEST_VALUE);
    if (status != JENSEN_OK)
        target_release(f);
    return status;
}

void target_split(const target *f, size_t states, target *gains, target *losses)
{
    *gains = *losses = (target){
        .value = f->value,
        .relative_error = f->losses ? f->part_relative_error : f->relative_error,
        .absolute_error = f->losses ? f->part_absolute_error : f->absolute_error,
    };
    if (f->losses) {
        gains->value = f->gains;
        losses->value = f->losses;
    } else {
        gains->view = VIEW_ABOVE;
        losses->view = VIEW_BELOW;
    }
    target_find_range(gains, states);
    target_find_range(losses, states);
}

void target_release(target *f)
{
    free(f->owned);
    *f = (target){0};
}

/* The target's own error in an expectation of `mean`. The mean of |f| is at most that of f plus
 * twice the depth of f below 0. */
static double own_error(const target *f, double mean)
{
    double size = jensen_add_up(fabs(mean), f->min < 0 ? -2 * f->min : 0);
    return jensen_add_up(ERROR_TERM("target.relative", jensen_mul_up(f->relative_error, size)),
                         ERROR_TERM("target.absolute", f->absolute_error));
}

void enclosure_settle(enclosure *answer, const target *f)
{
    /* fmax and fmin also turn a NaN, which promises nothing, into the end of the range. Adding 0
     * turns -0 into 0. */
    double lower = fmin(fmax(answer->lower, f->min), f->max);
    double upper = fmax(fmin(answer->upper, f->max), f->min);
    answer->value = fmin(fmax(answer->value, lower), upper) + 0.0;
    answer->lower = jensen_sub_down(lower, own_error(f, lower)) + 0.0;
    answer->upper = jensen_add_up(upper, own_error(f, upper)) + 0.0;
}

bool enclosure_is_within(const enclosure *answer, double rel)
{
    double width = enclosure_width(answer);
    return width < INFINITY && width <= rel * fabs(answer->value);
}

enclosure enclosure_complement(enclosure answer)
{
    double lower = jensen_sub_down(1, answer.upper);
    answer.upper = jensen_sub_up(1, answer.lower);
    answer.lower = lower;
    answer.value = 1 - answer.value;
    return answer;
}
