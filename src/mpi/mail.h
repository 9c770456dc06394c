/* Sending batches of small items, each to a rank of its own. */
#ifndef MPI_MAIL_H
#define MPI_MAIL_H

#include "base/base.h"

/* The items that a rank should post before it delivers: enough to hide the ranks' waiting for each
 * other, and few enough to stay in the cache. */
enum { MAIL_BATCH = 1 << 16 };

typedef struct outbox {
    uint64_t *items;
    size_t count, capacity;
} outbox;

typedef struct mail {
    size_t words; /* of each item */
    outbox *to;   /* for each rank */
    size_t posted;
    /* What the last delivery brought, by rising sender, and in the order of posting. */
    uint64_t *received;
    size_t count;
    size_t *from; /* how many of those came from each rank */

    size_t capacity;
    outbox sent;
    int *sizes; /* what MPI is told: four numbers for each rank */
} mail;

/* Release it whether or not this succeeds. */
jensen_status mail_open(mail *m, size_t words, jensen_error *error);
void mail_release(mail *m);

static inline jensen_status mail_post(mail *m, size_t rank, const uint64_t *item,
                                      jensen_error *error)
{
    outbox *box = &m->to[rank];
    if (box->count == box->capacity &&
        !array_reserve(&box->items, &box->capacity, box->count + 1, m->words * sizeof *item))
        return NO_MEMORY(error);
    for (size_t w = 0, first = box->count++ * m->words; w < m->words; w++)
        box->items[first + w] = item[w];
    m->posted++;
    return JENSEN_OK;
}

/* Sends all that was posted. All ranks call it. */
jensen_status mail_deliver(mail *m, jensen_error *error);

#endif
