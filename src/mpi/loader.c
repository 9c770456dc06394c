/* Exploring or dividing a chain, and saying how it is shared. */
#include "mpi/loader.h"

#include "chain/part.h"
#include "mpi/divide.h"
#include "mpi/explore.h"
#include "mpi/world.h"

static jensen_status explore_built_in(const jensen_generator *generator, size_t max_states,
                                      jensen_chain **chain, jensen_error *error)
{
    return explore_part(generator, &(explore_options){.max_states = max_states}, chain, error);
}

/* The balance is the largest share over the mean one, so 1 is even. */
static void tell_shares(const jensen_chain *chain, const jensen_load_options *options)
{
    const rank_group *ranks = chain->ranks;
    double most = ranks_greatest(ranks, (double)chain->states);
    double least = ranks_least(ranks, (double)chain->states);
    double mean = (double)chain_total_states(chain) / (double)ranks->count;
    double crossing = (double)ranks_total(ranks, chain_entries(chain->part->inflow));
    double all = (double)jensen_chain_transitions(chain);
    char message[sizeof(jensen_error)];
    (void)snprintf(message, sizeof message,
                   "%zu ranks own %.0f to %.0f states (balance %.3f), and %.1f%% of the "
                   "transitions cross between ranks",
                   ranks->count, least, most, most / mean, all > 0 ? 100 * crossing / all : 0);
    if (options->notice)
        options->notice(options->listener, message);
}

static jensen_status finish(jensen_chain **chain, const jensen_load_options *options,
                            jensen_error *error)
{
    bool is_shared = world_ranks()->count > 1;
    if (!(*chain)->part) {
        TRY(divide_chain(chain, error));
        if (is_shared && options->notice)
            options->notice(options->listener,
                            "each rank reads an explicit chain whole, and then keeps its share");
    }
    if (is_shared)
        tell_shares(*chain, options);
    return JENSEN_OK;
}

const part_loader *loader_of_parts(void)
{
    static part_loader loader = {NULL, explore_part, explore_built_in, finish};
    loader.ranks = world_ranks();
    return &loader;
}
