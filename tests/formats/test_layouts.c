/* Random chains, written in random layouts, must load as the same chain or be refused. */
#include "tests/formats/models.h"

#include <stdarg.h>

enum { MOST_STATES = 7, ROUNDS = 6000, CELL_SIZE = 40 };

typedef enum naming { FROM_ZERO, FROM_ONE, CODES, WORDS, NAMINGS } naming;
typedef enum digits { WHOLE, FULL, POINTED, SAVETXT, SINGLE, ROUNDED, PERCENT, DIGITS } digits;

typedef struct sample {
    uint64_t *seed;
    size_t states;
    bool discrete, has_diagonal, is_whole;
    naming names;
    digits style;
    char delimiter;
    bool quoted;
    double entry[MOST_STATES][MOST_STATES];

    char text[1 << 14];
    size_t used;
    bool mid_row;

    /* What the writer chose, and so what the options would say. */
    bool is_list, has_headings, is_named, transposed;
    size_t columns[3];
    bool is_plain; /* it has only one reading */
} sample;

static bool chance(const sample *s, size_t in)
{
    return random_below(s->seed, in) == 0;
}

static const char *name_of(const sample *s, size_t state, char name[CELL_SIZE])
{
    static const char *const words[] = {"up", "Worn", "half down", "down", "2nd", "To", "Total"};
    const size_t numbers[] = {state, state + 1, 10 * state + 10};
    if (s->names == WORDS)
        return state == 2 && s->delimiter == ' ' && !s->quoted ? "half" : words[state];
    (void)snprintf(name, CELL_SIZE, "%zu", numbers[s->names]);
    return name;
}

/* Each state is entered from the one before, so a list names them all. The last may absorb. */
static void draw_chain(sample *s)
{
    bool absorbs = chance(s, 3);
    s->is_whole = s->style == WHOLE || chance(s, 4);
    for (size_t i = 0; i < s->states; i++) {
        double *row = s->entry[i], sum = 0;
        for (size_t j = 0; j < s->states && !(absorbs && i + 1 == s->states); j++) {
            if ((j != i || s->discrete) && (j == (i + 1) % s->states || chance(s, 2)))
                row[j] = s->is_whole ? (double)(1 + random_below(s->seed, 3))
                                     : 0.2 + random_unit(s->seed);
            sum += row[j];
        }
        for (size_t j = 0; s->discrete && j < s->states; j++)
            row[j] = sum > 0 ? row[j] / sum : i == j;
        if (!s->discrete && s->has_diagonal)
            row[i] = 0 - sum;
    }
}

__attribute__((format(printf, 2, 3))) static void put(sample *s, const char *format, ...)
{
    if (s->mid_row)
        s->text[s->used++] = s->delimiter;
    va_list arguments;
    va_start(arguments, format);
    s->used += (size_t)vsnprintf(s->text + s->used, sizeof s->text - s->used, format, arguments);
    va_end(arguments);
    s->mid_row = true;
}

static void end_row(sample *s)
{
    s->text[s->used++] = '\n';
    s->mid_row = false;
}

static void put_word(sample *s, const char *word)
{
    put(s, s->quoted || (!*word && s->delimiter == ' ') ? "\"%s\"" : "%s", word);
}

static void put_state(sample *s, size_t state)
{
    char name[CELL_SIZE];
    put_word(s, name_of(s, state, name));
}

static void put_value(sample *s, double value)
{
    size_t start = s->used;
    if (s->style == POINTED && value == floor(value))
        put(s, "%.1f", value);
    else if (s->style == SAVETXT || s->style == SINGLE)
        put(s, "%.18e", s->style == SINGLE ? (double)(float)value : value);
    else if (s->style == ROUNDED)
        put(s, "%.4f", value);
    else if (s->style == PERCENT)
        put(s, s->discrete && s->quoted ? "%.2f" : "%.2f%%", 100 * value);
    else
        put(s, "%.15g", value);
    char *point = strchr(s->text + start, '.');
    if (point && s->delimiter == ';')
        *point = ',';
}

