/* The lifetime of a model. */
#include "model/model.h"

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
