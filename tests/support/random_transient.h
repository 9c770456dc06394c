/* Seeded transient questions, with their exact answers. */
#ifndef TESTS_SUPPORT_RANDOM_TRANSIENT_H
#define TESTS_SUPPORT_RANDOM_TRANSIENT_H

#include "tests/support/exact_transient.h"

enum { MAX_MOVES = 6 * EXACT_MAX_STATES, MAX_TIMES = 24, CHECKED_TIMES = 3, KINDS = 4 };
enum { LABEL, REWARD, MEASURES };

/* The exact answers at one of the times. */
typedef struct reference {
    size_t time;
    exact_vector vector[KINDS];
    mpfr_t mean[KINDS][MEASURES];
    mpfr_t size[KINDS][MEASURES]; /* the sum of the sizes of the mean's terms */
} reference;

typedef struct sample {
    uint64_t number, seed;
    bool extreme;
    exact_problem problem;
    jensen_transition moves[MAX_MOVES];
    double initial[EXACT_MAX_STATES], reward[EXACT_MAX_STATES], impulse[MAX_MOVES];
    bool label[EXACT_MAX_STATES];
    double times[MAX_TIMES], scaled_time; /* the first time, times the largest exit rate */
    size_t time_count;
    jensen_chain *chain;
    reference references[CHECKED_TIMES];
    size_t reference_count;
} sample;

/* A chain that may be stiff, absorbing, reducible or discrete, with a label and a reward. In an
 * extreme one, rates, times, rewards and weights lie anywhere in the range of doubles, and the
 * exact number behind a subnormal one is its neighbour. False if the library refused that range. */
bool sample_draw(sample *s, uint64_t number, bool extreme);
/* The exact answers at the first time, the last, and one between. sample_draw calls it. */
void sample_find_references(sample *s);
/* After sample_draw, whatever it returned. */
void sample_release(sample *s);

/* Fails if the run's vector is further from the exact one than its bound. */
void sample_check_vector(const sample *s, const jensen_run *run, const exact_vector *exact);

bool one_in(sample *s, size_t n);

#endif
