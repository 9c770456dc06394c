/* Starting and ending the ranks of a test. */
#include "tests/mpi/on_ranks.h"

#include <stdio.h>
#include <unistd.h>

void ranks_begin(char **argv)
{
    const char *launcher = "tests/mpi/launch.sh", *ranks = getenv("JENSEN_RANKS");
    if (!getenv("OMPI_COMM_WORLD_SIZE")) {
        execl(launcher, launcher, ranks ? ranks : "3", argv[0], (char *)NULL);
        perror(launcher);
        exit(EXIT_FAILURE);
    }
    if (!world_open(1, argv))
        exit(EXIT_FAILURE);
}

int ranks_end(int failures)
{
    bool any = ranks_any(world_ranks(), failures != 0);
    return world_close(JENSEN_OK, &(jensen_error){0}) != 0 || any;
}
