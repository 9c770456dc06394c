/* The labels and rewards of a chain. */
#include "chain/rows.h"

#include "base/array.h"

#include <math.h>
#include <string.h>

const measure *chain_find_measure(const jensen_chain *chain, const char *name, bool is_label)
{
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (chain->measures[m].is_label == is_label && strcmp(chain->measures[m].name, name) == 0)
            return &chain->measures[m];
    }
    return NULL;
}

jensen_status chain_add_measure(jensen_chain *chain, const char *name, bool is_label,
                                measure **added, jensen_error *error)
{
    if (chain_find_measure(chain, name, is_label))
        return FAIL(error, JENSEN_BAD_MODEL, "there are two %s named \"%s\"",
                    is_label ? "labels" : "rewards", name);
    char *copy = array_copy(name, strlen(name) + 1, 1);
    if (!copy || !array_reserve(&chain->measures, &chain->measure_capacity,
                                chain->measure_count + 1, sizeof *chain->measures)) {
        free(copy);
        return NO_MEMORY(error);
    }
    *added = &chain->measures[chain->measure_count++];
    **added = (measure){.name = copy, .is_label = is_label};
    return JENSEN_OK;
}

jensen_status impulse_list_set(impulse_list *list, size_t k, impulse entry, jensen_error *error)
{
    ASSERT(k < list->capacity);
    row_pool *pairs = &list->pairs;
    if (pairs->count / 2 > UINT32_MAX)
        return FAIL(error, JENSEN_LIMIT, "a reward has more than 2^32 distinct transition rewards");
    if (!row_pool_reserve(pairs, 2))
        return NO_MEMORY(error);
    pairs->values[pairs->count] = entry.rate;
    pairs->values[pairs->count + 1] = entry.amount;
    list->items[k] =
        (stored_impulse){entry.from, entry.to, (uint32_t)(row_pool_keep(pairs, 2) / 2)};
    return JENSEN_OK;
}

void impulse_list_release(impulse_list *list)
{
    free(list->items);
    row_pool_release(&list->pairs);
    *list = (impulse_list){0};
}

jensen_status measure_add_impulse(measure *reward, impulse entry, jensen_error *error)
{
    if (!isfinite(entry.amount))
        return FAIL(error, JENSEN_BAD_MODEL,
                    "reward \"%s\" is %g on the transition from state %u to state %u", reward->name,
                    entry.amount, entry.from, entry.to);
    if (entry.amount == 0 || entry.rate == 0)
        return JENSEN_OK;
    impulse_list *list = &reward->storage;
    if (!array_reserve_ahead(&list->items, &list->capacity, reward->impulse_count + 1,
                             sizeof *list->items))
        return NO_MEMORY(error);
    TRY(impulse_list_set(list, reward->impulse_count, entry, error));
    reward->impulse_count++;
    return JENSEN_OK;
}

jensen_status jensen_chain_add_label(jensen_chain *chain, const char *name, const bool *member,
                                     jensen_error *error)
{
    bool *copy = array_copy(member, chain->states, sizeof *member);
    if (!copy)
        return NO_MEMORY(error);
    measure *label;
    jensen_status status = chain_add_measure(chain, name, true, &label, error);
    if (status == JENSEN_OK)
        label->member = copy;
    else
        free(copy);
    return status;
}

jensen_status jensen_chain_add_reward(jensen_chain *chain, const char *name, const double *rates,
                                      jensen_error *error)
{
    for (size_t i = 0; rates && i < chain->states; i++) {
        if (!isfinite(rates[i]))
            return FAIL(error, JENSEN_BAD_MODEL, "reward \"%s\" is %g in state %zu", name, rates[i],
                        i);
    }
    double *copy = rates ? array_copy(rates, chain->states, sizeof *rates) : NULL;
    if (rates && !copy)
        return NO_MEMORY(error);
    measure *reward;
    jensen_status status = chain_add_measure(chain, name, false, &reward, error);
    if (status == JENSEN_OK)
        reward->rate = copy;
    else
        free(copy);
    return status;
}

jensen_status jensen_chain_add_impulse(jensen_chain *chain, size_t number, size_t from, size_t to,
                                       double amount, jensen_error *error)
{
    if (number >= chain->measure_count || chain->measures[number].is_label)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "measure %zu is not a reward", number);
    double rate = from < chain->states && to < chain->states ? chain_rate(chain, from, to) : 0;
    if (rate == 0)
        return FAIL(error, JENSEN_BAD_MODEL, "there is no transition from state %zu to state %zu",
                    from, to);
    return measure_add_impulse(&chain->measures[number],
                               (impulse){(uint32_t)from, (uint32_t)to, rate, amount}, error);
}

size_t jensen_chain_measures(const jensen_chain *chain)
{
    return chain->measure_count;
}

const char *jensen_chain_measure_name(const jensen_chain *chain, size_t number)
{
    return chain->measures[number].name;
}

bool jensen_chain_measure_is_label(const jensen_chain *chain, size_t number)
{
    return chain->measures[number].is_label;
}

double jensen_chain_measure_value(const jensen_chain *chain, size_t number, size_t state)
{
    const measure *source = &chain->measures[number];
    if (source->member)
        return source->member[state];
    return source->rate ? source->rate[state] : 0;
}
