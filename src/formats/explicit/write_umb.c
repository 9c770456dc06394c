/* Writing a UMB archive, in the form that both PRISM and Storm read: one choice for each state, and
 * transition rewards on the branches. */
#include "base/tar.h"
#include "formats/explicit/export.h"
#include "formats/explicit/umb.h"

#include <endian.h>
#include <float.h>
#include <string.h>

enum { LONGEST_NAME = 96 };

typedef struct writer {
    export_job *job;
    tar_writer *archive;
    size_t branches;
    uint64_t *words; /* the array being filled */
    size_t count;
    unsigned *sizes; /* the bits of each variable, and last their sum */
} writer;

static void put_word(writer *out, uint64_t word)
{
    out->words[out->count++] = htole64(word);
}

static void put_number(writer *out, double value)
{
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    put_word(out, word);
}

static jensen_status end_array(writer *out, const char *name)
{
    size_t size = out->count * sizeof *out->words;
    out->count = 0;
    return tar_add(out->archive, name, out->words, size, out->job->error);
}

/* Storm's rewards are in the order of their identifiers, so these have a fixed width. */
static void identify(size_t number, char id[DECIMAL_SIZE])
{
    (void)snprintf(id, DECIMAL_SIZE, "m%05zu", number);
}

static jensen_status end_annotation(writer *out, const char *group, size_t number,
                                    const char *entities)
{
    char id[DECIMAL_SIZE], name[LONGEST_NAME];
    identify(number, id);
    (void)snprintf(name, sizeof name, "annotations/%s/%s/%s/values.bin", group, id, entities);
    return end_array(out, name);
}

/* The label's states, or without one the initial states. */
static void put_set(writer *out, const measure *label)
{
    const jensen_chain *chain = out->job->chain;
    for (size_t first = 0; first < chain->states; first += 64) {
        uint64_t word = 0;
        for (size_t i = first; i < first + 64 && i < chain->states; i++)
            word |= (uint64_t)(label ? label->member[i] : chain->initial[i] > 0) << i % 64;
        put_word(out, word);
    }
}

static double exit_rate_of(const jensen_chain *chain, size_t state)
{
    double sum = 0;
    for (row_walk walk = row_begin_stochastic(chain, state); row_next(chain, &walk);)
        sum += walk.rate;
    return sum;
}

static jensen_status write_probabilities(writer *out)
{
    const jensen_chain *chain = out->job->chain;
    for (size_t i = 0; i < chain->states; i++) {
        double sum = chain->clock == JENSEN_DISCRETE ? 1 : exit_rate_of(chain, i);
        for (row_walk walk = row_begin_stochastic(chain, i); row_next(chain, &walk);) {
            if (sum != 1 && walk.rate / sum < DBL_MIN)
                return FAIL(out->job->error, JENSEN_LIMIT,
                            "%s: UMB holds each rate as a share of the exit rate, and that from "
                            "state %zu to state %zu is too small for a double",
                            out->job->path, i, walk.to);
            put_number(out, walk.rate / sum);
        }
    }
    return end_array(out, "branch-to-probability.bin");
}

static jensen_status write_transitions(writer *out)
{
    const jensen_chain *chain = out->job->chain;
    put_set(out, NULL);
    TRY(end_array(out, "state-is-initial.bin"));
    put_word(out, 0);
    for (size_t i = 0, branches = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin_stochastic(chain, i); row_next(chain, &walk);)
            branches++;
        put_word(out, branches);
    }
    TRY(end_array(out, "choice-to-branches.bin"));
    for (size_t i = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin_stochastic(chain, i); row_next(chain, &walk);)
            put_word(out, walk.to);
    }
    TRY(end_array(out, "branch-to-target.bin"));
    TRY(write_probabilities(out));
    if (chain->clock == JENSEN_DISCRETE)
        return JENSEN_OK;
    for (size_t i = 0; i < chain->states; i++)
        put_number(out, exit_rate_of(chain, i));
    TRY(end_array(out, "state-to-exit-rate.bin"));
    for (size_t i = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin(chain, i); row_next(chain, &walk);)
            put_number(out, walk.rate);
    }
    return end_array(out, "annotations/" UMB_OUR_GROUP "/" UMB_OUR_RATES "/branches/values.bin");
}

static jensen_status write_reward(writer *out, size_t number)
{
    const jensen_chain *chain = out->job->chain;
    for (size_t i = 0; i < chain->states; i++)
        put_number(out, jensen_chain_measure_value(chain, number, i));
    TRY(end_annotation(out, "rewards", number, "states"));
    if (chain->measures[number].impulse_count == 0)
        return JENSEN_OK;
    impulse *pairs;
    size_t count, k = 0;
    jensen_status status = export_impulses(out->job, &chain->measures[number], &pairs, &count);
    for (size_t i = 0; status == JENSEN_OK && i < chain->states; i++) {
        for (row_walk walk = row_begin_stochastic(chain, i); row_next(chain, &walk);) {
            bool earns = k < count && pairs[k].from == i && pairs[k].to == walk.to;
            put_number(out, earns ? pairs[k++].amount : 0);
        }
    }
    free(pairs);
    return status == JENSEN_OK ? end_annotation(out, "rewards", number, "branches") : status;
}

