/* Handing the files of a recorded path to simulation. */
#include "base/memory.h"
#include "formats/tables/path.h"
#include "simulate/path.h"

jensen_status jensen_simulate_path(const char *path_file, const char *holding_file,
                                   const jensen_options *options,
                                   const jensen_simulate_options *settings, jensen_result **result,
                                   jensen_error *error)
{
    *result = NULL;
    TRY(simulate_path_check(options, settings, error));
    if (!path_file || !holding_file)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "a recorded path needs its mean holding times");
    path_reader reader;
    jensen_status status = path_open(&reader, path_file, holding_file, error);
    recorded_path path = {&reader.in.names, reader.holding, path_read, &reader};
    if (status == JENSEN_OK)
        status = simulate_path(&path, options, settings, result, error);
    size_t states = reader.in.states;
    path_release(&reader);
    if (status == JENSEN_NO_MEMORY)
        memory_explain_failure(error, path_file, "for a path with", states,
                               reader.length - (reader.length > 0));
    return status;
}
