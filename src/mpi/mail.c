/* An exchange among all ranks: first of the counts, and then of the items. */
#include "mpi/mail.h"

#include "mpi/world.h"

#include <limits.h>
#include <string.h>

jensen_status mail_open(mail *m, size_t words, jensen_error *error)
{
    size_t ranks = world_ranks()->count;
    *m = (mail){words, array_zeros(ranks, sizeof *m->to), .from = array_new(ranks, sizeof *m->from),
                .sizes = array_new(ranks, 4 * sizeof *m->sizes)};
    return m->to && m->from && m->sizes ? JENSEN_OK : NO_MEMORY(error);
}

void mail_release(mail *m)
{
    for (size_t r = 0; m->to && r < world_ranks()->count; r++)
        free(m->to[r].items);
    free(m->to);
    free(m->received);
    free(m->from);
    free(m->sent.items);
    free(m->sizes);
    *m = (mail){0};
}

/* MPI counts in ints. */
static jensen_status reserve(uint64_t **items, size_t *capacity, size_t count, size_t words,
                             jensen_error *error)
{
    if (count > INT_MAX / words)
        return FAIL(error, JENSEN_LIMIT, "one batch for a rank passes the limit of %d words",
                    INT_MAX);
    return array_reserve((void *)items, capacity, count + 1, words * sizeof **items)
               ? JENSEN_OK
               : NO_MEMORY(error);
}

jensen_status mail_deliver(mail *m, jensen_error *error)
{
    size_t ranks = world_ranks()->count, words = m->words;
    int *sent = m->sizes, *sent_at = sent + ranks, *got = sent_at + ranks, *got_at = got + ranks;
    TRY(reserve(&m->sent.items, &m->sent.capacity, m->posted, words, error));
    for (size_t r = 0, used = 0; r < ranks; used += m->to[r].count * words, m->to[r++].count = 0) {
        sent[r] = (int)(m->to[r].count * words);
        sent_at[r] = (int)used;
        if (sent[r] > 0)
            memcpy(m->sent.items + used, m->to[r].items, (size_t)sent[r] * sizeof(uint64_t));
    }
    m->posted = m->count = 0;
    world_check(STEP_COUNT, words);
    MPI_Alltoall(sent, 1, MPI_INT, got, 1, MPI_INT, MPI_COMM_WORLD);
    for (size_t r = 0; r < ranks; r++) {
        got_at[r] = (int)(m->count * words);
        m->count += m->from[r] = (size_t)got[r] / words;
    }
    TRY(reserve(&m->received, &m->capacity, m->count, words, error));
    world_check(STEP_MAIL, words);
    MPI_Alltoallv(m->sent.items, sent, sent_at, MPI_UINT64_T, m->received, got, got_at,
                  MPI_UINT64_T, MPI_COMM_WORLD);
    return JENSEN_OK;
}