/* The label "init" is left out if it says no more than state-is-initial.bin. */
static bool is_written(const export_job *job, size_t number)
{
    return &job->chain->measures[number] != job->start_label;
}

static jensen_status write_measures(writer *out)
{
    const jensen_chain *chain = out->job->chain;
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (!chain->measures[m].is_label) {
            TRY(write_reward(out, m));
        } else if (is_written(out->job, m)) {
            put_set(out, &chain->measures[m]);
            TRY(end_annotation(out, "aps", m, "states"));
        }
    }
    return JENSEN_OK;
}

/* PRISM knows no offsets, so a whole number takes the bits that its values need, sign included. */
static void size_variables(writer *out)
{
    const jensen_chain *chain = out->job->chain;
    for (size_t v = 0; v < chain->variable_count; v++) {
        uint64_t used = 0;
        for (size_t i = 0; i < chain->states; i++) {
            int64_t value = chain_variable(chain, i, &chain->variables[v]);
            used |= (uint64_t)(value < 0 ? ~value : value);
        }
        out->sizes[v] = chain->variables[v].is_bool ? 1 : 65 - (unsigned)__builtin_clzll(used | 1);
        out->sizes[chain->variable_count] += out->sizes[v];
    }
}

static jensen_status write_valuations(writer *out)
{
    const jensen_chain *chain = out->job->chain;
    size_t width = (out->sizes[chain->variable_count] + 7) / 8;
    unsigned char *bytes = array_zeros(chain->states, width);
    if (!bytes)
        return NO_MEMORY(out->job->error);
    for (size_t i = 0; i < chain->states; i++) {
        for (size_t v = 0, place = 8 * i * width; v < chain->variable_count; v++) {
            uint64_t value = (uint64_t)chain_variable(chain, i, &chain->variables[v]);
            for (unsigned bit = 0; bit < out->sizes[v]; bit++, place++)
                bytes[place / 8] |= (unsigned char)((value >> bit & 1) << place % 8);
        }
    }
    jensen_status status = tar_add(out->archive, "valuations/states/valuations.bin", bytes,
                                   chain->states * width, out->job->error);
    free(bytes);
    return status;
}

static int by_valuation(const void *a, const void *b, void *context)
{
    const jensen_chain *chain = context;
    return memcmp(chain->packed + *(const uint64_t *)a * chain->words,
                  chain->packed + *(const uint64_t *)b * chain->words,
                  chain->words * sizeof *chain->packed);
}

/* PRISM takes only valuations that are marked as unique. */
static bool valuations_differ(const writer *out)
{
    jensen_chain *chain = (jensen_chain *)out->job->chain;
    for (size_t i = 0; i < chain->states; i++)
        out->words[i] = i;
    qsort_r(out->words, chain->states, sizeof *out->words, by_valuation, chain);
    for (size_t i = 1; i < chain->states; i++) {
        if (by_valuation(&out->words[i - 1], &out->words[i], chain) == 0)
            return false;
    }
    return true;
}

/* The index is built from values that may be NULL, which jansson's setters refuse. */
static json_t *type_of(const char *name, unsigned bits)
{
    return json_pack("{ss si}", "type", name, "size", (int)bits);
}

static bool put(json_t *object, const char *key, json_t *value)
{
    return json_object_set_new(object, key, value) == 0;
}

/* Adds the group if it is the first of its kind. */
static bool annotate(json_t *index, const char *group, const char *id, json_t *annotation)
{
    if (!json_object_get(index, "annotations"))
        (void)put(index, "annotations", json_object());
    json_t *groups = json_object_get(index, "annotations");
    if (!json_object_get(groups, group))
        (void)put(groups, group, json_object());
    return put(json_object_get(groups, group), id, annotation);
}

static bool describe_measure(const export_job *job, json_t *index, size_t number)
{
    const measure *item = &job->chain->measures[number];
    const char *alias = export_name(job, number);
    char id[DECIMAL_SIZE];
    identify(number, id);
    json_t *entry = json_pack("{ss s[ss*]}", "alias", alias, "applies-to", "states",
                              item->impulse_count > 0 ? "branches" : NULL);
    return annotate(index, item->is_label ? "aps" : "rewards", id, entry) &&
           put(entry, "type", item->is_label ? type_of("bool", 1) : type_of("double", 64)) &&
           (strcmp(alias, item->name) == 0 ||
            put(entry, "description", json_pack("s+", UMB_TRUE_NAME, item->name)));
}

