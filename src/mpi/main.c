/* The jensen-mpi command: jensen's own commands on every rank, each with its part of the chain. */
#include "cli/dispatch.h"
#include "formats/read_options.h"
#include "mpi/loader.h"
#include "mpi/refusals.h"
#include "mpi/world.h"

#include <ctype.h>
#include <string.h>

static const char overview[] =
    "Usage: mpirun -n RANKS jensen-mpi COMMAND MODEL [OPTION...] [PETSC-OPTION...]\n"
    "\n"
    "jensen-mpi is jensen for a chain that is too large for one machine. Each rank\n"
    "builds and solves its own part, and the first prints the rows.\n"
    "\n"
    "The commands are info, transient, steady and check, with jensen's options and\n"
    "columns; jensen-mpi COMMAND --help lists them. What cannot be done across ranks\n"
    "is refused by name.\n"
    "\n"
    "Long-run measures, reachability and mean times use PETSc's KSP, and the\n"
    "residual proves each answer. PETSc's own options, such as -ksp_type gmres or\n"
    "-ksp_monitor, come last.\n"
    "\n"
    "Example:\n"
    "  mpirun -n 4 jensen-mpi steady csma --set N=100 --measure queue\n";

/* PETSc's options but -info have one dash and an underscore, as none of ours or PRISM's has. */
static bool is_petsc_option(const char *word)
{
    if (*word != '-' || !islower((unsigned char)word[1]))
        return false;
    const char *end = word + 1;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    return !*end && (strchr(word, '_') || strcmp(word, "-info") == 0);
}

/* As PETSc reads them, the next word is an option's value unless it is an option itself. */
static bool is_value(const char *word)
{
    return *word != '-' || isdigit((unsigned char)word[1]) || word[1] == '.';
}

/* Moves PETSc's words from `words` to `theirs`, after the program's name. Returns how many stay. */
static int set_aside_petsc_options(int count, char **words, char **theirs, int *their_count)
{
    int kept = 1;
    theirs[(*their_count)++] = words[0];
    for (int k = 1; k < count; k++) {
        if (!is_petsc_option(words[k])) {
            words[kept++] = words[k];
            continue;
        }
        theirs[(*their_count)++] = words[k];
        if (k + 1 < count && is_value(words[k + 1]))
            theirs[(*their_count)++] = words[++k];
    }
    words[kept] = NULL;
    return kept;
}

/* A misspelt option must not pass for one that had an effect. */
static void note_unused_options(void)
{
    PetscInt count;
    char **names, **values;
    PetscOptionsLeftGet(NULL, &count, &names, &values);
    for (PetscInt k = 0; k < count; k++) {
        if (strncmp(names[k], "options_", strlen("options_")) != 0)
            say("note: PETSc had no use for its option -%s", names[k]);
    }
    PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

/* A rank is one core's worth, unless --threads says otherwise. Only the first writes files. */
static jensen_status prepare(const command *cmd, invocation *call, jensen_error *error)
{
    TRY(refuse_invocation(cmd, call, error));
    call->read->parts = loader_of_parts();
    call->options.threads += call->options.threads == 0;
    if (world_ranks()->rank > 0)
        call->ops_path = call->stats_path = call->plot_path = NULL;
    return jensen_read_set_threads(call->read, 1, error);
}

static bool asks_for_overview(int argc, char **argv)
{
    return argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
                         strcmp(argv[1], "help") == 0);
}

static jensen_status run(int argc, char **argv, jensen_error *error)
{
    if (asks_for_overview(argc, argv)) {
        fputs(overview, stdout);
        return JENSEN_OK;
    }
    if (argc > 1)
        TRY(refuse_command(argv[1], error));
    TRY(dispatch(argc, argv, prepare, error));
    note_unused_options();
    return JENSEN_OK;
}

int main(int argc, char **argv)
{
    int their_count = 0;
    char **theirs = (char **)array_zeros((size_t)argc + 1, sizeof *theirs);
    if (!theirs)
        return EXIT_FAILURE;
    argc = set_aside_petsc_options(argc, argv, theirs, &their_count);
    jensen_error error = {0};
    int code = world_open(their_count, theirs) ? world_close(run(argc, argv, &error), &error)
                                               : EXIT_FAILURE;
    free((void *)theirs);
    /* An exit would wait for OpenBLAS's threads, which spin for ever if memory is short. */
    (void)fflush(NULL);
    _Exit(code);
}
