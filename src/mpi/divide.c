/* Copying one range of a chain's states. */
#include "mpi/divide.h"

#include "chain/builder.h"
#include "mpi/links.h"
#include "mpi/world.h"

#include <petscis.h>
#include <string.h>

#define NO_PLACE UINT32_MAX

typedef struct division {
    jensen_chain *whole, *part;
    size_t first, own;
    uint32_t *place; /* of each state among this rank's states and ghosts */
    PetscSFNode *ghosts;
    size_t ghost_count, ghost_capacity;
} division;

/* Ghosts keep the order of their states. */
static jensen_status place_states(division *d, PetscLayout layout, jensen_error *error)
{
    size_t states = d->whole->states;
    if (!(d->place = array_new(states, sizeof *d->place)))
        return NO_MEMORY(error);
    memset(d->place, 0xff, states * sizeof *d->place);
    for (size_t i = d->first; i < d->first + d->own; i++) {
        sparse_row row = chain_row(d->whole, i);
        for (size_t k = 0; k < row.count; k++)
            d->place[row.state[k]] = 0;
    }
    for (size_t i = 0; i < states; i++) {
        if (i - d->first < d->own) {
            d->place[i] = (uint32_t)(i - d->first);
        } else if (d->place[i] != NO_PLACE) {
            if (!array_reserve(&d->ghosts, &d->ghost_capacity, d->ghost_count + 1,
                               sizeof *d->ghosts))
                return NO_MEMORY(error);
            PetscMPIInt owner;
            PetscInt index;
            PetscLayoutFindOwnerIndex(layout, (PetscInt)i, &owner, &index);
            d->place[i] = (uint32_t)(d->own + d->ghost_count);
            d->ghosts[d->ghost_count++] = (PetscSFNode){owner, index};
        }
    }
    return JENSEN_OK;
}

/* This rank's entries of an array with one for each state, which may be NULL. */
static bool copy_range(const division *d, const void *whole, size_t size, void *part)
{
    void *copy = whole ? array_copy((const char *)whole + d->first * size, d->own, size) : NULL;
    memcpy(part, &copy, sizeof copy);
    return copy || !whole;
}

static jensen_status copy_measure(const division *d, const measure *whole, jensen_error *error)
{
    measure *part;
    TRY(chain_add_measure(d->part, whole->name, whole->is_label, &part, error));
    if (!copy_range(d, whole->member, sizeof *whole->member, (void *)&part->member) ||
        !copy_range(d, whole->rate, sizeof *whole->rate, (void *)&part->rate))
        return NO_MEMORY(error);
    for (size_t k = 0; k < whole->impulse_count; k++) {
        impulse jump = measure_impulse(whole, k);
        if (jump.from - d->first < d->own)
            TRY(measure_add_impulse(
                part, (impulse){d->place[jump.from], d->place[jump.to], jump.rate, jump.amount},
                error));
    }
    return JENSEN_OK;
}

static jensen_status copy_part(division *d, jensen_error *error)
{
    jensen_chain *whole = d->whole;
    TRY(chain_new(whole->clock, d->own > 0 ? d->own : 1, &d->part, error));
    jensen_chain *part = d->part;
    chain_builder copy = builder_open(part, ROWS_AS_GIVEN);
    copy.targets = d->own + d->ghost_count;
    jensen_status status = JENSEN_OK;
    for (size_t i = 0; status == JENSEN_OK && i < d->own; i++)
        status = builder_add_row(&copy, i, chain_row(whole, d->first + i), d->place, error);
    TRY(builder_close(&copy, status, error));
    memcpy(part->initial, whole->initial + d->first, d->own * sizeof *part->initial);
    if (!copy_range(d, whole->loop, sizeof *whole->loop, (void *)&part->loop) ||
        !copy_range(d, whole->packed, whole->words * sizeof *whole->packed, (void *)&part->packed))
        return NO_MEMORY(error);
    for (size_t m = 0; m < whole->measure_count; m++)
        TRY(copy_measure(d, &whole->measures[m], error));
    part->initial_is_set = whole->initial_is_set;
    part->rate_error = whole->rate_error;
    part->initial_error = whole->initial_error;
    part->words = whole->words;
    part->variables = whole->variables;
    part->variable_count = whole->variable_count;
    whole->variables = NULL;
    whole->variable_count = 0;
    return JENSEN_OK;
}

jensen_status divide_chain(jensen_chain **chain, jensen_error *error)
{
    ASSERT(!(*chain)->source && !chain_is_open(*chain));
    PetscLayout layout;
    PetscInt first, end;
    world_check(STEP_PETSC, (*chain)->states);
    PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, PETSC_DECIDE, (PetscInt)(*chain)->states, 1,
                               &layout);
    PetscLayoutGetRange(layout, &first, &end);
    division d = {*chain, .first = (size_t)first, .own = (size_t)(end - first)};
    jensen_status status = place_states(&d, layout, error);
    PetscLayoutDestroy(&layout);
    if (status == JENSEN_OK)
        status = copy_part(&d, error);
    free(d.place);
    jensen_chain_free(d.whole);
    *chain = d.part;
    if (status == JENSEN_OK)
        status = link_part(d.part, d.own, d.ghosts, d.ghost_count, error);
    free(d.ghosts);
    return status;
}
