/* Triangular solves and products on a chain's own rows or columns. These are sorted, so L is read
 * from the start of each and U from its end. The nearest state then comes last in each sum, and its
 * entry is the one most likely to be still on its way. */
#include "kernels/splitting.h"

static sparse_rows rows_of(const splitting *q)
{
    return q->incoming ? q->incoming->storage : q->chain->storage;
}

/* Adds to `sum` the row's terms for the states below `end`. */
static inline jensen_num add_below(jensen_meter *meter, jensen_num sum, sparse_row row, size_t end,
                                   const jensen_num *z)
{
    for (size_t k = 0; k < row.count && row.state[k] < end; k++)
        sum = ADD(sum, MUL(NUM(row.rate[k]), z[row.state[k]]));
    return sum;
}

static inline jensen_num sum_above(jensen_meter *meter, sparse_row row, size_t i,
                                   const jensen_num *z)
{
    jensen_num sum = NUM(0);
    for (size_t k = row.count; k-- > 0 && row.state[k] > i;)
        sum = ADD(sum, MUL(NUM(row.rate[k]), z[row.state[k]]));
    return sum;
}

void TYPED(splitting_solve_lower)(const splitting *q, jensen_meter *meter, const jensen_num *v,
                                  jensen_num *z)
{
    const sparse_rows rows = rows_of(q);
    for (size_t i = 0, states = q->chain->states; i < states; i++)
        z[i] = MUL(add_below(meter, v[i], stored_row(&rows, i), i, z), q->inverse_pivot[i]);
}

void TYPED(splitting_solve_upper)(const splitting *q, jensen_meter *meter, jensen_num *z,
                                  jensen_num *y)
{
    const sparse_rows rows = rows_of(q);
    for (size_t i = q->chain->states; i-- > 0;) {
        jensen_num above = sum_above(meter, stored_row(&rows, i), i, z);
        z[i] = ADD(z[i], MUL(above, q->inverse_pivot[i]));
        y[i] = ADD(above, MUL(q->diagonal[i], z[i]));
    }
}

void TYPED(splitting_set_upper)(const splitting *q, jensen_meter *meter, const jensen_num *z,
                                jensen_num *y, index_range rows)
{
    const sparse_rows stored = rows_of(q);
    for (size_t i = rows.first; i < rows.end; i++)
        y[i] = ADD(sum_above(meter, stored_row(&stored, i), i, z), MUL(q->diagonal[i], z[i]));
}

void TYPED(splitting_add_lower)(const splitting *q, jensen_meter *meter, const jensen_num *z,
                                jensen_num *y, index_range rows)
{
    const sparse_rows stored = rows_of(q);
    for (size_t i = rows.first; i < rows.end; i++)
        y[i] = add_below(meter, y[i], stored_row(&stored, i), i + 1, z);
}
