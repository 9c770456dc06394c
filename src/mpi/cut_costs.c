/* A transition crosses a variable's median about as often as the size of its change there, over the
 * variable's standard deviation. Both come from a sample. */
#include "mpi/cut_costs.h"

#include "expr/expr.h"
#include "mpi/discover.h"
#include "mpi/world.h"

#include <float.h>
#include <math.h>

enum { EXPANDED_SAMPLE = 4096 };
/* The last variable counts as this many times dearer than the first. A rank orders its states by
 * the first, so cutting there keeps long runs of neighbours for the vector kernels. */
#define LATE_HANDICAP 1.25

enum { STATES, SUM, SQUARES, CHANGES, SUMS };

size_t sample_stride(const state_table *table, size_t size)
{
    const rank_group *ranks = world_ranks();
    return ranks_total(ranks, table->count) / ranks->count / size + 1;
}

static void find_range(const jensen_variable *variable, const state_table *table, variable_cut *cut)
{
    field bits = field_of(variable);
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t i = 0; i < table->count; i++) {
        uint64_t value = field_bits(&bits, table->packed + i * table->words);
        least = value < least ? value : least;
        most = value > most ? value : most;
    }
    *cut = (variable_cut){least, most, 0};
    const variable_cut *all = world_ranks()->gather(cut, sizeof *cut);
    for (size_t r = 0; r < world_ranks()->count; r++) {
        cut->least = all[r].least < cut->least ? all[r].least : cut->least;
        cut->most = all[r].most > cut->most ? all[r].most : cut->most;
    }
}

static void add_sample(const state_batch *batch, const uint64_t *state, const variable_cut *cuts,
                       double *sums)
{
    const jensen_generator *generator = batch->source->generator;
    for (size_t v = 0; v < generator->variable_count; v++, sums += SUMS) {
        field bits = field_of(&generator->variables[v]);
        double value = (double)(field_bits(&bits, state) - cuts[v].least);
        sums[STATES]++;
        sums[SUM] += value;
        sums[SQUARES] += value * value;
        for (size_t k = 0; k < batch->count; k++) {
            const uint64_t *next = batch->states + k * generator->words;
            sums[CHANGES] += fabs((double)(field_bits(&bits, next) - cuts[v].least) - value);
        }
    }
}

/* One change is assumed, since a variable that the sample never saw changing may only be rare. */
static double cost_of(double sums[SUMS], double lateness)
{
    for (size_t k = 0; k < SUMS; k++)
        sums[k] = ranks_sum(world_ranks(), sums[k]);
    double spread = sums[SQUARES] - sums[SUM] * sums[SUM] / sums[STATES];
    double handicap = 1 + (LATE_HANDICAP - 1) * lateness;
    return spread > 0 ? handicap * (sums[CHANGES] + 1) / sqrt(spread) : DBL_MAX;
}

jensen_status find_cut_costs(const batch_source *shared, const state_table *table,
                             variable_cut *cuts, jensen_error *error)
{
    size_t count = shared->generator->variable_count;
    double *sums = array_zeros(count, SUMS * sizeof *sums);
    if (!sums)
        return NO_MEMORY(error);
    for (size_t v = 0; v < count; v++)
        find_range(&shared->generator->variables[v], table, &cuts[v]);
    state_batch batch = {.source = shared, .is_sample = true};
    jensen_status status = JENSEN_OK;
    size_t stride = sample_stride(table, EXPANDED_SAMPLE);
    for (size_t i = 0; status == JENSEN_OK && i < table->count; i += stride) {
        if ((status = expand_next(&batch, table, i, i + 1, error)) == JENSEN_OK)
            add_sample(&batch, table->packed + i * table->words, cuts, sums);
    }
    for (size_t v = 0; status == JENSEN_OK && v < count; v++)
        cuts[v].cost = cost_of(sums + v * SUMS, (double)v / (double)count);
    batch_release(&batch);
    free(sums);
    return status;
}
