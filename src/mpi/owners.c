/* Recursive bisection. A group of ranks is cut at its middle rank, and its states in proportion. */
#include "mpi/owners.h"

#include "mpi/cut_costs.h"
#include "mpi/world.h"

#include <math.h>

/* Each rank's sample of the states. It leaves a share off by about half a percent. */
enum { KEY_SAMPLE = 1 << 15 };

typedef struct rank_span {
    size_t first, end;
} rank_span;

static size_t middle_of(rank_span group)
{
    return group.first + (group.end - group.first) / 2;
}

static uint64_t part_of(const key_part *part, const uint64_t *state)
{
    return (field_bits(&part->bits, state) - part->least) >> part->drop;
}

static uint64_t key_of(const key_layout *layout, const uint64_t *state, size_t words)
{
    uint64_t key = 0;
    unsigned rest = 64;
    for (size_t k = 0; k < layout->count; k++)
        key |= part_of(&layout->parts[k], state) << (rest = layout->parts[k].rest);
    return key | states_hash(state, words) >> (64 - rest);
}

/* Mostly the first variable decides. */
static bool is_before(const key_layout *layout, const uint64_t *state, size_t words, uint64_t cut)
{
    const key_part *lead = layout->parts;
    if (layout->count > 0 && part_of(lead, state) != cut >> lead->rest)
        return part_of(lead, state) < cut >> lead->rest;
    return key_of(layout, state, words) < cut;
}

/* The ranks that may own a state after so many rounds of halving. */
static rank_span group_after(const ownership *owners, const uint64_t *state, size_t levels)
{
    rank_span group = {0, world_ranks()->count};
    for (size_t level = 0; level < levels && group.end - group.first > 1; level++) {
        size_t middle = middle_of(group);
        bool before = is_before(&owners->levels[level], state, owners->words, owners->cuts[middle]);
        group = before ? (rank_span){group.first, middle} : (rank_span){middle, group.end};
    }
    return group;
}

size_t owner_of(const ownership *owners, const uint64_t *state)
{
    return group_after(owners, state, SIZE_MAX).first;
}

static unsigned bits_of(const variable_cut *cut)
{
    return 64 - (unsigned)__builtin_clzll(cut->most - cut->least);
}

/* The cheapest variable leads. To halve by it again takes two cuts, so its cost then doubles; and
 * without values left to cut between, it is of no more use. `uses` counts its leads. */
static void lay_out_key(key_layout *layout, const jensen_generator *generator,
                        const variable_cut *cuts, unsigned *uses, bool *taken)
{
    size_t count = generator->variable_count;
    for (size_t v = 0; v < count; v++)
        taken[v] = cuts[v].least == cuts[v].most;
    for (unsigned rest = 64; rest > 64 - VARIABLE_BITS;) {
        size_t best = count;
        double least = 0;
        for (size_t v = 0; v < count; v++) {
            if (taken[v])
                continue;
            double cost =
                uses[v] < bits_of(&cuts[v]) ? ldexp(cuts[v].cost, (int)uses[v]) : INFINITY;
            if (best == count || cost < least) {
                best = v;
                least = cost;
            }
        }
        if (best == count)
            return;
        taken[best] = true;
        uses[best] += layout->count == 0;
        unsigned needed = bits_of(&cuts[best]), left = rest - (64 - VARIABLE_BITS);
        unsigned width = needed < left ? needed : left;
        layout->parts[layout->count++] = (key_part){
            field_of(&generator->variables[best]), cuts[best].least, needed - width, rest -= width};
    }
}

static jensen_status lay_out_keys(ownership *owners, size_t levels, const batch_source *shared,
                                  const state_table *table, jensen_error *error)
{
    size_t count = shared->generator->variable_count;
    variable_cut *cuts = array_new(count, sizeof *cuts);
    unsigned *uses = array_zeros(count, sizeof *uses);
    bool *taken = array_new(count, sizeof *taken);
    jensen_status status =
        cuts && uses && taken ? find_cut_costs(shared, table, cuts, error) : NO_MEMORY(error);
    for (size_t level = 0; status == JENSEN_OK && level < levels; level++)
        lay_out_key(&owners->levels[level], shared->generator, cuts, uses, taken);
    free(cuts);
    free(uses);
    free(taken);
    return status;
}

/* A state of the sample. Its group goes by its middle rank, or by 0 if it is a single rank. */
typedef struct sampled {
    uint64_t group, key;
} sampled;

