/* From batches to a chain's rows and measures. */
#include "model/writer.h"

#include "base/array.h"

#include <string.h>

static jensen_status declare_measures_and_variables(const jensen_generator *generator,
                                                    jensen_chain *chain, jensen_error *error)
{
    measure *added;
    for (size_t m = 0; m < generator->measure_count; m++)
        TRY(chain_add_measure(chain, generator->measures[m].name, generator->measures[m].is_label,
                              &added, error));
    chain->words = generator->words;
    if (!(chain->variables = array_new(generator->variable_count, sizeof *chain->variables)))
        return NO_MEMORY(error);
    for (size_t v = 0; v < generator->variable_count; v++) {
        jensen_variable variable = generator->variables[v];
        if (variable.offset / 64 >= generator->words || variable.bits > 64 - variable.offset % 64)
            return FAIL(error, JENSEN_BAD_ARGUMENT,
                        "the variable \"%s\" does not lie within one word of a state",
                        variable.name);
        if (!(variable.name = array_copy(variable.name, strlen(variable.name) + 1, 1)))
            return NO_MEMORY(error);
        chain->variables[chain->variable_count++] = variable;
    }
    return JENSEN_OK;
}

jensen_status writer_open(chain_writer *writer, const batch_source *source, const double *weights,
                          size_t count, jensen_error *error)
{
    *writer = (chain_writer){.value_count = source->value_count};
    TRY(chain_new(source->generator->clock, count, &writer->chain, error));
    writer->rows = builder_open(writer->chain, ROWS_NORMALIZED);
    if (!(writer->value_capacity = array_zeros(writer->value_count, sizeof(size_t))))
        return NO_MEMORY(error);
    TRY(declare_measures_and_variables(source->generator, writer->chain, error));
    return jensen_chain_set_initial(writer->chain, weights, error);
}

void writer_release(chain_writer *writer)
{
    (void)builder_close(&writer->rows, JENSEN_BAD_MODEL, NULL);
    jensen_chain_free(writer->chain);
    free(writer->value_capacity);
    *writer = (chain_writer){0};
}

jensen_status writer_set_states(chain_writer *writer, size_t states, const uint32_t *places,
                                jensen_error *error)
{
    jensen_chain *chain = writer->chain;
    double *weights = array_zeros(states, sizeof *weights);
    if (!weights)
        return NO_MEMORY(error);
    for (size_t k = 0; k < chain->states; k++)
        weights[places ? places[k] : k] = chain->initial[k];
    free(chain->initial);
    chain->initial = weights;
    chain->states = states;
    return JENSEN_OK;
}

/* A reward's rates stay NULL for as long as all are 0. */
static bool store_value(measure *one, size_t *capacity, size_t state, double value)
{
    if (one->is_label) {
        if (state >= *capacity && !array_reserve(&one->member, capacity, state + 1, sizeof(bool)))
            return false;
        one->member[state] = value != 0;
    } else if (one->rate || value != 0) {
        bool first = !one->rate;
        if ((first || state >= *capacity) &&
            !array_reserve_ahead(&one->rate, capacity, state + 1, sizeof(double)))
            return false;
        if (first)
            memset(one->rate, 0, state * sizeof(double));
        one->rate[state] = value;
    }
    return true;
}

/* `values` is NULL for all zeros. */
static jensen_status store_values(chain_writer *writer, size_t state, const double *values,
                                  jensen_error *error)
{
    for (size_t m = 0; m < writer->value_count; m++) {
        if (!store_value(&writer->chain->measures[m], &writer->value_capacity[m], state,
                         values ? values[m] : 0))
            return NO_MEMORY(error);
    }
    return JENSEN_OK;
}

jensen_status writer_add(chain_writer *writer, const state_batch *batch, jensen_error *error)
{
    ASSERT(batch->first == writer->written);
    size_t next = 0, earned = 0;
    for (size_t r = 0; r < batch->rows; r++) {
        size_t from = batch->first + r, end = batch->ends[r];
        while (next < end) {
            /* Up to the next transition that earns, or else to the row's end. */
            bool earns = earned < batch->impulse_count && batch->impulses[earned].place < end;
            size_t stop = earns ? batch->impulses[earned].place + 1 : end;
            sparse_row part = {
                .count = stop - next, .state = batch->targets + next, .rate = batch->rates + next};
            TRY(builder_add_row(&writer->rows, from, part, NULL, error));
            for (; earned < batch->impulse_count && batch->impulses[earned].place < stop; earned++)
                TRY(builder_add_impulse(&writer->rows, batch->impulses[earned].measure,
                                        batch->impulses[earned].amount, error));
            next = stop;
        }
        TRY(store_values(writer, from, batch->values + r * writer->value_count, error));
    }
    writer->written += batch->rows;
    return JENSEN_OK;
}

jensen_status writer_finish(chain_writer *writer, jensen_chain **chain, jensen_error *error)
{
    for (size_t i = writer->written; i < writer->chain->states; i++)
        TRY(store_values(writer, i, NULL, error));
    TRY(builder_close(&writer->rows, JENSEN_OK, error));
    *chain = writer->chain;
    writer->chain = NULL;
    return JENSEN_OK;
}
