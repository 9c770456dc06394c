/* jensen_check: binding the queries, and going on from one to the next whatever becomes of each. */
#include "exploring/open_chain.h"
#include "measures/result.h"
#include "query/open_timed.h"
#include "query/rows.h"
#include "query/sharing.h"
#include "transient/method.h"

#include <string.h>

/* The queries under one list of settings. */
typedef struct point_check {
    bound_queries all;
    query_values *values; /* NULL if they could not be bound */
    jensen_result **result;
    jensen_error *error;
} point_check;

typedef struct whole_check {
    pool memory;
    checker c;
    const jensen_queries *queries;
    coming_solve *solves;
    size_t solve_count;
    const jensen_chain *whole; /* of an open chain, if the check is to start again on that */
} whole_check;

static jensen_status choose_options(checker *c, const jensen_options *options)
{
    jensen_options chosen = options ? *options : jensen_default_options();
    chosen.vector = false;
    TRY(options_check(&chosen, c->error));
    c->transient = c->steady = chosen;
    const method_registry kinds[] = {transient_methods(c->solver), steady_methods()};
    c->transient.method = method_index(kinds[0], chosen.method) != NO_METHOD ? chosen.method : NULL;
    c->steady.method = method_index(kinds[1], chosen.method) != NO_METHOD ? chosen.method : NULL;
    if (chosen.method && !c->transient.method && !c->steady.method)
        return method_unknown(kinds, COUNT_OF(kinds), chosen.method, c->error);
    return JENSEN_OK;
}

static void mark_parts(const expr *formula, bool *at_start)
{
    if (formula->op == OP_QUERY)
        at_start[formula->bound_query->number] = true;
    for (size_t k = 0; formula->has_query && k < formula->count; k++)
        mark_parts(formula->operands[k], at_start);
}

static jensen_status list_solves(whole_check *w, const point_check *p)
{
    bool *at_start;
    POOL_NEW(&w->memory, at_start, p->all.count, p->error);
    for (size_t q = 0; q < p->all.picked_count; q++)
        at_start[p->all.picked[q]->number] = !p->all.picked[q]->mistake;
    for (size_t q = p->all.count; q-- > 0;) {
        const bound_query *asked = p->all.items[q];
        if (at_start[q] && (asked->kind == QUERY_EXPRESSION || asked->over_start))
            mark_parts(asked->right, at_start);
        if (at_start[q] && is_measured(asked) && !is_nested(asked))
            POOL_APPEND(&w->memory, w->solves, w->solve_count,
                        ((coming_solve){asked, &p->values[q].solved, *p->result}), p->error);
    }
    return JENSEN_OK;
}

static jensen_status bind_point(whole_check *w, query_point point, point_check *p)
{
    TRY(bind_queries(&w->memory, w->c.chain, w->queries, point, &w->c.transient, &p->all,
                     p->error));
    TRY(result_new(0, p->result, p->error));
    POOL_NEW(&w->memory, p->values, p->all.count, p->error);
    return list_solves(w, p);
}

static jensen_status check_one(const checker *c, const bound_query *asked, query_values *values)
{
    if (asked->mistake)
        return FAIL(c->error, asked->mistake->status, "%s", asked->mistake->message);
    jensen_status status = add_query_rows(c, asked, values);
    if (status == JENSEN_OK || status == JENSEN_NO_MEMORY)
        return status;
    return FAIL(c->error, status, "%.200s: %s", asked->written->name, c->error->message);
}

/* The point's error is its first failure, unless a later one ends the check. */
static jensen_status check_point(const checker *c, const point_check *p)
{
    for (size_t q = 0; q < p->all.picked_count; q++) {
        jensen_error why;
        checker one = *c;
        one.notes = *p->result;
        one.error = &why;
        jensen_status status = check_one(&one, p->all.picked[q], p->values);
        if (status == JENSEN_OK)
            continue;
        bool ends =
            status == JENSEN_NO_MEMORY || (status != JENSEN_METHOD_FAILED && !p->all.keeps_going);
        if (ends || p->error->status == JENSEN_OK)
            *p->error = why;
        TRY(result_add_failure(*p->result, why.message, p->error));
        if (ends)
            return status;
    }
    return JENSEN_OK;
}

