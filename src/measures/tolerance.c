/* Solving again, with a smaller eps or a better centre, until each row is narrow enough.
 *
 * Round-off is relative in every proven method, so mostly truncation stands in the way, and each
 * run's lower bounds say how little the next may lose. */
#include "measures/tolerance.h"

#include "base/mutant.h"
#include "measures/result.h"

#include <math.h>
#include <string.h>

/* Each new run's eps is at least this much smaller, so that few runs are needed; */
#define LEAST_STEP 1e-4
/* and this much, while an answer may still be 0. */
#define ZERO_STEP 1e-40
/* Where each factor of ten is dear, this is the least step. */
#define SHORT_STEP 0.125
/* lu loses a little in each epoch, so its eps may have to be this far below the forecast. */
#define FORECAST_SLACK 1e6
/* About its best centre, a variance's terms come to at most this many times itself. */
#define CENTRED_GROSS 6.0
/* A width that is no more than the smallest eps on a large measure, or the allowance for underflow.
 */
#define UNDERFLOWING_WIDTH 1e-250
/* With rel, the first run's eps suits a probability of about a tenth. */
#define FIRST_EPS_PER_REL 1e-2

/* What the rows are held to. */
typedef struct goal {
    double eps, rel;
    bool optional; /* work is limited, and a miss is no failure */
} goal;

typedef struct search {
    const tolerance_job *job;
    solver_call call;
    solver_memo memo;
    double work, first_work, limit; /* a limit of 0 is none */
    bool progressed;                /* the last call halved a row that was too wide */
} search;

static size_t row_count(const tolerance_job *job)
{
    return job->time_count * job->list->count;
}

static const quantity *quantity_at(const tolerance_job *job, size_t row)
{
    return &job->list->items[row % job->list->count];
}

static const enclosure *answers_at(const search *s, size_t row)
{
    return s->call.answers + row / s->job->list->count * s->call.target_count;
}

static bool is_default(const jensen_options *options)
{
    return !options || !options->method || strcmp(options->method, "auto") == 0;
}

static double size_at(const tolerance_job *job, size_t row)
{
    double span = job->spans ? job->spans[row / job->list->count] : 1;
    return quantity_size(job->list, quantity_at(job, row)) * span;
}

/* Whether eps is no more than the probability that a row's truncation may lose. A named method is
 * run once with it, as published, unless it is asked for a variance. */
static bool eps_is_loss(const tolerance_job *job, size_t row)
{
    quantity_form form = quantity_at(job, row)->form;
    return job->transient &&
           (form == QUANTITY_MEAN || (form == QUANTITY_BALANCE && !is_default(job->transient)));
}

/* The width that eps allows a row whose value has this size. */
static double width_by_eps(const tolerance_job *job, size_t row, double eps, double size)
{
    if (eps_is_loss(job, row))
        return eps * size_at(job, row) * (is_default(job->transient) ? 1 : 2);
    return width_for_eps(eps, size);
}

static bool meets_eps(const tolerance_job *job, size_t row, double eps)
{
    const enclosure *found = &job->rows[row];
    double width = enclosure_width(found);
    return width < INFINITY && width <= width_by_eps(job, row, eps, fabs(found->value));
}

bool enclosure_meets(const enclosure *x, double allowed, double rel)
{
    double width = enclosure_width(x);
    return width < INFINITY && (width <= allowed || width < UNDERFLOWING_WIDTH) &&
           (rel == 0 || enclosure_is_within(x, rel));
}

double eps_for_width(double allowed, double size, double used)
{
    return allowed > 0 ? TRUNCATION_SHARE * allowed / size : used * fmin(used, ZERO_STEP);
}

static bool meets(const tolerance_job *job, size_t row, goal wanted)
{
    return (wanted.eps == 0 || meets_eps(job, row, wanted.eps)) &&
           (wanted.rel == 0 || enclosure_is_within(&job->rows[row], wanted.rel));
}

