/* The lifetime of a model. */
#include "model/model.h"

#include "chain/chain.h"

#include <string.h>

jensen_status model_new(symbolic_model **model, jensen_error *error)
{
    if (!(*model = array_zeros(1, sizeof **model)))
        return NO_MEMORY(error);
    (*model)->references = 1;
    return JENSEN_OK;
}

symbolic_model *model_retain(symbolic_model *model)
{
    ASSERT(model->references > 0);
    model->references++;
    return model;
}

void model_release(symbolic_model *model)
{
    if (!model || --model->references > 0)
        return;
    pool_release(&model->memory);
    free(model);
}

static void free_origin(void *kept)
{
    model_origin *origin = kept;
    model_release(origin->model);
    free(origin->settings);
    free(origin);
}

jensen_status chain_set_origin(jensen_chain *chain, symbolic_model *model, const char *given,
                               jensen_error *error)
{
    ASSERT(!chain->source);
    model_origin *origin = array_zeros(1, sizeof *origin);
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
