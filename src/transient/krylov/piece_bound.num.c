/* What one piece adds to the error, whatever its coefficients are. */
#include "transient/krylov/piece.h"

#include "base/mutant.h"
#include "transient/proof.h"

/* At least the norm of w_j. */
static double image_norm(const arnoldi_relation *relation, size_t j)
{
    return relation->gross[j] + relation->defect[j];
}

/* The coordinates z of the sum of c_j w_j. Returns their error, which also covers one more addition
 * to each. The rows go last to first, so that the large early ones round least. */
static double to_coordinates(jensen_meter *meter, const arnoldi_relation *relation,
                             const jensen_num *restrict c, jensen_num *restrict z)
{
    double error = 0;
    for (size_t i = 0; i <= relation->dimension; i++)
        z[i] = NUM(0);
    for (size_t j = relation->dimension; j-- > 0;) {
        for (size_t i = 0; i <= j + 1; i++)
            z[i] = ADD(z[i], MUL(c[j], relation->h[j][i]));
        double rounding = (double)(j + 3) * NUM_U * relation->gross[j];
        error += size_of(c[j]) * (ERROR_TERM("krylov.piece.defect", relation->defect[j]) +
                                  ERROR_TERM("krylov.piece.coordinates", rounding));
    }
    return error;
}

/* The coordinates of y at the piece's end if `sign` is 1, and at its start if -1, and their error:
 * K6 of docs/krylov.md. */
static double value_at(const piece *p, jensen_meter *meter, const arnoldi_relation *relation,
                       int sign, jensen_num *z)
{
    jensen_num u[MAX_DIMENSION];
    double rounded = 0;
    for (size_t j = 0; j < relation->dimension; j++) {
        double gross = 0;
        u[j] = NUM(0);
        for (size_t k = TERMS; k-- > 0;) {
            u[j] = ADD(u[j], sign < 0 && k % 2 ? NEG(p->a[k][j]) : p->a[k][j]);
            gross += (double)(k + 1) * size_of(p->a[k][j]);
        }
        rounded += gross * image_norm(relation, j);
    }
    return ERROR_TERM("krylov.piece.ends", NUM_U * rounded) + to_coordinates(meter, relation, u, z);
}

/* Coefficient k of the derivative of the polynomial whose coefficient l is c[l * stride]. *error is
 * its round-off, with that of one more addition. */
static jensen_num differentiate(const piece *p, jensen_meter *meter, size_t k, const jensen_num *c,
                                size_t stride, double *error)
{
    jensen_num sum = NUM(0);
    double rounded = 0,
           rounds = p->discrete ? ERROR_TERM("krylov.piece.difference", DIFFERENCE_ROUNDS) : 0;
    for (size_t l = TERMS - 1; l > k; l--) {
        if (!p->discrete && (l - k) % 2 == 0)
            continue;
        jensen_num term = MUL(p->derivative[k][l], c[l * stride]);
        sum = ADD(sum, term);
        rounded +=
            (ERROR_TERM("krylov.piece.derivative", (double)(l - k + 2)) + rounds) * size_of(term);
    }
    *error = NUM_U * rounded;
    return sum;
}

/* The mean of |P_k| is at most its root mean square; and on whole steps, at most 1. */
static double mean_size(const piece *p, size_t k)
{
    return p->discrete && !MUTANT("krylov.piece.whole_steps") ? 1 : 1 / sqrt((double)(2 * k + 1));
}

/* Adds the norms of coefficient k of the residual, times the piece's length: K5 of docs/krylov.md.
 */
