/* Reading a model, binding it and exploring it. */
#include "formats/source_model.h"

#include "model/build.h"
#include "query/query.h"

jensen_status load_source_model(model_reader *front_end, text_reader *reader,
                                const jensen_load_options *options, jensen_chain **chain,
                                jensen_error *error)
{
    *chain = NULL;
    symbolic_model *model;
    bound_model *bound;
    TRY(front_end(reader, &model, error));
    const name_table *others = options->queries ? &options->queries->mentioned : NULL;
    jensen_status status = model_bind(model, options->settings, others, &bound, error);
    model_release(model);
    if (status == JENSEN_OK)
        status =
            model_build(bound, &(build_options){.max_states = options->max_states}, chain, error);
    bound_model_free(bound);
    return status;
}