/* The runs of a call that succeeded replace the earlier ones. Every call's operations count. */
static void take_runs(search *s, bool succeeded)
{
    for (size_t i = 0; i < s->job->time_count; i++) {
        jensen_run *fresh = &s->call.runs[i], *kept = s->job->runs ? &s->job->runs[i] : NULL;
        if (kept && (succeeded || !kept->method)) {
            jensen_run earlier = *kept;
            *kept = *fresh;
            *fresh = earlier;
        }
        if (kept)
            jensen_meter_add(&kept->meter, &fresh->meter);
        free(fresh->vector);
        *fresh = (jensen_run){.vector_error = INFINITY};
    }
}

/* Calls the solver, and keeps the narrower interval of each row. */
static jensen_status solve_once(search *s, goal wanted, jensen_error *error)
{
    const tolerance_job *job = s->job;
    memset(s->call.answers, 0, job->time_count * s->call.target_count * sizeof(enclosure));
    jensen_status status = job->solve(job->context, &s->call, error);
    take_runs(s, status == JENSEN_OK);
    s->progressed = false;
    for (size_t row = 0; has_answers(status) && row < row_count(job); row++) {
        enclosure found = quantity_enclose(job->list, quantity_at(job, row), answers_at(s, row));
        enclosure *kept = &job->rows[row];
        if (!found.method || (kept->method && enclosure_width(&found) > enclosure_width(kept)))
            continue;
        s->progressed |= !kept->method || (!meets(job, row, wanted) &&
                                           enclosure_width(&found) < enclosure_width(kept) / 2);
        *kept = found;
    }
    return status;
}

/* The settings under which one more call should meet the goal. */
typedef struct forecast {
    double lost;     /* the transient solver's eps */
    double eps, rel; /* the long-run solver's */
    bool open;       /* some row is too wide */
    bool maybe_zero; /* one of those has shown no digit yet */
    bool rounded;    /* round-off may be what keeps one wide */
} forecast;

static void forecast_row(const search *s, size_t row, goal wanted, forecast *next)
{
    const tolerance_job *job = s->job;
    const enclosure *found = &job->rows[row];
    double least = enclosure_least_size(found), allowed = INFINITY;
    double gross = quantity_gross(quantity_at(job, row), answers_at(s, row));
    if (quantity_at(job, row)->form == QUANTITY_VARIANCE)
        gross = fmin(gross, CENTRED_GROSS * found->upper);
    next->open = true;
    next->rounded |= least > 0 || (wanted.eps > 0 && !meets_eps(job, row, wanted.eps));
    if (wanted.eps > 0 && !meets_eps(job, row, wanted.eps) && !eps_is_loss(job, row)) {
        allowed = width_by_eps(job, row, wanted.eps, least);
        next->eps = fmin(next->eps, TRUNCATION_SHARE * allowed / fmax(gross, 1));
    }
    if (wanted.rel > 0 && !enclosure_is_within(found, wanted.rel)) {
        allowed = fmin(allowed, wanted.rel * least);
        double net = quantity_at(job, row)->form == QUANTITY_MEAN
                         ? 1
                         : TRUNCATION_SHARE * fmin(fabs(found->value) / gross, 1);
        next->rel = fmin(next->rel, fmax(wanted.rel * net, FINEST_WIDTH));
    }
    double used = s->call.transient.eps;
    next->maybe_zero |= allowed == 0 && found->value == 0;
    next->lost = fmin(next->lost, eps_for_width(allowed, size_at(job, row), used));
}

/* Gives each variance the centre that its first open time needs. */
static bool recentre(search *s, goal wanted)
{
    const tolerance_job *job = s->job;
    bool moved = false;
    for (size_t k = 0; k < job->list->count && !MUTANT("tolerance.keeps_centre"); k++) {
        for (size_t row = k; row < row_count(job); row += job->list->count) {
            if (!meets(job, row, wanted) &&
                quantity_recentre(job->list, &job->list->items[k], answers_at(s, row))) {
                moved = true;
                break;
            }
        }
    }
    return moved;
}

