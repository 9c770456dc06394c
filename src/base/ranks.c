/* Each rank gathers the numbers of all, and combines them in the same order. */
#include "base/ranks.h"

#include <math.h>
#include <string.h>

size_t ranks_total(const rank_group *ranks, size_t count)
{
    const size_t *all = ranks_gather(ranks, &count, sizeof count);
    size_t total = 0;
    for (size_t r = 0; r < ranks_count(ranks); r++)
        total += all[r];
    return total;
}

double ranks_sum(const rank_group *ranks, double x)
{
    const double *all = ranks_gather(ranks, &x, sizeof x);
    double sum = all[0];
    for (size_t r = 1; r < ranks_count(ranks); r++)
        sum += all[r];
    return sum;
}

double ranks_greatest(const rank_group *ranks, double x)
{
    const double *all = ranks_gather(ranks, &x, sizeof x);
    double most = all[0];
    for (size_t r = 1; r < ranks_count(ranks); r++)
        most = all[r] > most || isnan(all[r]) ? all[r] : most;
    return most;
}

bool ranks_is_least(const rank_group *ranks, bool offers, double key)
{
    if (!ranks)
        return offers;
    double mine = offers ? fmin(key, INFINITY) : NAN;
    const double *all = ranks->gather(&mine, sizeof mine);
    for (size_t r = 0; r < ranks->count; r++)
        offers &= !(r < ranks->rank ? all[r] <= mine : all[r] < mine);
    return offers;
}

bool ranks_share(const rank_group *ranks, bool holds, void *value, size_t size)
{
    if (!ranks)
        return holds;
    double first = ranks_least(ranks, holds ? (double)ranks->rank : INFINITY);
    if (first == INFINITY)
        return false;
    memcpy(value, (const char *)ranks->gather(value, size) + (size_t)first * size, size);
    return true;
}
