/* Reading a recorded path, and the mean time that a visit to each state lasts. */
#ifndef FORMATS_TABLES_PATH_H
#define FORMATS_TABLES_PATH_H

#include "formats/tables/sheet.h"

typedef struct path_reader {
import in; /* has the states' names and their number */
    double *holding;
    sheet grid;
    size_t column;   /* the one that holds the states; NO_COLUMN if all do */
    size_t cell;     /* the next of the current row */
    uint64_t length; /* the states read so far */
} path_reader;

/* Release the reader even after a failure. It must not move. */
jensen_status path_open(path_reader *path, const char *path_file, const char *holding_file,
                        jensen_error *error);
/* The `read` of a recorded_path, for a path_reader. */
jensen_status path_read(void *reader, uint32_t *states, size_t room, size_t *count);
void path_release(path_reader *path);

#endif
