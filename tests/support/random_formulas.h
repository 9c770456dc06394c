/* Holding the answers to random nested formulas against MPFR. */
#ifndef TESTS_SUPPORT_RANDOM_FORMULAS_H
#define TESTS_SUPPORT_RANDOM_FORMULAS_H

#include <jensen.h>

enum { FORMULA_SIZE = 4000 };

/* Returns a row for each state, one that is not read, and that of the start. It frees the chain, in
 * which the labels "s0", "s1" and so on hold one state each. */
typedef jensen_result *formula_asker(jensen_chain *chain, const char *text);

/* Fails on a wrong interval or verdict, and if too many or too few are left open. */
void check_random_formulas(uint64_t count, formula_asker *ask);

#endif
