/* Loading models from text, for the tests of the formats. */
#ifndef TESTS_FORMATS_MODELS_H
#define TESTS_FORMATS_MODELS_H

#include "chain/chain.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#include <stdio.h>

static jensen_error error;
static char notices[4096];

static inline void hear(void *listener __attribute__((unused)), const char *message)
{
    size_t used = strlen(notices);
    (void)snprintf(notices + used, sizeof notices - used, "%s\n", message);
}

static inline jensen_status try_load(const char *path, jensen_load_options options,
                                     jensen_chain **chain)
{
    notices[0] = '\0';
    options.notice = hear;
    return jensen_load(path, &options, chain, &error);
}

static inline jensen_chain *load(const char *path)
{
    jensen_chain *chain;
    assert_ok(try_load(path, (jensen_load_options){0}, &chain));
    return chain;
}

static inline void assert_refused(const char *path, const char *words)
{
    jensen_chain *chain;
    if (try_load(path, (jensen_load_options){0}, &chain) == JENSEN_OK)
        fail_msg("accepted, though it should say \"%s\"", words);
    if (!strstr(error.message, words))
        fail_msg("\"%s\" does not say \"%s\"", error.message, words);
    assert_null(chain);
}

static inline const measure *named(const jensen_chain *chain, const char *name, bool is_label)
{
    const measure *found = chain_find_measure(chain, name, is_label);
    if (!found)
        fail_msg("there is no measure \"%s\"", name);
    return found;
}

static inline double earning_rate(const measure *reward, size_t state)
{
    double sum = 0;
    for (size_t k = 0; k < reward->impulse_count; k++) {
        if (reward->impulses[k].from == state)
            sum += reward->impulses[k].rate * reward->impulses[k].amount;
    }
    return sum;
}

/* The file states the other type. */
static inline void assert_contradicts(const char *path, jensen_clock clock)
{
    jensen_read_options *read;
    jensen_chain *chain;
    assert_ok(jensen_read_options_new(&read, &error));
    assert_ok(jensen_read_set_clock(read, clock, &error));
    assert_fails(jensen_load_with(path, NULL, read, &chain, &error), JENSEN_BAD_MODEL,
                 clock == JENSEN_DISCRETE ? "`clock=discrete`" : "`clock=continuous`");
    jensen_read_options_free(read);
}

#endif
