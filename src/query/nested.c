/* An operator within a query. Where its formulas are undecided in some states, it is solved with
 * the sets that give its least value and with those that give its greatest: N2 of docs/queries.md.
 */
#include "base/mutant.h"
#include "query/ctl.h"
#include "query/evaluation.h"

/* Fills in the states in which a formula must hold, and those in which it may. */
static jensen_status split_formula(evaluation *ev, const expr *formula, bool *must, bool *may,
                                   bool *settled)
{
    if (!formula || !formula->has_query)
        return JENSEN_OK;
    const bool *all;
    state_bounds holds;
    TRY(evaluation_states(ev, &all, NULL));
    jensen_status status = open_unknown(ev, TYPE_BOOL, &holds);
    if (status == JENSEN_OK)
        status = formula_in_states(ev, formula, all, &holds);
    for (size_t i = 0; status == JENSEN_OK && i < holds.states; i++) {
        must[i] = holds.lower[i] != 0;
        may[i] = holds.upper[i] != 0;
        *settled &= must[i] == may[i] || MUTANT("nested.one_side");
    }
    *settled = ranks_all(ev->c.chain->ranks, *settled);
    state_bounds_release(&holds);
    return status;
}

static bool is_until_reward(const bound_query *asked)
{
    return asked->kind == QUERY_REWARD_UNTIL || asked->kind == QUERY_TIME_UNTIL;
}

jensen_status operand_sets_open(evaluation *ev, const bound_query *asked, operand_sets *sets)
{
    *sets = (operand_sets){.settled = true};
    state_sets *low = &sets->low, *high = &sets->high;
    TRY(state_sets_open(ev->c.chain, asked, low, ev->c.error));
    if (!is_nested(asked))
        return JENSEN_OK;
    TRY(state_sets_open(ev->c.chain, asked, high, ev->c.error));
    bool left_lowers = asked->kind == QUERY_ALWAYS && !MUTANT("nested.left_raises");
    bool right_lowers =
        (is_until_reward(asked) || asked->negated) && !MUTANT("nested.right_raises");
    TRY(split_formula(ev, asked->left, (left_lowers ? high : low)->left,
                      (left_lowers ? low : high)->left, &sets->settled));
    TRY(split_formula(ev, asked->right, (right_lowers ? high : low)->right,
                      (right_lowers ? low : high)->right, &sets->settled));
    ev->unsettled |= !sets->settled;
    return JENSEN_OK;
}

void operand_sets_release(operand_sets *sets)
{
    state_sets_release(&sets->low);
    state_sets_release(&sets->high);
}

/* Reaching the goal sooner lowers only a reward that is never negative. */
static jensen_status check_monotone(const checker *c, const bound_query *asked,
                                    const operand_sets *sets, bool *monotone)
{
    *monotone = true;
    if (sets->settled || !is_until_reward(asked) || MUTANT("nested.losses"))
        return JENSEN_OK;
    target f;
    TRY(query_target(c, asked, sets->low, &f));
    *monotone = !target_has_losses(&f);
    target_release(&f);
    return JENSEN_OK;
}

static answer join_answers(answer low, answer high)
{
    enclosed x = enclosed_between(low.interval.lower, high.interval.upper);
    bool solved = low.interval.method && high.interval.method;
    enclosure both = high.interval.guarantee == JENSEN_PROVEN ? low.interval : high.interval;
    both = (enclosure){x.value,
                       x.lower,
                       x.upper,
                       NAN,
                       both.guarantee,
                       solved ? both.method : NULL,
                       low.interval.steps + high.interval.steps};
    return (answer){both, low.above_zero, high.below_one};
}

jensen_status answer_between(const checker *c, const bound_query *asked, const operand_sets *sets,
                             answer *found)
{
    if (sets->settled)
        return answer_with_sets(c, asked, sets->low, found);
    bool monotone;
    TRY(check_monotone(c, asked, sets, &monotone));
    if (!monotone) {
        *found = join_answers((answer){.interval = exactly(-INFINITY)},
                              (answer){.interval = exactly(INFINITY)});
        return JENSEN_OK;
    }
    checker quiet = *c;
    quiet.notes = NULL;
    answer low = {0}, high = {0};
    jensen_status first = answer_with_sets(&quiet, asked, sets->low, &low);
    jensen_status second =
        has_answers(first) ? answer_with_sets(&quiet, asked, sets->high, &high) : first;
    *found = join_answers(low, high);
    return second == JENSEN_OK ? first : second;
}

static enclosed value_or_truth(const bound_query *asked, const answer *found)
{
    jensen_verdict verdict = threshold_verdict(asked, found);
    if (verdict != JENSEN_NO_VERDICT)
        return enclosed_between(verdict == JENSEN_TRUE, verdict != JENSEN_FALSE);
    return (enclosed){found->interval.value, found->interval.lower, found->interval.upper};
}