/* Sets up the next call, and returns whether it is worth making. */
static bool tighten(search *s, goal wanted, bool first)
{
    const tolerance_job *job = s->job;
    jensen_options *transient = &s->call.transient, *steady = &s->call.steady;
    bool improving = first || s->progressed, changed = improving && recentre(s, wanted);
    forecast next = {.lost = INFINITY, .eps = INFINITY, .rel = INFINITY};
    for (size_t row = 0; row < row_count(job); row++) {
        if (!meets(job, row, wanted))
            forecast_row(s, row, wanted, &next);
    }
    if (!next.open)
        return false;
    double slack = is_default(job->transient) ? 1 : FORECAST_SLACK;
    if (job->transient && (improving || next.maybe_zero) && transient->eps > SMALLEST_EPS &&
        next.lost < slack * transient->eps) {
        double lost = fmin(next.lost, transient->eps * (job->eps_step ? SHORT_STEP : LEAST_STEP));
        if (job->eps_step)
            lost = fmax(lost, transient->eps * *job->eps_step);
        transient->eps = fmax(lost, SMALLEST_EPS);
        changed = true;
    }
    if (job->steady && improving && next.eps < steady->eps && steady->eps > FINEST_WIDTH) {
        steady->eps = fmax(next.eps, FINEST_WIDTH);
        changed = true;
    }
    if (job->steady && improving && next.rel < (steady->rel > 0 ? steady->rel : 1)) {
        steady->rel = next.rel;
        changed = true;
    }
    /* What truncation does not explain is round-off, of which quad numbers have less. */
    if (!changed && job->transient && is_default(job->transient) && next.rounded &&
        transient->numbers == JENSEN_NUMBERS_PLAIN && wanted.optional) {
        transient->numbers = JENSEN_NUMBERS_QUAD;
        changed = true;
    }
    return changed;
}

/* A call that fails to narrow the rows leaves them as they were, and so does optional work that
 * finds no memory. */
static jensen_status refine(search *s, goal wanted, jensen_error *error)
{
    double allowance = optional_work(s->first_work);
    s->call.work_limit = s->limit;
    if (wanted.optional && (s->limit == 0 || s->work + allowance < s->limit))
        s->call.work_limit = s->work + allowance;
    for (bool first = true; tighten(s, wanted, first); first = false) {
        jensen_error why;
        jensen_status status = solve_once(s, wanted, &why);
        if (!has_answers(status) && !wanted.optional)
            return FAIL(error, status, "%s", why.message);
        if (status != JENSEN_OK && !s->progressed)
            break;
    }
    return JENSEN_OK;
}

static jensen_status fail_row(const tolerance_job *job, size_t row, const char *what,
                              double tolerance, jensen_error *error)
{
    const enclosure *found = &job->rows[row];
    const quantity *q = quantity_at(job, row);
    bool has_quad = !(job->steady && job->list->ranks);
    const char *cause = has_quad ? "round-off is in the way; try quad numbers or a larger tolerance"
                                 : "round-off is in the way; try a larger tolerance";
    if (enclosure_width(found) == INFINITY)
        cause = "it is too large for doubles";
    else if (enclosure_width(found) < UNDERFLOWING_WIDTH)
        cause = "the value is 0, or too small for doubles";
    else if (q->form == QUANTITY_BALANCE && enclosure_least_size(found) == 0)
        cause = has_quad ? "its gains and losses cancel; unless it is 0, quad numbers may help"
                         : "its gains and losses cancel";
    else if (job->obstacle)
        cause = job->obstacle;
    return FAIL(error, JENSEN_METHOD_FAILED,
                "%s cannot narrow %s%s%.200s%s[%.17g, %.17g] to %s %g: %s", found->method,
                q->kind ? q->kind : "", q->kind ? " of " : "", q->name ? q->name : "",
                q->name ? " from " : "", found->lower, found->upper, what, tolerance, cause);
}

/* Round-off sets a floor under eps, which a row may rest on. Nothing excuses a miss of rel. Where
 * no tolerance was `given`, a transient run answers only for its probabilities. */
