/* Each step ends the chain with probability 1 - discount, so step n is reached with discount^n. */
#include "query/discount.h"

#include "base/mutant.h"
#include "chain/builder.h"

#include <jensen_round.h>
#include <string.h>

static jensen_status scale(double probability, double discount, double *scaled, jensen_error *error)
{
    *scaled = probability * discount;
    if (*scaled < DBL_MIN && probability > 0 && discount > 0 && !MUTANT("discount.underflow"))
        return FAIL(error, JENSEN_LIMIT, "the probability %g times the discount is below %g",
                    probability, DBL_MIN);
    return JENSEN_OK;
}

static jensen_status add_rows(const jensen_chain *chain, double discount, chain_builder *rows,
                              jensen_error *error)
{
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; discount > 0 && k < row.count; k++) {
            double scaled;
            TRY(scale(row.rate[k], discount, &scaled, error));
            TRY(builder_add(rows, i, row.state[k], scaled, error));
        }
        TRY(builder_add(rows, i, chain->states, 1 - discount, error));
    }
    return JENSEN_OK;
}

static jensen_status build_chain(const jensen_chain *chain, double discount, jensen_chain *made,
                                 jensen_error *error)
{
    chain_builder rows = builder_open(made, ROWS_AS_GIVEN);
    TRY(builder_close(&rows, add_rows(chain, discount, &rows, error), error));
    if (!(made->loop = array_zeros(made->states, sizeof *made->loop)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < chain->states; i++) {
        double stay = chain_row(chain, i).count == 0 ? 1 : chain_rate(chain, i, i);
        TRY(scale(stay, discount, &made->loop[i], error));
    }
    memcpy(made->initial, chain->initial, chain->states * sizeof *made->initial);
    made->initial_error = ERROR_TERM("discount.weights", chain->initial_error);
    made->rate_error = jensen_combine(ERROR_TERM("discount.rates", chain->rate_error),
                                      ERROR_TERM("discount.products", 2 * JENSEN_U));
    return JENSEN_OK;
}

jensen_status undiscounted_open(const checker *c, const bound_query *asked, state_sets sets,
                                undiscounted *plain)
{
    size_t end = c->chain->states, states = end + 1;
    *plain = (undiscounted){*c, *asked, .reward = *asked->reward};
    plain->reward.rate = array_zeros(states, sizeof(double));
    plain->sets.left = array_new(states, 2 * sizeof(bool));
    if (!plain->reward.rate || !plain->sets.left)
        return NO_MEMORY(c->error);
    if (asked->reward->rate)
        memcpy(plain->reward.rate, asked->reward->rate, end * sizeof(double));
    plain->sets.right = plain->sets.left + states;
    memset(plain->sets.left, true, 2 * states);
    memcpy(plain->sets.right, sets.right, end);
    TRY(chain_new(JENSEN_DISCRETE, states, &plain->chain, c->error));
    plain->c.chain = plain->chain;
    plain->c.memo = NULL;
    plain->asked.reward = &plain->reward;
    plain->asked.discounted = false;
    return build_chain(c->chain, asked->discount, plain->chain, c->error);
}

void undiscounted_release(undiscounted *plain)
{
    jensen_chain_free(plain->chain);
    free(plain->reward.rate);
    state_sets_release(&plain->sets);
}
