/* The visits x to each state before an exponential time solve x = initial + x J, with J the
 * discounted jump chain. Gauss-Seidel sweeps find the shape of x long before its size, so the
 * visits so far are scaled up to fill the whole time. Only states that are visited enough are
 * swept. */
#include "transient/visits.h"

#include "transient/cost.h"
#include "transient/method.h"

/* The share of a width that leaving the subset may take. */
#define LOSS_SHARE (1.0 / 8)
/* The subset is final once twice the sweeps add less than this share of states. */
#define SETTLED_GROWTH 0.05
/* When a subset is too small and nothing says by how much, the loss is cut by this factor. */
#define BLIND_CUT 1e-4
/* Digits that nobody asked for are not worth the larger subset of a rarer answer than this. */
#define RAREST_OPTIONAL 1e-9
/* The search may cost as much as this many sweeps of the whole chain, or about 150 products. */
#define WHOLE_SWEEPS 32.0
/* Following one transition, in the units of cost.h. */
#define COST_OF_FOLLOWING 1.5

enum { FIRST_SWEEPS = 4 };

static void list_state(visits *v, size_t state)
{
    if (!v->is_listed[state]) {
        v->is_listed[state] = true;
        v->listed[v->listed_count++] = (uint32_t)state;
    }
}

jensen_status visits_open(visits *v, const transient_job *job, jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    *v = (visits){job,
                  1 / job_last_time(job),
                  array_zeros(chain->states, sizeof(double)),
                  array_zeros(chain->states, sizeof(double)),
                  array_zeros(chain->states, sizeof(bool)),
                  array_new(chain->states, sizeof(uint32_t)),
                  .loss = LOSS_SHARE * job->options->eps,
                  .entries_left = WHOLE_SWEEPS * (double)(chain_entries(chain) + chain->states)};
    if (!v->counted || !v->pending || !v->is_listed || !v->listed)
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++) {
        if (chain->initial[i] > 0) {
            v->pending[i] = chain->initial[i];
            list_state(v, i);
        }
    }
    return JENSEN_OK;
}

void visits_release(visits *v)
{
    free(v->counted);
    free(v->pending);
    free(v->is_listed);
    free(v->listed);
    *v = (visits){0};
}

/* Every listed state may be a way out, so each gets its part of the loss. */
static bool matters(const visits *v, size_t state)
{
    return (v->counted[state] + v->pending[state]) * (double)v->listed_count > v->loss * v->elapsed;
}

static double leaving_rate(const visits *v, sparse_row row)
{
    double rate = v->discount;
    for (size_t k = 0; k < row.count; k++)
        rate += row.rate[k];
    return rate;
}

/* Many listed states are a sign of what the later sweeps would add. */
static bool has_too_many(const visits *v, size_t most)
{
    return v->expanded > (v->listed_count > most ? most / 2 : most);
}

static void sweep(visits *v, size_t most)
{
    size_t entries = 0, i = 0;
    for (; i < v->listed_count && !has_too_many(v, most); i++) {
        size_t state = v->listed[i];
        double arrived = v->pending[state];
        if (arrived == 0 || !matters(v, state))
            continue;
        sparse_row row = chain_row(v->job->chain, state);
        double stay = arrived / leaving_rate(v, row);
        bool is_new = v->counted[state] == 0;
        v->expanded += is_new;
        v->counted[state] += arrived;
        v->pending[state] = 0;
        v->elapsed += stay * v->discount;
        for (size_t k = 0; k < row.count; k++)
            v->pending[row.state[k]] += stay * row.rate[k];
        for (size_t k = 0; is_new && k < row.count; k++)
            list_state(v, row.state[k]);
        entries += row.count;
    }
    v->entries_left -= (double)(entries + i);
    cost_spend(v->job, COST_OF_FOLLOWING * (double)(entries + i));
}

/* The least mean of a target's size, over its largest; 0 if no counted state shows one. */
static double rarest_share(const visits *v)
{
    double rarest = 1;
    for (const target *f = v->job->targets; f < v->job->targets + v->job->target_count; f++) {
        double sum = 0;
        for (size_t i = 0; i < v->listed_count; i++) {
            size_t state = v->listed[i];
            double size = fabs(target_at(f, state));
            if (size > 0)
                sum += size / target_size(f) * (v->counted[state] + v->pending[state]) *
                       (v->discount / leaving_rate(v, chain_row(v->job->chain, state)));
        }
        rarest = target_size(f) > 0 ? fmin(rarest, sum / v->elapsed) : rarest;
    }
    return rarest;
}

static size_t mark(const visits *v, bool *kept)
{
    size_t count = 0;
    for (size_t i = 0; i < v->listed_count; i++) {
        size_t state = v->listed[i];
        kept[state] = matters(v, state) || v->job->chain->initial[state] > 0;
        count += kept[state];
    }
    return count;
}

size_t visits_choose(visits *v, size_t fewest, size_t most, bool *kept)
{
    bool optional = v->job->options->rel == JENSEN_AUTO_REL;
    double rel = optional ? DEFAULT_REL : v->job->options->rel;
    for (size_t sweeps = FIRST_SWEEPS; v->loss > SMALLEST_EPS;) {
        size_t before = v->expanded;
        for (size_t i = 0; i < sweeps; i++) {
            sweep(v, most);
            if (has_too_many(v, most) || v->entries_left < 0)
                return 0;
        }
        double loss = v->loss, share = rel > 0 ? rarest_share(v) : 1;
        share = optional && share < RAREST_OPTIONAL ? 1 : share;
        size_t count = mark(v, kept);
        if (count == v->listed_count && v->expanded == count)
            return count >= fewest ? count : 0; /* there is no way out */
        if (share == 0 || count < fewest)
            v->loss *= BLIND_CUT;
        else if (rel > 0 && LOSS_SHARE * rel * share < loss / 2)
            v->loss = LOSS_SHARE * rel * share;
        else if ((double)(v->expanded - before) <= SETTLED_GROWTH * (double)before)
            return count <= most ? count : 0;
        else if (before > 0)
            sweeps *= 2;
    }
    return 0;
}
