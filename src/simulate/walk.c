/* A random path of a chain's jumps. */
#include "simulate/walk.h"

/* SplitMix64 spreads the seed, so that neighbouring seeds give unrelated streams. */
random_stream random_seeded(uint64_t seed)
{
    random_stream stream;
    for (size_t k = 0; k < COUNT_OF(stream.word); k++) {
        uint64_t z = seed += 0x9e3779b97f4a7c15U;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
        z = (z ^ z >> 27) * 0x94d049bb133111ebU;
        stream.word[k] = z ^ z >> 31;
    }
    return stream;
}

size_t walk_on(jump_walk *walk, uint32_t *states, size_t room)
{
    const jensen_chain *chain = walk->chain;
    size_t count = walk->left < room ? walk->left : room;
    for (size_t n = 0; n < count; n++) {
        states[n] = (uint32_t)walk->state;
        if (--walk->left == 0)
            break;
        double draw = random_draw(&walk->random);
        sparse_row row = chain_row(chain, walk->state);
        ASSERT(row.count > 0);
        size_t k = row.first, choices = row.count;
        while (choices > 1) {
            size_t half = choices / 2;
            k += walk->threshold[k + half - 1] <= draw ? half : 0;
            choices -= half;
        }
        walk->taken[k] = true;
        walk->state = row.state[k - row.first];
    }
    return count;
}