/* If the whole chain passes a limit, the open one still answers what it can. */
static jensen_status consider_whole(whole_check *w, const point_check *p)
{
    if (!chain_is_open(w->c.chain) || !p->values || !queries_want_whole(w->c.chain, &p->all))
        return JENSEN_OK;
    jensen_status status = open_chain_whole(w->c.chain, &w->whole, w->c.error);
    return status == JENSEN_LIMIT ? JENSEN_OK : status;
}

static jensen_status check_all(whole_check *w, query_point point, const char *const *settings,
                               size_t count, jensen_result **results, jensen_error *errors)
{
    point_check *points;
    POOL_NEW(&w->memory, points, count, w->c.error);
    for (size_t k = 0; k < count; k++) {
        points[k] = (point_check){.result = &results[k], .error = &errors[k]};
        point.settings = settings[k];
        if (bind_point(w, point, &points[k]) == JENSEN_NO_MEMORY)
            return NO_MEMORY(w->c.error);
        TRY(consider_whole(w, &points[k]));
        if (w->whole)
            return JENSEN_OK;
    }
    TRY(share_solves(&w->c, w->solves, w->solve_count));
    for (size_t k = 0; k < count; k++) {
        if (errors[k].status == JENSEN_OK && check_point(&w->c, &points[k]) == JENSEN_NO_MEMORY)
            return FAIL(w->c.error, JENSEN_NO_MEMORY, "%s", errors[k].message);
    }
    return JENSEN_OK;
}

/* What stops the whole check is every point's error. */
static jensen_status run_check(checker c, const jensen_queries *queries, query_point point,
                               const char *const *settings, size_t count,
                               const jensen_options *options, jensen_result **results,
                               jensen_error *errors)
{
    jensen_error why;
    whole_check w = {.c = c, .queries = queries};
    w.c.error = &why;
    for (size_t k = 0; k < count; k++) {
        results[k] = NULL;
        errors[k] = (jensen_error){0};
    }
    point.built_in = array_zeros(c.chain->states + 1, 2 * sizeof *point.built_in);
    jensen_status status = point.built_in ? choose_options(&w.c, options) : NO_MEMORY(&why);
    if (status == JENSEN_OK)
        status = check_all(&w, point, settings, count, results, errors);
    for (size_t k = 0; status != JENSEN_OK && k < count; k++)
        errors[k] = why;
    free(point.built_in);
    pool_release(&w.memory);
    for (size_t k = 0; w.whole && k < count; k++)
        jensen_result_free(results[k]);
    c.chain = w.whole;
    if (w.whole)
        return run_check(c, queries, point, settings, count, options, results, errors);
    return status == JENSEN_NO_MEMORY ? status : JENSEN_OK;
}

jensen_status check_points(const jensen_chain *chain, const jensen_queries *queries,
                           const char *const *settings, size_t count, const jensen_options *options,
                           const jensen_solver *solver, jensen_result **results,
                           jensen_error *errors)
{
    return run_check((checker){chain, .solver = solver}, queries, (query_point){.sets_model = true},
                     settings, count, options, results, errors);
}

jensen_status jensen_check_with(const jensen_chain *chain, const jensen_queries *queries,
                                const char *settings, const jensen_options *options,
                                const jensen_solver *solver, jensen_result **result,
                                jensen_error *error)
{
    jensen_error outcome;
    (void)run_check((checker){chain, .solver = solver}, queries, (query_point){0}, &settings, 1,
                    options, result, &outcome);
    if (outcome.status != JENSEN_OK && error)
        *error = outcome;
    return outcome.status;
}

jensen_status jensen_check(const jensen_chain *chain, const jensen_queries *queries,
                           const char *settings, const jensen_options *options,
                           jensen_result **result, jensen_error *error)
{
    return jensen_check_with(chain, queries, settings, options, NULL, result, error);
}
