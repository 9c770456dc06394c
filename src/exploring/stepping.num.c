/* A stage by `au` on a growing set of states; in discrete time, by the same product at each step.
 */
#include "exploring/stepping.h"

#include "base/flush.h"
#include "exploring/giving_way.h"
#include "measures/result.h"

/* States are what exploring pays for, so the mass that is not followed gets most of eps. */
#define FRONTIER_SHARE 0.5
/* What the kernel and a layout in the making need for each state, besides its transitions. */
#define BYTES_PER_PLACE 160.0
/* An epoch that is more than this many times slower than the fastest is a case for a stiff method.
 */
#define SLOWEST_EPOCH 256.0

/* E2 of docs/exploring.md. */
static error_terms find_terms(stepping *s, size_t time)
{
    const growing *g = &s->set;
    const jensen_chain rates = {.clock = s->is_discrete ? JENSEN_DISCRETE : JENSEN_CONTINUOUS,
                                .rate_error = explored_rate_error(g->store)};
    exits leaving = g->leaving;
    leaving.sum_error =
        ERROR_TERM("exploring.exits", jensen_compound(NUM_U, (double)leaving.degree));
    leaving.error = jensen_combine(leaving.sum_error, rates.rate_error);
    double until = s->job.times[time];
    error_terms terms = TYPED(epochs_terms)(&s->run, &leaving, &rates, g->steps, until, g->lost);
    terms = TYPED(accumulator_terms)(&s->run.accumulated, &s->run.accumulated.slots[time], terms,
                                     g->steps);
    double sums = s->means ? (double)g->steps + dot_roundings(s->most_places) : 0;
    terms.relative = jensen_combine(
        terms.relative,
        ERROR_TERM("exploring.sums", jensen_add_up(jensen_compound(NUM_U, sums), JENSEN_U)));
    /* A flushed x / rate is then multiplied by a rate; and T9 for a subnormal time. */
    double tiny = jensen_add_up(UNDERFLOW_ALLOWANCE, 4 * time_error(until));
    terms.absolute =
        jensen_add_up(terms.absolute, ERROR_TERM("exploring.flushed",
                                                 jensen_mul_up(tiny, 2 * s->run.jumps.span.rate)));
    terms.proven = !(s->job.options->numbers == JENSEN_NUMBERS_TRACKED &&
                     s->job.options->rule == JENSEN_RULE_PAPER);
    return terms;
}

static jensen_status hand_over_means(const stepping *s, size_t time, stage_answer answer,
                                     jensen_error *error)
{
    const jensen_num *sum = s->run.accumulated.slots[time].sum;
    bool is_tracked = s->job.options->numbers == JENSEN_NUMBERS_TRACKED;
    enclosure *means = array_zeros(s->job.target_count, sizeof *means);
    if (!means)
        return NO_MEMORY(error);
    for (size_t k = 0; k < s->job.target_count; k++) {
        double value = sum ? VALUE(sum[k]) : 0, off = sum ? BOUND(sum[k]) : 0;
        means[k] = (enclosure){value, value, value, .roundoff = is_tracked ? off : NAN};
    }
    answer.means = means;
    jensen_status status = s->stage->take(s->stage->reader, time, &answer, error);
    free(means);
    return status;
}

static jensen_status hand_over_vector(const stepping *s, size_t time, stage_answer answer,
                                      jensen_error *error)
{
    const jensen_num *sum = s->run.accumulated.slots[time].sum;
    explored_mass vector;
    jensen_status status = explored_mass_open(
        &vector, s->set.placed, s->job.options->numbers == JENSEN_NUMBERS_TRACKED, error);
    for (size_t at = 0; status == JENSEN_OK && sum && at < s->set.placed; at++) {
        if (!(VALUE(sum[at]) > 0))
            continue;
        if (vector.roundoff)
            vector.roundoff[vector.count] = BOUND(sum[at]);
        vector.state[vector.count] = s->set.state_at[at];
        vector.mass[vector.count++] = VALUE(sum[at]);
    }
    answer.vector = &vector;
    if (status == JENSEN_OK)
        status = s->stage->take(s->stage->reader, time, &answer, error);
    explored_mass_release(&vector);
    return status;
}

