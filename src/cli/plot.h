/* Measures against time, with their intervals, and the heading that all plots share. */
#ifndef CLI_PLOT_H
#define CLI_PLOT_H

#include "cli/command.h"

#include <stdio.h>

/* Draws one panel for each measure, and one for each variance. */
jensen_status plot_result(const invocation *call, const char *path, const jensen_result *result,
                          jensen_error *error);

/* Writes a gnuplot string that names the model, its parameters and the tolerance, and then the
 * detail on a line of its own, unless that is NULL. */
void plot_heading(FILE *stream, const invocation *call, const char *detail);

#endif
