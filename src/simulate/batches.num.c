/* The regenerative ratio estimator, on the cycles of one state (Nasroallah's equation 1).
 *
 * Sums of whole cycles are as independent as the cycles are, so a few hundred batches carry all
 * that an interval needs. When the table is full, neighbours merge and batches double. */
#include "simulate/estimators.h"

/* Enough for a variance to some 6%; fewer when each has a column for every state, to save memory.
 */
enum { MOST_BATCHES = 512, MOST_BATCHES_WITH_STATES = 128 };

typedef struct batch_visits {
    uint64_t in_batch, in_closed_batches;
    uint64_t cycle, in_cycle; /* the last cycle that came here */
} batch_visits;

static bool has_state_columns(const simulation *job)
{
    return job->method == ESTIMATOR_STANDARD && job->state_rows;
}

static size_t most_batches(const simulation *job)
{
    return has_state_columns(job) ? MOST_BATCHES_WITH_STATES : MOST_BATCHES;
}

jensen_status TYPED(batches_open)(batches *all, simulation *job, const jensen_num *holding,
                                  jensen_error *error)
{
    *all = (batches){.job = job, .holding = holding, .size = 1};
    all->width = 1 + job->target_count + (has_state_columns(job) ? job->states : 0);
    all->counts = array_zeros(job->states, sizeof *all->counts);
    all->touched = array_new(job->states, sizeof *all->touched);
    all->sums = array_new(all->width, most_batches(job) * sizeof *all->sums);
    all->head = array_new(all->width, sizeof *all->head);
    all->tail = array_new(all->width, sizeof *all->tail);
    return all->counts && all->touched && all->sums && all->head && all->tail ? JENSEN_OK
                                                                              : NO_MEMORY(error);
}

void TYPED(batches_release)(batches *all)
{
    free(all->counts);
    free(all->touched);
    free(all->sums);
    free(all->head);
    free(all->tail);
}

static uint64_t in_last_cycle(const batches *all, const batch_visits *visits)
{
    return visits->cycle == all->cycle ? visits->in_cycle : 0;
}

/* A reward is summed times 2 to this power, which keeps reward times time within range. */
static int reward_scaling(const simulation *job, size_t column)
{
    double size = column <= job->target_count ? target_size(&job->targets[column - 1]) : 1;
    return size > 0 ? -ilogb(size) : 0;
}

/* Sums the visits of the open batch, or only those of its last cycle. */
static void sum_visits(const batches *all, bool last_cycle, jensen_num *row)
{
    const simulation *job = all->job;
    jensen_meter *meter = job->meter;
    for (size_t c = 0; c < all->width; c++)
        row[c] = NUM(0);
    for (size_t k = 0; k < all->touched_count; k++) {
        size_t state = all->touched[k];
        const batch_visits *count = &all->counts[state];
        uint64_t visits = last_cycle ? in_last_cycle(all, count) : count->in_batch;
        jensen_num time = MUL(NUM(visits), all->holding[state]);
        row[0] = ADD(row[0], time);
        for (size_t j = 0; j < job->target_count; j++) {
            double rate = target_at(&job->targets[j], state);
            if (rate != 0)
                row[1 + j] =
                    ADD(row[1 + j], MUL(NUM(ldexp(rate, reward_scaling(job, 1 + j))), time));
        }
        if (has_state_columns(job))
            row[1 + job->target_count + state] = time;
    }
}

static void close_head(batches *all)
{
    sum_visits(all, false, all->head);
    for (size_t k = 0; k < all->touched_count; k++)
        all->counts[all->touched[k]].in_batch = 0;
    all->touched_count = 0;
}

static void close_batch(batches *all)
{
    sum_visits(all, false, all->sums + all->filled++ * all->width);
    for (size_t k = 0; k < all->touched_count; k++) {
        batch_visits *count = &all->counts[all->touched[k]];
        count->in_closed_batches += count->in_batch;
        count->in_batch = 0;
    }
    all->touched_count = 0;
    all->open_cycles = 0;
}

