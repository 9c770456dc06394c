/* cmocka, with the assertions and the seeded random numbers that all tests share. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <jensen.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **unused __attribute__((unused)))

/* For calls that take `&error`, a jensen_error in scope. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != JENSEN_OK)                                                                   \
            fail_msg("%s: %s", #call, error.message);                                              \
    } while (0)

#define assert_fails(call, expected, words)                                                        \
    do {                                                                                           \
        assert_int_equal((call), (expected));                                                      \
        if (!strstr(error.message, (words)))                                                       \
            fail_msg("\"%s\" does not say \"%s\"", error.message, (words));                        \
    } while (0)

#define assert_between(value, lower, upper)                                                        \
    do {                                                                                           \
        double seen = (value), least = (lower), most = (upper);                                    \
        if (!(seen >= least && seen <= most))                                                      \
            fail_msg("%s is %.17g, outside [%.17g, %.17g]", #value, seen, least, most);            \
    } while (0)

#define assert_near(value, expected, tolerance)                                                    \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

/* Steele, Lea and Flood's SplitMix64. */
static inline uint64_t random_bits(uint64_t *seed)
{
    uint64_t z = *seed += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

static inline size_t random_below(uint64_t *seed, size_t limit)
{
    return random_bits(seed) % limit;
}

static inline double random_unit(uint64_t *seed)
{
    return (double)(random_bits(seed) >> 11) * 0x1p-53;
}

/* Spread evenly over the orders of magnitude between two positive numbers. */
static inline double random_magnitude(uint64_t *seed, double low, double high)
{
    return exp(log(low) + random_unit(seed) * (log(high) - log(low)));
}

/* The number in an environment variable, such as the length of a sweep. */
static inline uint64_t from_environment(const char *name, uint64_t fallback)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : fallback;
}

/* The folder of public benchmarks, which may be absent: then skip the test. */
static inline const char *benchmarks_folder(void)
{
    const char *folder = getenv("JENSEN_BENCHMARKS");
    return folder ? folder : "../shared/benchmarks";
}

#endif
