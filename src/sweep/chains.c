/* The chain at each point, with all that the change of parameters leaves valid. */
#include "sweep/sweep.h"

#include "chain/components.h"
#include "steady/warm_start.h"

#include <string.h>

/* Each of the points that are solved together holds its bound queries, a result and an error. */
enum { MOST_POINTS_TOGETHER = 10000 };

point_span sweep_run_from(const jensen_sweep *s, size_t point, parameter_use use)
{
    size_t length = grid_run_length(&s->grid, use), left = length - point % length;
    return (point_span){point, left < MOST_POINTS_TOGETHER ? left : MOST_POINTS_TOGETHER};
}

jensen_status list_settings(const sweep_grid *grid, point_span span, settings_list *list,
                            jensen_error *error)
{
    *list = (settings_list){array_new(span.count, sizeof *list->items), 0};
    while (list->items && list->count < span.count &&
           (list->items[list->count] = grid_settings(grid, span.first + list->count)))
        list->count++;
    return list->count == span.count ? JENSEN_OK : NO_MEMORY(error);
}

void settings_list_release(settings_list *list)
{
    while (list->count > 0)
        free(list->items[--list->count]);
    free((void *)list->items);
}

jensen_status sweep_load(jensen_sweep *s, point_span span, jensen_chain **chain,
                         jensen_error *error)
{
    *chain = NULL;
    if (s->rereads) {
        model_release(s->source.model);
        s->source.model = NULL;
    }
    settings_list list;
    jensen_status status = list_settings(&s->grid, span, &list, error);
    if (status == JENSEN_OK) {
        jensen_load_options options = s->load;
        options.settings = list.items[0];
        s->source.points = (const char *const *)list.items;
        s->source.point_count = list.count;
        status = jensen_load_with(s->model, &options, &s->read, chain, error);
    }
    settings_list_release(&list);
    return status;
}

/* Only a model's source is built for its queries, and so for just some of the points that it would
 * serve whole. */
static bool is_built_for_queries(const jensen_sweep *s)
{
    return s->read.question == JENSEN_ASK_QUERIES && s->source.model;
}

static jensen_status load_alone(jensen_sweep *s, size_t point, jensen_chain **chain,
                                point_span *served, jensen_error *error)
{
    *served = (point_span){point, 1};
    jensen_status status = sweep_load(s, *served, chain, error);
    if (!is_built_for_queries(s)) {
        size_t length = grid_run_length(&s->grid, USED_IN_QUERIES);
        *served = (point_span){point - point % length, length};
    }
    return status;
}

/* The queries of several points may need more states than those of any one, and one point's values
 * may be wrong. If a point alone passes the same limit, the model is to blame, and all will. */
static jensen_status load_shared(jensen_sweep *s, size_t point, jensen_chain **chain,
                                 point_span *served, jensen_error *error)
{
    point_span run = *served = sweep_run_from(s, point, USED_IN_QUERIES);
    if (run.count == 1 || !is_built_for_queries(s) || span_holds(s->apart, point))
        return load_alone(s, point, chain, served, error);
    jensen_error together;
    if (sweep_load(s, run, chain, &together) == JENSEN_OK)
        return JENSEN_OK;
    s->apart = run;
    jensen_status status = load_alone(s, point, chain, served, error);
    if (status == JENSEN_LIMIT && strcmp(error->message, together.message) == 0 &&
        sweep_run_from(s, point, USED_IN_BOUNDS).count > 1) {
        s->failed = sweep_run_from(s, point, USED_IN_BOUNDS);
        s->failure = *error;
    }
    return status;
}

static void drop_chain(jensen_sweep *s)
{
    jensen_chain_free(s->chain);
    s->chain = NULL;
}

/* A graph that has come twice is likely to stay, so it pays to search it here, once. */
static void pass_on_graph(jensen_sweep *s, jensen_chain *next)
{
    bool same =
        s->chain && !chain_is_open(next) && !next->part && chain_has_same_graph(s->chain, next);
    s->graph_moves = s->chain && !same;
    s->graph_repeats = same ? s->graph_repeats + 1 : 0;
    next->is_irreducible = same && s->chain->is_irreducible;
    component_order order = {0};
    if (s->graph_repeats == 1 && s->read.question != JENSEN_ASK_INSTANT &&
        components_find(next, NULL, false, &order, NULL) == JENSEN_OK)
        next->is_irreducible = order.count == 1;
    components_release(&order);
    if (s->warm && !chain_is_open(next)) {
        warm_start_advance(s->warm, same);
        next->warm = s->warm;
    }
}

/* The earlier chain stays while the next is loaded only if that may have its states. */
static jensen_status move_to(jensen_sweep *s, size_t point, jensen_error *error)
{
    size_t same_variables = grid_run_length(&s->grid, USED_IN_RATES);
    if (s->chain &&
        (point / same_variables != s->loaded_at / same_variables || chain_is_open(s->chain)))
        drop_chain(s);
    s->served.count = 0;
    s->source.earlier = s->graph_moves ? NULL : s->chain;
    jensen_chain *next;
    point_span served;
    jensen_status status = load_shared(s, point, &next, &served, error);
    s->source.earlier = NULL;
    if (status == JENSEN_NO_MEMORY && s->chain) {
        drop_chain(s);
        status = load_shared(s, point, &next, &served, error);
    }
    TRY(status);
    pass_on_graph(s, next);
    drop_chain(s);
    s->chain = next;
    s->loaded_at = point;
    s->served = served;
    return JENSEN_OK;
}

jensen_status jensen_sweep_chain(jensen_sweep *sweep, size_t point, const jensen_chain **chain,
                                 jensen_error *error)
{
    *chain = NULL;
    if (point >= sweep->grid.points)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "there is no point %zu; the sweep has %zu", point,
                    sweep->grid.points);
    jensen_error why;
    jensen_status status = JENSEN_OK;
    if (span_holds(sweep->failed, point))
        status = (why = sweep->failure).status;
    else if (!span_holds(sweep->served, point))
        status = move_to(sweep, point, &why);
    if (status != JENSEN_OK)
        return FAIL(error, status, "%s", why.message);
    *chain = sweep->chain;
    return JENSEN_OK;
}
