/* Bounding what each state can add to a rare answer, by an approximate solution of
 * (discount - T Q) u = G that is checked afterwards. See C8 of docs/chebyshev.md. */
#include "transient/chebyshev/rarity.h"

#include "base/mutant.h"
#include "kernels/recurrence.h"

#include <jensen_round.h>
#include <string.h>

/* u is found for less discount than it is held to, which leaves room for its errors. */
#define SOUGHT_DISCOUNT 3.0
/* Keeps weights positive, and their products with a distribution clear of underflow. */
#define LEAST_WEIGHT 0x1p-900
/* Terms this much larger than any expectation of G mean that the ellipse is too thin, */
#define TOO_MUCH_GROWTH 1e4
/* and it then gets this many times the drift. */
#define WIDENING 2.5
/* A check costs about this many products, so each comes half as late again as the one before. */
#define CHECK_PRODUCTS 8.0

enum { FIRST_CHECK = 64, MOST_UNFINISHED = 2 };

double rarity_drift(const jensen_chain *chain, const double *x, double most, size_t state,
                    double horizon)
{
    sparse_row row = chain_row(chain, state);
    double sum = 0, size = 0, exit = 0, count = (double)row.count;
    for (size_t k = 0; k < row.count; k++) {
        double flow = row.rate[k] * (x[row.state[k]] - x[state]);
        sum += flow;
        size += fabs(flow);
        exit += row.rate[k];
    }
    double relative = ERROR_TERM("rarity.rounding", (count + 2) * JENSEN_U) +
                      ERROR_TERM("rarity.stored_rates", chain->rate_error);
    double underflow = ERROR_TERM("rarity.underflow", 2 * DBL_MIN * (count * (2 + most) + exit));
    return jensen_mul_up(jensen_add_up(sum, BOUND_MARGIN * relative * size + underflow), horizon);
}

static double largest_of(const jensen_chain *chain, const double *x)
{
    double most = 0;
    for (size_t i = 0; i < chain->states; i++)
        most = x[i] > most ? x[i] : most;
    return ranks_greatest(chain->ranks, most);
}

double rarity_shortfall(const jensen_chain *chain, const double *source, const double *u,
                        double horizon)
{
    double most = largest_of(chain, u), worst = 0;
    chain_update_ghosts(chain, GHOST_TARGETS, u, sizeof *u);
    for (size_t i = 0; i < chain->states && worst < INFINITY; i++) {
        double gain = jensen_up(rarity_drift(chain, u, most, i, horizon) + source[i]);
        double excess = jensen_up(gain - RARITY_DISCOUNT * u[i]);
        if (!(excess < INFINITY && u[i] < DBL_MAX / RARITY_DISCOUNT))
            excess = INFINITY;
        worst = excess > worst ? excess : worst;
    }
    return jensen_div_up(ranks_greatest(chain->ranks, worst), RARITY_DISCOUNT);
}

/* From a state that holds mass, the target cannot be much likelier than it is from all that mass:
 * C9 of docs/chebyshev.md. */
void rarity_lower_weights(const jensen_chain *chain, const double *f, const double *settled,
                          double horizon, double *spare, double *weight)
{
    double *inflow = memset(spare, 0, chain->states * sizeof *spare), mean = 0;
    chain_update_ghosts(chain, GHOST_SOURCES, settled, sizeof *settled);
    for (size_t i = 0; i < chain_with_ghosts(chain, GHOST_SOURCES); i++) {
        sparse_row row = chain_inward_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            inflow[row.state[k]] += settled[i] * row.rate[k];
    }
    double states = (double)chain_total_states(chain), underflow = 4 * DBL_MIN * states;
    double relative =
        BOUND_MARGIN * ERROR_TERM("rarity.flows", (states + 4) * JENSEN_U + chain->rate_error);
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        double outflow = 0;
        for (size_t k = 0; k < row.count; k++)
            outflow += settled[i] * row.rate[k];
        double net = inflow[i] - outflow + relative * (inflow[i] + outflow) + underflow;
        double excess = jensen_up(jensen_mul_up(net, horizon) - RARITY_DISCOUNT * settled[i]);
        mean += ERROR_TERM("rarity.settled_mean", settled[i] * f[i]) +
                ERROR_TERM("rarity.unsettled", excess <= 0 ? 0 : excess * weight[i]);
    }
    mean = ranks_sum(chain->ranks, mean);
    mean =
        BOUND_MARGIN * (MUTANT("rarity.settled_growth") ? 1 : RARITY_GROWTH) * mean + LEAST_WEIGHT;
    for (size_t i = 0; i < chain->states; i++)
        weight[i] = mean < weight[i] * settled[i] ? mean / settled[i] : weight[i];
}

typedef struct search {
    const rarity_goal *goal;
    budget *cost;
    jensen_meter meter;
    chain_operator q;
    recurrence terms;
    double *source, *sum, *trial; /* G; the series so far; and u, if it ended there */
    double *best, shortfall,
        mean; /* the u whose weights are least at the start; its c; and those */
    bool done;
} search;

/* Ends the series here, with this much of the last term. */
static void check(search *s, double tail)
{
    const jensen_chain *chain = s->q.chain;
    double mean = 0;
    for (size_t i = 0; i < chain->states; i++) {
        double u = s->sum[i] + tail * s->terms.previous[i];
        s->trial[i] = u > 0 ? u : 0;
        mean += chain->initial[i] * s->trial[i];
    }
    mean = ranks_sum(chain->ranks, mean);
    double shortfall = rarity_shortfall(chain, s->source, s->trial, s->goal->horizon);
    budget_spend(s->cost, CHECK_PRODUCTS * s->cost->each);
    if (!(mean + shortfall < s->mean))
        return;
    vector_swap(&s->best, &s->trial);
    s->shortfall = shortfall;
    s->mean = mean + shortfall;
    s->done = shortfall <= mean || RARITY_GROWTH * s->mean <= s->goal->enough;
}

