/* Triangular factors of A = -Q, in the number type of the including file. */
#ifndef STEADY_FACTORS_H
#define STEADY_FACTORS_H

#include "steady/numbers.h"
#include "steady/problem.h"

#ifdef JENSEN_QUAD
/* A tracked run may repeat its elimination in quad, so here quads count their operations too. */
static inline jensen_num counted(uint64_t *count, jensen_num result)
{
    ++*count;
    return result;
}

#undef ADD
#undef SUB
#undef MUL
#undef DIV
#define ADD(a, b) counted(&meter->counts[meter->phase].add, (a) + (b))
#define SUB(a, b) counted(&meter->counts[meter->phase].sub, (a) - (b))
#define MUL(a, b) counted(&meter->counts[meter->phase].mul, (a) * (b))
#define DIV(a, b) counted(&meter->counts[meter->phase].div, (a) / (b))
#endif

/* Where a line's values and indices start, and how many there are. */
typedef struct factor_line {
    size_t value, index, count;
} factor_line;

/* One step of elimination. Signs are those of Q, so that with pivots on the diagonal nothing is
 * negative: `upper` holds the chances of the next states, and `lower` the rates into this one. */
typedef struct stage {
    uint32_t row, column;
    jensen_num pivot;
    factor_line upper, lower;
} stage;

typedef struct factors {
    size_t states, reference;
    stage *stages; /* one for each state but the reference state */
    jensen_num *value;
    uint32_t *index;
    jensen_num *given, *solution; /* room for solves */
    work_budget *budget;
    double cost;    /* of one solve */
    bool underflow; /* some product or quotient may have lost its digits */
} factors;

/* Makes factors without values or indices, which `solver` owns. NULL for lack of memory. */
factors *TYPED(factors_new)(const problem *p, size_t reference, linear_solver *solver);

/* Makes the solver ready, and sets x to the stationary vector that the finished factors give. */
void TYPED(factors_finish)(factors *lu, const problem *p, linear_solver *solver, estimate *x);

/* Whether the product of two positive numbers may be flushed or overflow, and not merely round. */
static inline bool out_of_range(jensen_num a, jensen_num b)
{
    jensen_num product = a;
    JENSEN_RAW(product) *= JENSEN_RAW(b);
#ifdef JENSEN_QUAD
    jensen_num limit = JENSEN_QUAD_FUNCTION(ldexp)(1, 16000);
#else
    double limit = 0x1p1000;
#endif
    return !(JENSEN_RAW(product) * limit >= 1 && JENSEN_RAW(product) <= limit);
}

#endif
