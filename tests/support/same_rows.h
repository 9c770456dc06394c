/* Comparing two chains' transitions, bit for bit. */
#ifndef TESTS_SUPPORT_SAME_ROWS_H
#define TESTS_SUPPORT_SAME_ROWS_H

#include "chain/chain.h"

static inline bool have_same_rows(const jensen_chain *a, const jensen_chain *b)
{
    bool same = a->states == b->states;
    for (size_t i = 0; same && i < a->states; i++) {
        sparse_row x = chain_row(a, i), y = chain_row(b, i);
        same = x.count == y.count;
        for (size_t k = 0; same && k < x.count; k++)
            same = x.state[k] == y.state[k] && x.rate[k] == y.rate[k];
    }
    return same;
}

#endif