static bool describe_variables(const writer *out, json_t *index)
{
    const jensen_chain *chain = out->job->chain;
    json_t *fields = json_array();
    bool well = fields;
    for (size_t v = 0; well && v < chain->variable_count; v++) {
        json_t *entry = json_pack("{ss}", "name", chain->variables[v].name);
        well = json_array_append_new(fields, entry) == 0 &&
               put(entry, "type",
                   type_of(chain->variables[v].is_bool ? "bool" : "int", out->sizes[v]));
    }
    int padding = (int)(-out->sizes[chain->variable_count] % 8);
    if (well && padding > 0)
        well = json_array_append_new(fields, json_pack("{si}", "padding", padding)) == 0;
    well = well && put(index, "valuations",
                       json_pack("{s{sb s[{sO}]}}", "states", "unique", valuations_differ(out),
                                 "classes", "variables", fields));
    json_decref(fields);
    return well;
}

static bool describe_system(const writer *out, json_t *index)
{
    const jensen_chain *chain = out->job->chain;
    bool discrete = chain->clock == JENSEN_DISCRETE;
    json_int_t states = (json_int_t)chain->states, initial = 0;
    for (size_t i = 0; i < chain->states; i++)
        initial += chain->initial[i] > 0;
    json_t *system = json_pack(
        "{ss si sI sI sI si sI si si}", "time", discrete ? "discrete" : "stochastic", "#players", 0,
        "#states", states, "#initial-states", initial, "#choices", states, "#choice-actions", 0,
        "#branches", (json_int_t)out->branches, "#branch-actions", 0, "#observations", 0);
    if (!put(index, "transition-system", system) ||
        !put(system, "branch-probability-type", type_of("double", 64)))
        return false;
    if (discrete)
        return true;
    json_t *rates = json_pack("{ss s[s]}", "description", "the rates, without a product's rounding",
                              "applies-to", "branches");
    return annotate(index, UMB_OUR_GROUP, UMB_OUR_RATES, rates) &&
           put(rates, "type", type_of("double", 64)) &&
           put(system, "exit-rate-type", type_of("double", 64));
}

static jensen_status write_index(const writer *out)
{
    const export_job *job = out->job;
    json_t *index = json_pack("{si si s{ss ss}}", "format-version", 1, "format-revision", 0,
                              "file-data", "tool", "jensen", "tool-version", JENSEN_VERSION);
    bool well = describe_system(out, index);
    for (size_t m = 0; well && m < job->chain->measure_count; m++)
        well = !is_written(job, m) || describe_measure(job, index, m);
    well = well && (job->chain->variable_count == 0 || describe_variables(out, index));
    size_t size = well ? json_dumpb(index, NULL, 0, JSON_INDENT(2)) : 0;
    char *text = size > 0 ? array_new(size, 1) : NULL;
    jensen_status status = text && json_dumpb(index, text, size, JSON_INDENT(2)) == size
                               ? tar_add(out->archive, "index.json", text, size, job->error)
                               : NO_MEMORY(job->error);
    free(text);
    json_decref(index);
    return status;
}

/* jansson refuses text that is not UTF-8 just as it does for lack of memory. */
static jensen_status check_names(const export_job *job)
{
    for (size_t m = 0; m < job->chain->measure_count; m++) {
        const char *name = job->chain->measures[m].name;
        json_t *checked = json_string(name), *unchecked = json_string_nocheck(name);
        bool invalid = !checked && unchecked && !(checked = json_string(name));
        json_decref(checked);
        json_decref(unchecked);
        if (invalid)
            return FAIL(job->error, JENSEN_BAD_MODEL,
                        "%s: the name '%s' is not UTF-8, which this format needs", job->path, name);
    }
    return export_check_names(job);
}

static jensen_status write_archive(writer *out)
{
    export_job *job = out->job;
    const jensen_chain *chain = job->chain;
    TRY(check_names(job));
    TRY(export_choose_names(job, true));
    for (size_t i = 0; i < chain->states; i++) {
        for (row_walk walk = row_begin_stochastic(chain, i); row_next(chain, &walk);)
            out->branches++;
    }
    out->words = array_new(out->branches > chain->states ? out->branches : chain->states + 1,
                           sizeof *out->words);
    out->sizes = array_zeros(chain->variable_count + 1, sizeof *out->sizes);
    if (!out->words || !out->sizes)
        return NO_MEMORY(job->error);
    size_variables(out);
    TRY(tar_begin(job->stream, job->path, &out->archive, job->error));
    TRY(write_index(out));
    TRY(write_transitions(out));
    TRY(write_measures(out));
    return chain->variable_count > 0 ? write_valuations(out) : JENSEN_OK;
}

jensen_status write_umb(export_job *job)
{
    writer out = {.job = job};
    jensen_status status = write_archive(&out);
    free(out.words);
    free(out.sizes);
    return tar_finish(out.archive, status, job->error);
}
