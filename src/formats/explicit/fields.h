/* Reading the fields of a line, from in->at onwards. Blanks separate them. */
#ifndef FORMATS_EXPLICIT_FIELDS_H
#define FORMATS_EXPLICIT_FIELDS_H

#include "base/decimal.h"
#include "formats/explicit/import.h"

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline char *skip_blanks(const char *text)
{
    while (is_blank(*text))
        text++;
    return (char *)text;
}

static inline bool is_comment(const char *text)
{
    return *text == '#' || *text == '%' || (text[0] == '/' && text[1] == '/');
}

/* What follows `start`, which is in lower case, if the text begins so in any case; else NULL. */
char *after_text(const char *text, const char *start);
/* The same for a whole word, and past the blanks that follow it. */
char *after_word(const char *text, const char *word);
/* Whether the text begins with any of these words, which end with NULL. */
bool starts_with_any(const char *text, const char *const *words);

bool same_but_for_case(const char *a, const char *b);

/* The digits that a number was written with. */
typedef struct spelling {
    int16_t place;  /* the power of ten of the last */
    uint8_t digits; /* how many are significant */
    bool has_point : 1, is_fraction : 1;
    bool is_short : 1; /* as 30 and 0.5 are */
} spelling;

typedef struct written_number {
    double value;
    spelling written;
} written_number;

double power_of_ten(int exponent);

/* A number, a fraction such as 1/3, or a percentage. Returns its end, or NULL. */
const char *quantity_parse(const char *text, double *value);
/* NULL, or why the quantity that was read from `text` is unusable. */
const char *quantity_fault(const char *text, double value);
/* A parsed value with its spelling. Dividing rounds, so this counts in in->roundings. */
written_number quantity_spelled(import *in, const char *text, double value);
/* How far the printed quantity may lie from the one that it was rounded from. */
double quantity_slack(written_number number);
/* Whether `mark` could separate thousands here, as in 1,234. */
bool could_be_thousands(const char *text, char mark);

/* Moves to the next line that is not blank; in->at is NULL after the last. */
jensen_status field_raw_line(import *in);
/* The same, past comments too. */
jensen_status field_line(import *in);
/* The same, where the end of the file is an error. */
jensen_status field_needed_line(import *in, const char *what);

bool field_is_last(import *in);
jensen_status field_end(import *in);
/* Fails, saying what was expected and what stands there. */
void field_explain(import *in, const char *what);
#define FIELD_EXPECTED(in, what) (field_explain((in), (what)), JENSEN_BAD_MODEL)

bool field_accept(import *in, char mark);
jensen_status field_mark(import *in, char mark);
jensen_status field_count(import *in, const char *what, uint64_t *count);
/* In the file's numbering; gives it from 0. If in->states is 0, only the limit bounds it. */
jensen_status field_state(import *in, size_t *state);
/* A finite quantity. `slack` may be NULL. */
jensen_status field_number(import *in, const char *what, double *value, double *slack);
/* The same, with its spelling. */
jensen_status field_quantity(import *in, const char *what, written_number *number);
/* A quantity that is not negative. */
jensen_status field_rate(import *in, double *rate, double *slack);
/* A word, or text in quotes. It is ended in place. */
jensen_status field_name(import *in, const char **name);

#endif