static jensen_status solve_from_start(evaluation *ev, const bound_query *asked, answer *found)
{
    jensen_error why;
    checker c = ev->c;
    c.error = &why;
    operand_sets sets = {0};
    jensen_status status = is_nested(asked) ? operand_sets_open(ev, asked, &sets) : JENSEN_OK;
    if (status == JENSEN_OK) {
        status = is_nested(asked) ? answer_between(&c, asked, &sets, found)
                                  : answer_from_start(&c, asked, found);
        if (status == JENSEN_OK && ev->pass == 1 && !is_nested(asked))
            values_of(ev, asked)->solved = *found;
        status = evaluation_record(ev, status, &why, &found->interval);
    }
    operand_sets_release(&sets);
    return status;
}

jensen_status operator_at_start(evaluation *ev, const bound_query *asked, enclosed *out)
{
    answer found = ev->pass == 1 ? values_of(ev, asked)->solved : (answer){0};
    TRY(found.interval.method ? evaluation_record(ev, JENSEN_OK, NULL, &found.interval)
                              : solve_from_start(ev, asked, &found));
    if (!found.interval.method) {
        bool probability = asked->kind <= QUERY_LONG_RUN;
        found.interval = (enclosure){NAN, probability ? 0 : -INFINITY, probability ? 1 : INFINITY,
                                     .guarantee = JENSEN_PROVEN};
    }
    *out = value_or_truth(asked, &found);
    ev->improvable |= !is_point(*out);
    return JENSEN_OK;
}

/* The first pass leaves the relative width of each state alone, since few of them may count. */
static jensen_status search_with(evaluation *ev, const bound_query *asked, state_sets sets,
                                 const bool *wanted, extreme *ends, state_answers *found)
{
    jensen_error why;
    checker c = ev->c;
    c.error = &why;
    if (ev->pass == 1 && !ends)
        c.transient.rel = c.steady.rel = 0;
    jensen_status status = search_states(&c, asked, sets, wanted, ends, found);
    enclosure solved = {
        .guarantee = JENSEN_PROVEN, .method = found->bounds.method, .steps = found->bounds.steps};
    return evaluation_record(ev, status, &why, &solved);
}

static jensen_status measure_in_states(evaluation *ev, const bound_query *asked,
                                       const operand_sets *sets, const bool *wanted, extreme *ends,
                                       state_bounds *out)
{
    bool monotone;
    TRY(check_monotone(&ev->c, asked, sets, &monotone));
    if (!monotone)
        return JENSEN_OK;
    state_answers low, high = {0};
    jensen_status status = search_with(ev, asked, sets->low, wanted, ends, &low);
    if (status == JENSEN_OK && !sets->settled)
        status = search_with(ev, asked, sets->high, wanted, ends, &high);
    for (size_t i = 0; status == JENSEN_OK && i < out->states; i++) {
        answer found = join_answers(answer_in_state(&low, i),
                                    answer_in_state(sets->settled ? &low : &high, i));
        enclosed x = value_or_truth(asked, &found);
        state_bounds_narrow(out, i, x.lower, x.upper);
        ev->unsettled |= asked->written->threshold && wanted[i] && !is_point(x);
    }
    ev->unsettled = ranks_any(ev->c.chain->ranks, ev->unsettled);
    /* The search for a verdict has already gone as far as it can. */
    ev->improvable |= !asked->written->threshold;
    state_answers_release(&low);
    state_answers_release(&high);
    return status;
}

static jensen_status decide_in_states(evaluation *ev, const bound_query *asked,
                                      const operand_sets *sets, state_bounds *out)
{
    const checker *c = &ev->c;
    bool *must = array_new(out->states, 2 * sizeof *must);
    if (!must)
        return NO_MEMORY(c->error);
    bool *may = sets->settled ? must : must + out->states;
    jensen_status status = decide_paths(c->chain, asked, sets->low, must, c->error);
    if (status == JENSEN_OK && !sets->settled)
        status = decide_paths(c->chain, asked, sets->high, may, c->error);
    for (size_t i = 0; status == JENSEN_OK && i < out->states; i++)
        state_bounds_narrow(out, i, must[i], may[i]);
    free(must);
    enclosure solved = exactly(0);
    return status == JENSEN_OK ? evaluation_record(ev, status, NULL, &solved) : status;
}

jensen_status operator_in_states(evaluation *ev, const bound_query *asked, const bool *wanted,
                                 extreme *ends, state_bounds *out)
{
    operand_sets sets;
    jensen_status status = operand_sets_open(ev, asked, &sets);
    if (status == JENSEN_OK)
        status = is_measured(asked) ? measure_in_states(ev, asked, &sets, wanted, ends, out)
                                    : decide_in_states(ev, asked, &sets, out);
    operand_sets_release(&sets);
    return status;
}
