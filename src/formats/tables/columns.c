/* Which columns of a list may hold the sources, the targets and the values. */
#include "formats/tables/reading.h"

#include <string.h>

/* A list with more columns than this needs `columns`. */
enum { MOST_COLUMNS = 64 };

static const char *const from_word[] = {"from", NULL}, *const to_word[] = {"to", NULL};
static const char *const sources[] = {"from",  "source", "src",  "origin",   "orig",
                                      "start", "old",    "prev", "previous", "before",
                                      "row",   "i",      NULL};
static const char *const targets[] = {"to",  "target", "tgt", "destination", "dest",
                                      "dst", "end",    "new", "next",        "after",
                                      "col", "column", "j",   NULL};
static const char *const states[] = {"state", "current", NULL};
static const char *const rates[] = {"rate", "rates", "intensity", "lambda", "hazard", NULL};
static const char *const probabilities[] = {"probability", "probabilities", "prob", "probs", NULL};
static const char *const amounts[] = {"weight", "value", "val", "data", "freq",
                                      "p",      "q",     "x",   NULL};
/* Numbers under these headings are certainly no rates. */
static const char *const others[] = {"time",  "mean", "mttf",   "mttr",  "mtbf",  "duration",
                                     "delay", "days", "hours",  "years", "count", "counts",
                                     "n",     "cost", "reward", NULL};
/* Nor are these, even beside the word "rate". */
static const char *const derived[] = {"log", "log10", "ln",    "logit", "inverse",  "se",
                                      "sd",  "std",   "error", "err",   "variance", NULL};
/* The rates of birth-death chains and queues, which are also words for states. */
static const char *const events[] = {"mu",       "μ",         "λ",       "lam",     "birth",
                                     "births",   "death",     "deaths",  "arrival", "arrivals",
                                     "service",  "departure", "failure", "fail",    "repair",
                                     "recovery", NULL};
static const char *const reverses[] = {"reverse",   "rev", "back",   "backward",
                                       "backwards", "bwd", "return", NULL};
/* These are too common to find a column of states, but tell which of two is the source. */
static const char *const earlier[] = {
    "initial",     "init", "first",  "prior", "last", "lag", "lag1",  "lagged", "past", "former",
    "predecessor", "pred", "parent", "pre",   "von",  "de",  "desde", "van",    NULL};
static const char *const later[] = {
    "final", "second", "successor", "succ", "subsequent", "following", "future", "lead",
    "child", "post",   "into",      "nach", "vers",       "hacia",     "naar",   NULL};
static const char *const units[] = {"unit", "units", NULL};

/* How surely a heading names a role. Only the columns of the highest rank are tried. */
enum { RANK_NONE, RANK_HINT, RANK_WORD, RANK_SURE, RANK_BEST = RANK_SURE + 3 };

typedef struct column {
    int from, to, value; /* ranks */
    bool has_word, has_number, is_index;
    bool has_quantity; /* a number that can be no state */
} column;

typedef struct columns_seen {
    column at[MOST_COLUMNS];
    size_t count;
    column best;
} columns_seen;

/* A set of columns, as bits. */
typedef uint64_t column_set;

static column_set only(size_t index)
{
    return index < MOST_COLUMNS ? (column_set)1 << index : 0;
}

static int size_of(column_set set)
{
    return __builtin_popcountll(set);
}

static int state_rank(const char *heading, const char *const *plain, const char *const *words)
{
    if (heading_begins(heading, plain) >= MATCH_WITH_UNIT)
        return RANK_SURE;
    heading_match match = heading_begins(heading, words);
    if (match == MATCH_NONE && heading_matches(heading, plain) &&
        !heading_matches(heading, others) && !heading_matches(heading, rates))
        match = MATCH_PART;
    return match >= MATCH_WITH_UNIT ? RANK_WORD : match == MATCH_PART ? RANK_HINT : RANK_NONE;
}

