/* Seeded long-run questions, with their exact answers. */
#ifndef TESTS_SUPPORT_RANDOM_STEADY_H
#define TESTS_SUPPORT_RANDOM_STEADY_H

#include "tests/support/exact_steady.h"

enum { STEADY, REACH, UNTIL, KINDS };
enum { MEASURES = 3 }; /* the label "goal", a positive reward and one of both signs */

typedef struct trial {
    small_model model;
    jensen_chain *chain;
    bool solvable; /* in doubles, to any tolerance that is asked */
    bool goal[SMALL_STATES];
    double values[MEASURES][SMALL_STATES];
    bracket exact[KINDS][1 + MEASURES], limit[SMALL_STATES];
} trial;

/* Each draws a trial, and gives it a chain that the caller frees. */
typedef void trial_maker(trial *t, uint64_t *seed, uint64_t number);
/* Mild, stiff, nearly decomposable, reducible and extreme chains in turn, on any clock. */
trial_maker ordinary_trial;
/* The stored rates or weights are off by far more than round-off, and the chain says so. */
trial_maker inexact_trial;
/* Either all rates share one extreme scale, or some rates, weights and rewards have their own. */
trial_maker out_of_range_trial;

void trial_find_exact(trial *t);

/* The long-run averages, the chance of reaching "goal", or what is earned until then. */
jensen_status trial_solve(const trial *t, int kind, const jensen_options *options,
                          const jensen_steady_options *settings, jensen_result **result,
                          jensen_error *why);

/* Whether the exact answer lies in the row's interval. If not, it says so. */
bool row_encloses(const jensen_row *row, bracket exact);

#endif
