/* A model on its way in from explicit files: what all their readers share. */
#include "formats/explicit/import.h"

#include "formats/explicit/sides.h"

#include <inttypes.h>
#include <jensen_round.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A label for each state costs the square of their number, and a row of output each. */
enum { MOST_NAMED_LABELS = 1000, MOST_NUMBERED_LABELS = 100 };
/* Weights printed to six digits miss 1 by about this, which deserves no notice. */
static const double WEIGHT_SUM_TOLERANCE = 1e-6;

jensen_status import_open(import *in, const char *path)
{
    text_close(in->text);
    in->at = NULL;
    const tar_file *file = tar_find(in->folder, path);
    return file ? text_open_memory(path, file->bytes, file->size, &in->text, in->error)
                : text_open(path, &in->text, in->error);
}

void import_release(import *in)
{
    text_close(in->text);
    tar_free(in->archive);
    names_release(&in->names);
    transition_list_release(&in->edges);
    jensen_chain_free(in->chain);
}

void import_notice(const import *in, const char *format, ...)
{
    if (!in->options->notice)
        return;
    char message[sizeof in->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    in->options->notice(in->options->listener, message);
}

jensen_status import_locate(import *in, jensen_status status)
{
    if (status != JENSEN_OK && status != JENSEN_NO_MEMORY && in->error)
        text_fail(in->text, in->error, status, "%s", in->error->message);
    return status;
}

/* The same for a fault of the whole file, which the chain describes in its own numbering. */
static jensen_status name_file(import *in, jensen_status status)
{
    if (status != JENSEN_OK && status != JENSEN_NO_MEMORY && in->error)
        jensen_fail(in->error, status, "%s: %s%s", text_name(in->text), in->error->message,
                    in->first || in->names.count ? " (counting states from 0)" : "");
    return status;
}

size_t import_max_states(const import *in)
{
    size_t limit = in->options->max_states ? in->options->max_states : JENSEN_DEFAULT_MAX_STATES;
    return limit < CHAIN_MAX_STATES ? limit : CHAIN_MAX_STATES;
}

jensen_status import_check_states(import *in, uint64_t states)
{
    size_t limit = import_max_states(in);
    if (states <= limit)
        return JENSEN_OK;
    return TEXT_FAIL(in->text, in->error, JENSEN_LIMIT,
                     "%s%" PRIu64 " states are more than the limit of %zu%s",
                     states == UINT64_MAX ? "over " : "", states, limit,
                     states <= CHAIN_MAX_STATES ? "; `max_states` raises it"
                                                : ", and more than `max_states` can allow");
}

jensen_status import_set_states(import *in, uint64_t states)
{
    if (states == 0)
        return BAD_INPUT(in, "a chain needs at least one state");
    TRY(import_check_states(in, states));
    in->states = states;
    return JENSEN_OK;
}

jensen_status import_check_count(import *in, uint64_t found, uint64_t promised, const char *what)
{
    if (found > promised)
        return BAD_INPUT(in, "there are more %s than the %" PRIu64 " that the header gives", what,
                         promised);
    if (found < promised)
        return BAD_INPUT(in, "the file is cut off: it ends after %" PRIu64 " of %" PRIu64 " %s",
                         found, promised, what);
    return JENSEN_OK;
}

jensen_status import_build(import *in)
{
    TRY(import_locate(in, chain_new(in->clock, in->states, &in->chain, in->error)));
    jensen_chain *chain = in->chain;
    TRY(name_file(in, chain_take_transitions(chain, &in->edges, in->error)));
    /* In a discrete chain the errors enter twice: in each entry, and in its row's sum. */
    double roundings = in->roundings * (in->clock == JENSEN_DISCRETE ? 2.0 : 1.0);
    if (roundings > 0)
        chain->rate_error = jensen_combine(chain->rate_error, jensen_compound(JENSEN_U, roundings));
    return JENSEN_OK;
}

jensen_status import_measure(import *in, const char *name, bool is_label)
{
    if (in->chain->measure_count == IMPORT_MAX_MEASURES)
        return TEXT_FAIL(in->text, in->error, JENSEN_LIMIT,
                         "there are more labels and rewards than the limit of %d",
                         IMPORT_MAX_MEASURES);
    measure *added;
    TRY(import_locate(in, chain_add_measure(in->chain, name, is_label, &added, in->error)));
    if (is_label && !(added->member = array_zeros(in->states, sizeof *added->member)))
        return NO_MEMORY(in->error);
    return JENSEN_OK;
}

jensen_status import_start_from_label(import *in)
{
    const measure *init = chain_find_measure(in->chain, "init", true);
    size_t count = 0;
    for (size_t i = 0; init && i < in->states; i++)
        count += init->member[i];
    if (count == 0)
        return JENSEN_OK;
    for (size_t i = 0; i < in->states; i++)
        in->chain->initial[i] = init->member[i];
    in->has_start = true;
    TRY(jensen_chain_set_initial(in->chain, in->chain->initial, in->error));
    in->chain->initial_is_set = true;
    return JENSEN_OK;
}

static jensen_status label_each_state(import *in, bool by_name)
{
    for (size_t i = 0; i < in->states; i++) {
        char numbered[32];
        if (in->labels == LABELS_BY_CODE)
            (void)snprintf(numbered, sizeof numbered, "state_%s", names_at(&in->names, i));
        else
            (void)snprintf(numbered, sizeof numbered, "state_%zu", i + in->first);
        const char *name = by_name ? names_at(&in->names, i) : numbered;
        if (!by_name && names_number(&in->names, name) != NO_SUCH_NAME)
            continue;
        TRY(import_measure(in, name, true));
        in->chain->measures[in->chain->measure_count - 1].member[i] = true;
    }
    return JENSEN_OK;
}

jensen_status import_label_states(import *in)
{
    bool named = in->names.count > 0 && in->labels != LABELS_BY_CODE;
    if ((!named || in->labels == LABELS_BY_BOTH) && in->states <= MOST_NUMBERED_LABELS)
        TRY(label_each_state(in, false));
    if (named && in->states <= MOST_NAMED_LABELS)
        TRY(label_each_state(in, true));
    else if (named)
        import_notice(in, "%s: with more than %d states, their names do not become labels",
                      in->path, MOST_NAMED_LABELS);
    return import_start_from_label(in);
}

static jensen_status apply_initial(import *in, const char *path)
{
    TRY(import_open(in, path));
    double *weights, sum = 0;
    jensen_status status = read_state_values(in, VALUES_INITIAL, false, &weights);
    for (size_t i = 0; status == JENSEN_OK && i < in->states; i++) {
        weights[i] = isnan(weights[i]) ? 0 : weights[i];
        sum += weights[i];
    }
    if (status == JENSEN_OK)
        status = name_file(in, jensen_chain_set_initial(in->chain, weights, in->error));
    if (status == JENSEN_OK && fabs(sum - 1) > WEIGHT_SUM_TOLERANCE)
        import_notice(in, "%s: the weights add up to %.9g, and are scaled to add up to 1", path,
                      sum);
    free(weights);
    in->has_start = true;
    return status;
}

static jensen_status apply_holding(import *in, const char *path)
{
    TRY(import_open(in, path));
    double *means;
    jensen_status status = read_state_values(in, VALUES_HOLDING, false, &means);
    for (size_t i = 0; status == JENSEN_OK && i < in->states; i++) {
        if (isnan(means[i]))
            status = name_file(
                in, FAIL(in->error, JENSEN_BAD_MODEL, "state %zu has no holding time", i));
    }
    if (status == JENSEN_OK)
        status = name_file(in, jensen_chain_set_holding_times(in->chain, means, in->error));
    free(means);
    return status;
}

jensen_status import_apply_options(import *in)
{
    in->states = in->chain->states;
    if (in->options->initial_file)
        TRY(apply_initial(in, in->options->initial_file));
    return in->options->holding_file ? apply_holding(in, in->options->holding_file) : JENSEN_OK;
}

/* As in PRISM, queries on a model without variables call the state's number x. */
static jensen_status add_number_variable(jensen_chain *chain, jensen_error *error)
{
    chain->variables = array_zeros(1, sizeof *chain->variables);
    chain->packed = array_new(chain->states, sizeof *chain->packed);
    char *name = chain->variables && chain->packed ? array_copy("x", sizeof "x", 1) : NULL;
    if (!name)
        return NO_MEMORY(error);
    chain->variables[0] = (jensen_variable){.name = name, .bits = 31};
    chain->variable_count = chain->words = 1;
    for (size_t i = 0; i < chain->states; i++)
        chain->packed[i] = i;
    return JENSEN_OK;
}

static jensen_status settle_start(import *in)
{
    side_name side;
    if (side_find_initial(in->folder, in->path, side)) {
        import_notice(in, "%s: the initial distribution comes from %s", in->path, side);
        return apply_initial(in, side);
    }
    if (!in->has_start && in->names.count)
        import_notice(in, "%s: the chain starts in the first state, \"%s\"", in->path,
                      names_at(&in->names, 0));
    else if (!in->has_start)
        import_notice(in, "%s: no state is labelled \"init\", so the chain starts in %s", in->path,
                      in->first ? "the first state, which the file numbers 1" : "state 0");
    return JENSEN_OK;
}

jensen_status import_read(import *in, import_reader *reader)
{
    TRY(reader(in));
    import_notice_type(in);
    if (in->chain->variable_count == 0)
        TRY(add_number_variable(in->chain, in->error));
    return in->options->initial_file ? JENSEN_OK : settle_start(in);
}
