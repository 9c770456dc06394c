/* Drawing transient questions, and answering them with MPFR. */
#include "tests/support/random_transient.h"

#include "tests/support/check.h"

#include <float.h>

/* A little below the library's limit on exit rates and rewards. */
#define LARGEST 1e299
#define SMALLEST 1e-323

static jensen_error error;

bool one_in(sample *s, size_t n)
{
    return random_below(&s->seed, n) == 0;
}

/* A factor for numbers of ordinary size, most often near an end of the range. */
static double draw_scale(sample *s, double largest)
{
    if (!s->extreme || one_in(s, 4))
        return 1;
    largest = fmin(largest, LARGEST);
    if (one_in(s, 3))
        return random_magnitude(&s->seed, SMALLEST, largest);
    return one_in(s, 2) ? random_magnitude(&s->seed, SMALLEST, 1e-260)
                        : random_magnitude(&s->seed, largest * 1e-12, largest);
}

static double maybe_tiny(sample *s, double x)
{
    if (!s->extreme || x == 0 || !one_in(s, 5))
        return x;
    return random_magnitude(&s->seed, SMALLEST, one_in(s, 2) ? 1e-300 : fmax(x, SMALLEST));
}

/* A number that the stored one may stand for. */
static double stood_for(sample *s, double stored)
{
    if (stored == 0 || fabs(stored) >= DBL_MIN)
        return stored;
    return stored +
           copysign(DBL_TRUE_MIN, fabs(stored) == DBL_TRUE_MIN || one_in(s, 2) ? stored : -stored);
}

static void draw_moves(sample *s)
{
    exact_problem *p = &s->problem;
    double low = 1e-9, high = 1e9;
    if (p->clock == JENSEN_DISCRETE || !one_in(s, 2)) {
        low = random_magnitude(&s->seed, 1e-9, 1e6);
        high = low * random_magnitude(&s->seed, 1, 1e3);
    }
    double scale = p->clock == JENSEN_DISCRETE ? 1 : draw_scale(s, LARGEST / high);
    bool acyclic = one_in(s, 5), local = p->states > 8 && !one_in(s, 3), round = one_in(s, 6);
    for (uint32_t from = 0; from < p->states; from++) {
        size_t first = p->count,
               moves = one_in(s, 2 * p->states) ? 0 : 1 + random_below(&s->seed, 5);
        double sum = 0;
        for (size_t k = 0; k < moves; k++) {
            size_t to = local ? from + p->states + random_below(&s->seed, 5) - (k ? 2 : 0)
                              : random_below(&s->seed, p->states);
            to %= p->states;
            double rate = round ? (double)(1 + random_below(&s->seed, 3))
                                : random_magnitude(&s->seed, low, high);
            rate = fmax(rate * scale, DBL_TRUE_MIN);
            if (k > 0 || p->clock != JENSEN_DISCRETE)
                rate = maybe_tiny(s, rate);
            if (acyclic && to < from)
                continue;
            s->moves[p->count++] = (jensen_transition){from, (uint32_t)to, rate};
            sum += rate;
        }
        sum *= one_in(s, 4) ? 1 + 1e-7 : 1;
        for (size_t k = first; p->clock == JENSEN_DISCRETE && k < p->count; k++)
            s->moves[k].rate = fmax(s->moves[k].rate / sum, DBL_TRUE_MIN);
    }
}

static bool accepted(const sample *s, jensen_status status)
{
    if (status != JENSEN_OK && !(s->extreme && status == JENSEN_LIMIT))
        fail_msg("chain %llu: %s", (unsigned long long)s->number, error.message);
    return status == JENSEN_OK;
}