/* The Laplace transforms of the series' coefficients fall geometrically, by 1 - gap. Returns
 * whether the terms grew. */
static bool sum_series(search *s, recurrence_shape shape)
{
    const jensen_chain *chain = s->q.chain;
    double a = shape.damping, unit = shape.step / s->goal->horizon, rate = SOUGHT_DISCOUNT * unit;
    double excess = rate * (2 + 2 * a + rate), root = sqrt((1 - a) * (1 - a) + excess);
    double gap = (excess / (root + 1 - a) + rate) / (1 + a + rate + root);
    double most =
        TOO_MUCH_GROWTH * (double)chain_total_states(chain) * largest_of(chain, s->source);
    double factor = unit / root;
    memset(s->sum, 0, chain->states * sizeof *s->sum);
    recurrence_start_plain(&s->terms, s->source, a, shape.step);
    for (size_t k = 0, next = FIRST_CHECK; !s->done && (double)k < s->goal->most_products; k++) {
        if (!budget_allows(s->cost, 1))
            break;
        budget_count_product(s->cost);
        term_norms norms = recurrence_advance_plain(
            &s->terms, &s->meter, (double *const[2]){s->sum, NULL}, (double[2]){factor, 0});
        if (!(norms.term * factor * root <= most * unit))
            return true;
        factor *= (k == 0 ? 2 : 1) * (1 - gap);
        if (k == next || (double)(k + 1) >= s->goal->most_products) {
            check(s, factor / gap);
            next += next / 2;
        }
    }
    return false;
}

/* Any state may be the start here, and those that the chain never visits often need more drift. */
static jensen_status find_solution(search *s, jensen_error *error)
{
    const transient_job *job = s->cost->job;
    TRY(operator_open_plain(&s->q, job->chain, OPERATOR_BACKWARD, job->options, &s->meter, error));
    TRY(operator_set_q_plain(&s->q, s->goal->most_products, &s->meter, error));
    TRY(recurrence_open_plain(&s->terms, &s->q, error));
    s->terms.rounding = s->source; /* that norm is not used */
    ellipse fit = s->goal->fit;
    fit.drift = ellipse_shape(&fit, s->goal->horizon).drift;
    for (int unfinished = 0; unfinished < MOST_UNFINISHED && !s->done;) {
        fit.drift = fmin(WIDENING * fit.drift, 1);
        unfinished += !sum_series(s, ellipse_shape(&fit, s->goal->horizon));
        if (fit.drift == 1)
            break;
    }
    return JENSEN_OK;
}

/* These scales make the answers alike, so that one norm serves them all. */
double *rarity_function(const transient_job *job, double *scales, double rarest)
{
    double *f = state_vector_plain(job->chain);
    for (size_t j = 0; f && j < job->target_count; j++) {
        const target *one = &job->targets[j];
        scales[j] = fmax(scales[j] / rarest, target_size(one));
        for (size_t i = 0; scales[j] < INFINITY && i < job->chain->states; i++)
            f[i] = fmax(f[i], fmin(jensen_div_up(fabs(target_at(one, i)), scales[j]), 1));
    }
    return f;
}

static void find_source(const transient_job *job, const double *f, double horizon, double *source)
{
    chain_update_ghosts(job->chain, GHOST_TARGETS, f, sizeof *f);
    for (size_t i = 0; i < job->chain->states; i++) {
        source[i] = job->kind == JENSEN_AVERAGE || MUTANT("rarity.instants")
                        ? f[i]
                        : fmax(rarity_drift(job->chain, f, 1, i, horizon), 0);
    }
}

jensen_status rarity_weights(error_norm *norm, const rarity_goal *goal, budget *cost,
                             jensen_error *error)
{
    const transient_job *job = cost->job;
    size_t states = job->chain->states;
    search s = {goal,
                cost,
                .source = vector_new_plain(states),
                .sum = state_vector_plain(job->chain),
                .trial = state_vector_plain(job->chain),
                .best = state_vector_plain(job->chain),
                .shortfall = INFINITY,
                .mean = INFINITY};
    jensen_status status = s.source && s.sum && s.trial && s.best ? JENSEN_OK : NO_MEMORY(error);
    if (status == JENSEN_OK) {
        find_source(job, norm->weight, goal->horizon, s.source);
        status = find_solution(&s, error);
    }
    double growth = MUTANT("rarity.growth") ? 1 : RARITY_GROWTH;
    double shortfall = ERROR_TERM("rarity.shortfall", s.shortfall);
    for (size_t i = 0; status == JENSEN_OK && i < states; i++) {
        double weight =
            ERROR_TERM("rarity.own", norm->weight[i]) + growth * (s.best[i] + shortfall);
        s.sum[i] = fmin(BOUND_MARGIN * weight + LEAST_WEIGHT, 1);
    }
    if (status == JENSEN_OK && job->kind == JENSEN_INSTANT)
        rarity_lower_weights(job->chain, norm->weight, goal->settled, goal->horizon, s.trial,
                             s.sum);
    vector_swap(&norm->weight, &s.sum);
    norm->averaged_over = job->kind == JENSEN_AVERAGE ? goal->horizon : 0;
    recurrence_release_plain(&s.terms);
    operator_release_plain(&s.q);
    vector_free_plain(s.source);
    vector_free_plain(s.sum);
    vector_free_plain(s.trial);
    vector_free_plain(s.best);
    return status;
}
