/* Remembering the values of expressions. Most read only a few bits of the state, and meet the same
 * few values of them millions of times. */
#ifndef MODEL_MEMO_H
#define MODEL_MEMO_H

#include "expr/evaluate.h"

typedef struct memoized {
    const expr *e;
    uint64_t reads; /* the bits of word `word` that decide its value; 0 if it is not remembered */
    uint32_t word;
} memoized;

/* The variables must have their places. `e` may be NULL. */
memoized memoize(const expr *e);

/* A table of 96 KB, which stays in the second cache. A new value replaces the one in its place. */
enum { MEMO_BITS = 12 };

typedef struct memo_entry {
    const expr *e;
    uint64_t bits;
    double value;
} memo_entry;

/* What a thread evaluates with. */
typedef struct evaluator {
    frame now;
    memo_entry *memo; /* 2^MEMO_BITS of them, zeros at first; or NULL, to remember nothing */
} evaluator;

static inline double recall(const memoized *m, evaluator *with)
{
    if (m->reads == 0 || !with->memo)
        return evaluate(m->e, &with->now);
    uint64_t bits = with->now.state[m->word] & m->reads;
    uint64_t mixed = (bits + (uintptr_t)m->e * 0xbf58476d1ce4e5b9U) * 0x9e3779b97f4a7c15U;
    memo_entry *entry = &with->memo[mixed >> (64 - MEMO_BITS)];
    if (entry->e == m->e && entry->bits == bits)
        return entry->value;
    double value = evaluate_operator(m->e, &with->now);
    if (!with->now.fault)
        *entry = (memo_entry){m->e, bits, value};
    return value;
}

#endif
