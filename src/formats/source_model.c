/* Reading a model, binding it and exploring it. */
#include "formats/source_model.h"

#include "exploring/open_chain.h"
#include "exploring/outline.h"
#include "formats/part_loader.h"
#include "formats/read_options.h"
#include "formats/reload.h"
#include "model/analysis/extent.h"
#include "model/successors.h"
#include "query/needs.h"
#include "query/query.h"

#include <string.h>

static jensen_status plan_build(bound_model *bound, const jensen_load_options *options,
                                const jensen_read_options *read, build_options *how,
                                jensen_error *error)
{
    *how = (build_options){.max_states = options->max_states, .threads = read ? read->threads : 0};
    const reload *again = read && read->again ? read->again : &(reload){0};
    if (read && read->parts) {
        how->explore_part = read->parts->explore;
        how->max_states = !how->max_states && bound->is_unbounded ? LONG_LOOK : how->max_states;
    }
    if (read && read->question != JENSEN_ASK_ANYTHING) {
        if (read->question == JENSEN_ASK_QUERIES && !options->queries)
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "JENSEN_ASK_QUERIES needs queries in the load options");
        coming_question coming = {read->question,     &read->solver_options, read->goal,
                                  options->queries,   again->points,         again->point_count,
                                  read->parts != NULL};
        TRY(narrow_to_question(bound, &coming, how, error));
    }
    how->without_variables &= !again->keeps_states;
    /* These files name the states of the whole chain, and any of those may start a path. */
    if (options->initial_file || options->holding_file) {
        how->unexpanded = NULL;
        how->without_variables = false;
    }
    return JENSEN_OK;
}

/* NULL unless a sweep's earlier chain has the same graph. A file of initial weights would hide
 * which states the earlier search began in. */
static jensen_chain *refill(const bound_model *bound, const build_options *how,
                            const jensen_load_options *options, const jensen_read_options *read)
{
    const jensen_chain *earlier = read && read->again ? read->again->earlier : NULL;
    return earlier && !options->initial_file ? model_refill(bound, how, earlier) : NULL;
}

static bool lacks_time_bound(const query *queries, size_t count)
{
    bool lacks = false;
    for (size_t k = 0; k < count; k++)
        lacks |= !queries[k].to;
    return lacks;
}

static bool asks_beyond_a_time(const symbolic_model *model, const jensen_queries *queries,
                               jensen_question question)
{
    if (question == JENSEN_ASK_QUERIES)
        return queries && queries->count > 0 ? lacks_time_bound(queries->items, queries->count)
                                             : lacks_time_bound(model->queries, model->query_count);
    return question == JENSEN_ASK_ANYTHING || question == JENSEN_ASK_EARNED ||
           question == JENSEN_ASK_UNTIL;
}

/* Whether nothing can be done with an open chain. */
static bool needs_every_state(const jensen_load_options *options, const jensen_read_options *read)
{
    return !read || read->question == JENSEN_ASK_ANYTHING || options->initial_file ||
           options->holding_file ||
           (read->solver_options.vector && read->question != JENSEN_ASK_QUERIES);
}

/* Builds the whole chain of a model that has infinite ranges, unless it proves to be infinite.
 * Their storage starts narrow, and the build starts again with twice the bits if a value passes it.
 */
static jensen_status build_widening(const bound_model *wide, const jensen_load_options *options,
                                    const jensen_read_options *read, jensen_chain **chain,
                                    jensen_error *error)
{
    enum { FIRST_BITS = 2, LAST_BITS = 64 };
    const name_table *others = options->queries ? &options->queries->mentioned : NULL;
    jensen_status status = JENSEN_OK;
    bool outgrown = true;
    for (unsigned bits = FIRST_BITS; outgrown && bits <= LAST_BITS; bits *= 2) {
        bound_model *narrow;
        build_options how;
        const char *endless = NULL;
        TRY(model_rebind(wide, others, bits, &narrow, error));
        status = plan_build(narrow, options, read, &how, error);
        if (status == JENSEN_OK && bits == FIRST_BITS)
            status = find_endless_variable(narrow, how.unexpanded, &endless, error);
        if (status == JENSEN_OK && !endless && !(*chain = refill(narrow, &how, options, read)))
            status = !how.max_states && needs_every_state(options, read)
                         ? build_unless_growing(narrow, &how, chain, error)
                         : model_build(narrow, &how, chain, error);
        const rank_group *ranks = read && read->parts ? read->parts->ranks : NULL;
        outgrown = status == JENSEN_LIMIT && ranks_any(ranks, *narrow->outgrown);
        bound_model_free(narrow);
    }
    return status;
}