static bool draw_measures(sample *s)
{
    size_t states = s->problem.states;
    bool spread = one_in(s, 3), signs = one_in(s, 3);
    double weight = draw_scale(s, LARGEST), unit = draw_scale(s, LARGEST / 1e3);
    for (size_t i = 0; i < states; i++) {
        s->initial[i] = i == 0 || (spread && one_in(s, 2)) ? 0.1 + random_unit(&s->seed) : 0;
        s->initial[i] = maybe_tiny(s, s->initial[i] * weight);
        s->label[i] = i == states - 1 || (i > 0 && one_in(s, states));
        s->reward[i] = one_in(s, 3) ? 0 : random_magnitude(&s->seed, 1e-3, 1e3);
        s->reward[i] = maybe_tiny(s, s->reward[i] * unit) * (signs && one_in(s, 2) ? -1 : 1);
    }
    s->initial[0] = fmax(s->initial[0], DBL_TRUE_MIN);
    if (!accepted(s, jensen_chain_set_initial(s->chain, s->initial, &error)))
        return false;
    assert_ok(jensen_chain_add_label(s->chain, "label", s->label, &error));
    assert_ok(jensen_chain_add_reward(s->chain, "reward", s->reward, &error));
    if (s->problem.count == 0 || !one_in(s, 2))
        return true;
    jensen_transition paid = s->moves[random_below(&s->seed, s->problem.count)];
    double amount =
        (signs ? -1 : 1) * random_unit(&s->seed) * draw_scale(s, LARGEST / 1e4 / paid.rate);
    for (size_t k = 0; k < s->problem.count; k++)
        s->impulse[k] = s->moves[k].from == paid.from && s->moves[k].to == paid.to ? amount : 0;
    return accepted(s,
                    jensen_chain_add_impulse(s->chain, REWARD, paid.from, paid.to, amount, &error));
}

static void draw_times(sample *s)
{
    double longest = s->problem.states > 8 ? 300 : one_in(s, 3) ? 1e18 : 3e3;
    double shortest = s->extreme && one_in(s, 4) ? SMALLEST : one_in(s, 8) ? 1e-12 : 0.1;
    s->scaled_time = one_in(s, 40) ? 0 : random_magnitude(&s->seed, shortest, longest);
    bool discrete = s->problem.clock == JENSEN_DISCRETE;
    double rate =
        discrete || jensen_chain_max_rate(s->chain) == 0 ? 1 : jensen_chain_max_rate(s->chain);
    if (s->extreme && one_in(s, 6))
        s->scaled_time = rate * random_magnitude(&s->seed, SMALLEST, 1e-300);
    s->time_count = one_in(s, 4) ? 1 + random_below(&s->seed, MAX_TIMES) : 1;
    for (size_t i = 0; i < s->time_count; i++) {
        double scaled = s->scaled_time * (i ? 1.5 * random_unit(&s->seed) : 1);
        s->times[i] = discrete ? floor(scaled) : fmin(scaled / rate, DBL_MAX);
    }
}

static void add_term(reference *r, int kind, int measure, const mpfr_t weight, double value)
{
    MPFR_DECL_INIT(term, EXACT_BITS);
    mpfr_mul_d(term, weight, value, MPFR_RNDN);
    mpfr_add(r->mean[kind][measure], r->mean[kind][measure], term, MPFR_RNDN);
    mpfr_abs(term, term, MPFR_RNDN);
    mpfr_add(r->size[kind][measure], r->size[kind][measure], term, MPFR_RNDN);
}

static void find_means(const sample *s, reference *r, int kind)
{
    const exact_vector *v = &r->vector[kind];
    for (int m = 0; m < MEASURES; m++) {
        mpfr_inits2(EXACT_BITS, r->mean[kind][m], r->size[kind][m], (mpfr_ptr)NULL);
        mpfr_set_zero(r->mean[kind][m], 1);
        mpfr_set_zero(r->size[kind][m], 1);
        for (size_t i = 0; i < s->problem.states; i++)
            add_term(r, kind, m, v->at[i], m == LABEL ? s->label[i] : s->reward[i]);
    }
    bool earns = kind == JENSEN_CUMULATIVE || kind == JENSEN_AVERAGE;
    for (size_t k = 0; earns && k < s->problem.count; k++) {
        MPFR_DECL_INIT(flow, EXACT_BITS);
        exact_rate(&s->problem, k, flow);
        mpfr_mul(flow, flow, v->at[s->moves[k].from], MPFR_RNDN);
        add_term(r, kind, REWARD, flow, s->impulse[k]);
    }
}

