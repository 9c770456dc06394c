/* The memory probe. Linux promises more memory than it has, and kills a process that passes its
 * cgroup's limit, so a failing malloc cannot be relied on. */
#include "base/memory.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { KILOBYTE = 1024, MEGABYTE = 1 << 20 };

/* The files of one version of the memory controller, and its keys in memory.stat. */
typedef struct cgroup_version {
    const char *filesystem, *controller, *usual_mount;
    const char *limit, *usage;
    const char *inherited_limit; /* covers ancestors that a container cannot see */
    const char *reclaimable[3];
} cgroup_version;

static const cgroup_version versions[] = {
    {"cgroup", "memory", "/sys/fs/cgroup/memory", "/memory.limit_in_bytes",
     "/memory.usage_in_bytes", .inherited_limit = "hierarchical_memory_limit ",
     .reclaimable = {"total_inactive_file ", "total_active_file "}},
    {"cgroup2", "", "/sys/fs/cgroup", "/memory.max", "/memory.current",
     .reclaimable = {"inactive_file ", "active_file ", "slab_reclaimable "}},
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t excess(size_t a, size_t b)
{
    return a > b ? a - b : 0;
}

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* The number on the line that starts with `key`, times `unit`; or else `otherwise`. */
static size_t read_amount(const char *folder, const char *name, const char *key, size_t unit,
                          size_t otherwise)
{
    FILE *file = key ? open_in(folder, name) : NULL;
    if (!file)
        return otherwise;
    size_t amount = otherwise;
    for (char line[256]; fgets(line, sizeof line, file);) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        const char *digits = line + strlen(key) + strspn(line + strlen(key), " \t");
        if (isdigit((unsigned char)*digits) &&
            __builtin_mul_overflow(strtoull(digits, NULL, 10), unit, &amount))
            amount = SIZE_MAX;
        break;
    }
    (void)fclose(file);
    return amount;
}

static void impose(memory_limits *limits, size_t limit, size_t used, const char *source)
{
    limits->total = least(limits->total, limit);
    if (limit != SIZE_MAX && excess(limit, used) < limits->available) {
        limits->available = excess(limit, used);
        limits->source = source;
    }
}

/* Whether a list with commas holds the word. The empty list holds the empty word. */
static bool lists(char *list, const char *word)
{
    while (list) {
        if (strcmp(strsep(&list, ","), word) == 0)
            return true;
    }
    return false;
}

/* The process's cgroup, from lines of "number:controllers:path". */
static void find_cgroup(const char *root, const cgroup_version *version, char path[PATH_MAX])
{
    *path = '\0';
    FILE *file = open_in(root, "/proc/self/cgroup");
    if (!file)
        return;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        (void)strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (rest && lists(controllers, version->controller))
            (void)snprintf(path, PATH_MAX, "%s", strsep(&rest, "\n"));
    }
    (void)fclose(file);
}

/* mountinfo writes a space or a backslash in a path as \ooo. */
static char *unescape(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to++ = (char)strtol((char[]){from[1], from[2], from[3], '\0'}, NULL, 8);
            from += 3;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    return path;
}

/* What follows the folder `top` in `path`, or NULL if the path lies elsewhere. */
static const char *below(const char *top, const char *path)
{
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(path, top, length) != 0 || (path[length] != '/' && path[length] != '\0'))
        return NULL;
    return strncmp(path + length, "/..", strlen("/..")) == 0 ? NULL : path + length;
}

/* Applies the cgroup at `path` below a mount point, and each ancestor up to that point. */
static void impose_cgroups(memory_limits *limits, const cgroup_version *version, const char *root,
                           const char *mount, const char *path)
{
    char folder[PATH_MAX];
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, path) >= PATH_MAX)
        return;
    char *relative = folder + strlen(root) + strlen(mount);
    for (char *end = relative + strlen(relative); end; end = strrchr(relative, '/')) {
        *end = '\0';
        size_t limit =
            least(read_amount(folder, version->limit, "", 1, SIZE_MAX),
                  read_amount(folder, "/memory.stat", version->inherited_limit, 1, SIZE_MAX));
        /* Version 1 writes "no limit" as a number just below 2^63. */
        if (limit > PTRDIFF_MAX / 2)
            continue;
        size_t used = read_amount(folder, version->usage, "", 1, 0);
        for (size_t k = 0; k < COUNT_OF(version->reclaimable); k++)
            used = excess(used, read_amount(folder, "/memory.stat", version->reclaimable[k], 1, 0));
        impose(limits, limit, used, "the container's limit");
    }
}

