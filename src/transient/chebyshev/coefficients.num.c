/* Miller's backward recurrence b[k - 1] = (k / z) b[k] + a b[k + 1], in which nothing cancels.
 * Its errors are C4 of docs/chebyshev.md. */
#include "transient/chebyshev/coefficients.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* What underflow can take from a table's sums, with room to spare. */
#define TABLE_UNDERFLOW 0x1p-880
/* The logarithm of a factor by which the table's ends lie further out than they must, so that the
 * errors that they cause vanish beside round-off. */
#define TAIL_SLACK 20.0

/* Chernoff's exponent: P(X >= k) is at most exp of minus this, for k above the mean. */
static double tail_exponent(double damping, double length, double k)
{
    double y = (k + sqrt(k * k + 4 * damping * length * length)) / (2 * length);
    return k * log(y) - length * (y - 1) * (1 - damping / y);
}

/* The least index whose exponent is at least this. Bernstein's inequality brackets it. */
static size_t index_of_tail(double damping, double length, double exponent)
{
    double low = floor((1 - damping) * length);
    double high = ceil(low + 1 + exponent + sqrt(2 * exponent * (1 + damping) * length));
    while (high - low > 1) {
        double middle = floor((low + high) / 2);
        *(tail_exponent(damping, length, middle) < exponent ? &low : &high) = middle;
    }
    return (size_t)high;
}

/* The powers of z pay for those in the bounds below. */
jensen_status TYPED(coefficients_find)(coefficients *table, double damping, jensen_num length,
                                       jensen_meter *meter, jensen_error *error)
{
    double z = VALUE(length), digits = -log(NUM_U);
    double exponent = digits + TAIL_SLACK + 3.5 * log1p(z);
    size_t last = index_of_tail(damping, z, exponent);
    size_t start = index_of_tail(damping, z, exponent + (digits + TAIL_SLACK + log1p(z)) / 2) + 2;
    return TYPED(coefficients_find_from)(table, damping, length, last, start, meter, error);
}

/* The walk's probabilities are log-concave, so past the last entry they fall by `ratio` or faster.
 */
static double lost_beyond(double last_entry, double last, double ratio)
{
    double gap = jensen_sub_down(1, ratio);
    if (!(gap > 0))
        return INFINITY;
    double squares = jensen_mul_up(jensen_mul_up(last_entry, ratio), (last + 1) * (last + 1));
    return jensen_div_up(squares, jensen_mul_down(gap, jensen_mul_down(gap, gap)));
}

/* `end` and `after` are the unscaled entries last and last + 1. */
static void bound_errors(coefficients *table, size_t start, double end, double after)
{
    double rounding = jensen_compound(NUM_U, 12 * (double)start + 8);
    /* The factors of 2 cover the errors of these formulas' own operands. */
    double started = 2 * VALUE(table->length) / (double)(start + 1) / end / after;
    double operands = jensen_combine(jensen_combine(rounding, started), 4 * JENSEN_U);
    double ratio = jensen_mul_up(jensen_div_up(after, end), 1 + 4 * operands);
    double lost = 2 * lost_beyond(VALUE(table->entry[table->last].at), (double)table->last, ratio);
    if (!(operands < 0.0625 && lost < 0.0625))
        lost = INFINITY;
    table->missing = ERROR_TERM("coefficients.missing", lost) + TABLE_UNDERFLOW;
    table->relative =
        jensen_combine(jensen_combine(ERROR_TERM("coefficients.rounding", rounding),
                                      ERROR_TERM("coefficients.start", started)),
                       ERROR_TERM("coefficients.scaling", jensen_compound(2 * lost, 1)));
}

jensen_status TYPED(coefficients_find_from)(coefficients *table, double damping, jensen_num length,
                                            size_t last, size_t start, jensen_meter *meter,
                                            jensen_error *error)
{
    ASSERT(VALUE(length) >= SHORTEST_WALK && VALUE(length) <= LONGEST_WALK);
    ASSERT(damping == 0 || (damping >= 0x1p-40 && damping <= 1));
    ASSERT(last >= 1 && start > last);
    if (!array_reserve(&table->entry, &table->capacity, last + 1, sizeof *table->entry))
        return NO_MEMORY(error);
    table->last = last;
    table->length = length;
    coefficient *entry = table->entry;
    PHASE(JPR);
    /* The negative side has b[-k] = a^k b[k], and Horner's rule sums it. */
    jensen_num a = NUM(damping), here = NUM(1), above = NUM(0), after = NUM(0);
    jensen_num positive = NUM(0), negative = NUM(0);
    for (size_t k = start; k > 0; k--) {
        if (k <= last) {
            entry[k].at = here;
            positive = ADD(positive, here);
            negative = MUL(a, ADD(negative, here));
        } else {
            after = here;
        }
        jensen_num below = ADD(MUL(DIV(NUM(k), length), here), MUL(a, above));
        above = here;
        here = below;
    }
    entry[0].at = here;
    double end = VALUE(entry[last].at);

    /* What has crossed from k to k + 1 by time z is beyond[k] = spent[k] - a spent[k + 1]. */
    jensen_num scale = DIV(NUM(1), ADD(ADD(positive, negative), here));
    coefficient next = {NUM(0), NUM(0), NUM(0), NUM(0)};
    for (size_t k = last + 1; k-- > 0; next = entry[k]) {
        entry[k].at = MUL(entry[k].at, scale);
        entry[k].beyond = ADD(next.beyond, next.at);
        entry[k].spent = ADD(entry[k].beyond, MUL(a, next.spent));
        entry[k].spent_beyond = ADD(next.spent_beyond, next.spent);
    }
    bound_errors(table, start, end, VALUE(after));
    return JENSEN_OK;
}