static jensen_status judge(const tolerance_job *job, goal asked, bool given, jensen_error *error)
{
    if (MUTANT("tolerance.unjudged"))
        return JENSEN_OK;
    double floor = eps_with_roundoff(job->transient, asked.eps);
    size_t on_floor = 0, first = 0;
    for (size_t row = 0; row < row_count(job); row++) {
        const enclosure *found = &job->rows[row];
        if (asked.rel > 0 && !enclosure_is_within(found, asked.rel))
            return fail_row(job, row, "a relative width of", asked.rel, error);
        if (enclosure_meets(found, width_by_eps(job, row, asked.eps, fabs(found->value)), 0))
            continue;
        bool binding =
            given || !job->transient || eps_is_loss(job, row) || enclosure_width(found) == INFINITY;
        if (binding && !meets_eps(job, row, floor))
            return fail_row(job, row, "a tolerance of", asked.eps, error);
        first = on_floor++ ? first : row;
    }
    if (on_floor == 0 || !given || !job->notes)
        return JENSEN_OK;
    return result_add_note(job->notes, error,
                           "round-off, which eps does not bound, leaves %zu %s wider than eps "
                           "alone would: the first is %.2g wide",
                           on_floor, on_floor > 1 ? "rows" : "row",
                           enclosure_width(&job->rows[first]));
}

/* A solver judges its own targets. Where rows are put together from several, those may be narrow
 * enough although it failed. A vector has no row, so there its failure stands. */
static bool failure_stands(const tolerance_job *job)
{
    bool composite = false;
    for (size_t row = 0; row < row_count(job); row++) {
        if (!job->rows[row].method)
            return true;
        composite |= quantity_at(job, row)->form != QUANTITY_MEAN;
    }
    return !composite || job->transient || job->steady->vector;
}

static jensen_status run_search(search *s, const jensen_options *given, jensen_error *error)
{
    const tolerance_job *job = s->job;
    bool digits = given->rel == JENSEN_AUTO_REL;
    goal asked = {given->eps, fmax(given->rel, 0), false};
    s->call.steady.rel = asked.rel;
    if (asked.rel > 0)
        s->call.transient.eps = fmin(asked.eps, asked.rel * FIRST_EPS_PER_REL);
    if (job->eps_step)
        s->call.transient.eps = fmax(s->call.transient.eps * *job->eps_step, SMALLEST_EPS);
    jensen_status status = solve_once(s, asked, error);
    if (!has_answers(status) || (status != JENSEN_OK && failure_stands(job)))
        return status;
    s->first_work = s->work;
    TRY(refine(s, asked, error));
    bool chooses = is_default(job->transient) && is_default(job->steady);
    goal further = digits ? (goal){eps_with_roundoff(job->transient, asked.eps), DEFAULT_REL, true}
                          : (goal){asked.eps, asked.rel, true};
    if (chooses && (digits || job->transient))
        TRY(refine(s, further, error));
    /* The solver's own account of a failure says more than the verdict on a row. */
    jensen_error why;
    jensen_status verdict = judge(job, asked, !digits, &why);
    return verdict == JENSEN_OK || verdict == status ? verdict
                                                     : FAIL(error, verdict, "%s", why.message);
}

jensen_status solve_to_tolerance(const tolerance_job *job, jensen_error *error)
{
    ASSERT(job->transient || job->steady);
    const jensen_options *given = job->transient ? job->transient : job->steady;
    memset(job->rows, 0, row_count(job) * sizeof *job->rows);
    TRY(options_check(given, error));
    search s = {.job = job};
    if (job->work_limit > 0)
        s.limit = fmax(job->work_limit - (job->work ? *job->work : 0), 1);
    s.call = (solver_call){
        .targets = job->list->targets,
        .target_count = job->list->target_count,
        .transient = *given,
        .steady = job->steady ? *job->steady : *given,
        .work = &s.work,
        .memo = &s.memo,
        .work_limit = s.limit,
        .answers = array_new(job->time_count, job->list->target_count * sizeof(enclosure)),
        .runs = array_new(job->time_count, sizeof(jensen_run)),
    };
    for (size_t i = 0; s.call.runs && i < job->time_count; i++)
        s.call.runs[i] = (jensen_run){.vector_error = INFINITY};
    jensen_status status =
        s.call.answers && s.call.runs ? run_search(&s, given, error) : NO_MEMORY(error);
    if (job->work)
        *job->work += s.work;
    memo_drop_layout(&s.memo);
    free(s.call.answers);
    free(s.call.runs);
    return status;
}
