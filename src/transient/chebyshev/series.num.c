/* Adding up a Chebyshev series until its residual is small, or its terms have grown too much. */
#include "transient/chebyshev/series.h"

#include <string.h>

/* Terms that have grown by less than this are not what makes a window's round-off large. The exact
 * distribution itself may grow in a weighted norm, by about the second factor. */
#define HARMLESS_GROWTH 16.0
#define WEIGHTED_GROWTH 8.0
/* Truncation below this share of the round-off is not worth more terms. */
#define ROUNDING_SHARE 0.5
/* Finding one coefficient, in the units of cost.h. */
#define COST_OF_COEFFICIENT 15.0

void TYPED(series_release)(series *s)
{
    TYPED(recurrence_release)(&s->terms);
    free(s->table.entry);
    free(s->norms);
    free(s->means);
    *s = (series){0};
}

static jensen_status find_table(series *s, jensen_num span, jensen_error *error)
{
    jensen_meter *meter = s->meter;
    PHASE(JPR);
    jensen_num length = DIV(span, NUM(s->shape.step));
    TRY(TYPED(coefficients_find)(&s->table, s->shape.damping, length, meter, error));
    budget_spend(s->cost, COST_OF_COEFFICIENT * (double)s->table.last);
    return JENSEN_OK;
}

/* Takes step k, adds term k to the sums, and keeps its norms and means. */
static jensen_status take_term(series *s, size_t k, const window_goal *goal, jensen_error *error)
{
    jensen_meter *meter = s->meter;
    if (!array_reserve(&s->norms, &s->norm_capacity, k + 1, sizeof *s->norms) ||
        !array_reserve(&s->means, &s->mean_capacity, (k + 1) * s->target_count, sizeof *s->means))
        return NO_MEMORY(error);
    jensen_num factors[2] = {NUM(0), NUM(0)};
    PHASE(JPR);
    for (int which = AT_END; which <= AVERAGED; which++) {
        if (goal->sums[which])
            factors[which] = coefficient_of(&s->table, k, which == AVERAGED, false, meter);
    }
    s->norms[k] = TYPED(recurrence_advance)(&s->terms, meter, goal->sums, factors);
    s->last = k;
    budget_count_product(s->cost);
    PHASE(SOL);
    extent all = TYPED(operator_extent)(s->terms.q);
    for (size_t j = 0; j < s->target_count; j++)
        s->means[k * s->target_count + j] =
            TYPED(dense_dot)(meter, all, s->terms.previous, s->targets[j]);
    return JENSEN_OK;
}

/* The last term stands in for those after it. */
static void add_tail(series *s, const window_goal *goal)
{
    jensen_meter *meter = s->meter;
    PHASE(SOL);
    for (int which = AT_END; which <= AVERAGED; which++) {
        if (goal->sums[which])
            TYPED(dense_axpy)
        (meter, TYPED(operator_extent)(s->terms.q),
         coefficient_of(&s->table, s->last + 1, which == AVERAGED, true, meter), s->terms.previous,
         goal->sums[which]);
    }
}

/* The pace over the second half of the growth, since the first may have started from round-off. */
static double growth_rate(const series *s)
{
    double first = s->norms[0].term, last = s->norms[s->last].term;
    if (!(last < INFINITY))
        return 1;
    size_t k = s->last;
    while (k > 0 && s->norms[k].term > sqrt(first) * sqrt(last))
        k--;
    return k < s->last ? log(last / first) / 2 / (double)(s->last - k) : 0;
}

/* The size of term k, by how much it and the later ones count, over that of the first. */
static double weighed_growth(const series *s, size_t k)
{
    return s->norms[k].term / s->norms[0].term * VALUE(s->table.entry[k - 1].beyond);
}

jensen_status TYPED(series_cover)(series *s, const jensen_num *x, const window_goal *goal,
                                  window_outcome *outcome, jensen_error *error)
{
    *outcome = (window_outcome){0};
    TRY(find_table(s, goal->span, error));
    for (int which = AT_END; which <= AVERAGED; which++) {
        if (goal->sums[which])
            memset(goal->sums[which], 0, s->terms.q->chain->states * sizeof *x);
    }
    TYPED(recurrence_start)(&s->terms, x, s->shape.damping, s->shape.step);
    TRY(take_term(s, 0, goal, error));
    bool can_widen = s->shape.damping > 0;
    double harmless = HARMLESS_GROWTH * (s->terms.weight ? WEIGHTED_GROWTH : 1), grown = 0;
    double drifted = (1 - s->shape.damping) * VALUE(s->table.length); /* the walk's mean */
    residual_sums sums = {0};
    for (size_t k = 1;; k++) {
        TYPED(residual_add)(&sums, &s->table, s->shape, &s->norms[k - 1]);
        if (!budget_allows(s->cost, goal->products - (double)k))
            return JENSEN_OK;
        TRY(take_term(s, k, goal, error));
        series_error found = TYPED(residual_if_last)(&sums, &s->table, s->shape, &s->norms[k]);
        double rounding = found.rounding + found.summation[AT_END];
        double noise = 2 * (double)k < drifted ? SETTLED_NOISE * drifted * s->norms[k].term : 0;
        bool ends = found.truncation <= fmax(goal->truncation, ROUNDING_SHARE * rounding + noise);
        grown = fmax(grown, weighed_growth(s, k));
        bool spoilt = !(rounding < INFINITY) ||
                      (grown > harmless && (ends ? rounding : sums.rounding) > goal->rounding);
        if (can_widen && (spoilt || (!ends && k == s->table.last))) {
            outcome->growth = growth_rate(s);
            return JENSEN_OK;
        }
        if (ends || k == s->table.last) {
            *outcome = (window_outcome){true, .error = found};
            break;
        }
    }
    add_tail(s, goal);
    return JENSEN_OK;
}

jensen_status TYPED(series_read)(series *s, jensen_num span, int which, jensen_num *means,
                                 series_error *found, jensen_error *error)
{
    jensen_meter *meter = s->meter;
    TRY(find_table(s, span, error));
    size_t last = s->last < s->table.last ? s->last : s->table.last;
    residual_sums sums = {0};
    for (size_t j = 0; j < s->target_count; j++)
        means[j] = NUM(0);
    PHASE(SOL);
    for (size_t k = 0; k <= last; k++) {
        jensen_num factor = coefficient_of(&s->table, k, which == AVERAGED, k == last, meter);
        for (size_t j = 0; j < s->target_count; j++)
            means[j] = ADD(means[j], MUL(factor, s->means[k * s->target_count + j]));
        if (k < last)
            TYPED(residual_add)(&sums, &s->table, s->shape, &s->norms[k]);
    }
    *found = TYPED(residual_if_last)(&sums, &s->table, s->shape, &s->norms[last]);
    return JENSEN_OK;
}