/* A line of mountinfo is "id parent device top mount ... - filesystem source options", where `top`
 * is the cgroup that is seen at `mount`: in a container, often its own. */
static bool impose_mount(memory_limits *limits, const cgroup_version *version, const char *root,
                         const char *cgroup, char *line)
{
    char *rest = strstr(line, " - ");
    if (!rest)
        return false;
    *rest = '\0';
    rest += strlen(" - ");
    const char *filesystem = strsep(&rest, " ");
    (void)strsep(&rest, " ");
    if (strcmp(filesystem, version->filesystem) != 0 ||
        (*version->controller && !lists(strsep(&rest, "\n"), version->controller)))
        return false;
    for (int skipped = 0; skipped < 3; skipped++)
        (void)strsep(&line, " ");
    char *top = strsep(&line, " "), *mount = strsep(&line, " ");
    const char *path = mount ? below(unescape(top), cgroup) : NULL;
    if (path)
        impose_cgroups(limits, version, root, unescape(mount), path);
    return path != NULL;
}

static void impose_version(memory_limits *limits, const cgroup_version *version, const char *root)
{
    char cgroup[PATH_MAX];
    find_cgroup(root, version, cgroup);
    bool found = false;
    FILE *file = open_in(root, "/proc/self/mountinfo");
    if (file) {
        for (char line[PATH_MAX]; fgets(line, sizeof line, file);)
            found |= impose_mount(limits, version, root, cgroup, line);
        (void)fclose(file);
    }
    if (!found)
        impose_cgroups(limits, version, root, version->usual_mount,
                       below("/", cgroup) ? cgroup : "");
}

static void impose_rlimit(memory_limits *limits, const char *root, int resource, const char *key,
                          const char *source)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur < SIZE_MAX)
        impose(limits, limit.rlim_cur, read_amount(root, "/proc/self/status", key, KILOBYTE, 0),
               source);
}

memory_limits memory_probe_under(const char *root)
{
    long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
    size_t physical = pages > 0 && page > 0 ? (size_t)pages * (size_t)page : SIZE_MAX;
    physical = read_amount(root, "/proc/meminfo", "MemTotal:", KILOBYTE, physical);
    memory_limits limits = {
        .total = physical,
        .available = read_amount(root, "/proc/meminfo", "MemAvailable:", KILOBYTE, physical),
        .free_swap = read_amount(root, "/proc/meminfo", "SwapFree:", KILOBYTE, 0),
        .source = "the machine's memory",
    };
    for (size_t v = 0; v < COUNT_OF(versions); v++)
        impose_version(&limits, &versions[v], root);
    impose_rlimit(&limits, root, RLIMIT_AS, "VmSize:", "the limit of ulimit -v");
    impose_rlimit(&limits, root, RLIMIT_DATA, "VmData:", "the limit of ulimit -d");
    return limits;
}

memory_limits memory_probe(void)
{
    return memory_probe_under("");
}

bool memory_limits_addresses(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur != RLIM_INFINITY ||
           getrlimit(RLIMIT_DATA, &data) != 0 || data.rlim_cur != RLIM_INFINITY;
}

void memory_explain_failure(jensen_error *error, const char *model, const char *stage,
                            size_t states, size_t transitions)
{
    if (!error)
        return;
    size_t length = strlen(model);
    if (strncmp(error->message, model, length) != 0 || error->message[length] != ':')
        (void)jensen_fail(error, JENSEN_NO_MEMORY, "%s: %s", model, error->message);
    if (states > 0)
        (void)jensen_fail(error, JENSEN_NO_MEMORY, "%s %s %zu states and %zu transitions",
                          error->message, stage, states, transitions);
    else if (transitions > 0)
        (void)jensen_fail(error, JENSEN_NO_MEMORY, "%s %s %zu transitions", error->message, stage,
                          transitions);
    memory_limits limits = memory_probe();
    if (limits.available != SIZE_MAX)
        (void)jensen_fail(error, JENSEN_NO_MEMORY, "%s; %zu MB are available within %s",
                          error->message, limits.available / MEGABYTE, limits.source);
}
