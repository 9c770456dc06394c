/* PETSc gets its memory as we do: in huge pages, which saves a quarter of a solve's time, and only
 * if the machine has it. */
#include "mpi/allocation.h"

#include "base/base.h"

#include <malloc.h>
#include <petscsys.h>

/* glibc's own limit on mapped blocks; and the size from which a block is mapped, and so given back
 * when it is freed. */
enum { MOST_MAPPINGS = 65536, SMALLEST_MAPPED = 1 << 20 };

static PetscErrorCode lack_memory(int line, const char *function, const char *file)
{
    return PetscError(PETSC_COMM_SELF, line, function, file, PETSC_ERR_MEM, PETSC_ERROR_INITIAL,
                      " ");
}

static PetscErrorCode give(size_t size, PetscBool cleared, int line, const char *function,
                           const char *file, void **block)
{
    *block = size == 0 ? NULL : cleared ? array_zeros(size, 1) : array_new(size, 1);
    return *block || size == 0 ? 0 : lack_memory(line, function, file);
}

static PetscErrorCode take(void *block, int line, const char *function, const char *file)
{
    (void)line, (void)function, (void)file;
    free(block);
    return 0;
}

static PetscErrorCode resize(size_t size, int line, const char *function, const char *file,
                             void **block)
{
    void *resized = realloc(*block, size + 1);
    if (!resized)
        return lack_memory(line, function, file);
    *block = resized;
    return 0;
}

/* SuperLU_DIST, which PETSc may link, tells malloc on loading never to give memory back. Each
 * stage's peak would then add to the next. */
void set_up_memory(void)
{
    mallopt(M_MMAP_MAX, MOST_MAPPINGS);
    mallopt(M_MMAP_THRESHOLD, SMALLEST_MAPPED);
    mallopt(M_TRIM_THRESHOLD, 4 * SMALLEST_MAPPED);
    if (PETSC_MEMALIGN <= _Alignof(max_align_t))
        PetscMallocSet(give, take, resize);
}
