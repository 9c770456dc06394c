/* Finding the states of an operator's formulas. */
#include "query/sets.h"

#include "chain/graph.h"
#include "chain/part.h"
#include "model/evaluate_states.h"

#include <string.h>

typedef struct class_rewards {
    const uint32_t *class_of;
    bool *earns; /* by class */
    bool gains, loses;
} class_rewards;

static void note_reward(class_rewards *found, size_t state, double amount)
{
    if (found->class_of[state] == NO_CLASS || amount == 0)
        return;
    found->earns[found->class_of[state]] = true;
    *(amount > 0 ? &found->gains : &found->loses) = true;
}

/* N6 of docs/queries.md. */
static jensen_status find_end_of_rewards(const jensen_chain *chain, const bound_query *asked,
                                         state_sets *sets, jensen_error *error)
{
    const measure *reward = asked->reward;
    uint32_t *class_of = NULL;
    size_t count = 0;
    jensen_status status = graph_classes(chain, false, &class_of, &count, error);
    class_rewards found = {class_of, .earns = array_zeros(count, sizeof(bool))};
    if (status == JENSEN_OK && !found.earns)
        status = NO_MEMORY(error);
    if (status == JENSEN_OK) {
        for (size_t i = 0; reward->rate && i < chain->states; i++)
            note_reward(&found, i, reward->rate[i]);
        for (size_t k = 0; k < reward->impulse_count; k++) {
            impulse jump = measure_impulse(reward, k);
            note_reward(&found, jump.from, jump.rate > 0 ? jump.amount : 0);
        }
        status = graph_unite_pieces(chain, class_of, found.earns, error);
    }
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++)
        sets->right[i] = class_of[i] != NO_CLASS && !found.earns[class_of[i]];
    free(class_of);
    free(found.earns);
    sets->loses = ranks_any(chain->ranks, found.loses);
    if (ranks_any(chain->ranks, found.gains) && sets->loses)
        return FAIL_AT(error, asked->written->at,
                       "the total of \"%s\" is not defined, since both its gains and its losses go "
                       "on for ever; ask for C<=t or S",
                       reward->name);
    return status;
}

static jensen_status find_states(const jensen_chain *chain, const expr *formula, place at,
                                 bool *states, jensen_error *error)
{
    if (formula && !formula->has_query)
        return ranks_agree(chain->ranks, evaluate_states(formula, at, chain, states, NULL, error),
                           error);
    memset(states, true, chain->states);
    return JENSEN_OK;
}

jensen_status state_sets_open(const jensen_chain *chain, const bound_query *asked, state_sets *sets,
                              jensen_error *error)
{
    *sets = (state_sets){.left = array_new(chain->states + chain_room(chain), sizeof(bool))};
    if (!sets->left)
        return NO_MEMORY(error);
    sets->right = sets->left + chain->states;
    TRY(find_states(chain, asked->left, asked->written->at, sets->left, error));
    if (asked->kind == QUERY_REWARD_TOTAL && asked->discounted) {
        memset(sets->right, false, chain->states);
        return JENSEN_OK;
    }
    return asked->kind == QUERY_REWARD_TOTAL
               ? find_end_of_rewards(chain, asked, sets, error)
               : find_states(chain, asked->right, asked->written->at, sets->right, error);
}
