/* Choosing each state's owner, so that the ranks have equal shares and few transitions cross.
 *
 * The states are halved again and again, each time at the median of a variable that seldom changes.
 * Other variables break the ties. */
#ifndef MPI_OWNERS_H
#define MPI_OWNERS_H

#include "expr/expr.h"
#include "model/batch.h"

/* A cut compares *keys*: the leading variables in up to this many bits, and then a hash. */
enum { VARIABLE_BITS = 48 };

typedef struct key_part {
    field bits;
    uint64_t least;      /* of the variable's stored values */
    unsigned drop, rest; /* its low bits that are left out, and the key's bits after it */
} key_part;

typedef struct key_layout {
    key_part parts[VARIABLE_BITS];
    size_t count;
} key_layout;

typedef struct ownership {
    size_t words;
    key_layout *levels; /* for each round of halving */
    uint64_t *cuts;     /* for each rank r > 0, the least key on its side of the cut before it */
} ownership;

/* The table is a random share of the states, as from discover_states. All ranks call it. Release
 * the owners whether or not this succeeds. */
jensen_status owners_choose(ownership *owners, const batch_source *shared, const state_table *table,
                            jensen_error *error);
void owners_release(ownership *owners);

size_t owner_of(const ownership *owners, const uint64_t *state);

#endif
