/* A bound model as the explorer's generator, and its measures on the states that are found. */
#include "model/build.h"

#include "chain/chain.h"
#include "model/evaluate_states.h"
#include "model/origin.h"
#include "model/successors.h"

#include <string.h>

struct model_search {
    pool memory;
    const bound_model *bound;
    build_options options;
    guard_table guards;
    expansion *room;
    jensen_generator generator;
    jensen_explorer *explorer;
};

/* A condition that has no value in a state is left for its owner to report. */
static bool holds_in(const expr *condition, const uint64_t *state)
{
    frame now = {.state = state};
    return evaluate(condition, &now) != 0 && !now.fault;
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    const model_search *search = model;
    return emit_initial_states(search->bound, explorer, error);
}

/* Labels and state rewards come afterwards, since whole blocks of states evaluate faster. */
// NOLINTNEXTLINE(readability-non-const-parameter): the explorer's type for this callback
static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)values;
    const model_search *search = model;
    if (search->options.unexpanded && holds_in(search->options.unexpanded, state))
        return JENSEN_OK;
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

jensen_status model_search_open(const bound_model *bound, const build_options *options,
                                model_search **search, jensen_error *error)
{
    ASSERT(!options->unexpanded || (options->unexpanded->type == TYPE_BOOL &&
                                    options->unexpanded->end <= bound->variable_count));
    model_search *made = *search = array_zeros(1, sizeof *made);
    if (!made)
        return NO_MEMORY(error);
    made->bound = bound;
    made->options = *options;
    made->generator = (jensen_generator){
        .clock = bound->clock,
        .words = bound->words,
        .model = made,
        .initial = initial,
        .expand = expand,
        .measures = bound->measures,
        .measure_count = bound->measure_count,
        .variables = bound->layout,
        .variable_count = bound->variable_count,
    };
    jensen_status status = guard_table_build(&made->memory, bound, &made->guards, error);
    if (status == JENSEN_OK)
        status = expansion_new(&made->memory, bound, &made->guards, &made->room, error);
    if (status == JENSEN_OK)
        status = explorer_open(&made->generator, options->max_states, &made->explorer, error);
    return name_model(bound, status, error);
}

jensen_status model_search_run(model_search *search, size_t count, jensen_error *error)
{
    return name_model(search->bound, explorer_run(search->explorer, count, error), error);
}

search_progress model_search_progress(const model_search *search)
{
    return explorer_progress(search->explorer);
}

static jensen_status mark_unexpanded(const expr *condition, const jensen_chain *chain,
                                     model_origin *origin, jensen_error *error)
{
    for (size_t i = 0; i < chain->states; i++) {
        if (chain_row(chain, i).count > 0 || !holds_in(condition, chain->packed + i * chain->words))
            continue;
        if (!origin->unexpanded && !(origin->unexpanded = array_zeros(chain->states, sizeof(bool))))
            return NO_MEMORY(error);
        origin->unexpanded[i] = true;
    }
    return JENSEN_OK;
}

static void drop_variables(jensen_chain *chain)
{
    while (chain->variable_count > 0)
        free((char *)chain->variables[--chain->variable_count].name);
    free(chain->packed);
    chain->packed = NULL;
}

static jensen_status complete(model_search *search, jensen_chain **made, jensen_error *error)
{
    const bound_model *bound = search->bound;
    TRY(explorer_finish(search->explorer, made, error));
    jensen_chain *chain = *made;
    chain->initial_is_set = true;
    TRY(chain_improve_order(chain, error));
    model_origin *origin;
    TRY(chain_add_origin(chain, bound->model, bound->settings, &origin, error));
    origin->lacks_transition_rewards = bound->lacks_transition_rewards;
    if (search->options.unexpanded)
        TRY(mark_unexpanded(search->options.unexpanded, chain, origin, error));
    TRY(fill_measures(bound, chain, error));
    if (search->options.without_variables)
        drop_variables(chain);
    return JENSEN_OK;
}

jensen_status model_search_finish(model_search *search, jensen_chain **chain, jensen_error *error)
{
    jensen_status status = complete(search, chain, error);
    return name_model(search->bound, chain_keep_if_made(chain, status), error);
}

void model_search_free(model_search *search)
{
    if (!search)
        return;
    explorer_free(search->explorer);
    pool_release(&search->memory);
    free(search);
}

jensen_status model_build(const bound_model *bound, const build_options *options,
                          jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    model_search *search;
    jensen_status status = model_search_open(bound, options, &search, error);
    if (status == JENSEN_OK)
        status = model_search_run(search, SIZE_MAX, error);
    if (status == JENSEN_OK)
        status = model_search_finish(search, chain, error);
    model_search_free(search);
    return status;
}
