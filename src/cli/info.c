/* jensen info: the size and the measures of a chain. */
#include "chain/part.h"
#include "cli/points.h"
#include "exploring/outline.h"

#include <math.h>
#include <string.h>

static void add_names(table *t, const char *column, const jensen_chain *chain, bool labels)
{
    size_t size = 1, count = jensen_chain_measures(chain);
    for (size_t m = 0; m < count; m++)
        size += strlen(jensen_chain_measure_name(chain, m)) + 1;
    char *names = array_zeros(size, 1), *end = names;
    t->failed |= !names;
    for (size_t m = 0; names && m < count; m++) {
        if (jensen_chain_measure_is_label(chain, m) == labels)
            end = stpcpy(end > names ? stpcpy(end, " ") : end, jensen_chain_measure_name(chain, m));
    }
    table_text(t, column, end != names ? names : NULL);
    free(names);
}

static jensen_status count_states(const jensen_chain *chain, table *t, jensen_error *error)
{
    size_t absorbing = 0, classes;
    for (size_t i = 0; i < chain->states; i++)
        absorbing += chain_row(chain, i).count == 0;
    TRY(jensen_closed_classes(chain, &classes, error));
    table_count(t, "states", jensen_chain_states(chain));
    table_count(t, "transitions", jensen_chain_transitions(chain));
    table_number(t, "max_rate", jensen_chain_max_rate(chain));
    table_count(t, "closed_classes", classes);
    table_count(t, "absorbing_states", ranks_total(chain->ranks, absorbing));
    return JENSEN_OK;
}

static void leave_uncounted(const jensen_chain *chain, table *t)
{
    static const char *const unknown[] = {"max_rate", "closed_classes", "absorbing_states"};
    table_number(t, "states", open_chain_is_infinite(chain) ? INFINITY : NAN);
    table_number(t, "transitions", open_chain_is_infinite(chain) ? INFINITY : NAN);
    for (size_t k = 0; k < COUNT_OF(unknown); k++)
        table_number(t, unknown[k], NAN);
}

static void add_ranges(table *t, const jensen_chain *chain)
{
    char *text = open_chain_ranges(chain);
    t->failed |= !text;
    table_text(t, "variables", text);
    free(text);
}

static jensen_status describe(const jensen_chain *chain, table *t, jensen_error *error)
{
    static const char *const clocks[] = {"continuous", "discrete", "semi-markov"};
    if (chain_is_open(chain))
        leave_uncounted(chain, t);
    else
        TRY(count_states(chain, t, error));
    table_count(t, "initial_states", chain_initial_states(chain));
    table_text(t, "clock", clocks[jensen_chain_clock(chain)]);
    add_names(t, "labels", chain, true);
    add_names(t, "rewards", chain, false);
    /* The rows of a sweep all have the same columns. */
    if (chain_is_open(chain) && t->upright)
        add_ranges(t, chain);
    table_end_row(t);
    return JENSEN_OK;
}

static jensen_status describe_point(invocation *call, void *context, const jensen_chain *chain,
                                    jensen_error *error)
{
    table *t = context;
    t->point = call->point;
    TRY(describe(chain, t, error));
    jensen_error why;
    if (require_all_states(chain, "counting", &why) != JENSEN_OK && !open_chain_is_infinite(chain))
        note_at_point(call, "%s", why.message);
    return print_point_rows(call, t, error);
}

static jensen_status run(invocation *call, jensen_error *error)
{
    TRY(open_points(call, error));
    table t = {.sweep = call->sweep, .upright = !is_sweep(call)};
    jensen_status status = visit_points(call, describe_point, &t, &t, error);
    table_release(&t);
    return status;
}

const command info_command = {
    .name = "info",
    .usage = "MODEL",
    .summary = "size, largest exit rate, closed classes, measures",
    .description = "Builds the chain and describes it. A closed class is a set of states that "
                   "reach each other and cannot be left. Labels and rewards are the measures that "
                   "the other commands compute. Of a model with infinitely many states, it gives "
                   "the ranges of the variables in place of the counts.",
    .example = "emr --set K=250,r=100",
    .takes = TAKES_FORMAT,
    .run = run,
};
