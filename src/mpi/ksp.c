/* Running KSP for one round of refinement. */
#include "mpi/ksp.h"

#include "mpi/ksp_choice.h"
#include "mpi/ksp_matrix.h"
#include "mpi/world.h"
#include "steady/proof.h"

#include <string.h>

/* KSP watches the residual's 2-norm, and the proofs its largest entry, which falls more slowly. */
#define NORM_MARGIN 0.03
/* Where a few entries stand out, that margin is too small. So each further round asks this much
 * more. */
#define MARGIN_FOR_EACH_ROUND 0.03
/* A solve ends once its residual has not halved in this many iterations, and the root of the number
 * of states more; or has grown by this factor, which leaves a correction no digits. */
#define LEAST_WINDOW 200.0
#define MOST_GROWTH 1e12

/* Each round gains some ten digits, and the rarest answer has 300 zeros. */
enum { MOST_ROUNDS = 60 };
/* Reading 16 bytes for each entry, PETSc's sweeps take this many times as long as ours. */
enum { PETSC_SLOWDOWN = 2 };

pairs pairs_new(const jensen_chain *chain)
{
    double *both = array_zeros(chain_room(chain), 2 * sizeof *both);
    return (pairs){both, both ? both + chain_room(chain) : NULL};
}

void pairs_clear(const jensen_chain *chain, pairs v)
{
    memset(v.high, 0, chain->states * sizeof *v.high);
    memset(v.low, 0, chain->states * sizeof *v.low);
}

void pairs_update_ghosts(const jensen_chain *chain, pairs v)
{
    chain_update_ghosts(chain, GHOST_TARGETS, v.high, sizeof *v.high);
    chain_update_ghosts(chain, GHOST_TARGETS, v.low, sizeof *v.low);
}

static bool spend(const ksp_system *s, double sweeps)
{
    return budget_spend(&s->effort->budget, cost_of_sweeps(s->chain, JENSEN_NUMBERS_PLAIN, sweeps));
}

static PetscErrorCode judge_iteration(KSP solver, PetscInt iteration, PetscReal norm,
                                      KSPConvergedReason *reason, void *context)
{
    ksp_system *s = context;
    PetscReal relative, absolute;
    KSPGetTolerances(solver, &relative, &absolute, NULL, NULL);
    if (iteration == 0)
        s->first = norm;
    if (iteration == 0 || norm < s->best / 2) {
        s->best = norm;
        s->best_at = iteration;
    }
    double window = LEAST_WINDOW + sqrt((double)chain_total_states(s->chain));
    if (norm <= fmax(relative * s->first, absolute))
        *reason = KSP_CONVERGED_RTOL;
    else if (!(norm < MOST_GROWTH * s->first))
        *reason = KSP_DIVERGED_DTOL;
    else if ((double)(iteration - s->best_at) > window ||
             !spend(s, PETSC_SLOWDOWN * SWEEPS_PER_KRYLOV_STEP))
        *reason = KSP_DIVERGED_ITS;
    else
        *reason = KSP_CONVERGED_ITERATING;
    return 0;
}

static void make_solver(ksp_system *s)
{
    uint64_t most = s->effort->max_steps;
    world_check(STEP_PETSC, s->attempt);
    KSPDestroy(&s->solver);
    KSPCreate(PETSC_COMM_WORLD, &s->solver);
    KSPSetOperators(s->solver, s->matrix, s->matrix);
    KSPSetTolerances(s->solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT,
                     most > 0 && most < INT32_MAX ? (PetscInt)most : INT32_MAX);
    KSPSetConvergenceTest(s->solver, judge_iteration, s, NULL);
    set_up_attempt(s->solver, s->attempt);
}

static bool try_next_solver(ksp_system *s)
{
    if (!has_attempt(s->attempt + 1) || !spend(s, SWEEPS_PER_ORDERING))
        return false;
    s->attempt++;
    make_solver(s);
    return true;
}

jensen_status ksp_open(ksp_system *s, jensen_error *error)
{
    if (!(s->given = array_zeros(s->chain->states, sizeof *s->given)))
        return NO_MEMORY(error);
    TRY(ksp_assemble(s, error));
    (void)spend(s, PETSC_SLOWDOWN * SWEEPS_PER_SETUP);
    MatCreateVecs(s->matrix, &s->solution, &s->right);
    make_solver(s);
    return JENSEN_OK;
}

