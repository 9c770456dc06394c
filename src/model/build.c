/* A bound model as the explorer's generator, and its measures on the states that are found. */
#include "model/build.h"

#include "chain/chain.h"
#include "model/evaluate_states.h"
#include "model/successors.h"

#include <string.h>

typedef struct model_explorer {
    pool memory;
    const bound_model *bound;
    guard_table guards;
    expansion *room;
} model_explorer;

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    const model_explorer *search = model;
    return emit_initial_states(search->bound, explorer, error);
}

/* Labels and state rewards come afterwards, since whole blocks of states evaluate faster. */
// NOLINTNEXTLINE(readability-non-const-parameter): the explorer's type for this callback
static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)values;
    const model_explorer *search = model;
    return emit_successors(search->room, state, explorer, error);
}

static jensen_status fill_measures(const bound_model *bound, jensen_chain *chain,
                                   jensen_error *error)
{
    for (size_t m = 0; m < bound->measure_count; m++) {
        const state_function *function = &bound->functions[m];
        measure *one = &chain->measures[m];
        if (!function->value)
            continue;
        if (!one->is_label && !(one->rate = array_new(chain->states, sizeof *one->rate)))
            return NO_MEMORY(error);
        TRY(evaluate_states(function->value, function->at, chain, one->member, one->rate, error));
    }
    return JENSEN_OK;
}

/* The explorer's own failures do not name the model. */
static jensen_status name_model(const bound_model *bound, jensen_status status, jensen_error *error)
{
    const char *name = bound->model->name;
    if (status != JENSEN_OK && error && strncmp(error->message, name, strlen(name)) != 0)
        return FAIL(error, status, "%s: %s", name, error->message);
    return status;
}

static jensen_status explore(model_explorer *search, size_t max_states, jensen_chain **chain,
                             jensen_error *error)
{
    const bound_model *bound = search->bound;
    TRY(guard_table_build(&search->memory, bound, &search->guards, error));
    TRY(expansion_new(&search->memory, bound, &search->guards, &search->room, error));
    jensen_generator generator = {
        .clock = bound->clock,
        .words = bound->words,
        .model = search,
        .initial = initial,
        .expand = expand,
        .measures = bound->measures,
        .measure_count = bound->measure_count,
        .variables = bound->layout,
        .variable_count = bound->variable_count,
    };
    TRY(jensen_explore(&generator, max_states, chain, error));
    (*chain)->initial_is_set = true;
    TRY(chain_set_origin(*chain, bound->model, bound->settings, error));
    return fill_measures(bound, *chain, error);
}

jensen_status model_build(const bound_model *bound, const build_options *options,
                          jensen_chain **chain, jensen_error *error)
{
    model_explorer search = {.bound = bound};
    *chain = NULL;
    jensen_status status = explore(&search, options->max_states, chain, error);
    pool_release(&search.memory);
    if (status != JENSEN_OK) {
        jensen_chain_free(*chain);
        *chain = NULL;
    }
    return name_model(bound, status, error);
}