/* "error_rate" is a rate, and "rate_error" is not. */
static bool is_derived(const char *heading)
{
    static const char *const errors[] = {"error", "err", NULL};
    return heading_matches(heading, derived) && !heading_begins(heading, errors);
}

/* Rates come before probabilities, unless the chain is known to be discrete. */
static int value_rank(const char *heading, bool discrete)
{
    heading_match first = heading_matches(heading, discrete ? probabilities : rates);
    heading_match second = heading_matches(heading, discrete ? rates : probabilities);
    if (first >= MATCH_WITH_UNIT)
        return first == MATCH_WHOLE ? RANK_BEST : RANK_BEST - 1;
    if (second >= MATCH_WITH_UNIT)
        return second == MATCH_WHOLE ? RANK_SURE + 1 : RANK_SURE;
    if (heading_matches(heading, amounts) >= MATCH_WITH_UNIT)
        return RANK_WORD;
    return (first || second) && !is_derived(heading) ? RANK_HINT : RANK_NONE;
}

static columns_seen survey(const sheet *grid, const layout *shape)
{
    columns_seen seen = {.count = shape->width};
    for (size_t c = 0; c < seen.count; c++) {
        const char *heading = layout_heading(shape, c);
        column *it = &seen.at[c];
        it->value = value_rank(heading, grid->in->clock == JENSEN_DISCRETE);
        /* "x,y,z" and "p,q,r" keep their order. */
        if (strlen(heading) == 1 && c + 1 < seen.count)
            it->value = RANK_NONE;
        if (!it->value) {
            it->from = state_rank(heading, from_word, sources);
            it->to = state_rank(heading, to_word, targets);
        }
        for (size_t k = shape->first_row; k < grid->sampled; k++) {
            if (row_is_footnote(grid, &grid->sample[k]))
                break;
            it->has_word |= cell_is_word(row_cell(&grid->sample[k], c));
            const char *cell = row_cell(&grid->sample[k], c);
            uint64_t state;
            it->has_number |= cell_is_number(cell);
            it->has_quantity |= cell_is_number(cell) && !cell_count(cell, &state);
        }
        it->is_index = shape->headings && seen.count - c > LIST_COLUMNS &&
                       heading_is_index(heading) && (c == 0 || seen.at[c - 1].is_index) &&
                       *layout_heading(shape, c + 1);
        seen.best.from = it->from > seen.best.from ? it->from : seen.best.from;
        seen.best.to = it->to > seen.best.to ? it->to : seen.best.to;
        seen.best.value = it->value > seen.best.value ? it->value : seen.best.value;
    }
    return seen;
}

/* Whether a column holds numbers under a heading such as "mu", "mu_n" or "birth_rate". */
static bool holds_rates(const column *it, const char *heading)
{
    size_t length = strlen(heading);
    bool subscripted = length > 2 && strchr("_ ", heading[length - 2]);
    return it->has_number && !it->has_word && !heading_matches(heading, states) &&
           !heading_matches(heading, others) && !is_derived(heading) &&
           heading_matches(heading, events) >=
               (it->value || subscripted ? MATCH_PART : MATCH_WITH_UNIT);
}

/* Whether it may hold the rates of the opposite transitions, which must not be dropped unasked. */
static bool holds_other_rates(const column *it, const char *heading)
{
    return holds_rates(it, heading) || (it->has_number && heading_matches(heading, reverses) &&
                                        !heading_matches(heading, others) && !is_derived(heading));
}

static int lateness(const char *heading)
{
    return !!heading_matches(heading, later) - !!heading_matches(heading, earlier);
}

typedef struct candidates {
    column_set from, to, value;
    bool ordered; /* neither role has a heading, so the source is the one on the left */
} candidates;

/* Three columns without telling headings are from, to and value. Among more, or if the last holds
 * no numbers, the states must stand out as words. */
