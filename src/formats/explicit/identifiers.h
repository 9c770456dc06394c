/* Labels and rewards under names that PRISM accepts. A comment in the export gives the true name:
 *
 *     # label "half_down" stands for "half down"
 */
#ifndef FORMATS_EXPLICIT_IDENTIFIERS_H
#define FORMATS_EXPLICIT_IDENTIFIERS_H

#include "formats/explicit/import.h"

/* Letters, digits and underscores, not beginning with a digit, and no keyword of PRISM's. */
bool is_identifier(const char *name);
/* An identifier like `name` that `taken` does not hold yet, which is added to it. */
jensen_status identifier_add(name_table *taken, const char *name, size_t *number,
                             jensen_error *error);

jensen_status measure_rename(import *in, measure *renamed, const char *name);
/* Restores the true name if the current line is such a comment, and otherwise does nothing. */
jensen_status read_true_name(import *in);
/* field_line, which also heeds those comments. */
jensen_status field_line_with_names(import *in);

#endif
