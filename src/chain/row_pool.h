/* Rows of doubles, laid end to end, with each distinct row stored once (hash consing). A model has
 * few commands, so most states' rates repeat those of an earlier state. */
#ifndef CHAIN_ROW_POOL_H
#define CHAIN_ROW_POOL_H

#include "base/base.h"

/* Starts as all zeros. A new row is written at values + count, and then kept. */
typedef struct row_pool {
    double *values;
    size_t count, capacity;
    struct row_slot *slots; /* a hash table of earlier rows */
    size_t slot_count, rows;
} row_pool;

/* Makes room for a new row of this length; false for lack of memory. */
bool row_pool_reserve(row_pool *pool, size_t length);

/* Returns the place in `values` of the new row, or of an earlier one with the same bits. The table
 * has a bounded size, so among very many distinct rows a few are stored again. */
size_t row_pool_keep(row_pool *pool, size_t length);

/* Ends the pool, and hands over its values. */
double *row_pool_take(row_pool *pool);
void row_pool_release(row_pool *pool);

#endif
