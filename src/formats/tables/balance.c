/* The sums of a matrix's rows and columns, judged to the digits that were written. */
#include "formats/tables/balance.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_SIZE = 80, PERCENT = 100 };

/* Sums that agree to twelve digits were not rounded for print. */
static const double EXACT = 1e-12;
/* Probabilities may always be this far off, as in the other formats; single precision is nearer. */
static const double SIX_DIGITS = 1e-5;
/* Up to here a whole unit in the last place is allowed, for digits that were cut or rounded twice.
 */
static const double FINE_ROUNDING = 1e-3;
/* However many entries were rounded, a row that is further from 1 has lost some. */
static const double MOST_RESCALING = 0.05;

/* One row or one column. */
typedef struct line_sum {
    double sum;   /* off the diagonal */
    double size;  /* of the entries' magnitudes */
    double slack; /* of quantity_slack */
    double leads; /* of the powers of ten of the entries' first digits */
    uint32_t count;
    int16_t finest, most_digits; /* the lowest place written, and the most digits */
    bool is_double;              /* some entry cannot have been a float */
} line_sum;

typedef struct state_sums {
    line_sum side[2];
    double diagonal;
    size_t line;
    bool has_diagonal;
} state_sums;

static const char *state_name(const import *in, size_t state, char name[NAME_SIZE])
{
    if (state < in->names.count)
        (void)snprintf(name, NAME_SIZE, "\"%.70s\"", names_at(&in->names, state));
    else
        (void)snprintf(name, NAME_SIZE, "%zu", state + in->first);
    return name;
}

static bool cover(balance *sums, size_t count)
{
    if (count <= sums->count)
        return true;
    if (!array_reserve(&sums->states, &sums->capacity, count, sizeof(state_sums)))
        return false;
    memset(sums->states + sums->count, 0, (count - sums->count) * sizeof(state_sums));
    sums->count = count;
    return true;
}

static line_sum sum_of_one(written_number entry, bool on_diagonal)
{
    double size = fabs(entry.value);
    bool is_float =
        size <= FLT_MAX && fabs(size - (double)(float)size) <=
                               power_of_ten(entry.written.place) / 2 + DBL_EPSILON * size;
    return (line_sum){
        .sum = on_diagonal ? 0 : entry.value,
        .size = size,
        .slack = quantity_slack(entry),
        .leads = size > 0 ? power_of_ten(entry.written.place + entry.written.digits - 1) : 0,
        .count = size > 0,
        .finest = (int16_t)(size > 0 && !entry.written.is_fraction ? entry.written.place : 0),
        .most_digits = entry.written.digits,
        .is_double = !is_float || entry.written.is_fraction};
}

static void accumulate(line_sum *line, const line_sum *more)
{
    line->sum += more->sum;
    line->size += more->size;
    line->slack += more->slack;
    line->leads += more->leads;
    line->count += more->count;
    if (more->finest < line->finest)
        line->finest = more->finest;
    if (more->most_digits > line->most_digits)
        line->most_digits = more->most_digits;
    line->is_double |= more->is_double;
}

jensen_status balance_count(import *in, balance *sums, size_t row, size_t column,
                            written_number entry, size_t line)
{
    if (!cover(sums, (row > column ? row : column) + 1))
        return NO_MEMORY(in->error);
    state_sums *out = &sums->states[row];
    line_sum one = sum_of_one(entry, row == column);
    accumulate(&out->side[SIDE_ROW], &one);
    accumulate(&sums->states[column].side[SIDE_COLUMN], &one);
    if (row == column) {
        out->diagonal += entry.value;
        out->line = line;
        out->has_diagonal = true;
    }
    return JENSEN_OK;
}

