/* What the files of chain/ share about rows. */
#ifndef CHAIN_ROWS_H
#define CHAIN_ROWS_H

#include "chain/chain.h"

void sparse_rows_release(sparse_rows *rows);

/* Turns counts, kept one place to the right, into the places where each group is to be filled. The
 * filling then advances start[i + 1] to the group's end. */
void counts_to_cursors(size_t *start, size_t groups);

enum { SORT_OVERREAD = 16 };
/* Sorts a row by target. It may read SORT_OVERREAD targets, even past the row's end. */
void sort_row(uint32_t *to, double *rate, size_t count);

/* A row on its way into the stored form. Its targets are padded as for sort_row. */
typedef struct raw_row {
    size_t from, count;
    uint32_t *to;
    double *rate, loop;
} raw_row;

/* The largest relative errors that the two steps below have put into a rate. */
typedef struct row_errors {
    double merging, scaling;
} row_errors;

/* Checks the rates, sorts, adds up repeated pairs, moves a self-loop aside, and drops zeros. */
jensen_status row_merge(raw_row *row, row_errors *errors, jensen_error *error);
/* Divides a merged row of probabilities by `divisor`, which it finds, so that it sums to 1. */
jensen_status row_scale_to_one(raw_row *row, double *divisor, row_errors *errors,
                               jensen_error *error);
double row_errors_total(row_errors errors, jensen_clock clock);

/* Sets entry k of the list, which has room for it. */
jensen_status impulse_list_set(impulse_list *list, size_t k, impulse entry, jensen_error *error);
void impulse_list_release(impulse_list *list);

/* Divides the rates of the reward's impulses out of `from`, which are its last ones. */
jensen_status measure_divide_last_row(measure *reward, size_t from, double divisor,
                                      jensen_error *error);

#endif
