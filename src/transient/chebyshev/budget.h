/* What a run of the method has cost so far, and when it gives up. */
#ifndef TRANSIENT_CHEBYSHEV_BUDGET_H
#define TRANSIENT_CHEBYSHEV_BUDGET_H

#include "transient/cost.h"

/* Forecasts are too high for a chain that settles, so a run goes on for this share of its limit
 * whatever they say. */
#define SETTLING_SHARE (1.0 / 16)

typedef struct budget {
    const transient_job *job;
    double limit, spent; /* in the units of cost.h */
    double each;         /* the cost of one product */
    double remaining;    /* 0, or the forecast that made the run give up */
    uint64_t products;
} budget;

/* A step of the recurrence moves about twice the vectors that a plain product does. */
static inline double cost_of_term(const jensen_chain *chain)
{
    return cost_of_step(chain, chain->states) + 80 + 0.4 * states_at_work(chain);
}

static inline void budget_spend(budget *b, double cost)
{
    b->spent += cost;
    cost_spend(b->job, cost);
}

static inline void budget_count_product(budget *b)
{
    b->products++;
    budget_spend(b, b->each);
}

/* Whether to go on, if about this many products are still to come. */
static inline bool budget_allows(budget *b, double products_left)
{
    double forecast = (products_left > 1 ? products_left : 1) * b->each;
    if (b->spent + forecast > b->limit && b->spent > SETTLING_SHARE * b->limit)
        b->remaining = forecast;
    return b->remaining == 0;
}

#endif
