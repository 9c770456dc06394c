/* A bound model as the explorer's generator, and its measures on the states that are found. */
#include "model/build.h"

#include "base/mutant.h"
#include "chain/components.h"
#include "model/evaluate_states.h"
#include "model/origin.h"
#include "model/pipeline.h"
#include "model/successors.h"

#include <string.h>

struct model_search {
    pool memory;
    const bound_model *bound;
    build_options options;
    guard_table guards;
    expansion *rooms[MOST_WORKERS];
    jensen_generator generator;
    state_search *explorer;
};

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
    model_search *search = model;
    /* Each thread allocates its own, which keeps them out of each other's cache lines. */
    expansion **room = &search->rooms[explorer->worker];
    if (!*room &&
        !(*room = expansion_new(search->bound, &search->guards, search->options.unexpanded)))
        return NO_MEMORY(error);
    return emit_successors(*room, state, explorer, error);
}

static jensen_status fill_measures(const bound_model *bound, jensen_chain *chain,
                                   jensen_error *error)
{
    for (size_t m = 0; m < bound->measure_count; m++) {
        const state_function *function = &bound->functions[m];
        measure *one = &chain->measures[m];
        if (!function->value)
            continue;
        if (one->is_label)
            one->member = array_new(chain->states, sizeof *one->member);
        else
            one->rate = array_new(chain->states, sizeof *one->rate);
        if (!one->member && !one->rate)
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

/* States are sorted by as many of their first variables as take under 64 bits. */
static unsigned bits_beyond_key(const bound_model *bound)
{
    unsigned bits = 0;
    for (size_t v = 0; v < bound->variable_count && bound->layout[v].offset < 64; v++) {
        if ((bits += bound->layout[v].bits) == 64)
            return bound->layout[v].bits;
    }
    return 0;
}

static jensen_status make_generator(const bound_model *bound, const build_options *options,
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
    return guard_table_build(&made->memory, bound, &made->guards, error);
}

static explore_options how_to_explore(const bound_model *bound, const build_options *options)
{
    return (explore_options){options->max_states, options->threads, .without_values = true,
                             .may_sort = true, .ignored_bits = bits_beyond_key(bound)};
}

jensen_status model_search_open(const bound_model *bound, const build_options *options,
                                model_search **search, jensen_error *error)
{
    jensen_status status = make_generator(bound, options, search, error);
    explore_options how = how_to_explore(bound, options);
    if (status == JENSEN_OK)
        status = explorer_open(&(*search)->generator, &how, &(*search)->explorer, error);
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

/* A search that ends with a frontier keeps its breadth-first numbers, so that comes last. */
static jensen_status mark_unexpanded(const model_search *search, size_t visited,
                                     const jensen_chain *chain, model_origin *origin,
                                     jensen_error *error)
{
    for (size_t i = search->options.unexpanded ? 0 : visited; i < chain->states; i++) {
        if (i < visited &&
            (chain_row(chain, i).count > 0 ||
             !is_left_unexpanded(search->rooms[0], chain->packed + i * chain->words)))
            continue;
        if (!origin->unexpanded && !(origin->unexpanded = array_zeros(chain->states, sizeof(bool))))
            return NO_MEMORY(error);
        origin->unexpanded[i] = true;
    }
    if (ranks_any(chain->ranks, origin->unexpanded != NULL) && !origin->unexpanded &&
        !(origin->unexpanded = array_zeros(chain->states, sizeof(bool))))
        return NO_MEMORY(error);
    return JENSEN_OK;
}

static void drop_variables(jensen_chain *chain)
{
    while (chain->variable_count > 0)
        free((char *)chain->variables[--chain->variable_count].name);
    free(chain->packed);
    chain->packed = NULL;
}

static jensen_status complete(model_search *search, size_t visited, jensen_chain *chain,
                              jensen_error *error)
{
    const bound_model *bound = search->bound;
    chain->initial_is_set = true;
    successors_add_errors(bound, chain);
    model_origin *origin;
    TRY(chain_add_origin(chain, bound->model, bound->settings, &origin, error));
    origin->lacks_transition_rewards = bound->lacks_transition_rewards;
    TRY(mark_unexpanded(search, visited, chain, origin, error));
    TRY(ranks_agree(chain->ranks, fill_measures(bound, chain, error), error));
    if (search->options.without_variables)
        drop_variables(chain);
    return JENSEN_OK;
}

jensen_status model_search_finish(model_search *search, jensen_chain **chain, jensen_error *error)
{
    size_t visited = explorer_progress(search->explorer).visited;
    jensen_status status = explorer_finish(search->explorer, chain, error);
    if (status == JENSEN_OK)
        status = complete(search, visited, *chain, error);
    return name_model(search->bound, chain_keep_if_made(chain, status), error);
}

void model_search_free(model_search *search)
{
    if (!search)
        return;
    explorer_free(search->explorer);
    for (size_t w = 0; w < MOST_WORKERS; w++)
        expansion_free(search->rooms[w]);
    pool_release(&search->memory);
    free(search);
}

/* Whether the chain's states are packed as the model's, and lie in its ranges. */
static bool has_states_of(const bound_model *bound, const jensen_chain *chain)
{
    bool fits = chain->packed && chain->words == bound->words &&
                chain->variable_count == bound->variable_count;
    for (size_t v = 0; fits && v < bound->variable_count; v++) {
        const jensen_variable *own = &bound->layout[v], *other = &chain->variables[v];
        field bits = field_of(own);
        uint64_t span = bound->variables[v].span;
        fits = own->offset == other->offset && own->bits == other->bits && own->low == other->low;
        for (size_t i = 0; fits && span < bits.mask && i < chain->states; i++)
            fits = field_bits(&bits, chain->packed + i * chain->words) <= span;
    }
    return fits;
}

/* With the earlier graph and initial states, all the earlier states are reached, and no others. A
 * failure is not reported, since it may lie in a state that is now out of reach. */
jensen_chain *model_refill(const bound_model *bound, const build_options *options,
                           const jensen_chain *earlier)
{
    if (bound->timed_count > 0 || earlier->part || !has_states_of(bound, earlier))
        return NULL;
    jensen_chain *chain = NULL;
    model_search *search;
    jensen_error ignored;
    if (model_search_open(bound, options, &search, &ignored) == JENSEN_OK &&
        explorer_revisit(search->explorer, earlier->packed, earlier->states,
                         jensen_chain_transitions(earlier), &ignored) == JENSEN_OK &&
        model_search_finish(search, &chain, &ignored) == JENSEN_OK &&
        !chain_has_same_graph(earlier, chain) && !MUTANT("refill.any_graph")) {
        jensen_chain_free(chain);
        chain = NULL;
    }
    model_search_free(search);
    return chain;
}

static jensen_status build_part(const bound_model *bound, const build_options *options,
                                jensen_chain **chain, jensen_error *error)
{
    model_search *search;
    explore_options how = how_to_explore(bound, options);
    jensen_status status = make_generator(bound, options, &search, error);
    if (status == JENSEN_OK)
        status = options->explore_part(&search->generator, &how, chain, error);
    if (status == JENSEN_OK)
        status = complete(search, (*chain)->states, *chain, error);
    model_search_free(search);
    return name_model(bound, chain_keep_if_made(chain, status), error);
}

jensen_status model_build(const bound_model *bound, const build_options *options,
                          jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    if (options->explore_part)
        return build_part(bound, options, chain, error);
    model_search *search;
    jensen_status status = model_search_open(bound, options, &search, error);
    if (status == JENSEN_OK)
        status = model_search_run(search, SIZE_MAX, error);
    if (status == JENSEN_OK)
        status = model_search_finish(search, chain, error);
    model_search_free(search);
    return status;
}