static void write_list(sample *s)
{
    static const char *const headings[][3] = {{"from", "to", "rate"},
                                              {"Source", "Target", "Rate(1/h)"},
                                              {"state", "next_state", "value"},
                                              {"level_0", "level_1", "0"},
                                              {"Var1", "Var2", "Freq"},
                                              {"index", "variable", "value"},
                                              {"0", "1", "2"}};
    enum { TELLING = 3 };
    /* Only pandas writes the last, and it spells a column's values alike. Above a single
     * transition it is taken for another. */
    bool as_pandas = s->style != FULL && s->delimiter != ' ' && s->states > 2;
    size_t kind = random_below(s->seed, COUNT_OF(headings) - !as_pandas);
    bool telling = s->has_headings && kind < TELLING, indexed = s->has_headings && chance(s, 2);
    bool extra = telling && kind < 2 && chance(s, 2), every_pair = chance(s, 3);
    size_t turn = telling ? random_below(s->seed, 3) : 0, count = 0;
    for (size_t k = 0; k < 3; k++)
        s->columns[(k + turn) % 3] = 1 + indexed + extra + k;
    if (s->has_headings) {
        if (indexed && s->delimiter != ' ')
            put_word(s, "");
        if (extra)
            put_word(s, "rate_lower");
        for (size_t k = 0; k < 3; k++)
            put_word(s, headings[kind][(k + turn) % 3]);
        end_row(s);
    }
    for (size_t pair = 0; pair < s->states * s->states; pair++) {
        size_t ends[] = {pair / s->states, pair % s->states};
        double value = s->entry[ends[0]][ends[1]];
        if (value == 0 && !every_pair)
            continue;
        if (indexed)
            put(s, "%zu", count);
        if (extra)
            put_value(s, value / 2);
        for (size_t k = 0; k < 3; k++) {
            if ((k + turn) % 3 == 2)
                put_value(s, value);
            else
                put_state(s, ends[(k + turn) % 3]);
        }
        end_row(s);
        count++;
    }
    s->is_named = true;
    bool counts = s->is_whole || (s->has_headings && kind + 1 == COUNT_OF(headings));
    s->is_plain = telling || (count > 3 && !counts);
}

static void write_matrix(sample *s)
{
    bool labelled = chance(s, 2), both = labelled && s->has_headings;
    bool totals = both && s->states < MOST_STATES && chance(s, 3), reversed = both && chance(s, 3);
    bool banner = both && s->delimiter != ' ' && chance(s, 3);
    bool gaps = both && s->delimiter != ' ' && chance(s, 3);
    s->transposed = !banner && chance(s, 8);
    if (banner) {
        put(s, "%c%cTo", s->delimiter, s->delimiter);
        end_row(s);
        put_word(s, "");
    }
    if (both && s->delimiter != ' ')
        put_word(s, chance(s, 2) ? "" : "state");
    for (size_t j = 0; s->has_headings && j < s->states; j++)
        put_state(s, j);
    if (totals)
        put_word(s, "Sum");
    if (s->has_headings)
        end_row(s);
    for (size_t k = 0; k < s->states; k++) {
        size_t i = reversed ? s->states - 1 - k : k;
        double sum = 0;
        if (banner)
            put_word(s, k == 0 ? "From" : "");
        if (labelled)
            put_state(s, i);
        for (size_t j = 0; j < s->states; j++) {
            double value = s->transposed ? s->entry[j][i] : s->entry[i][j];
            sum += value;
            if (gaps && value == 0)
                put(s, "%s", "");
            else
                put_value(s, value);
        }
        if (totals)
            put_value(s, fabs(sum) < 1e-12 ? 0 : sum);
        end_row(s);
    }
    s->is_named = labelled || s->has_headings;
    s->is_plain = both ? !gaps || s->names != CODES : s->states > 3;
}

