/* Making open chains, and choosing between an open chain and a whole one. */
#include "exploring/open_chain.h"

#include "exploring/size_estimate.h"
#include "model/analysis/extent.h"
#include "model/origin.h"

#include <string.h>

/* A model with fewer states is built in milliseconds, and is never open for its size. */
enum { FIRST_LOOK = 1 << 16 };
/* Below this estimate, building takes about as long as exploring would. */
#define LARGE_MODEL 1e6

static void free_open_model(open_model *model)
{
    model_search_free(model->search);
    jensen_chain_free(model->whole);
    bound_model_free(model->bound);
    free(model->stated);
    free(model->specs);
    pthread_mutex_destroy(&model->lock);
    free(model);
}

jensen_status chain_make_open(jensen_chain *chain, size_t max_states, jensen_error *error)
{
    open_model *model = array_zeros(1, sizeof *model);
    if (!model || pthread_mutex_init(&model->lock, NULL) != 0) {
        free(model);
        return NO_MEMORY(error);
    }
    max_states = max_states ? max_states : JENSEN_DEFAULT_MAX_STATES;
    model->max_states = max_states < CHAIN_MAX_STATES ? max_states : CHAIN_MAX_STATES;
    chain->open = model;
    chain->free_open = free_open_model;
    return JENSEN_OK;
}

/* Expands only so many states. The limit on states is the solver's to meet, so it does not apply.
 */
static jensen_status build_start(const bound_model *bound, size_t expanded, jensen_chain **chain,
                                 jensen_error *error)
{
    model_search *search;
    jensen_status status = model_search_open(bound, &(build_options){.threads = 1}, &search, error);
    if (status == JENSEN_OK && expanded > 0)
        status = model_search_run(search, expanded, error);
    if (status == JENSEN_OK)
        status = model_search_finish(search, chain, error);
    model_search_free(search);
    TRY(status);
    model_origin *origin = (*chain)->source;
    free(origin->unexpanded);
    origin->unexpanded = NULL;
    return JENSEN_OK;
}

jensen_status open_chain_first_step(const jensen_chain *chain, jensen_chain **made,
                                    jensen_error *error)
{
    return build_start(chain->open->bound, chain->states, made, error);
}

/* Visits states until more than `count` are found, or all. */
static jensen_status search_until(model_search *search, size_t count, bool *complete,
                                  jensen_error *error)
{
    for (;;) {
        search_progress now = model_search_progress(search);
        *complete = now.visited == now.found;
        if (*complete || now.found > count)
            return JENSEN_OK;
        /* Enough to find the rest at the present rate, since each pause empties the pipeline. */
        size_t more = (count - now.found) / (now.found / (now.visited + 1) + 1);
        size_t most = 8 * now.visited + 1024;
        TRY(model_search_run(search, (more < most ? more : most) + 1, error));
    }
}

/* A frontier that has shrunk since half as many states were found suggests an end. */
static jensen_status search_unless_growing(const bound_model *bound, model_search *search,
                                           jensen_error *error)
{
    bool complete;
    TRY(search_until(search, LONG_LOOK / 2, &complete, error));
    for (size_t count = LONG_LOOK; !complete; count *= 2) {
        search_progress before = model_search_progress(search);
        TRY(search_until(search, count, &complete, error));
        search_progress now = model_search_progress(search);
        bool narrows = now.found - now.visited + 1 < before.found - before.visited;
        const char *growing = complete || narrows ? NULL : find_growing_variable(bound, now);
        if (growing)
            return FAIL(error, JENSEN_LIMIT,
                        "%s: the model appears to be infinite: %.80s is still growing after %zu "
                        "states; if it is finite, `max_states` makes the search go on",
                        bound->model->name, growing, count);
    }
    return JENSEN_OK;
}

jensen_status build_unless_growing(const bound_model *bound, const build_options *options,
                                   jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    model_search *search;
    jensen_status status = model_search_open(bound, options, &search, error);
    if (status == JENSEN_OK)
        status = search_unless_growing(bound, search, error);
    if (status == JENSEN_OK)
        status = model_search_finish(search, chain, error);
    model_search_free(search);
    return status;
}

