/* Matrix Market files: coordinate or array, general or symmetric. */
#include "formats/explicit/fields.h"
#include "formats/tables/balance.h"

#include <inttypes.h>

typedef struct market {
    bool is_array, is_symmetric, is_pattern;
    uint64_t promised;
    balance sums;
} market;

static bool accept_word(import *in, const char *word)
{
    char *rest = after_word(skip_blanks(in->at), word);
    if (rest)
        in->at = rest;
    return rest;
}

static jensen_status read_banner(import *in, market *file)
{
    TRY(field_raw_line(in));
    while (field_accept(in, '%'))
        ;
    if (!accept_word(in, "matrixmarket") || !accept_word(in, "matrix"))
        return FIELD_EXPECTED(in, "\"matrix\"");
    file->is_array = accept_word(in, "array");
    if (!file->is_array && !accept_word(in, "coordinate"))
        return FIELD_EXPECTED(in, "\"coordinate\" or \"array\"");
    /* R writes a matrix whose entries are all 1 as a pattern. */
    file->is_pattern = !file->is_array && accept_word(in, "pattern");
    if (!file->is_pattern && !accept_word(in, "real") && !accept_word(in, "double") &&
        !accept_word(in, "integer") && !accept_word(in, "unsigned-integer"))
        return FIELD_EXPECTED(in, "\"real\" or \"integer\"");
    if (file->is_pattern)
        import_notice(in, "%s: the matrix is a pattern, so each of its entries is 1", in->path);
    file->is_symmetric = accept_word(in, "symmetric") || accept_word(in, "hermitian");
    if (!file->is_symmetric && !accept_word(in, "general"))
        return FIELD_EXPECTED(in, "\"general\" or \"symmetric\"");
    return JENSEN_OK;
}

/* Export says in comments what a generator cannot: that the chain is discrete, and its self-loops.
 */
static jensen_status next_data_line(import *in)
{
    for (;;) {
        TRY(field_raw_line(in));
        if (!in->at || !is_comment(in->at))
            return JENSEN_OK;
        in->at++;
        if (in->states == 0 && accept_word(in, "dtmc") && field_is_last(in))
            TRY(import_set_type(in, JENSEN_DISCRETE));
        if (in->states == 0 && accept_word(in, "ctmc") && field_is_last(in))
            TRY(import_set_type(in, JENSEN_CONTINUOUS));
        if (in->states == 0 && accept_word(in, "self-loop:")) {
            size_t state;
            double rate;
            TRY(field_state(in, &state));
            TRY(field_rate(in, &rate, NULL));
            TRY(import_edge(in, state, state, rate));
        }
    }
}

static jensen_status read_size(import *in, market *file)
{
    uint64_t rows, width;
    TRY(next_data_line(in));
    if (!in->at)
        return BAD_INPUT(in, "the file is cut off: it ends before the matrix's size");
    TRY(field_count(in, "the number of rows", &rows));
    TRY(field_count(in, "the number of columns", &width));
    if (rows != width)
        return BAD_INPUT(in, "the matrix is %" PRIu64 " by %" PRIu64 ", and must be square", rows,
                         width);
    TRY(import_set_states(in, rows));
    if (in->edges.count > 0 && in->clock == JENSEN_DISCRETE)
        return BAD_INPUT(in, "a DTMC's self-loops belong on the diagonal, not in comments");
    for (size_t k = 0; k < in->edges.count; k++) {
        if (in->edges.from[k] >= rows)
            return BAD_INPUT(in, "the self-loop of state %u is out of range",
                             in->edges.from[k] + 1);
    }
    file->promised = file->is_symmetric ? rows * (rows + 1) / 2 : rows * rows;
    if (!file->is_array)
        TRY(field_count(in, "the number of entries", &file->promised));
    return field_end(in);
}

static jensen_status read_entry(import *in, market *file, size_t row, size_t column)
{
    written_number entry = {1, {.is_fraction = true}};
    if (!file->is_array) {
        TRY(field_state(in, &row));
        TRY(field_state(in, &column));
    }
    if (!file->is_pattern)
        TRY(field_quantity(in, "entry", &entry));
    TRY(field_end(in));
    TRY(balance_add(in, &file->sums, row, column, entry));
    if (file->is_symmetric && row != column)
        TRY(balance_add(in, &file->sums, column, row, entry));
    return JENSEN_OK;
}

static jensen_status read_entries(import *in, market *file)
{
    TRY(read_banner(in, file));
    TRY(read_size(in, file));
    uint64_t found = 0;
    /* An array runs down its columns, from the diagonal if it is symmetric. */
    for (size_t row = 0, column = 0;;) {
        TRY(next_data_line(in));
        if (!in->at || ++found > file->promised)
            break;
        TRY(read_entry(in, file, row, column));
        if (++row == in->states) {
            column++;
            row = file->is_symmetric ? column : 0;
        }
    }
    TRY(import_check_count(in, found, file->promised, "entries"));
    TRY(balance_settle(in, &file->sums));
    balance_notice(in, &file->sums);
    return JENSEN_OK;
}

jensen_status read_matrix_market(import *in)
{
    market file = {0};
    in->first = 1;
    jensen_status status = read_entries(in, &file);
    balance_release(&file.sums);
    TRY(status);
    TRY(import_build(in));
    return import_label_states(in);
}
