/* The solves are sorted by all that they must have in common, and then by their time. */
#include "query/sharing.h"

#include "query/exact_steps.h"
#include "query/starts.h"

#include <math.h>
#include <string.h>

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
/* Returns from the function unless the two sides are level. */
#define DECIDE(order)                                                                              \
    do {                                                                                           \
        int decided = (order);                                                                     \
        if (decided != 0)                                                                          \
            return decided;                                                                        \
    } while (0)

int compare_formulas(const expr *a, const expr *b)
{
    if (a == b || !a || !b)
        return ORDER(a != NULL, b != NULL);
    DECIDE(ORDER(a->op, b->op));
    DECIDE(ORDER(a->type, b->type));
    DECIDE(ORDER(a->count, b->count));
    if (a->op == OP_VALUE)
        return isnan(a->value) || isnan(b->value) ? ORDER(!isnan(a->value), !isnan(b->value))
                                                  : ORDER(a->value, b->value);
    if (a->op == OP_LABEL) /* never by address: all ranks must solve in the same order */
        return strcmp(a->label, b->label);
    if (a->op == OP_VARIABLE)
        return ORDER(a->first, b->first);
    for (size_t k = 0; k < a->count; k++)
        DECIDE(compare_formulas(a->operands[k], b->operands[k]));
    return 0;
}

/* Whether one run of a transient solver gives the operator at any number of last times. */
static bool takes_times(const bound_query *asked, jensen_clock clock)
{
    if (asked->kind == QUERY_REWARD_AT || asked->kind == QUERY_REWARD_UP_TO)
        return !asked->discounted;
    return asked->kind <= QUERY_ALWAYS && asked->to > 0 && isfinite(asked->to) &&
           (!asked->delayed || is_instant(asked, clock));
}

static int compare_but_times(const bound_query *a, const bound_query *b, jensen_clock clock)
{
    DECIDE(ORDER(a->kind, b->kind));
    DECIDE(ORDER(a->negated, b->negated));
    DECIDE(ORDER(a->delayed, b->delayed));
    DECIDE(ORDER(a->discounted, b->discounted));
    DECIDE(ORDER(a->discount, b->discount));
    DECIDE(ORDER(takes_times(a, clock), takes_times(b, clock)));
    if (!takes_times(a, clock)) {
        DECIDE(ORDER(a->from, b->from));
        DECIDE(ORDER(a->to, b->to));
    }
    DECIDE(ORDER((uintptr_t)a->reward, (uintptr_t)b->reward)); /* in one array */
    DECIDE(compare_formulas(a->left, b->left));
    return compare_formulas(a->right, b->right);
}

static int compare_solves(const void *first, const void *second, void *clock)
{
    const bound_query *a = ((const coming_solve *)first)->asked;
    const bound_query *b = ((const coming_solve *)second)->asked;
    DECIDE(compare_but_times(a, b, *(jensen_clock *)clock));
    return ORDER(a->to, b->to);
}

/* `times` and `found` have room for the group. */
static jensen_status solve_group(const checker *c, const coming_solve *group, size_t count,
                                 double *times, answer *found)
{
    size_t distinct = 0;
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || group[k].asked->to != times[distinct - 1])
            times[distinct++] = group[k].asked->to;
    }
    memset(found, 0, distinct * sizeof *found);
    jensen_error why;
    checker quiet = *c;
    quiet.error = &why;
    quiet.notes = group->notes;
    jensen_status status =
        distinct == 1
            ? answer_from_start(&quiet, group->asked, found)
            : answer_times_from_start(&quiet, group->asked, (time_list){times, distinct}, found);
    for (size_t k = 0, t = 0; status == JENSEN_OK && k < count; k++) {
        t += group[k].asked->to != times[t];
        if (!wants_exact_steps(c->chain, group[k].asked, &found[t]))
            *group[k].solved = found[t];
    }
    return status == JENSEN_NO_MEMORY ? FAIL(c->error, status, "%s", why.message) : JENSEN_OK;
}

jensen_status share_solves(const checker *c, coming_solve *solves, size_t count)
{
    if (count < 2 || has_several_starts(c->chain))
        return JENSEN_OK;
    jensen_clock clock = c->chain->clock;
    qsort_r(solves, count, sizeof *solves, compare_solves, &clock);
    double *times = array_new(count, sizeof *times);
    answer *found = array_new(count, sizeof *found);
    jensen_status status = times && found ? JENSEN_OK : NO_MEMORY(c->error);
    for (size_t first = 0, end = 1; status == JENSEN_OK && first < count; first = end++) {
        while (end < count && compare_but_times(solves[first].asked, solves[end].asked, clock) == 0)
            end++;
        if (end - first > 1)
            status = solve_group(c, solves + first, end - first, times, found);
    }
    free(times);
    free(found);
    return status;
}
