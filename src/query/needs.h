/* Finding how little of a model a question needs, before its chain is built. */
#ifndef QUERY_NEEDS_H
#define QUERY_NEEDS_H

#include "model/build.h"

typedef struct coming_question {
    jensen_question kind;
    const jensen_options *options;
    const char *goal;              /* for JENSEN_ASK_UNTIL */
    const jensen_queries *queries; /* for JENSEN_ASK_QUERIES */
    /* The settings that check_points will get; none stands for the model's own. */
    const char *const *points;
    size_t point_count;
    bool is_shared; /* ranks will share the chain */
} coming_question;

/* Drops the measures that the question does not use from `bound`, and says in `build` what else can
 * be left out. A mistake in a query is an error here, unless others can go on. An unknown measure
 * is left for the solver to report, and nothing is dropped then, so that its message can list them
 * all. */
jensen_status narrow_to_question(bound_model *bound, const coming_question *coming,
                                 build_options *build, jensen_error *error);

#endif
