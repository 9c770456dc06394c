/* Saad and Schultz's GMRES, preconditioned on the right. */
#include "transient/krylov/gmres.h"

#include "transient/krylov/cost.h"

#include <string.h>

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

jensen_status TYPED(gmres_solve)(gmres_solver *solver, shifted_system *system,
                                 preconditioner *inverse, const norms *space, double reduction,
                                 jensen_num *step, uint64_t *iterations, jensen_error *error)
{
    jensen_meter *meter = system->meter;
    size_t states = space->states, count = 0;
    if ((!solver->smoothed && !(solver->smoothed = TYPED(vector_new)(states))) ||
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
        TYPED(preconditioner_apply)(inverse, system, basis[count], solver->smoothed, next);
        PHASE(SOL);
        TYPED(orthogonalize)(meter, space, basis, count + 1, next, column);
        column[count + 1] = TYPED(normalize)(meter, space, next);
        system->cost += cost_of_projections(states, count + 2);
        if (!take_column(meter, &small, count))
            break;
    }
    back_substitute(meter, &small, count);
    *iterations += count;
    memset(solver->smoothed, 0, states * sizeof(jensen_num));
    TYPED(add_combination)(meter, states, basis, count, small.side, solver->smoothed);
    TYPED(preconditioner_apply)(inverse, system, solver->smoothed, step, basis[0]);
    return JENSEN_OK;
}

void TYPED(gmres_release)(gmres_solver *solver)
{
    TYPED(vector_free)(solver->smoothed);
    for (size_t i = 0; i < COUNT_OF(solver->basis); i++)
        TYPED(vector_free)(solver->basis[i]);
    *solver = (gmres_solver){0};
}
