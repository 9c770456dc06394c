/* The discontinuous Galerkin method in time, for the small problem
 *
 *     (D u - span u) H + span u = 0,   u(-1) H = start,
 *
 * where D is the piece's `derivative`. It is stable however stiff H is, and never inverts it. In
 * the Schur form the components follow one from another, each by a system of TERMS equations. */
#include "transient/krylov/piece.h"

#include <string.h>

typedef jensen_num term_matrix[TERMS][TERMS];

/* By Taylor's formula, length times the difference is the sum of D^n / (n! length^(n-1)). */
static void derivative_to_difference(piece *p, jensen_meter *meter, jensen_num length)
{
    term_matrix first, power;
    memcpy(first, p->derivative, sizeof first);
    memcpy(power, first, sizeof power);
    for (size_t n = 2; n < TERMS; n++) {
        jensen_num divisor = MUL(NUM(n), length);
        for (size_t k = 0; k + n < TERMS; k++) {
            for (size_t l = k + n; l < TERMS; l++) {
                jensen_num sum = NUM(0);
                for (size_t i = k + 1; i + n - 1 <= l; i += 2)
                    sum = ADD(sum, MUL(first[k][i], power[i][l]));
                power[k][l] = DIV(sum, divisor);
                p->derivative[k][l] = ADD(p->derivative[k][l], power[k][l]);
            }
        }
    }
}

void TYPED(piece_place)(piece *p, jensen_meter *meter, bool discrete, double from, double to,
                        double shift)
{
    jensen_num length = SUB(NUM(to), NUM(from));
    p->discrete = discrete;
    p->span = DIV(length, NUM(shift));
    for (size_t k = 0; k < TERMS; k++) {
        for (size_t l = 0; l < TERMS; l++)
            p->derivative[k][l] = NUM(l > k && (l - k) % 2 ? 4 * k + 2 : 0);
    }
    if (discrete)
        derivative_to_difference(p, meter, length);
}

/* Equation k holds the jump at -1 with the factor c_k = (-1)^k (2k + 1). Dividing by that and
 * taking differences leaves the jump in the first row alone, and the matrices upper Hessenberg. The
 * equations are then (stiff a) H + plain a = start in the first row, and = 0 in the others. */
static void find_equations(const piece *p, jensen_meter *meter, term_matrix stiff,
                           term_matrix plain)
{
    for (size_t l = 0; l < TERMS; l++) {
        jensen_num next = NUM(0), next_unit = NUM(0);
        for (size_t k = TERMS; k-- > 0;) {
            jensen_num factor = NUM((k % 2 ? -1.0 : 1.0) * (double)(2 * k + 1));
            jensen_num unit = k == l ? DIV(p->span, factor) : NUM(0);
            jensen_num own = k < l ? DIV(p->derivative[k][l], factor) : NEG(unit);
            size_t row = (k + 1) % TERMS;
            stiff[row][l] = row ? SUB(own, next) : ADD(own, NUM(l % 2 ? -1 : 1));
            plain[row][l] = SUB(unit, next_unit);
            next = own;
            next_unit = unit;
        }
    }
}

/* Solves (eigenvalue stiff + plain) a = x in place, by elimination with partial pivoting. */
static void solve_component(jensen_meter *meter, term_matrix stiff, term_matrix plain,
                            complex_num eigenvalue, complex_num *x)
{
    complex_num entries[TERMS][TERMS], *rows[TERMS];
    for (size_t k = 0; k < TERMS; k++) {
        rows[k] = entries[k];
        for (size_t l = k ? k - 1 : 0; l < TERMS; l++) {
            rows[k][l] = complex_scale(meter, eigenvalue, stiff[k][l]);
            rows[k][l].re = ADD(rows[k][l].re, plain[k][l]);
        }
    }
    for (size_t k = 0; k < TERMS; k++) {
        if (k + 1 < TERMS && complex_size(rows[k + 1][k]) > complex_size(rows[k][k])) {
            complex_num *row = rows[k], side = x[k];
            rows[k] = rows[k + 1], x[k] = x[k + 1];
            rows[k + 1] = row, x[k + 1] = side;
        }
        rows[k][k] = complex_inverse(meter, rows[k][k]);
        if (k + 1 == TERMS)
            break;
        complex_num factor = complex_mul(meter, rows[k + 1][k], rows[k][k]);
        for (size_t l = k + 1; l < TERMS; l++)
            rows[k + 1][l] =
                complex_sub(meter, rows[k + 1][l], complex_mul(meter, factor, rows[k][l]));
        x[k + 1] = complex_sub(meter, x[k + 1], complex_mul(meter, factor, x[k]));
    }
    for (size_t k = TERMS; k-- > 0;) {
        for (size_t l = k + 1; l < TERMS; l++)
            x[k] = complex_sub(meter, x[k], complex_mul(meter, rows[k][l], x[l]));
        x[k] = complex_mul(meter, x[k], rows[k][k]);
    }
}

/* The coefficients of one component, apart so that loops over them become vector instructions. */
typedef struct series {
    jensen_num re[TERMS], im[TERMS];
} series;

static void subtract_multiple(jensen_meter *meter, series *restrict from, complex_num factor,
                              const series *restrict x)
{
    for (size_t k = 0; k < TERMS; k++) {
        complex_num term = complex_mul(meter, factor, (complex_num){x->re[k], x->im[k]});
        from->re[k] = SUB(from->re[k], term.re);
        from->im[k] = SUB(from->im[k], term.im);
    }
}

static void add_real_part(jensen_meter *meter, jensen_num *restrict to, complex_num factor,
                          const series *restrict x)
{
    for (size_t k = 0; k < TERMS; k++)
        to[k] = ADD(to[k], SUB(MUL(factor.re, x->re[k]), MUL(factor.im, x->im[k])));
}

void TYPED(piece_solve)(piece *p, jensen_meter *meter, const schur_form *form,
                        const jensen_num *start)
{
    size_t m = form->dimension;
    term_matrix stiff, plain;
    find_equations(p, meter, stiff, plain);
    series images[MAX_DIMENSION]; /* stiff times each component that has been found */
    jensen_num sums[MAX_DIMENSION][TERMS];
    memset(sums, 0, m * sizeof *sums);
    for (size_t i = m; i-- > 0;) {
        series own;
        memset(&own, 0, sizeof own);
        for (size_t j = 0; j < m; j++) {
            own.re[0] = ADD(own.re[0], MUL(form->vector[i][j].re, start[j]));
            own.im[0] = SUB(own.im[0], MUL(form->vector[i][j].im, start[j]));
        }
        for (size_t j = i + 1; j < m; j++)
            subtract_multiple(meter, &own, form->t[i][j], &images[j]);
        complex_num x[TERMS];
        for (size_t k = 0; k < TERMS; k++)
            x[k] = (complex_num){own.re[k], own.im[k]};
        solve_component(meter, stiff, plain, form->t[i][i], x);
        for (size_t k = 0; k < TERMS; k++) {
            complex_num sum = complex_of(meter, NUM(0));
            for (size_t l = k ? k - 1 : 0; l < TERMS; l++)
                sum = complex_add(meter, sum, complex_scale(meter, x[l], stiff[k][l]));
            images[i].re[k] = sum.re, images[i].im[k] = sum.im;
            own.re[k] = x[k].re, own.im[k] = x[k].im;
        }
        for (size_t j = 0; j < m; j++)
            add_real_part(meter, sums[j], form->vector[i][j], &own);
    }
    for (size_t k = 0; k < TERMS; k++) {
        for (size_t j = 0; j < m; j++)
            p->a[k][j] = sums[j][k];
    }
}
