/* Recorded paths and their holding times. */
#include "formats/tables/path.h"
#include "tests/fuzz/files.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"holding", "path", NULL};
    workshop shop;
    workshop_open(&shop, names, data, size);
    path_reader path;
    jensen_error error = {0};
    uint32_t states[7];
    size_t count = COUNT_OF(states);
    jensen_status status = path_open(&path, "path", "holding", &error);
    while (status == JENSEN_OK && count == COUNT_OF(states)) {
        status = path_read(&path, states, COUNT_OF(states), &count);
        for (size_t n = 0; n < count; n++)
            require(states[n] < path.in.states && path.holding[states[n]] > 0, "bad state", NULL);
    }
    if (status != JENSEN_OK)
        require_one_line(&error);
    path_release(&path);
    workshop_close(&shop);
    return 0;
}
