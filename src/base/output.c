/* Output files that appear whole and together, or not at all. */
#include "base/output.h"

#include "base/bytes.h"
#include "base/decimal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* Linux follows as many links. A folder with this many of our names taken is being filled on
 * purpose. */
enum { MOST_LINKS = 40, MOST_NAMES = 10000 };

typedef struct output_file {
    struct output_file *next;
    FILE *stream;
    int descriptor, failure; /* the first errno value */
    gzFile packer;
    bool set_aside;
    bool is_nameless;         /* it gets its temporary name only once it is whole */
    char path[PATH_MAX];      /* as the caller gave it */
    char target[PATH_MAX];    /* with links followed */
    char temporary[PATH_MAX]; /* empty while it has no such name */
} output_file;

static void note_failure(output_file *file, bool failed)
{
    if (failed && !file->failure)
        file->failure = errno ? errno : EIO;
}

/* The streams write through here, since stdio forgets why a write failed. */
static ssize_t write_bytes(void *cookie, const char *bytes, size_t count)
{
    output_file *file = cookie;
    for (size_t done = 0; done < count && !file->failure;) {
        size_t part = count - done < INT_MAX ? count - done : INT_MAX;
        errno = 0;
        ssize_t wrote = file->packer ? gzwrite(file->packer, bytes + done, (unsigned)part)
                                     : write(file->descriptor, bytes + done, part);
        if (wrote > 0)
            done += (size_t)wrote;
        else
            note_failure(file, errno != EINTR || file->packer);
    }
    return file->failure ? 0 : (ssize_t)count;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* The descriptor that a name such as /dev/stdout stands for, or -1. Opening it afresh would lose
 * its place in a file to which the shell has redirected it. */
static int named_descriptor(const char *path)
{
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (size_t k = 0; k < COUNT_OF(folders); k++) {
        uint64_t number;
        size_t length = strlen(folders[k]);
        const char *end =
            strncmp(path, folders[k], length) ? NULL : decimal_parse_count(path + length, &number);
        if (end && !*end && number <= INT_MAX)
            return (int)number;
    }
    return !strcmp(path, "/dev/stdout")   ? STDOUT_FILENO
           : !strcmp(path, "/dev/stderr") ? STDERR_FILENO
                                          : -1;
}

static bool follow_links(char *path)
{
    for (int hops = 0; hops < MOST_LINKS; hops++) {
        char link[PATH_MAX];
        ssize_t length = named_descriptor(path) < 0 ? readlink(path, link, sizeof link) : -1;
        if (length <= 0)
            return true;
        int kept = link[0] == '/' ? 0 : folder_length(path);
        if (kept + length >= PATH_MAX)
            break;
        memcpy(path + kept, link, (size_t)length);
        path[kept + length] = '\0';
    }
    errno = ELOOP;
    return false;
}

/* Creates a file under a temporary name, or with `source` links that there. Returns as those do. */
static int take_temporary_name(output_file *file, const char *source)
{
    int made = -1;
    errno = EEXIST;
    for (int attempt = 0; made < 0 && errno == EEXIST && attempt < MOST_NAMES; attempt++) {
        if (snprintf(file->temporary, PATH_MAX, "%.*s.jensen-%ld-%lx-%d.tmp",
                     folder_length(file->target), file->target, (long)getpid(),
                     (unsigned long)(uintptr_t)file, attempt) >= PATH_MAX)
            errno = ENAMETOOLONG;
        else if (source)
            made = linkat(AT_FDCWD, source, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW);
        else
            made = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (made < 0)
        file->temporary[0] = '\0';
    return made;
}

/* A file without a name vanishes if the process is killed. Not all file systems have those. */
static int open_temporary(output_file *file)
{
    char folder[PATH_MAX + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_length(file->target), file->target);
    int descriptor = access("/proc/self/fd", X_OK) == 0
                         ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666)
                         : -1;
    file->is_nameless = descriptor >= 0;
    return file->is_nameless ? descriptor : take_temporary_name(file, NULL);
}

static bool is_temporary(const output_file *file)
{
    return file->is_nameless || file->temporary[0];
}

static void keep_temporary(output_file *file)
{
    /* Some file systems report a full disk only now. */
    note_failure(file, fsync(file->descriptor) != 0 && errno != EINVAL);
    char source[sizeof "/proc/self/fd/" + DECIMAL_SIZE];
    (void)snprintf(source, sizeof source, "/proc/self/fd/%d", file->descriptor);
    if (file->is_nameless && !file->failure)
        note_failure(file, take_temporary_name(file, source) != 0);
}

static int open_descriptor(output_file *file)
{
    if (!follow_links(file->target))
        return -1;
    if (named_descriptor(file->target) >= 0)
        return fcntl(named_descriptor(file->target), F_DUPFD_CLOEXEC, 0);
    struct stat old;
    if (stat(file->target, &old) != 0)
        return errno == ENOENT && file->target[0] ? open_temporary(file) : -1;
    if (!S_ISREG(old.st_mode))
        return open(file->target, O_WRONLY | O_CLOEXEC);
    int descriptor = access(file->target, W_OK) == 0 ? open_temporary(file) : -1;
    if (descriptor >= 0)
        (void)fchmod(descriptor, old.st_mode & 0777);
    return descriptor;
}

static jensen_status add_file(output_set *set, const char *path, output_file **added,
                              jensen_error *error)
{
    size_t size = strlen(path) + 1;
    if (size > PATH_MAX)
        return FAIL(error, JENSEN_IO, "%.60s...: the file name is too long", path);
    output_file *file = array_zeros(1, sizeof *file);
    if (!file)
        return NO_MEMORY(error);
    memcpy(file->path, path, size);
    memcpy(file->target, path, size);
    file->descriptor = -1;
    file->next = set->first;
    *added = set->first = file;
    return JENSEN_OK;
}

static bool start_packing(output_file *file)
{
    int copy = fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0 && !(file->packer = gzdopen(copy, "wb"))) {
        (void)close(copy);
        errno = ENOMEM;
    }
    return file->packer;
}

