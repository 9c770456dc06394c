/* Saad and Schultz's GMRES, preconditioned on the right by the incomplete factorisation that
 * changes only the diagonal. The last state is eliminated first: in breadth-first order that is the
 * one furthest from the start, and a tree is then factorised exactly. */
#include "transient/krylov/gmres.h"

#include "transient/krylov/cost.h"

#include <string.h>

/* A pivot is the diagonal entry, less what comes straight back from later states. Cancellation may
 * not take it below 1 plus the rates to the earlier ones. `toward` is all zeros between calls. */
static void find_pivot(gmres_solver *solver, const shifted_system *system, size_t j,
                       jensen_num *toward)
{
    jensen_meter *meter = system->meter;
    sparse_row out = chain_row(system->chain, j), in = chain_column(&system->incoming, j);
    jensen_num least = NUM(1), diagonal = ADD(NUM(1), system->exit[j].high);
    for (size_t k = 0; k < out.count; k++) {
        jensen_num rate = MUL(NUM(system->shift), NUM(out.rate[k]));
        if (out.state[k] > j)
            toward[out.state[k]] = MUL(rate, solver->inverse_pivot[out.state[k]]);
        else
            least = ADD(least, rate);
    }
    uint32_t earlier = 0;
    while (earlier < in.count && in.state[earlier] < j)
        earlier++;
    jensen_num pivot = SUB(diagonal, shifted_inflow(system, in, earlier, in.count, toward));
    pivot = GT(pivot, least) ? pivot : least;
    for (size_t k = 0; k < out.count; k++)
        toward[out.state[k]] = NUM(0);
    solver->earlier[j] = earlier;
    solver->inverse_pivot[j] = DIV(NUM(1), pivot);
    solver->excess[j] = SUB(diagonal, pivot);
}

static bool factorise(gmres_solver *solver, shifted_system *system)
{
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    if (!solver->smoothed) {
        solver->inverse_pivot = array_new(states, sizeof(jensen_num));
        solver->excess = array_new(states, sizeof(jensen_num));
        solver->earlier = array_new(states, sizeof(uint32_t));
        solver->smoothed = TYPED(vector_new)(states);
    }
    if (!solver->inverse_pivot || !solver->excess || !solver->earlier || !solver->smoothed)
        return false;
    PHASE(FAC);
    memset(solver->smoothed, 0, states * sizeof(jensen_num));
    for (size_t j = states; j-- > 0;)
        find_pivot(solver, system, j, solver->smoothed);
    solver->shift = system->shift;
    system->cost += SWEEPS_PER_ITERATION * cost_of_sweep(system->chain);
    return true;
}

/* z = v M^-1 for the incomplete factors M, and image = z (I - shift Q). The second substitution has
 * already summed the flows from earlier states, so the product needs only the others. */
static void precondition(const gmres_solver *solver, const shifted_system *system,
                         const jensen_num *v, jensen_num *z, jensen_num *image)
{
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    PHASE(TRI);
    for (size_t j = states; j-- > 0;) {
        sparse_row in = chain_column(&system->incoming, j);
        image[j] = ADD(v[j], shifted_inflow(system, in, solver->earlier[j], in.count, z));
        z[j] = MUL(image[j], solver->inverse_pivot[j]);
    }
    for (size_t j = 0; j < states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        jensen_num sum = ADD(image[j], shifted_inflow(system, in, 0, solver->earlier[j], z));
        z[j] = MUL(sum, solver->inverse_pivot[j]);
    }
    PHASE(MVM);
    for (size_t j = 0; j < states; j++) {
        sparse_row in = chain_column(&system->incoming, j);
        image[j] = SUB(ADD(image[j], MUL(solver->excess[j], z[j])),
                       shifted_inflow(system, in, solver->earlier[j], in.count, z));
    }
}

/* The least-squares problem, kept triangular by Givens rotations. */
typedef struct least_squares {
    jensen_num column[GMRES_RESTART][GMRES_RESTART + 1];
    jensen_num cosine[GMRES_RESTART], sine[GMRES_RESTART];
    jensen_num side[GMRES_RESTART + 1]; /* its last entry is the residual's length */
} least_squares;