static void fill_in(const columns_seen *seen, candidates *can)
{
    column_set rest = 0, words = 0, numbers = 0;
    for (size_t c = 0; c < seen->count; c++) {
        rest |= seen->at[c].is_index ? 0 : only(c);
        words |= seen->at[c].has_word ? only(c) : 0;
        numbers |= seen->at[c].has_number ? only(c) : 0;
    }
    bool three = size_of(rest) == LIST_COLUMNS;
    rest &= ~(can->from | can->to | can->value);
    int missing = !can->from + !can->to;
    if (!can->value) {
        column_set last = only(seen->count - 1), plain = rest & numbers & ~words;
        if (three && rest & last && (numbers & last || size_of(words) != 2))
            can->value = last;
        else if (size_of(rest & words) >= missing)
            can->value = size_of(plain) > 1 && !(words & 1) && missing ? plain & ~only(0) : plain;
        rest &= ~can->value;
    }
    if (size_of(rest) > missing && size_of(rest & words) >= missing && missing == 2)
        rest &= words;
    else if (size_of(rest) > missing)
        rest = 0;
    can->ordered = missing == 2;
    can->from = can->from ? can->from : rest;
    can->to = can->to ? can->to : rest;
}

static candidates candidates_of(const columns_seen *seen, const layout *shape)
{
    candidates can = {0};
    column_set plain_states = 0, unheaded_numbers = 0;
    for (size_t c = 0; c < seen->count; c++) {
        const column *it = &seen->at[c];
        can.from |= it->from && it->from == seen->best.from ? only(c) : 0;
        can.to |= it->to && it->to == seen->best.to ? only(c) : 0;
        /* "value" does not outrank "failure_rate". */
        bool rival = it->value == RANK_HINT && seen->best.value == RANK_WORD && it->has_number;
        can.value |= (it->value && it->value == seen->best.value) || rival ? only(c) : 0;
        const char *heading = layout_heading(shape, c);
        if (!it->from && !it->to && !it->value && heading_begins(heading, states))
            plain_states |= only(c);
        else if (!it->from && !it->to && !it->is_index && it->has_number && !it->has_word &&
                 !heading_matches(heading, others) && !is_derived(heading))
            unheaded_numbers |= only(c);
    }
    /* A hint that two headings share, as in MATLAB's EndNodes_1 and EndNodes_2, tells nothing. */
    if (!can.from != !can.to && !plain_states && size_of(can.from | can.to) == 2 &&
        seen->best.from + seen->best.to == RANK_HINT)
        can.from = can.to = 0;
    if (!can.from != !can.to)
        *(can.from ? &can.to : &can.from) = plain_states;
    /* Nor does "rate_error" outrank "estimate". */
    if (seen->best.value == RANK_HINT && can.from && can.to)
        can.value |= unheaded_numbers;
    fill_in(seen, &can);
    for (size_t c = 0; can.value && c < seen->count; c++) {
        if (!((can.from | can.to) & only(c)) &&
            holds_other_rates(&seen->at[c], layout_heading(shape, c)))
            can.value |= only(c);
    }
    return can;
}

/* Whether a row can be headings, though the cell above the values is a number. */
static bool can_head(const sheet *grid, const layout *shape, const columns_seen *seen)
{
    const char *heading = layout_heading(shape, shape->value);
    size_t skipped = shape->shift + !*shape->headings->cells[0];
    return !cell_is_number(heading) || grid->in->read->headings == ANSWER_YES ||
           (seen && seen->best.from && seen->best.to) ||
           (!strcmp(heading, "0") && !cell_is_number(layout_heading(shape, shape->value - 1))) ||
           (!strcmp(layout_heading(shape, skipped), "0") &&
            !heading[strspn(heading, "0123456789")] &&
            headings_count_up(shape->headings, skipped - shape->shift, shape->width - skipped));
}

