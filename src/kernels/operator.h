/* The operator: what a solver asks of a chain, in the number type of the including file.
 *
 *   products     operator_apply, with P = I + Q / rate or with Q, forward or backward
 *   exit rates   the member `leaving`, described in exits.h
 *   rows         operator_row, or chain_row for the doubles as they are stored
 *   vectors      initial_vector, and dense.h for their sums over operator_extent
 *
 * active.h has the forward product on only those states that hold mass.
 *
 * On a rank's part of a chain, a vector has only that rank's entries, and all else is of the whole.
 * Each entry of a product is found by its owner, once the ghosts of x have come from theirs. */
#ifndef KERNELS_OPERATOR_H
#define KERNELS_OPERATOR_H

#include "chain/part.h"
#include "kernels/exits.h"
#include "kernels/matrix.h"
#include "kernels/pages.h"

typedef enum operator_direction {
    OPERATOR_FORWARD, /* y = x A, which takes a distribution on in time */
    OPERATOR_BACKWARD /* y = A x, which takes a function of the state back */
} operator_direction;

/* A step that stays rounds in the subtraction, the division, the product and the last addition. */
enum { STAY_ROUNDS = 4 };

/* For kernels/ alone: A, transposed if the direction is forward. */
typedef struct operator_storage {
    page_index index;  /* forward only */
    columns incoming;  /* with `value`, and forward only */
    jensen_num *value; /* NULL if A is held in slices alone */
    jensen_num *diagonal;
    matrix a;
} operator_storage;

typedef struct chain_operator {
    const jensen_chain *chain;
    const jensen_options *options;
    operator_direction direction;
    exits leaving;
    double rate; /* of the last P; 0 if A has never been one */
    /* Of forward products with P, over the rows that have been set: */
    double most_rounds; /* the most roundings that one gives to a path's weight, */
    double mean_rounds; /* and the most on average over the steps from one state */
    operator_storage storage;
} chain_operator;

/* Phase INIT: finds the exit rates, and leaves A to be set. The chain and the options must outlive
 * the operator. Release it even after a failure. */
jensen_status TYPED(operator_open)(chain_operator *op, const jensen_chain *chain,
                                   operator_direction direction, const jensen_options *options,
                                   jensen_meter *meter, jensen_error *error);
void TYPED(operator_release)(chain_operator *op);

/* Phase QP: A becomes P = I + Q / rate. The rate is positive and at least leaving.top; for a
 * discrete chain it is 1. About `products` products will follow, and if those are enough to pay for
 * it, they get the vector kernel and threads. */
jensen_status TYPED(operator_set_p)(chain_operator *op, double rate, double products,
                                    jensen_meter *meter, jensen_error *error);
/* The same for the rows of the listed states alone, whose exit rates the rate covers; rows that
 * were never set are 0. A part lists their source ghosts too. Only for a forward operator, and
 * before any operator_set_p or operator_set_q. */
jensen_status TYPED(operator_set_p_rows)(chain_operator *op, double rate, const uint32_t *states,
                                         size_t count, jensen_meter *meter, jensen_error *error);
/* A becomes Q, which takes no arithmetic. */
jensen_status TYPED(operator_set_q)(chain_operator *op, double products, const jensen_meter *meter,
                                    jensen_error *error);
/* For a solver that learns late how many products it needs. A is the whole of P or Q. */
jensen_status TYPED(operator_expect)(chain_operator *op, double products, jensen_error *error);

/* y = x A or y = A x, for distinct x and y from state_vector, counted in the current phase. Each
 * entry adds its terms by rising state and the diagonal one last, so all kernels and thread counts
 * give the same bits. The caller has subnormal results flushed to 0. */
void TYPED(operator_apply)(const chain_operator *op, jensen_meter *meter, const jensen_num *x,
                           jensen_num *y);

/* The first step of that, for a loop that calls matrix_apply_part itself. */
void TYPED(operator_update_ghosts)(const chain_operator *op, const jensen_num *x);

/* The most terms off the diagonal in one entry of a product. */
size_t TYPED(operator_most_terms)(const chain_operator *op);

/* A whole vector, to be worked on by the operator's threads. */
extent TYPED(operator_extent)(const chain_operator *op);

/* A state's row of Q, with the diagonal entry last. Returns the number of entries. */
size_t TYPED(operator_row)(const chain_operator *op, size_t state, size_t *to, jensen_num *rates,
                           const jensen_meter *meter);

/* Zeros, with the room that a product needs; or NULL for lack of memory. Release with vector_free.
 */
jensen_num *TYPED(state_vector)(const jensen_chain *chain);
/* The same, with the initial distribution. */
jensen_num *TYPED(initial_vector)(const jensen_chain *chain, const jensen_meter *meter);

/* The most roundings that a term of dense_dot meets, over a whole vector. */
static inline double state_sum_roundings(const jensen_chain *chain)
{
    return dot_roundings(chain_total_states(chain)) + (double)(ranks_count(chain->ranks) - 1);
}

#endif
