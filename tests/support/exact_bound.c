#include "tests/support/exact_bound.h"

/* The exact vectors are themselves right only to more bits than this. */
enum { TRUSTED_BITS = 1100 };

void exact_add_product(mpfr_t sum, double a, double b)
{
    MPFR_DECL_INIT(product, 106);
    mpfr_set_d(product, a, MPFR_RNDN);
    mpfr_mul_d(product, product, b, MPFR_RNDN);
    mpfr_add(sum, sum, product, MPFR_RNDN);
}

static void set_entry(mpfr_t entry, const estimate *x, size_t i)
{
    mpfr_set_d(entry, x->high[i], MPFR_RNDN);
    mpfr_add_d(entry, entry, x->low[i], MPFR_RNDN);
}

/* 1 + side * relative, and a little further. */
static void set_factor(mpfr_t factor, double relative, int side)
{
    mpfr_set_si_2exp(factor, side, -TRUSTED_BITS, MPFR_RNDN);
    mpfr_add_d(factor, factor, side * relative, MPFR_RNDN);
    mpfr_add_ui(factor, factor, 1, MPFR_RNDN);
}

bool error_bound_holds_at(const estimate *x, error_bound s, mpfr_t *exact, mpfr_t multiple)
{
    EXACT(needed);
    EXACT(entry);
    EXACT(scale);
    EXACT(gap);
    for (int side = -1; side <= 1; side += 2) {
        set_factor(scale, s.relative, side);
        mpfr_div(scale, multiple, scale, MPFR_RNDN);
        for (size_t i = 0; i < x->states; i++) {
            set_entry(entry, x, i);
            mpfr_fms(gap, exact[i], scale, entry, MPFR_RNDN);
            mpfr_mul_si(gap, gap, side, MPFR_RNDN);
            if (mpfr_sgn(gap) > 0)
                mpfr_add(needed, needed, gap, MPFR_RNDN);
        }
    }
    return mpfr_number_p(needed) && mpfr_cmp_d(needed, s.absolute) <= 0;
}

/* The absolute error bound that a multiple needs is convex and piecewise linear in it, so it is
 * least where some entry just fits. */
bool error_bound_holds(const estimate *x, error_bound s, mpfr_t *exact)
{
    EXACT(multiple);
    EXACT(end);
    for (size_t k = 0; k < 2 * x->states; k++) {
        set_entry(multiple, x, k / 2);
        mpfr_set_d(end, k % 2 ? s.relative : -s.relative, MPFR_RNDN);
        mpfr_fma(multiple, multiple, end, multiple, MPFR_RNDN);
        mpfr_div(multiple, multiple, exact[k / 2], MPFR_RNDN);
        if (mpfr_sgn(multiple) > 0 && error_bound_holds_at(x, s, exact, multiple))
            return true;
    }
    return false;
}
