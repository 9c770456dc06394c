/* The defaults are PETSc's own options, each set only while the user's do not say otherwise. */
#include "mpi/ksp_choice.h"

#include "base/memory.h"
#include "mpi/world.h"

#include <amd.h>

/* A rank factorises its own rows exactly if that takes at most this many operations, some ten
 * seconds, and this share of its memory. */
#define MOST_OPERATIONS 1e10
#define MEMORY_SHARE 0.5

typedef struct petsc_option {
    const char *name, *value;
} petsc_option;

enum { MOST_OPTIONS = 8 };

/* BiCGSTAB is quick, and needs few vectors. GMRES does not break down, and with exact blocks it
 * suits deep chains such as long queues. Richardson's iteration converges on any M-matrix. On the
 * right, the preconditioner leaves the true residual to be watched. */
static const petsc_option methods[][MOST_OPTIONS] = {
    {{"-ksp_type", "bcgs"}, {"-ksp_pc_side", "right"}},
    {{"-ksp_type", "gmres"},
     {"-ksp_pc_side", "right"},
     {"-ksp_gmres_restart", "50"},
     {"-ksp_gmres_cgs_refinement_type", "refine_ifneeded"}},
    {{"-ksp_type", "richardson"}, {"-ksp_norm_type", "unpreconditioned"}},
};

/* A pivot of an M-matrix is as small as the chance of escape, which is no reason to stop. */
static const petsc_option blocks[MOST_OPTIONS] = {{"-pc_type", "bjacobi"},
                                                  {"-sub_pc_factor_zeropivot", "1e-300"}};
static const petsc_option exact_blocks[MOST_OPTIONS] = {
    {"-sub_pc_type", "lu"},
#ifdef PETSC_HAVE_SUITESPARSE
    {"-sub_pc_factor_mat_ordering_type", "amd"},
#endif
};

bool has_petsc_option(const char *name)
{
    PetscBool found;
    PetscOptionsHasName(NULL, NULL, name, &found);
    return found;
}

/* A solver that the user has named whole is the only one. */
bool has_attempt(size_t attempt)
{
    bool is_named = has_petsc_option("-ksp_type") && has_petsc_option("-pc_type");
    return attempt < (is_named ? 1 : COUNT_OF(methods));
}

static bool can_factorise(KSP solver)
{
    Mat matrix, block;
    PetscInt rows;
    const PetscInt *start, *column;
    PetscBool done;
    KSPGetOperators(solver, &matrix, NULL);
    MatGetDiagonalBlock(matrix, &block);
    MatGetRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &column, &done);
    SuiteSparse_long *order = done && rows > 0 ? array_new((size_t)rows, sizeof *order) : NULL;
    double facts[AMD_INFO];
    bool ordered = order && amd_l_order(rows, start, column, order, NULL, facts) == AMD_OK;
    free(order);
    MatRestoreRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &column, &done);
    double memory = MEMORY_SHARE * (double)memory_probe().available / (double)world_neighbours();
    return ordered && facts[AMD_NMULTSUBS_LU] <= MOST_OPERATIONS &&
           2 * facts[AMD_LNZ] * (sizeof(PetscInt) + sizeof(double)) <= memory;
}

typedef struct added_options {
    const char *names[3 * MOST_OPTIONS];
    size_t count;
} added_options;

static void add_defaults(added_options *added, const petsc_option *options)
{
    for (; options->name; options++) {
        if (has_petsc_option(options->name))
            continue;
        PetscOptionsSetValue(NULL, options->name, options->value);
        added->names[added->count++] = options->name;
    }
}

void set_up_attempt(KSP solver, size_t attempt)
{
    added_options added = {0};
    if (!has_petsc_option("-ksp_type"))
        add_defaults(&added, methods[attempt]);
    if (attempt > 0 && !has_petsc_option("-pc_type") && can_factorise(solver))
        add_defaults(&added, exact_blocks);
    add_defaults(&added, blocks);
    world_check(STEP_PETSC, attempt);
    KSPSetFromOptions(solver);
    KSPSetUp(solver);
    KSPSetUpOnBlocks(solver);
    while (added.count > 0)
        PetscOptionsClearValue(NULL, added.names[--added.count]);
}
