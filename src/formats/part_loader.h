/* Loading one rank's part of a chain (chain/part.h). src/mpi/ puts this into the read options, and
 * all ranks then load the model together. */
#ifndef FORMATS_PART_LOADER_H
#define FORMATS_PART_LOADER_H

#include "base/ranks.h"
#include "model/explore.h"
#include "models/builtin.h"

typedef struct part_loader {
    const rank_group *ranks;
    part_explorer *explore;
    builtin_explorer *explore_built_in;
    /* Is given each chain that has been loaded, and replaces a whole one by its part. */
    jensen_status (*finish)(jensen_chain **chain, const jensen_load_options *options,
                            jensen_error *error);
} part_loader;

#endif
