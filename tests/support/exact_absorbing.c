#include "tests/support/exact_absorbing.h"

#include <math.h>

mpfr_t *exact_vector_new(size_t count)
{
    mpfr_t *x = array_new(count, sizeof *x);
    if (!x)
        abort();
    for (size_t k = 0; k < count; k++) {
        mpfr_init2(x[k], ABSORBING_BITS);
        mpfr_set_zero(x[k], 1);
    }
    return x;
}

void exact_vector_free(mpfr_t *x, size_t count)
{
    for (size_t k = 0; k < count; k++)
        mpfr_clear(x[k]);
    free(x);
}

bool ball_holds(ball found, mpfr_t exact)
{
    MPFR_DECL_INIT(distance, ABSORBING_BITS);
    mpfr_sub_d(distance, exact, found.value, MPFR_RNDN);
    mpfr_abs(distance, distance, MPFR_RNDN);
    return !isnan(found.value + found.radius) && mpfr_cmp_d(distance, found.radius) <= 0;
}

static void subtract_product(mpfr_t from, mpfr_t a, mpfr_t b)
{
    if (mpfr_zero_p(a) || mpfr_zero_p(b))
        return;
    mpfr_fms(from, a, b, from, MPFR_RNDN);
    mpfr_neg(from, from, MPFR_RNDN);
}

/* The matrix is diagonally dominant, so it needs no pivoting. */
static void eliminate(mpfr_t *a, size_t n, mpfr_t *x)
{
    for (size_t k = 0; k < n; k++) {
        for (size_t i = k + 1; i < n; i++) {
            if (mpfr_zero_p(a[i * n + k]))
                continue;
            mpfr_div(a[i * n + k], a[i * n + k], a[k * n + k], MPFR_RNDN);
            for (size_t j = k + 1; j < n; j++)
                subtract_product(a[i * n + j], a[i * n + k], a[k * n + j]);
            subtract_product(x[i], a[i * n + k], x[k]);
        }
    }
    for (size_t k = n; k-- > 0;) {
        for (size_t j = k + 1; j < n; j++)
            subtract_product(x[k], a[k * n + j], x[j]);
        mpfr_div(x[k], x[k], a[k * n + k], MPFR_RNDN);
    }
}

static void set_rate(mpfr_t rate, const jensen_transition *transitions, const double *off, size_t k)
{
    mpfr_set_d(rate, off ? off[k] : 0, MPFR_RNDN);
    mpfr_add_ui(rate, rate, 1, MPFR_RNDN);
    mpfr_mul_d(rate, rate, transitions[k].rate, MPFR_RNDN);
}

void exact_absorbing_solve(const jensen_transition *transitions, const double *off, size_t count,
                           size_t inner, side direction, mpfr_t *x)
{
    mpfr_t *a = exact_vector_new(inner * inner);
    MPFR_DECL_INIT(rate, ABSORBING_BITS);
    for (size_t k = 0; k < count; k++) {
        size_t i = transitions[k].from, j = transitions[k].to;
        set_rate(rate, transitions, off, k);
        mpfr_add(a[i * inner + i], a[i * inner + i], rate, MPFR_RNDN);
        if (j < inner) {
            mpfr_ptr entry = a[direction == FORWARD ? j * inner + i : i * inner + j];
            mpfr_sub(entry, entry, rate, MPFR_RNDN);
        } else if (direction == BACKWARD) {
            mpfr_fma(x[i], rate, x[j], x[i], MPFR_RNDN);
        }
    }
    eliminate(a, inner, x);
    for (size_t k = 0; direction == FORWARD && k < count; k++) {
        set_rate(rate, transitions, off, k);
        if (transitions[k].to >= inner)
            mpfr_fma(x[transitions[k].to], rate, x[transitions[k].from], x[transitions[k].to],
                     MPFR_RNDN);
    }
    exact_vector_free(a, inner * inner);
}