/* Searches a finite model to its end, or until it looks large. */
static jensen_status search_if_small(const bound_model *bound, model_search *search,
                                     double *estimate, bool *complete, jensen_error *error)
{
    for (size_t count = FIRST_LOOK;; count *= 4) {
        TRY(search_until(search, count, complete, error));
        if (*complete ||
            (*estimate = estimate_states(bound, model_search_progress(search))) >= LARGE_MODEL)
            return JENSEN_OK;
    }
}

/* Leaves *chain NULL if it is to be open, and then fills in what `found` keeps of the search. */
static jensen_status try_whole(const bound_model *bound, const build_options *options,
                               open_policy policy, open_model *found, jensen_chain **chain,
                               jensen_error *error)
{
    bool complete = false;
    jensen_error why;
    TRY(model_search_open(bound, options, &found->search, error));
    jensen_status status =
        policy == OPEN_IF_LARGE && !bound->is_unbounded
            ? search_if_small(bound, found->search, &found->estimated_states, &complete, &why)
            : search_until(found->search, bound->is_unbounded ? FIRST_LOOK : SIZE_MAX, &complete,
                           &why);
    if (status == JENSEN_OK)
        return complete ? model_search_finish(found->search, chain, error) : JENSEN_OK;
    bool has_faded = bound->is_unbounded && strstr(why.message, TOO_SMALL);
    if (status != JENSEN_LIMIT && !has_faded)
        return FAIL(error, status, "%s", why.message);
    /* The states beyond a limit, or where a rate such as exp(-x) underflows, may hold no mass. */
    model_search_free(found->search);
    *found = (open_model){.failure = why};
    return JENSEN_OK;
}

static bool stays_whole(const bound_model *bound, const build_options *options, open_policy policy)
{
    double most = most_states(bound);
    size_t limit = options->max_states ? options->max_states : JENSEN_DEFAULT_MAX_STATES;
    return !bound->is_unbounded &&
           (policy == OPEN_NEVER ||
            (most <= (double)limit && (policy == OPEN_PAST_LIMITS || most < LARGE_MODEL)));
}

jensen_status chain_of_model(bound_model *bound, const build_options *options, open_policy policy,
                             jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    open_model found = {0};
    jensen_status status = JENSEN_OK;
    if (bound->is_unbounded && bound->timed_count == 0)
        status = find_endless_variable(bound, options->unexpanded, &found.endless, error);
    if (status == JENSEN_OK && bound->timed_count == 0 && !found.endless)
        status = stays_whole(bound, options, policy)
                     ? model_build(bound, options, chain, error)
                     : try_whole(bound, options, policy, &found, chain, error);
    if (status == JENSEN_OK && !*chain) {
        status = build_start(bound, 0, chain, error);
        if (status == JENSEN_OK)
            status = chain_make_open(*chain, options->max_states, error);
    }
    if (chain_keep_if_made(chain, status) != JENSEN_OK || !chain_is_open(*chain)) {
        model_search_free(found.search);
        bound_model_free(bound);
        return status;
    }
    open_model *model = (*chain)->open;
    model->bound = bound;
    model->generator = (jensen_generator){bound->clock, bound->words, .measures = bound->measures,
                                          .measure_count = bound->measure_count};
    model->endless = found.endless;
    model->search = found.search;
    model->estimated_states = found.estimated_states;
    model->failure = found.failure;
    return JENSEN_OK;
}

bool open_chain_may_be_built(const jensen_chain *chain)
{
    const bound_model *bound = chain->open->bound;
    return bound && bound->timed_count == 0 && !chain->open->endless;
}

jensen_status open_chain_whole(const jensen_chain *chain, const jensen_chain **whole,
                               jensen_error *error)
{
    ASSERT(open_chain_may_be_built(chain));
    open_model *model = chain->open;
    pthread_mutex_lock(&model->lock);
    if (model->search) {
        model->failure.status = model_search_run(model->search, SIZE_MAX, &model->failure);
        if (model->failure.status == JENSEN_OK)
            model->failure.status =
                model_search_finish(model->search, &model->whole, &model->failure);
        model_search_free(model->search);
        model->search = NULL;
    }
    pthread_mutex_unlock(&model->lock);
    *whole = model->whole;
    return *whole ? JENSEN_OK : FAIL(error, model->failure.status, "%s", model->failure.message);
}
