/* Nasroallah's VASD and BVASD. A cycle of state i spends h(i) in i, so pi(i) is h(i) over the mean
 * length of i's cycles, and one clock reading for each state cuts a path into all states' cycles.
 */
#include "simulate/estimators.h"

enum { POWERS = 4 };

typedef struct state_returns {
    uint64_t visits;
    jensen_num first, last; /* clock readings */
    /* The sums of the powers of length / unit - 1. The unit is the first cycle's length, which
     * keeps the sums from cancelling when the cycles are much alike. */
    jensen_num unit, powers[POWERS];
    jensen_num *lengths; /* only the bootstrap keeps them */
    size_t capacity;
} state_returns;

jensen_status TYPED(returns_open)(returns *all, simulation *job, const jensen_num *holding,
                                  jensen_error *error)
{
    jensen_meter *meter = job->meter;
    *all = (returns){job, holding, array_zeros(job->states, sizeof *all->of), NUM(0)};
    return all->of ? JENSEN_OK : NO_MEMORY(error);
}

void TYPED(returns_release)(returns *all)
{
    for (size_t i = 0; all->of && i < all->job->states; i++)
        free(all->of[i].lengths);
    free(all->of);
}

static inline void add_cycle(jensen_meter *meter, state_returns *state, jensen_num length)
{
    jensen_num off = DIV(SUB(length, state->unit), state->unit), square = MUL(off, off);
    state->powers[0] = ADD(state->powers[0], off);
    state->powers[1] = ADD(state->powers[1], square);
    state->powers[2] = ADD(state->powers[2], MUL(square, off));
    state->powers[3] = ADD(state->powers[3], MUL(square, square));
}

jensen_status TYPED(returns_add)(returns *all, const uint32_t *states, size_t count,
                                 jensen_error *error)
{
    jensen_meter *meter = all->job->meter;
    bool keep = all->job->method == ESTIMATOR_BVASD;
    for (size_t n = 0; n < count; n++) {
        state_returns *state = &all->of[states[n]];
        jensen_num holding = all->holding[states[n]];
        if (state->visits == 0) {
            state->first = all->clock;
        } else {
            /* A long-running clock may not notice a very short cycle. */
            jensen_num length = SUB(all->clock, state->last);
            length = LT(length, holding) ? holding : length;
            if (state->visits == 1)
                state->unit = length;
            add_cycle(meter, state, length);
            if (keep &&
                !array_reserve(&state->lengths, &state->capacity, state->visits, sizeof length))
                return NO_MEMORY(error);
            if (keep)
                state->lengths[state->visits - 1] = length;
        }
        state->visits++;
        state->last = all->clock;
        all->clock = ADD(all->clock, holding);
    }
    return JENSEN_OK;
}

/* Moves the sums of powers from the first cycle's length to the mean, by repeated Taylor shifts. */
static power_sums centre(jensen_meter *meter, const state_returns *state, double cycles)
{
    jensen_num sums[POWERS + 1] = {NUM(cycles)}, mean = DIV(state->powers[0], NUM(cycles));
    for (int p = 0; p < POWERS; p++)
        sums[p + 1] = state->powers[p];
    for (int pass = 1; pass <= POWERS; pass++) {
        for (int p = POWERS; p >= pass; p--)
            sums[p] = SUB(sums[p], MUL(mean, sums[p - 1]));
    }
    return (power_sums){cycles, VALUE(sums[2]), VALUE(sums[3]), VALUE(sums[4])};
}

/* The path's ends cut two cycles short, and the longest cycles are the likeliest to be cut. One
 * that is already longer than the mean counts towards the variance. */
static void add_unfinished(const returns *all, const state_returns *state, jensen_num length,
                           jensen_num mean, power_sums *terms)
{
    jensen_meter *meter = all->job->meter;
    if (GT(length, mean))
        power_sums_add(terms, VALUE(DIV(SUB(length, mean), state->unit)));
}

