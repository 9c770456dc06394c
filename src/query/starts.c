/* Rows and notes for a chain with several initial states. */
#include "query/starts.h"

#include "chain/part.h"
#include "measures/result.h"
#include "query/search.h"

#include <stdio.h>
#include <string.h>

/* A range may cost this much, which is some ten seconds, and this multiple of what the mean did. */
#define RANGE_WORK 1e10
#define RANGE_MULTIPLE 4.0
/* A note shows no more digits than this eps gives. */
#define RANGE_EPS 1e-8
/* Rounding to three digits moves a number by less than this share of it. */
#define THREE_DIGITS 0.006

enum { MOST_DIGITS = 9, LEAST_DIGITS = 3 };

bool has_several_starts(const jensen_chain *chain)
{
    return chain->initial_is_set && chain_initial_states(chain) > 1;
}

state_text name_state(const jensen_chain *chain, size_t state)
{
    state_text name = {""};
    bool owns = state != STATE_ELSEWHERE;
    if (owns && chain->packed && chain->variable_count > 0)
        name = describe_state(chain->variables, chain->variable_count,
                              chain->packed + state * chain->words);
    else if (owns)
        (void)snprintf(name.text, sizeof name.text, "%zu", chain_whole_number(chain, state));
    ranks_share(chain->ranks, owns, &name, sizeof name);
    return name;
}

typedef struct value_text {
    char text[64];
} value_text;

/* The digits on which both ends agree, or else an interval. */
static value_text show_value(const enclosure *x)
{
    value_text low, high;
    for (int digits = MOST_DIGITS; digits >= LEAST_DIGITS; digits--) {
        if (snprintf(low.text, sizeof low.text, "%.*g", digits, x->lower) ==
                snprintf(high.text, sizeof high.text, "%.*g", digits, x->upper) &&
            strcmp(low.text, high.text) == 0)
            return low;
    }
    (void)snprintf(low.text, sizeof low.text, "[%.3g, %.3g]",
                   x->lower - THREE_DIGITS * fabs(x->lower),
                   x->upper + THREE_DIGITS * fabs(x->upper));
    return low;
}

static jensen_status find_extremes(const checker *c, const bound_query *asked, state_sets sets,
                                   extreme ends[EXTREME_KINDS])
{
    bool *initial = array_new(c->chain->states, sizeof *initial);
    if (!initial)
        return NO_MEMORY(c->error);
    for (size_t i = 0; i < c->chain->states; i++)
        initial[i] = c->chain->initial[i] > 0;
    state_answers each;
    jensen_status status = search_states(c, asked, sets, initial, ends, &each);
    state_answers_release(&each);
    free(initial);
    return status;
}

/* The mean lies between the extremes, so it may still refute a threshold. */
static jensen_status narrow_by_mean(const checker *c, const bound_query *asked, state_sets sets,
                                    extreme_kind kind, enclosure *worst)
{
    jensen_error why;
    checker quiet = *c;
    quiet.error = &why;
    quiet.notes = NULL;
    quiet.transient.rel = quiet.steady.rel = 0;
    answer mean = {0};
    if (answer_mean(&quiet, asked, sets, &mean) == JENSEN_NO_MEMORY)
        return NO_MEMORY(c->error);
    if (mean.interval.method && mean.interval.guarantee == JENSEN_PROVEN) {
        if (kind == LEAST)
            worst->upper = fmin(worst->upper, mean.interval.upper);
        else
            worst->lower = fmax(worst->lower, mean.interval.lower);
        worst->value = fmin(fmax(worst->value, worst->lower), worst->upper);
    }
    return JENSEN_METHOD_FAILED;
}

jensen_status answer_worst_start(const checker *c, const bound_query *asked, state_sets sets,
                                 answer *found)
{
    expr_op relation = asked->written->relation;
    extreme_kind kind = relation == OP_GREATER || relation == OP_AT_LEAST ? LEAST : GREATEST;
    extreme ends[EXTREME_KINDS] = {0};
    ends[kind].wanted = true;
    jensen_status status = find_extremes(c, asked, sets, ends);
    *found = ends[kind].found;
    if (status == JENSEN_METHOD_FAILED)
        return narrow_by_mean(c, asked, sets, kind, &found->interval);
    if (status != JENSEN_OK || !c->notes)
        return status;
    return result_add_note(
        c->notes, c->error,
        "%.200s must hold in each of %zu initial states, so its row gives their "
        "%s value, that of state %s%s",
        asked->written->name, chain_initial_states(c->chain), kind == LEAST ? "least" : "greatest",
        name_state(c->chain, ends[kind].state).text,
        ends[kind].wider_than_eps ? "; round-off leaves it wider than eps alone would" : "");
}

jensen_status note_range(const checker *c, const bound_query *asked, state_sets sets,
                         double mean_work)
{
    jensen_error why;
    checker rough = *c;
    rough.error = &why;
    rough.transient.eps = rough.steady.eps = fmax(c->transient.eps, RANGE_EPS);
    rough.transient.rel = rough.steady.rel = JENSEN_AUTO_REL;
    rough.transient.numbers = rough.steady.numbers = JENSEN_NUMBERS_PLAIN;
    rough.work_limit = RANGE_WORK + RANGE_MULTIPLE * mean_work;
    extreme ends[EXTREME_KINDS] = {{.wanted = true}, {.wanted = true}};
    jensen_status status = find_extremes(&rough, asked, sets, ends);
    const char *name = asked->written->name;
    size_t count = chain_initial_states(c->chain);
    if (status != JENSEN_OK)
        return result_add_note(c->notes, c->error,
                               "%.200s is the mean over %zu initial states; their range would take "
                               "too much %s, though a threshold is checked in each",
                               name, count, status == JENSEN_NO_MEMORY ? "memory" : "work");
    return result_add_note(c->notes, c->error,
                           "%.200s is the mean over %zu initial states, which range from %s in "
                           "state %s to %s in state %s",
                           name, count, show_value(&ends[LEAST].found.interval).text,
                           name_state(c->chain, ends[LEAST].state).text,
                           show_value(&ends[GREATEST].found.interval).text,
                           name_state(c->chain, ends[GREATEST].state).text);
}