static jensen_status outcome(const output_file *file, jensen_error *error)
{
    return file->failure ? system_failure(file->path, "write", file->failure, error) : JENSEN_OK;
}

static jensen_status open_file(output_set *set, const char *path, bool gzipped, FILE **stream,
                               jensen_error *error)
{
    *stream = NULL;
    output_file *file;
    TRY(add_file(set, path, &file, error));
    file->descriptor = open_descriptor(file);
    note_failure(file, file->descriptor < 0);
    TRY(outcome(file, error));
    for (const output_file *other = file->next; other; other = other->next) {
        if (is_temporary(file) && !other->set_aside && !strcmp(other->target, file->target))
            return FAIL(error, JENSEN_BAD_ARGUMENT, "%s: two outputs go to this one file", path);
    }
    if (gzipped)
        note_failure(file, !start_packing(file));
    TRY(outcome(file, error));
    file->stream = fopencookie(file, "w", (cookie_io_functions_t){.write = write_bytes});
    *stream = file->stream;
    return *stream ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status output_open(output_set *set, const char *path, FILE **stream, jensen_error *error)
{
    const char *extension = strrchr(path, '.');
    return open_file(set, path, extension && !strcmp(extension, ".gz"), stream, error);
}

jensen_status output_open_gzipped(output_set *set, const char *path, FILE **stream,
                                  jensen_error *error)
{
    return open_file(set, path, true, stream, error);
}

static void close_file(output_file *file, bool keep)
{
    errno = 0;
    if (file->stream)
        note_failure(file, fclose(file->stream) != 0);
    if (file->packer)
        note_failure(file, gzclose(file->packer) != Z_OK);
    if (file->descriptor >= 0) {
        if (keep && is_temporary(file))
            keep_temporary(file);
        note_failure(file, close(file->descriptor) != 0);
    }
    file->stream = NULL;
    file->packer = NULL;
    file->descriptor = -1;
}

jensen_status output_close(output_set *set, FILE *stream, jensen_error *error)
{
    for (output_file *file = set->first; file; file = file->next) {
        if (file->stream == stream) {
            close_file(file, true);
            return outcome(file, error);
        }
    }
    return JENSEN_OK;
}

jensen_status output_set_aside(output_set *set, const char *path, jensen_error *error)
{
    output_file *file;
    TRY(add_file(set, path, &file, error));
    file->set_aside = true;
    return JENSEN_OK;
}

static bool move_aside(const char *path)
{
    char name[PATH_MAX + DECIMAL_SIZE];
    struct stat taken;
    for (int number = 1; number < MOST_NAMES; number++) {
        (void)snprintf(name, sizeof name, "%s.bak%.0d", path, number == 1 ? 0 : number);
        if (lstat(name, &taken) != 0)
            return rename(path, name) == 0;
    }
    errno = EEXIST;
    return false;
}

jensen_status output_finish(output_set *set, jensen_status status, jensen_error *error)
{
    for (output_file *file = set->first; file; file = file->next) {
        close_file(file, status == JENSEN_OK);
        if (status == JENSEN_OK)
            status = outcome(file, error);
    }
    for (output_file *file = set->first; file && status == JENSEN_OK; file = file->next) {
        if (file->set_aside && !move_aside(file->path))
            status = system_failure(file->path, "rename", errno, error);
    }
    while (set->first) {
        output_file *file = set->first;
        if (file->temporary[0] && status == JENSEN_OK && rename(file->temporary, file->target) != 0)
            status = system_failure(file->path, "write", errno, error);
        if (file->temporary[0] && status != JENSEN_OK)
            (void)unlink(file->temporary);
        set->first = file->next;
        free(file);
    }
    return status;
}
