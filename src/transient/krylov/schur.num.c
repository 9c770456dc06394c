/* The QR algorithm on a Hessenberg matrix, with Wilkinson's shift in complex arithmetic. */
#include "transient/krylov/schur.h"

#include <complex.h>

/* An eigenvalue takes two or three steps. Every tenth has another shift, to break a cycle. */
enum { MOST_QR_STEPS = 60, EXCEPTIONAL_STEP = 10 };

/* The unitary matrix with the rows (c*, s*) and (-s, c). */
typedef struct rotation {
    complex_num c, s;
} rotation;

/* The rotation that takes (a, b) to (r, 0). */
static rotation rotation_for(jensen_meter *meter, complex_num a, complex_num b)
{
    jensen_num length = square_root(meter, ADD(complex_square(meter, a), complex_square(meter, b)));
    if (!(VALUE(length) > 0x1p-400))
        return (rotation){complex_of(meter, NUM(1)), complex_of(meter, NUM(0))};
    jensen_num factor = DIV(NUM(1), length);
    return (rotation){complex_scale(meter, a, factor), complex_scale(meter, b, factor)};
}

static inline void rotate(jensen_meter *meter, rotation g, complex_num *x, complex_num *y)
{
    complex_num first = complex_add(meter, complex_mul(meter, conjugate(g.c), *x),
                                    complex_mul(meter, conjugate(g.s), *y));
    *y = complex_sub(meter, complex_mul(meter, g.c, *y), complex_mul(meter, g.s, *x));
    *x = first;
}

static double complex rounded(complex_num a)
{
    return VALUE(a.re) + VALUE(a.im) * I;
}

/* The eigenvalue of the last 2 by 2 block that is nearer to its last entry. It only steers the
 * iteration, so its correction to that entry is found in doubles and not counted. */
static complex_num wilkinson_shift(const schur_form *form, jensen_meter *meter, size_t last,
                                   bool exceptional)
{
    complex_num corner = form->t[last][last];
    double complex half = rounded(complex_sub(meter, form->t[last - 1][last - 1], corner)) / 2;
    double complex product = rounded(form->t[last - 1][last]) * rounded(form->t[last][last - 1]);
    double complex root = csqrt(half * half + product);
    double complex larger = creal(conj(half) * root) < 0 ? half - root : half + root;
    double complex change = larger == 0 ? 0 : -product / larger;
    if (exceptional)
        change = complex_size(form->t[last][last - 1]) * (0.75 + 0.5 * I);
    return complex_add(meter, corner, (complex_num){NUM(creal(change)), NUM(cimag(change))});
}

/* One implicit step on the rows from `first` to `last`, which chases a bulge down them. */
static void qr_step(schur_form *form, jensen_meter *meter, size_t first, size_t last,
                    complex_num shift)
{
    complex_num(*t)[MAX_DIMENSION] = form->t;
    for (size_t k = first; k < last; k++) {
        rotation g = k == first
                         ? rotation_for(meter, complex_sub(meter, t[k][k], shift), t[k + 1][k])
                         : rotation_for(meter, t[k][k - 1], t[k + 1][k - 1]);
        for (size_t j = k == first ? k : k - 1; j < form->dimension; j++)
            rotate(meter, g, &t[k][j], &t[k + 1][j]);
        if (k > first)
            t[k + 1][k - 1] = complex_of(meter, NUM(0));
        rotation adjoint = {conjugate(g.c), conjugate(g.s)};
        for (size_t i = 0; i <= k + 2 && i <= last; i++)
            rotate(meter, adjoint, &t[i][k], &t[i][k + 1]);
        for (size_t i = 0; i < form->dimension; i++)
            rotate(meter, adjoint, &form->vector[k][i], &form->vector[k + 1][i]);
    }
}

bool TYPED(schur_find)(schur_form *form, jensen_meter *meter, const arnoldi_relation *relation)
{
    size_t m = form->dimension = relation->dimension;
    double largest = 0;
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            form->t[i][j] = complex_of(meter, i <= j + 1 ? relation->h[j][i] : NUM(0));
            form->vector[i][j] = complex_of(meter, NUM(i == j));
            largest = fmax(largest, complex_size(form->t[i][j]));
        }
    }
    for (size_t last = m - 1, steps = 0; last > 0;) {
        size_t first = last;
        while (first > 0 && !(complex_size(form->t[first][first - 1]) <= NUM_U * largest / 4))
            first--;
        if (first > 0)
            form->t[first][first - 1] = complex_of(meter, NUM(0));
        if (first == last) {
            last--;
            steps = 0;
        } else if (++steps > MOST_QR_STEPS) {
            return false;
        } else {
            qr_step(form, meter, first, last,
                    wilkinson_shift(form, meter, last, steps % EXCEPTIONAL_STEP == 0));
        }
    }
    return true;
}
