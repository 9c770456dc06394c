/* The ellipse's axes, and what a window costs with them. */
#include "transient/chebyshev/ellipse.h"

#include "chain/part.h"

#include <float.h>
#include <math.h>

/* A series ends this many standard deviations past the walk's mean, where the tail is 1e-13, */
#define DEVIATIONS 7.5
/* and a short one takes about this many terms. */
#define FEWEST_PRODUCTS 12.0
/* Keeps the most negative eigenvalue off the ellipse's tip, where defective ones grow fastest. */
#define TIP_MARGIN 1.02
/* One round of the power method, in products of the vector kernel. */
#define ROUND_PRODUCTS 5.0
/* Keeps the power method's vector positive. */
#define LEAST_ENTRY 1e-30

enum { MAX_ROUNDS = 24 };

static double half_axis(const ellipse *fit, double drift)
{
    return fit->flat + (fit->top - fit->flat) * drift;
}

/* A drift of one standard deviation costs an eighth more products, and checks the polynomial growth
 * that nearly equal eigenvalues cause. */
static double drift_for(const ellipse *fit, double span)
{
    return fmin(fmax(fit->drift, 1 / sqrt(fit->flat * span)), 1);
}

/* The damping is a multiple of 2^-40, so that the first step's is exact. A step longer than the
 * span would reach states that are far likelier to add to a rare answer than those that matter. */
recurrence_shape ellipse_shape(const ellipse *fit, double span)
{
    double drift = drift_for(fit, span);
    return (recurrence_shape){drift, floor((1 - drift) / (1 + drift) * 0x1p40) * 0x1p-40,
                              fmin(2 / (half_axis(fit, drift) * (1 + drift)), span)};
}

double ellipse_products(const ellipse *fit, double span)
{
    double drift = drift_for(fit, span), jumps = half_axis(fit, drift) * span;
    return drift * jumps + DEVIATIONS * sqrt(jumps) + FEWEST_PRODUCTS;
}

double ellipse_span(const ellipse *fit, double products)
{
    double root =
        2 * products / (DEVIATIONS + sqrt(DEVIATIONS * DEVIATIONS + 4 * fit->drift * products));
    return root * root / half_axis(fit, fit->drift);
}

double products_to_cover(const ellipse *fit, double span)
{
    double windows = span / ellipse_span(fit, MOST_WINDOW_PRODUCTS);
    return windows > 1 ? windows * MOST_WINDOW_PRODUCTS : ellipse_products(fit, span);
}

/* y = |Q| x / top, which keeps x below 2^MAX_ROUNDS. No eigenvalue of Q / top is larger than the
 * largest y / x (Collatz and Wielandt). */
static double power_round(const jensen_chain *chain, double top, const double *x, double *y)
{
    double bound = 0, inverse = 1 / top;
    if (x)
        chain_update_ghosts(chain, GHOST_TARGETS, x, sizeof *x);
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        double sum = 0, own = x ? x[i] : 1;
        for (size_t k = 0; k < row.count; k++)
            sum += row.rate[k] * inverse * (own + (x ? x[row.state[k]] : 1));
        bound = sum > bound * own ? sum / own : bound;
        y[i] = sum > LEAST_ENTRY ? sum : LEAST_ENTRY;
    }
    return ranks_greatest(chain->ranks, bound);
}

/* Gershgorin's bound is twice the largest exit rate. Where fast states lead to slow ones, the truth
 * is near half of that. Rounds go on while each saves more products than it costs. */
jensen_status ellipse_fit(ellipse *fit, const jensen_chain *chain, double top, double time,
                          jensen_error *error)
{
    *fit = (ellipse){top, top, 0};
    /* The most that all rounds can save is three tenths of the products. */
    if (!(top > 0) || 0.3 * ellipse_products(fit, time) < MAX_ROUNDS * ROUND_PRODUCTS)
        return JENSEN_OK;
    size_t room = chain_room(chain);
    double *x = array_new(room, 2 * sizeof *x), saved = INFINITY;
    if (!x)
        return NO_MEMORY(error);
    power_round(chain, top, NULL, x);
    for (size_t round = 0; round < MAX_ROUNDS && saved > ROUND_PRODUCTS; round++) {
        double before = ellipse_products(fit, time);
        double bound = power_round(chain, top, x + round % 2 * room, x + (1 - round % 2) * room);
        fit->flat = fmin(fit->flat, fmax(TIP_MARGIN * bound, 1) / 2 * top);
        saved = before - ellipse_products(fit, time);
    }
    free(x);
    return JENSEN_OK;
}
