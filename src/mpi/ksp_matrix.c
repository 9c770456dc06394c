/* Numbering the inner states, and handing their rows to PETSc. */
#include "mpi/ksp_matrix.h"

#include "chain/exit_rate.h"
#include "mpi/world.h"

#define NO_ROW (-1.0)

typedef struct assembly {
    ksp_system *s;
    PetscInt first; /* this rank's first row */
    /* Doubles, so that they can be spread: each state's and ghost's row, and for each inner state
     * the column of its class's constant. */
    double *row, *constant;
    double slowest; /* the least exit rate */
    PetscInt *columns;
    double *values;
} assembly;

static jensen_status keep_order(ksp_system *s, jensen_error *error)
{
    if (!(s->state = array_new(s->chain->states, sizeof *s->state)))
        return NO_MEMORY(error);
    for (uint32_t i = 0; i < s->chain->states; i++) {
        if (s->inner[i])
            s->state[s->rows++] = i;
    }
    return JENSEN_OK;
}

/* In the components' order the matrix is block triangular, so an incomplete factorisation is exact
 * wherever the chain is acyclic. Within a component, and so in closed classes, the states keep
 * their own order. */
static jensen_status order_rows(ksp_system *s, jensen_error *error)
{
    if (s->classes)
        return keep_order(s, error);
    component_order order;
    jensen_status status = part_components(s->chain, s->inner, &order, error);
    uint32_t *component = array_new(s->chain->states, sizeof *component);
    uint32_t *next = array_new(order.count, sizeof *next);
    s->state = array_new(order.states, sizeof *s->state);
    if (status == JENSEN_OK && !(component && next && s->state))
        status = NO_MEMORY(error);
    for (uint32_t k = 0, count = 0; status == JENSEN_OK && k < order.states; k++) {
        if (order.starts[k])
            next[count++] = k;
        component[order.state[k]] = count - 1;
    }
    for (uint32_t i = 0; status == JENSEN_OK && i < s->chain->states; i++) {
        if (s->inner[i])
            s->state[next[component[i]]++] = i;
    }
    s->rows = order.states;
    components_release(&order);
    free(component);
    free(next);
    return status;
}

static void number_rows(assembly *a)
{
    ksp_system *s = a->s;
    const jensen_chain *chain = s->chain;
    PetscLayout layout;
    world_check(STEP_PETSC, 0);
    PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, (PetscInt)s->rows, PETSC_DECIDE, 1, &layout);
    PetscLayoutGetRange(layout, &a->first, NULL);
    PetscLayoutDestroy(&layout);
    for (size_t i = 0; i < chain->states; i++)
        a->row[i] = NO_ROW;
    a->slowest = INFINITY;
    for (size_t k = 0; k < s->rows; k++) {
        size_t i = s->state[k];
        a->row[i] = (double)a->first + (double)k;
        s->exit[i] = fmax(exit_rate(NULL, chain, i), DBL_MIN);
        a->slowest = s->exit[i] < a->slowest ? s->exit[i] : a->slowest;
    }
    chain_update_ghosts(chain, GHOST_TARGETS, a->row, sizeof *a->row);
    if (!s->classes)
        return;
    a->slowest = ranks_least(chain->ranks, a->slowest);
    for (size_t i = 0; i < chain->states; i++)
        a->constant[i] = a->row[i];
    spread_greatest(s->classes, a->constant);
    for (size_t k = 0; k < s->rows; k++)
        s->is_constant[k] = a->constant[s->state[k]] == a->row[s->state[k]];
}

/* Fills in the columns and values of row k, and returns how many there are. */
static PetscInt find_entries(const assembly *a, size_t k)
{
    const ksp_system *s = a->s;
    size_t i = s->state[k];
    double constant = s->classes ? a->constant[i] : NO_ROW, inverse = 1 / s->exit[i];
    PetscInt count = 0;
    sparse_row row = chain_row(s->chain, i);
    for (size_t n = 0; n < row.count; n++) {
        double column = a->row[row.state[n]];
        a->columns[count] = (PetscInt)column;
        a->values[count] = -row.rate[n] * inverse;
        count += column != NO_ROW && column != constant;
    }
    a->columns[count] = (PetscInt)a->row[i];
    a->values[count] = 1 + s->discount;
    count += a->row[i] != constant;
    a->columns[count] = (PetscInt)constant;
    a->values[count] = a->slowest * inverse;
    return count + (constant != NO_ROW);
}

/* `sizes` has room for two numbers for each row: its entries in this rank's columns, and elsewhere.
 */
static void fill_matrix(const assembly *a, PetscInt *sizes)
{
    ksp_system *s = a->s;
    PetscInt rows = (PetscInt)s->rows;
    for (PetscInt k = 0; k < rows; k++) {
        PetscInt count = find_entries(a, (size_t)k), own = 0;
        for (PetscInt n = 0; n < count; n++)
            own += a->columns[n] >= a->first && a->columns[n] < a->first + rows;
        sizes[k] = own;
        sizes[rows + k] = count - own;
    }
    world_check(STEP_PETSC, 1);
    MatCreateAIJ(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, sizes, 0,
                 sizes + rows, &s->matrix);
    MatSetOption(s->matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE);
    MatSetOption(s->matrix, MAT_USE_INODES, PETSC_FALSE);
    for (PetscInt k = 0; k < rows; k++)
        MatSetValues(s->matrix, 1, &(PetscInt){a->first + k}, find_entries(a, (size_t)k),
                     a->columns, a->values, INSERT_VALUES);
    MatAssemblyBegin(s->matrix, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(s->matrix, MAT_FINAL_ASSEMBLY);
    if (s->discount > 0)
        MatTranspose(s->matrix, MAT_INPLACE_MATRIX, &s->matrix);
}

static size_t longest_row(const jensen_chain *chain)
{
    size_t longest = 0;
    for (size_t i = 0; i < chain->states; i++)
        longest = chain_row(chain, i).count > longest ? chain_row(chain, i).count : longest;
    return longest;
}

jensen_status ksp_assemble(ksp_system *s, jensen_error *error)
{
    TRY(order_rows(s, error));
    size_t room = chain_room(s->chain), entries = longest_row(s->chain) + 2;
    assembly a = {s, .row = array_new(room, sizeof(double)),
                  .constant = array_new(s->classes ? room : 0, sizeof(double)),
                  .columns = array_new(entries, sizeof(PetscInt)),
                  .values = array_new(entries, sizeof(double))};
    PetscInt *sizes = array_new(s->rows, 2 * sizeof *sizes);
    s->exit = array_new(s->chain->states, sizeof *s->exit);
    s->is_constant = array_zeros(s->rows, sizeof *s->is_constant);
    bool ready = a.row && a.constant && a.columns && a.values && sizes && s->exit && s->is_constant;
    if (ready) {
        number_rows(&a);
        fill_matrix(&a, sizes);
    }
    free(a.row);
    free(a.constant);
    free(a.columns);
    free(a.values);
    free(sizes);
    return ready ? JENSEN_OK : NO_MEMORY(error);
}