/* A time that is `cut_short` has lost all the paths that it has not summed yet. */
static jensen_status finish(stepping *s, size_t time, bool cut_short, jensen_error *error)
{
    slot *one = &s->run.accumulated.slots[time];
    stage_answer answer = {.run = {method_name(s), .steps = s->set.steps, .meter = s->run.meter}};
    jensen_meter_add(&answer.run.meter, &one->meter);
    run_note(&answer.run, "rate", s->is_discrete ? 1 : s->run.jumps.span.rate);
    run_note(&answer.run, "active_states", (double)s->set.most_kept);
    run_note(&answer.run, "dropped_mass", s->set.lost);
    unsigned mode = flush_pause();
    answer.mean_terms = find_terms(s, time);
    if (cut_short)
        answer.mean_terms.loss = ERROR_TERM("exploring.cut_short", 1);
    answer.vector_terms = answer.mean_terms;
    jensen_status status = s->means ? hand_over_means(s, time, answer, error)
                                    : hand_over_vector(s, time, answer, error);
    flush_end(mode);
    TYPED(weights_release)(&one->w);
    TYPED(vector_free)(one->sum);
    one->sum = NULL;
    one->finished = true;
    return status;
}

/* Finishes the times whose windows end before this uniformization step. */
static jensen_status finish_before(stepping *s, uint64_t first, bool cut_short, jensen_error *error)
{
    s->run.next_end = UINT64_MAX;
    s->run.meter.phase = JENSEN_PHASE_SOL;
    TYPED(active_flush)(&s->set.mass, &s->run.meter);
    TRY(TYPED(accumulator_flush)(&s->run.accumulated, error));
    for (size_t i = 0; i < s->job.time_count; i++) {
        const slot *one = &s->run.accumulated.slots[i];
        if (!one->finished && one->w.span.right < first)
            TRY(finish(s, i, cut_short, error));
        if (!one->finished && one->w.span.right < s->run.next_end)
            s->run.next_end = one->w.span.right;
    }
    return JENSEN_OK;
}

/* What the accumulator is given of the present epoch. */
static const jensen_num *epoch_values(stepping *s)
{
    growing *g = &s->set;
    jensen_meter *meter = &s->run.meter;
    if (!s->means)
        return g->mass.x;
    PHASE(SOL);
    s->most_places = g->chain->states > s->most_places ? g->chain->states : s->most_places;
    for (size_t k = 0; k < s->job.target_count; k++)
        s->means[k] =
            g->values[k] ? TYPED(dense_dot)(meter, active_extent(&g->mass), g->mass.x, g->values[k])
                         : NUM(0);
    return s->means;
}

static jensen_status multiply(stepping *s, double rate, jensen_error *error)
{
    growing *g = &s->set;
    double budget = FRONTIER_SHARE * fmax(s->job.options->eps, SMALLEST_EPS);
    epochs_note_product(&s->run, &g->mass, rate,
                        ERROR_TERM("exploring.loose_sources", g->most_loose_sources));
    TRY(TYPED(growing_step)(g, rate, budget, steps_to_come(s), error));
    uint64_t first = (uint64_t)steps_made(s);
    if (!s->means && first > s->run.next_end)
        TRY(finish_before(s, first, false, error));
    /* A new layout sums the exit rates in another order, so it comes before the next rate is
     * chosen. */
    TRY(TYPED(growing_renew)(g, steps_to_come(s), error));
    return TYPED(giving_way_review)(s, error);
}

/* The largest exit rate among the successors of the heaviest initial state. A slower first epoch
 * would move all the mass there at once, and the states beyond would seem far likelier than they
 * are.
 */
static jensen_status find_next_rate(const stepping *s, double *rate, jensen_error *error)
{
    const explored_mass *start = s->stage->start;
    explored *e = s->stage->store;
    size_t heaviest = 0;
    for (size_t i = 1; i < start->count; i++)
        heaviest = start->mass[i] > start->mass[heaviest] ? i : heaviest;
    sparse_row row = explored_row(e, start->state[heaviest]);
    uint32_t *successors = array_new(row.count, sizeof *successors);
    if (!successors)
        return NO_MEMORY(error);
    size_t count = 0;
    for (size_t k = 0; k < row.count; k++) {
        if (row.rate[k] * s->run.last_time > s->run.share)
            successors[count++] = row.state[k];
    }
    jensen_status status = explored_expand(e, successors, count, error);
    *rate = 0;
    for (size_t k = 0; k < count; k++) {
        if (is_expanded(e, successors[k]))
            *rate = fmax(*rate, explored_exit_rate(e, successors[k]));
    }
    free(successors);
    return status;
}

