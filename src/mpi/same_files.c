/* Each rank reads every input for itself, perhaps from its own machine's disk. A stale copy there
 * would give a proven answer for no model at all, so the ranks compare each file that they open. */
#include "base/bytes.h"
#include "mpi/world.h"

#include <sys/stat.h>
#include <zlib.h>

static double checksum(const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return -1;
    unsigned char bytes[BUFSIZ];
    uLong sum = crc32(0, NULL, 0);
    for (size_t count; (count = fread(bytes, 1, sizeof bytes, file)) > 0;)
        sum = crc32(sum, bytes, (uInt)count);
    (void)fclose(file);
    return (double)sum;
}

static jensen_status require_same_file(const char *path, jensen_error *error)
{
    const rank_group *ranks = world_ranks();
    world_check(STEP_FILE, 0);
    struct stat file;
    bool exists = stat(path, &file) == 0, is_plain = exists && S_ISREG(file.st_mode);
    if (ranks_any(ranks, exists && !is_plain && !S_ISDIR(file.st_mode)))
        return FAIL(error, JENSEN_BAD_ARGUMENT,
                    "%s: every rank reads this for itself, so it must be a file, not a pipe", path);
    double sum = is_plain ? checksum(path) : -1;
    if (ranks_least(ranks, sum) != ranks_greatest(ranks, sum))
        return FAIL(error, JENSEN_IO, "%s: this file is missing or different on some ranks", path);
    return JENSEN_OK;
}

/* The linker sends every call of bytes_open here. */
__typeof__(bytes_open) __real_bytes_open, __wrap_bytes_open;

jensen_status __wrap_bytes_open(const char *name, const void *memory, size_t size,
                                byte_source **source, jensen_error *error)
{
    *source = NULL;
    if (!memory && world_ranks()->count > 1)
        TRY(require_same_file(name, error));
    return __real_bytes_open(name, memory, size, source, error);
}
