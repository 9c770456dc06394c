/* The names of the files that lie beside a model's own. Reading and export agree through these. */
#ifndef FORMATS_EXPLICIT_SIDES_H
#define FORMATS_EXPLICIT_SIDES_H

#include "base/tar.h"

#include <limits.h>

typedef enum side_kind {
    SIDE_LABELS,
    SIDE_STATES,
    SIDE_STATE_REWARDS,
    SIDE_TRANSITION_REWARDS,
    SIDE_PERFORMANCE_VARIABLES
} side_kind;

typedef char side_name[PATH_MAX + 64];

/* In "dir/m.tra.gz" or "dir/m.tra.xz" the base is "dir/m", and the stem is "dir/m.tra". */
typedef struct path_parts {
    int base, stem;      /* lengths */
    const char *packing; /* ".gz", ".xz" or "" */
} path_parts;

path_parts path_split(const char *path);
/* In any letter case, and whether compressed or not. `extension` has no dot. */
bool path_has_extension(const char *path, const char *extension);
bool path_exists(const char *path);

/* The name that export gives: base, `number` unless it is 0, and the kind's usual extension. */
void side_usual_name(const char *model, side_kind kind, size_t number, side_name name);

/* These look in `folder`, or on the disk if that is NULL. */

/* Finds existing file number `skip`, from 0, of those that would serve; the first is read. */
bool side_find(const tar *folder, const char *model, side_kind kind, size_t number, size_t skip,
               side_name name);
/* Whether base + `number` is itself the base of a model, which then owns the files so named. */
bool side_is_claimed(const tar *folder, const char *model, size_t number, side_name owner);
/* stem + ".initial" holds an initial distribution that the model's format cannot. */
bool side_find_initial(const tar *folder, const char *model, side_name name);

#endif