jensen_status balance_add(import *in, balance *sums, size_t row, size_t column,
                          written_number entry)
{
    bool discrete = in->clock == JENSEN_DISCRETE;
    char from[NAME_SIZE], to[NAME_SIZE];
    if (entry.value < 0 && (discrete || row != column))
        return BAD_INPUT(in, "the %s %g from state %s to state %s is negative",
                         discrete ? "probability" : "rate", entry.value, state_name(in, row, from),
                         state_name(in, column, to));
    TRY(balance_count(in, sums, row, column, entry, text_line_number(in->text)));
    return entry.value > 0 && (discrete || row != column)
               ? import_edge(in, row, column, entry.value)
               : JENSEN_OK;
}

/* Half a unit in the line's last place for each entry, since programs drop the zeros of 0.90. With
 * no place below `coarsest` the numbers are taken to be meant as typed. */
static double fixed_point_slack(const line_sum *line, int coarsest)
{
    return line->finest <= coarsest ? line->count * power_of_ten(line->finest) / 2 : 0;
}

/* How far rounding may have moved the sum: in print, and in adding up in the writer's precision. */
static double sum_slack(const line_sum *line)
{
    double epsilon = line->is_double ? DBL_EPSILON : FLT_EPSILON;
    return fmax(line->slack, fixed_point_slack(line, -2)) + line->count * epsilon * line->size;
}

bool balance_has_total(const balance *sums, matrix_side side, size_t state, written_number total)
{
    state_sums found = state < sums->count ? sums->states[state] : (state_sums){0};
    total.value = -total.value;
    line_sum one = sum_of_one(total, false);
    accumulate(&found.side[side], &one);
    return fabs(found.side[side].sum + found.diagonal) <= sum_slack(&found.side[side]);
}

/* The first state whose line does not add up to zero, exactly or to the digits printed. */
static size_t first_unbalanced(const balance *sums, matrix_side side, bool as_printed)
{
    size_t i = 0;
    for (; i < sums->count; i++) {
        const state_sums *state = &sums->states[i];
        const line_sum *line = &state->side[side];
        double allowed = as_printed ? sum_slack(line) : EXACT * line->sum;
        if (state->has_diagonal && !(fabs(state->diagonal + line->sum) <= allowed))
            break;
    }
    return i;
}

static double line_total(const balance *sums, matrix_side side, size_t state)
{
    return sums->states[state].side[side].sum + sums->states[state].diagonal;
}

/* The first state whose line is not empty and does not add up to `whole`. Its entries may have been
 * rounded to a number of decimals or to a number of significant digits, in either case at least
 * two. */
static size_t first_not_whole(const balance *sums, matrix_side side, int whole, bool as_printed)
{
    size_t i = 0;
    for (; i < sums->count; i++) {
        const line_sum *line = &sums->states[i].side[side];
        double total = line_total(sums, side, i), allowed = EXACT * whole;
        double significant =
            line->most_digits < 2 ? 0 : line->leads * power_of_ten(1 - line->most_digits) / 2;
        double printed = fmax(fixed_point_slack(line, whole == PERCENT ? 0 : -2), significant);
        if (2 * printed < FINE_ROUNDING * whole)
            printed *= 2;
        if (as_printed)
            allowed += fmax(fmin(printed, MOST_RESCALING * whole), SIX_DIGITS * whole);
        if (line->count > 0 && !(fabs(total - whole) <= allowed))
            break;
    }
    return i;
}

/* 1, or 100 if the first line that has entries is nearer to that. */
static int whole_of(const balance *sums, matrix_side side)
{
    size_t i = 0;
    while (i < sums->count && sums->states[i].side[side].count == 0)
        i++;
    return i < sums->count && line_total(sums, side, i) > PERCENT / 2.0 ? PERCENT : 1;
}

static size_t first_fault(const balance *sums, bool discrete, matrix_side side, bool as_printed)
{
    return discrete ? first_not_whole(sums, side, whole_of(sums, side), as_printed)
                    : first_unbalanced(sums, side, as_printed);
}

