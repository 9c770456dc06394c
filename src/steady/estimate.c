/* From a vector with proven error bound to intervals on ratios of weighted sums. */
#include "steady/estimate.h"

#include "base/mutant.h"
#include "measures/tolerance.h"

#include <jensen_round.h>

/* Methods aim this far below eps while that is cheap: two more digits than were asked for. */
#define AIM_MARGIN 128
/* A target's own error may take this share of the tolerance, and leave a solver room to meet it. */
#define OWN_SHARE (15.0 / 16)

jensen_status estimate_open(estimate *x, size_t states, bool tracked, jensen_error *error)
{
    *x = (estimate){.states = states,
                    .high = array_zeros(states, sizeof *x->high),
                    .low = array_zeros(states, sizeof *x->low),
                    .roundoff = tracked ? array_zeros(states, sizeof *x->roundoff) : NULL};
    estimate_forget(x);
    return x->high && x->low && (x->roundoff || !tracked) ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status estimate_copy(const estimate *x, estimate *copy, jensen_error *error)
{
    *copy = *x;
    copy->high = array_copy(x->high, x->states, sizeof *x->high);
    copy->low = array_copy(x->low, x->states, sizeof *x->low);
    copy->roundoff = x->roundoff ? array_copy(x->roundoff, x->states, sizeof *x->roundoff) : NULL;
    return copy->high && copy->low && (copy->roundoff || !x->roundoff) ? JENSEN_OK
                                                                       : NO_MEMORY(error);
}

void estimate_swap(estimate *x, estimate *y)
{
    estimate first = *x;
    *x = *y;
    *y = first;
}

void estimate_release(estimate *x)
{
    free(x->high);
    free(x->low);
    free(x->roundoff);
    *x = (estimate){0};
}

void estimate_forget(estimate *x)
{
    for (int proof = 0; proof < PROOFS; proof++)
        x->bounds[proof] = (error_bound){INFINITY, INFINITY};
}

void estimate_lose_roundoff(estimate *x)
{
    for (size_t i = 0; x->roundoff && i < x->states; i++)
        x->roundoff[i] = INFINITY;
}

bool error_bound_is_known(error_bound s)
{
    return s.relative < 0.5 && s.absolute < INFINITY;
}

size_t estimate_mode(const estimate *x)
{
    size_t peak = 0;
    for (size_t i = 1; i < x->states; i++) {
        if (x->high[i] > x->high[peak] || isnan(x->high[peak]))
            peak = i;
    }
    return peak;
}

/* The exact entries are not negative, so this only moves an entry nearer. It keeps a NaN. */
static double clipped(double entry)
{
    return entry < 0 ? 0 : entry;
}

weighted_sum estimate_sum(const estimate *x, span over)
{
    ASSERT(over.first + over.count <= x->states);
    weighted_sum w = {.min = INFINITY, .max = -INFINITY};
    double lost = 0, tiny_terms = 0;
    for (size_t k = 0; k < over.count; k++) {
        double f = over.weight ? target_at(over.weight, over.members ? over.members[k] : k) : 1;
        w.min = f < w.min ? f : w.min;
        w.max = f > w.max ? f : w.max;
        if (f == 0)
            continue;
        double term = f * clipped(x->high[over.first + k]), sum = w.sum + term;
        double part = sum - w.sum;
        lost += (w.sum - (sum - part)) + (term - part);
        w.sum = sum;
        w.size += fabs(term);
        tiny_terms += fabs(term) < TINY_ENTRY;
        if (x->roundoff)
            w.roundoff += fabs(f) * x->roundoff[over.first + k];
    }
    w.sum += ERROR_TERM("steady.sum.compensation", lost);
    /* One u each for the low part, the product and the last addition, and gamma^2 for the rest of a
     * compensated sum (Ogita, Rump and Oishi). */
    double gamma = jensen_compound(JENSEN_U, (double)over.count + 4);
    w.size = jensen_mul_up(w.size, jensen_add_up(1, ERROR_TERM("steady.sum.size", gamma)));
    double share = jensen_add_up(4 * JENSEN_U, jensen_mul_up(gamma, gamma));
    w.error = jensen_add_up(ERROR_TERM("steady.sum.rounding", jensen_mul_up(w.size, share)),
                            ERROR_TERM("steady.sum.underflow", 8 * DBL_MIN * tiny_terms));
    w.roundoff = jensen_add_up(jensen_mul_up(w.roundoff, jensen_add_up(1, gamma)), w.error);
    return w;
}

/* How far the sum in the exact vector may lie from w->sum. This is S2 of docs/steady-proofs.md. */
static double radius(const weighted_sum *w, error_bound s)
{
    double shifted = jensen_mul_up(s.absolute, fmax(w->max, -w->min));
    double moved = jensen_add_up(w->error, ERROR_TERM("steady.ratio.absolute", shifted));
    double size = jensen_add_up(w->size, ERROR_TERM("steady.ratio.cross_term", moved));
    return jensen_add_up(moved,
                         ERROR_TERM("steady.ratio.relative", jensen_mul_up(s.relative, size)));
}

/* The least quotient of a number from `least` up and a positive one between `low` and `high`. */
static double least_quotient(double least, double low, double high)
{
    if (least >= 0)
        return jensen_div_down(least, high);
    return low > 0 ? jensen_div_down(least, low) : -INFINITY;
}

static double ratio_roundoff(const estimate *x, const enclosure *answer, const weighted_sum *above,
                             const weighted_sum *below)
{
    double size = fabs(answer->value), least = jensen_sub_down(below->sum, below->roundoff);
    double carried = jensen_add_up(above->roundoff, jensen_mul_up(size, below->roundoff));
    double bound = least > 0 ? jensen_up(carried / least + 4 * JENSEN_U * size) : INFINITY;
    /* Where exact arithmetic would give the exact answer, the interval bounds round-off too. */
    double distance = fmax(jensen_sub_up(answer->upper, answer->value),
                           jensen_sub_up(answer->value, answer->lower));
    return fmin(bound, x->truncated ? INFINITY : distance);
}

enclosure estimate_ratio(const estimate *x, const weighted_sum *above, const weighted_sum *below)
{
    enclosure answer = {.value = above->sum / below->sum,
                        .lower = above->min >= 0 ? 0 : -INFINITY,
                        .upper = above->max <= 0 ? 0 : INFINITY,
                        .guarantee = JENSEN_PROVEN,
                        .method = x->method,
                        .steps = x->steps};
    for (int proof = 0; proof < PROOFS; proof++) {
        double up = ERROR_TERM("steady.ratio.dividend", radius(above, x->bounds[proof]));
        double down = ERROR_TERM("steady.ratio.divisor", radius(below, x->bounds[proof]));
        if (!error_bound_is_known(x->bounds[proof]) ||
            !isfinite(up + down + above->sum + below->sum))
            continue;
        double low = jensen_sub_down(below->sum, down), high = jensen_add_up(below->sum, down);
        answer.lower =
            fmax(answer.lower, least_quotient(jensen_sub_down(above->sum, up), low, high));
        answer.upper =
            fmin(answer.upper, -least_quotient(jensen_sub_down(-above->sum, up), low, high));
    }
    answer.value = fmin(fmax(isnan(answer.value) ? 0 : answer.value, answer.lower), answer.upper);
    answer.roundoff = x->roundoff ? ratio_roundoff(x, &answer, above, below) : NAN;
    return answer;
}

static error_bound normalised(error_bound s, const weighted_sum *total, size_t states)
{
    double off = jensen_div_up(radius(total, s), total->sum);
    if (!error_bound_is_known(s) || !(total->sum > 0 && off < 0.25))
        return (error_bound){INFINITY, INFINITY};
    double own =
        jensen_combine(ERROR_TERM("steady.normalise.total", jensen_compound(off, 1)),
                       ERROR_TERM("steady.normalise.rounding", jensen_compound(JENSEN_U, 2)));
    double absolute = jensen_mul_up(jensen_div_up(s.absolute, total->sum), 1 + 4 * JENSEN_U);
    double flushed = ERROR_TERM("steady.normalise.underflow", 2 * DBL_MIN * (double)states);
    return (error_bound){jensen_combine(ERROR_TERM("steady.normalise.relative", s.relative), own),
                         jensen_add_up(ERROR_TERM("steady.normalise.absolute", absolute), flushed)};
}

double estimate_vector_error(const estimate *x, const weighted_sum *total)
{
    double least = INFINITY;
    for (int proof = 0; proof < PROOFS; proof++) {
        error_bound s = normalised(x->bounds[proof], total, x->states);
        least = fmin(least, jensen_combine(ERROR_TERM("steady.vector.relative",
                                                      jensen_mul_up(s.relative, 1.01)),
                                           ERROR_TERM("steady.vector.absolute", s.absolute)));
    }
    return least;
}

double estimate_normalise(estimate *x)
{
    weighted_sum total = estimate_sum(x, (span){.count = x->states});
    double distance = estimate_vector_error(x, &total);
    bool usable = total.sum > 0 && total.sum < INFINITY;
    for (size_t i = 0; i < x->states; i++) {
        x->high[i] = usable ? clipped(x->high[i]) / total.sum : 1 / (double)x->states;
        x->low[i] = 0;
    }
    for (int proof = 0; proof < PROOFS; proof++)
        x->bounds[proof] = normalised(x->bounds[proof], &total, x->states);
    return distance;
}

/* The relative bounds multiply, and the absolute ones add: S10 of docs/steady-proofs.md. */
error_bound error_bound_of_mixture(error_bound weights, double mass, error_bound within,
                                   size_t states)
{
    double relative =
        jensen_combine(ERROR_TERM("steady.classes.weights_relative", weights.relative),
                       ERROR_TERM("steady.classes.within_relative", within.relative));
    double spread = jensen_add_up(1, ERROR_TERM("steady.classes.cross_term", within.absolute));
    double of_weights =
        ERROR_TERM("steady.classes.weights_absolute", jensen_mul_up(weights.absolute, spread));
    double of_classes =
        ERROR_TERM("steady.classes.within_absolute", jensen_mul_up(mass, within.absolute));
    double moved = jensen_mul_up(jensen_add_up(of_weights, of_classes), 1.01);
    double flushed = ERROR_TERM("steady.classes.underflow", 2 * DBL_MIN * (double)states);
    return (error_bound){
        jensen_combine(relative, ERROR_TERM("steady.classes.rounding", 4 * JENSEN_U)),
        jensen_add_up(moved, flushed)};
}

void width_ratio_include(width_ratio *worst, const enclosure *answer, double unit,
                         const jensen_options *options)
{
    double width = answer->upper - answer->lower, size = fabs(answer->value);
    if (width == 0)
        return;
    double needed = fmax(options->eps, FINEST_WIDTH) * fmax(size, unit);
    double wanted =
        fmax(options->eps * fmax(size / AIM_MARGIN, unit), FINEST_WIDTH * fmax(size, unit));
    if (options->rel > 0)
        needed = fmin(needed, fmax(options->rel, FINEST_WIDTH) * size);
    bool finite = width < INFINITY;
    worst->needed = fmax(worst->needed, finite ? width / needed : INFINITY);
    worst->wanted = fmax(worst->wanted, finite ? width / fmin(wanted, needed) : INFINITY);
}

void width_ratio_include_attainable(width_ratio *worst, const enclosure *bare,
                                    const enclosure *settled, double unit,
                                    const jensen_options *options)
{
    width_ratio without = {0}, with = {0};
    width_ratio_include(&without, bare, unit, options);
    width_ratio_include(&with, settled, unit, options);
    double needed = with.needed - without.needed <= OWN_SHARE ? with.needed : without.needed;
    worst->needed = fmax(worst->needed, needed);
    worst->wanted = fmax(worst->wanted, fmax(without.wanted, needed));
}
