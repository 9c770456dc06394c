/* The successor function of a bound model, which feeds the explorer. */
#include "model/successors.h"

#include "base/decimal.h"
#include "base/mutant.h"
#include "chain/chain.h"
#include "chain/part.h"
#include "jensen_round.h"
#include "model/batch.h"
#include "model/cascade.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

/* The probabilities of one command may be some twenty numbers, written with six digits each. */
#define PROBABILITY_TOLERANCE 1e-5

/* Synchronised branches multiply, so one state could take years. This many take under a second. */
enum { MAX_BRANCHES_IN_STATE = 10000000 };

/* A smaller model is done in the time that it takes to clear a table of values. */
enum { MEMO_AFTER = 2000 };

/* A rate and an impulse each round once, from quadruple precision: V3 of docs/petri.md. */
#define CASCADE_ERROR (2.01 * JENSEN_U)

struct expansion {
    const bound_model *bound;
    const guard_table *guards;
    size_t words;
    const char *rate_name;
    cascade *cascade; /* NULL without immediate commands */
    /* The condition for leaving a state unexpanded: its operands if it is an & or a |, since those
     * read fewer bits. The first with the decisive value settles it. */
    memoized *unexpanded;
    size_t unexpanded_count;
    bool decisive;
    const command **enabled;
    const branch **chosen; /* one for each participant */
    size_t branches_tried;
    evaluator with;
    size_t expanded;
    uint64_t next[MAX_STATE_WORDS];
    jensen_explorer *explorer;
    jensen_error *error;
};

static state_text this_state(const expansion *s)
{
    return describe_state(s->bound->layout, s->bound->variable_count, s->with.now.state);
}

/* A fault gives NaN, which must not be blamed on the check that meets it. */
static __attribute__((cold)) jensen_status refuse(const expansion *s, place at, const char *subject,
                                                  double value, const char *cause)
{
    state_text state = this_state(s);
    if (s->with.now.fault)
        return FAIL_AT(s->error, s->with.now.fault->at, "%s, in state %s",
                       fault_cause(s->with.now.fault), state.text);
    char number[DECIMAL_SIZE];
    return FAIL_AT(s->error, at, "%s %s %s in state %s", subject, decimal_format(value, number),
                   cause, state.text);
}

static __attribute__((cold)) jensen_status refuse_update(expansion *s, const assignment *update)
{
    char subject[120], cause[80];
    (void)snprintf(subject, sizeof subject, "the update of %.80s to",
                   s->bound->layout[update->variable].name);
    const bound_variable *target = &s->bound->variables[update->variable];
    double value = recall(&update->value, &s->with);
    if (value >= target->lowest && value <= target->highest) {
        state_text state = this_state(s);
        *s->bound->outgrown = true;
        return LIMIT_AT(s->error, update->at,
                        "%s %.17g passes its storage of [%" PRId64 "..%" PRId64
                        "] in state %s; declare a range for it",
                        subject, value, update->bits.low, update->bits.low + (int64_t)update->span,
                        state.text);
    }
    (void)snprintf(cause, sizeof cause, "is out of its range [%.0f..%.0f]", target->lowest,
                   target->highest);
    return refuse(s, update->at, subject, value, cause);
}

static inline __attribute__((always_inline)) jensen_status apply(expansion *s, const branch *chosen)
{
    s->next[0] = (s->next[0] & chosen->keep) + chosen->amount;
    const assignment *update = chosen->assignments, *end = update + chosen->assignment_count;
    for (; update < end; update++) {
        uint64_t old_bits = field_bits(&update->bits, s->with.now.state);
        uint64_t new_bits = (old_bits & update->keep) + update->amount;
        if (!update->simple) {
            double offset = recall(&update->value, &s->with) - (double)update->bits.low;
            bool inside = offset >= 0 && offset <= (double)update->span;
            new_bits = inside ? (uint64_t)(int64_t)offset : UINT64_MAX;
        }
        if (new_bits > update->span)
            return refuse_update(s, update);
        s->next[update->bits.word] ^= (old_bits ^ new_bits) << update->bits.shift;
    }
    return JENSEN_OK;
}

static jensen_status emit_rewards(expansion *s, const action *fired)
{
    for (size_t k = 0; k < fired->reward_count; k++) {
        const transition_reward *one = &fired->rewards[k];
        double amount = recall(&one->amount, &s->with);
        if (!isfinite(amount))
            return refuse(s, one->at, "the reward", amount, "is not a finite number");
        if (amount != 0)
            jensen_emit_impulse(s->explorer, one->measure, amount);
    }
    return JENSEN_OK;
}

/* Emits the transition in which the last participant takes `last`, and the others what they chose.
 */
