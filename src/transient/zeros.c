/* Answers that are exactly 0. No eps can show that, but the graph can. */
#include "transient/zeros.h"

#include <math.h>

/* The fewest jumps to each state from the initial distribution; UINT32_MAX if there is no way. */
static uint32_t *find_distances(const jensen_chain *chain)
{
    uint32_t *distance = array_new(chain->states, sizeof *distance);
    uint32_t *queue = array_new(chain->states, sizeof *queue);
    size_t count = 0;
    for (size_t i = 0; distance && queue && i < chain->states; i++) {
        distance[i] = chain->initial[i] > 0 ? 0 : UINT32_MAX;
        if (distance[i] == 0)
            queue[count++] = (uint32_t)i;
    }
    for (size_t head = 0; head < count; head++) {
        uint32_t state = queue[head];
        sparse_row row = chain_row(chain, state);
        for (size_t k = 0; k < row.count; k++) {
            if (distance[row.state[k]] == UINT32_MAX) {
                distance[row.state[k]] = distance[state] + 1;
                queue[count++] = row.state[k];
            }
        }
    }
    if (!queue) {
        free(distance);
        return NULL;
    }
    free(queue);
    return distance;
}

/* Whether the target is exactly 0 in every state that can be reached in time. */
static bool is_out_of_reach(const transient_job *job, const uint32_t *distance, const target *f,
                            double time)
{
    double jumps = time > 0 ? UINT32_MAX - 1 : 0;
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
    for (size_t k = 0; k < job->time_count * job->target_count; k++) {
        enclosure *answer = &job->answers[k];
        double time = job->times[k / job->target_count];
        if (answer->value != 0 || answer->lower == answer->upper ||
            (time > 0 && job->options->rel == 0))
            continue;
        if (!distance && !(distance = find_distances(job->chain)))
            return NO_MEMORY(error);
        if (is_out_of_reach(job, distance, &job->targets[k % job->target_count], time))
            answer->lower = answer->upper = 0;
    }
    free(distance);
    return JENSEN_OK;
}
