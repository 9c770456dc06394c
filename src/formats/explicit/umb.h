/* UMB, the unified Markov binary format (github.com/pmc-tools/umb), version 1: a tar archive of a
 * JSON index and little-endian arrays. A state has a choice, and a choice has branches, which are
 * the transitions. A CTMC's rate is the branch's probability times the state's exit rate. */
#ifndef FORMATS_EXPLICIT_UMB_H
#define FORMATS_EXPLICIT_UMB_H

#include "formats/explicit/import.h"

#include <jansson.h>

/* That product is rounded, so our export adds the rates themselves, as annotations/jensen/rates. */
#define UMB_OUR_GROUP "jensen"
#define UMB_OUR_RATES "rates"
/* An annotation's description begins so if its alias is not its true name, which follows. */
#define UMB_TRUE_NAME "stands for: "

/* The archive being read. */
typedef struct umb {
    import *in;
    json_t *index;
} umb;

#define BAD_UMB(file, format, ...)                                                                 \
    FAIL((file)->in->error, JENSEN_BAD_MODEL, "%s: " format, (file)->in->path, __VA_ARGS__)

/* One file of the archive. If it is absent, `bytes` is NULL and each value is 0. */
typedef struct umb_array {
    const char *name;
    const unsigned char *bytes;
    size_t width; /* bytes in a value */
    bool rational;
} umb_array;

/* Finds the file named by the format, which must hold `count` values of `width` bytes. */
jensen_status umb_find(const umb *file, umb_array *array, uint64_t count, size_t width,
                       const char *format, ...) __attribute__((format(printf, 5, 6)));
/* The same for numbers of the type that this part of the index describes. */
jensen_status umb_find_numbers(const umb *file, umb_array *array, uint64_t count,
                               const json_t *type, const char *name);

static inline uint64_t umb_bit_words(uint64_t bits)
{
    return bits / 64 + (bits % 64 != 0);
}

/* Up to 64 bits, from bit `first` on. */
uint64_t umb_bits(const unsigned char *bytes, size_t first, size_t count);
uint64_t umb_word(const umb_array *array, size_t k);
/* Refuses what is not finite, and a fraction that would underflow. A fraction is within
 * UMB_FRACTION_ROUNDINGS roundings. */
jensen_status umb_number(const umb *file, const umb_array *array, size_t k, double *value);
enum { UMB_FRACTION_ROUNDINGS = 2 };

/* The string under `key`; empty if there is none, or if it holds a control character. */
const char *umb_text(const json_t *object, const char *key);

/* Gives in->chain the states' variables. */
jensen_status umb_read_valuations(const umb *file);

#endif
