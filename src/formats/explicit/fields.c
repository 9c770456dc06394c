/* Reading the fields of a line. */
#include "formats/explicit/fields.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Enough of a faulty field to recognise it in a message. */
enum { LONGEST_QUOTE = 40 };
/* Both parts of a fraction are rounded, and then their quotient. */
enum { FRACTION_ROUNDINGS = 3 };
/* One digit within this many decimals, as in 0.05, looks typed; in 0.005 it may be all that
 * rounding left. */
enum { MOST_TYPED_DECIMALS = 2 };
/* Half a unit in the fifth digit, relative to the number. */
static const double FIVE_DIGITS = 5e-5;

char *after_text(const char *text, const char *start)
{
    for (; *start; text++, start++) {
        if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *start)
            return NULL;
    }
    return (char *)text;
}

static bool is_word_character(char c)
{
    return is_digit(c) || c == '_' || ((c | ' ') >= 'a' && (c | ' ') <= 'z') || c & 0x80;
}

char *after_word(const char *text, const char *word)
{
    const char *end = after_text(text, word);
    return end && !is_word_character(*end) ? skip_blanks(end) : NULL;
}

bool starts_with_any(const char *text, const char *const *words)
{
    while (*words && !after_word(text, *words))
        words++;
    return *words;
}

bool same_but_for_case(const char *a, const char *b)
{
    for (; *a && *b; a++, b++) {
        bool letter = (*a | ' ') >= 'a' && (*a | ' ') <= 'z';
        if (letter ? (*a | ' ') != (*b | ' ') : *a != *b)
            return false;
    }
    return *a == *b;
}

double power_of_ten(int exponent)
{
    static const double tenths[] = {1,     1e-1,  1e-2,  1e-3,  1e-4,  1e-5,  1e-6,  1e-7,
                                    1e-8,  1e-9,  1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-15,
                                    1e-16, 1e-17, 1e-18, 1e-19, 1e-20, 1e-21, 1e-22, 1e-23};
    return exponent <= 0 && -exponent < (int)COUNT_OF(tenths) ? tenths[-exponent]
                                                              : pow(10, exponent);
}

/* A subnormal number has lost digits, which a quotient would pass off as good. */
static double quotient_of(double dividend, double divisor)
{
    if (divisor == 0)
        return NAN;
    return fabs(dividend) < DBL_MIN || fabs(divisor) < DBL_MIN ? 0 : dividend / divisor;
}

const char *quantity_parse(const char *text, double *value)
{
    const char *end = decimal_parse(text, value);
    double divisor = 100;
    if (!end || (*end != '/' && *end != '%'))
        return end;
    const char *after = *end == '%' ? end + 1 : decimal_parse(end + 1, &divisor);
    if (after)
        *value = quotient_of(*value, divisor);
    return after ? after : end;
}

const char *quantity_fault(const char *text, double value)
{
    if (!isfinite(value))
        return "is not a finite number";
    if (value != 0)
        return NULL;
    return is_digit(text[strspn(text, "+-0.")]) ? "is too small for a double" : NULL;
}

written_number quantity_spelled(import *in, const char *text, double value)
{
    /* No double has a digit that matters beyond these places. */
    enum { FARTHEST_PLACE = 400 };
    const char *at = text + (*text == '-' || *text == '+');
    double decimals = 0, exponent = 0;
    size_t digits = 0;
    bool has_point = false;
    for (; is_digit(*at) || *at == '.'; at++) {
        decimals += has_point;
        digits += *at != '.' && (digits > 0 || *at != '0');
        has_point |= *at == '.';
    }
    const char *after = *at == 'e' || *at == 'E' ? decimal_parse(at + 1, &exponent) : NULL;
    char last = *(after ? after : at);
    if ((last == '/' || last == '%') && in->roundings < FRACTION_ROUNDINGS)
        in->roundings = FRACTION_ROUNDINGS;
    double place = after && value == 0 ? -FARTHEST_PLACE : exponent - decimals - 2 * (last == '%');
    if (fabs(place) > FARTHEST_PLACE)
        place = copysign(FARTHEST_PLACE, place);
    return (written_number){
        value,
        {.place = (int16_t)place,
         .digits = (uint8_t)(digits < UINT8_MAX ? digits : UINT8_MAX),
         .has_point = has_point,
         .is_short = decimals == 0 || (digits <= 1 && decimals <= MOST_TYPED_DECIMALS),
         .is_fraction = last == '/'}};
}

/* Half a unit in the last place. But people who type 3 or 0.5 mean just that, and programs that
 * drop trailing zeros print at least five digits. */
double quantity_slack(written_number number)
{
    if (number.written.is_fraction)
        return 0;
    return number.written.is_short ? FIVE_DIGITS * fabs(number.value)
                                   : power_of_ten(number.written.place) / 2;
}

bool could_be_thousands(const char *text, char mark)
{
    text += *text == '-' || *text == '+';
    size_t lead = strspn(text, "0123456789");
    return lead >= 1 && lead <= 3 && *text != '0' && text[lead] == mark &&
           strspn(text + lead + 1, "0123456789") == 3 && (text[lead + 4] | ' ') != 'e';
}

jensen_status field_raw_line(import *in)
{
    do
        TRY(text_line(in->text, &in->at, in->error));
    while (in->at && !*(in->at = skip_blanks(in->at)));
    return JENSEN_OK;
}