static jensen_status add_refusal(const sheet *grid, layout shape, evidence weight, const char *why,
                                 readings *all)
{
    reading *added;
    TRY(readings_add(all, grid, shape, &added));
    const sheet_row *row = shape.headings ? shape.headings : &grid->sample[shape.first_row];
    added->evidence = weight;
    added->status = BAD_TABLE(&added->in, row->line,
                              "%s; name a list's columns with `columns=FROM,TO,VALUE`", why);
    return JENSEN_OK;
}

static jensen_status add_list(const sheet *grid, layout shape, evidence weight, readings *all)
{
    reading *added;
    TRY(readings_add(all, grid, shape, &added));
    added->evidence = weight;
    /* One who names the columns may take probabilities for rates. */
    const char *heading = layout_heading(&shape, shape.value);
    if (!heading_matches(heading, probabilities) || heading_matches(heading, rates) ||
        (grid->in->read->columns && grid->in->type_known))
        return JENSEN_OK;
    if (grid->in->type_known && grid->in->clock == JENSEN_CONTINUOUS)
        added->status =
            BAD_TABLE(&added->in, shape.headings->line,
                      "the heading \"%.60s\" says that this is a DTMC, against `clock=continuous` "
                      "or a comment; to read it as rates, name it with `columns`",
                      heading);
    else
        added->status = import_set_type(&added->in, JENSEN_DISCRETE);
    return JENSEN_OK;
}

static size_t find_named(const layout *shape, const char *name, bool by_position)
{
    uint64_t number;
    const char *end = decimal_parse_count(name, &number);
    if (by_position && end && !*end)
        return number <= shape->width ? number - 1 : NO_COLUMN;
    char wanted[KEY_SIZE], key[KEY_SIZE];
    size_t alike = NO_COLUMN, count = 0;
    heading_key(name, wanted);
    for (size_t c = 0; c < shape->width; c++) {
        const char *heading = layout_heading(shape, c);
        if (strcmp(heading, name) == 0)
            return c;
        if (strcmp(heading_key(heading, key), wanted) == 0) {
            alike = c;
            count++;
        }
    }
    return count == 1 ? alike : NO_COLUMN;
}

static jensen_status add_named(const sheet *grid, layout shape, readings *all)
{
    const char *const *names = grid->in->read->column_names;
    size_t *const roles[] = {&shape.from, &shape.to, &shape.value};
    bool by_position = true, by_heading = false;
    for (size_t k = 0; k < COUNT_OF(roles); k++)
        by_position &= names[k][strspn(names[k], "0")] != '\0';
    for (size_t k = 0; k < COUNT_OF(roles); k++) {
        by_heading |= !by_position || names[k][strspn(names[k], "0123456789")];
        if ((*roles[k] = find_named(&shape, names[k], by_position)) == NO_COLUMN)
            return JENSEN_OK;
    }
    if (shape.from == shape.to || shape.value == shape.from || shape.value == shape.to ||
        (shape.headings && !by_heading && !can_head(grid, &shape, NULL)))
        return JENSEN_OK;
    shape.is_plain = by_heading && shape.width == LIST_COLUMNS;
    return add_list(grid, shape, by_heading ? EVIDENCE_NAMES : EVIDENCE_NONE, all);
}

/* Beside "from" and "to", a value's heading must be known. Beside unknown ones it may be foreign.
 */
static bool heads_values(const columns_seen *seen, const char *heading)
{
    if (heading_matches(heading, others) || is_derived(heading))
        return false;
    return !seen->best.from || !seen->best.to || !*heading || heading_is_made_up(heading);
}

/* "from" and "to" make a list, even if its values cannot be found. So do "src" and "dst" over what
 * can be states. */
static bool is_surely_list(const columns_seen *seen, const candidates *can)
{
    bool plausible = seen->best.from >= RANK_WORD && seen->best.to >= RANK_WORD;
    for (size_t c = 0; c < seen->count; c++)
        plausible &= !((can->from | can->to) & only(c) && seen->at[c].has_quantity);
    return plausible || (seen->best.from == RANK_SURE && seen->best.to == RANK_SURE);
}

