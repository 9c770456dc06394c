/* What a part knows of the whole chain. */
#include "chain/part.h"

#include "chain/exit_rate.h"

size_t chain_initial_states(const jensen_chain *chain)
{
    size_t count = 0;
    for (size_t i = 0; i < chain->states; i++)
        count += chain->initial[i] > 0;
    return ranks_total(chain->ranks, count);
}

void part_find_totals(jensen_chain *chain)
{
    const rank_group *ranks = chain->ranks;
    chain_part *part = chain->part;
    const size_t *owned = ranks_gather(ranks, &chain->states, sizeof chain->states);
    part->first = part->states = 0;
    for (size_t r = 0; r < ranks->count; r++) {
        part->first += r < ranks->rank ? owned[r] : 0;
        part->states += owned[r];
    }
    part->entries = ranks_total(ranks, chain_entries(chain));
    part->max_rate = ranks_greatest(ranks, largest_exit_rate(chain));
}

jensen_status part_share_absorbing(const jensen_chain *chain, const bool *absorbing,
                                   jensen_chain *copy, jensen_error *error)
{
    const bool *already = chain->part->absorbs;
    bool *absorbs = array_new(chain_with_ghosts(chain, GHOST_SOURCES), sizeof *absorbs);
    if (!absorbs || !(copy->part = array_copy(chain->part, 1, sizeof *chain->part))) {
        free(absorbs);
        return NO_MEMORY(error);
    }
    copy->part->absorbs = absorbs;
    copy->ranks = chain->ranks;
    copy->states = chain->states;
    for (size_t i = 0; i < chain->states; i++)
        absorbs[i] = absorbing[i] || (already && already[i]);
    chain_update_ghosts(chain, GHOST_SOURCES, absorbs, sizeof *absorbs);
    part_find_totals(copy);
    return JENSEN_OK;
}

void part_free(chain_part *part)
{
    if (!part)
        return;
    if (!part->absorbs) {
        part->services->free_links(part->links);
        jensen_chain_free(part->inflow);
    }
    free(part->absorbs);
    free(part);
}