static int by_group_and_key(const void *a, const void *b)
{
    const sampled *x = a, *y = b;
    return x->group != y->group ? (x->group > y->group) - (x->group < y->group)
                                : (x->key > y->key) - (x->key < y->key);
}

typedef struct sample {
    sampled *items;
    size_t count, stride;
    uint64_t *wanted,
        *before; /* for each group: the states that should lie before its cut, and do */
} sample;

static uint64_t count_before(const sample *s, sampled limit)
{
    size_t low = 0;
    for (size_t high = s->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (by_group_and_key(&s->items[middle], &limit) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void add_up(uint64_t *counts)
{
    size_t ranks = world_ranks()->count;
    world_check(STEP_COUNT, ranks);
    MPI_Allreduce(MPI_IN_PLACE, counts, (int)ranks, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
}

/* Turns the sizes of the groups that are cut at this level into their shares before the cut, and
 * marks those groups in `is_cut`. */
static void find_shares(rank_span group, size_t level, uint64_t *wanted, bool *is_cut)
{
    size_t middle = middle_of(group);
    if (group.end - group.first < 2)
        return;
    if (level == 0) {
        wanted[middle] = wanted[middle] * (middle - group.first) / (group.end - group.first);
        is_cut[middle] = true;
        return;
    }
    find_shares((rank_span){group.first, middle}, level - 1, wanted, is_cut);
    find_shares((rank_span){middle, group.end}, level - 1, wanted, is_cut);
}

/* Each cut is found a bit at a time from the ranks' counts, so no rank sees another's states. */
static void cut_level(ownership *owners, size_t level, const state_table *table, sample *s,
                      bool *is_cut)
{
    size_t ranks = world_ranks()->count;
    for (size_t r = 0; r < ranks; r++)
        s->wanted[r] = is_cut[r] = false;
    for (size_t k = 0; k < s->count; k++) {
        const uint64_t *state = table->packed + k * s->stride * table->words;
        rank_span group = group_after(owners, state, level);
        s->items[k] = (sampled){group.end - group.first > 1 ? middle_of(group) : 0,
                                key_of(&owners->levels[level], state, table->words)};
        s->wanted[s->items[k].group]++;
    }
    qsort(s->items, s->count, sizeof *s->items, by_group_and_key);
    add_up(s->wanted);
    find_shares((rank_span){0, ranks}, level, s->wanted, is_cut);
    for (uint64_t bit = (uint64_t)1 << 63; bit > 0; bit >>= 1) {
        for (size_t r = 0; r < ranks; r++)
            s->before[r] = is_cut[r] ? count_before(s, (sampled){r, owners->cuts[r] | bit}) -
                                           count_before(s, (sampled){r, 0})
                                     : 0;
        add_up(s->before);
        for (size_t r = 0; r < ranks; r++)
            owners->cuts[r] |= is_cut[r] && s->before[r] <= s->wanted[r] ? bit : 0;
    }
}

jensen_status owners_choose(ownership *owners, const batch_source *shared, const state_table *table,
                            jensen_error *error)
{
    size_t ranks = world_ranks()->count, levels = 0;
    while (((size_t)1 << levels) < ranks)
        levels++;
    *owners = (ownership){table->words, array_zeros(levels, sizeof *owners->levels),
                          array_zeros(ranks, sizeof *owners->cuts)};
    if (!owners->levels || !owners->cuts)
        return NO_MEMORY(error);
    if (levels == 0)
        return JENSEN_OK;
    TRY(lay_out_keys(owners, levels, shared, table, error));
    size_t stride = sample_stride(table, KEY_SAMPLE), count = (table->count + stride - 1) / stride;
    sample s = {array_new(count, sizeof *s.items), count, stride,
                array_new(ranks, sizeof *s.wanted), array_new(ranks, sizeof *s.before)};
    bool *is_cut = array_new(ranks, sizeof *is_cut);
    bool ready = s.items && s.wanted && s.before && is_cut;
    for (size_t level = 0; ready && level < levels; level++)
        cut_level(owners, level, table, &s, is_cut);
    free(s.items);
    free(s.wanted);
    free(s.before);
    free(is_cut);
    return ready ? JENSEN_OK : NO_MEMORY(error);
}

void owners_release(ownership *owners)
{
    free(owners->levels);
    free(owners->cuts);
    *owners = (ownership){0};
}
