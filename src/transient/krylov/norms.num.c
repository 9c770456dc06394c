/* Norms, inner products and Gram-Schmidt. */
#include "transient/krylov/norms.h"

#include "base/mutant.h"
#include "transient/proof.h"

double TYPED(weighted_norm)(const norms *space, const jensen_num *x)
{
    double sums[BLOCK] = {0}, sum = ERROR_TERM("krylov.norm.underflow", UNDERFLOW_ALLOWANCE);
    size_t whole_rows = space->states / BLOCK * BLOCK;
    for (size_t i = 0; i < whole_rows; i += BLOCK) {
        for (size_t lane = 0; lane < BLOCK; lane++)
            sums[lane] += size_of(x[i + lane]) * weight_at(space, i + lane);
    }
    for (size_t i = whole_rows; i < space->states; i++)
        sum += size_of(x[i]) * weight_at(space, i);
    for (size_t lane = 0; lane < BLOCK; lane++)
        sum += sums[lane];
    return sum;
}

void TYPED(fit_unit)(norms *space, const jensen_num *x)
{
    double largest = 0;
    for (size_t i = 0; space->scale && i < space->states; i++)
        largest = fmax(largest, size_of(x[i]) * space->scale[i]);
    space->unit = largest > 0 ? 1 / largest : 1;
}

/* The scale is applied twice, since its square may overflow. */
static jensen_num inner_product(jensen_meter *meter, const norms *space, const jensen_num *x,
                                const jensen_num *y)
{
    const double *restrict scale = space->scale;
    jensen_num *restrict scaled = space->room;
    const jensen_num unit = NUM(space->unit);
    for (size_t i = 0; scale && i < space->states; i++) {
        jensen_num factor = MUL(unit, NUM(scale[i]));
        scaled[i] = MUL(MUL(x[i], factor), factor);
    }
    return TYPED(dense_dot)(meter, whole(space->states), scale ? scaled : x, y);
}

jensen_num TYPED(inner_length)(jensen_meter *meter, const norms *space, const jensen_num *x)
{
    return square_root(meter, inner_product(meter, space, x, x));
}

jensen_num TYPED(normalize)(jensen_meter *meter, const norms *space, jensen_num *x)
{
    jensen_num length = TYPED(inner_length)(meter, space, x);
    if (!(VALUE(length) > 0))
        return NUM(0);
    jensen_num factor = DIV(NUM(1), length);
    for (size_t i = 0; i < space->states; i++)
        x[i] = MUL(x[i], factor);
    return length;
}

void TYPED(orthogonalize)(jensen_meter *meter, const norms *space, jensen_num *const *basis,
                          size_t count, jensen_num *x, jensen_num *part)
{
    for (size_t i = 0; i < count; i++) {
        part[i] = inner_product(meter, space, x, basis[i]);
        TYPED(dense_axpy)(meter, whole(space->states), NEG(part[i]), basis[i], x);
    }
}

void TYPED(add_combination)(jensen_meter *meter, size_t states, jensen_num *const *basis,
                            size_t count, const jensen_num *factor, jensen_num *x)
{
    for (size_t i = count; i-- > 0;)
        TYPED(dense_axpy)(meter, whole(states), factor[i], basis[i], x);
}