void ksp_release(ksp_system *s)
{
    KSPDestroy(&s->solver);
    VecDestroy(&s->right);
    VecDestroy(&s->solution);
    MatDestroy(&s->matrix);
    free(s->exit);
    free(s->given);
    free(s->state);
    free(s->is_constant);
    *s = (ksp_system){0};
}

/* Scales the largest entry to 1, so that no square underflows. Returns what that entry was. */
static double set_right_side(ksp_system *s)
{
    double largest = 0, *right;
    for (size_t k = 0; k < s->rows; k++) {
        double size = fabs(s->given[s->state[k]]);
        largest = size > largest || isnan(size) ? size : largest;
    }
    largest = ranks_greatest(s->chain->ranks, largest);
    VecGetArrayWrite(s->right, &right);
    for (size_t k = 0; k < s->rows; k++)
        right[k] = s->given[s->state[k]] / largest;
    VecRestoreArrayWrite(s->right, &right);
    return largest;
}

typedef enum solve_outcome { SOLVE_FAILED, SOLVE_HELPED, SOLVE_CONVERGED } solve_outcome;

static solve_outcome solve(ksp_system *s, double reduction)
{
    if (!has_petsc_option("-ksp_rtol"))
        KSPSetTolerances(s->solver,
                         fmin(fmax(NORM_MARGIN * reduction, LEAST_REDUCTION), NORM_MARGIN),
                         PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT);
    s->first = 0;
    world_check(STEP_PETSC, s->attempt);
    KSPSolve(s->solver, s->right, s->solution);
    KSPConvergedReason reason;
    PetscInt iterations;
    PetscReal left, size;
    KSPGetConvergedReason(s->solver, &reason);
    KSPGetIterationNumber(s->solver, &iterations);
    KSPGetResidualNorm(s->solver, &left);
    VecNorm(s->solution, NORM_1, &size);
    s->effort->steps += (uint64_t)iterations;
    if (!(size > 0 && size < INFINITY))
        return SOLVE_FAILED;
    return reason > 0 ? SOLVE_CONVERGED : left < s->first ? SOLVE_HELPED : SOLVE_FAILED;
}

static void add_solution(const ksp_system *s, double scale, pairs v)
{
    const double *solution;
    jensen_meter uncounted = {0};
    VecGetArrayRead(s->solution, &solution);
    for (size_t k = 0; k < s->rows; k++) {
        double step = s->is_constant[k] ? 0 : scale * solution[k];
        add_to_pairs_plain(&uncounted, 1, &step, &v.high[s->state[k]], &v.low[s->state[k]]);
    }
    VecRestoreArrayRead(s->solution, &solution);
}

bool ksp_refine(ksp_system *s, refinement *made, double residual, double reduction, pairs v)
{
    bool has_fallen = made->rounds == 0 || residual < made->best / 2;
    made->best = has_fallen ? residual : made->best;
    made->stalled = has_fallen ? 0 : made->stalled + 1;
    double scale = set_right_side(s);
    if (!(scale > 0 && scale < INFINITY) || made->rounds++ == MOST_ROUNDS ||
        !spend(s, SWEEPS_PER_RESIDUAL))
        return false;
    if (made->rounds == 1 && s->attempt > 0 && !has_attempt(s->attempt + 1)) {
        s->attempt = 0; /* the last resort is slow, and a new right-hand side may not need it */
        make_solver(s);
    }
    if (made->stalled >= DEFAULT_STALL_LIMIT) {
        if (!try_next_solver(s))
            return false;
        made->stalled = 0;
    }
    reduction *= pow(MARGIN_FOR_EACH_ROUND, made->rounds - 1);
    solve_outcome outcome;
    while ((outcome = solve(s, reduction)) == SOLVE_FAILED) {
        if (!try_next_solver(s))
            return false;
    }
    add_solution(s, scale, v);
    if (outcome == SOLVE_HELPED)
        (void)try_next_solver(s);
    return true;
}
