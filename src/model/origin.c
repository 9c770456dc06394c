/* Keeping a model with its chain. */
#include "model/origin.h"

#include "chain/chain.h"
#include "model/model.h"

#include <string.h>

static void free_origin(void *kept)
{
    model_origin *origin = kept;
    model_release(origin->model);
    free(origin->settings);
    free(origin->unexpanded);
    free(origin);
}

jensen_status chain_add_origin(jensen_chain *chain, symbolic_model *model, const char *given,
                               model_origin **added, jensen_error *error)
{
    ASSERT(!chain->source);
    model_origin *origin = *added = array_zeros(1, sizeof *origin);
    if (!origin)
        return NO_MEMORY(error);
    origin->model = model_retain(model);
    chain->source = origin;
    chain->free_source = free_origin;
    if (given && !(origin->settings = array_copy(given, strlen(given) + 1, 1)))
        return NO_MEMORY(error);
    return JENSEN_OK;
}

const model_origin *chain_origin(const jensen_chain *chain)
{
    return chain->free_source == free_origin ? chain->source : NULL;
}
