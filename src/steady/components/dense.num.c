/* Elimination without subtraction, and its error: B3 of docs/components.md. After step k, row k
 * holds its pivot and the chances of the later states, and column k the rates into k. */
#include "steady/components/dense.h"

/* A smaller quotient or product may have lost digits; */
#define LEAST_FACTOR 0x1p-1020
/* but in a sum this large, a lost product is only one more rounding. */
#define LEAST_SUM 0x1p-960
/* Stands for a rate that has no relative error. With it, every sum is large enough. */
#define STAND_IN_RATE (2 * LEAST_SUM)

/* Returns the number of rates in the pivot, and finds the least chance. */
static size_t take_pivot(const dense_system *a, size_t k, double *least, jensen_meter *meter)
{
    double *row = dense_row(a, k), pivot = 0;
    size_t terms = 0;
    for (size_t j = k + 1; j <= a->size; j++) {
        if (row[j] > 0)
            pivot = terms++ ? PLUS(pivot, row[j]) : row[j];
    }
    row[k] = pivot;
    *least = 1;
    for (size_t j = k + 1; j <= a->size; j++) {
        if (row[j] > 0) {
            row[j] = OVER(row[j], pivot);
            *least = row[j] < *least ? row[j] : *least;
        }
    }
    return terms;
}

bool TYPED(dense_factor)(dense_system *a, jensen_meter *meter)
{
    PHASE(FAC);
    bool in_range = true;
    for (size_t k = 0; k < a->size; k++) {
        double least, entering = 0, terms = (double)take_pivot(a, k, &least, meter);
        if (terms == 0)
            return false;
        in_range &= least >= LEAST_FACTOR || MUTANT("dense.range_of_quotients");
        const double *pivot_row = dense_row(a, k);
        for (size_t i = k + 1; i < a->size; i++) {
            double *row = dense_row(a, i), rate = row[k];
            if (rate == 0)
                continue;
            entering++;
            for (size_t j = k + 1; j <= a->size; j++)
                row[j] = PLUS(row[j], TIMES(rate, pivot_row[j]));
            for (size_t j = k + 1; rate * least < LEAST_FACTOR && j <= a->size; j++)
                in_range &= row[j] >= LEAST_SUM || j == i || pivot_row[j] == 0 ||
                            MUTANT("dense.range_of_products");
        }
        a->roundings += ERROR_TERM("dense.removal", 2 * entering * (terms + 2)) +
                        ERROR_TERM("dense.substitution", 2 * terms);
    }
    return in_range;
}

/* The entry of the factors through which x_from acts on x_to. */
static double coupling(const dense_system *a, side direction, size_t from, size_t to)
{
    return direction == FORWARD ? dense_row(a, from)[to] : dense_row(a, to)[from];
}

void TYPED(dense_solve)(const dense_system *a, side direction, ball *x, jensen_meter *meter)
{
    PHASE(TRI);
    for (size_t k = 0; k < a->size; k++) {
        if (direction == BACKWARD)
            x[k] = ball_divide(meter, x[k], dense_row(a, k)[k]);
        for (size_t j = k + 1; j < a->size; j++) {
            if (coupling(a, direction, k, j) > 0)
                ball_add_product(meter, &x[j], x[k], coupling(a, direction, k, j));
        }
    }
    for (size_t k = a->size; k-- > 0;) {
        for (size_t j = k + 1; j < a->size; j++) {
            if (coupling(a, direction, j, k) > 0)
                ball_add_product(meter, &x[k], x[j], coupling(a, direction, j, k));
        }
        if (direction == FORWARD)
            x[k] = ball_divide(meter, x[k], dense_row(a, k)[k]);
    }
    double relative = ERROR_TERM("dense.factors", jensen_compound(JENSEN_U, a->roundings));
    for (size_t k = 0; k < a->size; k++)
        x[k] = ball_widen(x[k], relative);
}

/* Rates without a small relative error get a stand-in in `a`. Returns a bound on the error of each,
 * and finds the relative error of a solution that the others cause. */
static double take_rates(dense_system *a, const ball *rates, double *relative)
{
    double absolute = 0, rows = 0;
    for (size_t i = 0; i < a->size; i++) {
        double largest = 0;
        for (size_t j = 0; j <= a->size; j++) {
            if (j == i) {
                dense_row(a, i)[j] = 0;
                continue;
            }
            ball rate = rates[i * (a->size + 1) + j];
            double size = jensen_add_up(jensen_add_up(rate.value, rate.radius), STAND_IN_RATE);
            dense_row(a, i)[j] = ball_is_relative(rate) ? rate.value : STAND_IN_RATE;
            if (ball_is_relative(rate))
                largest = fmax(largest, jensen_up(rate.radius / rate.value));
            else
                absolute = isnan(size) ? INFINITY : fmax(absolute, size);
        }
        rows = jensen_add_up(rows, largest);
    }
    *relative = ERROR_TERM("dense.inexact_rates", jensen_compound(rows, 2));
    return ERROR_TERM("dense.stand_ins", absolute);
}

/* The errors of the stand-ins act as a further right-hand side. */
static bool allow_for_stand_ins(const dense_system *a, side direction, double absolute,
                                double relative, ball *x, jensen_meter *meter)
{
    ball effect[MAX_WELLS];
    double largest = 0;
    for (size_t i = 0; i < a->size; i++) {
        effect[i] = (ball){jensen_mul_up(absolute, 2 * (double)(a->size + 1)), 0};
        largest = fmax(largest, jensen_add_up(x[i].value, x[i].radius));
    }
    TYPED(dense_solve)(a, direction, effect, meter);
    for (size_t i = 0; i < a->size; i++) {
        ball widened = ball_widen(effect[i], relative);
        double share = jensen_add_up(widened.value, widened.radius);
        if (!(share <= 0.5))
            return false;
        x[i].radius = radius_up(x[i].radius + 2 * share * largest);
    }
    return true;
}

/* B7 of docs/components.md. */
bool TYPED(dense_solve_inexact)(dense_system *a, const ball *rates, side direction, ball *x,
                                jensen_meter *meter)
{
    ASSERT(a->size <= MAX_WELLS);
    double relative, absolute = take_rates(a, rates, &relative);
    if (!TYPED(dense_factor)(a, meter))
        return false;
    TYPED(dense_solve)(a, direction, x, meter);
    for (size_t i = 0; i < a->size; i++)
        x[i] = ball_widen(x[i], relative);
    return absolute == 0 || allow_for_stand_ins(a, direction, absolute, relative, x, meter);
}
