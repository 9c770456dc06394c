/* The names of the files that lie beside a model's own. */
#include "formats/explicit/sides.h"

#include "formats/explicit/fields.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_EXTENSIONS = 8 };

static const char *const extensions[][MOST_EXTENSIONS + 1] = {
    [SIDE_LABELS] = {"lab", "LAB"},
    [SIDE_STATES] = {"sta", "STA"},
    [SIDE_STATE_REWARDS] = {"srew", "rew", "rews", "state.rew", "SREW", "REW"},
    [SIDE_TRANSITION_REWARDS] = {"trew", "rewi", "rewt", "trans.rew", "TREW", "REWI"},
    [SIDE_PERFORMANCE_VARIABLES] = {"pv", "var", "PV", "VAR"},
};

static const char *const packings[] = {"", ".gz", ".xz"};

path_parts path_split(const char *path)
{
    int length = (int)strnlen(path, PATH_MAX);
    const char *packing = packings[0];
    for (size_t k = 1; length > 3 && k < COUNT_OF(packings); k++)
        packing = strcmp(path + length - 3, packings[k]) == 0 ? packings[k] : packing;
    int stem = length - (int)strlen(packing), dot = stem;
    while (dot > 0 && path[dot - 1] != '.' && path[dot - 1] != '/')
        dot--;
    return (path_parts){dot > 0 && path[dot - 1] == '.' ? dot - 1 : stem, stem, packing};
}

bool path_has_extension(const char *path, const char *extension)
{
    path_parts parts = path_split(path);
    return parts.base < parts.stem &&
           after_text(path + parts.base + 1, extension) == path + parts.stem;
}

bool path_exists(const char *path)
{
    struct stat found;
    return lstat(path, &found) == 0;
}

static void compose(const char *model, size_t number, const char *extension, const char *packing,
                    side_name name)
{
    (void)snprintf(name, sizeof(side_name), "%.*s%.0zu.%s%s", path_split(model).base, model, number,
                   extension, packing);
}

void side_usual_name(const char *model, side_kind kind, size_t number, side_name name)
{
    compose(model, number, extensions[kind][0], path_split(model).packing, name);
}

static bool exists_in(const tar *folder, const char *path)
{
    return folder ? tar_find(folder, path) != NULL : path_exists(path);
}

/* Side files may be compressed or not, but where m.tra and m.tra.gz both exist each keeps its own.
 * The model's own packing comes first. */
bool side_find(const tar *folder, const char *model, side_kind kind, size_t number, size_t skip,
               side_name name)
{
    path_parts parts = path_split(model);
    for (size_t k = 0; k <= COUNT_OF(packings); k++) {
        const char *packing = k == 0 ? parts.packing : packings[k - 1];
        (void)snprintf(name, sizeof(side_name), "%.*s%s", parts.stem, model, packing);
        if (k > 0 && (packing == parts.packing || exists_in(folder, name)))
            continue;
        for (const char *const *extension = extensions[kind]; *extension; extension++) {
            compose(model, number, *extension, packing, name);
            if (exists_in(folder, name) && skip-- == 0)
                return true;
        }
    }
    return false;
}

bool side_is_claimed(const tar *folder, const char *model, size_t number, side_name owner)
{
    for (size_t k = 0; number > 0 && k < COUNT_OF(packings); k++) {
        compose(model, number, "tra", packings[k], owner);
        if (exists_in(folder, owner))
            return true;
    }
    return false;
}

bool side_find_initial(const tar *folder, const char *model, side_name name)
{
    (void)snprintf(name, sizeof(side_name), "%.*s.initial", path_split(model).stem, model);
    return exists_in(folder, name);
}
