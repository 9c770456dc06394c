/* The method au: fast adaptive uniformization, on the states that hold mass. The paper's own
 * adaptive uniformization is in published/.
 *
 * It keeps the birth process between epochs, steps only the states that hold mass, takes the rate
 * from those states, truncates on the left, and serves all the times in one pass. */
#include "base/mutant.h"
#include "kernels/active.h"
#include "measures/result.h"
#include "transient/accumulator.h"
#include "transient/birth.h"
#include "transient/cost.h"
#include "transient/method.h"
#include "transient/uniform.h"

/* Five things lose mass: dropped states, the two ends of the birth column, Poisson tails and
 * negligible weights. Each gets this share of eps. Together they lose no more than su does with
 * Fox and Glynn's generous windows, and the cost grows only with the logarithm. */
#define SHARE (1.0 / 80)

/* A new uniformization rate is this much higher than needed, so that it lasts. */
#define HEADROOM 1.0625

/* Epochs below the uniformization rate may cost this many whole products more than they save at
 * once. They keep the mass together, which can save far more later on. */
#define ADVANCE_PRODUCTS 32
/* Replaying the birth process at new rates is not worth avoiding below this cost: a millisecond. */
#define CHEAP_REPLAY 1e6

/* Giving up. A forecast is made once in this many epochs, since it costs a fraction of one on a
 * small chain. */
#define EPOCHS_BETWEEN_FORECASTS 16
/* It is not heeded before this share of the limit or this many whole products are spent, since at
 * first the mass has not spread.
 */
#define TRIAL_SHARE (1.0 / 32)
#define TRIAL_PRODUCTS 48.0
/* Nor is it heeded once no more than this many times the work so far is to come: it errs on the
 * high side while slow epochs remain. */
#define LEAST_REMAINING 4.0
/* Under a limit on work, where no other method may be left, it is heeded after this share. */
#define LAST_TRIAL_SHARE (1.0 / 8)
/* The forecast at a new rate assumes that every epoch will need it. So it saves the making of a
 * long column only if it is this many times the limit. */
#define HOPELESS 16.0
/* A long column is charged a pass for each epoch so far, and this many for making it and for the
 * epochs to come; but no more than the second number, as its front is trimmed in time. */
#define FEWEST_PASSES 16
#define MOST_PASSES 256

/* A path's weight rounds four times at a uniformization step, and five times in a product,
 * additions apart. */
enum { COLUMN_ROUNDS = 4, PRODUCT_ROUNDS = 5 };

typedef struct fast_adaptive {
    const transient_job *job;
    double share, last_time;
    jensen_meter meter;
    active *mass;
    birth jumps;
    accumulator accumulated;
    double rates;       /* how many uniformization rates there have been */
    uint64_t next_end;  /* the first uniformization step at which a time's window ends */
    double work;        /* the cost of the products so far */
    double column_work; /* that of the passes over the column, replays apart */
    double advanced;    /* the cost of the passes over the column that did not pay at once */
    double slowest;     /* the lowest positive rate that an epoch has needed */
    size_t most_kept;

    /* For the proof. The last two are the largest at any earlier uniformization rate. */
    double dropped, most_rounds, mean_rounds, largest_inverse;
    double birth_steps, exposure;
} fast_adaptive;

/* Epochs that end by uniformization step k are over, all but surely, by the time
 * (2k + 5000) / rate. See T14 of docs/transient-proofs.md. */
static void note_exposure(fast_adaptive *f)
{
    const birth *jumps = &f->jumps;
    double birth_steps = (double)jumps->last_step;
    f->birth_steps = fmax(f->birth_steps, birth_steps);
    f->exposure = fmax(f->exposure,
                       fmin(jensen_mul_up(jumps->span.rate, f->last_time), 2 * birth_steps + 5000));
}

