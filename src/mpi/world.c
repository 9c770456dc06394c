/* MPI and PETSc for one run of the command. */
#include "mpi/world.h"

#include "cli/dispatch.h"
#include "cli/terminal.h"
#include "mpi/allocation.h"

#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

_Static_assert(sizeof(PetscInt) == sizeof(int64_t), "PETSc needs 64-bit indices");
_Static_assert(sizeof(PetscScalar) == sizeof(double), "PETSc needs real scalars, as doubles");

/* After an error within PETSc, a rank waits this long for the others to have it too. Each rank
 * waits a little longer than the one before, so that only the first speaks. */
#define PETSC_WAIT_SECONDS 5.0
#define WAIT_FOR_EACH_DOUBLING 1.0

static struct {
    rank_group ranks;
    size_t neighbours;
    MPI_Comm spare; /* for ranks that have left the others waiting inside PETSc */
    char *gathered;
    size_t capacity;
    /* The calls of jensen_fail since the ranks last agreed, and the latest one. */
    int64_t failures;
    jensen_error failure;
    bool lacks_memory;
} world;

/* The linker sends every call of jensen_fail here. */
jensen_status __real_jensen_fail(jensen_error *error, jensen_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
jensen_status __wrap_jensen_fail(jensen_error *error, jensen_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

jensen_status __wrap_jensen_fail(jensen_error *error, jensen_status status, const char *format, ...)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* readers of files use threads */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&lock);
    world.failures++;
    if (status == JENSEN_NO_MEMORY || !world.lacks_memory)
        __real_jensen_fail(&world.failure, status, "%s", message);
    world.lacks_memory |= status == JENSEN_NO_MEMORY;
    pthread_mutex_unlock(&lock);
    return __real_jensen_fail(error, status, "%s", message);
}

/* The first rank says the outcome before any ends, since a launcher may then kill the others. */
static int conclude_together(MPI_Comm all, jensen_status status, const jensen_error *error)
{
    int code = conclude(status, error);
    MPI_Bcast(&code, 1, MPI_INT, 0, all);
    return code;
}

/* The rank that lacks memory, or else the one that has failed most, has what the others have not.
 */
static _Noreturn void end_out_of_step(void)
{
    struct {
        double weight;
        int rank;
    } worst = {world.lacks_memory ? INFINITY : (double)world.failures, (int)world.ranks.rank};
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, MPI_COMM_WORLD);
    jensen_error why = world.failure;
    MPI_Bcast(&why, sizeof why, MPI_BYTE, worst.rank, MPI_COMM_WORLD);
    if (worst.weight == 0)
        __real_jensen_fail(&why, JENSEN_BAD_MODEL,
                           "the ranks are out of step; check that all read the same files");
    else if (worst.rank > 0 || why.status == JENSEN_NO_MEMORY)
        __real_jensen_fail(&why, why.status, "rank %d: %s", worst.rank, why.message);
    int code = conclude_together(MPI_COMM_WORLD, why.status, &why);
    MPI_Finalize();
    _Exit(code);
}

/* A rank that `has_failed` is about to tell the others, so its count need not match. Returns the
 * first such rank, or the number of ranks. */
