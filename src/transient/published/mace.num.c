/* Jump probabilities by modified ACE: ACE until the rate converges in epoch m, then Diener and
 * Sanders' 1.19 to 1.25, at a fixed cost for each epoch.
 *
 * This is van Moorsel and Sanders' C-ACE. When the early rates all differ, every pole has the one
 * series r = 0 with one pair, and what runs is their CD-ACE. Their B terms never arise, because no
 * early rate equals the converged one.
 *
 * This is the phase JPR. The other four phases are in the main loop, adaptive.num.c. */
#include "transient/published/ace.h"

#include "transient/method.h"

/* The two A terms of 1.20 for one pole, k and r: with the pole's decay, and with the top rate's. */
typedef struct pair {
    wide own, top;
} pair;

/* What the pairs of one pole and one r share. */
typedef struct series {
    size_t r, pairs;
    wide gap, growth; /* lambda + gamma, and lambda over that */
    wide sum, last;   /* C of 1.21 and D of 1.24 */
} series;

typedef struct modified {
    expansion early;
    wide top_rate, poisson;
    series *series;
    pair *pairs; /* series by series */
    size_t series_count, pair_count;
} modified;

/* With more pairs, the limit on work would end the run within thirty epochs. */
enum { MAX_PAIRS = 1 << 20 };

/* Starts a pole's series at l = 0. Epoch m begins with density lambda_(m-1) U_(m-1), which gives
 * the b coefficients more simply than 1.26, and without its missing term. */
static void start_pole(modified *m, pole *p, wide top_decay, jensen_meter *meter)
{
    const expansion *e = &m->early;
    wide gap = TYPED(expansion_gap)(e, e->setup.top_rate, p->rate, meter);
    series one = {
        0, p->order, gap, wide_div(meter, m->top_rate, gap), wide_of(meter, 1), wide_of(meter, 1)};
    for (; one.r < p->order; one.r++, one.pairs--) {
        if (one.r > 0) {
            one.last =
                wide_div(meter, wide_mul(meter, one.last, gap), wide_of(meter, (double)one.r));
            one.sum = wide_add(meter, one.sum, one.last);
        }
        m->series[m->series_count++] = one;
        /* Coefficient k becomes b (-1)^r k! / (k - r)! / gap^(r + 1). */
        for (size_t k = one.r; k < p->order; k++) {
            wide factor = one.r == 0 ? e->last_rate : wide_of(meter, -(double)(k - one.r + 1));
            wide a = p->coefficient[k] =
                wide_div(meter, wide_mul(meter, p->coefficient[k], factor), gap);
            m->pairs[m->pair_count++] =
                (pair){wide_mul(meter, a, p->decay), wide_mul(meter, a, top_decay)};
        }
    }
}

static jensen_status converge(modified *m, jensen_meter *meter, jensen_error *error)
{
    expansion *e = &m->early;
    size_t orders = 0, pairs = 0;
    for (size_t j = 0; j < e->pole_count; j++) {
        orders += e->poles[j].order;
        pairs += e->poles[j].order * (e->poles[j].order + 1) / 2;
    }
    if (pairs > MAX_PAIRS)
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "mace gave up at time %g, in epoch %.0f: its repeated rates need %zu terms in "
                    "each epoch, more than its limit of %d; try the method lu or auto",
                    e->setup.time, (double)e->epoch, pairs, MAX_PAIRS);
    m->series = array_new(orders, sizeof *m->series);
    m->pairs = array_new(pairs, sizeof *m->pairs);
    if (!m->series || !m->pairs ||
        !array_reserve(&e->summands, &e->summand_capacity, 2 * pairs + 1, sizeof(summand)))
        return NO_MEMORY(error);
    m->top_rate = TYPED(expansion_scale)(e, e->setup.top_rate, meter);
    m->poisson = TYPED(wide_decay)(meter, m->top_rate);
    for (size_t j = 0; j < e->pole_count; j++)
        start_pole(m, &e->poles[j], m->poisson, meter);
    e->converged = true;
    return JENSEN_OK;
}

/* 1.22 to 1.24. */
static void step_series(series *one, pair *pairs, double l, jensen_meter *meter)
{
    wide index = wide_of(meter, (double)one->r + l), factor = one->growth;
    if (one->r > 0)
        factor = wide_mul(meter, factor, wide_div(meter, index, wide_of(meter, l)));
    for (size_t i = 0; i < one->pairs; i++) {
        pairs[i].own = wide_mul(meter, pairs[i].own, factor);
        pairs[i].top = wide_mul(meter, pairs[i].top, factor);
    }
    one->last = wide_mul(meter, one->last, wide_div(meter, one->gap, index));
    one->sum = wide_add(meter, one->sum, one->last);
}

/* 1.25. */
static wide converged_term(modified *m, jensen_meter *meter)
{
    double l = m->early.since;
    /* With no early epochs the process is Poisson's. */
    if (m->pair_count == 0) {
        if (l > 0)
            m->poisson =
                wide_mul(meter, m->poisson, wide_div(meter, m->top_rate, wide_of(meter, l)));
        return m->poisson;
    }
    summand *terms = m->early.summands;
    pair *next = m->pairs;
    for (series *one = m->series; one < m->series + m->series_count; one++) {
        if (l > 0)
            step_series(one, next, l, meter);
        for (size_t i = 0; i < one->pairs; i++, next++) {
            (terms++)->term = next->own;
            (terms++)->term = wide_neg(wide_mul(meter, next->top, one->sum));
        }
    }
    return TYPED(wide_ordered_sum)(meter, m->early.summands, 2 * m->pair_count);
}

static jensen_status mace_open(void **state, const jump_setup *setup, jensen_meter *meter,
                               jensen_error *error)
{
    (void)meter;
    modified *m = *state = array_zeros(1, sizeof *m);
    if (!m)
        return NO_MEMORY(error);
    m->early.name = "mace";
    m->early.setup = *setup;
    return JENSEN_OK;
}

static jensen_status mace_next(void *state, double rate, jump_term *term, jensen_meter *meter,
                               jensen_error *error)
{
    modified *m = state;
    if (rate < m->early.setup.top_rate)
        return TYPED(expansion_next)(&m->early, rate, term, meter, error);
    if (!m->early.converged)
        TRY(converge(m, meter, error));
    double terms = 2 * (double)m->pair_count;
    TRY(TYPED(expansion_spend)(&m->early, terms, terms, error));
    return TYPED(expansion_emit)(&m->early, converged_term(m, meter), term, meter, error);
}

static void mace_close(void *state)
{
    modified *m = state;
    if (!m)
        return;
    TYPED(expansion_release)(&m->early);
    free(m->series);
    free(m->pairs);
    free(m);
}

const jump_method TYPED(jump_mace) = {mace_open, mace_next, mace_close, false};

jensen_status TYPED(solve_mace)(const transient_job *job, jensen_error *error)
{
    return TYPED(solve_adaptive)(job, "mace", &TYPED(jump_mace), error);
}
