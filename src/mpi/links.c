/* Each transition that crosses is sent to the owner of its target. So a rank has all the
 * transitions into its states, and finds its entries of a forward product as one process would. */
#include "mpi/links.h"

#include "chain/builder.h"
#include "mpi/long_run.h"
#include "mpi/mail.h"
#include "mpi/world.h"

#include <string.h>

struct ghost_links {
    PetscSF forest[GHOST_KINDS];
    ghost_kind in_use;
    MPI_Datatype pair; /* a tracked number, or a quad */
};

/* A transition that crosses: the source's number on its rank, the target's on its own, and the
 * rate.
 */
enum { FROM, TO, RATE, CROSSING_WORDS };

typedef struct inflow_list {
    chain_builder rows;
    PetscSFNode *owners;
    size_t count, capacity;
} inflow_list;

/* PETSc sets a forest up when it is first used, which triples its memory. A solve keeps to one kind
 * of ghost, so the other forest goes back to its bare graph. */
static void put_to_use(struct ghost_links *links, ghost_kind kind)
{
    if (links->in_use != kind && links->in_use != GHOST_KINDS) {
        PetscSF bare;
        PetscSFDuplicate(links->forest[links->in_use], PETSCSF_DUPLICATE_GRAPH, &bare);
        PetscSFDestroy(&links->forest[links->in_use]);
        links->forest[links->in_use] = bare;
    }
    links->in_use = kind;
}

static void update(struct ghost_links *links, ghost_kind kind, void *states, void *ghosts,
                   size_t size)
{
    ASSERT(size == 1 || size == sizeof(int) || size == sizeof(double) ||
           size == 2 * sizeof(double));
    MPI_Datatype unit = size == 1                ? MPI_UNSIGNED_CHAR
                        : size == sizeof(int)    ? MPI_INT
                        : size == sizeof(double) ? MPIU_INT
                                                 : links->pair;
    if (world_ranks()->count == 1)
        return;
    world_check(STEP_GHOSTS, size * GHOST_KINDS + kind);
    put_to_use(links, kind);
    PetscSFBcastBegin(links->forest[kind], unit, states, ghosts, MPI_REPLACE);
    PetscSFBcastEnd(links->forest[kind], unit, states, ghosts, MPI_REPLACE);
}

static void free_links(struct ghost_links *links)
{
    if (!links)
        return;
    for (ghost_kind kind = 0; kind < GHOST_KINDS; kind++)
        PetscSFDestroy(&links->forest[kind]);
    MPI_Type_free(&links->pair);
    free(links);
}

static const part_services services = {update, free_links, &long_run_solvers};

static void plant_forest(jensen_chain *chain, ghost_kind kind, const PetscSFNode *owners,
                         size_t ghosts)
{
    PetscSF *forest = &chain->part->links->forest[kind];
    chain->part->ghosts[kind] = ghosts;
    world_check(STEP_PETSC, kind);
    PetscSFCreate(PETSC_COMM_WORLD, forest);
    PetscSFSetFromOptions(*forest);
    PetscSFSetGraph(*forest, (PetscInt)chain->states, (PetscInt)ghosts, NULL, PETSC_COPY_VALUES,
                    (PetscSFNode *)owners, PETSC_COPY_VALUES);
}

/* Posts whole rows from *next on, so that each comes in one delivery. */
static jensen_status post_crossings(const jensen_chain *chain, const PetscSFNode *owners,
                                    size_t *next, mail *crossings, jensen_error *error)
{
    for (; *next < chain->states && crossings->posted < MAIL_BATCH; ++*next) {
        sparse_row row = chain_row(chain, *next);
        for (size_t k = chain_inward_row(chain, *next).count; k < row.count; k++) {
            PetscSFNode owner = owners[row.state[k] - chain->states];
            uint64_t item[CROSSING_WORDS] = {[FROM] = *next, [TO] = (uint64_t)owner.index};
            memcpy(&item[RATE], &row.rate[k], sizeof(double));
            TRY(mail_post(crossings, (size_t)owner.rank, item, error));
        }
    }
    return JENSEN_OK;
}

static jensen_status take_crossings(inflow_list *list, const mail *crossings, jensen_error *error)
{
    const uint64_t *item = crossings->received;
    for (size_t r = 0; r < world_ranks()->count; r++) {
        for (size_t k = 0; k < crossings->from[r]; k++, item += CROSSING_WORDS) {
            if (k == 0 || list->owners[list->count - 1].index != (PetscInt)item[FROM]) {
                if (!array_reserve(&list->owners, &list->capacity, list->count + 1,
                                   sizeof *list->owners))
                    return NO_MEMORY(error);
                list->owners[list->count++] = (PetscSFNode){(PetscInt)r, (PetscInt)item[FROM]};
            }
            double rate;
            memcpy(&rate, &item[RATE], sizeof rate);
            TRY(builder_add(&list->rows, list->count - 1, item[TO], rate, error));
        }
    }
    return JENSEN_OK;
}

static jensen_status exchange_crossings(const jensen_chain *chain, const PetscSFNode *owners,
                                        inflow_list *list, jensen_error *error)
{
    mail crossings;
    jensen_status status = mail_open(&crossings, CROSSING_WORDS, error);
    for (size_t next = 0; status == JENSEN_OK && ranks_any(chain->ranks, next < chain->states);) {
        status = post_crossings(chain, owners, &next, &crossings, error);
        if (status == JENSEN_OK)
            status = mail_deliver(&crossings, error);
        if (status == JENSEN_OK)
            status = take_crossings(list, &crossings, error);
    }
    mail_release(&crossings);
    if (status == JENSEN_OK && chain->states + list->count > CHAIN_MAX_STATES)
        return FAIL(error, JENSEN_LIMIT,
                    "one rank would have more than %zu states and neighbours; use more ranks",
                    CHAIN_MAX_STATES);
    return status;
}

static jensen_status find_inflow(jensen_chain *chain, const PetscSFNode *owners,
                                 jensen_error *error)
{
    jensen_chain **inflow = &chain->part->inflow;
    TRY(chain_new(JENSEN_CONTINUOUS, 1, inflow, error));
    inflow_list list = {.rows = builder_open(*inflow, ROWS_AS_GIVEN)};
    list.rows.targets = chain->states;
    jensen_status status = exchange_crossings(chain, owners, &list, error);
    (*inflow)->states = list.count > 0 ? list.count : 1;
    status = builder_close(&list.rows, status, error);
    if (status == JENSEN_OK)
        plant_forest(chain, GHOST_SOURCES, list.owners, list.count);
    free(list.owners);
    return status;
}

jensen_status link_part(jensen_chain *chain, size_t own, const PetscSFNode *owners, size_t ghosts,
                        jensen_error *error)
{
    ASSERT(chain->states == (own > 0 ? own : 1));
    chain->states = own;
    chain->ranks = world_ranks();
    if (!(chain->part = array_zeros(1, sizeof *chain->part)))
        return NO_MEMORY(error);
    chain->part->services = &services;
    struct ghost_links *links = chain->part->links = array_zeros(1, sizeof *links);
    if (!links)
        return NO_MEMORY(error);
    links->in_use = GHOST_KINDS;
    MPI_Type_contiguous(2, MPIU_INT, &links->pair);
    MPI_Type_commit(&links->pair);
    plant_forest(chain, GHOST_TARGETS, owners, ghosts);
    TRY(find_inflow(chain, owners, error));
    chain->rate_error = ranks_greatest(chain->ranks, chain->rate_error);
    part_find_totals(chain);
    return JENSEN_OK;
}