static jensen_status explain(import *in, balance *sums, matrix_side side, size_t bad,
                             bool transposed)
{
    bool discrete = in->clock == JENSEN_DISCRETE;
    const state_sums *state = &sums->states[bad];
    char name[NAME_SIZE], line[DECIMAL_SIZE] = "";
    if (state->line)
        (void)snprintf(line, sizeof line, ":%zu", state->line);
    bool stochastic = !discrete && (first_fault(sums, true, SIDE_ROW, true) == sums->count ||
                                    first_fault(sums, true, SIDE_COLUMN, true) == sums->count);
    sums->near_miss = transposed || stochastic;
    const char *advice =
        transposed
            ? "; the columns fit instead, so the matrix looks transposed: give `transposed=yes`, "
              "or `transposed=no` if it is not"
        : !discrete && state->diagonal > 0
            ? "; if these are a DTMC's probabilities, give `clock=discrete`"
            : "";
    if (discrete)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s%s: the probabilities out of state %s add up to %.9g, not %d%s", in->path,
                    line, state_name(in, bad, name), line_total(sums, side, bad),
                    whole_of(sums, side), advice);
    return FAIL(in->error, JENSEN_BAD_MODEL,
                "%s%s: the diagonal entry of state %s is %.10g, but the rest of its %s adds up to "
                "%.10g%s",
                in->path, line, state_name(in, bad, name), state->diagonal,
                side == SIDE_ROW ? "row" : "column", state->side[side].sum, advice);
}

/* The chain is each row over its exact sum. Dividing by a nearby number rounds each entry once, and
 * the builder allows for what is left of the difference. */
static jensen_status rescale(import *in, balance *sums, matrix_side side)
{
    int whole = whole_of(sums, side);
    sums->percent = whole == PERCENT;
    if (first_not_whole(sums, side, 1, false) == sums->count)
        return JENSEN_OK;
    transition_list *edges = &in->edges;
    for (size_t k = 0; k < edges->count; k++) {
        if (edges->rate[k] == 0)
            continue;
        double total = line_total(sums, side, edges->from[k]), scaled = edges->rate[k] / total;
        if (scaled < DBL_MIN && total != 1)
            return FAIL(in->error, JENSEN_LIMIT,
                        "%s: the probability %g, divided by %g, leaves the range of doubles",
                        in->path, edges->rate[k], total);
        edges->rate[k] = scaled;
        sums->rescaled = fmax(sums->rescaled, fabs(total / whole - 1));
    }
    in->roundings++;
    return JENSEN_OK;
}

jensen_status balance_settle(import *in, balance *sums)
{
    bool discrete = in->clock == JENSEN_DISCRETE, checked = discrete;
    matrix_side side = in->read->transposed == ANSWER_YES ? SIDE_COLUMN : SIDE_ROW;
    size_t count = sums->count;
    for (size_t i = 0; i < count; i++)
        checked |= sums->states[i].diagonal != 0;
    size_t inexact = checked ? first_fault(sums, discrete, side, false) : count;
    if (inexact < count) {
        /* Columns that fit exactly outweigh rows that fit only as printed. */
        size_t bad = first_fault(sums, discrete, side, true);
        bool transposed = in->read->transposed == ANSWER_OPEN &&
                          first_fault(sums, discrete, SIDE_COLUMN, bad < count) == count;
        if (bad < count || transposed)
            return explain(in, sums, side, bad < count ? bad : inexact, transposed);
    }
    sums->confirmed = checked;
    if (side == SIDE_COLUMN) {
        uint32_t *rows = in->edges.from;
        in->edges.from = in->edges.to;
        in->edges.to = rows;
    }
    return discrete ? rescale(in, sums, side) : JENSEN_OK;
}

void balance_notice(const import *in, const balance *sums)
{
    if (sums->percent)
        import_notice(in, "%s: the rows add up to 100, so the entries are taken as percentages",
                      in->path);
    if (sums->rescaled > EXACT)
        import_notice(in,
                      "%s: the probabilities are rounded, so each row is rescaled to add up to 1; "
                      "the largest relative change is %.2g",
                      in->path, sums->rescaled);
}

void balance_release(balance *sums)
{
    free(sums->states);
    *sums = (balance){0};
}
