/* Giving an imported chain its variables: add them, set each one's `low`, lay them out, and then
 * store their values. */
#ifndef FORMATS_EXPLICIT_VARIABLES_H
#define FORMATS_EXPLICIT_VARIABLES_H

#include "chain/chain.h"

/* `capacity` is that of chain->variables. The message of a failure names no file. */
jensen_status variable_add(jensen_chain *chain, size_t *capacity, const char *name, size_t length,
                           jensen_error *error);
/* `high` holds each variable's largest value. */
jensen_status variables_lay_out(jensen_chain *chain, const int64_t *high, jensen_error *error);

/* Once for each state and variable. */
static inline void variable_store(jensen_chain *chain, size_t state, size_t number, uint64_t value)
{
    const jensen_variable *variable = &chain->variables[number];
    chain->packed[state * chain->words + variable->offset / 64] |= (value - (uint64_t)variable->low)
                                                                   << variable->offset % 64;
}

#endif
