/* The forecasts by which a stage by steps gives way. docs/exploring.md gives the rules. */
#include "exploring/giving_way.h"

#include "exploring/finite_part.h"
#include "exploring/longrun/escape.h"
#include "exploring/open_chain.h"

#include <stdio.h>

/* Giving way to the whole chain. A state costs several times more to explore than to build, so only
 * this share of a finite model's states is tried at first, and this many times more by the end. */
#define FIRST_SHARE_OF_WHOLE (1.0 / 32)
#define LATER_SHARES 6.0

/* Giving way to a projection. Its forecast counts this many times, for the surveys that size it and
 * since drift may defeat its method. It is heeded once this share of it has been spent, */
#define PROJECTION_RISK 12.0
#define TRIAL_SHARE 0.25
/* and twice the steps have expanded under this many times the states: the mass has settled. */
#define SETTLED_GROWTH 1.6
/* No run should take more steps than this, for the sake of its round-off. */
#define MOST_STEPS 5e8
/* A projection releases nothing, so it cannot follow a drift that has gone this far in a small part
 * of those steps. */
#define FARTHEST_DRIFT 0x1p15
/* Rates that differ widely make the birth column long. It may cost this many times the products,
 * and a fifth of a second; or with no other method to turn to, half a minute. */
#define COLUMN_MULTIPLE 4.0
#define FREE_COLUMN_WORK 2e8
#define MOST_COLUMN_WORK 3e10

enum {
    SMALL_STORE = 4096,
    COLUMN_PASSES = 16 /* that a new column is charged */
};

static double cost_to_finish(const stepping *s)
{
    return steps_to_come(s) * cost_of_epoch(s->job.chain, active_computed(&s->set.mass));
}

/* A large kernel's chain has about the size and the shape of the projection. A small one is mostly
 * spare places. */
static jensen_status consider_projection(stepping *s, bool *is_better, jensen_error *error)
{
    const explored *e = s->set.store;
    double expanded = (double)e->expansions;
    bool has_settled = expanded < SETTLED_GROWTH * (double)s->expansions_then;
    s->expansions_then = e->expansions;
    if (*is_better || !has_settled)
        return JENSEN_OK;
    finite_part part = {0};
    jensen_status status = e->rows <= SMALL_STORE ? finite_part_open(&part, e, error) : JENSEN_OK;
    transient_job like = s->job;
    like.chain = part.chain ? part.chain : like.chain;
    like.max_rate = s->is_discrete ? 1 : s->run.jumps.span.rate;
    like.target_count = 1;
    if (status == JENSEN_OK) {
        double rival = cost_of_auto(&like) * fmax(expanded / (double)like.chain->states, 1);
        *is_better = cost_to_finish(s) > PROJECTION_RISK * rival && s->spent > TRIAL_SHARE * rival;
    }
    finite_part_release(&part);
    return status;
}

/* Whether the birth column costs too much, now or at the rate that is needed next. */
static bool has_long_column(stepping *s, double needed)
{
    const epochs *run = &s->run;
    /* Each epoch's weights take a pass over the column too, in a vector loop. */
    s->weighing +=
        COST_OF_ENTRY * (double)(run->jumps.count * (s->means ? s->job.target_count : 1));
    double cost = epochs_cost(run) - run->work + s->weighing;
    s->slowest = needed > 0 ? fmin(s->slowest, needed) : s->slowest;
    if (needed > run->jumps.span.rate)
        cost += COLUMN_PASSES * COST_OF_COLUMN_ENTRY * needed *
                fmin(run->last_time, -log(run->share) / s->slowest);
    return cost >
           COLUMN_MULTIPLE * run->work + (s->may_give_way ? FREE_COLUMN_WORK : MOST_COLUMN_WORK);
}

jensen_status TYPED(giving_way_review)(stepping *s, jensen_error *error)
{
    const stage_job *stage = s->stage;
    const growing *g = &s->set;
    double spent = epochs_cost(&s->run) + g->work;
    cost_spend(&s->job, spent - s->spent);
    *s->job.work += g->store->work - s->store_work;
    s->spent = spent;
    s->store_work = g->store->work;
    if (g->has_met_limit)
        stage_reach_limit(stage);
    double done = steps_made(s) / (steps_in_all(s) + 1), whole = stage->effort->whole_states;
    job_progress(&s->job, g->steps, done);
    if (cost_allowed(&s->job) <= 0)
        return stage_give_up(stage, ENDED_OUT_OF_WORK, error);
    bool forecasts = g->steps >= s->next_forecast;
    bool is_wide = whole > 0 && (double)g->store->expansions >
                                    FIRST_SHARE_OF_WHOLE * (1 + LATER_SHARES * done) * whole;
    bool is_stiff = s->may_give_way && (forecasts || is_wide) && steps_to_come(s) > MOST_STEPS;
    if (s->may_give_way && forecasts)
        TRY(consider_projection(s, &is_stiff, error));
    if (is_stiff)
        return stage_give_up(stage, ENDED_TOO_STIFF, error);
    if (is_wide)
        return stage_give_up(stage, ENDED_TOO_WIDE, error);
    if (forecasts && spent * slowdown(&s->job) > COST_BEFORE_WARNING) {
        s->job.max_rate = s->is_discrete ? 1 : s->run.jumps.span.rate;
        job_forecast(&s->job, method_name(s), cost_to_finish(s));
    }
    s->next_forecast *= forecasts ? 2 : 1;
    return JENSEN_OK;
}

jensen_status TYPED(giving_way_check_drift)(const stepping *s, bool *is_too_far,
                                            jensen_error *error)
{
    const explored *e = s->stage->store;
    *is_too_far = false;
    if (steps_in_all(s) <= MOST_STEPS || s->set.placed == 0 || open_chain_is_finite(e->plan.chain))
        return JENSEN_OK;
    const uint64_t *start = explored_state(e, s->set.state_at[0]);
    escape found;
    TRY(find_escape(e->plan.chain, start, e->plan.stop, NULL, 1, &found, error));
    double jumps = found.pace * s->run.last_time;
    if (found.kind != ESCAPE_DRIFTS || jumps < MOST_STEPS)
        return JENSEN_OK;
    const jensen_variable *moving = &e->plan.chain->variables[found.variable];
    field bits = field_of(moving);
    if (!(*is_too_far = fabs((double)(found.value - field_value(&bits, start))) >= FARTHEST_DRIFT))
        return JENSEN_OK;
    run_effort *effort = s->stage->effort;
    effort->ending = ENDED_AT_LIMIT;
    (void)snprintf(effort->obstacle, sizeof effort->obstacle,
                   "the probability moves through too many states to follow: %.80s keeps drifting, "
                   "and the chain changes state some %.2g times by time %g, so try a shorter time",
                   moving->name, jumps, s->run.last_time);
    return JENSEN_OK;
}

jensen_status TYPED(giving_way_check_rate)(stepping *s, double needed, bool *is_too_high,
                                           jensen_error *error)
{
    *is_too_high = has_long_column(s, needed) || (double)s->run.jumps.last_step > 2 * MOST_STEPS;
    if (!*is_too_high)
        return JENSEN_OK;
    if (s->may_give_way)
        return stage_give_up(s->stage, ENDED_TOO_STIFF, error);
    run_effort *effort = s->stage->effort;
    effort->ending = ENDED_AT_LIMIT;
    (void)snprintf(effort->obstacle, sizeof effort->obstacle,
                   "au met a rate of %g, which is too high to step at until time %g; try the "
                   "method auto",
                   needed, s->run.last_time);
    return JENSEN_OK;
}
