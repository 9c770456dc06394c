/* Reachability by sweeps up and down the states. On a large chain these are many times faster than
 * a search, which misses the cache at every step. But a path takes a sweep each time it turns
 * against the order of the states, so they may give up. On a part, all ranks call them, and the
 * marks have room for ghosts. */
#ifndef CHAIN_SWEEPS_H
#define CHAIN_SWEEPS_H

#include "chain/chain.h"

/* Below this many states the cache holds what a search needs. */
enum { FEWEST_SWEPT_STATES = 1 << 14 };

/* A state's mark is a byte. Paths do not enter an EXCLUDED state. */
enum { UNMARKED, SEED, REACHED, EXCLUDED };

/* Marks as REACHED the seeds, and all that they lead to. False if it gave up. */
bool sweep_descendants(const jensen_chain *chain, uint8_t *mark);

/* Whether the states that are not EXCLUDED, of which there is at least one, all lead to each other.
 * Also false if it gave up. It changes their marks. */
bool sweep_is_one_component(const jensen_chain *chain, uint8_t *mark);

#endif
