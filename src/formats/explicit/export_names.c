/* The names under which labels and rewards are exported. */
#include "formats/explicit/export.h"
#include "formats/explicit/identifiers.h"

#include <string.h>

jensen_status export_check_names(const export_job *job)
{
    for (size_t m = 0; m < job->chain->measure_count; m++) {
        const char *name = job->chain->measures[m].name;
        if (strpbrk(name, "\"\r\n"))
            return FAIL(job->error, JENSEN_BAD_MODEL,
                        "%s: the name '%.*s' holds a quotation mark or a line break, which this "
                        "format cannot",
                        job->path, (int)strcspn(name, "\r\n"), name);
    }
    return JENSEN_OK;
}

static const measure *find_start_label(const jensen_chain *chain)
{
    const measure *init = chain_find_measure(chain, "init", true);
    for (size_t i = 0; init && i < chain->states; i++) {
        if (init->member[i] != (chain->initial[i] > 0))
            return NULL;
    }
    return init;
}

/* To other programs "init" is the start, so a label of that name that is not must make way. */
static bool keeps_name(const export_job *job, const measure *item, bool strict_labels)
{
    if (item->is_label && strcmp(item->name, "init") == 0)
        return item == job->start_label;
    return (item->is_label && !strict_labels && *item->name) || is_identifier(item->name);
}

static void tell_renamings(const export_job *job)
{
    size_t count = 0, first = 0;
    for (size_t m = job->chain->measure_count; m-- > 0;) {
        if (strcmp(export_name(job, m), job->chain->measures[m].name) != 0) {
            first = m;
            count++;
        }
    }
    if (count > 0)
        export_notice(job,
                      "%s: %zu %s changed to suit other programs, %s\"%s\" to \"%s\"; jensen reads "
                      "the original back",
                      job->path, count, count == 1 ? "name is" : "names are",
                      count == 1 ? "" : "such as ", job->chain->measures[first].name,
                      export_name(job, first));
}

/* The true names are taken first, so that a new one is never another's. */
jensen_status export_choose_names(export_job *job, bool strict_labels)
{
    const jensen_chain *chain = job->chain;
    job->start_label = find_start_label(chain);
    if (!(job->name_of = array_new(chain->measure_count + 1, sizeof *job->name_of)))
        return NO_MEMORY(job->error);
    for (size_t m = 0; m < chain->measure_count; m++)
        TRY(names_add(&job->names, chain->measures[m].name, &job->name_of[m], job->error));
    for (size_t m = 0; m < chain->measure_count; m++) {
        if (!keeps_name(job, &chain->measures[m], strict_labels))
            TRY(identifier_add(&job->names, chain->measures[m].name, &job->name_of[m], job->error));
    }
    TRY(identifier_add(&job->names, "initial", &job->name_of[chain->measure_count], job->error));
    tell_renamings(job);
    return JENSEN_OK;
}

const char *export_name(const export_job *job, size_t number)
{
    return names_at(&job->names, job->name_of[number]);
}

void export_true_name(const export_job *job, size_t number, const char *comment)
{
    const measure *item = &job->chain->measures[number];
    if (strcmp(export_name(job, number), item->name) == 0)
        return;
    /* The label that was added for the start gives the name back first. */
    if (item->is_label && strcmp(item->name, "init") == 0)
        (void)fprintf(job->stream, "%s label \"init\" stands for \"%s\"\n", comment,
                      export_name(job, job->chain->measure_count));
    (void)fprintf(job->stream, "%s %s \"%s\" stands for \"%s\"\n", comment,
                  item->is_label ? "label" : "reward", export_name(job, number), item->name);
}
