/* What the fuzz targets of the explicit formats share. An input is cut at each "~~", and the pieces
 * become the files of one model in a folder of the target's own. */
#ifndef TESTS_FUZZ_FILES_H
#define TESTS_FUZZ_FILES_H

#include "chain/chain.h"
#include "tests/support/same_rows.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *what, const jensen_error *error)
{
    if (!holds) {
        (void)fprintf(stderr, "%s: %s\n", what, error ? error->message : "");
        abort();
    }
}

/* libFuzzer's own paths are relative, so the folder is entered only while an input runs. */
typedef struct workshop {
    char folder[256], home[4096];
} workshop;

static inline void workshop_open(workshop *shop, const char *const *names, const uint8_t *data,
                                 size_t size)
{
    (void)snprintf(shop->folder, sizeof shop->folder, "%s/jensen-fuzz-XXXXXX",
                   access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    require(getcwd(shop->home, sizeof shop->home) && mkdtemp(shop->folder) &&
                chdir(shop->folder) == 0,
            "no folder to work in", NULL);
    for (; *names && size > 0; names++) {
        const uint8_t *cut = names[1] ? memmem(data, size, "~~", 2) : NULL;
        size_t length = cut ? (size_t)(cut - data) : size;
        FILE *file = length > 0 ? fopen(*names, "wb") : NULL;
        require(length == 0 || (file && fwrite(data, length, 1, file) == 1 && fclose(file) == 0),
                "cannot write", NULL);
        data += cut ? length + 2 : length;
        size -= cut ? length + 2 : length;
    }
}

static inline void workshop_close(const workshop *shop)
{
    DIR *files = opendir(".");
    require(files, "cannot list the folder", NULL);
    for (const struct dirent *entry; (entry = readdir(files));)
        (void)unlink(entry->d_name);
    (void)closedir(files);
    require(chdir(shop->home) == 0 && rmdir(shop->folder) == 0, "cannot clean up", NULL);
}

static inline void require_one_line(const jensen_error *error)
{
    require(error->message[0] && !strchr(error->message, '\n'), "not one line", error);
}

static inline void require_round_trip(const jensen_chain *chain, const char *path)
{
    jensen_error error;
    if (jensen_export(chain, path, &error) != JENSEN_OK) {
        require(strstr(error.message, "quotation mark") || strstr(error.message, "too small"),
                "export failed", &error);
        return;
    }
    jensen_chain *copy;
    require(jensen_load(path, NULL, &copy, &error) == JENSEN_OK, "import failed", &error);
    require(have_same_rows(copy, chain), "the rates changed", NULL);
    jensen_chain_free(copy);
}

/* Loads names[0]. A model that loads must also survive export and import. */
static inline int fuzz_model_with(const char *const *names, jensen_load_options options,
                                  const jensen_read_options *read, const uint8_t *data, size_t size)
{
    static const char *const exports[] = {"out.tra", "out.drn", "out.mtx", "out.csv", "out.umb"};
    workshop shop;
    workshop_open(&shop, names, data, size);
    jensen_chain *chain;
    jensen_error error = {0};
    options.max_states = 200;
    if (jensen_load_with(names[0], &options, read, &chain, &error) == JENSEN_OK)
        require_round_trip(chain, exports[size % COUNT_OF(exports)]);
    else
        require_one_line(&error);
    jensen_chain_free(chain);
    workshop_close(&shop);
    return 0;
}

static inline int fuzz_model(const char *const *names, jensen_load_options options,
                             const uint8_t *data, size_t size)
{
    return fuzz_model_with(names, options, NULL, data, size);
}

#endif
