/* Transposing a page: its index names the rows that lead there, and only those are read. */
#include "kernels/pages.h"

#include "chain/part.h"

enum {
    /* 128 states: few enough to skip most of a chain that the mass never reaches, and enough to
     * keep a page's entries together in memory. */
    SMALLEST_PAGE_SHIFT = 7,
    /* With more pages, 64 states would seldom share one, and the index would grow to the size of a
     * transposed copy. Fewer would skip less. */
    MOST_PAGES = 4096,
    SET_SIZE = 64
};

unsigned page_shift(const jensen_chain *chain)
{
    unsigned shift = SMALLEST_PAGE_SHIFT;
    while (chain->states > (size_t)MOST_PAGES << shift)
        shift++;
    return shift;
}

static bool append_set(page_index *index, uint32_t *last, uint32_t first)
{
    if (index->set_count >= UINT32_MAX || !array_reserve(&index->sets, &index->set_capacity,
                                                         index->set_count + 1, sizeof *index->sets))
        return false;
    index->sets[*last].next = (uint32_t)index->set_count;
    *last = (uint32_t)index->set_count++;
    index->sets[*last] = (source_set){.first = first};
    return true;
}

static bool find_sets(page_index *index)
{
    const jensen_chain *chain = index->chain;
    size_t pages = index->pages;
    unsigned shift = index->shift;
    if (!array_reserve(&index->sets, &index->set_capacity, 2 * pages + 1, sizeof *index->sets))
        return false;
    uint32_t last[MOST_PAGES], *sources = index->sources;
    for (uint32_t p = 0; p < pages; p++) {
        index->sets[p + 1] = (source_set){.first = UINT32_MAX};
        last[p] = p + 1;
    }
    for (uint32_t state = 0; state < chain_with_ghosts(chain, GHOST_SOURCES); state++) {
        sparse_row row = chain_inward_row(chain, state);
        uint32_t first = state - state % SET_SIZE;
        for (size_t k = 0; k < row.count; k++) {
            ASSERT(k == 0 || row.state[k - 1] < row.state[k]);
            uint32_t *set = &last[row.state[k] >> shift];
            sources[row.state[k]]++;
            if (index->sets[*set].first != first && !append_set(index, set, first))
                return false;
            index->sets[*set].members |= (uint64_t)1 << state % SET_SIZE;
        }
    }
    return true;
}

void add_source_counts(const jensen_chain *chain, uint32_t *sources)
{
    for (size_t state = 0; state < chain_with_ghosts(chain, GHOST_SOURCES); state++) {
        sparse_row row = chain_inward_row(chain, state);
        for (size_t k = 0; k < row.count; k++)
            sources[row.state[k]]++;
    }
}

jensen_status page_index_open(page_index *index, const jensen_chain *chain, jensen_error *error)
{
    unsigned shift = page_shift(chain);
    size_t pages = (chain->states + ((size_t)1 << shift) - 1) >> shift;
    *index = (page_index){chain, shift, pages, array_zeros(chain_room(chain), sizeof(uint32_t)),
                          .set_count = pages + 1};
    if (!index->sources || (pages > 1 && !find_sets(index)))
        return NO_MEMORY(error);
    if (pages <= 1)
        add_source_counts(chain, index->sources);
    chain_update_ghosts(chain, GHOST_TARGETS, index->sources, sizeof *index->sources);
    return JENSEN_OK;
}

void page_index_release(page_index *index)
{
    free(index->sources);
    free(index->sets);
    *index = (page_index){0};
}

static bool begin_page(page *into, const jensen_chain *chain, size_t number)
{
    size_t size = (size_t)1 << page_shift(chain);
    ASSERT(number * size < chain->states);
    into->first = number * size;
    into->count = chain->states - into->first < size ? chain->states - into->first : size;
    return into->start || (into->start = array_zeros(size + 1, sizeof *into->start));
}

static bool reserve_entries(page *into, size_t entries)
{
    size_t capacity = into->capacity;
    return array_reserve(&into->state, &capacity, entries + 1, sizeof *into->state) &&
           array_reserve(&into->rate, &into->capacity, entries + 1, sizeof *into->rate);
}

/* While the page is filled, start[i + 1] is where the next entry of its state i goes. */
static void take_row(page *into, sparse_row row, uint32_t source)
{
    size_t k = find_state(row.state, row.count, into->first), end = into->first + into->count;
    for (k += row.count > 0 && row.state[k] < into->first; k < row.count && row.state[k] < end;
         k++) {
        size_t place = into->start[row.state[k] - into->first + 1]++;
        into->state[place] = source;
        into->rate[place] = row.rate[k];
    }
}

jensen_status page_load_columns(page *into, const page_index *index, size_t number,
                                jensen_error *error)
{
    if (!begin_page(into, index->chain, number))
        return NO_MEMORY(error);
    size_t entries = 0;
    for (size_t i = 0; i < into->count; i++) {
        into->start[i + 1] = entries;
        entries += index->sources[into->first + i];
    }
    if (!reserve_entries(into, entries))
        return NO_MEMORY(error);
    size_t sources = index->pages == 1 ? chain_with_ghosts(index->chain, GHOST_SOURCES) : 0;
    for (uint32_t source = 0; source < sources; source++)
        take_row(into, chain_source_row(index->chain, source), source);
    for (size_t set = index->sets ? index->sets[number + 1].next : 0; set != 0;
         set = index->sets[set].next) {
        for (uint64_t left = index->sets[set].members; left != 0; left &= left - 1) {
            uint32_t source = index->sets[set].first + (uint32_t)__builtin_ctzll(left);
            take_row(into, chain_source_row(index->chain, source), source);
        }
    }
    return JENSEN_OK;
}

jensen_status page_load_rows(page *into, const jensen_chain *chain, size_t number,
                             jensen_error *error)
{
    if (!begin_page(into, chain, number))
        return NO_MEMORY(error);
    for (size_t i = 0; i < into->count; i++)
        into->start[i + 1] = into->start[i] + chain_row(chain, into->first + i).count;
    if (!reserve_entries(into, into->start[into->count]))
        return NO_MEMORY(error);
    for (size_t i = 0; i < into->count; i++) {
        sparse_row row = chain_row(chain, into->first + i);
        for (size_t k = 0; k < row.count; k++) {
            into->state[into->start[i] + k] = row.state[k];
            into->rate[into->start[i] + k] = row.rate[k];
        }
    }
    return JENSEN_OK;
}

void page_release(page *loaded)
{
    free(loaded->start);
    free(loaded->state);
    free(loaded->rate);
    *loaded = (page){0};
}
