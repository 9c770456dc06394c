/* Answers that are exactly 0. No eps can show that, but the graph can. */
#include "transient/zeros.h"

#include "chain/graph.h"

#include <math.h>

/* Whether the target is exactly 0 in every state that can be reached in time. */
static bool is_out_of_reach(const transient_job *job, const uint32_t *distance, const target *f,
                            double time)
{
    double jumps = time > 0 ? NO_PATH - 1 : 0;
    if (job->chain->clock == JENSEN_DISCRETE && time > 0)
        jumps = fmin(jumps, time - (job->kind == JENSEN_AVERAGE));
    for (size_t i = 0; i < job->chain->states; i++) {
        if (distance[i] <= jumps && target_at(f, i) != 0)
            return false;
    }
    return f->absolute_error == 0;
}

jensen_status prove_zeros(const transient_job *job, jensen_error *error)
{
    uint32_t *distance = NULL;
    jensen_status status = JENSEN_OK;
    for (size_t k = 0; status == JENSEN_OK && k < job->time_count * job->target_count; k++) {
        enclosure *answer = &job->answers[k];
        double time = job->times[k / job->target_count];
        if (answer->value != 0 || answer->lower == answer->upper ||
            (time > 0 && job->options->rel == 0))
            continue;
        if (!distance)
            status = graph_distances(job->chain, &distance, error);
        if (status == JENSEN_OK &&
            is_out_of_reach(job, distance, &job->targets[k % job->target_count], time))
            answer->lower = answer->upper = 0;
    }
    free(distance);
    return status;
}
