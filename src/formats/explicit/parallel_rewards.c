/* Which of a pair's parallel transitions earns which reward. PRISM writes the rewards in the order
 * of the transitions, but leaves out those that are zero. */
#include "formats/explicit/rewards.h"

typedef struct matching {
    import *in;
    measure *reward;
    bool noted;
} matching;

static int compare(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static int rewards_by_pair(const void *a, const void *b)
{
    const parallel_reward *x = a, *y = b;
    return x->first != y->first ? parallel_order(x->first, y->first) : compare(x->place, y->place);
}

static int rewards_by_action(const void *a, const void *b)
{
    const parallel_reward *x = a, *y = b;
    return x->action != y->action ? compare(x->action, y->action) : compare(x->place, y->place);
}

static int transitions_by_action(const void *a, const void *b)
{
    const parallel_transition *x = a, *y = b;
    return x->action != y->action ? compare(x->action, y->action) : compare(x->place, y->place);
}

static jensen_status earn(const matching *job, const parallel_transition *by, double amount)
{
    return measure_add_impulse(job->reward, (impulse){by->from, by->to, by->rate, amount},
                               job->in->error);
}

/* Lines that no action tells apart are parts of one transition, which a lone reward is for. */
static jensen_status earn_on_all(matching *job, const parallel_transition *moves, size_t count,
                                 const parallel_reward *reward)
{
    const import *in = job->in;
    if (!job->noted && reward->amount != 0)
        import_notice(in,
                      "%s:%zu: the one reward for the %zu parallel transitions from state %zu to "
                      "state %zu is taken to be earned on each",
                      text_name(in->text), reward->line, count, moves->from + in->first,
                      moves->to + in->first);
    job->noted |= reward->amount != 0;
    for (size_t k = 0; k < count; k++)
        TRY(earn(job, &moves[k], reward->amount));
    return JENSEN_OK;
}

/* With equal rates it makes no difference which transitions went without. */
static jensen_status match_in_order(matching *job, const parallel_transition *moves, size_t count,
                                    const parallel_reward *rewards, size_t given)
{
    const import *in = job->in;
    bool same_action = true, same_rate = true, all_zero = true;
    for (size_t k = 1; k < count; k++) {
        same_action &= moves[k].action == moves->action;
        same_rate &= moves[k].rate == moves->rate;
    }
    for (size_t k = 0; k < given; k++)
        all_zero &= rewards[k].amount == 0;
    if (all_zero)
        return JENSEN_OK;
    if (count > 1 && given == 1 && same_action)
        return earn_on_all(job, moves, count, rewards);
    if (count != 1 && given != count && !(given < count && same_rate))
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s:%zu: the rewards from state %zu to state %zu are ambiguous: there %s %zu "
                    "for %zu parallel transitions; give each transition a line, zeros too, or end "
                    "each line with its action's name",
                    text_name(in->text), rewards->line, rewards->first->from + in->first,
                    rewards->first->to + in->first, given == 1 ? "is" : "are", given, count);
    for (size_t k = 0; k < given; k++)
        TRY(earn(job, &moves[count == 1 ? 0 : k], rewards[k].amount));
    return JENSEN_OK;
}

/* Both lists are in the order of their actions. */
static jensen_status match_by_action(matching *job, const parallel_transition *moves, size_t count,
                                     const parallel_reward *rewards, size_t given)
{
    const import *in = job->in;
    for (size_t k = 0, begin = 0, next; k < given; k = next) {
        uint32_t action = rewards[k].action;
        for (next = k; next < given && rewards[next].action == action;)
            next++;
        while (begin < count && moves[begin].action < action)
            begin++;
        size_t end = begin;
        while (end < count && moves[end].action == action)
            end++;
        if (end == begin)
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s:%zu: none of the parallel transitions from state %zu to state %zu has "
                        "this line's action",
                        text_name(in->text), rewards[k].line, moves->from + in->first,
                        moves->to + in->first);
        TRY(match_in_order(job, moves + begin, end - begin, rewards + k, next - k));
    }
    return JENSEN_OK;
}

static jensen_status match_pair(matching *job, parallel_transition *moves, size_t count,
                                parallel_reward *rewards, size_t given)
{
    bool moves_named = false, rewards_named = false;
    for (size_t k = 0; k < count; k++)
        moves_named |= moves[k].action != 0;
    for (size_t k = 0; k < given; k++)
        rewards_named |= rewards[k].action != 0;
    if (!moves_named || !rewards_named)
        return match_in_order(job, moves, count, rewards, given);
    qsort(moves, count, sizeof *moves, transitions_by_action);
    qsort(rewards, given, sizeof *rewards, rewards_by_action);
    jensen_status status = match_by_action(job, moves, count, rewards, given);
    qsort(moves, count, sizeof *moves, parallel_order);
    return status;
}

jensen_status match_parallel_rewards(import *in, const parallel_list *list,
                                     parallel_reward *rewards, size_t count, measure *reward)
{
    matching job = {.in = in, .reward = reward};
    if (count > 0)
        qsort(rewards, count, sizeof *rewards, rewards_by_pair);
    for (size_t k = 0, next; k < count; k = next) {
        parallel_transition *first = rewards[k].first;
        for (next = k; next < count && rewards[next].first == first;)
            next++;
        TRY(match_pair(&job, first, parallel_count(list, first), rewards + k, next - k));
    }
    return JENSEN_OK;
}
