/* Telling a file's format from its first lines. Extensions only settle what content leaves open. */
#include "formats/explicit/fields.h"
#include "formats/explicit/sides.h"

#include <string.h>

/* A header lies within this many bytes and lines of a file's start, or else the file is a table. */
enum { SAMPLE = 1 << 16, MOST_TITLE_LINES = 12 };

static const char *const model_types[] = {"ctmc",
                                          "dtmc",
                                          "mdp",
                                          "ma",
                                          "pomdp",
                                          "pta",
                                          "smg",
                                          "stochastic",
                                          "probabilistic",
                                          "ctmdp",
                                          "nondeterministic",
                                          NULL};

/* The sample's lines end in '\n' or NUL. */
static bool at_end(const char *text)
{
    return !*text || *text == '\n' || is_comment(text);
}

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return skip_blanks(text + (*text != '\0'));
}

static const char *next_content(const char *text)
{
    do
        text = next_line(text);
    while (*text && at_end(text));
    return text;
}

static bool line_has(const char *text, char mark)
{
    return memchr(text, mark, strcspn(text, "\n"));
}

/* How many whole numbers the line consists of; 0 if it holds anything else. */
static size_t counts_in(const char *text)
{
    size_t found = 0;
    for (uint64_t count; !at_end(text); found++) {
        if (!(text = decimal_parse_count(text, &count)))
            return 0;
        text = skip_blanks(text);
    }
    return found;
}

static size_t words_in(const char *text)
{
    size_t found = 0;
    for (; !at_end(text); found++)
        text = skip_blanks(text + strcspn(text, " \t\n"));
    return found;
}

static bool is_prism_header(const char *line, bool named_tra)
{
    const char *next = next_content(line);
    if (named_tra)
        return counts_in(line) >= 2;
    /* Two numbers also head a matrix of two states, whose first label is then out of range. */
    uint64_t states, from;
    if (!decimal_parse_count(line, &states) ||
        (*next && (!decimal_parse_count(next, &from) || from >= states)))
        return false;
    return counts_in(line) == 2 && (words_in(next) != 2 || line_has(next, ':'));
}

/* Whether the line has two numbers side by side, as a table's rows have and titles do not. */
static bool is_table_row(const char *text)
{
    size_t numbers = 0;
    for (double value; numbers < 2 && !at_end(text);
         text = skip_blanks(text + strcspn(text, " \t\n")))
        numbers = decimal_parse(text, &value) ? numbers + 1 : 0;
    return numbers >= 2;
}

static import_reader *reader_for(const char *line, const char *path)
{
    const char *next = next_content(line), *states = after_word(line, "states");
    if (after_text(line, "%%matrixmarket") || after_text(line, "%matrixmarket"))
        return read_matrix_market;
    if (after_word(line, "@type") || after_word(line, "@value_type"))
        return read_drn;
    if (states && counts_in(states) == 1)
        return read_mrmc_transitions;
    if (starts_with_any(line, model_types) && words_in(line) == 1 && is_digit(*next) &&
        words_in(next) > 1 && counts_in(next) != 2)
        return read_storm_transitions;
    if (is_digit(*line) && path_has_extension(path, "rbm"))
        return read_ultrasan;
    if (is_prism_header(line, path_has_extension(path, "tra")))
        return read_prism_transitions;
    if (counts_in(line) == 1 && counts_in(next) == 1 && after_word(next_content(next), "1"))
        return read_ultrasan;
    return NULL;
}

static bool is_side_file(const char *line)
{
    return after_text(line, "0=\"") || after_word(line, "#declaration") ||
           after_text(line, "0:(") || after_text(line, "# state rewards") ||
           after_text(line, "# transition rewards");
}

/* The model's type is stated alone on a line or in a comment, or as "# Transitions (DTMC)". */
static jensen_status note_type(import *in, const char *line, size_t number)
{
    const char *text = line + strspn(line, "#%/ \t\""), *titled = after_word(text, "transitions");
    if (titled && *titled == '(')
        text = titled + 1;
    else if (words_in(text) != 1)
        return JENSEN_OK;
    if (after_word(text, "dtmc"))
        return import_set_type(in, JENSEN_DISCRETE);
    if (after_word(text, "ctmc"))
        return import_set_type(in, JENSEN_CONTINUOUS);
    if (titled)
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s:%zu: the model's type is %.*s; only a CTMC or a DTMC can be read", in->path,
                    number, (int)strcspn(text, ")\n"), text);
    return JENSEN_OK;
}

jensen_status import_detect(import *in, import_reader **reader)
{
    *reader = NULL;
    const char *sample;
    TRY(text_peek(in->text, SAMPLE, &sample, in->error));
    if (!sample[strspn(sample, " \t\n")] && strlen(sample) < SAMPLE)
        return FAIL(in->error, JENSEN_BAD_MODEL, "%s: the file is empty", in->path);
    size_t above = 0, titles = 0;
    for (const char *line = skip_blanks(sample); *line && titles < MOST_TITLE_LINES;
         line = next_line(line), above++) {
        if (is_side_file(line))
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s: this file only goes with a model; name the .tra file instead",
                        in->path);
        TRY(note_type(in, line, above + 1));
        if ((*line == '%' || !at_end(line)) && (*reader = reader_for(line, in->path)))
            break;
        titles += !at_end(line);
        if (!at_end(line) && !path_has_extension(in->path, "tra") && is_table_row(line))
            break;
        double value;
        const char *end = decimal_parse(line, &value);
        if (end && (*end == ',' || *end == ';' || decimal_parse(skip_blanks(end), &value)))
            break;
    }
    if (!*reader && strstr(sample, "endmodule"))
        return JENSEN_OK;
    if (!*reader && path_has_extension(in->path, "tra") && !strpbrk(sample, ",;"))
        return FAIL(in->error, JENSEN_BAD_MODEL,
                    "%s:1: the header is missing: expected the numbers of states and transitions, "
                    "\"ctmc\", \"dtmc\" or \"STATES n\"",
                    in->path);
    for (; *reader && above > 0; above--)
        TRY(text_line(in->text, &in->at, in->error));
    if (!*reader)
        *reader = read_table;
    return JENSEN_OK;
}
