/* Rough costs of the long-run solvers, in nanoseconds of one core, and the budget that they are
 * charged to. They are formulas, so a run stops at the same place on every machine. */
#ifndef STEADY_COST_H
#define STEADY_COST_H

#include "base/cost.h"
#include "chain/part.h"

typedef struct work_budget {
    double spent, limit;
    bool exhausted; /* a step was refused, and so will all later ones be */
} work_budget;

/* What is left of a job's limit, given its `work` so far, which may be NULL; or if the limit is 0,
 * `otherwise`. */
static inline work_budget budget_of(const double *work, double limit, double otherwise)
{
    return (work_budget){.limit = limit > 0 ? limit - (work ? *work : 0) : otherwise};
}

/* A budget of NULL has no limit. */
static inline bool budget_affords(const work_budget *budget, double cost)
{
    return !budget || (!budget->exhausted && budget->spent + cost <= budget->limit);
}

/* For work that cannot be left out. */
static inline void budget_charge(work_budget *budget, double cost)
{
    if (budget)
        budget->spent += cost;
}

/* Whether a step may go ahead; if so, it is charged. */
static inline bool budget_spend(work_budget *budget, double cost)
{
    if (!budget_affords(budget, cost)) {
        budget->exhausted = true;
        return false;
    }
    budget_charge(budget, cost);
    return true;
}

/* Steps that visit each transition and state, in multiples of one Gauss-Seidel sweep. */
enum {
    SWEEPS_PER_KRYLOV_STEP = 2, /* two solves with the incomplete factors, and two products */
    SWEEPS_PER_RESIDUAL = 10,   /* in double-double, with enclosing the answers */
    SWEEPS_PER_SETUP = 15,      /* searching the graph, transposing, or incomplete factors */
    SWEEPS_PER_ORDERING = 100
};

/* What an operation on quads, which are emulated, costs in operations on doubles: in a dense loop,
 * and in a sparse one. */
enum { DENSE_QUAD_COST = 100, SPARSE_QUAD_COST = 30 };

/* In a sweep a transition costs 1, and a state's division and loop this much. */
enum { COST_OF_STATE = 6 };
/* A dense operation is vectorised; an entry of the factors is read through an index. */
#define COST_OF_DENSE_OPERATION 0.25
#define COST_OF_FACTOR_ENTRY 1.5
/* Assembling the fronts and storing the factors cost as much as this many solves with them. */
enum { SUBSTITUTIONS_PER_ASSEMBLY = 10 };

static inline double cost_of_sweeps(const jensen_chain *chain, jensen_numbers numbers,
                                    double sweeps)
{
    double all = (double)(chain_total_entries(chain) + COST_OF_STATE * chain_total_states(chain));
    double one = COST_OF_CALL + all / (double)ranks_count(chain->ranks);
    return sweeps * one * (numbers == JENSEN_NUMBERS_QUAD ? SPARSE_QUAD_COST : 1);
}

/* One solve with factors of so many entries. */
static inline double cost_of_substitution(double entries, jensen_numbers numbers)
{
    return COST_OF_FACTOR_ENTRY * entries * (numbers == JENSEN_NUMBERS_QUAD ? SPARSE_QUAD_COST : 1);
}

static inline double cost_of_elimination(double operations, double entries, jensen_numbers numbers)
{
    return COST_OF_DENSE_OPERATION * operations *
               (numbers == JENSEN_NUMBERS_QUAD ? DENSE_QUAD_COST : 1) +
           SUBSTITUTIONS_PER_ASSEMBLY * cost_of_substitution(entries, numbers);
}

#endif