/* A vector and a distribution list all the states and levels. The published methods, and those that
 * may be compared with them, are counted on the whole chain. */
static open_policy choose_policy(const jensen_load_options *options,
                                 const jensen_read_options *read)
{
    static const char *const exploring[] = {"auto", "au", "squaring", "krylov", "chebyshev"};
    if (!read || options->initial_file || options->holding_file || read->solver_options.vector ||
        read->question == JENSEN_ASK_ANYTHING || read->question == JENSEN_ASK_EARNED ||
        read->question == JENSEN_ASK_UNTIL)
        return OPEN_NEVER;
    const char *method = read->solver_options.method;
    bool explores = !method;
    for (size_t k = 0; method && k < COUNT_OF(exploring); k++)
        explores |= strcmp(method, exploring[k]) == 0;
    return explores && !read->solver_options.distribution ? OPEN_IF_LARGE : OPEN_PAST_LIMITS;
}

/* Ranks build every state before they solve. */
static jensen_status build_part(bound_model *bound, const jensen_load_options *options,
                                const jensen_read_options *read, jensen_chain **chain,
                                jensen_error *error)
{
    const char *name = bound->model->name;
    if (bound->timed_count > 0)
        return FAIL(error, JENSEN_BAD_MODEL,
                    "%s: an event at a fixed time does not run across ranks", name);
    if (!bound->is_unbounded) {
        build_options how;
        TRY(plan_build(bound, options, read, &how, error));
        return model_build(bound, &how, chain, error);
    }
    TRY(build_widening(bound, options, read, chain, error));
    return *chain ? JENSEN_OK
                  : FAIL(error, JENSEN_BAD_MODEL,
                         "%s: the model is infinite, and exploring while solving does not run "
                         "across ranks",
                         name);
}

/* Takes over `bound`. */
static jensen_status build(bound_model *bound, const jensen_load_options *options,
                           const jensen_read_options *read, jensen_chain **chain,
                           jensen_error *error)
{
    build_options how;
    jensen_status status = JENSEN_OK;
    jensen_question question = read ? read->question : JENSEN_ASK_ANYTHING;
    if (options->notice && may_earn_before_start(bound))
        options->notice(options->listener,
                        "the chain starts once the first immediate transitions have fired, and no "
                        "reward counts those firings");
    if (read && read->parts) {
        status = build_part(bound, options, read, chain, error);
        bound_model_free(bound);
        return status;
    }
    if (bound->is_unbounded && bound->timed_count == 0 &&
        (needs_every_state(options, read) ||
         asks_beyond_a_time(bound->model, options->queries, question)))
        status = build_widening(bound, options, read, chain, error);
    /* The states beyond a limit may hold no mass. */
    if (!*chain &&
        (status == JENSEN_OK || (status == JENSEN_LIMIT && !needs_every_state(options, read))))
        status = plan_build(bound, options, read, &how, error);
    if (status == JENSEN_OK && !*chain)
        *chain = refill(bound, &how, options, read);
    if (status != JENSEN_OK || *chain) {
        bound_model_free(bound);
        return status;
    }
    TRY(chain_of_model(bound, &how, choose_policy(options, read), chain, error));
    if (options->initial_file || options->holding_file)
        status = require_all_states(*chain, "a file with a number for each state", error);
    return chain_keep_if_made(chain, status);
}

static jensen_status read_model(model_reader *front_end, text_reader *reader,
                                const jensen_load_options *options, reload *again,
                                symbolic_model **model, jensen_error *error)
{
    if (again && again->model) {
        *model = model_retain(again->model);
        return JENSEN_OK;
    }
    TRY(front_end(reader, options->settings, model, error));
    for (size_t k = 0; options->notice && k < (*model)->notice_count; k++)
        options->notice(options->listener, (*model)->notices[k]);
    if (again)
        again->model = model_retain(*model);
    return JENSEN_OK;
}

jensen_status load_source_model(model_reader *front_end, text_reader *reader,
                                const jensen_load_options *options, const jensen_read_options *read,
                                jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    symbolic_model *model;
    bound_model *bound;
    reload *again = read ? read->again : NULL;
    TRY(read_model(front_end, reader, options, again, &model, error));
    if (again && again->reads_only) {
        model_release(model);
        return JENSEN_OK;
    }
    const name_table *others = options->queries ? &options->queries->mentioned : NULL;
    jensen_status status = model_bind(model, options->settings, others, &bound, error);
    model_release(model);
    return status == JENSEN_OK ? build(bound, options, read, chain, error) : status;
}