static size_t compare_ranks(world_step step, size_t size, bool has_failed)
{
    enum { TAG, LEAST_TAG, FAILURES, LEAST_FAILURES, LACKS_MEMORY, FIRST_FAILED, FIELDS };
    int64_t tag = (int64_t)(size * WORLD_STEPS + step);
    int64_t most[FIELDS] = {
        [TAG] = tag,
        [LEAST_TAG] = -tag,
        [FAILURES] = has_failed ? -1 : world.failures,
        [LEAST_FAILURES] = has_failed ? INT64_MIN + 1 : -world.failures,
        [LACKS_MEMORY] = world.lacks_memory && step != STEP_END,
        [FIRST_FAILED] = -(int64_t)(has_failed ? world.ranks.rank : world.ranks.count),
    };
    if (world.ranks.count == 1)
        return (size_t)-most[FIRST_FAILED];
    MPI_Allreduce(MPI_IN_PLACE, most, FIELDS, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    if (most[TAG] > -most[LEAST_TAG] || most[FAILURES] > -most[LEAST_FAILURES] ||
        most[LACKS_MEMORY])
        end_out_of_step();
    return (size_t)-most[FIRST_FAILED];
}

void world_check(world_step step, size_t size)
{
    (void)compare_ranks(step, size, false);
}

static const void *gather(const void *mine, size_t size)
{
    if (!array_reserve(&world.gathered, &world.capacity, size * world.ranks.count, 1)) {
        (void)NO_MEMORY(NULL);
        world_check(STEP_GATHER, size);
        end_out_of_step(); /* a single rank has no others to wait for */
    }
    world_check(STEP_GATHER, size);
    MPI_Allgather(mine, (int)size, MPI_BYTE, world.gathered, (int)size, MPI_BYTE, MPI_COMM_WORLD);
    return world.gathered;
}

static jensen_status agree(jensen_status status, jensen_error *error)
{
    size_t first = compare_ranks(STEP_AGREE, 0, status != JENSEN_OK);
    if (first == world.ranks.count)
        return JENSEN_OK;
    jensen_error why = status != JENSEN_OK ? *error : (jensen_error){0};
    why.status = status;
    MPI_Bcast(&why, sizeof why, MPI_BYTE, (int)first, MPI_COMM_WORLD);
    world.failures = 0;
    return FAIL(error, why.status, "%s", why.message);
}

static bool all_arrive(void)
{
    double limit = PETSC_WAIT_SECONDS + WAIT_FOR_EACH_DOUBLING * log2((double)world.ranks.rank + 1);
    MPI_Request arrival;
    MPI_Ibarrier(world.spare, &arrival);
    int arrived = 0;
    for (double start = MPI_Wtime(); !arrived && MPI_Wtime() - start < limit;) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        MPI_Test(&arrival, &arrived, MPI_STATUS_IGNORE);
    }
    return arrived;
}

/* All ranks meet a bad option. After one rank's error the others may be waiting inside PETSc, where
 * no message reaches them, so that rank must speak for itself. */
static PetscErrorCode end_in_petsc(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   void *context)
{
    (void)comm, (void)line, (void)function, (void)file, (void)type, (void)context;
    jensen_error why;
    if (code == PETSC_ERR_MEM)
        __real_jensen_fail(&why, JENSEN_NO_MEMORY, "rank %zu: out of memory within PETSc",
                           world.ranks.rank);
    else
        __real_jensen_fail(&why, JENSEN_BAD_ARGUMENT, "PETSc: %.*s", (int)strcspn(message, "\n"),
                           message);
    if (all_arrive()) {
        int exit_code = conclude_together(world.spare, why.status, &why);
        MPI_Finalize();
        _Exit(exit_code);
    }
    terminal_set_silent(false);
    MPI_Abort(MPI_COMM_WORLD, conclude(why.status, &why));
    return code;
}

static size_t count_neighbours(void)
{
    MPI_Comm machine;
    int count;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &count);
    MPI_Comm_free(&machine);
    return (size_t)count;
}

bool world_open(int argc, char **argv)
{
    int rank, count, threading;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm_dup(MPI_COMM_WORLD, &world.spare);
    world.ranks = (rank_group){(size_t)rank, (size_t)count, gather, agree};
    world.neighbours = count_neighbours();
    terminal_set_silent(rank > 0);
    (void)setvbuf(stderr, NULL, _IOLBF, 0); /* the launcher would mix pieces of a line with rows */
    if (rank > 0 && !freopen("/dev/null", "w", stdout))
        return false;
    set_up_memory();
    PetscPushErrorHandler(end_in_petsc, NULL);
    PetscOptionsSetValue(NULL, "-no_signal_handler", NULL);
    if (PetscInitialize(&argc, &argv, NULL, NULL) != 0)
        return false;
    PETSC_STDOUT = stderr; /* monitors must not mix with the rows */
    return true;
}

int world_close(jensen_status status, const jensen_error *error)
{
    world_check(STEP_END, (size_t)status);
    int code = conclude_together(MPI_COMM_WORLD, status, error);
    free(world.gathered);
    PetscPopErrorHandler();
    PetscFinalize();
    MPI_Comm_free(&world.spare);
    MPI_Finalize();
    return code;
}

const rank_group *world_ranks(void)
{
    return &world.ranks;
}

size_t world_neighbours(void)
{
    return world.neighbours;
}
