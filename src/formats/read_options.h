/* The inside of jensen_read_options. All zeros leaves everything to the file. */
#ifndef FORMATS_READ_OPTIONS_H
#define FORMATS_READ_OPTIONS_H

#include "base/pool.h"

typedef enum read_answer { ANSWER_OPEN, ANSWER_YES, ANSWER_NO } read_answer;

struct jensen_read_options {
    bool has_clock;
    jensen_clock clock;
    jensen_layout layout;
    read_answer headings, transposed;
    char *columns;               /* the text that the names lie in; NULL if there are none */
    const char *column_names[3]; /* from, to and value */
    bool has_first_state;
    size_t first_state;
    int threads;
    struct reload *again;            /* set only by a sweep, in its own copy */
    const struct part_loader *parts; /* NULL, unless ranks are to share the chain */

    jensen_question question;
    jensen_options solver_options;
    const char *goal;
    pool question_memory; /* holds the texts of those two */
};

#endif