/* Equation 2. Returns the relative standard error of the mean length of all the cycles seen. */
static double bootstrap(returns *all, size_t i, jensen_num mean, sample_estimate *found)
{
    simulation *job = all->job;
    jensen_meter *meter = job->meter;
    uint64_t size = job->settings->resample_size ? job->settings->resample_size : found->cycles;
    moments estimates = {NUM(0), NUM(0), 0}, lengths = estimates;
    for (uint64_t sample = 0; sample < job->settings->resamples; sample++) {
        jensen_num sum = NUM(0);
        for (uint64_t k = 0; k < size; k++) {
            size_t drawn = (size_t)(random_draw(&job->random) * (double)found->cycles);
            sum = ADD(sum, all->of[i].lengths[drawn]);
        }
        jensen_num length = DIV(sum, NUM(size));
        moments_add(meter, &estimates, DIV(all->holding[i], length));
        moments_add(meter, &lengths, DIV(length, mean));
    }
    found->value = VALUE(estimates.mean);
    found->roundoff = BOUND(estimates.mean);
    found->deviation = moments_deviation(&estimates);
    return moments_deviation(&lengths) * sqrt((double)size / (double)(found->cycles - 1));
}

static sample_estimate estimate_state(returns *all, size_t i)
{
    const simulation *job = all->job;
    jensen_meter *meter = job->meter;
    const state_returns *state = &all->of[i];
    double cycles = (double)(state->visits - 1);
    jensen_num span = SUB(state->last, state->first);
    /* Cycles that crowd into a part of the path say nothing of the long absence around them. */
    if (cycles < FEWEST_CYCLES || VALUE(span) < VALUE(all->clock) / 2) {
        jensen_num share = DIV(MUL(NUM(state->visits), all->holding[i]), all->clock);
        return (sample_estimate){
            .value = VALUE(share), .roundoff = BOUND(share), .cycles = state->visits - 1};
    }
    jensen_num mean = DIV(span, NUM(cycles)), share = DIV(all->holding[i], mean);
    sample_estimate found = {
        .value = VALUE(share), .roundoff = BOUND(share), .cycles = state->visits - 1};
    power_sums whole = centre(meter, state, cycles), terms = whole;
    if (VALUE(state->first) > LONGEST_WARM_UP * VALUE(all->clock))
        add_unfinished(all, state, state->first, mean, &terms);
    add_unfinished(all, state, SUB(all->clock, state->last), mean, &terms);
    if (!isfinite(terms.fourths))
        return found;
    double unit = VALUE(DIV(state->unit, span)), noise = simulation_noise(job);
    double error = power_sums_error(&whole) * unit,
           unfinished = power_sums_added(&terms, &whole) * unit;
    bool varied = error * sqrt(cycles) > noise;
    found.basis = varied || unfinished > noise ? EVIDENCE_ENOUGH : EVIDENCE_FLAT;
    double freedom = INFINITY, shorter = 0, longer = 0, below, above;
    if (found.basis == EVIDENCE_ENOUGH) {
        if (job->method == ESTIMATOR_BVASD) {
            error = bootstrap(all, i, mean, &found);
            freedom = (double)job->settings->resamples - 1;
        }
        found.effective_terms = power_sums_effective_terms(&terms);
        power_sums_half_widths(&terms, &job->level, freedom, &below, &above);
        longer = above * hypot(error, unfinished);
        /* A long unfinished cycle is no sign that the mean is shorter. */
        if (varied)
            power_sums_half_widths(&whole, &job->level, freedom, &below, &above);
        shorter = below * (varied ? error : unfinished);
    }
    /* The interval is one for the mean length, turned over. The share may have underflowed. */
    double shortest = 1 - shorter - noise;
    found.lower = jensen_down(VALUE(share)) / (1 + longer + noise);
    found.upper = shortest > 0 ? jensen_up(VALUE(share)) / shortest : 1;
    return found;
}

void TYPED(returns_conclude)(returns *all)
{
    for (size_t i = 0; i < all->job->states; i++) {
        if (all->of[i].visits > 0)
            all->job->of_state[i] = estimate_state(all, i);
    }
}