static jensen_status raise_rate(fast_adaptive *f, double needed, jensen_error *error)
{
    const transient_job *job = f->job;
    double top = f->mass->leaving.top;
    /* When changing rates has cost more than the products, change less often. */
    bool costly = COST_OF_COLUMN_ENTRY * f->jumps.replayed > f->work + CHEAP_REPLAY;
    double rate = needed * (costly ? 2 : HEADROOM);
    if (rate * HEADROOM > top)
        rate = top;
    /* 1/2 + 1/6 + 1/12 + ... = 1, however many rates there will be. */
    f->rates++;
    double share = f->share / (f->rates * (f->rates + 1));
    note_exposure(f);
    TRY(TYPED(accumulator_flush)(&f->accumulated, error));
    window last = {.time = -1};
    for (size_t i = 0; i < job->time_count; i++) {
        if (f->accumulated.slots[i].finished)
            continue;
        window span = window_tight(rate, job->times[i], share);
        TYPED(accumulator_set_window)(&f->accumulated, i, span);
        if (span.time > last.time)
            last = span;
    }
    /* The birth process omits the uniformization steps past the last time's window, for all the
     * times. */
    f->jumps.lost = jensen_add_up(f->jumps.lost,
                                  job->time_count > 1 ? ERROR_TERM("au.last_tail", last.tail) : 0);
    f->accumulated.negligible = share / ((double)last.right + 1);
    f->next_end = 0;
    return TYPED(birth_set_window)(&f->jumps, last, share, &f->meter, error);
}

/* An epoch below the uniformization rate saves products, but costs a pass over the column and
 * lengthens it. */
static double choose_rate(fast_adaptive *f, double needed)
{
    const birth *jumps = &f->jumps;
    if (needed == jumps->span.rate)
        return needed;
    double ratio = jumps->span.rate / needed, cost = COST_OF_COLUMN_ENTRY * (double)jumps->count;
    double saved = (ratio - 1) * cost_of_epoch(f->job->chain, active_computed(f->mass));
    double advance =
        ADVANCE_PRODUCTS * cost_of_step(f->job->chain, f->job->chain->states) - f->advanced;
    if (cost > saved + advance)
        return jumps->span.rate;
    cost += COST_OF_COLUMN_ENTRY * fmin(log(jumps->allowance) / log1p(-1 / ratio),
                                        (double)(jumps->span.right - jumps->first));
    if (cost > saved + advance)
        return jumps->span.rate;
    f->advanced += fmax(cost - saved, 0);
    return needed;
}

/* Spreads what may still be dropped over the steps that may still come. The second limit holds even
 * if every state is dropped at once. */
static double choose_threshold(const fast_adaptive *f)
{
    double steps = (double)(f->jumps.span.right - f->jumps.first) + 1;
    double likely = steps * (double)(f->mass->tally.dropped + BLOCK);
    double possible = (double)f->job->chain->states;
    return (f->share - f->dropped) / (2 * (likely > possible ? likely : possible));
}

static jensen_status multiply(fast_adaptive *f, double rate, jensen_error *error)
{
    active *mass = f->mass;
    double sources =
        ERROR_TERM("au.mean_sources", mass->most_rated_sources) / rate * MEAN_ROUNDS_MARGIN;
    double fixed = ERROR_TERM("au.step_rounds", PRODUCT_ROUNDS);
    f->most_rounds += fixed + ERROR_TERM("au.most_sources", mass->most_sources);
    f->mean_rounds += fixed + (sources < mass->most_sources ? sources : mass->most_sources);
    if (1 / rate > f->largest_inverse)
        f->largest_inverse = 1 / rate;
    f->work += cost_of_epoch(f->job->chain, active_computed(mass));

    double threshold = choose_threshold(f);
    TRY(TYPED(active_step)(mass, rate, threshold, &f->meter, error));
    if (mass->tally.dropped > 0)
        f->dropped = jensen_up(f->dropped + jensen_up(threshold * (double)mass->tally.dropped));
    if (mass->tally.kept > f->most_kept)
        f->most_kept = mass->tally.kept;
    return JENSEN_OK;
}