static jensen_status pass_epochs(stepping *s, jensen_error *error)
{
    epochs *run = &s->run;
    active *mass = &s->set.mass;
    double needed;
    TRY(find_next_rate(s, &needed, error));
    needed = fmax(needed, mass->tally.top_rate);
    TRY(TYPED(epochs_raise_rate)(run, needed, INFINITY, error));
    bool is_too_far;
    TRY(TYPED(giving_way_check_drift)(s, &is_too_far, error));
    if (is_too_far)
        return finish_before(s, UINT64_MAX, true, error);
    for (;;) {
        bool is_too_high;
        TRY(TYPED(giving_way_check_rate)(s, needed, &is_too_high, error));
        if (is_too_high)
            return finish_before(s, UINT64_MAX, true, error);
        if (needed > run->jumps.span.rate)
            TRY(TYPED(epochs_raise_rate)(run, needed, INFINITY, error));
        if (run->jumps.count == 0)
            break;
        if (needed == 0) {
            TRY(TYPED(accumulator_add_last)(&run->accumulated, birth_column(&run->jumps),
                                            epoch_values(s), active_extent(mass), &run->meter,
                                            error));
            break;
        }
        needed = fmax(needed, s->may_give_way ? run->jumps.span.rate / SLOWEST_EPOCH : 0);
        double rate = TYPED(epochs_choose_rate)(run, needed, active_computed(mass));
        TRY(TYPED(epochs_pass)(run, rate, epoch_values(s), active_extent(mass), error));
        if (run->jumps.count == 0)
            break;
        TRY(multiply(s, rate, error));
        needed = mass->tally.top_rate;
    }
    return finish_before(s, UINT64_MAX, false, error);
}

static jensen_status pass_steps(stepping *s, jensen_error *error)
{
    bool is_average = s->job.kind == JENSEN_AVERAGE;
    for (size_t i = 0; i < s->job.time_count; i++)
        TYPED(accumulator_set_window)
    (&s->run.accumulated, i, window_point(s->job.times[i], is_average));
    for (;;) {
        TRY(TYPED(accumulator_add)(&s->run.accumulated, (column){s->set.steps, 1, NULL},
                                   epoch_values(s), active_extent(&s->set.mass), &s->run.meter,
                                   error));
        if ((double)s->set.steps + is_average >= s->run.last_time)
            return finish_before(s, UINT64_MAX, false, error);
        TRY(multiply(s, 1, error));
    }
}

/* An average's vector would keep every state that the mass has passed. */
static jensen_status open_run(stepping *s, jensen_error *error)
{
    const stage_job *stage = s->stage;
    double sharing = (double)stage->time_count / 10;
    bool sums_means =
        !stage->wants_vectors &&
        (stage->kind == JENSEN_AVERAGE || (double)stage->store->plan.function_count < sharing);
    if (sums_means && !(s->means = array_zeros(s->job.target_count, sizeof *s->means)))
        return NO_MEMORY(error);
    TRY(TYPED(accumulator_open)(&s->run.accumulated, &s->job,
                                sums_means ? ACCUMULATE_GIVEN : ACCUMULATE_VECTORS, &s->run.meter,
                                error));
    return TYPED(growing_open)(&s->set, stage->start, sums_means, error);
}

jensen_status TYPED(stage_by_steps)(const stage_job *job, bool may_give_way, jensen_error *error)
{
    explored *store = job->store;
    stepping s = {.stage = job,
                  .job = {store->plan.chain, .target_count = 2 * store->plan.function_count,
                          .kind = job->kind, .times = job->times, .time_count = job->time_count,
                          .options = job->options, .work = job->effort->work,
                          .work_limit = job->effort->work_limit, .memo = &job->effort->memo,
                          .solver = job->solver},
                  .is_discrete = store->plan.chain->clock == JENSEN_DISCRETE,
                  .may_give_way = may_give_way,
                  .slowest = INFINITY,
                  .store_work = store->work,
                  .next_forecast = FIRST_FORECAST};
    ASSERT(may_give_way || !s.is_discrete);
    s.run = epochs_begin(&s.job);
    s.set = (growing){store, &s.job, &s.run.meter, .sums = &s.run.accumulated};
    store->bytes_per_row = BYTES_PER_PLACE;
    unsigned mode = flush_begin();
    jensen_status status = open_run(&s, error);
    if (status == JENSEN_OK)
        status = s.is_discrete ? pass_steps(&s, error) : pass_epochs(&s, error);
    flush_end(mode);
    jensen_meter_add(&job->effort->abandoned,
                     status == JENSEN_OK ? &(jensen_meter){0} : &s.run.meter);
    TYPED(growing_release)(&s.set);
    TYPED(accumulator_release)(&s.run.accumulated);
    TYPED(birth_release)(&s.run.jumps);
    free(s.means);
    return status;
}