static size_t loaded_state(const sample *s, const jensen_chain *chain, size_t state)
{
    char buffer[CELL_SIZE], numbered[2 * CELL_SIZE];
    const char *name = name_of(s, state, buffer);
    (void)snprintf(numbered, sizeof numbered, "state_%s", name);
    const measure *label = chain_find_measure(chain, name, true);
    label = label ? label : chain_find_measure(chain, numbered, true);
    size_t found = 0;
    while (label && !label->member[found])
        found++;
    return !s->is_named ? state : label ? found : SIZE_MAX;
}

static bool is_same(const sample *s, const jensen_chain *chain)
{
    double allowed = s->style >= ROUNDED ? 4e-4 : s->style == SINGLE ? 1e-6 : 1e-14;
    bool same = chain->states == s->states && (chain->clock == JENSEN_DISCRETE) == s->discrete;
    for (size_t pair = 0; same && pair < s->states * s->states; pair++) {
        size_t i = pair / s->states, j = pair % s->states;
        size_t from = loaded_state(s, chain, i), to = loaded_state(s, chain, j);
        double wanted = fmax(s->entry[i][j], 0);
        same = from != SIZE_MAX && to != SIZE_MAX &&
               fabs(chain_rate(chain, from, to) - wanted) <= (wanted > 0) * allowed;
    }
    return same;
}

/* Fails the test if the sample is misread. With `told`, the options say all that they can. */
static bool loads(const sample *s, bool told)
{
    jensen_read_options *read;
    jensen_chain *chain;
    assert_ok(jensen_read_options_new(&read, &error));
    if (s->discrete)
        assert_ok(jensen_read_set_clock(read, JENSEN_DISCRETE, &error));
    if (s->transposed)
        jensen_read_set_transposed(read, true);
    if (told) {
        const char at[3][2] = {{(char)('0' + s->columns[0])},
                               {(char)('0' + s->columns[1])},
                               {(char)('0' + s->columns[2])}};
        jensen_read_set_headings(read, s->has_headings);
        assert_ok(s->is_list ? jensen_read_set_columns(read, at[0], at[1], at[2], &error)
                             : jensen_read_set_layout(read, JENSEN_LAYOUT_MATRIX, &error));
    }
    bool loaded = jensen_load_with("table", NULL, read, &chain, &error) == JENSEN_OK;
    if (loaded && !is_same(s, chain))
        fail_msg("misread:\n%s", s->text);
    jensen_chain_free(chain);
    jensen_read_options_free(read);
    return loaded;
}

TEST(every_layout_gives_the_same_chain_or_a_refusal_that_options_settle)
{
    static const size_t sizes[] = {2, 2, 3, 3, 3, 4, 5, MOST_STATES};
    uint64_t seed = 10;
    size_t plain = 0, refused = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        sample s = {.seed = &seed};
        s.states = sizes[random_below(&seed, COUNT_OF(sizes))];
        s.style = chance(&s, 4) ? WHOLE : (digits)random_below(&seed, DIGITS);
        s.discrete = s.style != WHOLE && chance(&s, 3);
        s.has_diagonal = chance(&s, 2);
        s.names = (naming)random_below(&seed, NAMINGS);
        s.delimiter = ",,; \t"[random_below(&seed, 5)];
        s.quoted = chance(&s, 3);
        s.has_headings = !chance(&s, 3);
        s.is_list = chance(&s, 2);
        draw_chain(&s);
        if (chance(&s, 5)) {
            put(&s, "Pump");
            end_row(&s);
        }
        (s.is_list ? write_list : write_matrix)(&s);
        scratch_write("table", s.text);
        bool loaded = loads(&s, false);
        if (!loaded && (s.is_plain || !strstr(error.message, " `")))
            fail_msg("%s:\n%s", error.message, s.text);
        if (!loads(&s, true))
            fail_msg("even with options, %s:\n%s", error.message, s.text);
        plain += s.is_plain;
        refused += !loaded;
    }
    print_message("of %d tables, %zu had to load and %zu were refused\n", ROUNDS, plain, refused);
    assert_true(plain > ROUNDS / 2 && refused > 0 && refused < ROUNDS / 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_the_same_chain_or_a_refusal_that_options_settle),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