static inline __attribute__((always_inline)) jensen_status
take(expansion *s, const action *fired, size_t others, const branch *last, double rate)
{
    s->next[0] = s->with.now.state[0];
    for (size_t w = 1; w < s->words; w++)
        s->next[w] = s->with.now.state[w];
    for (size_t participant = 0; participant < others; participant++)
        TRY(apply(s, s->chosen[participant]));
    TRY(apply(s, last));
    batch_emit(s->explorer, s->next, s->words, rate);
    for (size_t participant = 0; fired->has_earning_branches && participant <= others;
         participant++) {
        const action *earned = (participant < others ? s->chosen[participant] : last)->earns;
        if (earned)
            TRY(emit_rewards(s, earned));
    }
    return fired->reward_count ? emit_rewards(s, fired) : JENSEN_OK;
}

static inline jensen_status find_rate(expansion *s, const branch *one, double *rate)
{
    *rate = recall(&one->rate, &s->with);
    if (*rate >= 0 && *rate <= DBL_MAX)
        return JENSEN_OK;
    return refuse(s, one->at, s->rate_name, *rate,
                  *rate < 0 ? "is negative" : "is not a finite number");
}

/* The product of positive factors is no normal double. */
static __attribute__((cold)) jensen_status refuse_product(const expansion *s, const branch *one,
                                                          double first, double second)
{
    char subject[80], number[DECIMAL_SIZE];
    (void)snprintf(subject, sizeof subject, "%s %s times", s->rate_name,
                   decimal_format(first, number));
    return refuse(s, one->at, subject, second,
                  first * second < 1 ? "is " TOO_SMALL : "is too large for a double");
}

static inline __attribute__((always_inline)) jensen_status
fire_alone(expansion *s, const command *one, double scale)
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

/* Tries every branch of the participant whose enabled commands start at `first`, with every choice
 * of the later participants. Rates multiply. */
static jensen_status fire_together(expansion *s, const command **first, const command **end,
                                   double product)
{
    const command **later = first + 1;
    size_t participant = (*first)->participant;
    while (later < end && (*later)->participant == participant)
        later++;
    for (; first < later; first++) {
        for (size_t b = 0; b < (*first)->branch_count; b++) {
            const branch *one = s->chosen[participant] = &(*first)->branches[b];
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
                                : take(s, (*first)->action, participant, one, rate));
        }
    }
    return JENSEN_OK;
}

/* Steps past the commands of one action, and says whether every participant has one among them. */
static inline bool skip_action(const command ***next, const command **end)
{
    const action *shared = (**next)->action;
    size_t participants = 0;
    for (; *next < end && (**next)->action == shared; ++*next)
        participants += (**next)->participant == participants;
    return participants == shared->participants;
}

/* Adds the command's weight to `total`. That is 1, unless its branches have weights. */
static jensen_status add_weight(expansion *s, const command *one, double *total)
{
    double sum = 0, probability;
    for (size_t b = 0; b < one->branch_count; b++) {
        TRY(find_rate(s, &one->branches[b], &probability));
        sum += probability;
    }
    bool has_weights = s->bound->model->has_weights;
    *total += has_weights ? sum : 1;
    if (!has_weights && fabs(sum - 1) > PROBABILITY_TOLERANCE)
        return refuse(s, one->at, "the probabilities add up to", sum, "and not to 1");
    return JENSEN_OK;
}

/* In discrete time, each way to pick one enabled command from every participant is as likely as
 * the product of their weights.
 */
static jensen_status count_choices(expansion *s, const command **end, double *choices)
{
    *choices = 0;
    for (const command **next = s->enabled; next < end;) {
        const command **one = next;
        if (!skip_action(&next, end))
            continue;
        double ways = 1, own = 0;
        for (; one < next; one++) {
            TRY(add_weight(s, *one, &own));
            if (one + 1 == next || one[1]->participant != (*one)->participant) {
                ways *= own;
                own = 0;
            }
        }
        *choices += ways;
    }
    return JENSEN_OK;
}

bool is_left_unexpanded(expansion *s, const uint64_t *state)
{
    s->with.now = (frame){.state = state};
    size_t k = 0;
    while (k < s->unexpanded_count && (recall(&s->unexpanded[k], &s->with) != 0) != s->decisive)
        k++;
    bool holds = (k < s->unexpanded_count) == s->decisive && !s->with.now.fault;
    s->with.now.fault = NULL;
    return holds;
}

/* Without the table, evaluation is only slower. */
static inline void count_state(expansion *s)
{
    if (++s->expanded == MEMO_AFTER)
        s->with.memo = array_zeros((size_t)1 << MEMO_BITS, sizeof *s->with.memo);
}

static inline jensen_status refuse_any_fault(const expansion *s)
{
    return s->with.now.fault ? refuse(s, s->with.now.fault->at, "", 0, "") : JENSEN_OK;
}

