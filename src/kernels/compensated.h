/* Sums and products with their rounding errors, in the number type of the including file. */
#ifndef KERNELS_COMPENSATED_H
#define KERNELS_COMPENSATED_H

#include <jensen_number.h>

/* The exact sum of two numbers, of which the second is below the last place of the first. */
typedef struct num_pair {
    jensen_num high, low;
} num_pair;

/* Knuth's two-sum: exactly a + b, but for underflow. */
static inline num_pair exact_sum(jensen_meter *meter, jensen_num a, jensen_num b)
{
    jensen_num sum = ADD(a, b), part = SUB(sum, a);
    jensen_num of_a = SUB(a, SUB(sum, part)), of_b = SUB(b, part);
    return (num_pair){sum, ADD(of_a, of_b)};
}

#ifdef JENSEN_QUAD

/* The unit round-off of arithmetic on pairs. A quad alone has more digits than two doubles. */
#define PAIR_U NUM_U

static inline num_pair pair_product(jensen_meter *meter, jensen_num a, jensen_num b)
{
    return (num_pair){MUL(a, b), NUM(0)};
}

#else

#define PAIR_U (NUM_U * NUM_U)

/* Exactly a b, but for underflow. The fused operation counts as the two that it fuses. */
static inline num_pair pair_product(jensen_meter *meter, jensen_num a, jensen_num b)
{
    jensen_num product = MUL(a, b);
    (void)SUB(MUL(a, b), product);
    return (num_pair){product, NUM(fma(VALUE(a), VALUE(b), -VALUE(product)))};
}

#endif

/* For a function that calls fma in a loop: it becomes one instruction where the CPU has
 * it, with the same bits. ThreadSanitizer cannot run the resolver that picks a clone. */
#if defined(JENSEN_PLAIN) && defined(__x86_64__) && !defined(__clang__) &&                         \
    !defined(__SANITIZE_THREAD__)
#define WITH_FMA __attribute__((target_clones("fma", "default")))
#else
#define WITH_FMA
#endif

#endif