static void rotate(jensen_meter *meter, const least_squares *small, size_t i, jensen_num *x)
{
    jensen_num upper = ADD(MUL(small->cosine[i], x[i]), MUL(small->sine[i], x[i + 1]));
    x[i + 1] = SUB(MUL(small->cosine[i], x[i + 1]), MUL(small->sine[i], x[i]));
    x[i] = upper;
}

/* False if the new column is of no use. */
static bool take_column(jensen_meter *meter, least_squares *small, size_t j)
{
    jensen_num *x = small->column[j];
    for (size_t i = 0; i < j; i++)
        rotate(meter, small, i, x);
    jensen_num length = square_root(meter, ADD(MUL(x[j], x[j]), MUL(x[j + 1], x[j + 1])));
    if (!(VALUE(length) > 0 && VALUE(length) < INFINITY))
        return false;
    small->cosine[j] = DIV(x[j], length);
    small->sine[j] = DIV(x[j + 1], length);
    small->side[j + 1] = NUM(0);
    rotate(meter, small, j, x);
    rotate(meter, small, j, small->side);
    return true;
}

static void back_substitute(jensen_meter *meter, least_squares *small, size_t count)
{
    for (size_t j = count; j-- > 0;) {
        small->side[j] = DIV(small->side[j], small->column[j][j]);
        for (size_t i = 0; i < j; i++)
            small->side[i] = SUB(small->side[i], MUL(small->side[j], small->column[j][i]));
    }
}

static bool has_vector(gmres_solver *solver, size_t number, size_t states)
{
    return solver->basis[number] || (solver->basis[number] = TYPED(vector_new)(states));
}

jensen_status TYPED(gmres_solve)(gmres_solver *solver, shifted_system *system, const norms *space,
                                 double reduction, jensen_num *step, uint64_t *iterations,
                                 jensen_error *error)
{
    jensen_meter *meter = system->meter;
    size_t states = space->states, count = 0;
    if ((solver->shift != system->shift && !factorise(solver, system)) ||
        !has_vector(solver, 0, states) || !has_vector(solver, 1, states))
        return NO_MEMORY(error);
    jensen_num **basis = solver->basis;
    least_squares small;
    PHASE(SOL);
    memcpy(basis[0], system->residual, states * sizeof(jensen_num));
    small.side[0] = TYPED(normalize)(meter, space, basis[0]);
    double goal = reduction * VALUE(small.side[0]);
    for (; count < GMRES_RESTART && size_of(small.side[count]) > goal; count++) {
        if (!has_vector(solver, count + 1, states))
            return NO_MEMORY(error);
        jensen_num *next = basis[count + 1], *column = small.column[count];
        precondition(solver, system, basis[count], solver->smoothed, next);
        PHASE(SOL);
        TYPED(orthogonalize)(meter, space, basis, count + 1, next, column);
        column[count + 1] = TYPED(normalize)(meter, space, next);
        system->cost += SWEEPS_PER_ITERATION * cost_of_sweep(system->chain) +
                        cost_of_projections(states, count + 2);
        if (!take_column(meter, &small, count))
            break;
    }
    back_substitute(meter, &small, count);
    *iterations += count;
    memset(solver->smoothed, 0, states * sizeof(jensen_num));
    TYPED(add_combination)(meter, states, basis, count, small.side, solver->smoothed);
    precondition(solver, system, solver->smoothed, step, basis[0]);
    system->cost += SWEEPS_PER_ITERATION * cost_of_sweep(system->chain);
    return JENSEN_OK;
}

void TYPED(gmres_release)(gmres_solver *solver)
{
    free(solver->inverse_pivot);
    free(solver->excess);
    free(solver->earlier);
    TYPED(vector_free)(solver->smoothed);
    for (size_t i = 0; i < COUNT_OF(solver->basis); i++)
        TYPED(vector_free)(solver->basis[i]);
    *solver = (gmres_solver){0};
}