jensen_status field_line(import *in)
{
    do
        TRY(field_raw_line(in));
    while (in->at && is_comment(in->at));
    return JENSEN_OK;
}

jensen_status field_needed_line(import *in, const char *what)
{
    TRY(field_line(in));
    return in->at ? JENSEN_OK : BAD_INPUT(in, "the file is cut off: it ends before %s", what);
}

bool field_is_last(import *in)
{
    in->at = skip_blanks(in->at);
    return !*in->at || is_comment(in->at);
}

static int field_length(const char *text)
{
    size_t length = strcspn(text, " \t");
    if (length <= LONGEST_QUOTE)
        return (int)length;
    for (length = LONGEST_QUOTE; (text[length] & 0xc0) == 0x80;)
        length--;
    return (int)length;
}

void field_explain(import *in, const char *what)
{
    if (!field_is_last(in))
        (void)BAD_INPUT(in, "expected %s, not \"%.*s\"", what, field_length(in->at), in->at);
    else if (text_line_is_open(in->text))
        (void)BAD_INPUT(in, "the file is cut off: it ends before %s", what);
    else
        (void)BAD_INPUT(in, "the line ends before %s", what);
}

jensen_status field_end(import *in)
{
    return field_is_last(in) ? JENSEN_OK : FIELD_EXPECTED(in, "the end of the line");
}

bool field_accept(import *in, char mark)
{
    in->at = skip_blanks(in->at);
    bool found = *in->at == mark;
    in->at += found;
    return found;
}

jensen_status field_mark(import *in, char mark)
{
    const char quoted[] = {'"', mark, '"', '\0'};
    return field_accept(in, mark) ? JENSEN_OK : FIELD_EXPECTED(in, quoted);
}

static bool ends_field(char c)
{
    return is_blank(c) || !c || c == ':' || c == '=' || c == ']' || c == ')' || c == '#';
}

jensen_status field_count(import *in, const char *what, uint64_t *count)
{
    const char *end = decimal_parse_count(skip_blanks(in->at), count);
    if (!end || !ends_field(*end))
        return FIELD_EXPECTED(in, what);
    in->at = (char *)end;
    return JENSEN_OK;
}

jensen_status field_state(import *in, size_t *state)
{
    const char *text = in->at = skip_blanks(in->at);
    uint64_t number = 0;
    bool negative = text[0] == '-' && is_digit(text[1]);
    if (!negative)
        TRY(field_count(in, "a state number", &number));
    *state = number - in->first;
    if (!negative && number >= in->first && *state < in->states)
        return JENSEN_OK;
    if (in->states > 0)
        return BAD_INPUT(in, "state %.*s is out of range: the states are %zu to %zu",
                         negative ? field_length(text) : (int)(in->at - text), text, in->first,
                         in->states - 1 + in->first);
    if (negative || number < in->first)
        return BAD_INPUT(in, "state %.*s is out of range: states count from %zu",
                         field_length(text), text, in->first);
    return import_check_states(in, *state + (*state < UINT64_MAX));
}

/* A comma is a decimal mark, except in a list in brackets, and where it could mark thousands. */
static jensen_status mend_comma(import *in, char *text, char *comma)
{
    if (could_be_thousands(text, ','))
        return BAD_INPUT(in, "the comma in \"%.*s\" could mark decimals or thousands; use a point",
                         field_length(text), text);
    *comma = '.';
    return JENSEN_OK;
}

jensen_status field_quantity(import *in, const char *what, written_number *number)
{
    double *value = &number->value;
    char *text = skip_blanks(in->at), *end = (char *)quantity_parse(text, value);
    if (end && *end == ',' && is_digit(end[1]) && !strchr(end, ']') &&
        !memchr(text, '.', (size_t)(end - text))) {
        TRY(mend_comma(in, text, end));
        end = (char *)quantity_parse(text, value);
    }
    if (!end || !(ends_field(*end) || (*end == ',' && strchr(end, ']')))) {
        char wanted[64];
        (void)snprintf(wanted, sizeof wanted, "a number for the %s", what);
        return FIELD_EXPECTED(in, wanted);
    }
    const char *fault = quantity_fault(text, *value);
    if (fault)
        return BAD_INPUT(in, "the %s %.*s %s", what, field_length(text), text, fault);
    *number = quantity_spelled(in, text, *value);
    in->at = end;
    return JENSEN_OK;
}

jensen_status field_number(import *in, const char *what, double *value, double *slack)
{
    written_number number;
    TRY(field_quantity(in, what, &number));
    *value = number.value;
    if (slack)
        *slack = quantity_slack(number);
    return JENSEN_OK;
}

jensen_status field_rate(import *in, double *rate, double *slack)
{
    const char *what = in->clock == JENSEN_DISCRETE ? "probability" : "rate", *text = in->at;
    TRY(field_number(in, what, rate, slack));
    if (*rate >= 0)
        return JENSEN_OK;
    text = skip_blanks(text);
    return BAD_INPUT(in, "the %s %.*s is negative", what, field_length(text), text);
}

jensen_status field_name(import *in, const char **name)
{
    if (field_is_last(in))
        return FIELD_EXPECTED(in, "a name");
    bool quoted = field_accept(in, '"');
    char *end = in->at + strcspn(in->at, quoted ? "\"" : " \t");
    if (quoted && !*end)
        return BAD_INPUT(in, "a quotation mark is not closed");
    *name = in->at;
    in->at = end + (*end != '\0');
    *end = '\0';
    return JENSEN_OK;
}