/* The paths lost and the round-off: T13 and T14 of docs/transient-proofs.md. */
static jensen_status finish(fast_adaptive *f, size_t time, jensen_error *error)
{
    const transient_job *job = f->job;
    note_exposure(f);
    outcome result = {"au", f->mass->steps, .meter = &f->meter};
    error_terms *terms = &result.terms;
    *terms = TYPED(exits_terms)(&f->mass->leaving, job->chain, f->mass->steps,
                                ERROR_TERM("au.exposure", f->exposure), job->times[time]);
    terms->relative = jensen_combine(
        terms->relative,
        ERROR_TERM("au.birth_steps", jensen_compound(NUM_U, COLUMN_ROUNDS * (f->birth_steps + 1))));
    terms->product_relative = ERROR_TERM(
        "au.product_relative", jensen_compound(NUM_U, MEAN_ROUNDS_MARGIN * f->most_rounds));
    terms->product_norm =
        ERROR_TERM("au.product_norm", jensen_compound(NUM_U, MEAN_ROUNDS_MARGIN * f->mean_rounds));
    /* A flushed product of a rate and a probability is then divided by the epoch's rate. */
    terms->absolute = jensen_add_up(
        terms->absolute, ERROR_TERM("au.flushed", UNDERFLOW_ALLOWANCE * f->largest_inverse));
    terms->loss = jensen_add_up(ERROR_TERM("au.dropped", f->dropped),
                                ERROR_TERM("au.trimmed", f->jumps.lost));
    terms->proven = true;
    jensen_run *run = &job->runs[time];
    run_note(run, "rate", f->jumps.span.rate);
    run_note(run, "active_states", (double)f->most_kept);
    run_note(run, "dropped_mass", f->dropped);
    double bytes = TYPED(active_bytes_moved)(f->mass);
    if (!isnan(bytes))
        run_note(run, "bytes_moved", bytes);
    return TYPED(accumulator_finish)(&f->accumulated, time, result, error);
}

/* Finishes the times whose windows end before uniformization step `first`, which frees their
 * vectors. */
static jensen_status finish_before(fast_adaptive *f, uint64_t first, jensen_error *error)
{
    f->next_end = UINT64_MAX;
    TRY(TYPED(accumulator_flush)(&f->accumulated, error));
    for (size_t i = 0; i < f->job->time_count; i++) {
        const slot *one = &f->accumulated.slots[i];
        if (!one->finished && one->w.span.right < first)
            TRY(finish(f, i, error));
        if (!one->finished && one->w.span.right < f->next_end)
            f->next_end = one->w.span.right;
    }
    return JENSEN_OK;
}

static double cost_so_far(const fast_adaptive *f)
{
    return f->work + f->column_work + COST_OF_COLUMN_ENTRY * f->jumps.replayed;
}

static double cost_to_finish(const fast_adaptive *f, double rate)
{
    double birth_steps = rate * f->last_time - (double)f->jumps.first;
    return fmax(birth_steps, 1) * cost_of_epoch(f->job->chain, active_computed(f->mass));
}

/* The cost still to come, if it is worth giving up for; otherwise 0. It is looked at now and then,
 * and before an epoch whose rate is a new extreme, since that can make the column very long. */
static double cost_if_too_high(fast_adaptive *f, double needed, double cost_limit)
{
    double rate = needed > f->jumps.span.rate ? needed : f->jumps.span.rate;

    double allowed = cost_allowed(f->job);
    if (f->work > LAST_TRIAL_SHARE * allowed && f->work + cost_to_finish(f, rate) > allowed)
        return INFINITY;
    if (needed < f->slowest || rate > f->jumps.span.rate) {
        f->slowest = fmin(f->slowest, needed);
        double length = rate * fmin(f->last_time, -log(f->share) / f->slowest);
        double cost = COST_OF_COLUMN_ENTRY * length *
                      fmin((double)f->mass->steps + FEWEST_PASSES, MOST_PASSES);
        double total = cost + cost_to_finish(f, rate);
        if (cost > cost_limit ||
            (HOPELESS * cost > TRIAL_SHARE * cost_limit && total > HOPELESS * cost_limit))
            return length > (double)MAX_COLUMN ? INFINITY : total;
    }
    if ((f->mass->steps + 1) % EPOCHS_BETWEEN_FORECASTS != 0)
        return 0;
    double cost = cost_to_finish(f, rate);
    const jensen_chain *chain = f->job->chain;
    double share = (double)active_computed(f->mass) / (double)chain->states;
    /* A first limit stands for other methods on the whole chain. */
    if (f->job->memo->active_share == 0 && cost_limit < INFINITY)
        cost_limit = cost_on_share(chain, cost_limit, share);
    if (cost > cost_limit && cost > LEAST_REMAINING * cost_so_far(f)) {
        if (f->work < fmin(TRIAL_SHARE * cost_limit, cost_of_steps(chain, TRIAL_PRODUCTS)))
            return 0;
        f->job->memo->active_share = share;
        return cost;
    }
    if (f->work * slowdown(f->job) > COST_BEFORE_WARNING)
        job_forecast(f->job, "au", cost);
    return 0;
}

