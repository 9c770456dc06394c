/* Answers that are exactly 0. No eps can show that, but the graph can. */
#include "transient/zeros.h"

#include "chain/graph.h"

#include <math.h>

/* The states that so many jumps can reach from the start. */
typedef struct reach {
    double jumps;
    bool *marked; /* NULL until they have been found */
} reach;

static jensen_status find_reach(const transient_job *job, double time, reach *within,
                                jensen_error *error)
{
    const jensen_chain *chain = job->chain;
    double jumps = time > 0 ? INFINITY : 0;
    if (chain->clock == JENSEN_DISCRETE && time > 0)
        jumps = time - (job->kind == JENSEN_AVERAGE);
    if (within->marked && within->jumps == jumps)
        return JENSEN_OK;
    if (!within->marked && !(within->marked = array_new(chain->states, sizeof(bool))))
        return NO_MEMORY(error);
    within->jumps = jumps;
    for (size_t i = 0; i < chain->states; i++)
        within->marked[i] = chain->initial[i] > 0;
    return graph_search_run(&(graph_search){.chain = chain, .max_jumps = &jumps}, within->marked,
                            error);
}

static bool is_zero_on(const jensen_chain *chain, const bool *marked, const target *f)
{
    bool zero = f->absolute_error == 0;
    for (size_t i = 0; zero && i < chain->states; i++)
        zero = !marked[i] || target_at(f, i) == 0;
    return ranks_all(chain->ranks, zero);
}

jensen_status prove_zeros(const transient_job *job, jensen_error *error)
{
    reach within = {0};
    jensen_status status = JENSEN_OK;
    for (size_t k = 0; status == JENSEN_OK && k < job->time_count * job->target_count; k++) {
        enclosure *answer = &job->answers[k];
        double time = job->times[k / job->target_count];
        if (answer->value != 0 || answer->lower == answer->upper ||
            (time > 0 && job->options->rel == 0))
            continue;
        status = find_reach(job, time, &within, error);
        if (status == JENSEN_OK &&
            is_zero_on(job->chain, within.marked, &job->targets[k % job->target_count]))
            answer->lower = answer->upper = 0;
    }
    free(within.marked);
    return status;
}