static void add_coefficient(const piece *p, jensen_meter *meter, const arnoldi_relation *relation,
                            size_t k, piece_errors *errors)
{
    size_t m = relation->dimension;
    jensen_num scaled[MAX_DIMENSION], b[MAX_DIMENSION], residual[MAX_DIMENSION + 1];
    double rounding = 0, rates = 0, inside = 0;
    for (size_t j = 0; j < m; j++) {
        double error;
        scaled[j] = MUL(p->span, p->a[k][j]);
        b[j] = SUB(differentiate(p, meter, k, &p->a[0][j], MAX_DIMENSION, &error), scaled[j]);
        double size = size_of(scaled[j]), both = image_norm(relation, j) + relation->norm[j];
        rounding += error * image_norm(relation, j) +
                    ERROR_TERM("krylov.piece.span", 4 * NUM_U * size * both) +
                    ERROR_TERM("krylov.piece.solves", size * relation->residual[j]);
        rates += ERROR_TERM("krylov.piece.rates", size * relation->rates[j]);
    }
    rounding += to_coordinates(meter, relation, b, residual);
    for (size_t i = 0; i < m; i++)
        inside += size_of(ADD(residual[i], scaled[i])) * relation->norm[i];
    double share = mean_size(p, k), outside = size_of(residual[m]) * relation->norm[m];
    errors->inside += ERROR_TERM("krylov.piece.inside", share * inside);
    errors->outside += ERROR_TERM("krylov.piece.outside", share * outside);
    errors->rounding += share * rounding;
    errors->rates += share * rates;
    /* Galerkin's residual is a jump times the sum of (2k + 1) P_k. Its last coefficient has no
     * round-off from the others, and is about two thirds of all that the jump is charged. */
    if (k + 1 == TERMS)
        errors->roughness = 1.5 * inside;
}

/* An underflow changes a number by less than 2^-1022, which may then be multiplied by a
 * coefficient, the span and a vector. */
static double underflow_error(const piece *p, const arnoldi_relation *relation)
{
    size_t m = relation->dimension;
    double vectors = 1 + relation->norm[m], coefficients = 1;
    for (size_t j = 0; j < m; j++) {
        vectors += relation->norm[j] + image_norm(relation, j) + relation->residual[j] +
                   relation->rates[j];
        for (size_t k = 0; k < TERMS; k++)
            coefficients += size_of(p->a[k][j]);
    }
    return ERROR_TERM("krylov.piece.underflow",
                      UNDERFLOW_ALLOWANCE * vectors * coefficients * (1 + size_of(p->span)));
}

piece_errors TYPED(piece_bound)(const piece *p, jensen_meter *meter,
                                const arnoldi_relation *relation, const jensen_num *start,
                                jensen_num *end)
{
    size_t m = relation->dimension;
    jensen_num first[MAX_DIMENSION + 1];
    piece_errors errors = {.rounding = underflow_error(p, relation)};
    errors.rounding += value_at(p, meter, relation, -1, first);
    for (size_t i = 0; i <= m; i++) {
        double jump = size_of(SUB(first[i], start[i])) * relation->norm[i];
        *(i < m ? &errors.inside : &errors.outside) += ERROR_TERM("krylov.piece.jump", jump);
    }
    for (size_t k = 0; k < TERMS; k++)
        add_coefficient(p, meter, relation, k, &errors);
    errors.rounding += value_at(p, meter, relation, 1, end);
    return errors;
}

/* The mean of u_j over the piece's whole steps, from a polynomial whose difference is nearly u_j:
 * the sum of that difference telescopes. *error covers what is left of u_j: K7 of docs/krylov.md.
 */
static jensen_num mean_of_steps(const piece *p, jensen_meter *meter, size_t j, double *error)
{
    jensen_num primitive[TERMS], mean = NUM(0);
    double left = size_of(p->a[TERMS - 1][j]), rounded = 0, gross = 0;
    for (size_t k = TERMS - 1; k-- > 0;) {
        double slip;
        primitive[k + 1] = NUM(0);
        jensen_num rest = SUB(p->a[k][j], differentiate(p, meter, k, primitive, 1, &slip));
        primitive[k + 1] = DIV(rest, p->derivative[k][k + 1]);
        rounded += slip + 2 * NUM_U * size_of(rest);
        if (k % 2 == 0) {
            mean = ADD(mean, primitive[k + 1]);
            gross += size_of(mean);
        }
    }
    *error = ERROR_TERM("krylov.mean.last_term", left) +
             ERROR_TERM("krylov.mean.rounding", rounded + 2 * NUM_U * gross);
    return SCALE(mean, 1);
}

double TYPED(piece_mean)(const piece *p, jensen_meter *meter, const arnoldi_relation *relation,
                         jensen_num *mean)
{
    jensen_num u[MAX_DIMENSION];
    double total = underflow_error(p, relation);
    for (size_t j = 0; j < relation->dimension; j++) {
        double error = 0;
        u[j] = p->discrete ? mean_of_steps(p, meter, j, &error) : p->a[0][j];
        total += error * image_norm(relation, j);
    }
    return total + to_coordinates(meter, relation, u, mean);
}
