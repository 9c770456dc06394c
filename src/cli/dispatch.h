/* Running a command line: what jensen and jensen-mpi share. */
#ifndef CLI_DISPATCH_H
#define CLI_DISPATCH_H

#include "cli/command.h"

/* May change or refuse an invocation before it runs. */
typedef jensen_status invocation_check(const command *cmd, invocation *call, jensen_error *error);

/* argv[1] is the command, or asks for a page such as --help. `prepare` may be NULL. */
jensen_status dispatch(int argc, char **argv, invocation_check *prepare, jensen_error *error);

/* Flushes the output and says any failure. Returns the exit code. */
int conclude(jensen_status status, const jensen_error *error);

#endif
