/* Ball arithmetic on numbers that are not negative: B1 of docs/components.md. For files that are
 * compiled for each number type; the midpoints' operations are counted. */
#ifndef STEADY_COMPONENTS_BALL_H
#define STEADY_COMPONENTS_BALL_H

#include "steady/components/components.h"
#include "steady/counted.h"

#include "base/mutant.h"

/* Covers the roundings and underflows in computing a radius, and the underflows in its midpoint. */
static inline double radius_up(double radius)
{
    return (radius + ERROR_TERM("ball.underflow", 8 * DBL_MIN)) *
           (1 + ERROR_TERM("ball.own_rounding", 8 * JENSEN_U));
}

/* Adds x times an exact factor. */
static inline void ball_add_product(jensen_meter *meter, ball *sum, ball x, double factor)
{
    if (x.value == 0 && x.radius == 0)
        return;
    double product = TIMES(x.value, factor), value = PLUS(sum->value, product);
    double rounding =
        ERROR_TERM("ball.product", JENSEN_U * product) + ERROR_TERM("ball.sum", JENSEN_U * value);
    *sum = (ball){
        value, radius_up(sum->radius + ERROR_TERM("ball.carried", x.radius * factor) + rounding)};
}

static inline ball ball_divide(jensen_meter *meter, ball x, double divisor)
{
    double value = OVER(x.value, divisor);
    return (ball){value, radius_up(ERROR_TERM("ball.dividend", x.radius / divisor) +
                                   ERROR_TERM("ball.quotient", JENSEN_U * value))};
}

/* Allows for a further relative error. */
static inline ball ball_widen(ball x, double relative)
{
    if (relative == 0 || (x.value == 0 && x.radius == 0))
        return x;
    double size = x.value + ERROR_TERM("ball.cross_term", x.radius);
    return (ball){x.value, radius_up(x.radius + relative * size)};
}

/* Adds the product of two balls. */
static inline void ball_add_scaled(jensen_meter *meter, ball *sum, ball x, ball factor)
{
    ball_add_product(meter, sum, x, factor.value);
    sum->radius =
        radius_up(sum->radius + ERROR_TERM("ball.factor", factor.radius * (x.value + x.radius)));
}

#endif
