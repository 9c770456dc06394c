/* Long-run measures, and what happens until a label is hit. */
#ifndef JENSEN_STEADY_H
#define JENSEN_STEADY_H

#include "chain.h"
#include "options.h"
#include "result.h"

/* The settings of the named methods. Start from jensen_default_steady_options(). */
typedef struct jensen_steady_options {
    double omega;            /* sor: the relaxation factor, between 0 and 2 */
    uint64_t max_iterations; /* for each linear system; 0 leaves it to the method */
    size_t pivot_rows;       /* direct: rows that Markowitz pivoting searches; 0 orders by AMD */
    double stability;        /* direct: a pivot is at least those rows' largest entry over this */
    double drop_tolerance;   /* direct: fill-in below this times the least rate is dropped */
} jensen_steady_options;

JENSEN_API jensen_steady_options jensen_default_steady_options(void);

/* These three start from the chain's initial distribution, and give a result with one run. Either
 * set of options may be NULL. An interval must come within `eps` times the size of its measure, and
 * within `rel` if that is set; otherwise the call returns JENSEN_METHOD_FAILED. */

/* The long-run average of each measure, impulse rewards included: rows of kind "steady". */
JENSEN_API jensen_status jensen_steady(const jensen_chain *chain, const jensen_options *options,
                                       const jensen_steady_options *tuning, jensen_result **result,
                                       jensen_error *error);

/* The probability that each label is ever hit: rows of kind "reach". For a label on absorbing
 * states, this is the probability of absorption there. */
JENSEN_API jensen_status jensen_steady_reach(const jensen_chain *chain,
                                             const jensen_options *options,
                                             const jensen_steady_options *tuning,
                                             jensen_result **result, jensen_error *error);

/* The expected time until the label `goal` is first hit, in a row of kind "mean-time"; then what
 * each measure earns until then, in rows of kind "until". All are infinite if the goal may be
 * missed. */
JENSEN_API jensen_status jensen_steady_until(const jensen_chain *chain, const char *goal,
                                             const jensen_options *options,
                                             const jensen_steady_options *tuning,
                                             jensen_result **result, jensen_error *error);

/* The number of sets of states that reach each other and cannot be left, whether or not the initial
 * distribution leads to them. An absorbing state is one. */
JENSEN_API jensen_status jensen_closed_classes(const jensen_chain *chain, size_t *count,
                                               jensen_error *error);

/* The name of method number `index`, or NULL past the last. */
JENSEN_API const char *jensen_steady_method(size_t index);

#endif
