/* Reporting a comparison. */
#ifndef CLI_COMPARE_H
#define CLI_COMPARE_H

#include "cli/command.h"

/* How many phases to show: the paper's five, or all if some method has used a later one. */
int comparison_phases(const jensen_comparison *found);

/* Aligned text is several narrow tables; CSV and JSON are one wide one. */
jensen_status comparison_print(const jensen_comparison *found, table_format format,
                               jensen_error *error);
/* Writes compare.csv, ops.csv and crossovers.csv. */
jensen_status comparison_save(const jensen_comparison *found, const char *folder,
                              jensen_error *error);
/* Draws those of operations.png, phases.png, errors.png and cpu.png that have something to show. */
jensen_status comparison_draw(const invocation *call, const jensen_comparison *found,
                              const char *folder, jensen_error *error);

enum { PATH_SIZE = 4096 };
/* The command has checked that the folder's name leaves room. */
const char *path_in(const char *folder, const char *name, char path[PATH_SIZE]);

#endif
