/* What a command line asks for that cannot be done across ranks. It is refused before exploring,
 * which may take hours. */
#ifndef MPI_REFUSALS_H
#define MPI_REFUSALS_H

#include "cli/command.h"

jensen_status refuse_command(const char *name, jensen_error *error);
jensen_status refuse_invocation(const command *cmd, const invocation *call, jensen_error *error);

#endif