static void find_reference(sample *s, reference *r)
{
    exact_problem stopped = s->problem;
    stopped.absorbing = s->label;
    double time = stood_for(s, s->times[r->time]);
    exact_vector *v = r->vector;
    for (int kind = 0; kind < KINDS; kind++)
        exact_vector_init(&v[kind], s->problem.states);
    exact_transient(&stopped, time, &v[JENSEN_REACH], &v[JENSEN_CUMULATIVE]);
    exact_transient(&s->problem, time, &v[JENSEN_INSTANT], &v[JENSEN_CUMULATIVE]);
    for (size_t i = 0; i < s->problem.states; i++)
        mpfr_div_d(v[JENSEN_AVERAGE].at[i], v[time > 0 ? JENSEN_CUMULATIVE : JENSEN_INSTANT].at[i],
                   time > 0 ? time : 1, MPFR_RNDN);
    for (int kind = 0; kind < KINDS; kind++)
        find_means(s, r, kind);
}

void sample_find_references(sample *s)
{
    s->reference_count = s->time_count < CHECKED_TIMES ? s->time_count : CHECKED_TIMES;
    for (size_t i = 0; i < s->reference_count; i++) {
        s->references[i].time = i == 0 ? 0 : (s->time_count - 1) / i;
        find_reference(s, &s->references[i]);
    }
}

bool sample_draw(sample *s, uint64_t number, bool extreme)
{
    *s = (sample){.number = number, .seed = number, .extreme = extreme};
    size_t states =
        !extreme && one_in(s, 4) ? 16 + random_below(&s->seed, 25) : 1 + random_below(&s->seed, 7);
    exact_problem *p = &s->problem;
    *p = (exact_problem){one_in(s, 6) ? JENSEN_DISCRETE : JENSEN_CONTINUOUS, states,
                         .moves = s->moves, .initial = s->initial};
    draw_moves(s);
    if (!accepted(s, jensen_chain_new(p->clock, states, s->moves, p->count, &s->chain, &error)) ||
        !draw_measures(s))
        return false;
    draw_times(s);
    for (size_t k = 0; k < p->count; k++)
        s->moves[k].rate = stood_for(s, s->moves[k].rate);
    for (size_t i = 0; i < states; i++) {
        s->initial[i] = stood_for(s, s->initial[i]);
        s->reward[i] = stood_for(s, s->reward[i]);
    }
    sample_find_references(s);
    return true;
}

void sample_release(sample *s)
{
    for (reference *r = s->references; r < s->references + s->reference_count; r++) {
        for (int kind = 0; kind < KINDS; kind++) {
            exact_vector_clear(&r->vector[kind], s->problem.states);
            for (int m = 0; m < MEASURES; m++)
                mpfr_clears(r->mean[kind][m], r->size[kind][m], (mpfr_ptr)NULL);
        }
    }
    jensen_chain_free(s->chain);
}

void sample_check_vector(const sample *s, const jensen_run *run, const exact_vector *exact)
{
    MPFR_DECL_INIT(distance, EXACT_BITS);
    MPFR_DECL_INIT(total, EXACT_BITS);
    MPFR_DECL_INIT(gap, EXACT_BITS);
    mpfr_set_zero(distance, 1);
    mpfr_set_zero(total, 1);
    for (size_t i = 0; i < s->problem.states; i++) {
        mpfr_sub_d(gap, exact->at[i], run->vector[i], MPFR_RNDN);
        mpfr_abs(gap, gap, MPFR_RNDN);
        mpfr_add(distance, distance, gap, MPFR_RNDN);
        mpfr_add(total, total, exact->at[i], MPFR_RNDN);
    }
    if (!exact_within(distance, total, 0, run->vector_error))
        fail_msg("chain %llu, %s: the vector is off by more than its bound",
                 (unsigned long long)s->number, run->method);
}
