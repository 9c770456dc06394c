/* The exponential and the ordered sum of wide numbers. */
#include "transient/wide.h"

#include <stdlib.h>

/* exp(-x) is below 2^-FAR_POWER for any x above FAR_POWER, and no run can multiply that back. */
#define FAR_POWER 0x1p44
/* exp(-128) is 2^-185, which is still within WIDE_RANGE. */
#define LARGEST_ARGUMENT 128

wide TYPED(wide_decay)(const jensen_meter *counting, wide x)
{
    jensen_meter *meter = &(jensen_meter){.rule = counting->rule};
    x = wide_shift(meter, x, 0);
    if (!(wide_size(x) <= 2 * FAR_POWER))
        return (wide){NUM_WITHIN(0, 1), ERROR_TERM("wide.exp_far", 1), -(int64_t)FAR_POWER};
    int halvings = 0;
    for (; wide_size(x) > LARGEST_ARGUMENT; halvings++)
        x = wide_shift(meter, x, x.exponent + 1);
    /* libm's error is at most 4 units. */
    jensen_num value = EXP(NEG(x.mantissa));
    double carried =
        VALUE(value) * (ERROR_TERM("wide.exp_argument", jensen_carried_by_exp(1, x.error)) +
                        ERROR_TERM("wide.exp_libm", 4 * NUM_U));
    wide result = wide_rounded(meter, value, carried, 0);
    for (int i = 0; i < halvings; i++)
        result = wide_mul(meter, result, result);
    return result;
}

static int by_rank(const void *left, const void *right)
{
    double a = ((const summand *)left)->rank, b = ((const summand *)right)->rank;
    return (a > b) - (a < b);
}

wide TYPED(wide_ordered_sum)(jensen_meter *meter, summand *terms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int power;
        double fraction = frexp(wide_size(terms[i].term), &power);
        terms[i].rank =
            fraction > 0 ? (double)(terms[i].term.exponent + power) + fraction : -INFINITY;
    }
    if (count > 1)
        qsort(terms, count, sizeof *terms, by_rank);
    wide sums[2] = {wide_of(meter, 0), wide_of(meter, 0)};
    bool begun[2] = {false, false};
    for (size_t i = 0; i < count; i++) {
        bool negative = VALUE(terms[i].term.mantissa) < 0;
        sums[negative] =
            begun[negative] ? wide_add(meter, sums[negative], terms[i].term) : terms[i].term;
        begun[negative] = true;
    }
    return begun[0] && begun[1] ? wide_add(meter, sums[0], sums[1]) : sums[begun[1]];
}
