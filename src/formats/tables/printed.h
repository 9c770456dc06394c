/* Tables as consoles print them, rewritten as plain rows. */
#ifndef FORMATS_TABLES_PRINTED_H
#define FORMATS_TABLES_PRINTED_H

#include "formats/explicit/import.h"

/* If the open file is such a table, in->text becomes a reader of its rows, each on the line where
 * it began. `rewritten` is then set to their text, to be freed once they have been read. */
jensen_status printed_rewrite(import *in, char **rewritten);

#endif
