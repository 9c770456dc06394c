/* Poisson windows, with proven bounds on what lies outside them.
 *
 * Terms are kept relative to the one at the mode, so nothing underflows however large the mean.
 * Beyond a window they fall faster than a geometric series, which bounds the tails. */
#include "transient/poisson.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* Fox and Glynn, "Computing Poisson probabilities" (1988), round smaller means up to this. */
#define FOX_GLYNN_FROM 400
#define ROOT_TWO_PI 2.5066282746310002

/* The sum of the terms after `term`, when each is at most `ratio` times the one before. */
static double geometric_tail(double term, double ratio)
{
    return ratio < 1 ? term * ratio / (1 - ratio) : INFINITY;
}

/* Widens the window from the mode until it holds [left, right] and both tails are small. Its `tail`
 * is the bound of T10 in docs/transient-proofs.md. */
static window grow(double rate, double time, double eps, uint64_t left, uint64_t right)
{
    window w = {.shape = WINDOW_POISSON, .rate = rate, .time = time};
    double mean = rate * time;
    if (rate == 0 || time == 0)
        return w;
    if (!(mean < 2 * (double)MAX_STEPS))
        return (window){WINDOW_FAR, rate,      time,
                        MAX_STEPS,  MAX_STEPS, ERROR_TERM("poisson.far_tail", DBL_MIN)};
    w.left = w.right = (uint64_t)mean;
    double low = 1, high = 1, total = 1, below, above, share = 0.499 * fmax(eps, SMALLEST_EPS);
    for (;;) {
        double down = w.left > 0 ? (double)w.left / mean : 0, up = mean / (double)(w.right + 1);
        below = geometric_tail(low, down * (1 + 4 * JENSEN_U));
        above = geometric_tail(high, up * (1 + 4 * JENSEN_U));
        bool lower = w.left > left || below > share * total;
        bool higher = w.right < right || above > share * total;
        if (!lower && !higher)
            break;
        if (lower) {
            w.left--;
            total += low *= down;
        }
        if (higher) {
            w.right++;
            total += high *= up;
        }
    }
    /* Each term has met three roundings for each step from the mode, the mean's included. */
    double rounding = ERROR_TERM("poisson.tail_rounding",
                                 jensen_compound(JENSEN_U, 8 * (double)(w.right - w.left) + 16));
    w.tail = jensen_up(
        (ERROR_TERM("poisson.lower_tail", below) + ERROR_TERM("poisson.upper_tail", above)) /
            total * (1 + rounding) +
        0x1p-1000);
    return w;
}

window window_tight(double rate, double time, double eps)
{
    return grow(rate, time, eps, UINT64_MAX, 0);
}

/* Their corollaries 1 and 2 bound the tails beyond mode + k sqrt(2 mean) + 3/2 and
 * mode - k sqrt(mean) - 3/2, and their finder tries k = 3, 4, ... on each side. */
window window_fox_glynn(double rate, double time, double eps)
{
    double mean = rate * time;
    if (!(mean >= FOX_GLYNN_FROM && mean < 2 * (double)MAX_STEPS))
        return window_tight(rate, time, eps);
    double mode = floor(mean), half = fmax(eps, SMALLEST_EPS) / 2, above = 0, below = 0;
    double a = (1 + 1 / mean) * exp(1.0 / 16) * sqrt(2), b = (1 + 1 / mean) * exp(1 / (8 * mean));
    for (int k = 3; above == 0 || below == 0; k++) {
        double normal = exp(-0.5 * k * k) / (k * ROOT_TWO_PI), reach = k * sqrt(2 * mean) + 1.5;
        if (above == 0 && a * normal / (1 - exp(-2 * reach / 9)) <= half)
            above = reach;
        if (below == 0 && b * normal <= half)
            below = k * sqrt(mean) + 1.5;
    }
    return grow(rate, time, eps, (uint64_t)fmax(floor(mode - below), 0),
                (uint64_t)ceil(mode + above));
}

window window_point(double steps, bool average)
{
    if (steps >= 2 * (double)MAX_STEPS)
        return (window){WINDOW_FAR, 1, steps, MAX_STEPS, MAX_STEPS, 0};
    uint64_t last = (uint64_t)steps - (average && steps > 0);
    return (window){WINDOW_POINT, 1, steps, last, last, 0};
}

/* Chernoff's bound. The factor 1.01 covers the exponent's rounding, which stays below 1e-3. */
double poisson_at_least(double mean, uint64_t steps)
{
    double k = (double)steps;
    if (k <= mean)
        return 1;
    return fmin(
        ERROR_TERM("poisson.chernoff", 1.01 * exp(k - mean + k * log(mean / k))) + 0x1p-1000, 1);
}

jensen_status jensen_poisson_quantile(double mean, double eps, uint64_t *k, double *tail,
                                      jensen_error *error)
{
    if (!(mean >= 0 && mean <= (double)MAX_STEPS) || !(eps >= 1e-250 && eps < 1))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "a Poisson quantile needs a mean from 0 to 2e9 and an eps from 1e-250 to 1");
    /* Terms are summed from the small end, starting where the rest cannot show in eps. */
    uint64_t last = window_tight(mean, 1, eps * 0x1p-60).right;
    uint64_t first = window_tight(mean, 1, 0x1p-60).left;
    double total = 0, term = 1;
    for (uint64_t n = last; n > first; n--) {
        total += term;
        term *= (double)n / mean;
    }
    total += term;
    double beyond = 0;
    term = 1 / total;
    for (*k = last; *k > first && beyond + term <= eps; --*k) {
        beyond += term;
        term *= (double)*k / mean;
    }
    if (tail)
        *tail = beyond;
    return JENSEN_OK;
}