static void merge_neighbours(batches *all)
{
    jensen_meter *meter = all->job->meter;
    all->filled /= 2;
    all->size *= 2;
    for (size_t b = 0; b < all->filled; b++) {
        const jensen_num *pair = all->sums + 2 * b * all->width;
        for (size_t c = 0; c < all->width; c++)
            all->sums[b * all->width + c] = ADD(pair[c], pair[all->width + c]);
    }
}

static void begin_cycle(batches *all)
{
    if (all->cycle++ == 0) {
        close_head(all);
    } else if (++all->open_cycles == all->size) {
        close_batch(all);
        if (all->filled == most_batches(all->job))
            merge_neighbours(all);
    }
}

void TYPED(batches_add)(batches *all, const uint32_t *states, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        if (states[n] == all->job->regeneration)
            begin_cycle(all);
        batch_visits *visits = &all->counts[states[n]];
        if (visits->in_batch++ == 0)
            all->touched[all->touched_count++] = states[n];
        visits->in_cycle = visits->cycle == all->cycle ? visits->in_cycle + 1 : 1;
        visits->cycle = all->cycle;
    }
}

static jensen_num column_sum(const batches *all, size_t column)
{
    jensen_meter *meter = all->job->meter;
    jensen_num sum = NUM(0);
    for (size_t b = 0; b < all->filled; b++)
        sum = ADD(sum, all->sums[b * all->width + column]);
    return sum;
}

/* A row's earnings less the ratio times its time, in units of `scale`. */
static jensen_num residual(jensen_meter *meter, const jensen_num *row, size_t column,
                           jensen_num ratio, jensen_num scale)
{
    return DIV(SUB(row[column], MUL(ratio, row[0])), scale);
}

static power_sums residuals(const batches *all, size_t column, jensen_num ratio, jensen_num scale)
{
    jensen_meter *meter = all->job->meter;
    jensen_num squares = NUM(0), cubes = NUM(0), fourths = NUM(0);
    for (size_t b = 0; b < all->filled; b++) {
        jensen_num off = residual(meter, all->sums + b * all->width, column, ratio, scale);
        jensen_num square = MUL(off, off);
        squares = ADD(squares, square);
        cubes = ADD(cubes, MUL(square, off));
        fourths = ADD(fourths, MUL(square, square));
    }
    return (power_sums){(double)all->filled, VALUE(squares), VALUE(cubes), VALUE(fourths)};
}

/* The path's ends cut two cycles short, and the longest cycles are the likeliest to be cut. One
 * that is already longer than the mean counts towards the variance. */
static power_sums with_unfinished(const batches *all, power_sums terms, size_t column,
                                  jensen_num ratio, jensen_num scale, double time)
{
    jensen_meter *meter = all->job->meter;
    double mean = time / (double)all->job->regeneration_cycles;
    if (VALUE(all->head[0]) > fmax(mean, LONGEST_WARM_UP * time))
        power_sums_add(&terms, VALUE(residual(meter, all->head, column, ratio, scale)));
    if (VALUE(all->tail[0]) > mean * (1 + simulation_noise(all->job)))
        power_sums_add(&terms, VALUE(residual(meter, all->tail, column, ratio, scale)));
    return terms;
}

static moments bootstrap(const batches *all, size_t column)
{
    simulation *job = all->job;
    jensen_meter *meter = job->meter;
    moments ratios = {NUM(0), NUM(0), 0};
    for (uint64_t sample = 0; sample < job->settings->resamples; sample++) {
        jensen_num earned = NUM(0), time = NUM(0);
        for (size_t b = 0; b < all->filled; b++) {
            size_t drawn = (size_t)(random_draw(&job->random) * (double)all->filled);
            earned = ADD(earned, all->sums[drawn * all->width + column]);
            time = ADD(time, all->sums[drawn * all->width]);
        }
        moments_add(meter, &ratios, DIV(earned, time));
    }
    return ratios;
}

