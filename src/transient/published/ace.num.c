/* Jump probabilities by ACE: Diener and Sanders' 1.13 to 1.18, which are van Moorsel and Sanders'
 * 5 to 10. docs/ace.md says where this departs from the page.
 *
 * This is the phase JPR. The other four phases are in the main loop, adaptive.num.c. */
#include "transient/published/ace.h"

#include "transient/method.h"

#include "base/mutant.h"

/* In coefficient updates. ACE's cost grows with the square of the epochs; this ends it in seconds.
 */
#define WORK_LIMIT 5e8
/* Sorting a term costs about this many updates. */
#define SORTING_WORK 8

/* A new pole is left out below this share of eps; if it is noise or would ruin the run, below the
 * round-off that a run tolerates. */
#define NEGLIGIBLE_SHARE 0x1p-20
#define LARGEST_OMITTED 1e-6
/* A coefficient within this many roundings of each term that it was summed from is noise. */
#define NOISE_ROUNDINGS 16

/* Rates are at least SMALLEST_RATE, but the time may be subnormal. */
static wide wide_time(const expansion *e, jensen_meter *meter)
{
    double time = e->setup.time;
    if (time >= DBL_MIN || MUTANT("ace.subnormal_time"))
        return wide_of(meter, time);
    return wide_normal(meter, (wide){NUM(time * ldexp(1, WIDE_STRIDE)), 0, -WIDE_STRIDE});
}

wide TYPED(expansion_scale)(const expansion *e, double rate, jensen_meter *meter)
{
    return wide_mul(meter, wide_of(meter, rate), wide_time(e, meter));
}

/* Subtracting before scaling keeps the gap between close poles accurate. */
wide TYPED(expansion_gap)(const expansion *e, double rate, double from, jensen_meter *meter)
{
    wide gap = wide_sub(meter, wide_of(meter, rate), wide_of(meter, from));
    return wide_mul(meter, gap, wide_time(e, meter));
}

jensen_status TYPED(expansion_spend)(expansion *e, double updated, double sorted,
                                     jensen_error *error)
{
    e->work += updated + SORTING_WORK * sorted;
    if (e->work <= WORK_LIMIT)
        return JENSEN_OK;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "%s gave up at time %g, in epoch %.0f: its coefficients need more than %g updates; "
                "try the method lu or auto",
                e->name, e->setup.time, (double)e->epoch, WORK_LIMIT);
}

/* An upper bound on the size of the exact number. */
static double most(wide a, jensen_meter *meter)
{
    a = wide_shift(meter, a, 0);
    return jensen_add_up(jensen_up(wide_size(a)), jensen_up(a.error));
}

/* The term's error is its tracked bound and the poles left out: T12 of docs/transient-proofs.md. */
jensen_status TYPED(expansion_emit)(expansion *e, wide probability, jump_term *term,
                                    jensen_meter *meter, jensen_error *error)
{
    probability = wide_shift(meter, probability, 0);
    /* Whatever its mean, a Poisson variable equals l with probability below 1 / sqrt(2 pi l). */
    double dropped = e->since > 0 ? jensen_div_up(e->dropped, sqrt(6 * e->since)) : e->dropped;
    double absolute =
        jensen_add_up(ERROR_TERM("ace.roundoff", jensen_up(probability.error)), dropped);
    if (!(absolute < 1 && wide_size(probability) < 2))
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "%s broke down at time %g, in epoch %.0f: the terms of its %zu poles cancel, "
                    "and leave no digit of the jump probability; try %sthe method lu",
                    e->name, e->setup.time, (double)e->epoch, e->pole_count,
                    NUM_U < JENSEN_U ? "" : "quad numbers or ");
    *term = (jump_term){
        .probability = probability.mantissa,
        .absolute = absolute,
        .proven = true,
    };
    e->epoch++;
    e->since += e->converged;
    return JENSEN_OK;
}

/* 1.17 (a) and (b): a pole other than this epoch's. */
static void pass_pole(const expansion *e, pole *p, double rate, jensen_meter *meter)
{
    wide gap = TYPED(expansion_gap)(e, rate, p->rate, meter);
    wide ratio = wide_div(meter, e->last_rate, gap), *a = p->coefficient;
    for (size_t k = p->order; k-- > 0;) {
        a[k] = wide_mul(meter, a[k], ratio);
        if (k + 1 < p->order) {
            wide above = wide_mul(meter, wide_of(meter, (double)(k + 1)), a[k + 1]);
            a[k] = wide_sub(meter, a[k], wide_div(meter, above, gap));
        }
    }
}

/* 1.17 (c): this epoch's pole gains a power, and `constant` becomes its lowest coefficient. */
static jensen_status raise_pole(const expansion *e, pole *p, wide constant, jensen_meter *meter,
                                jensen_error *error)
{
    if (!array_reserve(&p->coefficient, &p->capacity, p->order + 1, sizeof(wide)))
        return NO_MEMORY(error);
    wide *a = p->coefficient;
    for (size_t k = p->order++; k > 0; k--)
        a[k] = wide_mul(meter, a[k - 1], wide_div(meter, e->last_rate, wide_of(meter, (double)k)));
    a[0] = constant;
    return JENSEN_OK;
}

