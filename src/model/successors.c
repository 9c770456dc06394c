/* The successor function of a compiled model, which feeds the explorer. */
#include "base/decimal.h"
#include "chain/chain.h"
#include "model/sieve.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

/* PRISM's tolerance for the probabilities of one command. */
#define PROBABILITY_TOLERANCE 1e-5

typedef struct stepper {
    const program *compiled;
    sieve guards;
    const command **enabled;
    const branch **chosen; /* one for each party */
    size_t branches_tried;
    frame now;
    uint64_t next[MAX_STATE_WORDS];
    jensen_explorer *explorer;
    jensen_error *error;
} stepper;

static state_text this_state(const stepper *s)
{
    return describe_state(s->compiled->layout, s->compiled->variable_count, s->now.state);
}

/* A fault gives NaN, which must not be blamed on the check that meets it. */
static __attribute__((cold)) jensen_status refuse(const stepper *s, place at, const char *subject,
                                                  double value, const char *cause)
{
    state_text state = this_state(s);
    if (s->now.fault)
        return FAIL_AT(s->error, s->now.fault->at, "%s, in state %s", fault_cause(s->now.fault),
                       state.text);
    char number[DECIMAL_SIZE];
    return FAIL_AT(s->error, at, "%s %s %s in state %s", subject, decimal_format(value, number),
                   cause, state.text);
}

static __attribute__((cold)) jensen_status refuse_update(stepper *s, const assignment *update)
{
    char subject[120], cause[80];
    (void)snprintf(subject, sizeof subject, "the update of %.80s to",
                   s->compiled->layout[update->variable].name);
    (void)snprintf(cause, sizeof cause, "is out of its range [%" PRId64 "..%" PRId64 "]",
                   update->bits.low, update->bits.low + (int64_t)update->span);
    return refuse(s, update->at, subject, evaluate(update->value, &s->now), cause);
}

static inline jensen_status apply(stepper *s, const branch *chosen)
{
    const assignment *update = chosen->assignments, *end = update + chosen->assignment_count;
    for (; update < end; update++) {
        uint64_t old_bits = field_bits(&update->bits, s->now.state);
        uint64_t new_bits = (old_bits & update->keep) + update->amount;
        if (!update->simple) {
            double offset = evaluate(update->value, &s->now) - (double)update->bits.low;
            bool inside = offset >= 0 && offset <= (double)update->span;
            new_bits = inside ? (uint64_t)(int64_t)offset : UINT64_MAX;
        }
        if (new_bits > update->span)
            return refuse_update(s, update);
        s->next[update->bits.word] ^= (old_bits ^ new_bits) << update->bits.shift;
    }
    return JENSEN_OK;
}

static jensen_status pay(stepper *s, const action *fired)
{
    for (size_t k = 0; k < fired->earning_count; k++) {
        const earning *one = &fired->earnings[k];
        double amount = evaluate(one->amount, &s->now);
        if (!isfinite(amount))
            return refuse(s, one->at, "the reward", amount, "is not a finite number");
        if (amount != 0)
            jensen_emit_impulse(s->explorer, one->measure, amount);
    }
    return JENSEN_OK;
}

/* Emits the transition in which the last party takes `last`, and the others what they chose. */
static inline __attribute__((always_inline)) jensen_status
take(stepper *s, const action *fired, size_t others, const branch *last, double rate)
{
    s->next[0] = s->now.state[0];
    for (size_t w = 1; w < s->compiled->words; w++)
        s->next[w] = s->now.state[w];
    for (size_t party = 0; party < others; party++)
        TRY(apply(s, s->chosen[party]));
    TRY(apply(s, last));
    jensen_emit(s->explorer, s->next, rate);
    return fired->earning_count ? pay(s, fired) : JENSEN_OK;
}

static inline jensen_status find_rate(stepper *s, const branch *one, double *rate)
{
    *rate = evaluate(one->rate, &s->now);
    if (*rate >= 0 && *rate <= DBL_MAX)
        return JENSEN_OK;
    return refuse(s, one->at,
                  s->compiled->clock == JENSEN_DISCRETE ? "the probability" : "the rate", *rate,
                  *rate < 0 ? "is negative" : "is not a finite number");
}

/* The product of positive factors is no normal double. */
static __attribute__((cold)) jensen_status refuse_product(const stepper *s, const branch *one,
                                                          double first, double second)
{
    char subject[80], number[DECIMAL_SIZE];
    (void)snprintf(subject, sizeof subject, "the %s %s times",
                   s->compiled->clock == JENSEN_DISCRETE ? "probability" : "rate",
                   decimal_format(first, number));
    return refuse(s, one->at, subject, second,
                  first * second < 1 ? "is " TOO_SMALL : "is too large for a double");
}

static inline jensen_status fire_alone(stepper *s, const command *one, double scale)
{
    for (size_t b = 0; b < one->branch_count; b++) {
        double rate;
        TRY(find_rate(s, &one->branches[b], &rate));
        if (scale * rate >= DBL_MIN)
            TRY(take(s, one->action, 0, &one->branches[b], scale * rate));
        else if (rate > 0)
            return refuse_product(s, &one->branches[b], rate, scale);
    }
    return JENSEN_OK;
}

