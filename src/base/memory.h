/* How much memory the process may use. Every limit that depends on the machine comes from here. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/base.h"

/* Below this size nobody asks the system: a probe reads a dozen files, which takes as long as
 * filling a megabyte or two. */
#define MEMORY_WORTH_A_PROBE ((size_t)16 << 20)

/* In bytes. SIZE_MAX means that nothing is known. */
typedef struct memory_limits {
    size_t total;       /* the least limit, whatever is in use now */
    size_t available;   /* what can be taken now without swapping; page cache counts as free */
    size_t free_swap;   /* the machine's */
    const char *source; /* what sets `available`, as a phrase */
} memory_limits;

/* Looks at the machine, the process's cgroup and its ancestors (version 1 or 2), RLIMIT_AS and
 * RLIMIT_DATA. */
memory_limits memory_probe(void);
/* The same, with /proc and /sys taken from under `root`. */
memory_limits memory_probe_under(const char *root);

/* Whether memory counts against a limit before it is touched. This reads no file. */
bool memory_limits_addresses(void);

/* Adds the model's name and the available memory to the message of a JENSEN_NO_MEMORY, and before
 * them the chain's size, unless both counts are 0. `stage` leads up to that size, as in "after
 * reading". Call it once the failed work has released its memory. */
void memory_explain_failure(jensen_error *error, const char *model, const char *stage,
                            size_t states, size_t transitions);

#endif
