/* The arrays of a UMB archive, and the numbers in them. */
#include "base/tar.h"
#include "formats/explicit/sides.h"
#include "formats/explicit/umb.h"

#include <endian.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

/* A numerator and a denominator of up to 8,192 bits each, which a long double's exponent spans. */
enum { FRACTION_UNIT = 128, MOST_FRACTION_BITS = 16384 };

const char *umb_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    for (const char *c = text; c && *c; c++) {
        if ((unsigned char)*c < ' ')
            return "";
    }
    return text ? text : "";
}

jensen_status umb_find(const umb *file, umb_array *array, uint64_t count, size_t width,
                       const char *format, ...)
{
    side_name path;
    const char *index = text_name(file->in->text);
    size_t folder = (size_t)(strrchr(index, '/') + 1 - index);
    if (folder >= PATH_MAX)
        return BAD_UMB(file, "%s", "the file name is too long");
    memcpy(path, index, folder);
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path + folder, sizeof path - folder, format, arguments);
    va_end(arguments);
    if ((size_t)length >= sizeof path - folder)
        return BAD_UMB(file, "%s", "an identifier in the index is too long");
    const tar_file *found = tar_find(file->in->archive, path);
    *array = (umb_array){
        .name = found ? found->name : NULL, .bytes = found ? found->bytes : NULL, .width = width};
    uint64_t size;
    if (found && (__builtin_mul_overflow(count, width, &size) || size != found->size))
        return BAD_UMB(file, "%s has %zu bytes, but the index gives it %" PRIu64 " values of %zu",
                       found->name, found->size, count, width);
    return JENSEN_OK;
}

jensen_status umb_find_numbers(const umb *file, umb_array *array, uint64_t count,
                               const json_t *type, const char *name)
{
    const char *kind = umb_text(type, "type");
    bool rational = strcmp(kind, "rational") == 0;
    if (strstr(kind, "interval"))
        return BAD_UMB(file, "%s holds intervals; an interval model cannot be read", name);
    if (!rational && strcmp(kind, "double") != 0)
        return BAD_UMB(file, "the type of %s is \"%.40s\", not double or rational", name, kind);
    const json_t *size = json_object_get(type, "size");
    json_int_t bits = size ? json_integer_value(size) : rational ? FRACTION_UNIT : 64;
    if (rational ? bits <= 0 || bits % FRACTION_UNIT != 0 || bits > MOST_FRACTION_BITS : bits != 64)
        return BAD_UMB(file,
                       "%s has numbers of %lld bits; a double has 64, and a rational a multiple of "
                       "%d up to the limit of %d",
                       name, (long long)bits, FRACTION_UNIT, MOST_FRACTION_BITS);
    TRY(umb_find(file, array, count, (size_t)bits / 8, "%s", name));
    array->rational = rational;
    return JENSEN_OK;
}

static uint64_t word_at(const unsigned char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

uint64_t umb_word(const umb_array *array, size_t k)
{
    return array->bytes ? word_at(array->bytes + 8 * k) : 0;
}

uint64_t umb_bits(const unsigned char *bytes, size_t first, size_t count)
{
    uint64_t value = 0;
    for (size_t done = 0; done < count; done += 8 - (first + done) % 8)
        value |= (uint64_t)(bytes[(first + done) / 8] >> (first + done) % 8) << done;
    return count < 64 ? value & (((uint64_t)1 << count) - 1) : value;
}

/* A negative number is -(~n + 1). The sum has at least 64 bits, so its 128 roundings come to less
 * than a tenth of one in a double. */
static long double whole_number(const unsigned char *bytes, size_t size, bool is_signed)
{
    _Static_assert(LDBL_MANT_DIG >= 64 && LDBL_MAX_EXP > MOST_FRACTION_BITS / 2,
                   "fractions need a long double that is wider than a double");
    bool negative = is_signed && bytes[size - 1] >= 0x80;
    long double sum = 0;
    for (size_t k = size; k > 0; k -= 8) {
        uint64_t word = word_at(bytes + k - 8);
        sum = sum * 0x1p64L + (long double)(negative ? ~word : word);
    }
    return negative ? -(sum + 1) : sum;
}

jensen_status umb_number(const umb *file, const umb_array *array, size_t k, double *value)
{
    if (array->bytes && array->rational) {
        size_t half = array->width / 2;
        const unsigned char *bytes = array->bytes + k * array->width;
        long double top = whole_number(bytes, half, true);
        long double bottom = whole_number(bytes + half, half, false);
        long double quotient = bottom > 0 ? top / bottom : NAN;
        if (top != 0 && fabsl(quotient) < DBL_MIN)
            return BAD_UMB(file, "value %zu of %s is too small for a double", k, array->name);
        *value = fabsl(quotient) <= DBL_MAX ? (double)quotient : NAN;
    } else {
        uint64_t word = umb_word(array, k);
        memcpy(value, &word, sizeof *value);
    }
    return isfinite(*value)
               ? JENSEN_OK
               : BAD_UMB(file, "value %zu of %s is not a finite number", k, array->name);
}
