/* Combining numbers across the *ranks*: the processes that share one chain, and that all run the
 * same solver on their parts of it. src/mpi/ makes the group. NULL is a single process, for which
 * each function here returns what it is given.
 *
 * All ranks must call these in the same order, and all get the same bits. So a decision that leads
 * to such a call may rest only on what all ranks know. */
#ifndef BASE_RANKS_H
#define BASE_RANKS_H

#include "base/base.h"

typedef struct rank_group {
    size_t rank, count;
    /* The `size` bytes of each rank, by rising rank. They last until the next call. */
    const void *(*gather)(const void *mine, size_t size);
    /* See ranks_agree. */
    jensen_status (*agree)(jensen_status status, jensen_error *error);
} rank_group;

/* In place of a state's number, where another rank owns the state. */
#define STATE_ELSEWHERE (SIZE_MAX - 1)

static inline size_t ranks_count(const rank_group *ranks)
{
    return ranks ? ranks->count : 1;
}

static inline const void *ranks_gather(const rank_group *ranks, const void *mine, size_t size)
{
    return ranks ? ranks->gather(mine, size) : mine;
}

/* For a step that can fail in one rank's states alone: all get the first rank's failure, and may go
 * on. Any failure that is not common to all ranks, and does not come here first, ends the run. */
static inline jensen_status ranks_agree(const rank_group *ranks, jensen_status status,
                                        jensen_error *error)
{
    return ranks ? ranks->agree(status, error) : status;
}

size_t ranks_total(const rank_group *ranks, size_t count);
/* Added by rising rank, with one rounding for each rank after the first: M7 of docs/mpi-proofs.md.
 */
double ranks_sum(const rank_group *ranks, double x);
/* NaN if any rank's is. */
double ranks_greatest(const rank_group *ranks, double x);

static inline double ranks_least(const rank_group *ranks, double x)
{
    return ranks ? -ranks_greatest(ranks, -x) : x;
}

static inline bool ranks_any(const rank_group *ranks, bool holds)
{
    return ranks ? ranks_total(ranks, holds) > 0 : holds;
}

static inline bool ranks_all(const rank_group *ranks, bool holds)
{
    return !ranks_any(ranks, !holds);
}

/* Whether this is the first of the ranks that `offer` the least key. A NaN counts as infinite. */
bool ranks_is_least(const rank_group *ranks, bool offers, double key);
/* Gives all ranks the value of the first that `holds` one. Returns whether any does. */
bool ranks_share(const rank_group *ranks, bool holds, void *value, size_t size);

#endif
