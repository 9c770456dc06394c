/* Choosing the expressions that are worth remembering. */
#include "model/memo.h"

/* Beyond this many bits, the values that are in use at one time seldom fit the table. */
enum { MOST_BITS_READ = 24 };

/* False if it reads more than one word. */
static bool find_reads(const expr *e, memoized *m)
{
    if (e->op == OP_VARIABLE) {
        if (m->reads != 0 && m->word != e->bits.word)
            return false;
        m->word = e->bits.word;
        m->reads |= e->bits.mask << e->bits.shift;
    }
    for (size_t k = 0; k < e->count; k++) {
        if (e->operands[k]->end > 0 && !find_reads(e->operands[k], m))
            return false;
    }
    return true;
}

memoized memoize(const expr *e)
{
    ASSERT(!e || e->end < UINT32_MAX);
    memoized m = {.e = e};
    if (e && e->count > 0 && (!find_reads(e, &m) || __builtin_popcountll(m.reads) > MOST_BITS_READ))
        m.reads = 0;
    return m;
}
