/* Commands and options that jensen-mpi does not take. */
#include "mpi/refusals.h"

#include "mpi/long_run.h"
#include "transient/method.h"

#include <string.h>

jensen_status refuse_command(const char *name, jensen_error *error)
{
    static const char *const able[] = {"info", "transient", "steady", "check"};
    bool runs = !command_find(name);
    for (size_t k = 0; k < COUNT_OF(able); k++)
        runs |= strcmp(name, able[k]) == 0;
    return runs ? JENSEN_OK
                : FAIL(error, JENSEN_BAD_ARGUMENT, "%s does not run across ranks; use jensen %s",
                       name, name);
}

static jensen_status refuse_method(const command *cmd, const invocation *call, jensen_error *error)
{
    jensen_options options = call->options;
    const method_entry *timed = transient_method_named(call->solver, options.method);
    if (strcmp(cmd->name, "steady") == 0)
        return long_run_check(&options, error);
    if (timed)
        return transient_method_check_parts(timed, error);
    options.numbers = JENSEN_NUMBERS_PLAIN; /* a timed query may use the others */
    return long_run_check(&options, error);
}

jensen_status refuse_invocation(const command *cmd, const invocation *call, jensen_error *error)
{
    if (call->vector_path)
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "--vector does not run across ranks: none of them holds a whole vector");
    if (call->levels.count > 0)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "--levels does not run across ranks");
    return refuse_method(cmd, call, error);
}
