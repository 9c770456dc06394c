/* The irreducible chains behind each question: a closed class, or a chain that restarts. */
#include "steady/parts.h"

#include "base/mutant.h"

#include <float.h>
#include <math.h>

jensen_status copy_members(const jensen_chain *chain, const uint32_t *members, size_t count,
                           const uint32_t *place, size_t more_states, size_t more_entries,
                           jensen_chain **part, chain_builder *rows, jensen_error *error)
{
    *rows = (chain_builder){0};
    TRY(chain_new(JENSEN_CONTINUOUS, count + more_states, part, error));
    (*part)->rate_error = ERROR_TERM("steady.part.rate_error", chain->rate_error);
    *rows = builder_open(*part, ROWS_AS_GIVEN);
    size_t entries = more_entries;
    for (size_t i = 0; i < count; i++)
        entries += chain_row(chain, members[i]).count;
    TRY(builder_expect(rows, entries, error));
    for (size_t i = 0; i < count; i++)
        TRY(builder_add_row(rows, i, chain_row(chain, members[i]), place, error));
    return JENSEN_OK;
}

jensen_status class_chain(const jensen_chain *chain, const uint32_t *members, size_t count,
                          const uint32_t *place, jensen_chain **part, jensen_error *error)
{
    chain_builder rows;
    jensen_status status = copy_members(chain, members, count, place, 0, 0, part, &rows, error);
    return builder_close(&rows, status, error);
}

/* Its products with the other rates must stay in range. */
#define MAX_RESTART_RATE 0x1p500

/* Near the chain's own rates, so that restarting adds no stiffness; but it must scale the initial
 * distribution exactly. A subnormal weight must stay subnormal, for the proofs to allow for it.
 * This is R in S1 of docs/steady-proofs.md. */
static double restart_rate(const jensen_chain *chain)
{
    double largest = fmin(jensen_chain_max_rate(chain), MAX_RESTART_RATE);
    double rate = largest > 0 ? ldexp(1, ilogb(largest)) : 1;
    for (size_t i = 0; i < chain->states; i++) {
        double weight = chain->initial[i];
        bool subnormal = weight < DBL_MIN && !MUTANT("steady.restart.subnormal_weight");
        if (weight > 0 &&
            (subnormal || (weight * rate < 0x1p-1000 && !MUTANT("steady.restart.underflow"))))
            return 1;
    }
    return rate;
}

static jensen_status add_restarts(const restart *loop, const jensen_chain *chain,
                                  const uint32_t *place, chain_builder *rows, jensen_error *error)
{
    for (size_t i = 0; i < chain->states; i++) {
        if (chain->initial[i] > 0)
            TRY(builder_add(rows, loop->inner, place[i], chain->initial[i] * loop->rate, error));
    }
    for (size_t i = loop->first_outcome; i < loop->chain->states; i++)
        TRY(builder_add(rows, i, loop->inner, loop->rate, error));
    return JENSEN_OK;
}

jensen_status restart_open(restart *loop, const jensen_chain *chain, const bool *reachable,
                           const uint32_t *outcome, size_t outcomes, jensen_error *error)
{
    *loop = (restart){.members = array_new(chain->states, sizeof *loop->members),
                      .rate = restart_rate(chain)};
    uint32_t *place = array_zeros(chain->states, sizeof *place);
    if (!loop->members || !place) {
        free(place);
        return NO_MEMORY(error);
    }
    size_t starts = 0;
    for (size_t i = 0; i < chain->states; i++) {
        starts += chain->initial[i] > 0;
        if (reachable[i] && outcome[i] == NO_CLASS) {
            place[i] = (uint32_t)loop->inner;
            loop->members[loop->inner++] = (uint32_t)i;
        }
    }
    loop->first_outcome = loop->inner + 1;
    for (size_t i = 0; i < chain->states; i++) {
        ASSERT(outcome[i] == NO_CLASS || !reachable[i] || outcome[i] < outcomes);
        if (outcome[i] != NO_CLASS)
            place[i] = (uint32_t)loop->first_outcome + outcome[i];
    }
    chain_builder rows;
    jensen_status status = copy_members(chain, loop->members, loop->inner, place, 1 + outcomes,
                                        starts + outcomes, &loop->chain, &rows, error);
    if (status == JENSEN_OK)
        status = add_restarts(loop, chain, place, &rows, error);
    free(place);
    return builder_close(&rows, status, error);
}

void restart_release(restart *loop)
{
    jensen_chain_free(loop->chain);
    free(loop->members);
    *loop = (restart){0};
}
