/* Evaluating a query that holds others, from the inside out. docs/queries.md derives the intervals.
 *
 * A *pass* evaluates the whole query once. Each later pass has tighter tolerances, and solves again
 * only what they may improve. */
#ifndef QUERY_EVALUATION_H
#define QUERY_EVALUATION_H

#include "query/arithmetic.h"
#include "query/search.h"

#define NO_STATE SIZE_MAX

/* When a value was found, and whether another pass would find the same. */
typedef struct progress_mark {
    unsigned pass; /* 0 is never */
    bool final;
} progress_mark;

/* What is known of one query. Each pass narrows it. */
typedef struct query_values {
    const bound_query *of; /* NULL until it is used */
    struct query_values *used_before;
    state_bounds states;
    bool *wanted;      /* the states that were solved for */
    bool *shown;       /* a filter's, if it lists states */
    enclosed start;    /* a filter that has one value has it here */
    enclosed greatest; /* of a range, whose least is `start` */
    progress_mark in_states, at_start;
    answer solved; /* an operator's from the start, to the given tolerances; or without a method */
} query_values;

typedef struct evaluation {
    checker c;                        /* with the tolerances of this pass */
    query_values *values, *last_used; /* by the queries' numbers */
    size_t start;        /* the initial state if there is only one, or STATE_ELSEWHERE */
    bool *all, *initial; /* made when first needed */
    unsigned pass;
    double work, first_work;
    bool improvable;        /* tighter tolerances may narrow what this pass has found */
    bool unsettled;         /* some formula was undecided in a state */
    enclosure effort;       /* its method, steps and guarantee sum up the solves */
    jensen_error shortfall; /* of the first solver that missed the given tolerances */
} evaluation;

/* `values` has an entry for each bound query, all zeros but for `solved`, and is left so. */
void evaluation_open(evaluation *ev, const checker *c, query_values *values);
void evaluation_close(evaluation *ev);
/* Tightens the `given` tolerances, and returns whether another pass is worth making. */
bool evaluation_refine(evaluation *ev, const checker *given, bool wants_digits, bool optional);

query_values *values_of(evaluation *ev, const bound_query *asked);
/* Every evaluation in states starts here, which refuses an open chain. Either set may be NULL. */
jensen_status evaluation_states(evaluation *ev, const bool **all, const bool **initial);
/* Keeps a solver's failure for later, since its answers are honest and may yet serve. */
jensen_status evaluation_record(evaluation *ev, jensen_status status, const jensen_error *why,
                                const enclosure *solved);
/* Bounds that say nothing yet. Release them whether or not this succeeds. */
jensen_status open_unknown(const evaluation *ev, expr_type type, state_bounds *bounds);

/* These narrow the query's values, or `out`, in the wanted states. */
jensen_status find_in_states(evaluation *ev, const bound_query *asked, const bool *wanted);
jensen_status formula_in_states(evaluation *ev, const expr *formula, const bool *wanted,
                                state_bounds *out);
/* `ends` is as for search_states. */
jensen_status operator_in_states(evaluation *ev, const bound_query *asked, const bool *wanted,
                                 extreme *ends, state_bounds *out);
jensen_status filter_in_states(evaluation *ev, const bound_query *asked, const bool *wanted,
                               state_bounds *out);

/* These need one initial state, or else a distribution and a query that does not read the state.
 * A filter that has one value needs neither. */
jensen_status find_at_start(evaluation *ev, const bound_query *asked);
jensen_status formula_at_start(evaluation *ev, const expr *formula, enclosed *out);
jensen_status operator_at_start(evaluation *ev, const bound_query *asked, enclosed *out);
jensen_status filter_value(evaluation *ev, const bound_query *asked, enclosed *out);

/* The sets with which an operator has its least value, and those for its greatest, among all that
 * its formulas leave possible. */
typedef struct operand_sets {
    state_sets low, high; /* `high` is not used if they are settled */
    bool settled;
} operand_sets;

/* Release the sets whether or not this succeeds. */
jensen_status operand_sets_open(evaluation *ev, const bound_query *asked, operand_sets *sets);
void operand_sets_release(operand_sets *sets);
/* answer_with_sets, for all the sets between those two. */
jensen_status answer_between(const checker *c, const bound_query *asked, const operand_sets *sets,
                             answer *found);

/* Whether state i comes before state j in PRISM's order, which is that of the variables' values. */
bool state_precedes(const jensen_chain *chain, size_t i, size_t j);

#endif