static sample_estimate estimate_scaled(const batches *all, size_t column, jensen_num time)
{
    const simulation *job = all->job;
    jensen_meter *meter = job->meter;
    jensen_num ratio = DIV(column_sum(all, column), time), scale = NUM(0);
    sample_estimate found = {
        .value = VALUE(ratio), .roundoff = BOUND(ratio), .cycles = job->regeneration_cycles};
    if (found.cycles < FEWEST_CYCLES)
        return found;
    for (size_t b = 0; b < all->filled; b++)
        scale = ADD(scale, ABS(all->sums[b * all->width + column]));
    /* What only an unfinished cycle earned is not zero, and has no estimate either. */
    if (VALUE(scale) == 0 && (VALUE(all->head[column]) != 0 || VALUE(all->tail[column]) != 0))
        return found;
    double size = VALUE(DIV(scale, time)), noise = 0x1p-50 * (double)(job->states + MOST_BATCHES);
    power_sums whole = {.count = 2}, terms = whole;
    if (size > 0) {
        whole = residuals(all, column, ratio, scale);
        terms = with_unfinished(all, whole, column, ratio, scale, VALUE(time));
    }
    if (!isfinite(terms.fourths))
        return found;
    double error = size * power_sums_error(&whole), freedom = INFINITY, below = 0, above = 0;
    found.basis = power_sums_error(&terms) > noise ? EVIDENCE_ENOUGH : EVIDENCE_FLAT;
    if (found.basis == EVIDENCE_ENOUGH && job->method == ESTIMATOR_BVASD) {
        moments ratios = bootstrap(all, column);
        found.value = VALUE(ratios.mean);
        found.roundoff = BOUND(ratios.mean);
        error = found.deviation = moments_deviation(&ratios);
        freedom = ratios.count - 1;
    }
    if (found.basis == EVIDENCE_ENOUGH) {
        power_sums_half_widths(&terms, &job->level, freedom, &below, &above);
        error = hypot(error, size * power_sums_added(&terms, &whole));
        found.effective_terms = power_sums_effective_terms(&terms);
    }
    /* A scaled reward may have underflowed, and so may each visit's earnings. */
    double rounding = noise * size + DBL_MIN + (double)job->length * DBL_MIN / VALUE(time);
    found.lower = VALUE(ratio) - below * error - rounding;
    found.upper = VALUE(ratio) + above * error + rounding;
    return found;
}

static sample_estimate estimate_column(const batches *all, size_t column, jensen_num time)
{
    sample_estimate found = estimate_scaled(all, column, time);
    int power = -reward_scaling(all->job, column);
    found.value = ldexp(found.value, power);
    found.roundoff = ldexp(found.roundoff, power);
    found.deviation = ldexp(found.deviation, power);
    found.lower = jensen_down(ldexp(found.lower, power));
    found.upper = jensen_up(ldexp(found.upper, power));
    return found;
}

void TYPED(batches_conclude)(batches *all)
{
    simulation *job = all->job;
    jensen_meter *meter = job->meter;
    /* The last cycle never ended, and stays out of the estimate. */
    sum_visits(all, true, all->tail);
    for (size_t k = 0; k < all->touched_count; k++) {
        batch_visits *visits = &all->counts[all->touched[k]];
        visits->in_batch -= in_last_cycle(all, visits);
    }
    if (all->open_cycles > 0)
        close_batch(all);
    job->regeneration_cycles = all->cycle - 1;
    jensen_num time = column_sum(all, 0);
    sample_estimate none = {.value = NAN, .roundoff = NAN};
    for (size_t j = 0; j < job->target_count; j++)
        job->of_target[j] = all->filled ? estimate_column(all, 1 + j, time) : none;
    for (size_t i = 0; job->method == ESTIMATOR_STANDARD && i < job->states; i++) {
        uint64_t visits = all->counts[i].in_closed_batches;
        job->of_state[i] = none;
        if (visits > 0 && has_state_columns(job))
            job->of_state[i] = estimate_column(all, 1 + job->target_count + i, time);
        else if (visits > 0)
            job->of_state[i].value = VALUE(DIV(MUL(NUM(visits), all->holding[i]), time));
    }
}
