/* Writing the formats that hold transitions alone: Matrix Market, CSV and Graphviz. */
#include "chain/exit_rate.h"
#include "formats/explicit/export.h"

#include <string.h>

static void write_generator_row(export_job *job, size_t state)
{
    sparse_row row = chain_row(job->chain, state);
    size_t k = 0;
    for (; k < row.count && row.state[k] < state; k++)
        export_entry(job, state + 1, row.state[k] + 1, row.rate[k], ' ');
    if (row.count > 0)
        export_entry(job, state + 1, state + 1, -exit_rate(NULL, job->chain, state), ' ');
    for (; k < row.count; k++)
        export_entry(job, state + 1, row.state[k] + 1, row.rate[k], ' ');
}

/* The generator Q, or P for a discrete chain. Q has no place for self-loops but a comment. */
jensen_status write_matrix_market(export_job *job)
{
    const jensen_chain *chain = job->chain;
    bool discrete = chain->clock == JENSEN_DISCRETE;
    (void)fprintf(job->stream, "%%%%MatrixMarket matrix coordinate real general\n%% %s\n",
                  discrete ? "DTMC" : "CTMC");
    size_t entries = discrete ? jensen_chain_transitions(chain) : chain_entries(chain);
    for (size_t i = 0; !discrete && i < chain->states; i++) {
        entries += chain_row(chain, i).count > 0;
        if (chain_rate(chain, i, i) > 0)
            (void)fprintf(job->stream, "%% self-loop: %zu %s\n", i + 1,
                          export_number(job, chain->loop[i]));
    }
    (void)fprintf(job->stream, "%zu %zu %zu\n", chain->states, chain->states, entries);
    for (size_t i = 0; i < chain->states; i++) {
        if (!discrete)
            write_generator_row(job, i);
        for (row_walk walk = row_begin(chain, i); discrete && row_next(chain, &walk);)
            export_entry(job, i + 1, walk.to + 1, walk.rate, ' ');
    }
    return JENSEN_OK;
}

/* A reader takes only the states that the rows name, so a rate of 0 keeps an isolated one. */
jensen_status write_csv(export_job *job)
{
    const jensen_chain *chain = job->chain;
    bool *is_target = array_zeros(chain->states, sizeof *is_target);
    if (!is_target)
        return NO_MEMORY(job->error);
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        for (size_t k = 0; k < row.count; k++)
            is_target[row.state[k]] = true;
    }
    (void)fprintf(job->stream, "from,to,%s\n",
                  chain->clock == JENSEN_DISCRETE ? "probability" : "rate");
    for (size_t i = 0; i < chain->states; i++) {
        if (!is_target[i] && chain_row(chain, i).count == 0 && chain_rate(chain, i, i) == 0)
            export_entry(job, i, i, 0, ',');
        for (row_walk walk = row_begin(chain, i); row_next(chain, &walk);)
            export_entry(job, i, walk.to, walk.rate, ',');
    }
    free(is_target);
    return JENSEN_OK;
}

static void write_escaped(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (*text == '&')
            (void)fputs("&amp;", stream);
        else
            (void)fprintf(stream, "%s%c", strchr("\"\\", *text) ? "\\" : "",
                          (unsigned char)*text < ' ' ? ' ' : *text);
    }
}

static void write_node(export_job *job, size_t state)
{
    const jensen_chain *chain = job->chain;
    (void)fprintf(job->stream, "    %zu [label=\"%zu", state, state);
    for (size_t m = 0; m < chain->measure_count; m++) {
        double value = jensen_chain_measure_value(chain, m, state);
        if (value == 0)
            continue;
        (void)fputs("\\n", job->stream);
        write_escaped(job->stream, chain->measures[m].name);
        if (!chain->measures[m].is_label)
            (void)fprintf(job->stream, " = %s", export_number(job, value));
    }
    (void)fprintf(job->stream, "\"%s];\n", chain->initial[state] > 0 ? ", peripheries=2" : "");
}

jensen_status write_graphviz(export_job *job)
{
    const jensen_chain *chain = job->chain;
    (void)fputs("digraph chain {\n    rankdir=LR;\n", job->stream);
    for (size_t i = 0; i < chain->states; i++)
        write_node(job, i);
    for (size_t i = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin(chain, i); row_next(chain, &walk);)
            (void)fprintf(job->stream, "    %zu -> %zu [label=\"%s\"];\n", i, walk.to,
                          export_number(job, walk.rate));
    }
    (void)fputs("}\n", job->stream);
    return JENSEN_OK;
}
