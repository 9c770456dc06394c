/* The Krylov basis, and the round-off in its relation: K4 of docs/krylov.md. */
#include "transient/krylov/arnoldi.h"

#include "base/mutant.h"
#include "transient/krylov/cost.h"
#include "transient/proof.h"

#include <string.h>

/* Gram-Schmidt is repeated if it leaves less than this share of a vector, whose direction is then
 * partly round-off; */
#define CANCELLED 1e-3
/* or once the distance is below this, since the basis loses u / distance of its orthogonality. The
 * proof needs none, but the small problem would get modes that grow. */
#define CONVERGED (0x1p20 * NUM_U)

static bool has_vector(arnoldi *process, size_t number, size_t states)
{
    return process->basis[number] || (process->basis[number] = TYPED(vector_new)(states));
}

/* Makes basis vector `number` a unit one if it can, and returns what it was divided by. */
static jensen_num finish_vector(arnoldi *process, jensen_meter *meter, const norms *space,
                                size_t number)
{
    jensen_num length = TYPED(normalize)(meter, space, process->basis[number]);
    process->exhausted = EQ(length, NUM(0));
    process->relation.norm[number] = TYPED(weighted_norm)(space, process->basis[number]);
    return process->exhausted ? NUM(1) : length;
}

/* Two roundings in each entry, or an underflow. */
static double scaling_error(jensen_num length, double norm)
{
    return ERROR_TERM("krylov.basis.scaling", 2 * NUM_U * size_of(length) * norm) +
           ERROR_TERM("krylov.basis.underflow", UNDERFLOW_ALLOWANCE * (1 + size_of(length)));
}

jensen_status TYPED(arnoldi_start)(arnoldi *process, jensen_meter *meter, const norms *space,
                                   const jensen_num *y, jensen_num *start, double *lost,
                                   jensen_error *error)
{
    if (!has_vector(process, 0, space->states))
        return NO_MEMORY(error);
    PHASE(SOL);
    memcpy(process->basis[0], y, space->states * sizeof *y);
    process->relation.dimension = 0;
    process->null[0] = NUM(1);
    process->distance = 1;
    *start = finish_vector(process, meter, space, 0);
    *lost = scaling_error(*start, process->relation.norm[0]);
    return JENSEN_OK;
}

static double length_of(const jensen_num *x, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += size_of(x[i]) * size_of(x[i]);
    return sqrt(sum);
}

/* Finds the newest entry of the null vector. */
static void update_distance(arnoldi *process, jensen_meter *meter)
{
    size_t m = process->relation.dimension;
    const jensen_num *h = process->relation.h[m - 1];
    jensen_num sum = NUM(0);
    for (size_t i = 0; i < m; i++)
        sum = ADD(sum, MUL(h[i], process->null[i]));
    process->null[m] = NEG(DIV(sum, h[m]));
    process->distance = fmin(process->distance, 1 / length_of(process->null, m + 1));
}

jensen_status TYPED(arnoldi_extend)(arnoldi *process, resolvent *inverse, const norms *space,
                                    double goal, jensen_error *error)
{
    arnoldi_relation *relation = &process->relation;
    jensen_meter *meter = inverse->system.meter;
    size_t j = relation->dimension, count = j + 1;
    ASSERT(j < MAX_DIMENSION);
    if (!has_vector(process, count, space->states))
        return NO_MEMORY(error);
    residual_size left;
    TRY(TYPED(resolvent_apply)(inverse, space, process->basis[j], NULL, goal, &left, error));
    jensen_num *x = process->basis[count], *h = relation->h[j], part[MAX_DIMENSION];
    for (size_t i = 0; i < space->states; i++)
        x[i] = inverse->system.x[i].high;

    /* The term that is subtracted in step s lies in the s - 1 remainders before it. It also meets
     * the rounding of its product, that of its sum in h, and the solution's low part. */
    PHASE(SOL);
    double rounded = 0, rounds = 2, rest = 0, whole_length = 0;
    for (size_t pass = 0;
         pass < 2 && (rest <= CANCELLED * whole_length || process->distance < CONVERGED); pass++) {
        TYPED(orthogonalize)(meter, space, process->basis, count, x, part);
        for (size_t i = 0; i < count; i++) {
            h[i] = pass ? ADD(h[i], part[i]) : part[i];
            rounded += ++rounds * size_of(part[i]) * relation->norm[i];
        }
        whole_length = length_of(h, count);
        rest = VALUE(TYPED(inner_length)(meter, space, x));
        inverse->system.cost += cost_of_projections(space->states, count + 4);
    }
    h[count] = finish_vector(process, meter, space, count);
    rounded += rounds * size_of(h[count]) * relation->norm[count];
    process->exhausted |= count >= space->states || rest <= NUM_U * whole_length;

    relation->dimension = count;
    update_distance(process, meter);
    relation->gross[j] = coordinates_norm(relation, h);
    relation->defect[j] = ERROR_TERM("krylov.basis.gram_schmidt", NUM_U * rounded) +
                          scaling_error(h[count], relation->norm[count]);
    relation->residual[j] = ERROR_TERM("krylov.basis.residual", left.computed + left.rounding) +
                            ERROR_TERM("krylov.basis.underflow", UNDERFLOW_ALLOWANCE);
    relation->rates[j] = left.rates;
    return JENSEN_OK;
}

double TYPED(arnoldi_expand)(const arnoldi *process, jensen_meter *meter, size_t states,
                             const jensen_num *coordinates, jensen_num *x)
{
    const arnoldi_relation *relation = &process->relation;
    PHASE(SOL);
    TYPED(add_combination)(meter, states, process->basis, relation->dimension + 1, coordinates, x);
    double rounded = 0;
    for (size_t i = 0; i <= relation->dimension; i++)
        rounded += (double)(i + 2) * size_of(coordinates[i]) * relation->norm[i];
    return ERROR_TERM("krylov.basis.expansion", NUM_U * rounded) +
           ERROR_TERM("krylov.basis.underflow", UNDERFLOW_ALLOWANCE);
}

void TYPED(arnoldi_release)(arnoldi *process)
{
    for (size_t i = 0; i < COUNT_OF(process->basis); i++)
        TYPED(vector_free)(process->basis[i]);
}