jensen_status emit_successors(expansion *s, const uint64_t *state, jensen_explorer *explorer,
                              jensen_error *error)
{
    count_state(s);
    if (is_left_unexpanded(s, state))
        return JENSEN_OK;
    s->error = error;
    s->explorer = s->cascade ? cascade_begin(s->cascade) : explorer;
    s->branches_tried = 0;
    const command **end = s->enabled + find_enabled(s->guards, &s->with, s->enabled);
    double scale = 1;
    if (s->bound->clock == JENSEN_DISCRETE) {
        TRY(count_choices(s, end, &scale));
        scale = scale > 0 ? 1 / scale : 1;
    }
    for (const command **next = s->enabled; next < end;) {
        const command **first = next;
        if ((*first)->action->participants == 1)
            TRY(fire_alone(s, *next++, scale));
        else if (skip_action(&next, end))
            TRY(fire_together(s, first, next, scale));
    }
    TRY(refuse_any_fault(s));
    return s->cascade ? cascade_emit(s->cascade, explorer, error) : JENSEN_OK;
}

jensen_status emit_tangible(expansion *s, const uint64_t *state, double weight,
                            jensen_explorer *explorer, jensen_error *error)
{
    jensen_emit(s->cascade ? cascade_begin(s->cascade) : explorer, state, weight);
    return s->cascade ? cascade_emit(s->cascade, explorer, error) : JENSEN_OK;
}

jensen_status emit_assigned(expansion *s, const branch *update, const uint64_t *state,
                            jensen_explorer *explorer, jensen_error *error)
{
    s->with.now = (frame){.state = state};
    s->error = error;
    for (size_t w = 0; w < s->words; w++)
        s->next[w] = state[w];
    TRY(apply(s, update));
    TRY(refuse_any_fault(s));
    return emit_tangible(s, s->next, 1, explorer, error);
}

double successor_error(const bound_model *bound)
{
    return bound->immediate_count > 0 ? ERROR_TERM("cascade.rounding", CASCADE_ERROR) : 0;
}

/* The initial weights were scaled by their sum, which has their error too: V4 of docs/petri.md. */
void successors_add_errors(const bound_model *bound, jensen_chain *chain)
{
    double error = successor_error(bound);
    if (error == 0)
        return;
    chain->rate_error = jensen_combine(chain->rate_error, error);
    if (chain_initial_states(chain) == 1)
        return;
    chain->initial_is_set = false;
    chain->initial_error = jensen_combine(chain->initial_error,
                                          ERROR_TERM("cascade.initial", jensen_compound(error, 2)));
}

jensen_status find_commands(expansion *s, const uint64_t *state, const command ***enabled,
                            size_t *count, jensen_error *error)
{
    count_state(s);
    s->with.now = (frame){.state = state};
    s->error = error;
    s->rate_name = "the weight";
    *enabled = s->enabled;
    *count = find_enabled(s->guards, &s->with, s->enabled);
    return refuse_any_fault(s);
}

jensen_status emit_command(expansion *s, const command *one, jensen_explorer *explorer)
{
    s->explorer = explorer;
    TRY(fire_alone(s, one, 1));
    return refuse_any_fault(s);
}

static bool split_condition(expansion *s, const expr *condition)
{
    bool splits = condition && (condition->op == OP_AND || condition->op == OP_OR) &&
                  memoize(condition).reads == 0;
    s->decisive = !splits || condition->op == OP_OR;
    s->unexpanded_count = splits ? condition->count : condition != NULL;
    s->unexpanded = array_new(s->unexpanded_count, sizeof *s->unexpanded);
    for (size_t k = 0; s->unexpanded && k < s->unexpanded_count; k++)
        s->unexpanded[k] = memoize(splits ? condition->operands[k] : condition);
    return s->unexpanded != NULL;
}

expansion *expansion_new(const bound_model *bound, const guard_table *guards,
                         const expr *unexpanded)
{
    expansion *s = array_zeros(1, sizeof *s);
    if (!s)
        return NULL;
    s->bound = bound;
    s->guards = guards;
    s->words = bound->words;
    s->rate_name = bound->clock == JENSEN_DISCRETE ? "the probability" : "the rate";
    s->enabled = array_new(bound->command_count, sizeof(const command *));
    s->chosen = array_new(bound->model->component_count, sizeof(const branch *));
    if (guards->immediates)
        s->cascade = cascade_new(bound, guards->immediates);
    if (split_condition(s, unexpanded) && s->enabled && s->chosen &&
        !s->cascade == !guards->immediates)
        return s;
    expansion_free(s);
    return NULL;
}

void expansion_free(expansion *s)
{
    if (!s)
        return;
    free((void *)s->enabled);
    free((void *)s->chosen);
    free(s->unexpanded);
    free(s->with.memo);
    cascade_free(s->cascade);
    free(s);
}
