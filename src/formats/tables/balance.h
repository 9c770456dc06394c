/* The sums of a matrix's rows and columns, judged to the digits that were written. Only the entries
 * off the diagonal make a continuous chain, and a diagonal must balance them. The rows of a
 * discrete chain must add up to 1, or all to 100. */
#ifndef FORMATS_TABLES_BALANCE_H
#define FORMATS_TABLES_BALANCE_H

#include "formats/explicit/fields.h"

typedef enum matrix_side { SIDE_ROW, SIDE_COLUMN } matrix_side;

/* All zeros is an empty matrix. */
typedef struct balance {
    struct state_sums *states;
    size_t count, capacity;
    /* What balance_settle found. */
    bool confirmed;  /* the sums had something to say, and they hold */
    bool near_miss;  /* they fail, but would hold with `clock=discrete` or `transposed=yes` */
    bool percent;    /* the rows add up to 100 */
    double rescaled; /* the largest relative change to a row, if rows were rescaled */
} balance;

/* Counts an entry in the sums. `line` is for messages, and may be 0. */
jensen_status balance_count(import *in, balance *sums, size_t row, size_t column,
                            written_number entry, size_t line);
/* Checks an entry on the current line, counts it, and adds it to in->edges if it belongs there. */
jensen_status balance_add(import *in, balance *sums, size_t row, size_t column,
                          written_number entry);
/* Whether the entries of a row or column so far add up to `total`. */
bool balance_has_total(const balance *sums, matrix_side side, size_t state, written_number total);
/* Checks the sums, then transposes and rescales in->edges as need be. */
jensen_status balance_settle(import *in, balance *sums);
/* Tells of any rescaling. */
void balance_notice(const import *in, const balance *sums);
void balance_release(balance *sums);

#endif
