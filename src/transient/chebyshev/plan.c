/* Growth is often confined to the start, while the distribution is still far from smooth. So a
 * rejected window is followed by a short one with more drift, and later ones try less again. */
#include "transient/chebyshev/plan.h"

#include <jensen_round.h>

/* The first window's products. A later one starts without the fast modes, and has less round-off.
 */
#define FIRST_PRODUCTS 4096.0
/* Each window may take this many times the products of the last, so the early ones cost little; */
#define WINDOW_RATIO 4.0
/* and this many times more, if it then reaches the horizon. */
#define STRETCH 2.0
/* After a rejection, this many times the terms that were wasted, and at least the second number. */
#define WASTE_RATIO 8.0
#define FEWEST_PRODUCTS 200.0
/* A growth rate is measured roughly, and too little drift costs another try. */
#define GROWTH_MARGIN 1.2
#define LEAST_WIDENING 1.4
/* What a window that was covered divides the drift by. */
#define THINNING 3.0
/* A series that ends within this share of its forecast has settled, which is the drift's doing. */
#define SETTLED_SHARE 0.75

window_plan plan_start(ellipse fit)
{
    return (window_plan){fit, .products = FIRST_PRODUCTS};
}

double plan_end(const window_plan *plan, double now, double horizon)
{
    if (ellipse_products(&plan->fit, horizon - now) <= STRETCH * plan->products)
        return horizon;
    return fmin(fmax(now + ellipse_span(&plan->fit, plan->products), jensen_up(now)), horizon);
}

void plan_accept(window_plan *plan, double span, size_t terms)
{
    double expected = ellipse_products(&plan->fit, span);
    plan->good_drift = plan->fit.drift;
    if (expected < plan->products / 2)
        return; /* a time cut it short */
    plan->products = fmin(WINDOW_RATIO * plan->products, MOST_WINDOW_PRODUCTS);
    if (!plan->holds_drift && (double)terms > SETTLED_SHARE * expected)
        plan->fit.drift /= THINNING;
    plan->holds_drift = false;
}

/* More drift damps every term by about that much at each step. */
void plan_reject(window_plan *plan, recurrence_shape shape, double growth, size_t terms)
{
    double least = LEAST_WIDENING * shape.drift;
    double drift = fmin(fmax(shape.drift + GROWTH_MARGIN * growth, least), 1);
    double products =
        fmin(fmax(WASTE_RATIO * (double)terms, FEWEST_PRODUCTS), MOST_WINDOW_PRODUCTS);
    plan->holds_drift |= plan->good_drift > least;
    plan->fit.drift = plan->good_drift > least ? plan->good_drift : drift;
    plan->products = plan->holds_drift ? fmax(plan->products, products) : products;
}