static jensen_status iterate(fast_adaptive *f, double cost_limit, double *remaining,
                             jensen_error *error)
{
    birth *jumps = &f->jumps;
    active *mass = f->mass;
    jensen_meter *meter = &f->meter;
    TRY(raise_rate(f, mass->tally.top_rate, error));
    for (;;) {
        double needed = mass->tally.top_rate;
        if (needed > 0 && (*remaining = cost_if_too_high(f, needed, cost_limit)) > 0)
            return JENSEN_OK;
        if (needed > jumps->span.rate)
            TRY(raise_rate(f, needed, error));
        if (jumps->count == 0)
            break;
        if (needed == 0) {
            TRY(TYPED(accumulator_add_last)(&f->accumulated, birth_column(jumps), mass->x,
                                            active_extent(mass), meter, error));
            break;
        }
        double rate = choose_rate(f, needed);
        TRY(TYPED(birth_hold)(jumps, rate, meter, error));
        TRY(TYPED(accumulator_add)(&f->accumulated, birth_column(jumps), mass->x,
                                   active_extent(mass), meter, error));
        f->column_work += rate < jumps->span.rate ? COST_OF_COLUMN_ENTRY * (double)jumps->count : 0;
        TRY(TYPED(birth_leave)(jumps, rate, meter, error));
        /* Too many uniformization steps to count: only the absorption of all the mass can end this
         * run. */
        if (jumps->span.shape == WINDOW_FAR &&
            (jumps->last_step >= MAX_STEPS / 2 || f->work > cost_of_endless(f->job->chain)))
            return FAIL(error, JENSEN_METHOD_FAILED,
                        "au would need about %.3g steps to reach time %g; try the method auto",
                        jumps->span.rate * f->last_time, f->last_time);
        if (jumps->count == 0)
            break;
        TRY(multiply(f, rate, error));
        if (f->accumulated.mode == ACCUMULATE_VECTORS && jumps->first > f->next_end)
            TRY(finish_before(f, jumps->first, error));
        job_progress(f->job, mass->steps, (double)jumps->first / (double)jumps->span.right);
    }
    TYPED(active_flush)(mass, meter);
    return finish_before(f, UINT64_MAX, error);
}

static void free_mass(void *mass)
{
    if (mass)
        TYPED(active_release)(mass);
    free(mass);
}

/* A run for more digits takes over the matrix that the last one laid out. */
static jensen_status open_mass(fast_adaptive *f, jensen_error *error)
{
    const transient_job *job = f->job;
    if (job->same_rates && job->memo->free_layout == free_mass) {
        f->mass = job->memo->layout;
        job->memo->layout = NULL;
        job->memo->free_layout = NULL;
        return TYPED(active_restart)(f->mass, job->chain, &f->meter, error);
    }
    memo_drop_layout(job->memo);
    if (!(f->mass = array_new(1, sizeof *f->mass)))
        return NO_MEMORY(error);
    return TYPED(active_open)(f->mass, job->chain, job->options, &f->meter, error);
}

jensen_status TYPED(attempt_au)(const transient_job *job, double cost_limit, double *remaining,
                                jensen_error *error)
{
    fast_adaptive f = {
        .job = job,
        .share = SHARE * fmax(job->options->eps, SMALLEST_EPS),
        .last_time = job_last_time(job),
        .slowest = INFINITY,
        .meter.rule = job->options->rule,
    };
    *remaining = 0;
    /* An epoch of an average matters to half of the times, and an instant's often to a tenth. */
    double sharing = (double)job->time_count / (job->kind == JENSEN_AVERAGE ? 2 : 10);
    accumulator_mode mode =
        TYPED(accumulator_prefers_means)(job, sharing) ? ACCUMULATE_MEANS : ACCUMULATE_VECTORS;
    jensen_status status = open_mass(&f, error);
    if (status == JENSEN_OK)
        status = TYPED(accumulator_open)(&f.accumulated, job, mode, &f.meter, error);
    if (status == JENSEN_OK)
        status = iterate(&f, cost_limit, remaining, error);
    cost_spend(job, cost_so_far(&f));
    TYPED(accumulator_abandon)(&f.accumulated, &f.meter);
    TYPED(accumulator_release)(&f.accumulated);
    TYPED(birth_release)(&f.jumps);
    if (status == JENSEN_OK && job->same_rates) {
        job->memo->layout = f.mass;
        job->memo->free_layout = free_mass;
    } else {
        free_mass(f.mass);
    }
    return status;
}

jensen_status TYPED(solve_au)(const transient_job *job, jensen_error *error)
{
    double remaining;
    return TYPED(attempt_au)(job, INFINITY, &remaining, error);
}
