/* Binding queries, either to a chain or to a model whose chain is still to be built. */
#ifndef QUERY_BIND_QUERY_H
#define QUERY_BIND_QUERY_H

#include "model/model.h"
#include "query/query.h"

/* What the queries are about, apart from its labels. */
typedef struct query_subject {
    jensen_clock clock;
    const symbolic_model *model; /* may be NULL */
    const char *settings;        /* the model's */
    const jensen_variable *variables;
    size_t variable_count;
    const char **rewards; /* their names, by number */
    size_t reward_count;
    const bool *initial, *deadlock; /* where the built-in labels' states are, or will be */
    bool is_shared;                 /* by several ranks, which cannot answer every query */
} query_subject;

/* Binds the queries that `options` picks, all but their `reward`. The scope holds the subject's
 * labels at first, and shows afterwards which names the queries use. */
jensen_status bind_to_subject(scope *s, const query_subject *subject, const jensen_queries *queries,
                              const char *given, const jensen_options *options, bound_queries *all);
/* Fills in a query that has only its `written`. The scope binds those within it. */
jensen_status bind_one_query(scope *s, const query_subject *subject, bound_query *made);
/* A model or a property file may have a label of its own under a built-in name. */
bool uses_built_in_label(const scope *s, const char *name, const bool *member);

/* The states at which, for one operator, a path's share in the answer is decided, whatever follows.
 * NULL is none. */
jensen_status query_decided_in(scope *s, const bound_query *asked, const expr **condition);

/* Whether it takes the first of some states, or lists them, by the values of their variables. */
static inline bool orders_states(const bound_query *asked)
{
    return asked->kind == QUERY_FILTER &&
           (asked->written->filter == FILTER_FIRST || !has_one_value(asked));
}

static inline bool needs_transition_rewards(const bound_query *asked)
{
    return asked->reward_name && asked->kind != QUERY_REWARD_AT;
}

#endif
