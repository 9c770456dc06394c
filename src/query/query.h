/* Queries: as a front end hands them over, in no input language, and as bound to a chain. The
 * comments write them in continuous stochastic logic. */
#ifndef QUERY_QUERY_H
#define QUERY_QUERY_H

#include "chain/chain.h"
#include "expr/scope.h"

typedef enum query_kind {
    QUERY_UNTIL,           /* P [ left U right ], and P [ F right ] */
    QUERY_ALWAYS,          /* P [ G right ] */
    QUERY_LONG_RUN,        /* S [ right ] */
    QUERY_REWARD_AT,       /* R [ I=to ] */
    QUERY_REWARD_UP_TO,    /* R [ C<=to ] */
    QUERY_REWARD_UNTIL,    /* R [ F right ] */
    QUERY_REWARD_LONG_RUN, /* R [ S ] */
    QUERY_TIME_UNTIL       /* T [ F right ] */
} query_kind;

/* What was not written is NULL. */
typedef struct query {
    query_kind kind;
    const char *name;
    place at;
    expr_op relation; /* to the threshold */
    const expr *threshold;
    const char *reward_name;
    const expr *reward_number;
    const expr *left, *right;
    const expr *from, *to;
    bool from_strict, to_strict;
} query;

struct jensen_queries {
    pool memory;
    value_parser *parse_value; /* for the settings of their constants */
    definitions defined;
    name_table mentioned; /* every name that is declared or used */
    query *items;
    size_t count;
};

/* Whether the queries, which may be NULL, declare or use this name. */
bool queries_know(const jensen_queries *queries, const char *name);

typedef struct bound_query {
    const query *written;
    double threshold;
    const char *reward_name;
    const measure *reward;
    const expr *left, *right;
    /* The times, with both ends included; in discrete time, whole steps. */
    double from, to;
    bool delayed; /* time 0 itself is left out */
} bound_query;

/* Binds the queries that `options` picks, into an array that lives in `memory`. */
jensen_status bind_queries(pool *memory, const jensen_chain *chain, const jensen_queries *queries,
                           const char *given, const jensen_options *options, bound_query **bound,
                           size_t *count, jensen_error *error);

#endif