/* Adds the list with these two columns of states, unless their headings speak against it. */
static jensen_status add_pair(const sheet *grid, layout shape, const columns_seen *seen,
                              bool ordered, evidence weight, readings *all)
{
    const char *from = layout_heading(&shape, shape.from), *to = layout_heading(&shape, shape.to);
    if (holds_rates(&seen->at[shape.from], from) || holds_rates(&seen->at[shape.to], to)) {
        TRY(add_refusal(grid, shape, weight,
                        "a column headed as a rate holds no states, and each transition needs a "
                        "row \"from,to,rate\"",
                        all));
        all->items[all->count - 1].had_shape = true;
        return JENSEN_OK;
    }
    if (ordered && lateness(from) > lateness(to)) {
        size_t source = shape.to;
        shape.to = shape.from;
        shape.from = source;
    } else if (ordered && cell_is_word(from) && headings_count_down(from, to)) {
        return add_refusal(grid, shape, weight, "the targets seem to come before the sources", all);
    }
    return add_list(grid, shape, weight, all);
}

jensen_status columns_enumerate(const sheet *grid, layout shape, readings *all)
{
    shape.is_list = true;
    shape.unit = NO_COLUMN;
    if (grid->in->read->columns)
        return add_named(grid, shape, all);
    if (shape.width < LIST_COLUMNS || shape.width > MOST_COLUMNS)
        return JENSEN_OK;
    columns_seen seen = survey(grid, &shape);
    candidates can = candidates_of(&seen, &shape);
    bool named = can.from && can.to && seen.best.value && (seen.best.from || seen.best.to);
    if (shape.headings == &grid->comment && !named)
        return JENSEN_OK;
    evidence weight = named                        ? EVIDENCE_NAMES
                      : shape.width > LIST_COLUMNS ? EVIDENCE_WEAK
                                                   : EVIDENCE_NONE;
    const char *last = layout_heading(&shape, shape.width - 1);
    if (weight == EVIDENCE_WEAK && seen.at[shape.width - 1].value && strlen(last) > 1)
        weight = EVIDENCE_HEADING;
    evidence doubt = is_surely_list(&seen, &can) ? EVIDENCE_NAMES : weight;
    if (size_of(can.value) != 1 || !can.from || !can.to)
        return add_refusal(grid, shape, doubt,
                           size_of(can.value) > 1 ? "more than one column could hold the values"
                                                  : "the columns are not recognised",
                           all);
    shape.value = (size_t)__builtin_ctzll(can.value);
    if (shape.headings && !can_head(grid, &shape, &seen))
        return JENSEN_OK;
    if (!seen.at[shape.value].value && !heads_values(&seen, layout_heading(&shape, shape.value)))
        return add_refusal(grid, shape, doubt, "no column is headed \"rate\" or \"probability\"",
                           all);
    shape.is_plain = shape.width == LIST_COLUMNS && seen.best.from && seen.best.to &&
                     seen.at[shape.value].value >= RANK_WORD;
    for (size_t c = shape.width; c-- > 0;) {
        if (heading_matches(layout_heading(&shape, c), units) && !seen.at[c].has_number &&
            (c == shape.value + 1 || heading_matches(layout_heading(&shape, c), rates)))
            shape.unit = c;
    }
    shape.needs_overlap =
        size_of(can.from | can.to) > 2 || (!shape.headings && shape.width > LIST_COLUMNS);
    for (shape.from = 0; shape.from < shape.width; shape.from++) {
        for (shape.to = can.ordered ? shape.from : 0; shape.to < shape.width; shape.to++) {
            if (can.from & only(shape.from) && can.to & only(shape.to) && shape.from != shape.to)
                TRY(add_pair(grid, shape, &seen, can.ordered, weight, all));
        }
    }
    return JENSEN_OK;
}
