/* Finding the model in a tar archive: UMB, a single file, or a model with its side files. */
#include "base/tar.h"
#include "formats/explicit/import.h"
#include "formats/explicit/sides.h"

#include <string.h>

static bool has_any_extension(const char *path, const char *const *extensions)
{
    while (*extensions && !path_has_extension(path, *extensions))
        extensions++;
    return *extensions;
}

static bool is_umb_index(const tar_file *file)
{
    return strcmp(strrchr(file->path, '/'), "/index.json") == 0;
}

static bool is_model(const tar_file *file)
{
    static const char *const models[] = {"tra", "pexp", "drn", "rbm", "mtx",   "mm",
                                         "csv", "tsv",  "sm",  "pm",  "prism", NULL};
    return is_umb_index(file) || has_any_extension(file->path, models);
}

static jensen_status find_model(const import *in, const tar_file **model)
{
    const tar *archive = in->archive;
    *model = NULL;
    for (const tar_file *file = archive->files; file < archive->files + archive->count; file++) {
        if (archive->count > 1 && !is_model(file))
            continue;
        if (*model)
            return FAIL(in->error, JENSEN_BAD_MODEL,
                        "%s: the archive holds both %s and %s; unpack it, and name the model",
                        in->path, (*model)->name, file->name);
        *model = file;
    }
    return *model ? JENSEN_OK
                  : FAIL(in->error, JENSEN_BAD_MODEL,
                         "%s: none of the archive's %zu files is named like a model, or is UMB's "
                         "index.json",
                         in->path, archive->count);
}

jensen_status import_open_model(import *in, import_reader **reader)
{
    static const char *const archives[] = {"tar", "tgz", "txz", NULL};
    *reader = NULL;
    TRY(text_open_or_untar(in->path, &in->text, &in->archive, in->error));
    if (!in->archive)
        return JENSEN_OK;
    const tar_file *model;
    TRY(find_model(in, &model));
    if (is_umb_index(model))
        *reader = read_umb;
    /* Storm's m.drn.gz is an archive only to be compressed, and its side files lie beside it. */
    bool is_wrapper = !*reader && in->archive->count == 1 && !has_any_extension(in->path, archives);
    if (!is_wrapper && !*reader) {
        in->folder = in->archive;
        in->path = model->path;
    }
    return text_open_memory(is_wrapper ? in->path : model->path, model->bytes, model->size,
                            &in->text, in->error);
}
