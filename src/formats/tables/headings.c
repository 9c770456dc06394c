/* What the words and numbers in headings mean. */
#include "formats/tables/headings.h"

#include <string.h>

/* A heading's role shows in its first words, and no word that tells one is this long. */
enum { MOST_WORDS = 8, WORD_SIZE = 24 };

typedef struct phrase {
    char words[MOST_WORDS][WORD_SIZE];
    size_t count;
    size_t before_unit; /* the words that come before a bracket or "per" */
} phrase;

static bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static char lower(char c)
{
    return (char)(is_upper(c) ? c - 'A' + 'a' : c);
}

static bool is_letter(char c)
{
    return (lower(c) >= 'a' && lower(c) <= 'z') || c & 0x80;
}

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcmp(word, *words) != 0)
        words++;
    return *words;
}

/* Words end at marks, and where camel case begins another. */
static const char *take_word(const char *at, char word[WORD_SIZE])
{
    size_t length = 0;
    do {
        if (length + 1 < WORD_SIZE)
            word[length++] = lower(*at);
        at++;
    } while ((is_letter(*at) || is_digit(*at)) && !(is_upper(*at) && !is_upper(at[-1])));
    if (length > strlen("state") && !strncmp(word + length - strlen("state"), "state", 5))
        length -= strlen("state");
    word[length] = '\0';
    return at;
}

static phrase phrase_of(const char *heading, bool drop_fillers)
{
    static const char *const fillers[] = {"state", "transition", "trans", "node", NULL};
    phrase found = {.before_unit = SIZE_MAX};
    for (const char *at = heading; *at && found.count < MOST_WORDS;) {
        bool opens_unit = strchr("([/%", *at) || (after_word(at, "per") && found.count > 0);
        if (opens_unit && found.before_unit == SIZE_MAX)
            found.before_unit = found.count;
        if (!is_letter(*at) && !is_digit(*at)) {
            at++;
            continue;
        }
        at = take_word(at, found.words[found.count]);
        found.count += !drop_fillers || !is_among(found.words[found.count], fillers);
    }
    return found;
}

static heading_match match_within(const char *heading, const char *const *words, size_t reach)
{
    /* "state" is no filler where it is the word that is sought. */
    phrase found = phrase_of(heading, !is_among("state", words));
    for (size_t k = 0; k < found.count && k < found.before_unit && k < reach; k++) {
        if (!is_among(found.words[k], words))
            continue;
        if (found.count == 1 || found.before_unit == 1)
            return found.count == 1 ? MATCH_WHOLE : MATCH_WITH_UNIT;
        /* A lone letter among other words is too common to mean anything. */
        if (found.words[k][1])
            return MATCH_PART;
    }
    return MATCH_NONE;
}

heading_match heading_matches(const char *heading, const char *const *words)
{
    return match_within(heading, words, MOST_WORDS);
}

heading_match heading_begins(const char *heading, const char *const *words)
{
    return match_within(heading, words, 1);
}

static const char *const totals[] = {"total",  "totals",  "sum",    "sums",    "all",
                                     "rowsum", "rowsums", "colsum", "colsums", "check",
                                     "summe",  "gesamt",  "somme",  NULL};

bool heading_is_total(const char *heading)
{
    return heading_matches(heading, totals) != MATCH_NONE;
}

bool heading_is_only_total(const char *heading)
{
    const char *rest = after_text(heading, "grand");
    return heading_matches(rest ? rest : heading, totals) == MATCH_WHOLE;
}

bool headings_count_down(const char *left, const char *right)
{
    size_t stem = 0;
    while (left[stem] && left[stem] == right[stem])
        stem++;
    while (stem > 0 && is_digit(left[stem - 1]))
        stem--;
    const char *ends[] = {left + stem, right + stem};
    uint64_t steps[] = {0, 0};
    bool back[] = {false, false};
    for (size_t k = 0; k < COUNT_OF(ends); k++) {
        const char *digits = ends[k] + strcspn(ends[k], "0123456789");
        back[k] = strchr(ends[k], '-') || strstr(ends[k], "minus") || *ends[k] == 'm';
        if (*digits ? !decimal_parse_count(digits, &steps[k]) : ends[k][strspn(ends[k], ")]")])
            return false;
    }
    if (stem == 0)
        return false;
    if (steps[0] == 0 && back[1])
        return steps[1] > 0;
    return steps[0] > steps[1] && !(back[0] && steps[1] == 0);
}

bool heading_is_index(const char *heading)
{
    static const char *const indices[] = {"id", "no", "nr", "unnamed", NULL};
    return !*heading || !strcmp(heading, "#") || heading_begins(heading, indices) != MATCH_NONE;
}

bool heading_number(const char *heading, uint64_t *number)
{
    if (*heading != '[')
        return cell_count(heading, number);
    const char *end = decimal_parse_count(heading + 1 + (heading[1] == ','), number);
    return end && !strcmp(end, heading[1] == ',' ? "]" : ",]");
}

bool heading_is_made_up(const char *heading)
{
    static const char *const stems[] = {"", "v", "x", "var", "level_", "column", "col", NULL};
    uint64_t number;
    for (const char *const *stem = stems; *stem; stem++) {
        const char *rest = after_text(heading, *stem);
        if (rest && heading_number(rest, &number))
            return true;
    }
    return false;
}

bool headings_count_up(const sheet_row *row, size_t column, size_t count)
{
    uint64_t first = 0, next;
    for (size_t k = 0; k < count; k++) {
        if (!heading_number(row_cell(row, column + k), k == 0 ? &first : &next) || first > 1 ||
            (k > 0 && next != first + k))
            return false;
    }
    return true;
}

const char *heading_key(const char *heading, char key[KEY_SIZE])
{
    const char *rest = after_text(heading, "from");
    if ((rest || (rest = after_text(heading, "to"))) && *rest && strchr(" _.:", *rest) && rest[1])
        heading = skip_blanks(rest + 1);
    if (*heading == 'X' && heading[1] && !is_letter(heading[1]))
        heading++;
    uint64_t number;
    if (heading_number(heading, &number) && number < UINT64_MAX) {
        *decimal_put_count(number, key) = '\0';
        return key;
    }
    size_t length = 0;
    for (; heading[length] && length + 1 < KEY_SIZE; length++) {
        char c = heading[length];
        key[length] = (char)(is_letter(c) || is_digit(c) ? lower(c) : '.');
    }
    key[length] = '\0';
    return key;
}