/* A fast pole that follows slow ones starts tiny, often below the round-off of 1.17 (d). Once the
 * rate converges, the recurrence magnifies it at least exp(x^2 / 2 lambda) times, only to cancel it
 * again. In the published code such a pole underflows to zero unseen. Here it is left out openly:
 * leaving out c exp(-x s) moves no later term by more than |c|. */
static bool is_negligible(const expansion *e, double rate, wide constant, size_t others,
                          jensen_meter *meter)
{
    double size = wide_size(wide_shift(meter, constant, 0)), summed = 0;
    for (size_t i = 0; i < others; i++)
        summed += wide_size(wide_shift(meter, e->summands[i].term, 0));
    bool ruinous = rate * e->setup.time * (rate / e->setup.top_rate) / 2 > -log(NUM_U);
    bool noise = size <= NOISE_ROUNDINGS * NUM_U * (double)others * summed;
    return size <= (ruinous || noise ? LARGEST_OMITTED : NEGLIGIBLE_SHARE * e->setup.eps);
}

static jensen_status advance(expansion *e, double rate, wide scaled, jensen_meter *meter,
                             jensen_error *error)
{
    if (!array_reserve(&e->poles, &e->pole_capacity, e->pole_count + 1, sizeof(pole)) ||
        !array_reserve(&e->summands, &e->summand_capacity, e->pole_count + 1, sizeof(summand)))
        return NO_MEMORY(error);
    pole *own = NULL;
    size_t others = 0, coefficients = 0;
    for (pole *p = e->poles; p < e->poles + e->pole_count; p++) {
        coefficients += p->order;
        if (p->rate == rate) {
            own = p;
        } else {
            pass_pole(e, p, rate, meter);
            e->summands[others++].term = p->coefficient[0];
        }
    }
    TRY(TYPED(expansion_spend)(e, (double)coefficients, (double)others, error));
    /* 1.16 and 1.17 (d): at time 0 the process has made no jump. */
    wide constant = e->epoch == 0 ? wide_of(meter, 1)
                                  : wide_neg(TYPED(wide_ordered_sum)(meter, e->summands, others));
    if (!own && e->epoch > 0 && rate < e->setup.top_rate &&
        is_negligible(e, rate, constant, others, meter)) {
        e->dropped =
            jensen_add_up(e->dropped, ERROR_TERM("ace.dropped_poles", most(constant, meter)));
        return JENSEN_OK;
    }
    if (!own) {
        own = &e->poles[e->pole_count++];
        *own = (pole){.rate = rate, .decay = TYPED(wide_decay)(meter, scaled)};
    }
    return raise_pole(e, own, constant, meter, error);
}

/* 1.18, summed in the order of storage as published. */
static wide evaluate(const expansion *e, jensen_meter *meter)
{
    wide total = wide_of(meter, 0);
    for (size_t j = 0; j < e->pole_count; j++) {
        const pole *p = &e->poles[j];
        wide sum = p->coefficient[0];
        for (size_t k = 1; k < p->order; k++)
            sum = wide_add(meter, sum, p->coefficient[k]);
        sum = wide_mul(meter, sum, p->decay);
        total = j == 0 ? sum : wide_add(meter, total, sum);
    }
    return total;
}

jensen_status TYPED(expansion_next)(expansion *e, double rate, jump_term *term, jensen_meter *meter,
                                    jensen_error *error)
{
    wide scaled = TYPED(expansion_scale)(e, rate, meter);
    TRY(advance(e, rate, scaled, meter, error));
    e->last_rate = scaled;
    e->converged = rate == e->setup.top_rate;
    return TYPED(expansion_emit)(e, evaluate(e, meter), term, meter, error);
}

void TYPED(expansion_release)(expansion *e)
{
    for (size_t j = 0; j < e->pole_count; j++)
        free(e->poles[j].coefficient);
    free(e->poles);
    free(e->summands);
}

static jensen_status ace_open(void **state, const jump_setup *setup, jensen_meter *meter,
                              jensen_error *error)
{
    (void)meter;
    expansion *e = *state = array_zeros(1, sizeof *e);
    if (!e)
        return NO_MEMORY(error);
    e->name = "ace";
    e->setup = *setup;
    return JENSEN_OK;
}

static jensen_status ace_next(void *state, double rate, jump_term *term, jensen_meter *meter,
                              jensen_error *error)
{
    return TYPED(expansion_next)(state, rate, term, meter, error);
}

static void ace_close(void *state)
{
    if (state)
        TYPED(expansion_release)(state);
    free(state);
}

const jump_method TYPED(jump_ace) = {ace_open, ace_next, ace_close, false};

jensen_status TYPED(solve_ace)(const transient_job *job, jensen_error *error)
{
    return TYPED(solve_adaptive)(job, "ace", &TYPED(jump_ace), error);
}
