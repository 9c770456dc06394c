/* Multilevel aggregation. Incomplete factors are slow to move mass between sets of states that the
 * chain runs around in. So the same system is first solved roughly for the lumped chain, that
 * solution is shared out within each block, and the factors correct what is left. */
#include "transient/krylov/multilevel.h"

#include "transient/krylov/aggregation.h"
#include "transient/krylov/cost.h"
#include "transient/krylov/incomplete.h"

#include <string.h>

enum { REST, STEP, COARSE_GIVEN, COARSE_SOLUTION, COARSE_IMAGE, VECTORS };

struct preconditioner {
    incomplete_factors factors;
    aggregation blocks;
    shifted_system lumped;
    preconditioner *coarser; /* of the lumped system; NULL on the last level */
    jensen_num *vector[VECTORS];
};

/* The lumped system's work is charged to the system above it. */
static void take_cost(preconditioner *level, shifted_system *system)
{
    system->cost += level->lumped.cost;
    level->lumped.cost = 0;
}

jensen_status TYPED(preconditioner_new)(preconditioner **made, shifted_system *system,
                                        const double *mass, jensen_error *error)
{
    preconditioner *level = *made = array_zeros(1, sizeof *level);
    if (!level)
        return NO_MEMORY(error);
    TRY(TYPED(incomplete_open)(&level->factors, system, error));
    if (!mass)
        return JENSEN_OK;
    aggregation *blocks = &level->blocks;
    TRY(aggregation_find(blocks, system->chain, &system->incoming, mass, system->shift, error));
    system->cost += SWEEPS_TO_OPEN * cost_of_sweep(system->chain);
    if (!blocks->chain)
        return JENSEN_OK;
    for (size_t k = 0; k < VECTORS; k++) {
        if (!(level->vector[k] =
                  TYPED(vector_new)(k < COARSE_GIVEN ? system->chain->states : blocks->count)))
            return NO_MEMORY(error);
    }
    TRY(TYPED(shifted_open)(&level->lumped, blocks->chain, system->meter, error));
    TYPED(shifted_set)(&level->lumped, system->shift);
    TRY(TYPED(preconditioner_new)(&level->coarser, &level->lumped, blocks->mass, error));
    take_cost(level, system);
    return JENSEN_OK;
}

void TYPED(preconditioner_free)(preconditioner *level)
{
    if (!level)
        return;
    TYPED(preconditioner_free)(level->coarser);
    TYPED(incomplete_release)(&level->factors);
    TYPED(shifted_release)(&level->lumped);
    aggregation_release(&level->blocks);
    for (size_t k = 0; k < VECTORS; k++)
        TYPED(vector_free)(level->vector[k]);
    free(level);
}

/* z = the lumped system's solution for v, shared out. */
static void solve_lumped(preconditioner *level, shifted_system *system, const jensen_num *v,
                         jensen_num *z)
{
    jensen_meter *meter = system->meter;
    const aggregation *blocks = &level->blocks;
    jensen_num *given = level->vector[COARSE_GIVEN], *solution = level->vector[COARSE_SOLUTION];
    PHASE(SOL);
    memset(given, 0, blocks->count * sizeof *given);
    for (size_t i = 0; i < system->chain->states; i++)
        given[blocks->block[i]] = ADD(given[blocks->block[i]], v[i]);
    TYPED(preconditioner_apply)
    (level->coarser, &level->lumped, given, solution, level->vector[COARSE_IMAGE]);
    PHASE(SOL);
    for (size_t i = 0; i < system->chain->states; i++)
        z[i] = MUL(NUM(blocks->share[i]), solution[blocks->block[i]]);
    take_cost(level, system);
}

void TYPED(preconditioner_apply)(preconditioner *level, shifted_system *system, const jensen_num *v,
                                 jensen_num *z, jensen_num *image)
{
    if (!level->coarser) {
        TYPED(incomplete_apply)(&level->factors, system, v, z, image);
        return;
    }
    jensen_meter *meter = system->meter;
    jensen_num *rest = level->vector[REST], *step = level->vector[STEP];
    size_t states = system->chain->states;
    solve_lumped(level, system, v, z);
    PHASE(MVM);
    for (size_t j = 0; j < states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        jensen_num net =
            SUB(shifted_inflow(system, in, 0, in.count, z), MUL(z[j], system->exit[j].high));
        rest[j] = ADD(SUB(v[j], z[j]), net);
    }
    TYPED(incomplete_apply)(&level->factors, system, rest, step, image);
    PHASE(SOL);
    for (size_t j = 0; j < states; j++) {
        z[j] = ADD(z[j], step[j]);
        image[j] = ADD(v[j], SUB(image[j], rest[j]));
    }
    system->cost += 1.5 * cost_of_sweep(system->chain);
}