/* Tries every branch of the party whose enabled commands start at `first`, with every choice of
 * the later parties. Rates multiply. */
static jensen_status fire_together(stepper *s, const command **first, const command **end,
                                   double product)
{
    const command **later = first + 1;
    size_t party = (*first)->party;
    while (later < end && (*later)->party == party)
        later++;
    for (; first < later; first++) {
        for (size_t b = 0; b < (*first)->branch_count; b++) {
            const branch *one = s->chosen[party] = &(*first)->branches[b];
            double factor;
            TRY(find_rate(s, one, &factor));
            if (++s->branches_tried > MAX_BRANCHES_IN_STATE)
                return LIMIT_AT(s->error, one->at,
                                "synchronisation passes the limit of %d branches in one state",
                                MAX_BRANCHES_IN_STATE);
            double rate = product * factor;
            if (factor > 0 && !(rate >= DBL_MIN && rate <= DBL_MAX))
                return refuse_product(s, one, factor, product);
            if (factor > 0)
                TRY(later < end ? fire_together(s, later, end, rate)
                                : take(s, (*first)->action, party, one, rate));
        }
    }
    return JENSEN_OK;
}

/* Steps past the commands of one action, and says whether every party has one among them. */
static inline bool skip_action(const command ***next, const command **end)
{
    const action *shared = (**next)->action;
    size_t parties = 0;
    for (; *next < end && (**next)->action == shared; ++*next)
        parties += (**next)->party == parties;
    return parties == shared->parties;
}

static jensen_status check_probabilities(stepper *s, const command *one)
{
    double sum = 0, probability;
    for (size_t b = 0; b < one->branch_count; b++) {
        TRY(find_rate(s, &one->branches[b], &probability));
        sum += probability;
    }
    if (fabs(sum - 1) > PROBABILITY_TOLERANCE)
        return refuse(s, one->at, "the probabilities add up to", sum, "and not to 1");
    return JENSEN_OK;
}

/* In discrete time, each way to pick one enabled command from every party is equally likely. */
static jensen_status count_choices(stepper *s, const command **end, double *choices)
{
    *choices = 0;
    for (const command **next = s->enabled; next < end;) {
        const command **one = next, **party = next;
        if (!skip_action(&next, end))
            continue;
        double ways = 1;
        for (; one < next; one++) {
            TRY(check_probabilities(s, *one));
            if (one + 1 == next || one[1]->party != (*one)->party) {
                ways *= (double)(one + 1 - party);
                party = one + 1;
            }
        }
        *choices += ways;
    }
    return JENSEN_OK;
}

/* Labels and state rewards come afterwards, since whole blocks of states evaluate faster. */
// NOLINTNEXTLINE(readability-non-const-parameter): the explorer's type for this callback
static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)values, (void)error;
    stepper *s = model;
    s->now.state = state;
    s->explorer = explorer;
    s->branches_tried = 0;
    const command **end = s->enabled + sieve_enabled(&s->guards, &s->now, s->enabled);
    double scale = 1;
    if (s->compiled->clock == JENSEN_DISCRETE) {
        TRY(count_choices(s, end, &scale));
        scale = 1 / fmax(scale, 1);
    }
    for (const command **next = s->enabled; next < end;) {
        const command **first = next;
        if ((*first)->action->parties == 1)
            TRY(fire_alone(s, *next++, scale));
        else if (skip_action(&next, end))
            TRY(fire_together(s, first, next, scale));
    }
    return s->now.fault ? refuse(s, s->now.fault->at, "", 0, "") : JENSEN_OK;
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    const stepper *s = model;
    return emit_initial_states(s->compiled, explorer, error);
}

static jensen_status fill_measures(const program *compiled, jensen_chain *chain,
                                   jensen_error *error)
{
    for (size_t m = 0; m < compiled->measure_count; m++) {
        const state_function *function = &compiled->functions[m];
        measure *one = &chain->measures[m];
        if (!function->value)
            continue;
        if (!one->is_label && !(one->rate = array_new(chain->states, sizeof *one->rate)))
            return NO_MEMORY(error);
        TRY(evaluate_states(function->value, function->at, chain, one->member, one->rate, error));
    }
    return JENSEN_OK;
}

jensen_status explore_program(pool *memory, const program *compiled, size_t max_states,
                              jensen_chain **chain, jensen_error *error)
{
    stepper s = {.compiled = compiled, .error = error};
    TRY(sieve_build(memory, compiled, &s.guards, error));
    POOL_NEW(memory, s.enabled, compiled->command_count, error);
    POOL_NEW(memory, s.chosen, MAX_MODULES, error);
    jensen_generator generator = {
        .clock = compiled->clock,
        .words = compiled->words,
        .model = &s,
        .initial = initial,
        .expand = expand,
        .measures = compiled->measures,
        .measure_count = compiled->measure_count,
        .variables = compiled->layout,
        .variable_count = compiled->variable_count,
    };
    TRY(jensen_explore(&generator, max_states, chain, error));
    (*chain)->initial_is_set = true;
    return fill_measures(compiled, *chain, error);
}
